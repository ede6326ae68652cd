"""Measurement errors on twirled rows, against a convolution of every error on each row."""

import itertools
import math

import numpy as np
import pytest

import qedd
import stim_oracle
from qedd import Operations
from tolerance import approx
from twirled_oracle import BySets, effects, last_level

FIVE = qedd.code("[[5,1,3]]").stabilizers


def grid(rows, checks, width, error, measure):
    """The chance to pass each number of checks, and the share of what passes all that is wrong."""
    bits = sorted(set().union(*itertools.chain(*rows)))
    own_checks, size = sum(bit < checks for bit in bits), len(bits)

    def mask(own, column):
        return sum(1 << bits.index(bit) * width + column for bit in own)

    index = np.arange(1 << size * width)
    p = (index == 0).astype(float)
    for row in rows:
        masks = [0]
        for generator in (mask(own, column) for own in row for column in range(width)):
            masks += [other ^ generator for other in masks]
        p = (1 - error) * p + error / (4**width - 1) * sum(p[index ^ m] for m in masks[1:])
    for bit in [*range(own_checks * width)] * 2:
        p = (1 - measure) * p + measure * p[index ^ 1 << bit]
    accepted = p[:: 1 << own_checks * width]
    passing = [p[:: 1 << count * width].sum() for count in range(own_checks + 1)]
    return passing, accepted[1:].sum() / accepted.sum()


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize("error", [1e-30, 1e-3, 0.2])
@pytest.mark.parametrize(("name", "width"), [("[3,1,3]_Z", 4), ("[[5,1,3]]", 2), ("[[6,2,2]]", 2)])
def test_a_short_code_is_exact(name, width, error, schedule):
    code, faults = qedd.code(name), Operations(measure=0.01)
    row, before, overhead = last_level(code, width, error, faults, schedule)
    passing, wrong = grid(list(effects(code, schedule)), code.n - code.k, width, before, 0.01)
    spent = stim_oracle.pairs_spent(qedd.to_stim([code], 0.01, schedule=schedule), passing)
    assert row["exact"]
    assert [row["block_error"], row["p_fail"], row["overhead"]] == approx(
        [wrong, 1 - passing[-1], overhead * spent / code.k / passing[-1]], rel=1e-9
    )


def test_ten_pairs_are_exact_on_rows_of_any_width():
    assert last_level("[[10,4,3]]", 30, 1e-3, Operations(measure=1e-3))[0]["exact"]


def truth_side_by_side(code, blocks, before, measure):
    rows, checks = list(effects(code, "batch")), code.n - code.k
    ends = list(itertools.accumulate((len(block[0]) for block in blocks), initial=0))
    parts = [grid(rows[a:b], checks, 2, before, measure) for a, b in itertools.pairwise(ends)]
    wrong = -math.expm1(sum(math.log1p(-part[1]) for part in parts))
    return wrong, 1 - math.prod(part[0][-1] for part in parts)


@pytest.mark.parametrize("error", [1e-12, 1e-4, 0.03])
def test_a_long_code_is_bounded_within_one_percent(error):
    code = stim_oracle.side_by_side(*[FIVE] * 4)
    row, before, _ = last_level(code, 2, error, Operations(measure=1.5e-4))
    wrong, p_fail = truth_side_by_side(code, [FIVE] * 4, before, 1.5e-4)
    assert -1e-9 < row["block_error"] / wrong - 1 < 0.01
    assert -1e-9 < row["p_fail"] / p_fail - 1 < 0.01


@pytest.mark.parametrize("name", ["[[17,1,7]]", "[[18,2,6]]"])
def test_sets_too_large_to_enumerate_are_within_two_thousandths(name):
    code, faults = qedd.code(name), Operations(measure=1.5e-4)
    truth = BySets(code, faults)
    for width, error in itertools.product([2, 3], [0.1, 0.2, 0.3]):
        row, before, _ = last_level(code, width, error, faults)
        wrong, p_fail = truth.level(width, before)
        assert -1e-5 < row["block_error"] / wrong - 1 < 0.002
        assert -1e-9 < row["p_fail"] / p_fail - 1 < 0.002


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
def test_a_repetition_code_past_24_checks_is_within_a_thousandth(schedule):
    """So few rows are depolarized that one at a time is the truth."""
    code, measure = qedd.code("[30,1,30]_Z"), 8e-5
    row, before, _ = last_level(code, 2, 1e-12, Operations(measure=measure), schedule)
    odds, wrong = 1 / (1 / (2 * measure * (1 - measure)) - 1), 0
    for x, z in effects(code, schedule):
        errors = [
            (odds ** sum(bit < 29 for bit in e), max(e, default=0) >= 29)
            for e in (set(), x, z, x ^ z)
        ]
        wrong += sum(a * b for a, one in errors for b, two in errors if one or two) * before / 15
    assert -1e-9 < row["block_error"] / wrong - 1 < 0.001


def test_a_low_weight_stabilizer_does_not_stop_the_count_of_a_long_code():
    """The last pair has a check of its own and no output, so it leaves the block error alone."""
    blocks = [qedd.code("[[6,2,2]]").stabilizers] * 5
    code = stim_oracle.side_by_side(*blocks, ["Z"])
    row, before, _ = last_level(code, 2, 0.01, Operations(measure=1e-4))
    wrong, _ = truth_side_by_side(code, blocks, before, 1e-4)
    assert -1e-9 < row["block_error"] / wrong - 1 < 0.01


def test_far_better_gates_add_little():
    code = qedd.code("[[5,1,3]]")
    row, before, _ = last_level(code, 2, 1e-4, Operations(1e-15, 1e-3))
    _, wrong = grid(list(effects(code, "batch")), 4, 2, before, 1e-3)
    assert not row["exact"]
    assert wrong < row["block_error"] < wrong + 1e-13


def test_a_gate_fault_never_lowers_the_bound():
    """At an error that is lost when it is taken from 1."""
    exact, bound = (
        last_level("[10,9,2]_Z", 2, 7.5e-17, Operations(gate, 0.01))[0] for gate in (0, 1e-25)
    )
    assert exact["exact"]
    assert exact["block_error"] < bound["block_error"] < 1.01 * exact["block_error"]


def test_measurement_errors_set_no_floor():
    errors = [
        last_level("[[22,14,3]]", 2, error, Operations(measure=1e-4))[0]["block_error"]
        for error in (1e-14, 1e-30, 0.0)
    ]
    assert errors == approx([errors[0], errors[0] * 1e-16, 0], rel=0.01)
