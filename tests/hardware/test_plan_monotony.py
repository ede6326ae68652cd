"""An easier question never has a clearly worse answer, whatever the search prunes."""

import math
import random

import pytest

import qedd
from qedd import Link, Node, plan

SHORT_CODES = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]"]


def rate(error, qubits, bell_rate, target, **options):
    return plan(Link(error), Node(qubits), bell_rate, target, threads=1, **options).rate


def test_the_whole_catalog_is_no_worse_than_four_of_its_codes_near_the_least_budget():
    rates = [rate(0.01, qubits, 1e6, 1e-12) for qubits in (4200, 4300, 4400)]
    assert rates == sorted(rates)
    assert 1.001 * rates[-1] > rate(0.01, 4400, 1e6, 1e-12, catalog=SHORT_CODES) > 5700


@pytest.mark.parametrize("seed", range(6))
def test_an_easier_question_never_loses_over_two_percent(seed):
    draw = random.Random(seed)
    error, target = math.exp(draw.uniform(-5.5, -3.5)), draw.choice([1e-6, 1e-8, 1e-9])
    qubits = round(qedd.surface_code(1e-3, target).qubits * draw.uniform(7, 12))
    bell_rate = 10 ** draw.uniform(4, 7)
    own = rate(error, qubits, bell_rate, target)
    harder = [
        rate(error, round(qubits * 0.97), bell_rate, target),
        rate(error * 1.05, qubits, bell_rate, target),
        rate(error, qubits, bell_rate * 0.9, target),
        rate(error, qubits, bell_rate, target * 0.8),
        rate(error, qubits, bell_rate, target, catalog=SHORT_CODES),
    ]
    assert own >= 0.98 * max(harder) > 0


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize(
    ("noise", "qubits", "bell_rate"),
    [(0.01, 900, 1e4), (0.003, 700, 1e9), (qedd.Channel.biased(0.03, 30), 1100, 1e6)],
)
def test_the_heuristics_keep_the_plan_that_is_proved_best(noise, qubits, bell_rate, schedule):
    """An exhaustive search prunes on space and cost alone, and would correct a plan that lost."""
    options = {"catalog": [*SHORT_CODES, "[3,1,3]_X"], "max_levels": 3, "schedule": schedule}
    asked = noise, qubits, bell_rate, 1e-5
    assert rate(*asked, **options) >= 0.999 * rate(*asked, exhaustive=True, **options)


def test_the_cost_to_go_leaves_few_states_on_a_noisy_link():
    """A table that ignores the bias of a channel leaves over 80,000."""
    best = plan(Link(0.1), Node(20_000), 1e6)
    assert best.rate > 33_000
    assert best.nodes < 8000
