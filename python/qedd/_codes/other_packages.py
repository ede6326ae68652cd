"""Codes and Pauli operators from qldpc and Qiskit, as rows of bits.

The objects are recognised by their attributes, so neither package is ever imported.
"""

from collections.abc import Sized
from typing import Any, TypeGuard

from .. import _core
from ..errors import InputError


def is_qldpc_code(value: object) -> bool:
    """Whether this is one of qldpc's codes, quantum or classical."""
    return hasattr(type(value), "matrix") and hasattr(type(value), "field")


def is_quantum_code(value: object) -> bool:
    """Whether this is one of qldpc's quantum codes, whose matrix has rows (X | Z)."""
    return is_qldpc_code(value) and hasattr(value, "get_logical_ops")


def is_qiskit_pauli(value: object) -> bool:
    """Whether this is a Qiskit `Pauli` or `PauliList`."""
    return all(hasattr(type(value), name) for name in ("x", "z", "phase"))


def is_code(value: object) -> TypeGuard[Sized]:
    """Whether this object stands for one whole code."""
    return is_qldpc_code(value) or is_qiskit_pauli(value)


def qldpc_checks(name: str, code: Any, *, quantum: bool) -> Any:
    """The check matrix of a code, which must be `quantum` or else classical."""
    if is_quantum_code(code) and not quantum:
        raise InputError(f"{name} is a whole quantum code: give it to qedd.code")
    if quantum and not is_quantum_code(code):
        raise InputError(
            f"{name} is a classical code: say which Pauli its checks are, as in "
            "Code.from_css(hx=code, hz=code) or Code.from_css(hx=[], hz=code)"
        )
    if len(code) > _core.MAX_LENGTH:
        raise InputError(f"{len(code)} qubits are more than the limit of {_core.MAX_LENGTH}")
    if quantum and code.is_subsystem_code:
        raise InputError("qedd has no subsystem codes: fix the gauge with checks")
    if quantum and code.field.order != 2:
        raise InputError(f"{name} is a code on qudits of dimension {code.field.order}, not qubits")
    require_binary(name, code.matrix)
    return code.matrix


def qldpc_logicals(code: Any) -> tuple[Any, Any]:
    """The logical X and Z operators of a quantum code, as rows (X | Z)."""
    rows = code.get_logical_ops().reshape(-1, 2 * len(code)).tolist()
    return rows[: len(rows) // 2], rows[len(rows) // 2 :]


def require_binary(name: str, matrix: object) -> None:
    """Refuses an array of the galois package over a larger field, whose 0 and 1 are not bits."""
    order = getattr(type(matrix), "order", 2)
    if isinstance(order, int) and order != 2:
        advice = '. Save it as text, and give read_code layout="gf4-linear"' if order == 4 else ""
        raise InputError(f"{name} is over GF({order}), but checks on qubits are over GF(2){advice}")


def qiskit_bits(name: str, pauli: Any) -> list[bool]:
    """The row (X | Z) of a `Pauli`. Qiskit's qubit 0 is first here, but last in its labels."""
    # The operator is (-i)^phase times a product of I, X, Y and Z.
    if pauli.phase % 2:
        raise InputError(f"{name} ({pauli}) has an imaginary sign, but a check is Hermitian")
    return [*pauli.x.tolist(), *pauli.z.tolist()]
