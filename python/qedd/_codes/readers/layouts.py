"""The table of layouts. docs/code-files.md has a line for each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from . import bit_layouts as bits
from . import letter_layouts as letters
from .document import Document, Row


@dataclass(frozen=True)
class Layout:
    name: str
    meaning: str
    # Whether a row is written in this layout's alphabet.
    fits: Callable[[Row], bool]
    read: Callable[[Document], bits.Operators]
    # Whether to try it unasked. Any (X | Z) is also a valid (Z | X), so some need a sign.
    likely: Callable[[Document], bool]


def _bits(
    name: str,
    meaning: str,
    read: Callable[[Document], bits.Operators],
    likely: Callable[[Document], bool],
) -> Layout:
    return Layout(name, meaning, bits.fits, read, likely)


def _sparse(first: int, counts: Callable[[Document], bool]) -> Layout:
    return Layout(
        f"sparse{first}",
        f"sparse Paulis, with qubits from {first}",
        letters.fits_sparse,
        partial(letters.sparse, first=first),
        lambda d: letters.lists_qubits(d) and counts(d),
    )


def _gf4(name: str, meaning: str, *, linear: bool) -> Layout:
    return Layout(
        name,
        f"{meaning}, with 1 = X, w = Z and w^2 = Y",
        letters.fits_gf4,
        partial(letters.gf4, linear=linear),
        partial(letters.may_be_gf4, linear=linear),
    )


def _digits(order: str) -> Layout:
    return Layout(
        order.lower(),
        f"the digits 0 to 3 for {', '.join(order)}",
        letters.fits_digits,
        partial(letters.digits, letters=order),
        lambda d: letters.largest_symbol(d) > 1 and all(r.role == "checks" for r in d.checks),
    )


_ALL = (
    Layout("paulis", "Pauli strings", letters.fits_paulis, letters.paulis, lambda _: True),
    _bits(
        "css",
        "Hx and Hz",
        bits.css,
        lambda d: bool(bits.blocks(d)) and not (d.columns or bits.has_bars(d)),
    ),
    _bits(
        "xz",
        "rows of X bits, then Z bits",
        bits.xz,
        lambda d: not d.columns and ("xz" in d.hints or "zx" not in d.hints),
    ),
    _bits("zx", "rows of Z bits, then X bits", bits.zx, lambda d: "zx" in d.hints),
    _bits(
        "interleaved",
        "rows of bits x1, z1, x2, z2, ...",
        bits.interleaved,
        lambda d: "interleaved" in d.hints and not (d.columns or bits.has_bars(d)),
    ),
    _bits("columns", "bits in named columns", bits.columns, lambda d: bool(d.columns)),
    _bits(
        "parts",
        "the X bits of all checks, then their Z bits",
        bits.parts,
        lambda d: bits.may_be_parts(d) and not bits.has_bars(d),
    ),
    _bits("classical", "a parity-check matrix, as Z checks", bits.classical, lambda _: False),
    _sparse(0, letters.counts_from_zero),
    _sparse(1, letters.counts_from_one),
    _gf4("gf4", "rows over GF(4)", linear=False),
    _gf4("gf4-linear", "generators of a GF(4)-linear code", linear=True),
    _digits("IXYZ"),
    _digits("IXZY"),
)
LAYOUTS = {layout.name: layout for layout in _ALL}
