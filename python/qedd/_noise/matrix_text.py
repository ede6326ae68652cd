"""Reads a density matrix from text, as NumPy, QuTiP, Qiskit, MATLAB or a spreadsheet gives it.

The reader first removes the syntax of the program that wrote the text, which leaves rows of cells.
It then sets aside titles and the labels of the basis. What remains must be four rows of four
complex numbers, or a real and an imaginary part of that size.
"""

import re

from .._support import arguments
from .._support.parsing import ParseError
from .state_lines import COUNTS, UNSIGNED, Line, Row, cells_of

_COMPLEX = re.compile(rf"[+-]?{UNSIGNED}(?:j|[+-]{UNSIGNED}j)?")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # What Python prints around an array, and a name in front of a matrix.
        (r"^quantum object.*|\b(?:dims|dtype) ?=.*|^[\w ]*:?= *|\b[a-z][\w.]*\((?=\[|$)", ""),
        # Mathematica's exponent, and each spelling of the imaginary unit.
        (r"\*\^", "e"),
        (r"(?<=[0-9.]) ?\*? ?(?:im|i|j)\b", "j"),
        (r"\+ ?-", "-"),
        # NumPy and MATLAB pad the sign between the two parts of a number with spaces.
        (rf"(?<=[0-9.]) *([+-]) *(?={UNSIGNED}j)", r"\1"),
        (r"[()]", ""),
    )
]
# MATLAB and Octave print a wide matrix a few columns at a time.
_COLUMN_BLOCK = re.compile(r"\s*columns? (\d+)(?: (?:through|and) \d+)?:?")
_BASIS_LABEL = re.compile(r"[|<\u27e8]?([01hv\u2191\u2193udge]{2})[|>\u27e9]?")


def read_matrix(lines: list[Line]) -> list[list[complex]]:
    """The 4 by 4 matrix in these lines. Whether it is a state is for the caller to check."""
    rows = _without_labels(_rows_of_cells(lines))
    matrix = [[_number(cell, row.place) for cell in row.cells] for row in rows]
    entries = [entry for row in matrix for entry in row]
    if not entries:
        raise ParseError(
            "there is no state here: give a 4 by 4 density matrix, or rows such as XX,0.96,0.01"
        )
    is_real = not any(entry.imag for entry in entries)
    if is_real and all(e.real >= 0 and not e.real % 1 for e in entries) and sum(entries).real > 16:
        raise ParseError(COUNTS, rows[0].place)
    width = 8 if is_real and len(rows) == 4 and len(matrix[0]) == 8 else 4
    for row in rows:
        if len(row.cells) != width:
            raise ParseError(
                f"a row of a two-qubit density matrix has 4 entries, but this has {len(row.cells)}",
                row.place,
            )
    if width == 8:
        return _from_columns_of_parts(matrix)
    if len(rows) == 8 and is_real and _is_imaginary_part(matrix[4:]):
        return _from_parts(matrix[:4], matrix[4:])
    if len(rows) != 4:
        raise ParseError(
            f"a two-qubit density matrix has 4 rows, but this file has {len(rows)}",
            rows[min(4, len(rows) - 1)].place,
        )
    return matrix


def _rows_of_cells(lines: list[Line]) -> list[Row]:
    """Each row that holds numbers or basis labels, whole, however the lines broke it."""
    rows: list[Row] = []
    # The row that the next line continues, within a later block of MATLAB's columns.
    continued: int | None = None
    for place, text in _unbracketed(lines):
        if block := _COLUMN_BLOCK.fullmatch(text):
            continued = None if block[1] == "1" else max(len(rows) - 4, 0)
        elif continued is not None and continued < len(rows):
            rows[continued].cells.extend(cells_of(text))
            continued += 1
        elif not _is_title(cells := cells_of(text)):
            # Words after the entries are a remark.
            while len(cells) > 4 and re.fullmatch(r"[^0-9#]{3,}|", cells[-1]):
                cells.pop()
            rows.append(Row(place, cells))
    return rows


def _unbracketed(lines: list[Line]) -> list[Line]:
    """One line for each row, with no brackets, and with each number as one word."""
    found: list[Line] = []
    depth = 0
    # Whether the last row goes on: in nested lists a row ends at its bracket, not with its line.
    is_open = False
    for place, text in lines:
        text = text.lower().strip(" ")
        for pattern, replacement in _REWRITES:
            text = pattern.sub(replacement, text)
        # Labels such as |00> must not be split at their bar.
        text = re.sub(r"\|(\w\w)[>\u27e9]|[<\u27e8](\w\w)\|", r"\1\2", text)
        for piece in re.split(r"([\[\]{}])", text):
            if piece in ("[", "{", "]", "}"):
                depth, is_open = max(0, depth + (1 if piece in "[{" else -1)), False
            elif is_open:
                found[-1] = Line(found[-1].place, f"{found[-1].text} {piece}")
            elif piece.strip(" \t,;"):
                # Within MATLAB's single brackets, a semicolon ends a row.
                found += [Line(place, row) for row in (piece.split(";") if depth == 1 else [piece])]
                is_open = depth > 1
    return found


def _is_title(cells: list[str]) -> bool:
    """A row with one bad cell is no title. A lost row is noticed, since four must remain."""
    numbers = sum(bool(_COMPLEX.fullmatch(cell)) for cell in cells)
    if len(cells) > 3 and all(map(_BASIS_LABEL.fullmatch, cells[-4:])):
        return False
    return 2 * numbers <= len(cells)


def _without_labels(rows: list[Row]) -> list[Row]:
    """Drops a header and a first column that number or name the basis states."""
    rows = [row for row in rows if not _names_basis(row.cells[-4:], row.place)]
    for start in range(0, len(rows), 4):
        block = rows[start : start + 4]
        if all(len(row.cells) == 5 for row in block) and _names_basis(
            [row.cells[0] for row in block], block[0].place
        ):
            rows[start : start + 4] = [Row(row.place, row.cells[1:]) for row in block]
    return rows


def _names_basis(cells: list[str], place: str) -> bool:
    """Whether these are four labels of basis states. Labels in another order are refused."""
    # A spreadsheet turns the labels 00 and 01 into 0 and 1.
    if " ".join(cells) in ("0 1 2 3", "1 2 3 4", "0 1 10 11"):
        return True
    labels = [match[1] for cell in cells if (match := _BASIS_LABEL.fullmatch(cell))]
    if len(set(labels)) != 4:
        return False
    zero, one = labels[0][0], labels[3][0]
    if labels != [zero + zero, zero + one, one + zero, one + one] or zero == "1":
        raise ParseError(
            f"the basis is in the order {', '.join(labels).upper()}: "
            "put the rows and the columns in the order 00, 01, 10, 11",
            place,
        )
    return True


def _number(cell: str, place: str) -> complex:
    if not _COMPLEX.fullmatch(cell):
        found = arguments.shown(cell) if cell else "an empty cell"
        raise ParseError(f"{found} is not a number: write each entry as 0.49 or 0.08-0.47j", place)
    return complex(cell.replace(",", "."))


def _is_imaginary_part(part: list[list[complex]]) -> bool:
    """The imaginary part of a Hermitian matrix has a zero diagonal, which no state has."""
    return all(abs(part[i][i]) < 0.01 for i in range(4))


def _from_parts(real: list[list[complex]], imaginary: list[list[complex]]) -> list[list[complex]]:
    return [
        [a + 1j * b for a, b in zip(*rows, strict=True)]
        for rows in zip(real, imaginary, strict=True)
    ]


def _from_columns_of_parts(matrix: list[list[complex]]) -> list[list[complex]]:
    """Eight columns are two parts side by side, or alternate. Only one reading may be a state."""
    readings = []
    for real, imaginary in (slice(4), slice(4, 8)), (slice(0, 8, 2), slice(1, 8, 2)):
        rho = _from_parts([row[real] for row in matrix], [row[imaginary] for row in matrix])
        skew = max(abs(rho[i][j] - rho[j][i].conjugate()) for i in range(4) for j in range(4))
        if skew < 0.02 and abs(sum(rho[i][i] for i in range(4)) - 1) < 0.1 and rho not in readings:
            readings.append(rho)
    if len(readings) != 1:
        raise ParseError(
            "these 8 columns are not clearly the real and imaginary parts of one state: "
            "give 4 columns, with entries such as 0.08-0.47j"
        )
    return readings[0]
