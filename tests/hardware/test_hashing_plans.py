"""The adaptive row, against a timed run of the real controller."""

import runpy
from pathlib import Path

import pytest

from qedd import Link, Node
from qedd._hardware.hashing_plans import HashingProblem
from tolerance import approx

BENCH = runpy.run_path(str(Path(__file__).parents[2] / "benches" / "hashing_on_a_node.py"))


def test_a_large_node_on_a_slow_link():
    plan = HashingProblem(Link(0.01), Node(100_000), 1e3, 1e-12).solve()
    stated, timed = plan.performance, BENCH["run"](plan, 1e3, blocks=30)
    assert stated.overhead < 2.3
    assert stated.error_per_pair < 1e-12
    assert (stated.qubits <= 100_000, stated.limited_by) == (True, "link")
    assert timed.rate == approx(stated.rate, rel=0.1)
    assert timed.wrong_blocks == 0
    assert timed.worst_wait < BENCH["allowed_wait"](plan) < 5 * timed.worst_wait


def test_a_larger_node_spends_fewer_pairs():
    """A large buffer needs rarer faults. Without that margin it cannot finish on raw pairs."""
    plan = HashingProblem(Link(0.01), Node(200_000), 1e3, 1e-12).solve()
    assert plan.performance.overhead < 1.95


@pytest.mark.parametrize("options", [{"gates": "lattice_surgery"}, {"round_trip": "200us"}])
def test_gates_and_round_trips_take_time(options):
    plan = HashingProblem(Link(0.01), Node(15_000, **options), 1e7, 1e-5).solve()
    assert plan.performance.limited_by == "gates"
    # In buffers this small, the gates of the 128 blocks behind the stated rate vary by about 5%.
    assert BENCH["run"](plan, 1e7, blocks=200).rate == approx(plan.rate, rel=0.15)
