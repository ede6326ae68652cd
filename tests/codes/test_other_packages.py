"""Codes from qldpc and Qiskit. qldpc is not installed, so classes with its attributes stand in."""

import numpy as np
import pytest
from qiskit.quantum_info import Pauli, PauliList

import qedd
from qedd import Code, InputError

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]


def over_field(rows, order):
    """As an array of the galois package, whose class knows the order of its field."""
    return np.array(rows).view(type("FieldArray", (np.ndarray,), {"order": order}))


def symplectic(*strings):
    return [[int(pauli in part) for part in ("XY", "ZY") for pauli in row] for row in strings]


class ClassicalCode:
    def __init__(self, rows, order=2):
        self._matrix = over_field(rows, order)

    matrix = property(lambda self: self._matrix)
    field = property(lambda self: type(self._matrix))

    def __len__(self):
        return self.matrix.shape[1]


class QuditCode(ClassicalCode):
    is_subsystem_code = False

    def __len__(self):
        return self.matrix.shape[1] // 2

    def get_logical_ops(self):
        return over_field(symplectic("IIXX", "IZIZ"), 2)


LOPSIDED = symplectic("XXXX", "ZZII", "IIZZ")


def test_a_qldpc_code_keeps_its_checks_and_its_logical_operators():
    given = QuditCode(LOPSIDED)
    code = qedd.code(given)
    assert code.stabilizers == ["XXXX", "ZZII", "IIZZ"]
    assert (code.logical_x, code.logical_z) == (["IIXX"], ["IZIZ"])
    assert Code.from_stabilizers(given) == code
    assert qedd.CodeSequence(["[2,1,2]_X", given])[1] == code
    assert Code.from_stabilizers(given, logical_x=["IZIZ"], logical_z=["IIXX"]).logical_x == [
        "IZIZ"
    ]


def test_classical_codes_are_the_halves_of_a_css_code():
    hamming = ClassicalCode(HAMMING)
    assert Code.from_css(hamming, hamming) == Code.from_css(HAMMING, HAMMING)


def test_what_is_no_code_on_qubits_is_refused():
    subsystem = QuditCode(LOPSIDED)
    subsystem.is_subsystem_code = True
    for given, message in [
        (subsystem, "no subsystem codes"),
        (QuditCode(LOPSIDED, order=3), "qudits of dimension 3"),
        (over_field([[1, 1, 1, 1]], 4), r"over GF\(4\)"),
        (ClassicalCode([[1, 1, 1, 1]]), "classical code.*from_css"),
        (QuditCode(symplectic("X" * 200)), "200 qubits are more than the limit"),
    ]:
        with pytest.raises(InputError, match=message):
            Code.from_stabilizers(given)
    with pytest.raises(InputError, match="hx is a whole quantum code"):
        Code.from_css(QuditCode(LOPSIDED), [])


def test_qiskits_qubits_keep_their_numbers():
    checks = PauliList(["-IYZ", "ZXX"])
    # Qiskit itself says that the first check has its Z on qubit 0.
    assert checks[0][0] == Pauli("Z")
    for code in qedd.code(checks), Code.from_stabilizers(list(checks)), *qedd.CodeSequence(checks):
        assert code.stabilizers == ["ZYI", "XXZ"]
    pair = Code.from_stabilizers(Pauli("ZZ"), logical_x=Pauli("XX"), logical_z=PauliList(["IZ"]))
    assert pair.logical_z == ["ZI"]


def test_a_qiskit_check_must_be_hermitian():
    with pytest.raises(InputError, match=r"row 2 of stabilizers \(-iYY\) has an imaginary sign"):
        qedd.code(PauliList(["YY", "-iYY"]))
