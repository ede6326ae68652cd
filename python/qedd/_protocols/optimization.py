"""The sequence that spends the fewest Bell pairs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

from .._codes.codes import Code
from .._codes.sequences import CodeSequence, warn_of_unknown
from .._noise.injection import Noise, as_noise, delivered, from_delivered
from .._noise.margins import margin_in_words, max_input_error
from .._noise.operations import Operations, fields
from .._support import arguments, units
from .._support.names import Metric, Schedule, SearchModel
from .._support.progress import status
from .._support.reports import Readable, Report
from . import level_reports, lowest_error
from .evaluated import EvaluatedSequence
from .models import MODELS, searchable
from .search_options import CATALOG, DEFAULT, CatalogLike, SearchOptions

# Importing Polars takes longer than most searches, so it waits until a frame is asked for.
if TYPE_CHECKING:
    import polars as pl

    from .._core import _Source


@dataclass(frozen=True)
class SearchResult(Readable):
    """The best sequence that `search` found, and what it costs.

    Where `exact` is false in `levels`, as in the `bound` model, the figures may be only upper
    bounds.

    `print` shows what the command line shows. `evaluate`, `simulate`, `to_stim`, `pipeline` and
    `consumption` take the result in place of a sequence. It then also supplies the noise, model,
    operations and schedule, unless they are given.

    Attributes:
        sequence: The codes, first level first. It is empty if the input already meets the target.
        overhead: The mean number of input pairs that one output pair costs. It counts failed
            attempts, and the pairs that a `Link` rejects.
        memory: The most qubits that one node holds at a time.
        error_per_pair: The chance of any error in a *block*, the outputs that are accepted
            together, divided by their number. One fault often spoils several of them, so each
            pair's own error can be larger: see `worst_output_error`.
        optimal: Whether it is proved that no sequence of the catalog, within `max_levels`, is
            cheaper. False means only that there is no proof.
        model: The model in which these figures hold.
        nodes: The number of partial sequences that the search extended.
        steps: The number of times that it evaluated a code.
        operations: The faults that the search was given, or None.
        schedule: "batch" or "streamed".
        noise: The noise that the search was given, as a `Channel` or a `Link`.
        target: The error that the output had to be below, or None if it was "lowest".
        metric: The error that the target is on, "per_pair" or "marginal".
    """

    sequence: CodeSequence
    overhead: float
    memory: int
    error_per_pair: float
    optimal: bool
    model: str
    nodes: int = field(compare=False, repr=False)
    steps: int = field(compare=False, repr=False)
    _noise: "_Source" = field(repr=False)
    operations: Operations | None = field(default=None, repr=False)
    schedule: str = field(default="batch", repr=False)
    # A result that was pickled before these were kept has None for the noise and the target.
    noise: Noise | None = field(default=None, compare=False, repr=False)
    target: float | None = field(default=None, compare=False, repr=False)
    metric: str = field(default=DEFAULT.metric, compare=False, repr=False)

    @cached_property
    def levels(self) -> "pl.DataFrame":
        """The frame of `evaluate` for the sequence, with a row for the input and for each level."""
        from . import frames

        return frames.levels_frame(self._evaluated.rows)

    @property
    def worst_output_error(self) -> float:
        """The error of the worst output pair, which is 1 - fidelity.

        It is an upper bound where the levels are not exact, or the model does not follow single
        pairs.
        """
        return self._evaluated.output.error

    @cached_property
    def max_input_error(self) -> float | None:
        """The largest input error, with the same bias, at which the sequence meets the target.

        For a `Link` it is the error of the physical pairs, before injection. The printed result
        calls it the margin.

        >>> round(qedd.search(0.0125, buffer=30).max_input_error, 5)
        0.01273
        """
        if self.noise is None or self.target is None:
            return None
        error_at = partial(self._evaluated.error_at, metric=self.metric)
        return max_input_error(self.noise, self.target, error_at)

    @cached_property
    def _evaluated(self) -> EvaluatedSequence:
        noise = from_delivered(self._noise) if self.noise is None else self.noise
        return EvaluatedSequence(self.sequence, noise, self.model, self.operations, self.schedule)

    def _arguments(self) -> dict[str, Any]:
        names = ("sequence", "noise", "model", "operations", "schedule")
        given = {name: getattr(self._evaluated, name) for name in names}
        return given | {"twirl": MODELS[self.model].twirls_rows}

    def _report(self) -> Report:
        found, claims = self._evaluated, {}
        if self.noise is not None and self.target and self.max_input_error is not None:
            measured = level_reports.METRICS_IN_WORDS[self.metric]
            claims["margin"] = margin_in_words(
                self.noise, self.target, measured, self.max_input_error
            )
        claims["optimal"] = "yes" if self.optimal else "not proved"
        note = found.note(self.target, self.metric)
        if not self.sequence and self.noise is not None:
            why = "the input meets the target" if self.target else "no sequence lowered the error"
            note = f"{why}, so use the pairs as they are"
        return level_reports.report(found.subject(), found.rows, found.output, claims, note)


def _so_far(nodes: int, best: float | None) -> str:
    return f"Searching: {nodes:,} states, " + (
        f"best overhead {best:.4g}" if best else "no answer yet"
    )


def _search(given: Mapping[str, Any], buffer: int, *, per_buffer: bool) -> list[SearchResult]:
    """`given` holds the arguments of `search` or of `frontier`."""
    options, model = SearchOptions.among(given), searchable(given["model"])
    point = delivered(given["noise"]), buffer, arguments.target(given["target"])
    threads, show = (
        arguments.threads(given["threads"]),
        arguments.flag("progress", given["progress"]),
    )
    operations, schedule = given["operations"], arguments.schedule(given["schedule"])
    searcher = options.searcher(model, schedule, fields(operations))
    with status(_so_far, show) as report:
        found, optimal, effort = searcher.search(point, options, per_buffer, threads, report)
    results = [
        SearchResult(
            CodeSequence(map(Code, codes)),
            *totals,
            optimal,
            model,
            *effort,
            point[0],
            operations,
            schedule,
            noise=as_noise(given["noise"]),
            target=point[2],
            metric=options.metric,
        )
        for codes, totals in found
    ]
    # Whoever asks for the paper's list has asked for its doubtful codes too.
    if "paper" not in options.named:
        warn_of_unknown(code for result in results for code in result.sequence)
    return results


def search(
    noise: Noise,
    buffer: int,
    target: float | Literal["lowest"] = 1e-12,
    model: SearchModel = "pauli",
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: bool = DEFAULT.exhaustive,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    threads: int | None = None,
    *,
    operations: Operations | None = None,
    schedule: Schedule = "batch",
    progress: bool = True,
) -> SearchResult:
    """Finds the sequence of codes that reaches a target error with the fewest input pairs.

    Each code is one *level*, which distils the outputs of the level before. The search minimises
    the *overhead*, the mean number of input pairs for each output pair. Ties go to the least
    memory, and then to the fewest levels. The answer does not depend on the number of threads,
    unless the time limit ends the search.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. Its error must be below 1/2.
        buffer: The qubits that each node has for distillation, and so the most pairs that it can
            hold at once. They are logical qubits if the pairs are injected. From 1 to 1,000,000.
        target: The error that the output must be below, from 1e-200 to below 1. By default 1e-12.
            "lowest" finds the least error that every output pair can have, to within 1% of it and
            down to 1e-12, whatever `metric` is.
        model: The protocol whose errors are computed. By default "pauli".

            - "pauli": each code takes its pairs from different attempts of the level before, so
              their errors are independent and can be followed exactly.
            - "twirled": random Clifford gates mix the outputs of each attempt before the next
              level. That takes more gates, and can spend fewer pairs in a large buffer.
            - "bound": the paper's upper bounds, which need only each code's n, k and d. It takes
              neither faults nor streaming.
        catalog: The codes to try. "known", the default, is those of `qedd.catalog` in all
            orientations, and for `bound` also the best known parameters up to n = 30. "paper" is
            the paper's list, for `bound` only. A list may hold those two names, and codes or their
            names. A listed code is tried only in the orientation given: see `Code.orientations`.
        max_levels: The most codes in a sequence, up to 64. By default 7.
        metric: The error that must be below `target`. With "per_pair", the default and the paper's
            measure, it is the error that independent pairs would need in order to make a block of
            outputs wrong as often. That is about `error_per_pair`. With "marginal" it is the error
            of the worst output pair, so that every pair meets the target.
        exhaustive: Whether to pass over only those sequences that provably cannot win. That is
            slower, and lets `optimal` be true in `pauli` and `twirled`. By default False.
        time_limit: The time after which the best so far is returned, in seconds or with a unit, as
            in "500ms". By default there is no limit.
        threads: The number of threads, up to 1024. By default one for each core.
        operations: The faults of the nodes' own gates, measurements and memories, the same at every
            level. By default there are none.
        schedule: When a level's checks are measured. "batch", the default, waits for all its pairs.
            "streamed" measures each check as soon as the pairs that it acts on have arrived, which
            saves memory and pairs.
        progress: Whether a terminal or a notebook shows the progress of a search that lasts over a
            second. By default it does.

    Returns:
        A `SearchResult`, with the `sequence`, its `overhead` and its errors. Print it for a
        summary.

    Raises:
        InfeasibleError: If no sequence is found. The message names the best error reached, and the
            limit that stands in the way.
        InputError: If an argument is out of range, or the model does not take the catalog, the
            faults or the schedule.

    Warns:
        QeddWarning: If the answer has a code with no known construction, unless the catalog
            includes "paper".

    >>> best = search(0.0125, buffer=30, model="bound", catalog="paper")
    >>> print(best.sequence, round(best.overhead, 3), best.memory, best.optimal)
    [2,1,2]_X -> [2,1,2]_Y -> [[27,18,4]] 6.228 29 True
    """
    given = dict(locals())

    def meeting(**changed: Any) -> SearchResult:
        return _search(given | changed, arguments.buffer(buffer), per_buffer=False)[0]

    if not (isinstance(target, str) and target.lower() == "lowest"):
        return meeting()
    best = lowest_error.bisected(lambda target: meeting(target=target, metric="marginal"))
    return replace(best, target=None)


def frontier(
    noise: Noise,
    max_buffer: int = 200,
    target: float = 1e-12,
    model: SearchModel = "pauli",
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: bool = DEFAULT.exhaustive,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    threads: int | None = None,
    *,
    operations: Operations | None = None,
    schedule: Schedule = "batch",
    progress: bool = True,
) -> "pl.DataFrame":
    """Finds the least overhead for every buffer up to a limit, in a single search.

    The *overhead* is the mean number of input pairs for each output pair, and the *buffer* is the
    number of qubits that each node has for distillation. `search` explains the options further, and
    `qedd.plot.frontier` draws the result.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. Its error must be below 1/2.
        max_buffer: The largest buffer, in qubits, up to 1,000,000. By default 200.
        target: The error that the output must be below, from 1e-200 to below 1. By default 1e-12.
        model: "pauli", the default, "twirled" or "bound".
        catalog: The codes to try: "known", the default, "paper", or a list of those and of codes.
        max_levels: The most codes in a sequence, up to 64. By default 7.
        metric: The error that must be below `target`: "per_pair", the default, which shares a
            block's error among its pairs, or "marginal", which is that of the worst output pair.
        exhaustive: Whether to pass over only those sequences that provably cannot win. By default
            False.
        time_limit: The time after which the best so far is returned, in seconds or with a unit. By
            default there is no limit.
        threads: The number of threads, up to 1024. By default one for each core.
        operations: The faults of the nodes' own gates, measurements and memories, the same at every
            level. By default there are none.
        schedule: When a level's checks are measured. "batch", the default, waits for all its pairs.
            "streamed" measures each check as soon as the pairs that it acts on have arrived, which
            saves memory and pairs.
        progress: Whether a terminal or a notebook shows the progress of a search that lasts over a
            second. By default it does.

    Returns:
        A frame with a row for each buffer at which the least overhead drops. A row holds for larger
        buffers too, up to the next row. The columns are:

        - `buffer`: the least buffer in which this sequence fits.
        - `overhead`: its mean number of input pairs for each output pair.
        - `sequence`: its codes, as text.
        - `memory`: the most qubits that one node holds at a time, which equals `buffer`.
        - `error_per_pair`: the chance of any error in a block of outputs, over the block's size.
        - `optimal`: whether it is proved that no sequence of the catalog is cheaper.

    Raises:
        InfeasibleError: If no sequence is found even for `max_buffer`.
        InputError: If an argument is out of range, or the model does not take the catalog, the
            faults or the schedule.

    Warns:
        QeddWarning: If a row has a code with no known construction, unless the catalog includes
            "paper".

    >>> steps = frontier(0.01, max_buffer=8, model="bound")
    >>> steps["buffer"].to_list(), steps["overhead"].round(2).to_list()
    ([6, 8], [32.87, 24.82])
    """
    steps = _search(locals(), arguments.buffer(max_buffer, "max_buffer"), per_buffer=True)
    import polars as pl

    rows = [
        (r.memory, r.overhead, str(r.sequence), r.memory, r.error_per_pair, r.optimal)
        for r in steps
    ]
    names = ["buffer", "overhead", "sequence", "memory", "error_per_pair", "optimal"]
    return pl.DataFrame(rows, schema=names, orient="row")
