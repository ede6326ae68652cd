"""Matrix Market files, with the extensions in chapter 5 of the manual of GAP's QDistRnd.

There a complex matrix A + iB stands for (A | B), -1 is 1 unless a comment names
another field, and an integer matrix with 2n columns may be either (X | Z) or interleaved.
"""

import re

from ..._support.parsing import ParseError
from ..operators import require_size
from . import titles
from .document import Document, Row

_BANNER = re.compile(
    r"%%MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(integer|unsigned-integer|real|complex|pattern)\s+(general|symmetric|skew-symmetric)\b",
    re.I,
)


def read(document: Document, lines: list[str]) -> None:
    numbered = [(f"line {i}", line.strip()) for i, line in enumerate(lines, 1) if line.strip()]
    if not (banner := _BANNER.match(numbered[0][1])):
        raise ParseError(
            "a Matrix Market file begins as %%MatrixMarket matrix coordinate integer general",
            numbered[0][0],
        )
    storage, kind, symmetry = (word.lower() for word in banner.groups())
    entries = []
    for place, line in numbered[1:]:
        if line.startswith("%"):
            _comment(document, place, line.lstrip("% "))
        else:
            entries.append((place, [_integer(word, place) for word in line.split()]))
    sparse = storage == "coordinate"
    if not entries or len(entries[0][1]) != 2 + sparse or min(entries[0][1]) < 0:
        raise ParseError("the size of the matrix must follow the comments")
    (place, (height, width, *count)), *entries = entries
    require_size("this matrix", height, width)
    mirrored = symmetry != "general"
    if mirrored and height != width:
        raise ParseError("a symmetric matrix must be square", place)
    # An array is listed by columns, and a symmetric one from the diagonal down.
    skip = symmetry == "skew-symmetric"
    positions = [
        [i + 1, j + 1]
        for j in range(0 if sparse else width)
        for i in range(j + skip if mirrored else 0, height)
    ]
    if len(entries) != (expected := count[0] if sparse else len(positions)):
        raise ParseError(f"this promises {expected} entries, but {len(entries)} follow", place)
    parts = 2 if kind == "complex" else 1
    matrix = [[[0] * width for _ in range(parts)] for _ in range(height)]
    seen = set()
    for index, (place, numbers) in enumerate(entries):
        entry = ([] if sparse else positions[index]) + numbers + [1] * (kind == "pattern")
        if len(entry) != 2 + parts:
            raise ParseError(f"this is not an entry of a matrix of type {kind}", place)
        i, j, *values = entry
        if not (1 <= i <= height and 1 <= j <= width):
            raise ParseError(f"rows count from 1 to {height}, and columns from 1 to {width}", place)
        if any(abs(value) > 1 for value in values):
            raise ParseError("an entry must be 0, 1 or -1: reduce the matrix modulo 2", place)
        for row, column in {(i, j), (j, i)} if mirrored else {(i, j)}:
            if (row, column) in seen:
                raise ParseError("this entry is given twice", place)
            seen.add((row, column))
            for part, value in zip(matrix[row - 1], values, strict=True):
                part[column - 1] = value % 2
    for i, halves in enumerate(matrix, 1):
        text = "|".join(" ".join(map(str, half)) for half in halves)
        document.rows.append(Row(f"row {i}", text))
    if parts == 2:
        document.hints = {"xz"}
    elif not document.hints & {"xz", "zx"}:
        document.hints.add("interleaved")


def _comment(document: Document, place: str, text: str) -> None:
    if (field := re.search(r"field:\s*(\S+)", text, re.I)) and field[1].upper() != "GF(2)":
        raise ParseError(f"this code is over {field[1][:20]}, but qubits need GF(2)", place)
    titles.record_statements(document, place, text, comment=True)
    half, definite = titles.half(text)
    if half and (definite or titles.role(text)):
        document.half = half


def _integer(word: str, place: str) -> int:
    try:
        if (value := float(word)).is_integer():
            return int(value)
    except ValueError:
        pass
    raise ParseError(f"{word[:20]!r} is not a whole number", place)
