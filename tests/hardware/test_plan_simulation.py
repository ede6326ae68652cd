"""Plans run event by event, against their formulas."""

import itertools
import math

import pytest

import qedd
from qedd import InputError, Link, Node, evaluate_plan, simulate
from tolerance import approx

LINK = Link(0.01)
PLANS = [
    ("[2,1,2]_X [2,1,2]_Y [[6,4,2]]", (1, 9, 15), {}),
    ("[[4,2,2]] [[5,1,3]]", (9, 15), {}),
    ("[4,1,4]_X [3,1,3]_Y [[8,3,3]]", (7, 11, 17), {"schedule": "streamed"}),
    ("[[4,2,2]] [[4,2,2]]", (9, 13), {"model": "twirled", "final_distance": 15}),
]


def planned(design, spare, rate):
    sequence, distances, options = design
    least = evaluate_plan(sequence, distances, LINK, Node(10**6, idle_error=1e-6), **options).qubits
    node = Node(round(least * spare), idle_error=1e-6)
    return evaluate_plan(sequence, distances, LINK, node, rate, **options)


@pytest.mark.parametrize("process", ["periodic", "poisson"])
@pytest.mark.parametrize(("spare", "rate"), [(1, 1e3), (1, 1e9), (1.5, 1e6), (3, 1e9)])
@pytest.mark.parametrize("design", PLANS, ids=lambda design: design[0])
def test_the_formulas_hold_inside_the_budget(design, spare, rate, process):
    plan = planned(design, spare, rate)
    run = simulate(plan, arrivals=20_000, process=process)
    assert run.peak_qubits <= plan.node.qubits
    assert run.throughput.value == approx(plan.rate, rel=0.1)
    assert abs(run.overhead.value - plan.overhead) < 5 * run.overhead.standard_error
    assert run.error_per_pair.value == approx(plan.error_per_pair, rel=0.25)


@pytest.mark.parametrize("spare", [1.5, 10])
def test_a_twirl_does_not_hold_up_a_streamed_attempt(spare):
    how = {"model": "twirled", "schedule": "streamed"}
    plan = planned(("[[6,4,2]] [[14,6,4]]", (11, 15), how), spare, 1e9)
    run = simulate(plan, arrivals=50_000)
    assert run.throughput.value == approx(plan.rate, rel=0.05)
    assert 0.6 < run.error_per_pair.value / plan.error_per_pair < 1.1


def test_the_least_qubits_fill_up_and_rows_wait_as_long_as_stated():
    plan = planned(PLANS[1], 1, 1e3)
    run = simulate(plan, arrivals=20_000)
    assert 0.98 * plan.qubits < run.peak_qubits <= plan.qubits
    assert run.waiting == approx(plan.levels["waiting"][1:].to_list(), rel=0.03)
    assert run.latency.value > sum(run.waiting)


def test_real_waits_reach_the_error():
    """Of two pairs only the first waits, so they are never both wrong for having waited."""
    plan = evaluate_plan("[2,1,2]_Z", [3], 0.0, Node(100, 1e-5), 1.0)
    waited = 2 * 1e6 * 0.02 * (1e-5 / 0.011) ** 2
    wrong = 0.75 * (1 - math.exp(-4 * waited / 3))
    expected = (wrong / 3) / (1 - 2 * wrong / 3)
    assert simulate(plan, arrivals=2000).error_per_pair.value == approx(expected, rel=1e-4)
    assert plan.error_per_pair > 1.005 * expected


# So slow a link that the faults of the gates are nothing beside the waiting.
SLOW = Node(10_000, 1e-10), 1e-7
DOSE = 2 * 1e13 * 0.02 * (1e-10 / 0.011) ** 2


@pytest.mark.parametrize("name", ["[[8,3,3]]", "[[10,4,3]]", "[[17,9,4]]"])
def test_each_pair_of_a_long_code_has_its_own_wait(name):
    """The last pair does not wait at all, and each before it waits one interval more."""
    plan, n = evaluate_plan(name, [3], 0.0, *SLOW), qedd.code(name).n
    pairs = qedd.Inputs(0.75 * -math.expm1(-4 / 3 * DOSE * (n - 1 - row)) for row in range(n))
    patch = DOSE / 2e13
    faults = qedd.Operations(2 * patch, patch, patch)
    expected = qedd.evaluate(name, pairs, operations=faults)["error_per_pair"][-1]
    assert simulate(plan, arrivals=2000).error_per_pair.value == approx(expected, rel=2e-3)
    assert abs(plan.error_per_pair / expected - 1) > 0.02


@pytest.mark.parametrize("name", ["[[4,2,2]]", "[[6,4,2]]:b", "[[7,4,2]]"])
def test_each_twirled_row_has_its_own_wait(name):
    """Every error on every two rows, for rows of two pairs that come four intervals apart."""
    code = qedd.code(name)
    plan = evaluate_plan(["[[4,2,2]]", code], [3, 3], 0.0, *SLOW, model="twirled")
    errors = [2 * 4 * DOSE * (code.n - 1 - row) for row in range(code.n)]
    wrong = 0
    for i, j in itertools.combinations(range(code.n), 2):

        def passes(a, b, i=i, j=j):
            return all(
                (s[i] not in "I" + a and a != "I") == (s[j] not in "I" + b and b != "I")
                for s in code.stabilizers
            )

        columns = sum(passes(a, b) for a in "IXYZ" for b in "IXYZ")
        wrong += errors[i] * errors[j] * (columns**2 - 1) / 15**2
    run = simulate(plan, arrivals=5000)
    assert run.error_per_pair.value == approx(wrong / (2 * code.k), rel=0.02)
    assert plan.error_per_pair > 1.04 * run.error_per_pair.value


def test_an_unpaced_node_can_use_the_idle_room_and_seeds_repeat():
    plan = planned(PLANS[1], 1.5, 1e9)
    greedy = simulate(plan, arrivals=20_000, paced=False, seed=3)
    assert greedy.throughput.value > plan.rate
    assert greedy.peak_qubits <= plan.node.qubits
    assert greedy == simulate(plan, arrivals=20_000, paced=False, seed=3)
    assert greedy != simulate(plan, arrivals=20_000, paced=False, seed=4)


def test_refusals():
    plan = planned(PLANS[1], 1, 1e3)
    with pytest.raises(InputError, match="too few blocks"):
        simulate(plan, arrivals=100)
    with pytest.raises(InputError, match="not buffer"):
        simulate(plan, buffer=5)
    with pytest.raises(InputError, match="ordinary Node"):
        simulate(qedd.evaluate_plan("[[4,2,2]]", [5], 0.01, Node.grow_and_distil(500)))
