"""Polars frames of levels.

They are put together from rows or Series, with no query, so that a forked process can make them.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import polars as pl

from .. import _core
from .._codes.codes import Code
from .._support import forks
from ..errors import InputError
from .level_rows import AXES, LEVEL_TYPES, Row, stage

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from .._core import _Table

LEVEL_SCHEMA = pl.DataFrame(schema=LEVEL_TYPES).schema
_LETTERS = pl.Series(AXES)
# A column whose entries repeat is stored as chunks of this many rows that share one buffer. Writing
# out every such column would take as long as evaluating the channels.
_CHUNK = 1 << 15


def collected(name: str, query: pl.LazyFrame) -> pl.DataFrame:
    """The rows of a LazyFrame that was given as the argument `name`."""
    forks.require_polars(f"a LazyFrame as {name}")
    try:
        return query.collect()
    except (OSError, pl.exceptions.PolarsError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{name} is a LazyFrame that cannot be collected: {cause}") from None


def levels_frame(rows: Iterable[Row], more: Mapping[str, type] | None = None) -> pl.DataFrame:
    """`more` has the types of any columns that follow those of a level."""
    schema = {**LEVEL_TYPES, **(more or {})}
    return pl.DataFrame([[row[name] for name in schema] for row in rows], schema, orient="row")


def last_levels_frame(
    codes: Sequence[Code], table: "_Table", counts: tuple[int, int]
) -> pl.DataFrame:
    """One row a channel. The columns that describe the stage are the same in all."""
    figures, axis, exact = table
    nulls = not axis.all()
    columns = {
        name: pl.Series(name, values, nan_to_null=nulls)
        for name, values in zip(_core.FIGURES, figures, strict=True)
    }
    columns |= {"bias_axis": _axis_letters(axis), "exact": pl.Series(exact)}
    columns |= {
        name: _repeated(pl.Series([value], dtype=LEVEL_SCHEMA[name]), len(axis))
        for name, value in stage(codes, len(codes), counts).items()
    }
    return pl.DataFrame({name: columns[name] for name in LEVEL_SCHEMA})


def _repeated(value: pl.Series, rows: int) -> pl.Series:
    """The first entry of `value`, `rows` times."""
    column = value.new_from_index(0, min(rows, _CHUNK))
    while column.len() < rows:
        column.append(column.slice(0, rows - column.len()))
    return column


def _axis_letters(axis: "NDArray[np.uint8]") -> pl.Series:
    if not len(axis) or axis.min() == axis.max():
        return _repeated(_LETTERS.slice(int(axis.max(initial=0)), 1), len(axis))
    # Polars reuses the memory of short buffers, whereas it takes new pages for each long one.
    parts = (axis[start : start + 4 * _CHUNK] for start in range(0, len(axis), 4 * _CHUNK))
    letters = (_LETTERS.gather(pl.Series(part.astype("uint32"))) for part in parts)
    return reduce(pl.Series.append, letters)
