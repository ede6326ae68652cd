"""The `sweep` call.

It checks all its arguments and builds the grid before any work starts. It then solves the chunks,
and keeps them in memory or, with `out`, in a `Store` from which an interrupted run resumes.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

import polars as pl

from .. import _core
from .._codes.codes import definition
from .._codes.sequences import CodeSequence, SequenceLike
from .._hardware.nodes import Node
from .._protocols.hashing.policy import PRECISION
from .._protocols.search_options import CATALOG, DEFAULT, CatalogLike, SearchOptions
from .._support import arguments, forks, units
from .._support.names import Metric, Objective, PlanSchedule
from ..errors import InputError
from . import faults, plan_sources
from .argument_types import DaskClient, Models, Noises, OneOrMany, OperationsAxes, Points, Sources
from .buffer_grid import BufferWork, buffer_grid
from .executors import check_executor
from .format import FORMAT_VERSION, read_sweep
from .grid import check_size, noise_axis, sized
from .plan_grid import PlanWork, links_of, plan_grid
from .point_files import as_table
from .solvers import AdaptiveOptions
from .store import RESUME, Store, format_at
from .work import Work

_NOT_SAVED = ". Nothing was saved: with out=, the same call resumes where it stopped"
_Arguments = ParamSpec("_Arguments")


class _Sweep(Protocol[_Arguments]):
    """Tells a type checker that `lazy` decides the kind of frame."""

    @overload
    def __call__(self, *axes: Any, lazy: Literal[True], **options: Any) -> pl.LazyFrame: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *axes: Any, lazy: Literal[False], **options: Any) -> pl.DataFrame: ...
    @overload
    def __call__(self, *axes: Any, lazy: bool, **options: Any) -> pl.DataFrame | pl.LazyFrame: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *axes: _Arguments.args, **options: _Arguments.kwargs) -> pl.DataFrame: ...


def _typed(call: Callable[_Arguments, object]) -> _Sweep[_Arguments]:
    return cast("_Sweep[_Arguments]", call)


@_typed
def sweep(
    noise: Noises | None = None,
    buffer: OneOrMany[int] | None = None,
    target: OneOrMany[float] | None = None,
    model: Models | None = None,
    out: arguments.PathLike | None = None,
    executor: Executor | DaskClient | None = None,
    *,
    points: Points | None = None,
    sequences: str | Iterable[SequenceLike] | None = None,
    operations: OperationsAxes = None,
    schedule: OneOrMany[PlanSchedule] | None = None,
    nodes: OneOrMany[Node] | None = None,
    bell_rate: OneOrMany[units.Quantity] | None = None,
    objective: OneOrMany[Objective] | None = None,
    source: Sources | None = None,
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = "per_pair",
    exhaustive: bool = DEFAULT.exhaustive,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    list_size: int | None = None,
    precision: float = PRECISION,
    seed: int = 0,
    levels: bool = False,
    overwrite: bool = False,
    lazy: bool = False,
    chunk_size: int | None = None,
    threads: int | None = None,
    encoding: str | None = None,
    progress: bool = True,
) -> pl.DataFrame | pl.LazyFrame:
    """Searches at every point of a grid, one row a point. docs/sweeps.md has the details.

    Each of `noise`, `buffer`, `target` (1e-12 by default) and `model` (pauli) is one value or
    many, and the last changes fastest. `points` is a frame, or a CSV or Parquet file, that stands
    in for the noise and for any other input that it has a column for. With `sequences`, those are
    evaluated instead of searched for. `levels` adds each point's per-level rows.

    `operations` is one `Operations`, a list of them, or an axis for each field, as in
    `{"gate": [1e-3, 1e-2], "idle": 1e-5}`. `schedule` is "batch", "streamed" or both. These two
    change slowest, and add their columns only when they are given.

    The model "adaptive" runs `adaptive` at a point, with `list_size`, `precision` and `seed`.
    With `nodes` in place of `buffer`, each point is a `plan`, for each `bell_rate` and `objective`.
    Its `schedule` may also be "best", which chooses for each level. `source` is an axis of what
    `plan` takes: "injection" (the default), "boosting", "best", or a frame of your own sources.

    With `out`, chunks are saved as they finish, and the same call resumes. `lazy` returns a
    LazyFrame. `executor` is a concurrent.futures executor or a Dask Client. `time_limit` is for
    each search, in seconds or with a unit, as in "500ms".

    >>> runs = sweep([0.0035, 0.0125], buffer=[10, 30], model="bound")
    >>> runs["buffer"].to_list(), runs["overhead"].round(2).to_list()
    ([10, 30, 10, 30], [7.63, 4.74, 18.78, 6.46])
    >>> runs = sweep(0.1, sequences="dejmps -> dejmps", operations={"gate": [0, 0.01]})
    >>> runs["operations_gate"].to_list(), runs["error_per_pair"].round(3).to_list()
    ([0.0, 0.01], [0.011, 0.028])
    """
    forks.require_polars("sweep")
    if points is None and (isinstance(noise, pl.LazyFrame) or hasattr(noise, "columns")):
        noise, points = None, cast("Points", noise)
    if time_limit is not None:
        time_limit = units.time("time_limit", time_limit, zero=True, infinite=True)
    if isinstance(sequences, CodeSequence):
        sequences = [sequences]
    overwrite, lazy = arguments.flag("overwrite", overwrite), arguments.flag("lazy", lazy)
    out = None if out is None else arguments.path("out", out)
    table = None if points is None else as_table(points, encoding)
    if table:
        existing = format_at(out) if out and not overwrite else None
        table = replace(table, is_for_plans=nodes is not None, as_format=existing or FORMAT_VERSION)
    if (noise is None) == (table is None):
        raise InputError("give either noise or points, and not both")
    inputs: dict[str, object] = {
        "buffer": buffer,
        "target": target,
        "model": model,
        "sequence": sequences,
    }
    inputs |= {"schedule": schedule} | faults.split(operations)
    options, adaptive_options = (
        SearchOptions.among(locals()),
        AdaptiveOptions.checked(list_size, precision, seed),
    )
    levels, threads = arguments.flag("levels", levels), arguments.threads(threads)
    if nodes is None and any(value is not None for value in (bell_rate, objective, source)):
        raise InputError("bell_rate, objective and source are for plans: give nodes too")
    inputs |= {"nodes": nodes, "bell_rate": bell_rate, "objective": objective}
    inputs["source"] = None if source is None else plan_sources.listed(source)
    given = {name: sized(values) for name, values in inputs.items() if values is not None}
    noises = sized(noise)
    check_size([table.frame if table else noises, *given.values()])
    first, labels = table.axis() if table else (noise_axis(noises), ())
    if nodes is None:
        grid = buffer_grid(first, labels, given)
        work = BufferWork.checked(grid, options, levels, threads, adaptive_options)
    else:
        if table:
            noises = links_of(first, given["nodes"]) if table.has_physical_pairs() else None
        grid, own_sources = plan_grid(first, labels, given, noises)
        work = PlanWork.checked(grid, own_sources, options, levels, threads)
        # The chunks of a run that began in format 2 have its columns, so the rest must too.
        as_format_2 = replace(work, format_version=2)
        if out and Store(out, _metadata(as_format_2)).is_begun():
            work = as_format_2
    check_executor(executor)
    size = arguments.integer("chunk_size", work.chunk_size if chunk_size is None else chunk_size, 1)
    run = partial(work.run, executor=executor, progress=progress)

    if out is None:
        parts = dict[int, pl.DataFrame]()
        run(work.chunks(size), lambda chunk, frame: parts.update({chunk.start: frame}), _NOT_SAVED)
        result = pl.concat([parts[start] for start in sorted(parts)], rechunk=True)
        return result.lazy() if lazy else result

    if out.suffix.lower() in (".csv", ".tsv", ".txt", ".json", ".xlsx"):
        raise InputError(f"out is a Parquet file, so name it {out.with_suffix('.parquet')}")
    store = Store(out, _metadata(work))
    if overwrite or not store.is_finished() or store.folder.exists():
        with store.locked():
            # This is checked again under the lock, since another run may have finished meanwhile.
            if not overwrite and store.is_finished():
                store.remove_chunks()
            else:
                chunks = work.chunks(store.begin(size, overwrite))
                run([chunk for chunk in chunks if not store.has(chunk)], store.save, RESUME)
                store.finish(chunks)
    return read_sweep(out, lazy=lazy)


def _metadata(work: Work) -> dict[str, Any]:
    return {
        "format_version": work.format_version,
        "qedd_version": _core.__version__,
        "settings": {"axes": work.grid.describe(), **work.job.settings()},
        "codes": {code.name: definition(code) for code in work.job.user_codes},
    }
