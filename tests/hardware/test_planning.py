"""The search for a plan."""

import itertools
import json
import math
import re

import pytest

import plan_oracle
import qedd
from qedd import InfeasibleError, InputError, Link, Node
from tolerance import approx

# The input error, the target, the qubits and the objective; the best that the program for
# Marqversen et al. has stored; and what a rough search reached with exact, streamed levels.
THEIR_BEST = [
    (0.0125, 1e-12, 10_000, "overhead", "0.03944", "0.054394"),
    (0.0125, 1e-12, 10_000, "rate", "0.0075649", "0.010252"),
    (0.0125, 1e-12, 20_000, "overhead", "0.077313", "0.108787"),
    (0.0125, 1e-12, 20_000, "rate", "0.019501", "0.024191"),
    (0.0125, 1e-12, 50_000, "overhead", "0.11783", "0.207865"),
    (0.0125, 1e-12, 50_000, "rate", "0.047336", "0.068201"),
    (0.0125, 1e-6, 5000, "overhead", "0.16924", "0.332708"),
    (0.0125, 1e-6, 5000, "rate", "0.034631", "0.043138"),
    (0.052, 1e-6, 5000, "overhead", "0.087805", "0.152438"),
    (0.052, 1e-6, 5000, "rate", "0.026734", "0.033634"),
    (0.052, 1e-6, 20_000, "overhead", "0.10883", "0.228141"),
    (0.052, 1e-6, 20_000, "rate", "0.092036", "0.118278"),
]
PAIRS = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z"]
SMALL = [*PAIRS, "[[4,2,2]]", "[[5,1,3]]"]
LINK = Link(0.01)


def figure(found, objective):
    return found.rate if objective == "rate" else 1 / found.overhead


def their_cell(error, target, qubits, objective, **options):
    best = qedd.plan(error, Node.grow_and_distil(qubits), 1, target, objective=objective, **options)
    assert best.block_error < target
    assert best.qubits <= qubits
    return best


def reaches(value, printed):
    return round(value, len(printed) - 2) >= float(printed)


@pytest.mark.parametrize("cell", THEIR_BEST, ids=str)
def test_the_bound_reaches_their_rates(cell):
    best = their_cell(*cell[:4], model="bound", catalog="paper")
    assert best.optimal
    assert reaches(figure(best, cell[3]), cell[4])
    design = best.sequence, best.distances, best.final_distance
    plain = plan_oracle.grow_and_distil(*design, cell[0], cell[2], 1)
    assert (best.rate, best.block_error) == approx((plain.rate, plain.error), rel=1e-9)


def test_exact_streamed_plans_beat_their_rates():
    found = [figure(their_cell(*cell[:4], schedule="streamed"), cell[3]) for cell in THEIR_BEST]
    assert [c for c, value in zip(THEIR_BEST, found, strict=True) if not reaches(value, c[5])] == []
    gains = [value / float(cell[4]) for cell, value in zip(THEIR_BEST, found, strict=True)]
    assert math.prod(gains) ** (1 / 12) >= 1.5


@pytest.mark.parametrize("model", ["bound", "pauli"])
@pytest.mark.parametrize(("error", "target"), [(0.0125, 1e-4), (0.06, 3e-4), (0.004, 3e-5)])
def test_their_accounting_against_enumeration(error, target, model):
    catalog = [*SMALL, "[[6,4,2]]", "[[8,3,3]]"] if model == "bound" else SMALL[:4]
    last, plans = plan_oracle.their_last_distance(target), []
    for codes, distances in plan_oracle.every_plan(catalog, range(3, last + 1), 3):
        pairs_first = all(a.n == 2 or b.n > 2 for a, b in itertools.pairwise(codes))
        if distances[-1] == last and (pairs_first or model == "pauli"):
            plans.append(
                plan_oracle.grow_and_distil(
                    codes, distances, last, error, 10**6, 1, model == "pauli"
                )
            )
    for qubits, rate in itertools.product((700, 1100, 2500, 9000), (0.1, 10)):
        good = [plan for plan in plans if plan.error < target and plan.least <= qubits]
        expected = {
            "overhead": [1 / plan.overhead for plan in good],
            "rate": [
                min(rate, (qubits - plan.idle) / plan.volume) / plan.overhead for plan in good
            ],
        }
        for objective, figures in expected.items():
            options = {"objective": objective, "model": model, "catalog": catalog, "max_levels": 3}
            asked = error, Node.grow_and_distil(qubits), rate, target
            if not good:
                with pytest.raises(InfeasibleError):
                    qedd.plan(*asked, **options)
                continue
            best = qedd.plan(*asked, **options)
            assert figure(best, objective) == approx(max(figures), rel=1e-9)
            assert best.optimal == (model == "bound")


@pytest.mark.parametrize(
    ("qubits", "rate", "options"),
    [
        (900, 1e8, {}),
        (1100, 1e8, {"schedule": "streamed"}),
        (1000, 2e4, {}),
        (1000, 3e6, {"schedule": "streamed"}),
        (1000, 1e5, {"model": "twirled"}),
    ],
)
def test_own_accounting_against_enumeration(qubits, rate, options):
    catalog, node, target, good = ["[2,1,2]_X", "[3,1,3]_Y", "[[4,2,2]]"], Node(qubits), 1e-5, []
    fitting = [d for d in range(1, 255, 2) if 2 * plan_oracle.size(d) <= qubits]
    for codes, distances in plan_oracle.every_plan(catalog, fitting, 3):
        if distances[-1] >= 7 and sum(map(plan_oracle.size, distances)) <= qubits:
            try:
                found = qedd.evaluate_plan(codes, distances, LINK, node, rate, **options)
            except (InfeasibleError, InputError):
                continue
            good += [found] * (found.error_per_pair < target)
    for objective, exhaustive in itertools.product(("rate", "overhead"), (False, True)):
        asked = options | {"objective": objective, "exhaustive": exhaustive, "max_levels": 3}
        best = qedd.plan(LINK, node, rate, target, catalog=catalog, **asked)
        expected = max(figure(found, objective) for found in good)
        assert figure(best, objective) == approx(expected, rel=1e-7)
        assert best.optimal == exhaustive


@pytest.mark.parametrize(
    ("error", "node", "distances", "options"),
    [
        (1e-4, Node.grow_and_distil(10_000), (10, 19), {"model": "bound"}),
        (0.0125, Node(10_000), (9, 15), {"exhaustive": True}),
    ],
)
def test_one_jump_to_the_last_distance_can_beat_every_step_between(error, node, distances, options):
    catalog, model = ["[[4,2,2]]", "[[5,1,3]]", "[[8,3,3]]"], options.get("model", "pauli")
    known = qedd.evaluate_plan("[[5,1,3]] [[4,2,2]]", distances, error, node, model=model)
    best = qedd.plan(error, node, target=1e-9, catalog=catalog, max_levels=2, **options)
    assert best.optimal
    assert best.rate == approx(known.rate, rel=1e-9)


def test_flags_of_a_search_are_refused_beside_a_sequence(cli):
    words = ["plan", "--error", "1%", "--qubits", 5000, "--sequence", "[[4,2,2]]", "--distances", 7]
    assert cli(*words).status == 0
    assert "rules out" in cli(*words, "--target", "1e-4").err


def test_no_basis_is_special():
    node, catalogs = Node.grow_and_distil(20_000), itertools.combinations(PAIRS, 2)
    plans = [
        qedd.plan(0.052, node, 1, 1e-6, model="bound", catalog=[*two, "[[17,9,4]]"])
        for two in catalogs
    ]
    assert len({(plan.nodes, plan.steps, round(plan.rate, 12)) for plan in plans}) == 1


def never_falls(values):
    return all(a <= b * (1 + 1e-9) for a, b in itertools.pairwise(values))


def test_more_qubits_or_a_faster_link_never_lower_an_optimal_rate():
    budgets, links = (2000, 3000, 4500, 8000, 30_000), (0.01, 0.2, 1, math.inf)
    plans = [
        [qedd.plan(0.03, Node.grow_and_distil(q), r, 1e-6, model="bound") for r in links]
        for q in budgets
    ]
    assert all(plan.optimal for row in plans for plan in row)
    rates = [[plan.rate for plan in row] for row in plans]
    assert all(map(never_falls, [*rates, *zip(*rates, strict=True)]))
    assert (plans[-1][0].binds, plans[0][-1].binds) == ("link", "space")
    options = {"catalog": SMALL, "max_levels": 2, "exhaustive": True}
    own = [
        [qedd.plan(LINK, Node(q), r, 1e-5, **options).rate for r in (1e3, 1e6, 1e9)]
        for q in (1500, 3000)
    ]
    assert all(map(never_falls, [*own, *zip(*own, strict=True)]))


def test_a_plan_is_what_its_evaluation_says_on_any_number_of_threads():
    node = Node(6000)
    best, other = (qedd.plan(LINK, node, "1 MHz", 1e-8, threads=count) for count in (1, 2))
    assert best == other
    assert (best.nodes, best.steps) == (other.nodes, other.steps)
    assert best == qedd.evaluate_plan(best.sequence, best.distances, LINK, node, 1e6)
    assert best.error_per_pair < 1e-8
    single = qedd.plan(LINK, node, "1 MHz", 1e-8, single_distance=True)
    assert len(set(single.distances)) == 1
    assert single.rate <= best.rate
    worst = qedd.plan(LINK, node, "1 MHz", 1e-8, metric="marginal", catalog=SMALL)
    assert worst.levels["marginal_error"][-1] < 1e-8


def test_a_slow_link_takes_larger_patches_and_a_noisy_one_bare_levels():
    slow, fast = (qedd.plan(LINK, Node(6000), rate, 1e-8, catalog=SMALL) for rate in (1, 1e8))
    assert slow.distances[0] > fast.distances[0]
    assert qedd.plan(Link(0.12), Node(6000), 1e9, 1e-8, catalog=SMALL).distances[0] == 1


def test_a_link_that_is_good_enough_needs_no_level():
    best = qedd.plan(1e-5, Node(500), 1e3, 1e-2)
    assert (best.sequence, best.final_distance, best.rate, best.optimal) == ((), 3, 1e3, True)


def advice(*asked, **options):
    with pytest.raises(InfeasibleError) as error:
        qedd.plan(*asked, **options)
    return str(error.value)


def test_too_few_qubits_say_what_would_be_enough():
    for node, model in ((Node, "pauli"), (Node.grow_and_distil, "bound")):
        message = advice(0.0125, node(1000), model=model, catalog=SMALL)
        enough = int(re.search(r"too few.* (\d+) would be enough", message)[1])
        assert qedd.plan(0.0125, node(enough), model=model, catalog=SMALL).qubits > 0.6 * enough


def test_a_slow_link_says_what_would_be_enough():
    message = advice(LINK, Node(1500), 1e-3, 1e-6, catalog=SMALL)
    rate, qubits = re.search(
        r"so slow.* of (\S+) a second .* so would (\d+) qubits", message
    ).groups()
    assert qedd.plan(LINK, Node(1500), float(rate), 1e-6, catalog=SMALL).error_per_pair < 1e-6
    assert qedd.plan(LINK, Node(int(qubits)), 1e-3, 1e-6, catalog=SMALL).error_per_pair < 1e-6


def test_other_causes_are_named():
    most = float(re.search(r"must be below (\S+)", advice(0.01, Node(10**6, 0.0105)))[1])
    assert qedd.surface_code(most * 0.999).distance == 255
    assert "more levels" in advice(0.05, Node(20_000), catalog=SMALL, max_levels=1)
    with pytest.raises(InputError, match="give no metric"):
        qedd.plan(0.01, Node.grow_and_distil(5000), metric="marginal")


def test_rates_beside_the_other_schemes():
    budgets = [300, 2000, 6000]
    table = qedd.plan_rates(LINK, Node(1), [1e4, "1 GHz"], 1e-6, qubits=budgets, catalog=SMALL)
    rates = {row[:3]: row[3] for row in table.rows()}
    assert len(rates) == 18
    assert rates["plan", 300, 1e4] is None
    assert rates["plan", 6000, 1e9] == qedd.plan(LINK, Node(6000), 1e9, 1e-6, catalog=SMALL).rate
    assert rates["plan", 6000, 1e9] > rates["single_distance", 6000, 1e9]
    seam = qedd.lattice_surgery(0.01, target=1e-6)
    assert rates["lattice_surgery", 2000, 1e4] == approx(1e4 / seam.bell_pairs)
    assert rates["lattice_surgery", 2000, 1e9] == approx(
        min(1e9 / seam.bell_pairs, 2000 // seam.qubits * 1e6 / seam.distance)
    )
    ax = qedd.plot.rates(table.filter(bell_rate=1e9))
    assert ax.get_xlabel() == "Physical qubits"
    assert list(ax.lines[0].get_ydata()) == [rates["plan", q, 1e9] for q in budgets[1:]]
    assert len(qedd.plot.rates(table).lines) == 9


def test_the_command_prints_the_plan(cli):
    flags = ["--error", "1%", "--qubits", "3000", "--cycle-time", "5 ms", "--bell-rate", "250/s"]
    search = [*flags, "--gate-error", "0.1%", "--target", "1e-6", "--catalog", " ".join(SMALL)]
    best = qedd.plan(LINK, Node(3000, cycle_time=5e-3), 250, 1e-6, catalog=SMALL)
    assert cli("plan", *search) == (0, f"{best}\n", "")
    printed = json.loads(cli("plan", *search, "--json").out)
    assert (printed["rate"], printed["distances"]) == (best.rate, list(best.distances))
    assert printed["factory"]["cycles"] == best.factory.cycles
    assert printed["levels"][-1]["waiting"] == best.levels["waiting"][-1]
    design = ["--sequence", best.sequence, "--distances", ",".join(map(str, best.distances))]
    # A given design has no target, and so no margin.
    without_margin = [line for line in str(best).splitlines() if not line.startswith("margin")]
    assert cli("plan", *flags, *design).out.splitlines() == without_margin
    theirs = ["--error", "0.0125", "--qubits", "5000", "--grow-and-distil", "--bell-rate", "1"]
    assert (
        "0.03463 pairs a gate" in cli("plan", *theirs, "--target", "1e-6", "--model", "bound").out
    )
    for bad in (["--cycle-time", "1us"], ["--rejection", "1%"], ["--distances", "3"]):
        status, out, err = cli("plan", *theirs, *bad)
        assert (status, out, err.count("\n")) == (2, "", 1)
