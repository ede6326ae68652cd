"""Alice's circuit from Qiskit and OpenQASM."""

import math

import pytest
import stim
from polars.testing import assert_frame_equal

import qedd
from qedd import InputError, Inputs, Operations, QeddWarning
from tolerance import approx

qiskit = pytest.importorskip("qiskit")
info = pytest.importorskip("qiskit.quantum_info")

QASM_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[1];\n'
QASM_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[1] c;\n'
DEJMPS = "rx(pi/2) q[0];\nrx(pi/2) q[1];\ncx q[0],q[1];\nmeasure q[1] -> c[0];\n"
BIASED = (0.01, 0.03, 0.07)
FAULTS = Operations(0.01, 0.02, (0.001, 0, 0.004))


@pytest.mark.parametrize(
    "header", [QASM_2, QASM_3, "// Alice\n" + QASM_2, QASM_3.partition("\n")[2]], ids=range(4)
)
def test_a_round_of_dejmps(header):
    row = qedd.evaluate_circuit(header + DEJMPS, 0.08)
    assert row.select("block_error", "p_fail").row(0) == approx((0.057742, 0.100978), rel=1e-5)
    columns = ["px", "py", "pz", "p_fail"]
    expected = qedd.evaluate_circuit("SQRT_X 0 1\nCX 0 1\nM 1", BIASED).select(columns)
    assert_frame_equal(qedd.evaluate_circuit(header + DEJMPS, BIASED).select(columns), expected)


def some_gates():
    library = qiskit.circuit.library
    named = library.get_standard_gate_name_mapping()
    yield from (named[name] for name in ["h", "sdg", "sx", "y", "cy", "cz", "ecr", "dcx", "iswap"])
    yield from (library.RZXGate(math.pi / 2), library.UGate(math.pi / 2, 0, math.pi / 2))
    yield from (library.UnitaryGate(info.random_clifford(2, seed).to_matrix()) for seed in range(9))


@pytest.mark.parametrize("gate", list(some_gates()), ids=lambda gate: gate.name)
def test_a_gate_acts_as_its_matrix(gate):
    circuit = qiskit.QuantumCircuit(3, 1)
    circuit.append(gate, range(gate.num_qubits))
    circuit.cx([0, 1], [2, 2])
    circuit.measure(2, 0)
    own = stim.Tableau.from_unitary_matrix(gate.to_matrix(), endian="little").to_circuit()
    # Stim's decomposition may have several two-qubit gates, so the gates are perfect here.
    text = f"I 0 1 2\n{own}\nCX 0 2 1 2\nM 2"
    pairs = Inputs([BIASED, (0.05, 0.002, 0.02), 0.01])
    loaded = qiskit.QuantumCircuit(3, 1)
    loaded.id(range(3))
    row = qedd.evaluate_circuit(loaded.compose(circuit), pairs)
    assert_frame_equal(row, qedd.evaluate_circuit(text, pairs), rel_tol=1e-12, abs_tol=0)


def test_barriers_resets_loops_and_own_gates():
    body = "check q[0], q[1];\nbarrier q;\nmeasure q[1] -> c[0];\nreset q[1];\nbarrier q;\n"
    own = "gate check a, b { h a; cz a, b; iswap2 a, b; }\n"
    own = "gate iswap2 a, b { cx a, b; cx b, a; }\n" + own
    text = "REPEAT 2 {\nH 0\nCZ 0 1\nCX 0 1 1 0\nTICK\nM 1\nTICK\n}"
    expected = qedd.evaluate_circuit(text, BIASED, operations=FAULTS)
    for qasm in (QASM_2 + own + body * 2, QASM_3 + own + f"for int i in [0:1] {{ {body} }}"):
        row = qedd.evaluate_circuit(qasm, BIASED, operations=FAULTS)
        assert_frame_equal(row, expected, rel_tol=1e-12, abs_tol=0)


def test_a_standard_two_qubit_gate_takes_its_noise_once():
    qasm = QASM_2 + "swap q[0], q[1];\ncx q[0], q[1];\nmeasure q[1] -> c[0];"
    row = qedd.evaluate_circuit(qasm, BIASED, operations=Operations(0.01))
    expected = qedd.evaluate_circuit("SWAP 0 1\nCX 0 1\nM 1", BIASED, operations=Operations(0.01))
    assert_frame_equal(row, expected)


@pytest.mark.parametrize(
    ("qasm", "message"),
    [
        (QASM_2 + "t q[1];", "^t on qubit 1 is not a Clifford gate"),
        (QASM_2 + "rx(1.5) q[0];", "^rx on qubit 0 is not a Clifford gate with the angle 1.5"),
        (QASM_3 + "ccx q[0], q[1], q[2];", "^ccx on qubits 0, 1, 2 is not a Clifford"),
        (QASM_2 + "gate mine a { tdg a; }\nmine q[2];", "^tdg on qubit 2, inside mine, is not"),
        (QASM_2 + "opaque mine a;\nmine q[0];", "^mine on qubit 0 has no definition"),
        (QASM_2 + DEJMPS + "if (c == 1) x q[0];", "on qubit 0 is classical control"),
        (QASM_3 + DEJMPS + "while (c[0]) { x q[0]; }", "is classical control"),
        (QASM_3 + "input float a;\nrx(a) q[0];", "parameter with no value"),
        (QASM_2 + "h q[0];\nreset q[0];", "^reset on qubit 0 would discard"),
        (QASM_3 + "delay[10ns] q[0];", "^delay on qubit 0 has a duration"),
        (QASM_2 + "h q[0]\nh q[1];", "cannot read the OpenQASM: line 6"),
        (QASM_3 + "h q[0]\nh q[1];", "cannot read the OpenQASM: line 6"),
        (QASM_3 + "nothing q[0];", "cannot read the OpenQASM: line 5"),
        (QASM_2.replace("[3]", "[13]") + "h q;", "^qubit 12 would make more than the limit"),
        ("mine.qasm", "not the name of its file"),
    ],
    ids=lambda value: value[-24:],
)
def test_refusals(qasm, message):
    with pytest.raises(InputError, match=message):
        qedd.evaluate_circuit(qasm, 0.1)


def test_warnings_speak_of_the_circuit_that_was_given():
    with pytest.warns(QeddWarning, match="^qubit 1 takes a fresh pair.*with an id gate$"):
        qedd.evaluate_circuit(QASM_2 + DEJMPS + "x q[1];", 0.1)
    both = qiskit.QuantumCircuit(4, 2)
    both.h([0, 2])
    both.cx([0, 2, 0, 1], [1, 3, 2, 3])
    both.measure([2, 3], [0, 1])
    with pytest.warns(QeddWarning, match="prepares its own Bell pairs"):
        qedd.evaluate_circuit(both, 0.1)
