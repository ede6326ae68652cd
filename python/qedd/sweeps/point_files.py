"""Loads a table of points from a frame, a dictionary, or a CSV or Parquet file.

A CSV file's delimiter and header row are found by trying each and counting the known column names.
Its cells stay text, which `points` reads once it knows what each column holds.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import polars as pl

from .._protocols.frames import collected
from .._protocols.noise_arrays import MAX_POINTS
from .._support import arguments, files
from ..errors import InputError, warn
from .decimal_commas import DecimalCommaCheck
from .format import UNREADABLE
from .headers import role
from .points import Table

MAX_BYTES = 256 << 20
# The comma is last, so that in a file of one column it is a decimal separator.
_DELIMITERS = ";\t|,"
_MAX_TITLE_ROWS = 50


def as_table(points: Any, encoding: str | None) -> Table:
    if isinstance(points, Table):
        return points
    if isinstance(points, str) or hasattr(points, "__fspath__"):
        return read_points(
            arguments.path("points", points), encoding and arguments.text("encoding", encoding)
        )
    if isinstance(points, pl.LazyFrame):
        return Table(collected("points", points))
    try:
        if hasattr(points, "notna") and hasattr(points, "columns"):
            # A pandas frame is converted through lists, since Polars would need pyarrow for it.
            points = points.astype(object).where(points.notna(), None).to_dict("list")
        if isinstance(points, Iterator):
            points = arguments.listed("points", points, MAX_POINTS)
        if isinstance(points, Mapping):
            points = {name: _column(name, values) for name, values in points.items()}
        return Table(pl.DataFrame(points, infer_schema_length=None))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"points must be a frame or a path, not {arguments.shown(points)} ({cause})"
        ) from None


def _column(name: object, values: Any) -> Any:
    """A column's values, converted to one type.

    Polars takes a list's type from its first value, so it would read [0, 0.01] as integers.
    """
    if isinstance(values, Iterator) or getattr(values, "dtype", None) == "object":
        values = arguments.listed(f"points, column {name!r}", values, MAX_POINTS)
    if not isinstance(values, list | tuple):
        return values
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) < 2:
        return values
    convert: type
    if bool not in kinds and all(issubclass(kind, Real) for kind in kinds):
        convert = int if all(issubclass(kind, Integral) for kind in kinds) else float
    elif all(issubclass(kind, Real | str) for kind in kinds):
        # Numbers among strings become text, and are then read as the cells of a CSV file are.
        convert = str
    else:
        try:
            return pl.Series(values)
        except (TypeError, ValueError, pl.exceptions.PolarsError):
            mixed = " and ".join(sorted(kind.__name__ for kind in kinds))
            raise InputError(f"points, column {name!r}: it mixes {mixed}: give one type") from None
    return [None if value is None else convert(value) for value in values]


def read_points(path: Path, encoding: str | None = None) -> Table:
    data = files.read_bytes(path, MAX_BYTES)
    if data.startswith(b"PAR1"):
        return parse_parquet(data, str(path))
    text, guessed = files.decode(data, path, encoding)
    if guessed:
        warn(f"{path} is not UTF-8, so it is read as Windows-1252: if wrong, give the encoding")
    return parse_csv(text, str(path))


def parse_parquet(data: bytes, source: str) -> Table:
    try:
        frame = pl.read_parquet(io.BytesIO(data))
    except UNREADABLE as error:
        raise InputError(f"cannot read {source} as Parquet: {error}") from None
    return Table(frame, source, range(1, frame.height + 1))


def _rows(
    text: str, delimiter: str, source: str, strict: bool
) -> Iterator[tuple[int, list[str], str]]:
    """Each row that has something in it: its number in a spreadsheet, its cells and its text."""
    text = re.sub("\r+\n", "\r\n", text)
    lines = io.StringIO(text, newline="")
    number = end = 0
    try:
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter, strict=strict), 1):
            start, end = end, lines.tell()
            if any(cell.strip() for cell in row):
                yield number, row, text[start:end]
    except csv.Error as error:
        if strict:
            raise InputError(f"{source}, row {number + 1}: {error}") from None


def parse_csv(
    text: str,
    source: str,
    role: Callable[[str], str | None] = role,
    examples: str = "error and buffer",
) -> Table:
    """A table of text. `role` recognises its headers, of which an error gives the `examples`."""
    # The header is the row, under whichever delimiter, that names the most inputs.
    start = text[: 1 << 20]
    candidates = [
        (sum(role(cell) is not None for cell in row), len(row), -number, -rank, delimiter)
        for rank, delimiter in enumerate(_DELIMITERS)
        for number, row, _ in islice(_rows(start, delimiter, source, False), _MAX_TITLE_ROWS)
    ]
    named, _, place, _, delimiter = max(candidates, default=(0, 0, 0, 0, ","))
    if not named:
        raise InputError(f"{source} has no header row with columns such as {examples}")
    rows = (row for row in _rows(text, delimiter, source, True) if row[0] >= -place)
    headers = next(rows)[1]
    columns: list[list[str | None]] = [[] for _ in headers]
    numbers = []
    commas = DecimalCommaCheck(headers, source)
    for number, row, line in rows:
        if row == headers:
            continue
        if any(cell.strip() for cell in row[len(headers) :]):
            raise InputError(
                f"{source}, row {number}: it has {len(row)} cells under {len(headers)} headers. "
                f"Is there a {delimiter!r} in a cell that is not quoted?"
            )
        if delimiter == ",":
            commas.check_row(number, row, line)
        numbers.append(number)
        for column, cell in zip(columns, row + [""] * len(headers), strict=False):
            column.append(cell or None)
    commas.finish()
    frame: dict[str, list[str | None]] = {}
    for position, (header, column) in enumerate(zip(headers, columns, strict=True), 1):
        name = header.strip() or f"column_{position}"
        if name in frame:
            raise InputError(f"{source} has two columns named {name!r}: rename one")
        if header.strip() or any(cell and cell.strip() for cell in column):
            frame[name] = column
    return Table(pl.DataFrame(frame, schema=dict.fromkeys(frame, pl.String)), source, numbers)
