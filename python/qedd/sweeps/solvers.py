"""The three ways to solve a point of a sweep with buffers.

A point asks for a search, for the evaluation of a fixed sequence, or for adaptive hashing. Points
that share a model, a schedule and faults go to one solver, so that they share the core's tables.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from .. import _core
from .._codes.sequences import CodeSequence
from .._codes.stages import stage
from .._noise.channels import Channel
from .._noise.operations import PERFECT, Fields, Operations
from .._protocols.hashing.policy import AdaptivePolicy, checked_run
from .._protocols.hashing.tuning import adaptive
from .._protocols.models import MODELS
from ..errors import InfeasibleError, InputError
from .worker import Job, Report, Row

if TYPE_CHECKING:
    from .._core import _Source

# The noise, the buffer and the target. Only a fixed sequence can do without a buffer.
Point = tuple["_Source", Any, float]
# The results that adaptive points add to the usual ones.
ADAPTIVE_COLUMNS = {"standard_error": float, "policy": str}
_INFEASIBLE = ("infeasible",)


@dataclass(frozen=True)
class Solver(ABC):
    """Solves points that differ only in their noise, buffer and target."""

    job: Job
    model: str
    schedule: str
    faults: Fields

    @abstractmethod
    def check(self, buffer: int | None) -> None:
        """Raises InputError if the model, schedule, faults and buffer cannot go together."""

    @abstractmethod
    def chunk_size(self) -> int:
        """The number of points that take about a second."""

    @abstractmethod
    def solve(self, points: list[Point], report: Report) -> list[Row]:
        """A row of results for each point. The caller pads a short row with nulls."""

    def stages(self, sequence: str) -> list[_core.Stage]:
        return [stage(code, self.schedule, self.faults) for code in CodeSequence(sequence)]


class SearchSolver(Solver):
    def _candidate_codes(self) -> _core.Searcher:
        return self.job.options.searcher(self.model, self.schedule, self.faults)

    def check(self, buffer: int | None) -> None:
        self._candidate_codes()

    def chunk_size(self) -> int:
        return 64 if MODELS[self.model].needs_stabilizers else 2048

    def solve(self, points: list[Point], report: Report) -> list[Row]:
        found = self._candidate_codes().search_many(
            points, self.job.options, self.job.threads, report
        )
        return [("ok", best[0], *best[1], best[2]) if best else _INFEASIBLE for best in found]


@dataclass(frozen=True)
class SequenceSolver(Solver):
    sequence: str

    def check(self, buffer: int | None) -> None:
        _core.evaluate(self.stages(self.sequence), (0.0, 0.0, 0.0, 0.0), self.model)

    def chunk_size(self) -> int:
        # A model that is too slow to search with is slow to evaluate too.
        is_simple = MODELS[self.model].searchable and (self.schedule, self.faults) == (
            "batch",
            PERFECT,
        )
        return 32768 if is_simple and not self.job.levels else 2048

    def solve(self, points: list[Point], report: Report) -> list[Row]:
        job, asked = self.job, [(noise, target) for noise, _, target in points]
        staged = self.stages(self.sequence)
        outcomes = _core.meets_targets(staged, asked, self.model, job.options.metric, job.threads)
        rows = []
        for (_, buffer, _), outcome in zip(points, outcomes, strict=True):
            totals, meets = outcome or ((None,) * 3, False)
            fits = meets and (buffer is None or totals[1] <= buffer)
            rows.append(("ok" if fits else "infeasible", self.sequence, *totals, None))
        return rows


@dataclass(frozen=True)
class AdaptiveOptions:
    """The options of `adaptive` that a sweep passes on."""

    list_size: int | None
    precision: float
    seed: int

    @classmethod
    def checked(cls, list_size: int | None, precision: float, seed: int) -> Self:
        size = None if list_size is None else AdaptivePolicy(0.0, 2, list_size=list_size).list_size
        return cls(size, *checked_run(None, precision, seed)[1:])


@dataclass(frozen=True)
class AdaptiveSolver(Solver):
    adaptive_options: AdaptiveOptions

    def check(self, buffer: int | None) -> None:
        if self.schedule != "batch":
            raise adaptive_conflict(f"the schedule {self.schedule}")
        AdaptivePolicy(0.0, max(buffer or 2, 2))

    def chunk_size(self) -> int:
        return 1

    def solve(self, points: list[Point], report: Report) -> list[Row]:
        return [self._best_policy(*point) for point in points]

    def _best_policy(self, noise: "_Source", buffer: int, target: float) -> Row:
        (*errors, rejection), (gate, measure, *idle) = noise, self.faults
        try:
            best = adaptive(
                Channel(*errors),
                buffer,
                target,
                metric=self.job.options.metric,
                operations=Operations(gate, measure, Channel(*idle)) if any(self.faults) else None,
                threads=self.job.threads,
                progress=False,
                **vars(self.adaptive_options),
            )
        except InfeasibleError:
            return _INFEASIBLE
        overhead, error = (part / (1 - rejection) for part in best.overhead)
        policy = replace(best.policy, rejection=rejection).to_json()
        return "ok", None, overhead, buffer, best.error_per_pair, False, error, policy


def adaptive_conflict(what: str) -> InputError:
    return InputError(f"adaptive hashing chooses its own checks, so it rules out {what}")
