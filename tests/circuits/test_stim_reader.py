"""The reader of Alice's circuit against Stim's own grammar and table of gates."""

import pytest
import stim
from polars.testing import assert_frame_equal

import qedd


@pytest.mark.parametrize("lines", ["[M 2]", "[2,1,2]", "(0.01)", "REPEAT 2 {\n(x)}"])
def test_brackets_with_no_instruction_are_refused(lines):
    text = f"CX 0 1\n{lines}\nM 1\n"
    with pytest.raises(ValueError):  # noqa: PT011  Stim's words are its own.
        stim.Circuit(text)
    with pytest.raises(qedd.InputError, match=r"line [23]: cannot read"):
        qedd.evaluate_circuit(text, 0.1)


FAULTS = qedd.Operations(0.01, 0.02, 0.003)


def evaluate(lines):
    text = f"I 0 1 2\nCX 0 1\nTICK\n{lines}\nTICK\nCX 0 2\nM 2"
    return qedd.evaluate_circuit(text, (0.01, 0.02, 0.05), operations=FAULTS)


@pytest.mark.parametrize(
    "lines",
    [
        *("M() 1", "MX( ) 1", "M( 0 ) 1", "M(-0) 1", "M(0e5) 1", "mry(.0) !1", "M 01", "M\t1#x"),
        *("REPEAT 2 { CZ 0 1\n}", "REPEAT 2{\nCZ 0 1\n} H 1", "REPEAT 2 {}", "H"),
        *("REPEAT() 2 { # {\nS 0\n} # }", "REPEAT 2 { REPEAT 3 {\nCZ 0 1\n}}"),
        *("QUBIT_COORDS() 0", "SHIFT_COORDS(1, 2)"),
    ],
)
def test_what_stim_reads_means_the_same_in_stims_own_spelling(lines):
    assert_frame_equal(evaluate(lines), evaluate(str(stim.Circuit(lines).flattened())))


@pytest.mark.parametrize("gate", stim.gate_data().values(), ids=lambda gate: gate.name)
def test_each_name_is_known_and_takes_as_many_qubits_as_in_stim(gate):
    for name in set(gate.aliases) - {"REPEAT", "TICK", "QUBIT_COORDS", "SHIFT_COORDS"}:
        is_check = name in ("M", "MX", "MY", "MZ", "MR", "MRX", "MRY", "MRZ")
        if gate.is_unitary and gate.is_two_qubit_gate:
            with pytest.raises(qedd.InputError, match="two by two"):
                evaluate(f"{name} 1")
        elif is_check or (gate.is_unitary and gate.is_single_qubit_gate):
            assert evaluate(f"{name} 1")["k"][0] == 2 - is_check
        else:
            with pytest.raises(qedd.InputError, match=f"{name} (is noise|cannot be treated)"):
                evaluate(f"{name} 0 1")
