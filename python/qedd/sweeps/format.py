"""Writes and reads the sweep file, which is Parquet with the sweep's settings as JSON metadata.

docs/sweep-formats.md describes the format. Every later release must be able to read it.
"""

import io
import json
import os
from pathlib import Path
from typing import IO, Any, Literal, overload

import polars as pl

from .._codes.codes import restore
from .._support import arguments, forks
from ..errors import InputError, QeddError

FORMAT_VERSION = 3
# Format 3 changed only sweeps of plans. The others are still written in format 2, so that earlier
# releases can open them.
BUFFER_FORMAT_VERSION = 2
METADATA_KEY = "qedd"
POINT_COLUMNS = ("px", "py", "pz", "rejection", "buffer", "target", "model")
RESULT_SCHEMA = pl.Schema(
    {
        "status": pl.String,
        "sequence": pl.String,
        "overhead": pl.Float64,
        "memory": pl.Int64,
        "error_per_pair": pl.Float64,
        "optimal": pl.Boolean,
    }
)
RESULTS = (*RESULT_SCHEMA, "levels")
UNREADABLE = (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException)
# What a call to Polars raises if a later version has changed its name, arguments or result.
_API_ERRORS = (AttributeError, LookupError, NotImplementedError, TypeError, ValueError)
_ROW_GROUP = 1 << 15


def scan(*paths: Path) -> pl.LazyFrame:
    """Scans Parquet files by their literal paths, with no wildcards and no key=value partitions."""
    # Polars takes only paths in UTF-8, so other files are handed over in memory.
    named = all(os.fsencode(path) == str(path).encode(errors="replace") for path in paths)
    sources = list(paths) if named else [path.read_bytes() for path in paths]
    return pl.scan_parquet(sources, glob=False, hive_partitioning=False)


def metadata_error(advice: str) -> QeddError:
    return QeddError(
        f"Polars {pl.__version__} does not write and read Parquet metadata as qedd needs: "
        f"upgrade qedd, or install an earlier Polars{advice}"
    )


def write(rows: pl.LazyFrame, file: IO[bytes], metadata: dict[str, Any]) -> bool:
    """Writes the rows, and returns whether the metadata can be read back as it was written.

    Polars calls its support for metadata experimental, so a later version may break it.
    """
    text = json.dumps(metadata)
    try:
        rows.sink_parquet(file, row_group_size=_ROW_GROUP, metadata={METADATA_KEY: text})
        file.seek(0)
        return pl.read_parquet_metadata(file)[METADATA_KEY] == text
    except _API_ERRORS:
        return False


def check_polars() -> None:
    """Raises an error if this version of Polars cannot keep metadata.

    Otherwise a good file would be reported as damaged, and the user might overwrite it.
    """
    try:
        works = write(pl.LazyFrame({"a": [0]}), io.BytesIO(), {})
    except UNREADABLE:
        works = False
    if not works:
        raise metadata_error(". No file was changed")


def sweep_metadata(path: arguments.PathLike) -> dict[str, Any]:
    """Reads the settings with which a sweep file was made, without loading its rows.

    Args:
        path: A Parquet file that `sweep` wrote.

    Returns:
        The JSON that the file's metadata holds under the key `qedd`, as a dictionary with the
        following entries:

        - `format_version`: 3 for a sweep of plans and 2 for any other, or less in an older file.
        - `qedd_version`: the version that wrote it.
        - `settings`: the search's options, the catalog, any options of adaptive hashing, and the
          rows of your own `sources`. Its `axes` has the length of each axis, its SHA-256 and, up to
          1000 rows, its values.
        - `codes`: the stabilizers and logical operators of each of your own codes, by name.

    Raises:
        InputError: If the file cannot be read, is not a sweep, or has a newer format.
        QeddError: If the installed Polars cannot keep Parquet metadata.

    >>> _ = qedd.sweep(0.01, 10, model="bound", out="one.parquet")
    >>> sweep_metadata("one.parquet")["format_version"]
    2
    """
    path = arguments.path("path", path)
    try:
        with path.open("rb") as file:
            metadata: dict[str, Any] = json.loads(pl.read_parquet_metadata(file)[METADATA_KEY])
        newer = metadata["format_version"] > FORMAT_VERSION
    except (*UNREADABLE, *_API_ERRORS) as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"cannot read {path}: {cause}") from None
        if not forks.polars_would_hang():
            check_polars()
        raise InputError(
            f"cannot read {path}: it is not a whole Parquet file"
            if isinstance(error, UNREADABLE)
            else f"{path} is not a qedd sweep, or has lost its metadata: use polars.read_parquet"
        ) from None
    if newer:
        raise InputError(
            f"{path} has sweep format {metadata['format_version']}, which is newer than the "
            f"format {FORMAT_VERSION} that this version reads: upgrade qedd"
        )
    return metadata


def format_of(path: Path) -> int | None:
    """The format of the sweep at `path`, if there is one that this version reads."""
    try:
        return int(sweep_metadata(path)["format_version"]) if os.path.isfile(path) else None  # noqa: PTH113 (Path.is_file can raise)
    except InputError:
        return None


@overload
def read_sweep(path: arguments.PathLike, *, lazy: Literal[False] = False) -> pl.DataFrame: ...
@overload
def read_sweep(path: arguments.PathLike, *, lazy: Literal[True]) -> pl.LazyFrame: ...
@overload
def read_sweep(path: arguments.PathLike, *, lazy: bool) -> pl.DataFrame | pl.LazyFrame: ...
def read_sweep(path: arguments.PathLike, *, lazy: bool = False) -> pl.DataFrame | pl.LazyFrame:
    """Reads a sweep file, with any of your own codes in it, so that every row can be evaluated.

    Args:
        path: A Parquet file that `sweep` wrote.
        lazy: Whether to return a Polars `LazyFrame`, which loads no row until it is asked to. By
            default False.

    Returns:
        The frame, whose columns `sweep` explains.

    Raises:
        InputError: If the file cannot be read, is not a sweep, is damaged, or has a newer format.
        QeddError: If the installed Polars cannot keep Parquet metadata. Unless `lazy`, also if the
            process was forked after Polars had started its threads.

    >>> _ = qedd.sweep([0.01, 0.4], 10, model="bound", out="two.parquet")
    >>> read_sweep("two.parquet")["status"].to_list()
    ['ok', 'infeasible']
    """
    path = arguments.path("path", path)
    if not lazy:
        forks.require_polars("read_sweep")
    metadata = sweep_metadata(path)
    try:
        for name, operators in metadata["codes"].items():
            restore(name, operators)
        return scan(path.resolve()) if lazy else scan(path.resolve()).collect()
    except (KeyError, TypeError, AttributeError, *UNREADABLE) as error:
        raise InputError(f"{path} is damaged: {error}") from None
