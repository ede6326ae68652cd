"""The value of `--source`: a name, or a file with one row for each source."""

import difflib
import json
import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from .._hardware.sources import COLUMNS
from .._support import arguments, files, numerals
from ..errors import InputError, warn

if TYPE_CHECKING:
    from ..sweeps.points import Table

MAX_BYTES = 1 << 24
_OPTIONAL = ("standard_error", "side", "columns", "gap", "resolved")
_COUNTS = ("pairs", "distance", "cycles", "side", "columns")
# Each column by its header, once that has lost its case, spaces and underscores.
_NAMES = {name.replace("_", ""): name for name in (*COLUMNS, *_OPTIONAL)}
_NAMES |= dict.fromkeys(("stderr", "stderror"), "standard_error")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def named_or_read(typed: str) -> Any:
    """A file is Parquet, JSON as `qedd boost --json` prints it, or CSV as for a sweep's points."""
    if typed.strip().isalpha():
        return typed
    from ..sweeps.point_files import parse_csv, parse_parquet

    path = arguments.path("--source", typed)
    data = files.read_bytes(path, MAX_BYTES)
    if data.startswith(b"PAR1"):
        return _rows(parse_parquet(data, str(path)))
    text = files.decode(data, path)[0]
    if text.lstrip().startswith(("[", "{")):
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not valid JSON: {error}") from None
    # A comment leaves an empty line, so that the rows keep their numbers in messages.
    text = re.sub(r"(?<![^\r\n])#[^\r\n]*", "", text)
    return _rows(parse_csv(text, str(path), _name, "pairs and distance"))


def _name(header: str) -> str | None:
    from ..sweeps.headers import normalized

    return _NAMES.get(normalized(header))


def _truth(cell: str) -> bool:
    if (truth := _TRUTHS.get(cell.strip().lower())) is None:
        raise InputError(f"{arguments.shown(cell)} must be true or false")
    return truth


def _reader(name: str, header: str) -> Callable[[str], object]:
    if name in _COUNTS:
        return numerals.count
    if name == "gap":
        # A gap is some tens of nats at most, so it has no thousands separator.
        return lambda cell: (numerals.ratio if "inf" in cell.lower() else numerals.fraction)(cell)
    return _truth if name == "resolved" else partial(numerals.fraction, percent="%" in header)


def _headers(table: "Table") -> dict[str, str]:
    """The header of each known column. Warns of an unknown one that may be a misspelling."""
    headers: dict[str, str] = {}
    for header in table.frame.columns:
        if (name := _name(header)) and headers.setdefault(name, header) != header:
            raise InputError(f"{table.source} has both {headers[name]!r} and {header!r}: keep one")
    if missing := [name for name in COLUMNS if name not in headers]:
        raise InputError(
            f"{table.source} has no column {' and no '.join(missing)}: "
            f"it has {arguments.shown(table.frame.columns)}"
        )
    absent = [name for name in _OPTIONAL if name not in headers]
    for header in (header for header in table.frame.columns if not _name(header)):
        for near in difflib.get_close_matches(header.strip().lower(), absent, 1, 0.8):
            warn(f"{table.source}: the column {header!r} is not used; is it {near!r}?")
    return headers


def _rows(table: "Table") -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(table.frame.height)]
    for name, header in _headers(table).items():
        read = _reader(name, header)
        for index, cell in enumerate(table.frame.get_column(header).to_list()):
            try:
                if cell is not None and str(cell).strip():
                    rows[index][name] = cell if isinstance(cell, list) else read(str(cell))
                elif name in COLUMNS:
                    raise InputError("the cell is empty")
            except InputError as error:
                raise table.cell_error(index, repr(header), error) from None
    return rows
