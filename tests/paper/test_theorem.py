import math

import pytest

import oracle
import qedd
from qedd import theorem
from tolerance import approx


def test_the_constant():
    assert theorem.overhead_bound() == approx(2.91, abs=0.005)
    rates = math.prod(4 * i * i / (4 * i * i - 2) for i in range(1, 10**6))
    assert theorem.overhead_bound(0.0) == approx(rates, rel=1e-6)
    assert theorem.rate_bound() > 1 / 3


@pytest.mark.parametrize("model", ["bound", "joint"])
@pytest.mark.parametrize("noise", [0.0005, 1e-5, (0, 0, 0.0005), (0.0003, 0.0001, 0)])
def test_the_bounds_hold(model, noise):
    rows = qedd.evaluate(theorem.quadratic_sequence(5), noise, model).to_dicts()
    error = min(rows[0]["block_error"], theorem.THRESHOLD)
    for level, row in enumerate(rows):
        assert row["block_error"] <= theorem.error_bound(error, level)
        assert row["overhead"] <= theorem.overhead_bound(error, level) * (1 + 1e-12)
        assert row["memory"] <= theorem.memory_bound(level)


@pytest.mark.parametrize("target", [1e-6, 1e-12, 1e-30, 1e-100])
@pytest.mark.parametrize("error", [0.0005, 1e-4, 1e-5])
def test_levels_needed_is_the_closed_form(error, target):
    formula = math.ceil(math.log2(math.log(34 * target) / math.log(544 * error)))
    assert theorem.levels_needed(error, target) == formula


@pytest.mark.parametrize("noise", [0.0006, 0.15, 0.45, 0.499, (0.49, 0, 0), (0.2, 0.05, 0.24)])
def test_any_error_below_a_half_is_distilled(noise):
    assert qedd.evaluate(theorem.sequence(noise), noise, "bound")["block_error"][-1] <= 1e-12


def test_strict_alternation_fails_below_a_half():
    # The same map, written out: a Z check, then X and Z exchanged.
    i, x, y, z = oracle.weights(0.47)
    for _ in range(200):
        accept = (i + z) ** 2 + (x + y) ** 2
        i, z, y, x = (p / accept for p in (i * i + z * z, x * x + y * y, 2 * x * y, 2 * i * z))
    assert i == approx(0.5, abs=1e-6)
    with pytest.raises(qedd.InfeasibleError):
        qedd.bdsw(0.47, max_levels=64)
