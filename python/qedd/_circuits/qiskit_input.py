"""Alice's circuit from Qiskit or OpenQASM, translated to Stim's format.

Qiskit does all the parsing. Each of its standard one- and two-qubit gates is matched to Stim's by
its action on Paulis. A two-qubit gate stays one two-qubit gate, so it takes its noise once.
"""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError, import_extra

# Translating takes tens of microseconds an operation, so this is some seconds.
MAX_OPERATIONS = 200_000

# The header is optional in OpenQASM 3. No line of Stim starts in any of these ways.
_QASM = re.compile(r'^[^\S\n]*(?:(?i:OPENQASM)\s|include\s*"|qreg\s|qubit[\s\[])', re.MULTILINE)
_QASM_2 = re.compile(r'^[^\S\n]*(?:OPENQASM\s+2|include\s*"qelib1)', re.MULTILINE)
# Up to Paulis, these are all the one-qubit Cliffords. Any two-qubit Clifford is one of these four
# with a one-qubit Clifford on each qubit before it and after it.
_ONE_QUBIT = ("I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX")
_TWO_QUBIT = ("II", "CX", "CXSWAP", "SWAP")

# Stim's gates by name, each with the positions of its targets among those of Qiskit's gate.
Gates = list[tuple[str, tuple[int, ...]]]


def is_qasm(text: str) -> bool:
    return bool(_QASM.search(re.sub("\r\n?", "\n", text)))


def is_qiskit_circuit(circuit: object) -> bool:
    """Tells without importing Qiskit, which is optional."""
    return any(
        kind.__name__ == "QuantumCircuit" and kind.__module__.startswith("qiskit")
        for kind in type(circuit).__mro__
    )


def stim_text(circuit: Any) -> str:
    """`circuit` is a `QuantumCircuit` or OpenQASM text. Qubits keep Qiskit's numbers."""
    try:
        if isinstance(circuit, str):
            circuit = _load(circuit)
        translation = _Translation()
        translation.add(circuit, range(circuit.num_qubits), "")
    except RecursionError:
        raise InputError("the circuit's gates or expressions are nested too deeply") from None
    return "\n".join(translation.lines)


def _load(text: str) -> Any:
    # Text that was pasted from a page may have unusual spaces, which Qiskit does not take.
    text = re.sub(r"[^\S\n]", " ", re.sub("\r\n?", "\n", text))
    if _QASM_2.search(text):
        qasm2 = import_extra("qiskit.qasm2", "qiskit")
        # Qiskit's exporter uses gates such as sx and swap without defining them.
        loads = functools.partial(qasm2.loads, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    else:
        import_extra("qiskit_qasm3_import", "qiskit")
        loads = import_extra("qiskit.qasm3", "qiskit").loads
    try:
        return loads(text)
    except RecursionError:
        raise
    except Exception as error:  # The parsers behind Qiskit share no base class of errors.
        raise InputError(f"Qiskit cannot read the OpenQASM: {_cause(error)}") from None


def _cause(error: BaseException) -> str:
    """The OpenQASM 3 parser leaves its message empty, and keeps the token in a chained error."""
    for argument in getattr(error.__cause__, "args", ()):
        if token := getattr(argument, "offendingToken", None):
            return f"line {token.line} has a syntax error at {token.text[:40]!r}"
    message = " ".join(str(getattr(error, "message", error)).split())[:200] or "a syntax error"
    return re.sub(r"^(?:<input>:|L)?(\d+)[,:]C?\d+: ", r"line \1: ", message)


class _Translation:
    def __init__(self) -> None:
        library = import_extra("qiskit.circuit.library", "qiskit")
        self.standard = {*library.get_standard_gate_name_mapping(), "unitary", "clifford"}
        self.lines: list[str] = []
        self.operations = 0
        # The qubits that have been used since they were last measured.
        self.live: set[int] = set()

    def add(self, circuit: Any, qubits: Sequence[int], inside: str) -> None:
        """Appends `circuit`, acting on `qubits`. `inside` names its gate, for messages."""
        for item in circuit.data:
            self.operations += 1
            if self.operations > MAX_OPERATIONS:
                raise InputError(f"the circuit is above the limit of {MAX_OPERATIONS:,} operations")
            targets = [qubits[circuit.find_bit(qubit).index] for qubit in item.qubits]
            self._add_operation(item.operation, targets, inside)

    def _add_operation(self, operation: Any, qubits: list[int], inside: str) -> None:
        name = operation.name
        which = f"{name} on qubit{'s' * (len(qubits) > 1)} {', '.join(map(str, qubits))}{inside}"
        if name == "for_loop":
            indices, _, body = operation.params
            if indices:
                self.lines.append(f"REPEAT {len(indices)} {{")
                self.add(body, qubits, inside)
                self.lines.append("}")
        elif hasattr(operation, "blocks") or getattr(operation, "condition", None) is not None:
            if name != "box":
                raise InputError(
                    f"{which} is classical control, which cannot be treated. Take it out: every "
                    "measurement is a check, and a failed check starts the circuit again"
                )
            self.add(operation.blocks[0], qubits, inside)
        elif name == "barrier":
            self.lines.append("TICK")
        elif name == "measure":
            self.lines.append(f"M {qubits[0]}")
            self.live.discard(qubits[0])
        elif name == "reset":
            # Before a qubit's first use or after its measurement, this only frees it for a pair.
            if qubits[0] in self.live:
                raise InputError(f"{which} would discard a pair that was not measured")
        elif name == "delay":
            raise InputError(f"{which} has a duration: write each layer of waiting as a barrier")
        elif name in self.standard and qubits:
            self.live.update(qubits)
            for gate, positions in _stim_gates(operation, which):
                self.lines.append(" ".join([gate, *(str(qubits[i]) for i in positions)]))
        elif getattr(operation, "definition", None) is not None:
            self.add(operation.definition, qubits, inside or f", inside {name},")
        elif qubits:
            raise InputError(f"{which} has no definition in terms of Clifford gates")


def _stim_gates(operation: Any, which: str) -> Gates:
    if operation.name == "id":
        return [("I", (0,))]
    if getattr(operation, "is_parameterized", bool)():
        raise InputError(f"{which} has a parameter with no value: use assign_parameters first")
    info = import_extra("qiskit.quantum_info", "qiskit")
    errors = import_extra("qiskit.exceptions", "qiskit")
    try:
        clifford = operation
        if not isinstance(clifford, info.Clifford):
            clifford = info.Clifford.from_operator(info.Operator(operation))
    except errors.QiskitError:
        angles = [f"{p:.6g}" for p in operation.params if isinstance(p, float | int)]
        with_angles = f" with the angle{'s' * (len(angles) > 1)} {', '.join(angles)}" * bool(angles)
        raise InputError(
            f"{which} is not a Clifford gate{with_angles}. Only Clifford gates keep Pauli errors "
            "as Pauli errors, which an exact result needs"
        ) from None
    if operation.num_qubits > 2:
        raise InputError(f"{which} must be written with one- and two-qubit gates")
    return _decompositions(operation.num_qubits)[clifford.symplectic_matrix.tobytes()]


@functools.cache
def _decompositions(qubits: int) -> dict[bytes, Gates]:
    """Stim's gates for each Clifford on one qubit or two, by the bytes of its symplectic matrix."""
    import numpy as np

    stim = import_extra("stim", "qiskit")
    if qubits == 1:
        # X stands for the identity here, since I would say that a pair is loaded on purpose.
        options: list[Gates] = [[("X" if name == "I" else name, (0,))] for name in _ONE_QUBIT]
    else:
        layers: list[Gates] = [
            [(name, (i,)) for i, name in enumerate(names) if name != "I"]
            for names in itertools.product(_ONE_QUBIT, repeat=2)
        ]
        options = [
            [*before, (name, (0, 1)), *after]
            for name, before, after in itertools.product(_TWO_QUBIT, layers, layers)
        ]
    table: dict[bytes, Gates] = {}
    for gates in sorted(options, key=len):
        tableau = stim.Tableau(qubits)
        for name, positions in gates:
            # Stim 1.14 has no II.
            if name != "II":
                tableau.append(stim.Tableau.from_named_gate(name), positions)
        x_to_x, x_to_z, z_to_x, z_to_z, *_ = tableau.to_numpy()
        matrix = np.vstack([np.hstack([x_to_x, x_to_z]), np.hstack([z_to_x, z_to_z])])
        table.setdefault(matrix.tobytes(), gates)
    return table
