"""The table of layouts: for each, its alphabet, its reader, and when it is tried.

docs/code-files.md has a line for each.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from . import bit_layouts as bit_layouts
from . import pauli_layouts as pauli_layouts
from .document import Document, Row


@dataclass(frozen=True)
class Layout:
    name: str
    meaning: str
    # Whether a row is written in this layout's alphabet.
    fits: Callable[[Row], bool]
    # Yields each operator as a Pauli string, with the row that it came from.
    read: Callable[[Document], bit_layouts.Operators]
    # Whether to try it when the user names no layout. Some layouts need a hint in the file: a valid
    # matrix (X | Z), for one, is always valid as (Z | X) too.
    is_candidate: Callable[[Document], bool]


def _bits(
    name: str,
    meaning: str,
    read: Callable[[Document], bit_layouts.Operators],
    is_candidate: Callable[[Document], bool],
) -> Layout:
    return Layout(name, meaning, bit_layouts.fits, read, is_candidate)


def _sparse(first: int, counts: Callable[[Document], bool]) -> Layout:
    return Layout(
        f"sparse{first}",
        f"sparse Paulis, with qubits from {first}",
        pauli_layouts.fits_sparse,
        partial(pauli_layouts.sparse, first=first),
        lambda d: pauli_layouts.lists_qubits(d) and counts(d),
    )


def _gf4(name: str, meaning: str, *, linear: bool) -> Layout:
    return Layout(
        name,
        f"{meaning}, with 1 = X, w = Z and w^2 = Y",
        pauli_layouts.fits_gf4,
        partial(pauli_layouts.gf4, linear=linear),
        partial(pauli_layouts.may_be_gf4, linear=linear),
    )


def _digits(order: str) -> Layout:
    return Layout(
        order.lower(),
        f"the digits 0 to 3 for {', '.join(order)}",
        pauli_layouts.fits_digits,
        partial(pauli_layouts.digits, order=order),
        lambda d: pauli_layouts.largest_symbol(d) > 1 and all(r.role == "checks" for r in d.checks),
    )


_ALL = (
    Layout(
        "paulis", "Pauli strings", pauli_layouts.fits_paulis, pauli_layouts.paulis, lambda _: True
    ),
    _bits(
        "css",
        "Hx and Hz",
        bit_layouts.css,
        lambda d: bool(bit_layouts.blocks(d)) and not (d.columns or bit_layouts.has_bars(d)),
    ),
    _bits(
        "xz",
        "rows of X bits, then Z bits",
        bit_layouts.xz,
        lambda d: not d.columns and ("xz" in d.hints or "zx" not in d.hints),
    ),
    _bits("zx", "rows of Z bits, then X bits", bit_layouts.zx, lambda d: "zx" in d.hints),
    _bits(
        "interleaved",
        "rows of bits x1, z1, x2, z2, ...",
        bit_layouts.interleaved,
        lambda d: "interleaved" in d.hints and not (d.columns or bit_layouts.has_bars(d)),
    ),
    _bits("columns", "bits in named columns", bit_layouts.columns, lambda d: bool(d.columns)),
    _bits(
        "parts",
        "the X bits of all checks, then their Z bits",
        bit_layouts.parts,
        lambda d: bit_layouts.may_be_parts(d) and not bit_layouts.has_bars(d),
    ),
    _bits(
        "classical", "a parity-check matrix, as Z checks", bit_layouts.classical, lambda _: False
    ),
    _sparse(0, pauli_layouts.counts_from_zero),
    _sparse(1, pauli_layouts.counts_from_one),
    _gf4("gf4", "rows over GF(4)", linear=False),
    _gf4("gf4-linear", "generators of a GF(4)-linear code", linear=True),
    _digits("IXYZ"),
    _digits("IXZY"),
)
LAYOUTS = {layout.name: layout for layout in _ALL}
