"""Idle noise on twirled rows of two pairs, whose twirls have no fault while gates are perfect."""

import math

import pytest

import qedd
import stim_oracle
from qedd import Channel, Code, Operations
from tolerance import approx
from twirled_oracle import BySets, last_level


def shor(blocks, size):
    n = blocks * size
    checks = [("ZZ", i) for i in range(n) if (i + 1) % size]
    checks += [("XX" * size, i) for i in range(0, n - size, size)]
    return Code.from_stabilizers([("I" * i + check).ljust(n, "I") for check, i in checks])


@pytest.mark.parametrize("width", [2, 3])
def test_a_twirl_has_idle_qubits_only_past_two_pairs(width):
    sequence = [Code.from_stabilizers(["Z" + "I" * width]), "[[4,2,2]]"]
    plain, twirled = (
        qedd.to_stim(sequence, 0.0, operations=[None, Operations(idle=1e-3)], **options)
        for options in ({}, {"twirl": True, "seed": 1})
    )
    assert plain != twirled
    assert (plain.detector_error_model() == twirled.detector_error_model()) == (width == 2)


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize("error", [0.0, 0.02, 0.4])
@pytest.mark.parametrize("name", ["[3,1,3]_X", "[[5,1,3]]", "[[10,4,3]]"])
def test_a_short_code_is_exact(name, error, schedule):
    code, faults = qedd.code(name), Operations(measure=0.01, idle=Channel(0, 0, 1e-3))
    row, before, overhead = last_level(code, 2, error, faults, schedule)
    truth = BySets(code, faults, schedule)
    passing = truth.passing(2, before)
    spent = stim_oracle.pairs_spent(qedd.to_stim([code], 0.01, schedule=schedule), passing)
    assert row["exact"]
    assert [row["block_error"], row["p_fail"], row["overhead"]] == approx(
        [*truth.level(2, before), overhead * spent / code.k / passing[-1]], rel=1e-9
    )


@pytest.mark.parametrize("idle", [1e-100, Channel(1e-3, 0, 1e-3)])
def test_with_perfect_rows_it_is_two_columns(idle):
    faults = Operations(idle=idle)
    row = last_level("[[8,3,3]]", 2, 0.0, faults)[0]
    column = qedd.evaluate("[[8,3,3]]", 0.0, operations=faults).row(1, named=True)
    assert row["exact"]
    for figure in "block_error", "p_fail":
        both = -math.expm1(2 * math.log1p(-column[figure]))
        assert row[figure] == approx(both, rel=1e-9)


@pytest.mark.parametrize(
    "faults",
    [Operations(idle=3e-6), Operations(idle=Channel(0, 0, 3e-6)), Operations(0, 1e-4, 1e-7)],
)
@pytest.mark.parametrize(
    "code", [qedd.code("[[16,2,6]]"), qedd.code("[12,1,12]_Z"), shor(4, 4)], ids=str
)
def test_a_long_code_is_bounded_within_one_percent(code, faults):
    truth = BySets(code, faults)
    assert truth.level(2, 0.0)[1] < 0.01
    for error in 1e-4, 0.01, 0.05, 0.2, 0.5:
        row, before, _ = last_level(code, 2, error, faults)
        wrong, p_fail = truth.level(2, before)
        assert not row["exact"]
        assert -1e-6 < row["block_error"] / wrong - 1 < 0.01
        assert -1e-9 < row["p_fail"] / p_fail - 1 < 0.01


def test_idle_noise_far_weaker_than_measurement_errors_is_within_one_percent():
    """Rows so good that the level is nearly two columns on perfect pairs."""
    code, faults = qedd.code("[[11,1,5]]"), Operations(0, 2.4e-4, Channel(0, 0, 1e-16))
    row = last_level(code, 2, 1e-12, faults, "streamed")[0]
    parts = [(Operations(measure=2.4e-4), 1), (Operations(idle=Channel(0, 0, 1e-7)), 1e-9)]
    column = stim_oracle.convolve_scaled(
        *((qedd.to_stim([code], 0.0, operations=own, schedule="streamed"), f) for own, f in parts)
    )
    assert -1e-5 < row["block_error"] / (2 * column.block_error) - 1 < 0.01


def test_low_weight_stabilizers_among_21_pairs_take_the_sum_over_every_set():
    code, faults = shor(7, 3), Operations(idle=2e-6)
    row, before, _ = last_level(code, 2, 0.1, faults)
    assert row["block_error"] == approx(BySets(code, faults).level(2, before)[0], rel=1e-6)
