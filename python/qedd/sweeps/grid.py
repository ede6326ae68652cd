"""The points of a sweep, as the Cartesian product of its axes.

Each axis is a small frame. The product can have millions of rows, so it is never built whole:
`Grid.rows` finds any range of it, by reading a row's index as a number with one digit per axis.
"""

import hashlib
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from .. import _core
from .._codes.sequences import CodeSequence, warn_of_unknown
from .._noise.operations import FAULTS
from .._protocols.noise_arrays import MAX_POINTS, noise_array
from .._support import arguments
from ..errors import InputError, NoiseError

ADAPTIVE = "adaptive"
NOISE = ("px", "py", "pz", "rejection")
# Longer axes appear in the metadata only by their length and digest.
_MAX_LISTED = 1000
DEFAULTS = {"target": 1e-12, "model": "pauli"}


def _model(value: Any) -> str:
    return arguments.choice("model", value, (*arguments.MODELS, ADAPTIVE))


def _sequence(value: Any) -> str:
    codes = CodeSequence(value)
    warn_of_unknown(codes)
    return str(codes)


# For each input other than the noise: the function that checks a value, and the column's type.
INPUTS: dict[str, tuple[Callable[[Any], object], type[pl.DataType]]] = {
    "buffer": (arguments.buffer, pl.Int64),
    "target": (arguments.target, pl.Float64),
    "model": (_model, pl.String),
    "sequence": (_sequence, pl.String),
    "schedule": (arguments.schedule, pl.String),
}
# The inputs that are columns only of the sweeps that give them, and their values otherwise. A sweep
# that gives none thus has the columns and the settings of format 1. New inputs belong here.
OPTIONAL: dict[str, object] = {**dict.fromkeys(FAULTS, 0.0), "schedule": "batch"}
# The same for sweeps of plans. One that gives neither has the settings of format 2.
PLAN_OPTIONAL = ("round_trip", "source")


def sized(values: Any) -> Any:
    """An axis as a collection with a length. An iterator is read no further than the limit."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError("an axis has masked values: drop or fill them")
    if not arguments.is_many(values):
        return [values]
    return values if isinstance(values, Sized) else list(itertools.islice(values, MAX_POINTS + 1))


def check_size(axes: Iterable[Sized]) -> None:
    try:
        lengths = [len(axis) for axis in axes]
    except OverflowError:
        lengths = [2**63]
    points = max(math.prod(lengths), *lengths)
    if points > MAX_POINTS:
        raise InputError(
            f"the grid has {points:,} points, above the limit of {MAX_POINTS:,}: "
            "split it into several sweeps"
        )


def noise_axis(noise: Any) -> pl.DataFrame:
    channels, rejections = noise_array(noise)
    columns = np.empty((3, len(channels)))
    # Evaluating the empty sequence checks each noise and gives its px, py and pz. It also computes
    # columns that are not needed, so it is done in slices to bound the memory.
    for start in range(0, len(channels), 1 << 16):
        part = slice(start, start + (1 << 16))
        try:
            table, _ = _core.evaluate_many([], channels[part], rejections[part], "pauli", 1, None)
        except NoiseError as error:
            raise NoiseError(start + error.index, error.cause) from None
        columns[:, part] = table[0][:3]
    rejection = pl.Series(rejections) if len(rejections) else pl.lit(0.0)
    return pl.DataFrame(dict(zip(NOISE, columns, strict=False))).with_columns(rejection=rejection)


def input_axis(name: str, values: Iterable[Any]) -> pl.DataFrame:
    check, dtype = INPUTS[name]
    return pl.Series(name, [check(value) for value in values], dtype).to_frame()


@dataclass(frozen=True)
class Grid:
    """The product of the rows of `axes`, in which the last axis changes fastest.

    `labels` are the columns that are only passed through, whatever their names.
    """

    axes: list[pl.DataFrame]
    labels: tuple[str, ...] = ()

    def __len__(self) -> int:
        return math.prod(axis.height for axis in self.axes)

    def _inputs(self, axis: pl.DataFrame) -> list[str]:
        return [name for name in axis.columns if name not in self.labels]

    @property
    def inputs(self) -> list[str]:
        return [name for axis in self.axes for name in self._inputs(axis)]

    def distinct(self, name: str) -> list[Any]:
        return [case[name] for case in self.cases([name]) if name in case]

    def cases(self, names: Collection[str]) -> Iterator[dict[str, Any]]:
        """Each distinct combination of the named inputs, for checks that run before any work.

        Those checks ask only whether a fault is zero, so one nonzero value stands for all.
        """
        parts = []
        for axis in self.axes:
            if own := [name for name in self._inputs(axis) if name in names]:
                kinds = [pl.col(name) > 0 if name in FAULTS else pl.col(name) for name in own]
                first = pl.struct(kinds).is_first_distinct()
                parts.append(axis.select(own).filter(first).to_dicts())
        for rows in itertools.product(*parts):
            yield {name: value for row in rows for name, value in row.items()}

    def rows(self, start: int, stop: int) -> pl.DataFrame:
        index, columns = np.arange(start, stop), list[pl.Series]()
        for axis in reversed(self.axes):
            index, place = np.divmod(index, max(axis.height, 1))
            columns[:0] = axis[place].get_columns()
        return pl.DataFrame(columns)

    def describe(self) -> list[dict[str, object]]:
        """A description for JSON that differs between grids, to tell whether a run can resume."""
        described = []
        for axis in self.axes:
            entry: dict[str, object] = {"columns": axis.columns, "rows": axis.height}
            entry["sha256"] = _digest(axis)
            if axis.height <= _MAX_LISTED:
                entry["values"] = axis.select(self._inputs(axis)).to_dict(as_series=False)
            later = (*OPTIONAL, *PLAN_OPTIONAL)
            if optional := [name for name in self._inputs(axis) if name in later]:
                # Without this, a label with the same name and values would describe the same grid.
                entry["inputs"] = optional
            described.append(entry)
        return described


def _digest(axis: pl.DataFrame) -> str:
    """A hash of an axis that depends on its values alone, and not on the version of Polars."""
    digest = hashlib.sha256()
    for column in axis:
        for start in range(0, len(column), 1 << 16):
            part = column.slice(start, 1 << 16)
            if part.dtype == pl.Float64 and not part.has_nulls():
                digest.update(part.to_numpy().astype("<f8").tobytes())
            else:
                exact = part.to_physical() if part.dtype.is_temporal() else part
                digest.update(ascii(exact.to_list()).encode())
    return digest.hexdigest()
