import math

import pytest

import qedd
import reference
from tolerance import approx


@pytest.mark.parametrize(("order", "name"), [("best_xz", "bdsw"), ("best", "bdsw_y")])
def test_best_orders(order, name):
    for error, expected in zip(reference.ERRORS, reference.OVERHEADS[name], strict=True):
        levels = qedd.evaluate(qedd.bdsw(error, order=order), error)
        assert levels["overhead"][-1] == approx(expected, rel=1e-7)


def test_alternation_stops_at_the_target():
    sequence = qedd.bdsw(0.052)
    assert str(sequence) == " -> ".join(["[2,1,2]_X -> [2,1,2]_Z"] * 4)
    errors = qedd.evaluate(sequence, 0.052)["block_error"]
    assert errors[-1] < 1e-12 < errors[-2]


def test_limits():
    # Hashing fails at a fidelity of 0.8107 (Bennett et al.), and is optimal on one axis.
    assert qedd.hashing_overhead(0.1892) < qedd.hashing_overhead(0.1894) == math.inf
    one_axis = 1 / (1 + 0.1 * math.log2(0.1) + 0.9 * math.log2(0.9))
    assert qedd.hashing_overhead((0, 0, 0.1)) == approx(one_axis)
    assert qedd.least_overhead(0.1) == approx(one_axis)
    assert qedd.least_overhead(0.5) == math.inf
    assert qedd.least_overhead(qedd.Link(0, 0, 0.5)) == 4
