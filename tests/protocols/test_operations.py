"""Noisy operations and unequal pairs, against exact evaluations of the Stim export."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from polars.testing import assert_frame_equal

import qedd
import stim_oracle
from qedd import Code, InputError, Inputs, Operations
from soundness import random_code
from tolerance import approx

EXACT_MODELS = ("pauli", "joint", "twirled")
SCHEDULES = ("batch", "streamed")


def check_level(code, noise, faults, schedule, model="pauli", slack=1e-9):
    """Returns the row, which must be exact or a bound within `slack`."""
    circuit = qedd.to_stim([code], noise, operations=faults, schedule=schedule)
    truth = stim_oracle.convolve(circuit)
    row = qedd.evaluate([code], noise, model, operations=faults, schedule=schedule).row(
        1, named=True
    )
    spent = stim_oracle.pairs_spent(circuit, truth.passing)
    assert row["p_fail"] == approx(1 - truth.passing[-1], rel=1e-9)
    assert row["overhead"] == approx(spent / row["k"] / truth.passing[-1], rel=1e-9)
    assert [row["px"], row["py"], row["pz"]] == approx(truth.channel[1:], rel=1e-9)
    assert -1e-9 < row["block_error"] / truth.block_error - 1 < (1e-9 if row["exact"] else slack)
    return row


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("seed", range(24))
def test_one_level_of_a_random_code(seed, schedule):
    rng = random.Random(seed)
    n = rng.randint(2, 10)
    code = random_code(rng, n, rng.randint(1, min(n - 1, 15 - n)))
    noise = stim_oracle.channel(rng)
    if seed % 3 == 0:
        noise = Inputs(stim_oracle.channel(rng) for _ in range(n))
    faults = stim_oracle.operations(rng, (1, 3) if seed % 4 else (3, 6))
    assert check_level(code, noise, faults, schedule, EXACT_MODELS[seed % 3])["exact"]


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    "name", ["dejmps_X", "[4,1,4]_Y", "[5,4,2]_X", "[[6,4,2]]_YZX", "[[8,3,3]]", "[6,3,3]_X"]
)
@pytest.mark.parametrize("only", ["gate", "measure", "idle"])
def test_each_kind_of_fault_alone(name, only, schedule):
    rng = random.Random(name)
    faults = Operations(**{only: stim_oracle.channel(rng) if only == "idle" else 0.004})
    assert check_level(name, stim_oracle.channel(rng, (3, 5)), faults, schedule)["exact"]


@pytest.mark.parametrize(
    ("name", "schedule", "noise"),
    [
        ("[[12,10,2]]", "batch", 0.02),
        ("[[13,8,2]]", "streamed", 0.1),
        ("[[15,6,4]]", "batch", 0.001),
        ("[[15,6,4]]_YZX", "batch", "unequal"),
    ],
)
def test_a_longer_code_is_bounded_within_one_percent(name, schedule, noise):
    rng, code = random.Random(1), qedd.code(name)
    if noise == "unequal":
        noise = Inputs(stim_oracle.channel(rng, (2, 3)) for _ in range(code.n))
    # Both nodes' gates then expect 0.008 faults.
    gate = 0.004 / qedd.unencoding_circuit(code, schedule=schedule).gate_count
    row = check_level(code, noise, Operations(gate, gate / 4), schedule, slack=0.01)
    assert not row["exact"]


def test_unequal_pairs_stay_exact_in_a_long_code():
    code, noise = qedd.code("[[17,9,4]]"), (1e-9, 2e-9, 3e-7)
    alike = qedd.evaluate([code], noise, schedule="streamed")
    each = qedd.evaluate([code], Inputs([noise] * 17), schedule="streamed")
    assert_frame_equal(each, alike, rel_tol=1e-9, abs_tol=0)
    rng = random.Random(2)
    noise = Inputs(stim_oracle.channel(rng) for _ in range(13))
    assert check_level("[[13,5,3]]_ZXY", noise, None, "batch")["exact"]


SEQUENCES = [
    ["[3,2,2]_Y", "[2,1,2]_X"],
    ["[[4,2,2]]", "[3,2,2]_X"],
    ["[3,2,2]_X", "[3,1,3]_Z"],
    ["[3,2,2]_Z", "dejmps", "[2,1,2]_Y"],
    [["YZXI", "ZYIY"], ["ZZII", "IIZZ", "XXXX"]],
]


def codes_of(sequence):
    return [qedd.code(c) if isinstance(c, str) else Code.from_stabilizers(c) for c in sequence]


def all_pass(rows):
    attempts = [math.prod(row["n"] for row in rows[i + 1 :]) for i in range(len(rows))]
    return math.prod(
        (1 - row["p_fail"]) ** count for row, count in zip(rows, attempts, strict=True)
    )


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("case", range(len(SEQUENCES)))
def test_joint_is_its_export(case, schedule):
    rng, codes = random.Random(case), codes_of(SEQUENCES[case])
    noise = stim_oracle.channel(rng)
    if case % 2:
        noise = Inputs(stim_oracle.channel(rng) for _ in range(codes[0].n))
    faults = [stim_oracle.operations(rng) for _ in codes]
    faults[case % 2] = None if case > 1 else faults[case % 2]
    how = {"operations": faults, "schedule": schedule}
    truth = stim_oracle.convolve(qedd.to_stim(codes, noise, **how))
    rows = qedd.evaluate(codes, noise, "joint", **how)[1:].to_dicts()
    assert rows[-1]["exact"]
    assert all_pass(rows) == approx(truth.passing[-1], rel=1e-9)
    assert rows[-1]["block_error"] == approx(truth.block_error, rel=1e-9)
    assert [rows[-1][f"p{a}"] for a in "xyz"] == approx(truth.channel[1:], rel=1e-9)
    np.testing.assert_allclose(qedd.joint_tensor(codes, noise, **how), truth.tensor, 1e-9, 1e-15)


def test_joint_past_its_tensor_is_bounded_within_one_percent():
    # Qubits with no gate make the columns independent, so the grid is seven single columns.
    first, noise, faults = Code.from_stabilizers(["Z" + "I" * 7]), 0.01, Operations(5e-5, 5e-5)
    column = stim_oracle.convolve(qedd.to_stim("[[4,2,2]]", noise, operations=faults))
    row = qedd.evaluate([first, "[[4,2,2]]"], noise, "joint", operations=[None, faults]).row(
        -1, named=True
    )
    assert not row["exact"]
    assert row["p_fail"] == approx(1 - column.passing[-1] ** 7, rel=1e-9)
    assert 1 <= row["block_error"] / (1 - (1 - column.block_error) ** 7) < 1.01
    # Past the syndromes' limit too, only the distance is left.
    first, last = Code.from_stabilizers(["Z" + "I" * 7]), "[[5,1,3]]"
    column = stim_oracle.convolve(qedd.to_stim(last, noise, operations=faults))
    row = qedd.evaluate([first, last], noise, "joint", operations=[None, faults]).row(
        -1, named=True
    )
    assert row["p_fail"] >= 1 - column.passing[-1] ** 7
    assert 1 > row["block_error"] >= 1 - (1 - column.block_error) ** 7


def test_joint_keeps_the_tensor_of_a_wide_noisy_column():
    code, faults = qedd.code("[[12,8,2]]"), Operations(1e-3, 2e-3)
    truth = stim_oracle.convolve(qedd.to_stim([code], 0.02, operations=faults))
    np.testing.assert_allclose(
        qedd.joint_tensor([code], 0.02, operations=faults), truth.tensor, 1e-9, 1e-15
    )


@pytest.mark.parametrize("case", [0, 1, 2])
@pytest.mark.parametrize("faults", [Operations(measure=0.02), Operations(1e-3, 1e-3, 1e-4)])
def test_twirled_is_the_mean_over_twirls_or_above_it(case, faults):
    codes, noise = codes_of(SEQUENCES[case]), 0.02
    exports = (qedd.to_stim(codes, noise, twirl=True, seed=s, operations=faults) for s in range(40))
    runs = np.array(
        [(t.passing[-1], t.passing[-1] * t.block_error) for t in map(stim_oracle.convolve, exports)]
    )
    means, errors = runs.mean(axis=0), runs.std(axis=0, ddof=1) / math.sqrt(len(runs))
    rows = qedd.evaluate(codes, noise, "twirled", operations=faults)[1:].to_dicts()
    accept, error = all_pass(rows), rows[-1]["block_error"]
    assert rows[-1]["exact"] == (faults.gate == 0)
    if rows[-1]["exact"]:
        assert (abs(means - [accept, accept * error]) < 4 * errors).all()
    else:
        assert 0.97 * means[0] < accept < means[0] + 4 * errors[0]
        assert (means[1] - 4 * errors[1]) / means[0] < error < 3 * means[1] / means[0]


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_stims_samples_agree(schedule):
    codes, faults, shots = (
        "[[4,2,2]] -> [3,1,3]_X",
        Operations(0.004, 0.01, (0.001, 0, 0.002)),
        500_000,
    )
    how = {"operations": faults, "schedule": schedule}
    sampler = qedd.to_stim(codes, 0.03, **how).compile_detector_sampler(seed=1)
    detectors, observables = sampler.sample(shots, separate_observables=True)
    kept = observables[~detectors.any(axis=1)].any(axis=1)
    rows = qedd.evaluate(codes, 0.03, "joint", **how)[1:].to_dicts()
    for count, trials, p in (
        (len(kept), shots, all_pass(rows)),
        (kept.sum(), len(kept), rows[-1]["block_error"]),
    ):
        assert abs(count - trials * p) < 4 * math.sqrt(trials * p * (1 - p)) < count / 20


@pytest.mark.parametrize("model", EXACT_MODELS)
def test_zero_faults_change_nothing(model):
    sequence = "[2,1,2]_X -> [[4,2,2]] -> [[6,4,2]]"
    plain = qedd.evaluate(sequence, 0.02, model)
    assert_frame_equal(
        qedd.evaluate(sequence, 0.02, model, operations=Operations()), plain, check_exact=True
    )
    assert plain["operations_share"].sum() == 0


@pytest.mark.parametrize(
    ("sequence", "model"),
    [("[[5,1,3]]", "pauli"), ("[[30,12,6]]", "pauli"), ("[[4,2,2]] -> [[4,2,2]]", "joint")],
)
def test_rare_faults_keep_their_digits(sequence, model):
    """On perfect pairs the error is the faults that Stim finds undetected, each with p / 15."""
    errors = qedd.to_stim(sequence, 0.0, gate_error=15e-7).detector_error_model().flattened()
    errors = [(e.args_copy()[0], e.targets_copy()) for e in errors if e.type == "error"]
    undetected = round(
        sum(p for p, ts in errors if all(t.is_logical_observable_id() for t in ts)) / 1e-7
    )
    last = qedd.evaluate(sequence, 0.0, model, operations=Operations(gate=15e-16)).row(
        -1, named=True
    )
    assert last["block_error"] == approx(undetected * 1e-16, rel=1e-9)
    assert last["operations_share"] == 1


def test_the_share_is_what_perfect_operations_would_remove():
    sequence, faults = " -> ".join(["dejmps"] * 6), Operations(gate=0.01)
    noisy, perfect = qedd.evaluate(sequence, 0.1, operations=faults), qedd.evaluate(sequence, 0.1)
    assert 0.005 < noisy["block_error"][-1] < 0.02
    np.testing.assert_allclose(
        noisy["operations_share"], 1 - perfect["block_error"] / noisy["block_error"]
    )


@pytest.mark.parametrize("model", EXACT_MODELS)
@pytest.mark.parametrize("faults", [None, Operations(1e-3, 1e-4, 1e-5)])
def test_many_noises_are_each_evaluated_alike(model, faults):
    sequence, errors = "[3,1,3]_X -> bbpssw -> [[4,2,2]] -> [[5,1,3]]", np.linspace(0.001, 0.1, 9)
    how = {"operations": faults, "schedule": "streamed"}
    many = qedd.evaluate_many(sequence, errors, model, **how)
    for i in (0, 8):
        assert_frame_equal(many[i], qedd.evaluate(sequence, errors[i], model, **how)[-1], abs_tol=0)


@pytest.mark.parametrize("model", ["bound", *EXACT_MODELS])
def test_the_named_rounds(model):
    """Bennett et al.'s and Deutsch et al.'s recurrences."""
    fidelities = 1 - qedd.evaluate("bbpssw bbpssw, BBPSSW", 0.3, model)["block_error"][1:]
    assert fidelities.to_list() == approx([0.735294, 0.7732, 0.8119], abs=5e-5)
    fidelities = 1 - qedd.evaluate(["dejmps"] * 4, (0.15, 0.05, 0.1), model)["block_error"][1:]
    assert fidelities.to_list() == approx([0.788, 0.858714, 0.944619, 0.985562], abs=5e-7)
    assert qedd.evaluate("bbpssw", (0.3, 0, 0), model)["block_error"][1] == approx(
        1 - 0.735294, abs=5e-7
    )
    assert (
        str(qedd.CodeSequence("[[4,2,2]] dejmps bbpssw_x")) == "[[4,2,2]] -> dejmps -> bbpssw_ZYX"
    )


def test_bbpssw_on_wide_rows_is_the_mean_of_its_exports():
    sequence, noise = "[3,2,2]_X -> bbpssw", stim_oracle.channel(random.Random(0), (1, 2))
    truths = [stim_oracle.convolve(qedd.to_stim(sequence, noise, seed=seed)) for seed in range(150)]
    kept = np.array([truth.tensor * truth.passing[-1] for truth in truths])
    accept = all_pass(qedd.evaluate(sequence, noise, "joint")[1:].to_dicts())
    gaps = abs(kept.mean(axis=0) - accept * qedd.joint_tensor(sequence, noise))
    assert (gaps < 4 * kept.std(axis=0) / math.sqrt(len(kept))).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Operations(gate=0.99), "fidelity"),
        (lambda: Operations(measure=-1), "not a probability"),
        (lambda: Operations(idle="low"), "idle must be"),
        (lambda: Inputs([]), "from 1"),
        (lambda: Inputs(0.1), "a list"),
        (lambda: Inputs([0.1, 2]), r"Inputs\[1\]"),
        (lambda: Inputs([qedd.Link(0.01)]), r"\.channel"),
        (lambda: qedd.evaluate("dejmps", 0.1, operations=1e-3), "qedd.Operations"),
        (
            lambda: qedd.evaluate("dejmps", 0.1, operations=[Operations()] * 2),
            "each of the 1 levels",
        ),
        (lambda: qedd.evaluate("dejmps", 0.1, "bound", operations=Operations(0.1)), "no circuits"),
        (lambda: qedd.evaluate("dejmps", Inputs([0.1] * 2), "bound"), "no Inputs"),
        (lambda: qedd.evaluate("dejmps", Inputs([0.1] * 3)), "takes 2 pairs"),
        (lambda: qedd.evaluate("", Inputs([0.1])), "no level"),
        (lambda: qedd.evaluate("dejmps", [0.1, 0.2]), "Unequal pairs go in qedd.Inputs"),
        (lambda: qedd.evaluate_circuit("mine.stim", 0.1), "not the name of its file"),
        (lambda: qedd.evaluate_circuit(Path("mine"), 0.1), r"Path\('mine'\)\.read_text"),
        (lambda: qedd.evaluate("[[200,198,2]]", 0.0, operations=Operations(1e-9)), "limit of 128"),
        (lambda: qedd.search(Inputs([0.1] * 2), 5), "alike for all pairs"),
        (lambda: qedd.search(0.1, 5, operations=[Operations()]), "one qedd.Operations"),
        (lambda: qedd.search(0.1, 5, model="bound", operations=Operations(0.1)), "no circuits"),
        (lambda: qedd.to_stim("dejmps", 0.1, gate_error=0.1, operations=Operations()), "not both"),
        (lambda: qedd.to_stim("dejmps", Inputs([0.1])), "one for each pair"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_bound_stays_one_where_rounding_swamps_the_error():
    """An X on any of the 13 pairs passes the check, and a Y or a Z if that is flipped."""
    row = qedd.evaluate("[13,12,2]_X", 1e-15, operations=Operations(measure=3e-3)).row(
        1, named=True
    )
    assert not row["exact"]
    assert 13e-15 / 3 < row["block_error"] < 1.01 * 13e-15 / 3 * (1 + 2 * 0.006 / 0.994)


def test_idling_that_leaves_pure_noise_is_not_taken_for_little():
    row = qedd.evaluate("[[20,4,6]]", 0.01, operations=Operations(idle=(0, 0.25, 0.25))).row(
        1, named=True
    )
    assert row["block_error"] >= row["marginal_error"] > 0.5


@pytest.mark.parametrize("sequence", ["[[4,2,2]] -> [2,1,2]_X", "[3,2,2]_X -> [3,2,2]_X"])
def test_joint_keeps_the_zeros_of_one_kind_of_error(sequence):
    noise, faults = (0, 0, 0.01), Operations(measure=0.01)
    truth = stim_oracle.convolve(qedd.to_stim(sequence, noise, operations=faults))
    last = qedd.evaluate(sequence, noise, "joint", operations=faults).row(-1, named=True)
    assert last["exact"]
    expected = [truth.block_error, *truth.channel[1:]]
    assert [last[name] for name in ("block_error", "px", "py", "pz")] == approx(expected, rel=1e-9)


def test_a_first_level_that_is_only_bounded_passes_on_a_bound():
    faults = [Operations(gate=0.1), None]
    levels = qedd.evaluate("[[19,3,5]] -> [2,1,2]_X", 0.3, "twirled", operations=faults)
    # The rows are pure noise, so each of the three columns passes half the time.
    assert levels["p_fail"][2] >= 7 / 8
