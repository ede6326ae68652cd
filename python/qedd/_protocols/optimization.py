"""The sequence that spends the fewest Bell pairs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from .._codes.codes import Code
from .._codes.sequences import CodeSequence, warn_of_unknown
from .._noise.injection import Noise, as_noise, delivered, from_delivered
from .._noise.margins import margin_in_words, max_input_error
from .._noise.operations import Operations, fields
from .._support import arguments, units
from .._support.names import Metric, Schedule, SearchModel
from .._support.progress import status
from .._support.reports import Readable, Report
from . import level_reports
from .evaluated import EvaluatedSequence
from .models import MODELS, searchable
from .search_options import CATALOG, DEFAULT, CatalogLike, SearchOptions

# Importing Polars takes longer than most searches, so it waits until a frame is asked for.
if TYPE_CHECKING:
    import polars as pl

    from .._core import _Source


@dataclass(frozen=True)
class SearchResult(Readable):
    """The best sequence found. `optimal` is true only if all pruning was provably safe.

    `print` shows what the command line shows. `error_per_pair` is the error of a block divided
    among its pairs, and `worst_output_error` is what one pair can have. `nodes` counts the states
    that the search expanded and `steps` the codes that it evaluated.

    `evaluate`, `simulate`, `to_stim` and `pipeline` take the result in place of a sequence. It
    then also supplies the noise, model, operations and schedule, unless they are given.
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
        """What `evaluate` gives for the sequence."""
        from . import frames

        return frames.levels_frame(self._evaluated.rows)

    @property
    def worst_output_error(self) -> float:
        """The error of the worst output pair, or an upper bound where the levels are not exact."""
        return self._evaluated.output.error

    @cached_property
    def max_input_error(self) -> float | None:
        """The largest input error, with the same bias, at which the sequence meets the target.

        For a `Link` it is the error of the physical pairs, before injection.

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
) -> SearchResult:
    """The sequence with the least overhead that fits in `buffer` and ends below `target`.

    `catalog` is "known", "paper" (for `bound`), or a list of those names and of codes. A listed
    code is tried only in the orientation given: see `Code.orientations`. `metric` says which
    error must meet the target, "per_pair" or "marginal". With `exhaustive`, it prunes only
    where that is provably safe. At `time_limit` seconds the best so far is returned. A search that
    lasts over a second shows its progress on a terminal.

    `operations` counts the faults of the nodes, the same at every level. `schedule="streamed"`
    measures each check as soon as it can be, so that longer codes fit.

    Raises InfeasibleError if no sequence is found.

    >>> best = search(0.0125, buffer=30, model="bound", catalog="paper")
    >>> print(best.sequence, round(best.overhead, 3), best.memory, best.optimal)
    [2,1,2]_X -> [2,1,2]_Y -> [[27,18,4]] 6.228 29 True
    """
    return _search(locals(), arguments.buffer(buffer), per_buffer=False)[0]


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
    """One row for each buffer, up to `max_buffer`, at which the least overhead drops.

    A single search serves all the buffers. The other arguments are those of `search`.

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
