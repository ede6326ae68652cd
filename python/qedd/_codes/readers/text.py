"""Reads a text file into rows, in one pass over its lines.

Each line is one of these, tried in this order:

1. blank, perhaps with a comment, which can serve as a title or as column names;
2. the header of a table with more columns than the checks, which `tables` then reads to the end;
3. the names of the columns of a matrix of bits;
4. a row, perhaps with a label or a number in front;
5. a title, which `sections` turns into the role of the rows below it.

No line is skipped unread. Once the rows have begun, a title that says nothing known is kept as a
row, so that the layouts refuse it with its line number.
"""

import re
from collections.abc import Iterator

from ..._support.parsing import ParseError
from ..operators import column_order
from . import cells, regrouping, tables, title_or_row, titles
from .document import CHECKS, HALVES, Document, Role, Row
from .lines import MAX_LINE, Line, is_blank, split_lines
from .sections import Section

# A name and its value, as in "S1 = XZZXI" or "hx: [[1, 1]]".
_LABEL = re.compile(r"['\"{]*([^:=\[,;]{1,40}?)['\"]?\s*(?::=|[:=])(.*)")
# The number of a row, as in "g1 XXXX" or "1. XXXX".
_NUMBERING = re.compile(
    r"['\"]?(?:[sgm]_?\d+['\"]?[\s,;]+|\d+['\"]?(?:[.)]\s|[\s,;])\s*(?=['\"]?[+-]?[ixyz_]))", re.I
)
# Bits that a spreadsheet has saved as 1,0;0,0.
_DECIMAL_COMMAS = re.compile(r"(?:[01],0+[;\t]+)+[01],0+[;\t]*")


def read(document: Document, texts: list[str]) -> None:
    """Adds the rows in these lines to `document`, with all that the lines state about them."""
    reader, lines = _Reader(document), split_lines(texts)
    for line in lines:
        if is_blank(line.body):
            reader.read_blank(line)
        elif not document.rows and (table := tables.Table.under(line.body, line.following)):
            reader.read_table(table, lines)
            break
        elif not reader.read_column_names(line.body, line.following):
            reader.read_row_or_title(line)
    else:
        reader.discard_incidental_half()
    regrouping.split_matrices(document.rows)
    regrouping.extract_sizes(document)
    for place, words in reader.titles:
        if document.rows and title_or_row.may_hide_a_row(words, document.rows[0]):
            raise ParseError("a check or a title? Start any words with #", place)


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.rows = document, document.rows
        self.section = Section()
        # The number of lines since the latest row.
        self.gap = 0
        # The place and the words of each title, to be compared with the rows at the end.
        self.titles: list[tuple[str, list[str]]] = []

    def read_blank(self, line: Line) -> None:
        self.gap += 1
        self.section.follow_brackets(line.body)
        if line.comment and not self.read_column_names(line.comment, line.following):
            self._read_title(line.place, line.comment, comment=True)

    def read_table(self, table: tables.Table, lines: Iterator[Line]) -> None:
        self.document.columns = column_order(table.check_names)
        for line in table.whole_lines(lines):
            if is_blank(line.body):
                self.read_blank(line)
                continue
            for role, text in table.read(self.document, line):
                self._add_row(line.place, cells.without_syntax(text), role)

    def read_column_names(self, text: str, following: str) -> bool:
        """Returns whether `text` is a header above bits: "X Z", "x1 z1 x2 z2" or "0 1 2 3"."""
        if self.rows:
            return False
        names = cells.words(text)
        halves = "".join(names).lower() if len(names) == 2 else ""
        order = column_order(names)
        if not (halves in ("xz", "zx") or order or tables.is_numbering(names)):
            return False
        below = cells.words(cells.without_syntax(following))[:256]
        # Most cells below must be bits. One bad cell is reported later, as an error in its row.
        if 2 * sum(max(cells.symbols([word]) or [2]) < 2 for word in below) <= len(below):
            return False
        if halves in ("xz", "zx"):
            self.document.hints.add(halves)
        elif order:
            self.document.columns = order
        else:
            # Under Hx, or above digits for Paulis, 0 1 2 3 is itself a row.
            return self.section.role == "checks" and max(cells.symbols(below) or [0]) < 2
        return True

    def read_row_or_title(self, line: Line) -> None:
        text = line.body.strip()
        role, body, is_numbered = self._without_label(text)
        if is_blank(body):
            self.gap += 1
            titles.record_statements(self.document, line.place, text, comment=False)
        elif is_numbered or title_or_row.is_row(body):
            # A comment can mark a row as a logical operator, but "X check" adds nothing.
            marked = titles.role(line.comment)
            self._add_row(line.place, body, marked if marked and marked not in CHECKS else role)
        else:
            words = title_or_row.without_parameters(body)
            is_known = self._read_title(line.place, text, comment=False) or is_blank(words)
            if self.rows and not is_known:
                self._add_row(line.place, body, role)
            self.titles.append((line.place, cells.words(words)))
            self.gap += 1
        self.section.follow_brackets(body)

    def discard_incidental_half(self) -> None:
        """Undoes a comment such as "the X checks come first", if no section for Z followed it."""
        halves = {row.role for row in self.rows} & set(HALVES)
        if len(halves) == 1 and not self.section.has_named_half:
            for row in self.rows:
                row.role = "checks" if row.role in HALVES else row.role

    def _without_label(self, text: str) -> tuple[Role, str, bool]:
        """A line's role, its text after any label or number, and whether it had a number."""
        label = _LABEL.fullmatch(text)
        # Above the rows, a line such as "generators: 4" is a count.
        if label and (self.rows or not re.fullmatch(r"\s*[2-9]\d?\s*", label[2])):
            name, value = label.groups()
            if role := self.section.role_of_label(name, value):
                body = cells.without_syntax(value)
                self.section.begin_at_label(role, body)
                return role, body, bool(re.search(r"\d", name))
        body = cells.without_syntax(text)
        numbering = _NUMBERING.match(body)
        return self.section.role, body[numbering.end() if numbering else 0 :], bool(numbering)

    def _read_title(self, place: str, text: str, *, comment: bool) -> bool:
        """Returns whether a title or a comment says what the next rows are."""
        titles.record_statements(self.document, place, text, comment=comment)
        last_role = self.rows[-1].role if self.rows else None
        return self.section.begin_at_title(text, last_role, comment=comment)

    def _add_row(self, place: str, text: str, role: Role) -> None:
        if _DECIMAL_COMMAS.fullmatch(text):
            text = text.replace(",", ".")
        if self.rows and "[" not in text and self._is_wrapped(self.rows[-1].text):
            self.rows[-1].text += f" {text}"
            return
        # A new matrix is set apart from the one before, as if by a blank line.
        opens_a_matrix = not self.section.depth and bool(re.match(r"\(?\[\s*\[", text))
        self.rows.append(Row(place, text, role, self.gap + opens_a_matrix))
        self.gap = 0

    def _is_wrapped(self, row: str) -> bool:
        """Whether a row goes on in the next line, as long rows do in NumPy, GAP and Magma."""
        if "[" not in row or len(row) >= MAX_LINE:
            return False
        if self.section.depth > 1:
            return bool(re.fullmatch(r"\s*[\d.][^\]]*", row.rpartition("[")[2]))
        # In single brackets MATLAB ends a row with its line, so Magma's title must give the length.
        if self.section.depth == 0 or "gf4" not in self.document.hints or "|" in row:
            return False
        symbols = cells.symbols(cells.words(row)) or []
        return 0 < len(symbols) < min(self.document.mentioned_lengths, default=0)
