"""Every scheme on one node: `compare_plans`, its command and its plot."""

import json
import math
import re
from dataclasses import replace

import polars as pl
import pytest

import qedd
from qedd import InputError, Link, Node, compare_plans
from tolerance import approx

LINK = Link(0.01)
SMALL = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]"]
SEARCH = {"catalog": SMALL, "max_levels": 3}


def row(scheme, node, bell_rate=math.inf, target=1e-12, link=LINK, **options):
    return compare_plans(link, node, bell_rate, target, schemes=scheme, **options).to_dicts()[0]


@pytest.fixture(scope="module")
def table():
    return compare_plans(LINK, Node(4000, round_trip="3us"), "20 MHz", 1e-5, **SEARCH)


def test_the_rows_and_the_columns(table):
    columns = "scheme rate overhead qubits error_per_pair limited_by best design note"
    schemes = "distillation single_distance boosting transversal lattice_surgery adaptive"
    assert (table.columns, table["scheme"].to_list()) == (columns.split(), schemes.split())
    assert table.filter("best")["rate"].to_list() == [table["rate"].max()]
    working = table.drop_nulls("rate")
    assert working.height >= 5
    for each in working.to_dicts():
        assert each["qubits"] <= 4000
        assert each["error_per_pair"] < 1e-5
        assert each["rate"] * each["overhead"] <= 2e7 * (1 + 1e-9)
        assert "leaves out" in each["note"]
        assert each["note"].startswith(("an estimate", "calculated"))


@pytest.mark.parametrize(
    ("scheme", "options"),
    [
        ("distillation", {"source": "best", "schedule": "best"}),
        ("single_distance", {"single_distance": True, "schedule": "best"}),
        ("boosting", {"source": "boosting", "max_levels": 0}),
    ],
)
def test_rows_are_what_a_search_finds(table, scheme, options):
    found = qedd.plan(LINK, Node(4000, round_trip="3us"), "20 MHz", 1e-5, **SEARCH | options)
    assert table.filter(scheme=scheme)["rate"].item() == approx(found.rate)


@pytest.mark.parametrize(("threshold", "prefactor"), [(0.011, 0.02), (0.005, 0.1), (0.02, 0.01)])
def test_lattice_surgery_has_the_nodes_surface_code(threshold, prefactor):
    def error(d):
        power = (d + 1) / 2
        return prefactor * (1e-3 / threshold) ** power + 0.03 * (0.0075 / 0.1) ** power

    d = next(d for d in range(3, 99, 2) if error(d) < 1e-12)
    node = Node(20_000, threshold=threshold, prefactor=prefactor)
    found, size = row("lattice_surgery", node), (2 * d - 1) ** 2
    assert found["qubits"] == size
    assert found["error_per_pair"] == approx(error(d))
    assert found["rate"] == approx(20_000 // size / d * 1e6)
    rates = qedd.plan_rates(LINK, node, max_levels=0, catalog=SMALL)
    assert rates.filter(scheme="lattice_surgery")["rate"].item() == found["rate"]


def test_lattice_surgery_says_what_waiting_would_cost():
    slow, middling, fast = (row("lattice_surgery", Node(9000), r)["note"] for r in (1e5, 1e7, 1e9))
    assert "no distance would do" in slow
    assert int(re.search(r"would need (\d+) qubits", middling)[1]) > 1369
    assert "would not change" in fast


@pytest.mark.parametrize(("target", "published"), [(1e-8, 19), (1e-10, 25), (1e-12, 29)])
def test_transversal_pairs_against_stack_et_al(target, published):
    """Table II of arXiv:2504.05611, which is extrapolated from another circuit."""
    found = row("transversal", Node(20_000), target=target)
    distance = math.isqrt(round(found["overhead"]))
    assert abs(distance - published) <= 2
    assert found["qubits"] == 2 * distance**2 - 1
    assert found["rate"] == approx(20_000 // found["qubits"] / distance * 1e6)
    assert "extrapolated" in found["note"]


@pytest.mark.parametrize("scheme", ["boosting", "transversal"])
def test_sources_feel_the_nodes_surface_code_and_memory(scheme):
    node = Node(20_000, idle_error=0)
    plain = row(scheme, node, 1e8, 1e-8)
    assert row(scheme, replace(node, threshold=0.005), 1e8, 1e-8)["qubits"] > plain["qubits"]
    assert (row(scheme, replace(node, idle_error=0.02), 1e8, 1e-8)["rate"] or 0) < plain["rate"]


def test_only_a_source_that_discards_waits_for_a_round_trip():
    near, far = Node(20_000), Node(20_000, round_trip="100us")
    assert row("boosting", far, target=1e-8)["rate"] < row("boosting", near, target=1e-8)["rate"]
    assert row("transversal", far, target=1e-8) == row("transversal", near, target=1e-8)


@pytest.mark.parametrize(
    "scheme",
    ["distillation", "single_distance", "boosting", "transversal", "lattice_surgery", "adaptive"],
)
def test_the_qubits_that_a_note_gives_are_enough(scheme):
    short = row(scheme, Node(60), 1e9, 1e-5, **SEARCH)
    assert (short["rate"], short["best"]) == (None, False)
    enough = int(re.search(r"(\d+)( qubits)? would be enough", short["note"])[1])
    assert row(scheme, Node(enough), 1e9, 1e-5, **SEARCH)["error_per_pair"] < 1e-5


@pytest.mark.parametrize("scheme", ["boosting", "transversal"])
def test_the_link_that_a_note_gives_is_enough(scheme):
    note = row(scheme, Node(300), 1e3, 1e-8)["note"]
    rate, qubits = re.search(r"bell_rate of (\S+) a second .* with (\d+) qubits", note).groups()
    assert row(scheme, Node(int(qubits)), float(rate), 1e-8)["error_per_pair"] < 1e-8


def test_rows_outside_the_shipped_fit_say_so():
    found = compare_plans(Link(1e-4), Node(3000), 1e6, 1e-4, quick=True, **SEARCH)
    notes = dict(found.select("scheme", "note").rows())
    assert "adaptive" not in notes
    for scheme in ("distillation", "boosting", "transversal"):
        assert "the shipped sources cover a link error from" in notes[scheme]
    assert found["rate"].is_null().to_list() == [False, False, True, True, False]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare_plans(0.01, Node.grow_and_distil(5000)), "use plan_rates"),
        (lambda: compare_plans(LINK, Node(500), schemes="surgery"), "lattice_surgery"),
        (lambda: compare_plans(LINK, Node(500), schemes="adaptive", quick=True), "no scheme"),
        (lambda: compare_plans(LINK, Node(500, 2e-3), schemes="boosting"), "same gates"),
        (
            lambda: qedd.plot.best_schemes(compare_plans(LINK, Node(9), schemes="boosting")),
            "budget",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_command_describes_the_same_node(cli, monkeypatch, table):
    calls = []
    monkeypatch.setattr(qedd, "compare_plans", lambda *a, **k: calls.append((a, k)) or table)
    words = "compare --bell-error 2% --bias 10 --gate-error 0.2% --rejection 10% --qubits 4000 "
    words += "--bell-rate 1MHz --cycle-time 2us --gates lattice_surgery --idle-error 1e-5 "
    words += "--round-trip 10us --target 1e-5 --quick"
    status, out, err = cli(*words.split())
    link = Link(qedd.Channel.biased(0.02, 10, "Z"), 2e-3, 0.1)
    node = Node(4000, 2e-3, "2us", gates="lattice_surgery", idle_error=1e-5, round_trip="10us")
    assert (status, err, calls) == (0, "", [((link, node, "1MHz", 1e-5), {"quick": True})])
    assert out.startswith("noise     physical pairs with error 2%")
    for text in (*table["design"].drop_nulls(), *table["note"]):
        assert text in " ".join(out.split())
    assert json.loads(cli(*words.split(), "--json").out) == table.to_dicts()
    injected = cli("compare", "--input-error", "1%", "--gate-error", "0.2%", "--qubits", "900")
    assert injected.out.startswith("noise     pairs with error 1%, already injected")
    assert calls[-1][0][:2] == (0.01, Node(900, 2e-3))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give one of --buffer"),
        ("--buffer 5 --qubits 900", "give one of --buffer"),
        ("--buffer 5 --round-trip 1us", "--round-trip goes with --qubits"),
        ("--qubits 900 --gate-noise 1%", "go with --buffer"),
        ("--qubits 900 --schedule streamed", "go with --buffer"),
        ("--qubits 900 --gate-error 0.1% --injection-error 0.2%", "--gate-error alone"),
        ("--qubits 900 --logical --inject", "injected already"),
    ],
)
def test_flags_of_the_other_comparison_are_refused(cli, flags, message):
    status, out, err = cli("compare", "--error", "1%", *flags.split())
    assert (status, out) == (2, "")
    assert message in err


def test_the_plot_shows_each_cells_fastest_scheme():
    rows = [
        ("boosting", 10.0, 100, 1e3),
        ("adaptive", 2500.0, 100, 1e3),
        ("boosting", 30.0, 200, math.inf),
        ("adaptive", None, 200, math.inf),
        ("adaptive", None, 200, 1e3),
    ]
    frame = pl.DataFrame(rows, schema=["scheme", "rate", "budget", "bell_rate"], orient="row")
    ax = qedd.plot.best_schemes(frame)
    assert {t.get_position(): t.get_text() for t in ax.texts} == {(0, 0): "2.5k", (1, 1): "30"}
    centres = {bars.get_label(): bars[0].get_center() for bars in ax.containers}
    assert [round(x) for name in ("adaptive", "boosting") for x in centres[name]] == [0, 0, 1, 1]
