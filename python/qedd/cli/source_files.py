"""The value of `--source`: a name, or a file with one row for each source."""

import io
import json
from typing import Any

from .._support import arguments, files
from ..errors import InputError

MAX_BYTES = 1 << 24


def named_or_read(typed: str) -> Any:
    """A file is Parquet, JSON as `qedd boost --json` prints it, or CSV with commas and a header."""
    if typed.strip().isalpha():
        return typed
    import polars as pl

    path = arguments.path("--source", typed)
    data = files.read_bytes(path, MAX_BYTES)
    try:
        if data.startswith(b"PAR1"):
            return pl.read_parquet(data)
        text = files.decode(data, path)[0].strip()
        if text.startswith(("[", "{")):
            return json.loads(text)
        table = pl.read_csv(io.StringIO(text), comment_prefix="#", infer_schema_length=None)
    except (ValueError, RecursionError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path} is not Parquet, JSON or CSV with commas: {cause}") from None
    if table.width < 2:
        raise InputError(f"{path} must start with a header, and have commas between its columns")
    rows = (row for row in table.to_dicts() if any(value is not None for value in row.values()))
    return [{name.strip().lower(): value for name, value in row.items()} for row in rows]
