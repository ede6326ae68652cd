"""Reads MacKay's alist format for sparse matrices.

It gives the matrix's size, its largest weights, and the weight of each column and row. The
positions of the ones then follow twice, by column and by row, and the two must agree.
"""

from ..._support.parsing import ParseError
from ..operators import require_size
from . import cells
from .document import Document, Row


def read(document: Document, lines: list[str]) -> bool:
    """Reads the lines into `document` if they begin as an alist does, and returns whether so."""
    rows = [words for line in lines if (words := line.partition("#")[0].split())]
    if len(rows) < 5 or not all(cells.is_index(word) for row in rows for word in row):
        return False
    sizes, largest, column_weights, row_weights, *lists = [[*map(int, row)] for row in rows]
    if len(largest) != 2 or sizes != [len(column_weights), len(row_weights)]:
        return False
    width, height = sizes
    require_size("this matrix", height, width)
    # Zeros pad the shorter lists.
    entries = [index for row in lists for index in row if index]
    total = sum(column_weights)
    if not len(entries) == 2 * total == 2 * sum(row_weights):
        raise ParseError("the lists of this alist are not as long as its weights say")
    by_column = set(zip(entries[:total], _repeated_indices(column_weights), strict=True))
    by_row = set(zip(_repeated_indices(row_weights), entries[total:], strict=True))
    if by_column != by_row or len(by_row) != total:
        raise ParseError("the columns and the rows of this alist give different matrices")
    for i in range(1, height + 1):
        bits = ("01"[(i, j) in by_row] for j in range(1, width + 1))
        document.rows.append(Row(f"row {i}", " ".join(bits)))
    return True


def _repeated_indices(weights: list[int]) -> list[int]:
    return [owner for owner, weight in enumerate(weights, 1) for _ in range(weight)]
