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
    """Runs a search at every point of a grid, and returns one row for each point.

    An *axis* of the grid is an argument that takes one value, or a list or an array of them. Every
    combination is a point, up to 20,000,000. With `sequences` each point is an `evaluate`, and with
    `nodes` it is a `plan`. All arguments are checked before the work starts.

    Rows run through `schedule`, `operations`, `noise`, `buffer`, `target`, `model` and `sequences`,
    the last fastest. For plans the order is `schedule`, `noise`, `nodes`, `bell_rate`, `target`,
    `model`, `objective` and `source`.

    Args:
        noise: An axis of depolarizing errors, `Channel` or `Link` objects, or rows of px, py and
            pz. A bare tuple of three numbers is refused: give a list for three errors, or a
            `Channel` for one. Give this or `points`.
        buffer: An axis of the qubits that each node has for distillation. A search needs it, it is
            optional with `sequences`, and plans take `nodes` in its place.
        target: An axis of the error that the output must be below. By default 1e-12.
        model: An axis of "pauli", the default, "twirled" and "bound", as in `search`. With
            `sequences`, "joint" is allowed too. "adaptive" runs `adaptive` at each point, which
            takes seconds, and goes with neither `sequences`, `nodes` nor streaming.
        out: A Parquet file to write. Work is saved in the folder `OUT.parts` as it finishes, so the
            same call resumes an interrupted run, or returns a finished one. By default nothing is
            saved.
        executor: A `concurrent.futures` executor or a Dask `Client`, whose workers solve the
            points. They need the same version of qedd, and no shared disk. By default this process
            does the work.
        points: A table that takes the place of `noise`, as a frame, a dictionary of columns, or a
            CSV or Parquet file. Its rows form one axis, and inputs for which it has no column come
            from the arguments. By default there is none. docs/sweep-formats.md has the forms that a
            CSV file may take. The columns can be:

            - The noise, which it must have: `error`, or `fidelity`, or all of `px`, `py` and `pz`.
              Beside the first two, `bias` and `axis` shape it as in `Channel.biased`.
            - `rejection`, `buffer`, `target`, `model`, `sequence`, `schedule` and the
              `operations_gate` and other faults, as in the result. One depolarizing
              `operations_idle` can stand for its three parts.
            - For plans, `source`, `round_trip`, and in place of `error` a `bell_error`, which makes
              each row a `Link` with the nodes' gate error.
            - Any others are *labels*, which are copied to the end of the result.
        sequences: An axis of sequences to evaluate. By default the best is searched for.
        operations: An axis of `Operations`, the faults of the nodes, with one for each point and
            never one for each level. A dictionary gives an axis for each field, as in
            `{"gate": [1e-3, 1e-2], "idle": 1e-5}`. By default there are no faults. Plans take
            theirs from `nodes`.
        schedule: An axis of "batch", the default, and "streamed", as in `search`. For plans it may
            also be "best", which chooses for each level.
        nodes: An axis of `Node` objects, which makes each point a `plan`. By default there is none.
        bell_rate: For plans, an axis of the pairs that the link can give in a second, or of text
            such as "100 kHz". By default there is no limit.
        objective: For plans, an axis of "rate", the default, and "overhead", for the fewest pairs.
        source: For plans, an axis of the ways from physical pairs to a first pair of patches, as in
            `plan`: "injection", the default, "boosting", "best", or a frame of your own sources.
        catalog: The codes to try, as in `search`. By default "known".
        max_levels: The most codes in a sequence. By default 7.
        metric: The error that must be below the target: "per_pair", the default, which shares a
            block's error among its pairs, or "marginal", which is that of the worst output pair.
        exhaustive: Whether each search passes over only what provably cannot win. By default False.
        time_limit: The time for each search, in seconds or with a unit, as in "500ms". By default
            there is no limit.
        list_size: For "adaptive", the number of candidate errors that it keeps. By default this is
            tuned.
        precision: For "adaptive", the relative standard error of the overhead, from 0.001 to 0.5.
            By default 0.01.
        seed: For "adaptive", the same seed gives the same result. By default 0.
        levels: Whether to add the column `levels`. By default False.
        overwrite: Whether to compute everything again, and replace what is at `out`. By default
            False, so that a file or saved work from other settings is refused.
        lazy: Whether to return a Polars `LazyFrame`, so that a large `out` is not loaded. By
            default False.
        chunk_size: The number of points that are solved and saved together. By default it suits the
            model. A run can resume with another `chunk_size`, `threads` or `executor`.
        threads: The number of threads that work on one chunk. By default one for each core.
        encoding: That of a CSV file of `points`. By default UTF-8 or UTF-16, and failing those
            Windows-1252, with a warning.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        A Polars frame with a row for each point. A result that a point does not have is null. These
        columns are in every sweep:

        - `px`, `py` and `pz`: the errors of a pair that reaches the first level, after any
          injection.
        - `rejection`: the share of pairs that injection rejects, at both nodes together.
        - `target` and `model`: as given.
        - `status`: "ok", or "infeasible" if nothing was found, or a given sequence misses the
          target or the buffer. It is "out_of_range" where "boosting" is asked of a link that the
          shipped fit does not cover.
        - `sequence`: the codes, as text. It is null for adaptive hashing.
        - `overhead`: the mean number of input pairs for each output pair, with those rejected.
        - `error_per_pair`: the chance of any error in a block of outputs, over the block's size.
        - `optimal`: whether it is proved that nothing is better. It is null for a given sequence.
        - `levels`: only if asked for, a list of the rows of `evaluate`, or of `Plan.levels`.

        A sweep without `nodes` also has:

        - `buffer`, as given, and `memory`, the most qubits that one node holds at a time.
        - `standard_error` and `policy`: only with "adaptive", the error bar of its overhead, and
          the JSON that `AdaptivePolicy.from_json` reads.
        - `operations_gate`, `operations_measure`, `operations_idle_px`, `operations_idle_py` and
          `operations_idle_pz`: the faults, only if the sweep is given any of them.
        - `schedule`: only if the sweep is given one.

        A sweep of plans has these instead:

        - `bell_px`, `bell_py`, `bell_pz`, `node_rejection`, `one_qubit_error` and
          `two_qubit_error`: the errors of a `Link`'s physical pairs, its rejection at one node, and
          its gate errors. They are null for any other noise.
        - `qubits`, `gate_error`, `cycle_time`, `gates`, `idle_error`, `threshold`, `prefactor`,
          `accounting` and `round_trip`: the fields of the `Node`, with times in seconds.
        - `bell_rate`, `schedule` and `objective`: as given. An unlimited rate is null.
        - `distances` and `schedules`: those of each level, as text with spaces between them.
        - `rate`: the logical pairs delivered in a second.
        - `limited_by`, and `binds`, which is the same: "link", "space" or "gates".
        - `least_qubits`: the fewest physical qubits in which the plan runs at all.
        - `final_distance`, `block_error` and `is_estimate`: as in `Plan`.
        - `source`: only if given, what the search could start from. Your own frames are named
          "table_1", "table_2" and so on.
        - `chosen_source`: with `source`, the fields of the `Source` that the plan uses, as a
          struct, or null for injection. Its errors and its acceptance then hold in place of `px`,
          `py`, `pz` and `rejection`.

    Raises:
        InputError: If an argument or a cell of `points` is not valid, some point's inputs cannot go
            together, or `out` holds something else and `overwrite` is off. A point with no answer
            raises nothing: see `status`.
        QeddError: If `out` cannot be written or is in use, the executor fails, or the process was
            forked after Polars had started its threads.

    Warns:
        QeddWarning: If a label looks like an input, a CSV file may have been misread, a code has no
            known construction, or a source does not suit every link.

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
