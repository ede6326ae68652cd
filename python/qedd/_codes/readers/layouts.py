"""The table of layouts: for each, its alphabet, its reader, and when it is tried.

docs/code-formats.md has a line for each.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from . import bit_layouts, pauli_layouts
from .document import Document, Row


@dataclass(frozen=True)
class Layout:
    name: str
    meaning: str
    # Yields each operator as a Pauli string, with the row that it came from.
    read: Callable[[Document], bit_layouts.Operators]
    # Whether to try it when the user names no layout. Some layouts need a hint in the file: a valid
    # matrix (X | Z), for one, is always valid as (Z | X) too.
    is_candidate: Callable[[Document], bool]
    # Whether a row is written in this layout's alphabet, which for most layouts is bits.
    fits: Callable[[Row], bool] = bit_layouts.fits


def _sparse(first: int, counts: Callable[[Document], bool]) -> Layout:
    return Layout(
        f"sparse{first}",
        f"sparse Paulis, with qubits from {first}",
        partial(pauli_layouts.sparse, first=first),
        lambda d: pauli_layouts.lists_qubits(d) and counts(d),
        pauli_layouts.fits_sparse,
    )


def _gf4(name: str, meaning: str, *, linear: bool) -> Layout:
    return Layout(
        name,
        f"{meaning}, with 1 = X, w = Z and w^2 = Y",
        partial(pauli_layouts.gf4, linear=linear),
        partial(pauli_layouts.may_be_gf4, linear=linear),
        pauli_layouts.fits_gf4,
    )


def _digits(order: str) -> Layout:
    return Layout(
        order.lower(),
        f"the digits 0 to 3 for {', '.join(order)}",
        partial(pauli_layouts.digits, order=order),
        lambda d: pauli_layouts.largest_symbol(d) > 1 and all(r.role == "checks" for r in d.checks),
        pauli_layouts.fits_digits,
    )


_ALL = (
    Layout(
        "paulis", "Pauli strings", pauli_layouts.paulis, lambda _: True, pauli_layouts.fits_paulis
    ),
    Layout(
        "css",
        "Hx and Hz",
        bit_layouts.css,
        lambda d: bool(bit_layouts.blocks(d)) and not (d.columns or bit_layouts.has_bars(d)),
    ),
    Layout(
        "xz",
        "rows of X bits, then Z bits",
        bit_layouts.xz,
        lambda d: not d.columns and ("xz" in d.hints or "zx" not in d.hints),
    ),
    Layout("zx", "rows of Z bits, then X bits", bit_layouts.zx, lambda d: "zx" in d.hints),
    Layout(
        "interleaved",
        "rows of bits x1, z1, x2, z2, ...",
        bit_layouts.interleaved,
        lambda d: "interleaved" in d.hints and not (d.columns or bit_layouts.has_bars(d)),
    ),
    Layout("columns", "bits in named columns", bit_layouts.columns, lambda d: bool(d.columns)),
    Layout(
        "parts",
        "the X bits of all checks, then their Z bits",
        bit_layouts.parts,
        lambda d: bit_layouts.may_be_parts(d) and not bit_layouts.has_bars(d),
    ),
    Layout(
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
