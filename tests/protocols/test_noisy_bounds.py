"""Bounds with faults, in the cases where counting only the likeliest cancellations is loose."""

import random

import pytest

import qedd
import stim_oracle
from qedd import Code, Inputs, Operations
from stim_oracle import side_by_side


def check(code, noise, faults, schedule="batch", exact=False, slack=0.01):
    parts = stim_oracle.scaled([code], noise, [faults], schedule)
    block, marginal = stim_oracle.convolve_apart(*parts)
    row = qedd.evaluate([code], noise, operations=faults, schedule=schedule).row(1, named=True)
    assert row["exact"] == exact
    assert -1e-6 < row["block_error"] / block - 1 < (1e-6 if exact else slack)
    assert -1e-6 < row["marginal_error"] / marginal - 1 < 0.01


MEASUREMENT_ERRORS = Operations(measure=3e-4)
EIGHT, TEN = (qedd.code(name).stabilizers for name in ("[[8,3,3]]", "[[10,4,3]]"))
# Five pairs of qubits, each with a stabilizer of weight 2, under a repetition code against Z.
DEGENERATE = [
    *("II" * i + "ZZ" + "II" * (4 - i) for i in range(5)),
    *("II" * i + "XXXX" + "II" * (3 - i) for i in range(4)),
]


def test_measurement_errors_alone():
    code = side_by_side(EIGHT, EIGHT, TEN)
    for error in (1e-6, 1e-3, 0.05):
        check(code, error, MEASUREMENT_ERRORS, "streamed")
    # With many faults too, since next to none of them go undetected.
    check(code, 1e-4, Operations(measure=0.01), "streamed")


@pytest.mark.parametrize("gate", [0, 1e-15])
def test_a_truth_far_below_the_rounding_of_doubles(gate):
    check(side_by_side(EIGHT, EIGHT, EIGHT), 1e-12, Operations(gate, 3e-4))


def test_unequal_pairs_with_measurement_errors():
    rng = random.Random(1)
    noise = Inputs(stim_oracle.channel(rng, (2, 4)) for _ in range(22))
    check(side_by_side(TEN, EIGHT, ["XXXX", "ZZZZ"]), noise, MEASUREMENT_ERRORS)
    noise = Inputs(rng.uniform(0, 1e-13) for _ in range(24))
    check(side_by_side(EIGHT, EIGHT, EIGHT), noise, MEASUREMENT_ERRORS)


def test_a_degenerate_code_at_a_high_error():
    code = side_by_side(DEGENERATE, DEGENERATE)
    gate = 0.005 / qedd.unencoding_circuit(code).gate_count
    for error in (0.01, 0.05, 0.1):
        check(code, (0, 0, error), Operations(gate))


def test_a_pair_that_is_sure_to_be_wrong():
    noise = Inputs([(1, 0, 0), *[1e-4] * 15])
    check(side_by_side(EIGHT, EIGHT), noise, Operations(5e-5, 1e-4))


def test_low_weight_stabilizers_on_very_noisy_pairs_leave_a_loose_but_valid_bound():
    """Too many of the likely errors are stabilizers times a listed error, and are not listed."""
    code = side_by_side(EIGHT, EIGHT, *[["Z"]] * 8)
    check(code, Inputs([1e-5] * 16 + [0.2] * 8), Operations(measure=2.5e-4), slack=50)


@pytest.mark.parametrize("lengths", [(9, 9), (6, 6, 6, 5)])
def test_a_great_distance_against_the_one_error_that_there_is(lengths):
    blocks = (["I" * i + "ZZ" + "I" * (n - 2 - i) for i in range(n - 1)] for n in lengths)
    check(side_by_side(*blocks), (1e-4, 0, 0), Operations(measure=2.5e-4), exact=len(lengths) < 4)


@pytest.mark.parametrize(
    ("error", "faults"), [(1e-5, Operations(measure=2e-4)), (1e-3, Operations(1e-9, 2e-4))]
)
def test_joint_past_its_tensor_with_measurement_errors(error, faults):
    # Qubits with no gate make the columns independent, so the grid is three single columns.
    first = Code.from_stabilizers(["ZIII"])
    column = stim_oracle.convolve(qedd.to_stim("[[10,4,3]]", error, operations=faults))
    last = qedd.evaluate([first, "[[10,4,3]]"], error, "joint", operations=[None, faults])[-1]
    assert not last["exact"][0]
    assert -1e-5 < last["block_error"][0] / (3 * column.block_error) - 1 < 0.01


@pytest.mark.parametrize(
    ("error", "gate", "schedule"), [(1e-13, 1e-15, "batch"), (1e-30, 0, "streamed")]
)
def test_joint_past_its_tensor_and_below_the_rounding_of_doubles(error, gate, schedule):
    first, last = Code.from_stabilizers(["ZIII"]), qedd.code("[[10,4,3]]")
    column, _ = stim_oracle.convolve_apart(
        *stim_oracle.scaled([last], error, [Operations(gate, 2e-4)], schedule)
    )
    faults = [None, Operations(gate, 2e-4)]
    row = qedd.evaluate([first, last], error, "joint", operations=faults, schedule=schedule)[-1]
    assert not row["exact"][0]
    assert -1e-5 < row["block_error"][0] / (3 * column) - 1 < 0.01
