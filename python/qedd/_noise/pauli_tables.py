"""Reads a table of the means of two-qubit Pauli operators, with or without standard errors.

Each row has a label such as XX, its mean, and perhaps its standard error. A header may put those
columns in any order, among others. A table with the labels along its top is transposed first.
"""

import re
from typing import NamedTuple

from .._support import arguments, numerals
from .._support.parsing import ParseError
from ..errors import InputError, warn
from .state_lines import COUNTS, Line, Row, cells_of

# XX, -YY, <ZZ>, X1X2, X_A X_B, or two Paulis with a product sign between them.
_LABEL = re.compile(
    r"([+-]?)[<\u27e8]?([ixyz])(?:_?[01a])?[ *\u2297]*([ixyz])(?:_?[12b])?[>\u27e9]?"
)
_MEAN = re.compile(
    r"mean|exp(?:ectation\w*|val)?|(?:expect\w*|mean)?val(?:ue)?|av(?:g|erage)|corr\w*|ev"
)
_STANDARD_ERROR = re.compile(
    r"(?:std?|standard|stat)?(?:err(?:or)?|unc(?:ertainty)?)(?:bar)?|sem?|1?sigma|\u03c3"
)
# Columns of counts, and the outcomes by which counts are listed: polarisations or bits.
_COUNT_NAME = re.compile(r".*(?:count|coincidence).*|outcome|bitstring|[nc]?[01]{2}")
_PROJECTION = re.compile(r"[hvdarl]{2}|[01]{2}")
_WITH_ERROR = re.compile(r"(.+?)(?:\u00b1|\+/?-)(.+)")
_DECIMAL = re.compile(r"[+-]?0?[.,][0-9]")
_CONCISE = re.compile(r"([+-]?[0-9]*[.,]([0-9]+))\(([0-9]{1,9})\)")
# A correction for readout errors can put a mean a little beyond 1.
_LARGEST_MEAN = 1.1
_BAD_ROW = "a row has two Paulis and their mean, as in XX,0.96. If this is a note, start it with #"


class Expectation(NamedTuple):
    place: str
    mean: float
    standard_error: float | None


class _Columns(NamedTuple):
    """Where a row's numbers are, counted from its label, and whether they are percentages."""

    mean: int = 1
    standard_error: int | None = 2
    percent: bool = False


def read_table(lines: list[Line], source: str) -> dict[str, Expectation] | None:
    """The expectation for each label such as "XZ", or None if the lines hold no such table."""
    rows = _transposed_if_wide([row for line in lines for row in _rows_of(line)])
    _refuse_counted_outcomes(rows)
    first = next((i for i, row in enumerate(rows) if _is_entry(row)), None)
    if first is None:
        return None
    above = rows[first - 1] if first else None
    # Above the first entry, a row with a decimal number is an entry with a mistyped label.
    if above and len(above.cells) == len(rows[first].cells) and _DECIMAL.match(above.cells[-1]):
        raise ParseError(_BAD_ROW, above.place)
    columns = _columns(above, rows[first], source)
    table: dict[str, Expectation] = {}
    for row in rows[first:]:
        if not _is_entry(row):
            # A note or a repeated header is harmless, but a mistyped label would lose a mean.
            if _label_column(row) is not None or any(map(_is_number, row.cells[1:3])):
                raise ParseError(_BAD_ROW, row.place)
            continue
        label, expectation = _entry(row, columns)
        if label in table:
            raise ParseError(f"{label} is also on {table[label].place}: give it once", row.place)
        table[label] = expectation
    if (identity := table.pop("II", None)) and abs(identity.mean - 1) > 0.01:
        raise ParseError(f"the mean of II is 1, not {identity.mean:g}", identity.place)
    return table


def _rows_of(line: Line) -> list[Row]:
    """The row on a line. A dictionary, as JSON or Python writes it, can have several."""
    text = re.sub(r"\s*(\u00b1|\+/?-)\s*", r"\1", line.text.lower())
    text = re.sub(r"(?<=[0-9]) %", "%", text)
    # A column's name of two words stays one cell where spaces part the cells.
    text = re.sub(r"\b(standard|std\.?|expectation) (?=err|dev|val)", r"\1_", text)
    if re.search(r"[\"']\s*:", text):
        items = re.split(r",(?=\s*[\"'])", re.sub(r"np\.float\d+|[\[\]{}()]", "", text))
        return [Row(line.place, cells_of(re.sub("[:,]", ";", item))) for item in items]
    # The sign in "XX = 0.96" or "XX: 0.96" parts two cells.
    if (named := re.match(r"([^:=]+)[:=](.*)", text)) and _LABEL.fullmatch(named[1].strip()):
        return [Row(line.place, [named[1].strip(), *cells_of(named[2].replace("\u00b1", " "))])]
    return [Row(line.place, _with_joined_label(cells_of(text)))]


def _with_joined_label(cells: list[str]) -> list[str]:
    """Alice's and Bob's Paulis may have a column each. An empty cell keeps the others in place."""
    if len(cells) > 2 and {cells[0], cells[1]} <= set("ixyz"):
        return ["", cells[0] + cells[1], *cells[2:]]
    return cells


def _transposed_if_wide(rows: list[Row]) -> list[Row]:
    for i, row in enumerate(rows):
        labels = [cell for cell in row.cells if _LABEL.fullmatch(cell)]
        if len(labels) < 3:
            continue
        below = rows[i + 1 :]
        names = [other.cells[0] if len(other.cells) > len(labels) else "" for other in below]
        # Without names, a second row could as well be a second measurement.
        if not below or (len(below) > 1 and not all(names)):
            raise ParseError(
                "under these labels, give one row of means, or rows named mean and std_err",
                row.place,
            )
        for other in below:
            if row.cells[-len(labels) :] != labels or len(other.cells) - len(labels) not in (0, 1):
                raise ParseError(f"give one number under each of {len(labels)} labels", other.place)
        columns = zip(labels, *(other.cells[-len(labels) :] for other in below), strict=True)
        header = [Row(row.place, ["label", *names])] if below[1:] else []
        return header + [Row(below[0].place, list(column)) for column in columns]
    return rows


def _refuse_counted_outcomes(rows: list[Row]) -> None:
    counted = [
        row
        for row in rows
        if len(row.cells) in (2, 3)
        and (_PROJECTION.fullmatch(row.cells[0]) or _PROJECTION.fullmatch("".join(row.cells[:2])))
        and re.fullmatch(r"[1-9][0-9]+", row.cells[-1])
    ]
    if len(counted) > 1:
        raise ParseError(COUNTS, counted[0].place)


def _label_column(row: Row) -> int | None:
    return next((i for i, cell in enumerate(row.cells) if _LABEL.fullmatch(cell)), None)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[.,]?[0-9][0-9.,e+\-/\u00b1()%]*", cell))


def _is_entry(row: Row) -> bool:
    """Whether a row has a label and then a number. A title may mention XX among other words."""
    at = _label_column(row)
    if at is None or at > 2:
        return False
    others = row.cells[at + 1 :] or row.cells[:at]
    return any(map(_is_number, others[:2]))


def _columns(header: Row | None, first: Row, source: str) -> _Columns:
    """Finds the columns by the names in the row above the first entry, if that is a header."""
    at = _label_column(first) or 0
    titles = header.cells if header else []
    # pandas gives its index no name, and a line loses its leading empty cells.
    titles = [""] * (len(first.cells) - len(titles)) + titles
    names = [re.sub(r"\(.*\)|\[.*\]|percent|[\W_]", "", title) for title in titles]
    means = [i for i, name in enumerate(names) if i != at and _MEAN.fullmatch(name)]
    mean = means[0] if means else at + 1
    errors = [i for i, name in enumerate(names) if i != mean and _STANDARD_ERROR.fullmatch(name)]
    if header and not means and any(map(_COUNT_NAME.fullmatch, names)):
        raise ParseError(COUNTS, header.place)
    if header and (means[1:] or errors[1:]):
        raise ParseError("keep one column of means, and one of standard errors", header.place)
    is_header = bool(header and len(header.cells) == len(first.cells))
    if not (means or errors or is_header):
        if sum(map(_is_number, first.cells[at + 1 :])) > 2:
            whole = all(cell.isdigit() for cell in first.cells[at + 1 :])
            advice = "name the columns in a header, such as observable,mean,std_err"
            raise ParseError(COUNTS if whole else advice, first.place)
        return _Columns()
    unused = [i for i, cell in enumerate(first.cells) if i > at and i != mean and _is_number(cell)]
    # With no column named as the mean, a second column of numbers could as well be the data.
    if not means and errors and set(unused) - set(errors):
        raise ParseError(
            "several columns could hold the means: name the right one mean",
            (header or first).place,
        )
    if unused and not (errors and errors[0] < len(first.cells)):
        if not means:
            raise ParseError("name the columns mean and std_err", (header or first).place)
        warn(
            f"{source}: the column {titles[unused[0]]!r} is not used. If it holds the standard "
            "errors of the means, name it std_err"
        )
    percent = bool(re.search("%|percent", "".join(titles[mean : mean + 1])))
    return _Columns(mean - at, errors[0] - at if errors else None, percent)


def _entry(row: Row, columns: _Columns) -> tuple[str, Expectation]:
    at = _label_column(row) or 0
    label = _LABEL.fullmatch(row.cells[at])
    assert label
    by_offset = {i - at: cell for i, cell in enumerate(row.cells)}
    mean = by_offset.get(columns.mean, "")
    error = "" if columns.standard_error is None else by_offset.get(columns.standard_error, "")
    if not mean:
        raise ParseError("this row has no mean", row.place)
    if both := _WITH_ERROR.fullmatch(mean):
        mean, error = both.groups()
    elif concise := _CONCISE.fullmatch(mean):
        # In 0.962(8), the error is 8 in the last digit.
        mean, error = concise[1], f"{concise[3]}e-{len(concise[2])}"
    try:
        value = numerals.fraction(mean, percent=columns.percent)
        spread = numerals.fraction(error, percent=columns.percent) if error else None
    except InputError as cause:
        raise ParseError(str(cause), row.place) from None
    if abs(value) > _LARGEST_MEAN:
        hint = COUNTS if mean.isdigit() else "write a percentage with its % sign"
        raise ParseError(f"a mean is from -1 to 1, not {arguments.shown(mean)}: {hint}", row.place)
    if spread is not None and not 0 <= spread <= 1:
        raise ParseError(
            f"a standard error is from 0 to 1, not {arguments.shown(error)}. A decimal comma needs "
            "semicolons between the cells, and any other column needs a header",
            row.place,
        )
    sign = -1 if label[1] == "-" else 1
    return (label[2] + label[3]).upper(), Expectation(row.place, sign * value, spread)
