"""Chooses the layout in which a document is read.

Unless the user names one, every candidate layout is tried on all the rows. A reading is dropped if
its checks do not commute, or if it contradicts the parameters that the file states. If exactly one
code remains it is taken. Otherwise the error lists the readings, or why each failed.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..._support import arguments
from ..._support.parsing import ParseError
from ...errors import InputError, warn
from ..codes import Code
from . import bit_layouts, pauli_layouts
from .assembly import assemble, contradiction, paulis_in
from .css_files import half_in_name
from .document import HALVES, Document
from .layouts import LAYOUTS, Layout

# The layouts in which each row has both the X bits and the Z bits of one check.
_SYMPLECTIC = ("xz", "zx", "interleaved", "columns")
_GF4 = ("gf4", "gf4-linear")


@dataclass(frozen=True)
class Reading:
    """A code, with the layout in which the file gives it."""

    code: Code
    layout: Layout

    def __str__(self) -> str:
        code, layout = self.code, self.layout
        return f'layout="{layout.name}" ({layout.meaning}) gives [[{code.n},{code.k},{code.d}]]'


def choose(document: Document, layout: str | None) -> Reading:
    """The one code in `document`, in the named `layout` or else in whichever gives a code."""
    asked = None if layout is None else LAYOUTS[arguments.choice("layout", layout, [*LAYOUTS])]
    unused = [row for row in document.rows if row.role == "unused"]
    document = replace(document, rows=[row for row in document.rows if row.role != "unused"])
    if not document.checks:
        raise InputError(
            f"{document.source} has no checks: give one a line, as XZZXI or as "
            "[1 0 0 1 0|0 1 1 0 0], or under the keys stabilizers, or hx and hz"
        )
    try:
        for row in document.rows:
            if row.role == "gauge":
                raise ParseError(
                    "qedd has no subsystem codes: fix the gauge with checks", row.place
                )
        _require_alphabet(document, [asked] if asked else [*LAYOUTS.values()])
        reading = _read(document, asked, guessing=False) if asked else _guess(document)
    except ParseError as failure:
        raise failure.within(document.source) from None
    if unused:
        warn(
            f"{document.source}, {unused[0].place}: not used, as neither checks nor logical X or Z"
        )
    if conflict := contradiction(document, reading.code, incidental=True):
        warn(str(conflict.within(document.source)))
    elif not asked and _may_be_a_classical_matrix(document, reading):
        warn(
            f"{document.source}: {reading}. If the rows are Hx and Hz, give each a title; "
            "if this is meant, give the layout"
        )
    return reading


def _require_alphabet(document: Document, layouts: list[Layout]) -> None:
    """Refuses a document if no layout has the alphabet of all its rows.

    The error names the first row that fails the layout which most rows fit.
    """
    if any(all(map(layout.fits, document.rows)) for layout in layouts):
        return
    fewest = min(([row for row in document.rows if not one.fits(row)] for one in layouts), key=len)
    wanted = "a check has only I (or _), X, Y and Z, or only 0 and 1"
    raise ParseError(
        f"cannot read {arguments.shown(fewest[0].text)}"
        + (f": {wanted}" if layouts[1:] else f" as {layouts[0].meaning}")
        + ". If this is a title or a note, start it with #",
        fewest[0].place,
    )


def _read(document: Document, layout: Layout, *, guessing: bool) -> Reading:
    operators = list(layout.read(document))
    if guessing and layout.name in _SYMPLECTIC and not bit_layouts.has_bars(document):
        # Under a title such as "X checks", a row (X | Z) must have no Z bits.
        for row, string in operators:
            if row.role in HALVES and string.strip("I" + row.role.upper()):
                raise ParseError(f"{string[:70]} is not a check of H{row.role}", row.place)
    code = assemble(operators)
    if failure := contradiction(document, code, incidental=False):
        raise failure
    return Reading(code, layout)


def _guess(document: Document) -> Reading:
    fitting = [layout for layout in LAYOUTS.values() if all(map(layout.fits, document.rows))]
    tried = [layout for layout in fitting if layout.is_candidate(document)]
    if pauli_layouts.is_titled_gf4(document):
        tried = [layout for layout in tried if layout.name in _GF4]
    elif "other field" in document.hints and any(one.name in (*_GF4, "ixyz") for one in tried):
        raise ParseError("a title gives these rows a field other than GF(2) or GF(4)")
    readings, failures = [], {}
    for layout in tried:
        try:
            readings.append(_read(document, layout, guessing=True))
        except ParseError as failure:
            failures[layout.name] = failure
    if document.half and _is_half(document, readings):
        raise bit_layouts.missing_half_error(document.half)
    if not readings:
        raise _failure(document, failures)
    # The same group under two layouts is one code, and the first layout gives its checks.
    distinct = {reading.code: reading for reading in reversed(_plausible(document, readings))}
    if len(distinct) > 1:
        options = "; ".join(map(str, reversed(distinct.values())))
        raise ParseError(f"this could be {len(distinct)} codes, so say which: {options}")
    return distinct.popitem()[1]


def _is_half(document: Document, readings: list[Reading]) -> bool:
    """Whether a file that is named as Hx or Hz holds only that half of a CSS code.

    The name is believed unless the content shows checks of the other type.
    """
    if {row.role for row in document.rows} >= set(HALVES):
        return False
    explicit = document.half == half_in_name(Path(document.source).name)
    one_pauli = any(paulis_in(r.code) == {str(document.half).upper()} for r in readings)
    if all(map(bit_layouts.fits, document.checks)) and not bit_layouts.is_marked(document):
        return explicit or not one_pauli
    return explicit and one_pauli and not any("logical" in row.role for row in document.rows)


def _plausible(document: Document, readings: list[Reading]) -> list[Reading]:
    """The readings that the file gives no reason to drop. At least one is kept."""
    readings = [
        r for r in readings if not contradiction(document, r.code, incidental=True)
    ] or readings
    # Digits that give one code under both orders of the Paulis need no third reading.
    digits = [reading for reading in readings if reading.layout.name in ("ixyz", "ixzy")]
    if len({reading.code for reading in digits}) == 1:
        return digits
    symplectic = [reading for reading in readings if reading.layout.name in _SYMPLECTIC]
    stacked = [reading for reading in readings if reading.layout.name in ("css", "parts")]
    if not (symplectic and stacked):
        return readings
    # Rows (X | Z) often have a gap after the X checks. As Hx and Hz, they then act on separate
    # qubits, or at least miss some error on one qubit.
    xs, zs = (
        {i for row in rows for i, bit in enumerate(row.symbols or []) if bit}
        for rows in bit_layouts.blocks(document) or ([], [])
    )
    weaker = max(r.code.d for r in stacked) == 1 < min(r.code.d for r in symplectic)
    return symplectic if weaker or not xs & zs else readings


def _may_be_a_classical_matrix(document: Document, reading: Reading) -> bool:
    """A bare parity-check matrix is often valid as (X | Z), but mostly with distance 1."""
    if (
        reading.layout.name not in _SYMPLECTIC
        or reading.code.d > 1
        or bit_layouts.is_marked(document)
    ):
        return False
    stated = any("k" in statement.values for statement in document.statements)
    return not stated and paulis_in(reading.code) not in ({"X"}, {"Z"})


def _failure(document: Document, failures: dict[str, ParseError]) -> ParseError:
    """The most useful error for a document that no layout reads, given the error of each."""
    if not failures:
        return ParseError("no layout fits these rows: name one", document.rows[0].place)
    if any(row.role in HALVES for row in document.rows) and "css" in failures:
        failures = {"css": failures["css"]}
    first, *others = failures.values()
    place, message = first.place, str(first)
    if "ixyz" in failures:
        place = next(row.place for row in document.rows if not bit_layouts.fits(row))
        message = f"cannot read this row as bits, and with digits for Paulis, {message}"
    elif [*failures] == ["gf4-linear"] and "commute" in message:
        message += ". If this code contains its Hermitian dual, give the generators of that dual"
    elif any(str(other) != message for other in others) and failures.keys() & {"css", *_SYMPLECTIC}:
        reasons = (str(failure.within(f"as {name}")) for name, failure in failures.items())
        place, message = "", f"no layout gives a code; {'; '.join(reasons)}"
    if all(map(bit_layouts.fits, document.rows)) and not (
        bit_layouts.is_marked(document) or pauli_layouts.is_titled_gf4(document)
    ):
        # One mistyped bit could make these layouts valid, so they are suggested and never chosen.
        stacked = bit_layouts.blocks(document)
        for name in ("parts",) if stacked else ("interleaved", "classical"):
            with suppress(ParseError):
                message += f". If it is meant, {_read(document, LAYOUTS[name], guessing=False)}"
    return ParseError(message, place)
