"""Splits the text of a state file into lines of cells, for the readers of matrices and tables.

Each line chooses its own delimiter: a tab, a semicolon or a bar if it has one, else commas, else
spaces. A comma between digits is a decimal comma only where another delimiter parts the cells.
"""

import re
from typing import NamedTuple

from .._support.parsing import ParseError, split_cells

UNSIGNED = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?"
_TOMOGRAPHY = (
    "reconstruct the state with a tool such as StateTomography in Qiskit Experiments, or the "
    "Quantum-Tomography package, and give its density matrix"
)
COUNTS = f"these look like counts, and qedd does no tomography: {_TOMOGRAPHY}"

_MAX_LINE, _MAX_LINES = 4096, 2000
# A spreadsheet's errors, such as #NAME?, are bad cells. A % after a number is a percentage.
_COMMENT = re.compile(r"#(?![a-z/0]+[?!]|n/a).*|//.*|^\s*(?:%|```).*|(?<=\s)%\s*[a-z].*", re.I)


class Line(NamedTuple):
    place: str
    text: str


class Row(NamedTuple):
    place: str
    cells: list[str]


def lines_of(text: str) -> list[Line]:
    """The lines that hold more than a comment, each with its place in the file."""
    found = []
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if len(line) > _MAX_LINE:
            raise ParseError(
                f"this line is over the limit of {_MAX_LINE} characters", f"line {number}"
            )
        line = _COMMENT.sub("", line).rstrip()
        if line.strip(" \t,;|\"'-=:+"):
            found.append(Line(f"line {number}", line))
    if len(found) > _MAX_LINES:
        raise ParseError(
            f"one state does not need {len(found)} lines. If they are shots, {_TOMOGRAPHY}"
        )
    return found


def cells_of(text: str) -> list[str]:
    """The cells of a line. Empty cells are dropped at its ends, and kept between others."""
    text = text.strip()
    unquoted = re.sub(r'"[^"]*"', '""', text)
    delimiter = next((mark for mark in ";|\t," if mark in unquoted), " ")
    if delimiter == "," and _has_decimal_commas(unquoted):
        delimiter = " "
    cells = [cell.strip("'\" ") for cell in split_cells(text, delimiter)]
    while cells and not cells[0]:
        del cells[0]
    return cells


def _has_decimal_commas(text: str) -> bool:
    """Whether spaces part the cells and commas are decimal, as in "XX 0,962 0,008"."""
    if "." in text or re.search(r"(?<![0-9]),|,(?![0-9])|,[0-9]+,", text):
        return False
    return " " in text
