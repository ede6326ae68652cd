"""The part of a sweep with buffers that uses Polars, and so stays in the calling process.

It orders the axes into a grid, and turns each solved chunk into a frame. `buffer_points` solves it.
"""

from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import polars as pl

from .._codes.sequences import CodeSequence, warn_of_unknown
from .._noise.operations import FAULTS
from .._protocols import frames
from .._protocols.level_rows import level_rows
from .._protocols.search_options import SearchOptions
from ..errors import InputError
from . import faults
from .buffer_points import SOLVER_INPUTS, BufferJob
from .format import POINT_COLUMNS, RESULT_SCHEMA
from .grid import ADAPTIVE, DEFAULTS, INPUTS, OPTIONAL, Grid, input_axis
from .solvers import ADAPTIVE_COLUMNS, AdaptiveOptions
from .work import Work
from .worker import Results, user_codes


def buffer_grid(first: pl.DataFrame, labels: tuple[str, ...], given: dict[str, Any]) -> Grid:
    """The grid of a sweep with buffers, with defaults for the inputs that were not given.

    `first` is the axis of the noise or of the points, and `given` holds the other axes.
    """
    for name in given:
        for column in set(faults.AXIS_COLUMNS.get(name, [name])) & set(first.columns):
            advice = "rename that label" if column in labels else "keep one"
            raise InputError(f"{column} is both a column of the points and an argument: {advice}")
    own = {name: input_axis(name, values) for name, values in given.items() if name in INPUTS}
    own |= {
        name: input_axis(name, [value])
        for name, value in DEFAULTS.items()
        if name not in (*own, *first.columns)
    }
    # These change slowest, so that the points of a chunk share their circuits' tables.
    slow = [own.pop("schedule")] if "schedule" in own else []
    slow += [faults.fault_axis(name, given[name]) for name in faults.AXIS_COLUMNS if name in given]
    grid = Grid([*slow, first, *(own[name] for name in INPUTS if name in own)], labels)
    if "buffer" not in grid.inputs:
        if "sequence" not in grid.inputs:
            raise InputError("a search needs a buffer: give one, or a buffer column in the points")
        grid.axes.append(pl.Series("buffer", [None], pl.Int64).to_frame())
    if set(FAULTS) & set(grid.inputs):
        absent = [name for name in FAULTS if name not in (*grid.inputs, *labels)]
        grid.axes.extend(pl.Series(name, [0.0]).to_frame() for name in absent)
    return grid


@dataclass(frozen=True)
class BufferWork(Work):
    job: BufferJob

    @classmethod
    def checked(
        cls,
        grid: Grid,
        options: SearchOptions,
        levels: bool,
        threads: int | None,
        adaptive_options: AdaptiveOptions,
    ) -> Work:
        """The work for this grid. Raises InputError if a point's inputs cannot go together."""
        fixed = [code for sequence in grid.distinct("sequence") for code in CodeSequence(sequence)]
        if "sequence" not in grid.inputs:
            warn_of_unknown(options.codes)
        has_adaptive, codes = (
            ADAPTIVE in grid.distinct("model"),
            user_codes([*options.codes, *fixed]),
        )
        if has_adaptive and (taken := set(grid.labels) & set(ADAPTIVE_COLUMNS)):
            raise InputError(
                f"the points have a label {min(taken)!r}, as adaptive results do: rename it"
            )
        job, sizes = (
            BufferJob(options, levels, threads, codes, adaptive_options if has_adaptive else None),
            set(),
        )
        # Only adaptive hashing has a limit of its own on the buffer.
        for case in grid.cases([*SOLVER_INPUTS, *["buffer"] * has_adaptive]):
            solver = job.solver(case)
            solver.check(case.get("buffer"))
            sizes.add(solver.chunk_size())
        return cls(grid, job, min(sizes, default=1))

    def frame(self, points: pl.DataFrame, results: Results) -> pl.DataFrame:
        found = pl.DataFrame(results.rows, schema=self.job.schema, orient="row").get_columns()
        if self.job.levels:
            found.insert(len(RESULT_SCHEMA), _nested_levels(results))
        # The columns of format 1 keep their places, and labels stay last.
        later = [*(name for name in OPTIONAL if name in self.grid.inputs), *self.grid.labels]
        column = points.get_column
        return pl.DataFrame([*map(column, POINT_COLUMNS), *found, *map(column, later)])


def _nested_levels(results: Results) -> pl.Series:
    """A column with the list of each point's per-level rows, or null where it has none."""
    parse = cache(CodeSequence)
    pairs = zip(results.rows, results.levels, strict=True)
    each = (level_rows(parse(row[1]), levels) for row, levels in pairs if levels)
    flat = frames.levels_frame(chain.from_iterable(each))
    point = (pl.col("level") == 0).cum_sum().alias("point")
    nested = flat.group_by(point, maintain_order=True).agg(levels=pl.struct(flat.columns))["levels"]
    places = iter(range(len(nested)))
    return nested.gather(
        pl.Series([next(places) if levels else None for levels in results.levels], dtype=pl.UInt32)
    )
