"""Whole two-node circuits, with their own noise, detectors and observables."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
import stim

import qedd
import stim_oracle
from qedd import InputError, Inputs, Operations
from qedd.cli import circuit_files
from tolerance import approx

ROUND = "H 0 2\nCX 0 1 2 3\nDEPOLARIZE1(0.08) 1 3\nCX 0 2 1 3\nM 2 3\n"
CHECK = "DETECTOR rec[-1] rec[-2]\n"
OUTPUT = "MPP X0*X1 Z0*Z1\nOBSERVABLE_INCLUDE(0) rec[-2]\nOBSERVABLE_INCLUDE(1) rec[-1]\n"


def result(circuit, **how):
    return qedd.evaluate_stim(circuit, **how).row(0, named=True)


def test_one_round_with_both_nodes():
    row = result(ROUND + CHECK + OUTPUT)
    assert (row["block_error"], row["p_fail"]) == approx((0.057742, 0.100978), rel=1e-5)
    assert row["pair_errors"] == [row["worst_pair_error"]] == [row["block_error"]]
    assert row["exact"]


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize(
    "faults", [None, Operations(2e-3, 1e-2, (1e-4, 0, 3e-3))], ids=["perfect", "faulty"]
)
@pytest.mark.parametrize(
    ("sequence", "noise"),
    [
        ("dejmps -> dejmps -> dejmps", 0.1),
        ("[[8,3,3]]_XZY", (0.01, 0.002, 0.03)),
        ("[3,1,3]_X -> [2,1,2]_Y -> [[6,4,2]]", (0.02, 0, 0.05)),
        ("[[4,2,2]] -> [[4,2,2]]_YZX", (0.001, 0.02, 0.003)),
        ("[3,1,3]_Z -> [[4,2,2]]", Inputs([0.01, (0.05, 0, 0.01), (0, 0.02, 0)])),
    ],
)
def test_exports_agree_with_the_joint_model(sequence, noise, faults, schedule):
    how = {"operations": faults, "schedule": schedule}
    levels = qedd.evaluate(sequence, noise, "joint", **how)[1:]
    row = result(qedd.to_stim(sequence, noise, **how))
    # The export holds every attempt that feeds one attempt at the top, and all must pass.
    attempts = [math.prod(levels["n"][i + 1 :]) for i in range(len(levels))]
    accept = math.prod((1 - p) ** n for p, n in zip(levels["p_fail"], attempts, strict=True))
    assert levels["exact"].all()
    assert row["exact"]
    assert (row["p_accept"], row["p_fail"]) == approx((accept, 1 - accept), rel=1e-9)
    assert row["block_error"] == approx(levels["block_error"][-1], rel=1e-9)
    tensor = qedd.joint_tensor(sequence, noise, **how)
    wrong = [np.moveaxis(tensor, j, 0)[1:].sum() for j in range(tensor.ndim)]
    assert row["pair_errors"] == approx(wrong, rel=1e-9)


@pytest.mark.parametrize(
    ("sequence", "error", "faults"),
    [("[[5,1,3]] -> [[5,1,3]]", 1e-3, None), ("[[6,4,2]]", 1e-9, Operations(1e-16, 1e-15, 1e-17))],
)
def test_tiny_errors_keep_their_digits(sequence, error, faults):
    level = qedd.evaluate(sequence, error, "joint", operations=faults).row(-1, named=True)
    row = result(qedd.to_stim(sequence, error, operations=faults))
    assert level["exact"]
    assert 0 < row["block_error"] < 1e-14
    assert row["block_error"] == approx(level["block_error"], rel=1e-9)


PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def pauli(letters, qubits):
    on = dict(zip(qubits, letters, strict=True))
    return functools.reduce(np.kron, [PAULIS[on.get(qubit, "I")] for qubit in range(4)])


def mixed(rho, qubits, chances):
    errors = [(p, pauli(letters, qubits)) for letters, p in chances.items()]
    return (1 - sum(chances.values())) * rho + sum(p * e @ rho @ e for p, e in errors)


@pytest.mark.parametrize("seed", range(3))
def test_unequal_nodes_and_biased_gates_against_a_density_matrix(seed):
    """These channels have cases that exclude one another, which Stim's own model approximates."""
    rng = random.Random(seed)
    one, two = list("XYZ"), ["".join(p) for p in itertools.product("IXYZ", repeat=2)][1:]
    link, alice, bob = ({p: rng.random() ** 3 / 16 for p in own} for own in (one, two, two))
    flips, erasure = (0.02, 0.11), {"I": 0.03, "X": 0.05, "Y": 0.01, "Z": 0.02}

    def numbers(chances):
        return ",".join(map(repr, chances.values()))

    text = f"""
        H 0 2
        CX 0 1 2 3
        PAULI_CHANNEL_1({numbers(link)}) 1 3
        E(0.2) X0 Z3
        ELSE_CORRELATED_ERROR(0.3) Y1
        ELSE_CORRELATED_ERROR(0.1) X2*X1
        CX 0 2 1 3
        PAULI_CHANNEL_2({numbers(alice)}) 0 2
        PAULI_CHANNEL_2({numbers(bob)}) 1 3
        HERALDED_PAULI_CHANNEL_1({numbers(erasure)}) 0
        HERALDED_ERASE(0.07) 1
        DETECTOR rec[-1]
        M({flips[0]}) 2
        M({flips[1]}) 3
    """
    bell = np.array([1, 0, 0, 1]) / math.sqrt(2)
    rho = np.outer(np.kron(bell, bell), np.kron(bell, bell))
    rho = mixed(mixed(rho, [1], link), [3], link)
    rho = mixed(rho, range(4), {"XIIZ": 0.2, "IYII": 0.8 * 0.3, "IXXI": 0.8 * 0.7 * 0.1})
    for qubits in ([0, 2], [1, 3]):
        cx = sum(
            sign * pauli(p, qubits) for p, sign in [("II", 1), ("ZI", 1), ("IX", 1), ("ZX", -1)]
        )
        rho = cx @ rho @ cx / 4
    # The herald on qubit 0 is ignored, and the one on qubit 1 rejects the shot.
    rho = 0.93 * mixed(mixed(mixed(rho, [0, 2], alice), [1, 3], bob), [0], erasure)
    rho = mixed(mixed(rho, [2], {"X": flips[0]}), [3], {"X": flips[1]})
    agree, xx, zz = ((np.eye(16) + pauli(p, range(4))) / 2 for p in ("IIZZ", "XXII", "ZZII"))
    accept, *right = (np.trace(agree @ p @ rho).real for p in (np.eye(16), xx, zz, xx @ zz))
    row = result(text + CHECK + OUTPUT)
    assert row["p_fail"] == approx(1 - accept, rel=1e-11)
    errors = [*row["observable_errors"], row["block_error"]]
    assert errors == approx([1 - p / accept for p in right], rel=1e-11)


def random_circuit(rng):
    """Random Cliffords with noise, undone again, so that every measurement is deterministic."""
    gates = [g for g in stim.gate_data().values() if g.is_unitary and "SPP" not in g.name]
    circuit = stim.Circuit()
    for basis in rng.sample("XYZ", 3):
        scramble, root = stim.Circuit(), stim.Circuit("SPP X0*Y2 Z1*X2*Z3")
        for gate in rng.sample(gates, 12):
            scramble.append(gate.name, rng.sample(range(4), 1 + gate.is_two_qubit_gate))
        circuit.append(f"R{basis}", range(3))
        for step in root + scramble + scramble.inverse() + stim.Circuit("SPP Z1*X2*Z3 X0*Y2"):
            circuit.append(step)
            noise = rng.choice(["X_ERROR", "Y_ERROR", "Z_ERROR", "DEPOLARIZE1", "DEPOLARIZE2"])
            circuit.append(noise, rng.sample(range(4), 2), rng.random() / 50)
        feedback = rng.choice(["CX rec[-1] 1", "CY rec[-1] 1", "CZ 1 rec[-1]", "XCZ 1 rec[-1]"])
        circuit += stim.Circuit(f"""
            MR{basis}(0.01) !0
            {feedback}
            YCZ 2 rec[-1] 2 sweep[0]
            M{basis}{basis}(0.02) 1 2
            MPP(0.03) {basis}0*{basis}1*Z3
            MPAD(0.04) 1
            M{basis} 2
            DETECTOR rec[-4] rec[-2]
            DETECTOR rec[-3]
            OBSERVABLE_INCLUDE({rng.randrange(2)}) rec[-1] rec[-5]
        """)
    return circuit + stim.Circuit(
        "M 3\nOBSERVABLE_INCLUDE(0) rec[-1]\nOBSERVABLE_INCLUDE(1) rec[-1]"
    )


@pytest.mark.parametrize("seed", range(20))
def test_every_kind_of_instruction_against_stims_error_model(seed):
    circuit = random_circuit(random.Random(seed))
    truth, row = stim_oracle.convolve(circuit), result(circuit)
    assert row["p_accept"] == approx(truth.passing[-1], rel=1e-10)
    assert row["block_error"] == approx(truth.block_error, rel=1e-10)
    flipped = [truth.tensor[[2, 3]].sum(), truth.tensor[[1, 2]].sum()]
    assert row["observable_errors"] == approx(flipped, rel=1e-10)
    assert row["worst_pair_error"] is None


def test_long_pumping_is_narrow_though_one_error_fires_every_later_detector():
    pump = (
        "R 2 3\nH 2\nCX 2 3\nDEPOLARIZE1(0.01) 3\nCX 0 2 1 3\nDEPOLARIZE2(0.001) 0 2 1 3\nM 2 3\n"
    )
    row = result(f"H 0\nCX 0 1\nDEPOLARIZE1(0.01) 1\nREPEAT 200 {{\n{pump}{CHECK}}}\n{OUTPUT}")
    half = qedd.evaluate_circuit("REPEAT 200 {\nCX 0 1\nM 1\n}", 0.01, operations=Operations(0.001))
    assert (row["p_fail"], row["block_error"]) == approx(
        half.select("p_fail", "block_error").row(0), rel=1e-9
    )


def test_output_pairs_are_found_or_given():
    decoded = ROUND + CHECK + "CX 0 1\nH 0\nM 0 1\nOBSERVABLE_INCLUDE(0) rec[-2]\n"
    decoded += "OBSERVABLE_INCLUDE(2) rec[-1]"
    row = result(decoded)
    assert (row["pair_errors"], row["observable_errors"][1]) == (None, None)
    assert result(decoded, pairs=[(0, 2)])["pair_errors"] == approx([0.057742], rel=1e-5)
    for pairs, message in [([0, 2], "two observables of each"), ([(0, 1)], "observable 1")]:
        with pytest.raises(InputError, match=message):
            result(decoded, pairs=pairs)
    # XX of one pair and ZZ of the next, on the same qubits, are no pair.
    two = "MXX 0 1\nOBSERVABLE_INCLUDE(0) rec[-1]\nR 0 1\nMZZ 0 1\nOBSERVABLE_INCLUDE(1) rec[-1]"
    assert result(ROUND + CHECK + two)["pair_errors"] is None


def test_an_underflow_is_a_bound_and_a_zero_is_exact():
    text = "X_ERROR(1e-200) 0 1\nM 0 1\n" + CHECK + "OBSERVABLE_INCLUDE(0) rec[-1]"
    assert qedd.evaluate_stim(text).select("block_error", "exact").row(0) == (1e-250, False)
    quiet = qedd.evaluate_stim(text.replace("1e-200", "0"))
    assert quiet.select("p_fail", "block_error", "exact").row(0) == (0, 0, True)


def wide(qubits, rounds):
    """Each qubit is an observable, and has correlated errors with every other."""
    pairs = " ".join(f"{a} {b}" for a, b in itertools.combinations(range(qubits), 2))
    mix = " ".join(f"{q} {(q + 1) % qubits}" for q in range(qubits))
    observed = "".join(f"M {q}\nOBSERVABLE_INCLUDE({q}) rec[-1]\n" for q in range(qubits))
    return f"REPEAT {rounds} {{\nDEPOLARIZE2(0.001) {pairs}\nCX {mix}\n}}\n{observed}DETECTOR"


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (ROUND, "lacks detectors and observables"),
        (ROUND + CHECK, "lacks observables"),
        (ROUND + OUTPUT, "lacks detectors:"),
        (ROUND + "DETECTOR rec[-1]\n" + OUTPUT, "detector 0 is not deterministic"),
        (ROUND + CHECK + "M 0\nOBSERVABLE_INCLUDE(3) rec[-1]", "observable 3 is not deterministic"),
        (ROUND + "DETECTOR rec[-3]\n" + OUTPUT, r"rec\[-3\] looks back past"),
        (ROUND + CHECK + "CX 0 rec[-1]\n" + OUTPUT, "CX cannot use a qubit to flip"),
        (ROUND + "X_ERROR(1) 4\nM 4\nDETECTOR rec[-1]\n" + OUTPUT, "accepts nothing"),
        (ROUND + CHECK + "MPP X5*Z5\n" + OUTPUT, "MPP X5.Z5 is not Hermitian"),
        (ROUND + "T 0", "line 6: Stim cannot read.*'T'"),
        ("H[ 0", "line 1: Stim cannot read"),
        ("H \u00e9", "line 1: Stim cannot read"),
        ("REPEAT 2 {\nH 0", "Stim cannot read"),
        ("REPEAT 1 {\n" * 101 + "}\n" * 101, "limit of 100"),
        ("REPEAT 999999999999 {\nH 0\n}", "limit of 200,000"),
        ("M 0\nREPEAT 5000 {\nDETECTOR rec[-1]\n}", "5,000 detectors, above the limit"),
        ("M 0\nOBSERVABLE_INCLUDE(64) rec[-1]", "65 observables, above the limit"),
        (wide(25, 1), "too wide.* 25 detectors and observables .* limit of 24"),
        (wide(24, 20), "too long.*above the limit"),
        ("mine.stim", "not the name of its file"),
        (qedd.code("[[4,2,2]]"), "to_stim"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals(circuit, message):
    with pytest.raises(InputError, match=message):
        qedd.evaluate_stim(circuit)


def test_ctrl_c_stops_a_long_sum(python):
    script = """
import os, signal, sys, threading, time, qedd
from qedd import _core
summing = _core.sum_error_model
def interrupted(*arguments):
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    return summing(*arguments)
_core.sum_error_model = interrupted
try:
    qedd.evaluate_stim(sys.argv[1])
except KeyboardInterrupt:
    print("stopped", time.process_time() < 10)
"""
    assert python(script, wide(22, 12)).split() == ["stopped", "True"]


def test_a_file_is_whole_if_it_has_detectors(tmp_path):
    path = tmp_path / "round.stim"
    path.write_bytes((ROUND + CHECK.lower() + OUTPUT).replace("\n", "\r").encode("utf-16"))
    text = circuit_files.read(str(path))
    assert circuit_files.has_own_noise(text)
    assert not circuit_files.has_own_noise("CX 0 1 # then\n# DETECTOR rec[-1]\nM 1")
    assert circuit_files.evaluate_whole(str(path), text)["p_fail"][0] == approx(0.100978, rel=1e-5)
    with pytest.raises(InputError, match=r"round\.stim: the circuit lacks observables"):
        circuit_files.evaluate_whole(str(path), ROUND + CHECK)


BELL_PAIR = "H 0\nCX 0 1\n{noise}\nMPP X0*X1 Z0*Z1\nDETECTOR rec[-1]\n"


def test_an_error_that_underflows_is_not_called_an_exact_zero():
    # Only two errors together pass the check, with a chance of about 2e-400.
    text = BELL_PAIR.format(noise="PAULI_CHANNEL_1(1e-200,1e-200,0) 0 1")
    row = qedd.evaluate_stim(f"{text}OBSERVABLE_INCLUDE(0) rec[-2]").row(0, named=True)
    assert (row["block_error"] > 0, row["exact"]) == (True, False)


def test_depolarizing_near_one_keeps_the_digits_of_no_error():
    p = 1 - 2.0**-34
    text = BELL_PAIR.format(noise=f"DEPOLARIZE1({p!r}) 0")
    text += "DETECTOR rec[-2]\nM(0.1) 2\nOBSERVABLE_INCLUDE(0) rec[-1]"
    assert qedd.evaluate_stim(text)["p_accept"][0] == approx(2.0**-34, rel=1e-12)
