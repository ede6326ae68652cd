"""Reads tables in which only some columns hold checks, and others hold names, remarks or an index.

The header and the first row together decide the delimiter, and the role of each column.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..._support.parsing import ParseError, split_cells
from . import cells, titles
from .document import CHECKS, Document, Role, Statement
from .lines import Line

_MAX_CELL = 1 << 12
# The name of a column that says what each row is, such as a check or a logical X.
_KIND = re.compile(r"type|kind|basis|role", re.I)
_REMARK = re.compile(
    rf"(?:name|label|id|index|no\.?|number|remark|note|comment|description|weight|sign|phase"
    rf"|{_KIND.pattern}|{'|'.join(titles.PARAMETER_NAMES)})s?",
    re.I,
)


def is_numbering(names: list[str]) -> bool:
    """Whether these are the names that pandas or a spreadsheet gives to columns: 0, 1, 2, ..."""
    counts = ([str(i + first) for i in range(len(names))] for first in (0, 1))
    return len(names) > 3 and names in counts


def _is_operator(cell: str) -> bool:
    words = cells.words(cell)
    return len("".join(words).strip("+-._")) > 1 and all(map(cells.PAULI.fullmatch, words))


@dataclass
class Table:
    delimiter: str
    names: list[str]
    # The role of the operators in each column, or None for a column of remarks.
    roles: list[Role | None]

    @classmethod
    def under(cls, header: str, first: str) -> "Table | None":
        """The table that begins with these two lines, if it has more than checks."""
        for delimiter in "\t;,|":
            names, row = split_cells(header, delimiter), split_cells(first, delimiter)
            if len(names) < max(2, len(row)) or not all(names[1:]):
                continue
            if not all(map(_REMARK.fullmatch, names[len(row) :])):
                continue
            if cells.is_data(cells.words(header)) and not _names_columns(names):
                continue
            roles = [_role(*pair) for pair in zip(names, row + [""] * len(names), strict=False)]
            table = cls(delimiter, names, roles)
            if "checks" not in roles or set(roles) == {"checks"}:
                continue
            # A title such as "name, date" is no header if it would discard cells that hold bits.
            dropped = [cell for cell, role in zip(row, roles, strict=False) if role is None]
            if not any(cells.is_data(cells.words(cell)) for cell in dropped) or all(
                titles.role(name) or re.fullmatch(r"[a-z_ ]*\d+", name, re.I)
                for name in table.check_names
            ):
                return table
        return None

    @property
    def check_names(self) -> list[str]:
        return [name for name, role in zip(self.names, self.roles, strict=True) if role == "checks"]

    def whole_lines(self, lines: Iterator[Line]) -> Iterator[Line]:
        """Joins the lines of a quoted cell, which a spreadsheet saves with its line breaks."""
        start = ""
        for line in lines:
            body, start = start + line.body, ""
            may_go_on = line.following and not line.comment and len(body) < _MAX_CELL
            if may_go_on and self._ends_inside_quotes(body):
                start = f"{body} "
            else:
                yield line._replace(body=body)

    def _ends_inside_quotes(self, text: str) -> bool:
        opened = re.search(rf'(?:^|[{self.delimiter}])"[^"]*$', text.replace('""', ""))
        return bool(opened) and text.count('"') % 2 == 1

    def read(self, document: Document, line: Line) -> list[tuple[Role, str]]:
        """The operators on a line, each with its role. Its n, k and d go to `document`."""
        place = line.place
        # A % or a # in a quoted remark starts a comment, which then holds the closing mark.
        if self._ends_inside_quotes(line.body) and '"' not in line.comment:
            raise ParseError("a quotation mark is not closed", place)
        kind: Role = "checks"
        checks: list[str] = []
        others: list[tuple[Role, str]] = []
        for i, cell in enumerate(split_cells(line.body, self.delimiter)):
            name, role = (self.names[i].lower(), self.roles[i]) if self.names[i:] else ("", None)
            if role == "checks":
                checks.append(cell)
            elif role:
                others += [(role, cell)] if cell else []
            elif name in titles.PARAMETER_NAMES and cells.is_index(cell):
                document.statements.append(
                    Statement(place, {titles.PARAMETER_NAMES[name]: int(cell)})
                )
            elif not name and _is_operator(cell):
                raise ParseError(f"{cell[:70]} is in a column with no name", place)
            elif (stated := titles.role(cell)) and (stated not in CHECKS or _KIND.fullmatch(name)):
                kind = stated
        if not any(checks) and not others:
            raise ParseError("this row has no check. If it is a note, start it with #", place)
        return [(kind, ",".join(checks)), *others] if any(checks) else others


def _names_columns(names: list[str]) -> bool:
    """Whether a header that looks like a row is x1, z1, ... or 0, 1, ... beside other names."""
    numbered = [name for name in names if name and not _REMARK.fullmatch(name)]
    return len(numbered) < len(names) and (
        is_numbering(numbered) or all(map(cells.FACTOR.fullmatch, numbered))
    )


def _role(name: str, cell: str) -> Role | None:
    """The role of a column, from its name and its first cell. It is None for remarks."""
    if not name or _REMARK.fullmatch(name):
        return "checks" if name and _is_operator(cell) else None
    if (stated := titles.role(name)) and stated not in CHECKS:
        return stated
    return "checks" if not cell or cells.is_data(cells.words(cells.without_syntax(cell))) else None
