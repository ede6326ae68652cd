"""The layouts whose rows are bits.

In `xz`, `zx`, `interleaved` and `columns`, a row has the 2n bits of one check. In `css` and `parts`
the rows form two blocks with n columns each. In `classical` each row is a Z check.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from ..._support.parsing import ParseError
from ..operators import from_bits, of_one_pauli
from . import cells
from .document import CHECKS, HALVES, Document, Row

Operators = Iterator[tuple[Row, str]]


def fits(row: Row) -> bool:
    return row.symbols is not None and max(row.symbols, default=2) < 2


def symbols(row: Row) -> list[int]:
    """The symbols of a row. An empty cell is refused, except between the X and the Z bits."""
    found = row.symbols or []
    # Anywhere else an empty cell could stand for a zero, and dropping it would shift the row.
    gap = r"[,;]\s*[,;]" if "|" in row.text else r"[,;]\s*[,;]|\t\t"
    first, *others = re.split(gap, cells.unwrapped(row.text).strip(",; \t"))
    if others[1:] or (others and 2 * len(cells.symbols(cells.words(first)) or []) != len(found)):
        raise ParseError(
            "this row has an empty cell: write 0 there, or remove the column", row.place
        )
    return found


def _sizes_between_bars(row: Row) -> list[int]:
    """The number of bits in each part of a row that bars divide, as in [1 1 0|0 0 1].

    A Markdown table has a bar between all cells, so such a row counts as one part.
    """
    parts = cells.unwrapped(row.text).strip(" |,;").split("|")
    sizes = [len(cells.symbols(cells.words(part)) or []) for part in parts]
    return sizes if max(sizes) > 1 or len(sizes) == 2 else [len(sizes)]


def has_bars(document: Document) -> bool:
    return any(len(_sizes_between_bars(row)) > 1 for row in document.checks)


def is_marked(document: Document) -> bool:
    """Whether the file shows that each row has both X bits and Z bits."""
    return bool(document.columns or document.hints & {"xz", "zx"}) or has_bars(document)


def _symplectic(document: Document, ordered: Callable[[list[int]], list[int]]) -> Operators:
    for row in document.rows:
        bits, sizes = symbols(row), _sizes_between_bars(row)
        if len(sizes) > 2 or sizes[0] != sizes[-1] or len(bits) % 2:
            raise ParseError(
                f"this row has {' | '.join(map(str, sizes))} bits, "
                "but needs n X bits and then n Z bits",
                row.place,
            )
        yield row, from_bits(ordered(bits))


def xz(document: Document) -> Operators:
    return _symplectic(document, lambda bits: bits)


def zx(document: Document) -> Operators:
    return _symplectic(document, lambda bits: bits[len(bits) // 2 :] + bits[: len(bits) // 2])


def interleaved(document: Document) -> Operators:
    return _symplectic(document, lambda bits: bits[::2] + bits[1::2])


def columns(document: Document) -> Operators:
    if (order := document.columns) is None:
        raise ParseError("there is no header such as x1,z1,x2,z2")
    for row in document.rows:
        if len(bits := symbols(row)) != len(order):
            raise ParseError(f"this row has {len(bits)} bits under {len(order)} names", row.place)
        yield row, from_bits([bits[column] for column in order])


def blocks(document: Document) -> tuple[list[Row], list[Row]] | None:
    """The rows of Hx and of Hz: by their titles, or else on either side of the one gap."""
    rows = document.checks
    if any(row.role in HALVES for row in rows):
        return [row for row in rows if row.role == "x"], [row for row in rows if row.role == "z"]
    gaps = [row.gap for row in rows[1:]]
    # In a double-spaced file, only a wider gap counts.
    usual = min(gaps) if len(gaps) > 1 else 0
    boundaries = [i for i, gap in enumerate(gaps, 1) if gap > usual]
    return (rows[: boundaries[0]], rows[boundaries[0] :]) if len(boundaries) == 1 else None


def _halves(document: Document) -> tuple[list[Row], list[Row]]:
    if (found := blocks(document)) is None:
        raise ParseError("Hx and Hz need a title each, or one blank line between them")
    for half, rows in zip(HALVES, found, strict=True):
        if not rows:
            raise missing_half_error("z" if half == "x" else "x")
    if len(found[0]) + len(found[1]) < len(document.checks):
        untitled = next(row for row in document.rows if row.role == "checks")
        raise ParseError("is this row in Hx or in Hz? Put it under a title", untitled.place)
    return found


def missing_half_error(half: str) -> ParseError:
    other = "z" if half == "x" else "x"
    return ParseError(
        f"this is H{half}, half of a CSS code: give H{other} too, as read_code([hx, hz]) or on "
        "the command line as hx+hz. If it is a whole code, give its layout"
    )


def _logicals(document: Document) -> Operators:
    for row in document.rows:
        if row.role not in CHECKS:
            yield row, of_one_pauli(row.role[-1].upper(), symbols(row))


def css(document: Document) -> Operators:
    for pauli, rows in zip("XZ", _halves(document), strict=True):
        yield from ((row, of_one_pauli(pauli, symbols(row))) for row in rows)
    yield from _logicals(document)


def parts(document: Document) -> Operators:
    xs, zs = _halves(document)
    if len(xs) != len(zs) or any(len(symbols(a)) != len(symbols(b)) for a, b in pairwise(xs + zs)):
        raise ParseError("the X part and the Z part must have one shape")
    yield from ((x, from_bits(symbols(x) + symbols(z))) for x, z in zip(xs, zs, strict=True))
    yield from xz(Document("", [row for row in document.rows if row.role not in CHECKS]))


def may_be_parts(document: Document) -> bool:
    """Whether two blocks may be the X bits and the Z bits of the same checks.

    A row of zeros suggests so, since it would be a useless check in Hx or Hz.
    """
    found = blocks(document)
    if found is None or len(found[0]) != len(found[1]):
        return False
    return "parts" in document.hints or not all(any(row.symbols or []) for row in document.checks)


def classical(document: Document) -> Operators:
    yield from ((row, of_one_pauli("Z", symbols(row))) for row in document.checks)
    yield from _logicals(document)
