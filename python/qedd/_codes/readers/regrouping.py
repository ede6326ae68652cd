"""Corrects the rows of a text file where a line was not exactly one row.

A line can hold a whole matrix, as in [1 1; 0 1], and the first line can give sizes and no bits.
"""

import re

from . import cells
from .document import HALVES, Document, Row, Statement


def split_matrices(rows: list[Row]) -> None:
    """Splits the rows that share a line, unless each line is one check, as [X bits], [Z bits]."""
    parts = [cells.matrix_rows(row.text) for row in rows]
    pairs = (len(p) == 2 and not cells.depth(row.text) for row, p in zip(rows, parts, strict=True))
    if (
        all(pairs)
        and (len(rows) != 1 or _is_one_check(*parts[0]))
        and not any(row.role in HALVES for row in rows)
    ):
        parts = [["|".join(pair)] for pair in parts]
    rows[:] = [
        Row(row.place, text, row.role, 0 if i else row.gap)
        for row, texts in zip(rows, parts, strict=True)
        for i, text in enumerate(texts)
    ]


def _is_one_check(first: str, second: str) -> bool:
    """Whether two lists are the X and Z bits of one check: as two rows, one would be redundant."""
    x, z = (cells.symbols(cells.words(text)) or [] for text in (first, second))
    return x == z or not (any(x) and any(z))


def extract_sizes(document: Document) -> None:
    """Removes a first row of two or three numbers that are n, k and d, or the matrix's size."""
    if len(document.rows) < 2:
        return
    first, second, *_ = document.rows
    if len(first.words) not in (2, 3) or not all(map(cells.is_index, first.words)):
        return
    numbers = [int(word) for word in first.words]
    like_a_row = first.symbols and len(first.symbols) == len(second.symbols or [])
    if numbers == [len(document.rows) - 1, len(second.symbols or [])]:
        del document.rows[0]
    elif first.role == "checks" and re.search("[2-9]", first.text) and not like_a_row:
        document.statements.append(Statement(first.place, dict(zip("nkd", numbers, strict=False))))
        del document.rows[0]
