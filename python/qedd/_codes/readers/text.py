"""Text files. Each line is a row, a title, a header or a comment, and none is passed over."""

import re

from ..._support.parsing import ParseError
from ..operators import column_order
from . import cells, regrouping, tables, titles
from .document import CHECKS, HALVES, Document, Role, Row

# A spreadsheet turns a cell such as -XZZX into #NAME?, which must not pass for a comment.
_COMMENT = re.compile(r"#(?!(?:name\?|div/0!|n/a|ref!|value!|num!|null!))|//|%|```", re.I)
_LABEL = re.compile(r"['\"{]*([^:=\[,;]{1,40}?)['\"]?\s*(?::=|[:=])(.*)")
_NUMBERING = re.compile(
    r"['\"]?(?:[sgm]_?\d+['\"]?[\s,;]+|\d+['\"]?(?:[.)]\s|[\s,;])\s*(?=['\"]?[+-]?[ixyz_]))", re.I
)
_DECIMAL_COMMAS = re.compile(r"(?:[01],0+[;\t]+)+[01],0+[;\t]*")
_MAX_LINE, _MAX_CELL = 1 << 16, 1 << 12


def read(document: Document, lines: list[str]) -> None:
    split = [(*_COMMENT.split(line, maxsplit=1), "")[:2] for line in lines]
    # For each line, the next one that is more than a comment.
    following = [""]
    for body, _ in split[:0:-1]:
        following.append(following[-1] if _is_blank(body) else body)
    scanner = _Scanner(document)
    for i, (body, comment) in enumerate(split):
        scanner.place = f"line {i + 1}"
        if len(body) + len(comment) > _MAX_LINE:
            raise ParseError(
                f"this line is over the limit of {_MAX_LINE} characters", scanner.place
            )
        scanner.read(body, comment.strip("#%/ \t"), following.pop())
    scanner.finish()


def _is_blank(line: str) -> bool:
    return not line or not "".join(cells.words(cells.without_syntax(line))).strip("-=+:")


class _Scanner:
    def __init__(self, document: Document) -> None:
        self.document, self.rows = document, document.rows
        self.place = ""
        self.role: Role = "checks"
        self.gap = 0
        # Square brackets that are open, and whether the role ends with them.
        self.depth, self.bracketed = 0, False
        self.named_half = False
        self.table: tables.Table | None = None
        self.open_cell = ""
        self.titles: list[tuple[str, list[str]]] = []

    def read(self, line: str, comment: str, following: str) -> None:
        line, self.open_cell = self.open_cell + line, ""
        # A % or a # may have cut off the end of a quoted remark.
        commented = '"' in comment
        if (
            self.table
            and not comment
            and following
            and len(line) < _MAX_CELL
            and self.table.ends_in_a_cell(line)
        ):
            self.open_cell = f"{line} "
        elif _is_blank(line):
            self.gap += 1
            self._nest(line)
            if comment and not self._header(comment, following):
                self._title(comment, comment=True)
        elif self.table:
            for role, text in self.table.read(self.document, self.place, line, commented):
                self._add(cells.without_syntax(text), role)
        elif not self.rows and (table := tables.Table.under(line, following)):
            self.table = table
            self.document.columns = column_order(table.check_names)
        elif not self._header(line, following):
            self._line(line.strip(), titles.role(comment))

    def _header(self, line: str, following: str) -> bool:
        """Column names, which say something only above rows of bits."""
        names = cells.words(line)
        if self.rows or not (len(names) == 2 or column_order(names) or tables.is_numbering(names)):
            return False
        below = cells.words(cells.without_syntax(following))[:256]
        # One bad cell in the first row is that row's fault.
        if 2 * sum(max(cells.symbols([word]) or [2]) < 2 for word in below) <= len(below):
            return False
        if (pair := "".join(names).lower()) in ("xz", "zx") and len(names) == 2:
            self.document.hints.add(pair)
        elif order := column_order(names):
            self.document.columns = order
        else:
            digits = max(cells.symbols(below) or [0]) > 1
            return tables.is_numbering(names) and self.role == "checks" and not digits
        return True

    def _line(self, line: str, remark: Role | None) -> None:
        role, body, labelled = self.role, cells.without_syntax(line), False
        if (label := _LABEL.fullmatch(line)) and (stated := self._label(label[1], label[2])):
            role, body, labelled = (
                stated,
                cells.without_syntax(label[2]),
                bool(re.search(r"\d", label[1])),
            )
            if _is_blank(body) or cells.depth(body) > 0 or role in HALVES:
                self.role, self.bracketed = role, cells.depth(body) > 0
                self.named_half |= role in HALVES
        elif numbering := _NUMBERING.match(body):
            body, labelled = body[numbering.end() :], True
        bare = titles.EQUATION.sub("", titles.PARAMETERS.sub("", body))
        if _is_blank(body):
            self.gap += 1
            titles.record_statements(self.document, self.place, line, comment=False)
        elif labelled or (cells.is_data(cells.words(bare)) and not self._is_title(body)):
            # A remark can set a row apart as a logical operator, but "X check" adds nothing.
            self._add(body, remark if remark and remark not in CHECKS else role)
        else:
            known = self._title(line, comment=False) or _is_blank(bare)
            if self.rows and not known:
                self._add(body, role)
            self.titles.append((self.place, cells.words(bare)))
            self.gap += 1
        self._nest(body)

    def _is_title(self, body: str) -> bool:
        """Short titles such as X, Hz or X_L are mostly Pauli letters."""
        if body.strip("\"',;:\t ").lower() in HALVES:
            return True
        return bool(titles.role(body)) and bool(re.search("[hl]", body, re.I))

    def _label(self, name: str, body: str) -> Role | None:
        if not self.rows and re.fullmatch(r"\s*[2-9]\d?\s*", body):
            return None  # A count, as in "generators: 4".
        stated = titles.role(name)
        if stated is None and (name.isdigit() or re.match(r"\s*[\w.]*[\[(]", body)):
            holds_rows = _is_blank(body) or cells.is_data(cells.words(cells.without_syntax(body)))
            return self.role if holds_rows and not titles.PARAMETERS.search(body) else None
        if stated in HALVES and self.role == "unused":
            return "logical_x" if stated == "x" else "logical_z"
        return self.role if stated == "checks" and self.role in HALVES else stated

    def _title(self, text: str, *, comment: bool) -> bool:
        """Takes in a title or a comment, and returns whether it says what the next rows are."""
        titles.record_statements(self.document, self.place, text, comment=comment)
        stated = titles.role(titles.PARAMETERS.sub("", text))
        if re.search(r"\b[xz]\d", text, re.I) and stated in HALVES:
            return False  # An operator, such as Z1.
        stated, definite = (stated, len(text) > 1 or not comment) if stated else titles.half(text)
        if stated == "checks" and self.role in HALVES and not self._has_rows(self.role):
            return True
        if stated:
            self.role, self.bracketed = stated, False
            self.named_half |= definite and stated in HALVES
        return bool(stated)

    def _has_rows(self, role: Role) -> bool:
        return bool(self.rows) and self.rows[-1].role == role

    def _nest(self, text: str) -> None:
        self.depth = max(0, self.depth + cells.depth(text))
        if self.bracketed and not self.depth:
            self.role, self.bracketed = "checks", False

    def _add(self, text: str, role: Role) -> None:
        if _DECIMAL_COMMAS.fullmatch(text):
            text = text.replace(",", ".")
        last = self.rows[-1].text if self.rows else "]"
        unfinished = "]" not in (tail := last.rpartition("[")[2]) and re.match(r"\s*[\d.]", tail)
        nested = self.depth > 1 and unfinished
        short = (
            self.depth == 1
            and "gf4" in self.document.hints
            and "|" not in last
            and len(cells.symbols(cells.words(last)) or range(_MAX_LINE))
            < min(self.document.mentioned_lengths, default=0)
        )
        if "[" in last and "[" not in text and (nested or short) and len(last) < _MAX_LINE:
            # NumPy, GAP and Magma wrap a long row.
            self.rows[-1].text += f" {text}"
            return
        opens_a_matrix = not self.depth and bool(re.match(r"\(?\[\s*\[", text))
        self.rows.append(Row(self.place, text, role, self.gap + opens_a_matrix))
        self.gap = 0

    def finish(self) -> None:
        if not self.named_half and len({row.role for row in self.rows} & set(HALVES)) == 1:
            # Words in passing, such as "the X checks come first".
            for row in self.rows if not self.table else []:
                row.role = "checks" if row.role in HALVES else row.role
        regrouping.split_matrices(self.rows)
        regrouping.extract_sizes(self.document)
        self._refuse_doubtful_titles()

    def _refuse_doubtful_titles(self) -> None:
        """A title that holds a whole row may be one with a remark."""
        if not self.rows:
            return
        first = self.rows[0]
        width = len(first.symbols or "".join(first.words).lstrip("+-"))
        for place, words in self.titles:
            paulis = [w.lstrip("+-") for w in words if cells.PAULI.fullmatch(w)]
            numbers = [found for word in words if (found := cells.symbols([word]))]
            symbols = sum(len(found) for found in numbers if not {2, 3} & set(found))
            factors = sum(len(cells.FACTOR.findall(w)) for w in words if cells.is_sparse(w))
            if (
                any(len(word) * (2 if first.symbols else 1) == width > 2 for word in paulis)
                or 2 < len(words) == len(first.words) < 2 * (len(numbers) + len(paulis))
                or sum(map(len, paulis)) >= width > 2
                or symbols >= max(4, width * (1 if first.symbols else 2))
                or (factors > 1 and cells.is_sparse(first.words[0]))
            ):
                raise ParseError("a check or a title? Start any words with #", place)
