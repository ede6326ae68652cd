"""Exact figures far below the rate of faults, against positive sums of the errors in Stim."""

import random

import numpy as np
import pytest

import qedd
import stim_oracle
from qedd import Code, Inputs, Operations
from tolerance import approx

# The oracle scales tiny errors up, and they are linear only so far.
LINEAR = 2e-6


def check(sequence, noise, faults, model="joint", schedule="batch"):
    parts = stim_oracle.scaled(sequence, noise, faults, schedule)
    truth = stim_oracle.convolve_scaled(*parts)
    last = qedd.evaluate(sequence, noise, model, operations=faults, schedule=schedule)[-1]
    assert last["exact"][0]
    figures = last.select("block_error", "px", "py", "pz").row(0)
    assert figures == approx([truth.block_error, *truth.channel[1:]], rel=LINEAR)
    return truth


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize(("error", "gate"), [(1e-12, 1e-15), (1e-12, 0), (1e-30, 0), (1e-80, 0)])
@pytest.mark.parametrize(
    "sequence",
    [
        "[[4,2,2]] -> [2,1,2]_X",
        "[3,2,2]_Z -> [[4,2,2]]",
        "[3,2,2]_X -> [2,1,2]_Z -> [2,1,2]_Y",
        "[4,3,2]_X -> [3,1,3]_Z",
    ],
)
def test_wide_rows_with_measurements_far_worse_than_all_else(sequence, error, gate, schedule):
    faults = [Operations(gate, 1e-3)] * len(sequence.split("->"))
    check(sequence, error, faults, schedule=schedule)


def test_every_entry_of_such_a_tensor():
    sequence, faults = "[[4,2,2]] -> [2,1,2]_X", [Operations(1e-15, 1e-3)] * 2
    tensor = qedd.joint_tensor(sequence, 1e-12, operations=faults)
    np.testing.assert_allclose(tensor, check(sequence, 1e-12, faults).tensor, LINEAR)


@pytest.mark.parametrize("model", ["pauli", "joint"])
@pytest.mark.parametrize("gate", [0, 1e-15])
@pytest.mark.parametrize("is_unequal", [False, True])
def test_a_column_too_wide_to_propagate(model, gate, is_unequal):
    rng, code = random.Random(1), qedd.code("[[13,1,5]]")
    noise = Inputs(rng.uniform(0, 1e-12) for _ in range(code.n)) if is_unequal else 1e-12
    check([code], noise, [Operations(gate, 1e-3)], model)


def test_the_tensor_of_such_a_column():
    first = qedd.code("[[14,2,5]]")
    faults = [Operations(1e-15, 1e-3)]
    tensor = qedd.joint_tensor([first], 1e-12, operations=faults)
    np.testing.assert_allclose(tensor, check([first], 1e-12, faults).tensor, LINEAR)


def test_the_rarest_component_of_a_very_biased_channel():
    code = Code.from_stabilizers(["Z" + "I" * i + "Z" + "I" * (11 - i) for i in range(12)])
    truth = check([code], (1e-2, 0, 0), [Operations(idle=(0, 0, 1e-5))], "pauli")
    assert 0 < truth.channel[1] < 1e-20


def test_a_twirl_to_werner_gives_wide_rows_every_pauli():
    first, faults = Code.from_stabilizers(["ZII"]), Operations(measure=0.01)
    column = qedd.evaluate("bbpssw -> [2,1,2]_X", (0, 0, 0.05), operations=faults)[-1]
    grid = qedd.evaluate(
        [first, "bbpssw", "[2,1,2]_X"], (0, 0, 0.05), "joint", operations=[None, faults, faults]
    )[-1]
    names = "px", "py", "pz"
    assert grid.select(names).row(0) == approx(column.select(names).row(0), rel=1e-9)


@pytest.mark.parametrize("error", [1e-12, 1e-15, 1e-30])
def test_a_later_level_may_depend_on_the_rarest_entries(error):
    first, faults = "[[4,2,2]] -> [3,2,2]_YZX", [Operations(), Operations(measure=1e-3)]
    rows = stim_oracle.convolve_scaled(
        *stim_oracle.scaled(first, (0, error, 0), faults)
    ).tensor.ravel()
    # Three rows pass if they have the same flips, and are right if their product is the identity.
    index, accepted = np.arange(256), np.zeros(256)
    flips = (index ^ index >> 1) & 0b01010101
    for alike in (index[flips == pattern] for pattern in set(flips)):
        a, b, c = np.ix_(alike, alike, alike)
        np.add.at(accepted, a ^ b ^ c, rows[a] * rows[b] * rows[c])
    last = qedd.evaluate(
        f"{first} -> [3,1,3]_Z", (0, error, 0), "joint", operations=[*faults, None]
    )[-1]
    assert last["exact"][0]
    assert last["block_error"][0] == approx(accepted[1:].sum() / accepted.sum(), rel=LINEAR)


@pytest.mark.parametrize("model", ["pauli", "joint"])
def test_a_pauli_of_idle_noise_that_is_lost_beside_another_is_no_zero(model):
    def px(rare):
        faults = Operations(idle=(rare, 0, 1e-3))
        return qedd.evaluate("[[8,3,3]]", 0.0, model, operations=faults)["px"][1]

    assert px(1e-20) == approx(px(1e-10) * 1e-10, rel=1e-6)


def test_a_sure_error_whose_components_add_up_to_over_one_in_doubles():
    def block_error(first):
        noise = Inputs([first, *[0.0] * 15])
        return qedd.evaluate("[[16,14,2]]", noise, operations=Operations(measure=0.2))[
            "block_error"
        ][1]

    assert block_error((0.1, 0.9, 0)) == approx(block_error((0.1, 0.9 - 1e-9, 0)), rel=1e-6)


def test_measurement_errors_pass_what_perfect_checks_never_do():
    sequence, faults = "[4,3,2]_Z -> [3,2,2]_Z", [None, Operations(measure=1e-3)]
    levels = qedd.evaluate(sequence, (1, 0, 0), "joint", operations=faults)
    # Each of the three columns has three flips, so its check must be flipped.
    assert levels["overhead"][2] == approx(2 / (2e-3 * 0.999) ** 3, rel=1e-9)


def test_a_noisy_level_that_leaves_no_error_keeps_its_tensor():
    faults = [Operations(measure=1e-3), None, Operations(1e-6)]
    sequence = "[[4,2,2]] -> [2,1,2]_Z -> dejmps"
    truth = stim_oracle.convolve(qedd.to_stim(sequence, 0.0, operations=faults))
    last = qedd.evaluate(sequence, 0.0, "joint", operations=faults)[-1]
    assert last["exact"][0]
    assert last["block_error"][0] == approx(truth.block_error, rel=1e-7)
