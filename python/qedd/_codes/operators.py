"""Converts the operators that Python programs hold into the Pauli strings that the core takes.

An operator can be a string, a Stim or Qiskit object, or a row of a binary matrix. In a row
(X | Z) on n qubits, qubit i has an X if bit i is set, a Z if bit n + i is, and a Y if both are.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from .. import _core
from .._support import arguments
from ..errors import InputError
from . import other_packages

# A sparse matrix may declare any size. A code has at most 24 independent checks, so this is ample.
MAX_ROWS = 10_000
_HEADING = re.compile(r"([xz])[_ ]?(\d{1,9})", re.I)


def from_bits(bits: Sequence[int]) -> str:
    """The Pauli string of a row (X | Z)."""
    n = len(bits) // 2
    return "".join("IXZY"[int(x) + 2 * int(z)] for x, z in zip(bits[:n], bits[n:], strict=True))


def of_one_pauli(pauli: str, bits: Sequence[int]) -> str:
    return "".join(pauli if bit else "I" for bit in bits)


def column_order(names: Sequence[object]) -> list[int] | None:
    """The columns that make (X | Z), if the names are an x and a z for each qubit: x1, z1, ..."""
    found = [(m[1].lower(), int(m[2])) for name in names if (m := _HEADING.fullmatch(str(name)))]
    qubits = sorted({qubit for _, qubit in found})
    if not found or len(found) < len(names):
        return None
    if sorted(found) != [(part, qubit) for part in "xz" for qubit in qubits]:
        return None
    return sorted(range(len(found)), key=found.__getitem__)


def require_size(name: str, rows: int, columns: int) -> None:
    """Refuses a sparse matrix before it is filled in."""
    if rows > MAX_ROWS or columns > 2 * _core.MAX_LENGTH:
        raise InputError(
            f"{name} has {rows} rows and {columns} columns, "
            f"but the limits are {MAX_ROWS} rows and {_core.MAX_LENGTH} qubits"
        )


def strings(**groups: Any) -> list[list[str]]:
    """Each named group of operators as Pauli strings.

    A Stim string ends at the last qubit that it acts on, so it is padded to the longest of all.
    """
    for name, rows in groups.items():
        if other_packages.is_qldpc_code(rows):
            groups[name] = other_packages.qldpc_checks(name, rows, quantum=True)
        elif other_packages.is_qiskit_pauli(rows):
            groups[name] = [rows] if rows.x.ndim == 1 else iter(rows)
    read = [
        [(_string(f"row {i} of {name}", row), _is_stim(row)) for i, row in _rows(name, rows)]
        for name, rows in groups.items()
    ]
    n = max((len(re.findall("[^-+\u2212\\s]", s)) for group in read for s, _ in group), default=0)
    # Stim prints a sign before the n Paulis.
    return [[s.ljust(n + 1, "_") if pad else s for s, pad in group] for group in read]


def css_strings(name: str, pauli: str, matrix: Any) -> list[str]:
    """The rows of Hx or Hz, as products of `pauli` alone."""
    if other_packages.is_qldpc_code(matrix):
        matrix = other_packages.qldpc_checks(name, matrix, quantum=False)
    return [
        of_one_pauli(pauli, _bits(f"row {i} of {name}", row, "a row of 0 and 1"))
        for i, row in _rows(name, matrix, "a binary matrix")
    ]


def _is_stim(row: object) -> bool:
    return type(row).__name__ == "PauliString"


def _rows(
    name: str, rows: Any, wanted: str = "a list of Pauli strings or a binary matrix"
) -> Iterable[tuple[int, Any]]:
    other_packages.require_binary(name, rows)
    if hasattr(rows, "toarray") and len(rows.shape) == 2:
        require_size(name, *rows.shape)
        rows = rows.toarray()
    elif hasattr(rows, "columns") and hasattr(rows, "to_numpy"):
        # A data frame iterates over its columns.
        order, rows = column_order(list(rows.columns)), rows.to_numpy()
        rows = rows[:, 0] if rows.shape[1] == 1 else rows[:, order or slice(None)]
    if hasattr(rows, "tolist"):
        rows = rows.tolist()
    if isinstance(rows, str):
        rows = rows.replace(",", " ").split()
    if not isinstance(rows, Iterable):
        raise InputError(f"{name} must be {wanted}, not {arguments.shown(rows)}")
    return enumerate(arguments.listed(name, rows, MAX_ROWS), 1)


def _bits(name: str, row: Any, wanted: str) -> Sequence[int]:
    bits = row.tolist() if hasattr(row, "tolist") else row
    if not isinstance(bits, list | tuple) or any(bit not in (0, 1) for bit in bits):
        raise InputError(f"{name} must be {wanted}, not {arguments.shown(row)}")
    return [int(bit == 1) for bit in bits]


def _string(name: str, row: Any) -> str:
    if isinstance(row, str):
        return arguments.text(name, row)
    if _is_stim(row):
        if row.sign.imag:
            raise InputError(f"{name} ({row}) has an imaginary sign, but a check is Hermitian")
        return str(row)
    if other_packages.is_qiskit_pauli(row) and row.x.ndim == 1:
        return from_bits(other_packages.qiskit_bits(name, row))
    bits = _bits(name, row, "a Pauli string or a row of 0 and 1")
    if len(bits) % 2:
        raise InputError(
            f"{name} has {len(bits)} bits, but needs n X bits and then n Z bits: "
            "for Hx and Hz, use Code.from_css"
        )
    return from_bits(bits)
