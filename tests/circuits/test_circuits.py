import hashlib
import math
import random
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import stim

import oracle
import qedd
from qedd import Code
from qedd._circuits.circuits import as_circuit
from qedd._circuits.twirls import random_logicals, twirl_layers
from tolerance import approx

DEGENERATE = Code.from_stabilizers(["ZZII", "IIZZ", "XXXX"])
ODD_Y = Code.from_stabilizers(["YZXI", "ZYIY"])


def check_circuit(code, schedule="batch"):
    circuit = qedd.unencoding_circuit(code, schedule=schedule)
    if schedule == "batch":
        assert circuit.depth <= (code.n - 2 if code.kind == "parity" else 3 * code.n - 2 - code.k)
    live, peak = set(), 0
    for new, layer, measured in zip(
        circuit.arrivals, circuit.layers, circuit.measurements, strict=True
    ):
        live |= set(new)
        assert live >= {q for gate in layer for q in gate.qubits} | set(measured)
        live, peak = live - set(measured), max(peak, len(live))
    assert peak == (code.n if schedule == "batch" else code.peak_memory)
    for layer in circuit.layers:
        qubits = [q for gate in layer for q in gate.qubits]
        assert len(set(qubits)) == len(qubits)
    assert sorted(circuit.check_qubits + circuit.output_qubits) == list(range(code.n))
    tableau = stim.Circuit(f"I {code.n - 1}\n{circuit}").to_tableau()

    def on_outputs(operator):
        image = tableau(stim.PauliString(operator))
        assert all(image[q] in (0, 3) for q in circuit.check_qubits)
        return "".join("IXYZ"[image[q]] for q in circuit.output_qubits)

    assert all(on_outputs(check) == "I" * code.k for check in code.stabilizers)
    for letter, operators in (("X", code.logical_x), ("Z", code.logical_z)):
        for j, operator in enumerate(operators):
            assert on_outputs(operator) == "I" * j + letter + "I" * (code.k - j - 1)


@pytest.mark.parametrize("part", range(4))
def test_every_shipped_code_unencodes_in_time_and_is_silent_without_noise(part):
    for i, name in enumerate(qedd.catalog()["name"][part::4]):
        code = qedd.code(name).orientations()[i % 6]
        schedule = ("batch", "streamed")[i // 6 % 2]
        check_circuit(code)
        check_circuit(code, "streamed")
        # Detector sampling compares with a noiseless run, so it would hide a check that always
        # fails. The raw parities must be zero.
        circuit = qedd.to_stim([code], 0.0, schedule=schedule)
        shots = circuit.compile_sampler(seed=i).sample(8)
        converter = circuit.compile_m2d_converter(skip_reference_sample=True)
        parities = converter.convert(measurements=shots, append_observables=True)
        assert parities.shape == (8, code.n + code.k)
        assert not parities.any()


@pytest.mark.parametrize("seed", range(20))
def test_random_and_designed_codes(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 24)
    k = rng.randint(max(1, n - 7), n - 1)
    drawn = Code.from_stabilizers(oracle.random_checks(rng, n, k))
    for code in (drawn, qedd.design_code(n, k, 0.01, seed, steps=rng.choice([100, 20_000]))):
        check_circuit(code)
        check_circuit(code, "streamed")


@pytest.mark.parametrize("code", [ODD_Y, "[3,1,3]_Y", "[[4,2,2]]_YZX", "[[5,1,3]]_XZY"], ids=str)
def test_bobs_circuit_is_the_complex_conjugate(code):
    alice = qedd.unencoding_circuit(code)
    a, b = (
        stim.Circuit(str(circuit)).to_tableau().to_unitary_matrix(endian="little")
        for circuit in (alice, alice.conjugate())
    )
    assert abs(np.trace(a.T @ b)) == approx(len(a), rel=1e-4)


def test_twirls_are_uniform_and_within_their_depth():
    rng, seen = random.Random(0), Counter()
    for _ in range(3000):
        circuit = as_circuit(twirl_layers(2, rng))
        image = stim.PauliString("XI").after(stim.Circuit(str(circuit)))
        seen[tuple(image[q] for q in circuit.output_qubits)] += 1
    assert len(seen) == 15
    assert all(abs(count - 200) < 4 * math.sqrt(200) for count in seen.values())
    for k in [*range(2, 30), *[2, 3, 4, 5] * 50]:
        circuit = as_circuit(twirl_layers(k, rng))
        assert circuit.depth <= 3 * k - 3
        # The twirled model's bound on a twirl's faults rests on this count.
        assert circuit.gate_count <= 0.75 * k * (k - 1)


def sample(circuit, shots, seed):
    sampler = circuit.compile_detector_sampler(seed=seed)
    detectors, observables = sampler.sample(shots, separate_observables=True)
    return observables[~detectors.any(axis=1)]


def predicted(codes, noise, model):
    """The chance that every attempt in the circuit passes, and the block error if so."""
    rows = qedd.evaluate(codes, noise, model)[1:].to_dicts()
    attempts = [math.prod(row["n"] for row in rows[i + 1 :]) for i in range(len(rows))]
    accept = math.prod((1 - row["p_fail"]) ** n for row, n in zip(rows, attempts, strict=True))
    return accept, rows[-1]["block_error"]


CASES = [
    (["[[4,2,2]]", "[3,2,2]_Y"], (0.02, 0.005, 0.07)),
    (["[3,2,2]_X", "[[5,1,3]]_YZX"], (0.1, 0.03, 0.05)),
    (["[3,2,2]_Z", DEGENERATE], (0.01, 0.01, 0.08)),
    ([ODD_Y, "[2,1,2]_Y", "[2,1,2]_Z"], (0.03, 0.04, 0.01)),
]


@pytest.mark.parametrize(("codes", "noise"), CASES)
def test_stim_agrees_with_joint(codes, noise):
    shots, (accept, block_error) = 2_000_000, predicted(codes, noise, "joint")
    kept = sample(qedd.to_stim(codes, noise), shots, seed=1)

    def agrees(count, trials, p):
        return abs(count - trials * p) <= 4 * math.sqrt(trials * p * (1 - p))

    assert agrees(len(kept), shots, accept)
    assert len(kept) * block_error > 100
    assert agrees(kept.any(axis=1).sum(), len(kept), block_error)
    # Each pair's own channel pins the logical operators and the order of the outputs.
    tensor = qedd.joint_tensor(codes, noise)
    letters = np.array([0, 3, 1, 2])[kept[:, 0::2] + 2 * kept[:, 1::2].astype(int)]
    for pair in range(tensor.ndim):
        for letter, p in enumerate(np.moveaxis(tensor, pair, 0).reshape(4, -1).sum(axis=1)):
            assert agrees((letters[:, pair] == letter).sum(), len(kept), p)


@pytest.mark.parametrize(("codes", "noise"), CASES)
def test_stim_agrees_with_twirled(codes, noise):
    twirls, shots = 300, 10_000
    accept, block_error = predicted(codes, noise, "twirled")
    runs = [sample(qedd.to_stim(codes, noise, twirl=True, seed=s), shots, s) for s in range(twirls)]
    for counts, p in (
        (np.array([len(kept) for kept in runs]), accept),
        (np.array([kept.any(axis=1).sum() for kept in runs]), accept * block_error),
    ):
        error = counts.std(ddof=1) / math.sqrt(twirls)
        assert abs(counts.mean() - shots * p) <= 4 * error < shots * p / 2


def test_gate_noise_and_seeds():
    noisy = qedd.to_stim("[2,1,2]_Z", 0.0, gate_error=0.015)
    # At each node, 8 of the 15 two-qubit errors flip the measured qubit.
    fired = 1 - len(sample(noisy, 200_000, 0)) / 200_000
    assert fired == approx(2 * 0.008 * 0.992, abs=0.0012)
    twirled = [qedd.to_stim("[[4,2,2]] [3,2,2]", 0.1, twirl=True, seed=s) for s in (1, 1, 2)]
    assert twirled[0] == twirled[1] != twirled[2]


def test_a_dense_basis_that_needs_more_layers_says_so():
    rows = ["".join("IXYZ"[a] for a in row) for row in random_logicals(64, random.Random(0))]
    code = Code.from_stabilizers(rows[0:8:2], logical_x=rows[8::2], logical_z=rows[9::2])
    with pytest.warns(qedd.QeddWarning, match="more than the paper's 130"):
        assert qedd.unencoding_circuit(code).depth > 130


def test_a_name_keeps_its_circuits():
    """Users' noisy results rest on these, so synthesis may gain attempts but not change them."""
    names = [
        "[5,1,5]_Y",
        "[[8,6,2]]",
        "[[5,1,3]]",
        "[[8,4,2]]:d",
        "[[12,6,3]]",
        "[[30,12,6]]",
        ODD_Y,
        DEGENERATE,
    ]
    circuits = (
        qedd.unencoding_circuit(n, schedule=s) for n in names for s in ("batch", "streamed")
    )
    text = "".join(circuit.with_measurements() for circuit in circuits)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "b4988c05740509ba"


@pytest.mark.parametrize("name", ["[[4,1,2]]:b", "[[11,5,3]]", "[[20,4,6]]"])
def test_the_command_regenerates_what_is_shipped(name):
    tool = runpy.run_path(str(Path(__file__).parents[2] / "tools/regenerate.py"))
    for path, find in tool["FILES"].values():
        lines = dict(line.split(" ", 1) for line in path.read_text().splitlines())
        assert lines.keys() - {"#"} == tool["codes"]().keys()
        assert lines[name].split() == list(map(str, find(qedd.code(name)._core)))


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
def test_shipped_circuits_let_few_faults_through(schedule):
    """Each output has a last gate, after which 3 of the 15 faults at each node hit it alone."""
    floors = []
    for name in (
        qedd.catalog().filter(kind="quantum").filter(pl.col("d") > 2, pl.col("n") <= 12)["name"]
    ):
        levels = qedd.evaluate(name, 0.0, operations=qedd.Operations(gate=1e-9), schedule=schedule)
        floors.append(levels["error_per_pair"][1] / 1e-9)
    assert 0.4 - 1e-6 < min(floors) < np.median(floors) < 0.6
