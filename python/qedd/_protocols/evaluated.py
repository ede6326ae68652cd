"""A sequence together with its noise and settings, evaluated only as far as is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .. import _core
from .._codes.sequences import CodeSequence
from .._codes.stages import stages
from .._noise.injection import Noise
from .._noise.inputs import Inputs, source, triples
from .._noise.operations import Operations
from .._support.reports import Report
from . import level_reports
from .level_reports import OutputError
from .level_rows import Row, level_rows


@dataclass(frozen=True)
class EvaluatedSequence:
    """What printed results are made from. It needs neither Polars nor NumPy.

    `model` and `schedule` must have been checked.
    """

    sequence: CodeSequence
    noise: Noise | Inputs
    model: str
    operations: Operations | None = None
    schedule: str = "batch"

    def _call(self) -> tuple[list[_core.Stage], tuple[float, float, float, float], str]:
        return stages(self.sequence, self.operations, self.schedule), source(self.noise), self.model

    @cached_property
    def rows(self) -> list[Row]:
        return level_rows(self.sequence, _core.evaluate(*self._call(), triples(self.noise)))

    @cached_property
    def output(self) -> OutputError:
        last = self.rows[-1]
        if last["outputs"] == 1:
            return OutputError(last["block_error"], last["exact"], 1)
        error, exact = _core.output_error(*self._call(), "marginal", triples(self.noise))
        # A model with no channel for one pair gives the error of the block, which is no less.
        return OutputError(error, exact and last["px"] is not None, last["outputs"])

    def error_at(self, noise: Noise, metric: str) -> float:
        """The error that a target on `metric` is compared with, for another noise."""
        return _core.output_error(*replace(self, noise=noise)._call(), metric, [])[0]

    def note(self, target: float | None = None, metric: str | None = None) -> str | None:
        if not self.sequence:
            return None
        return self.output.note(self.rows[0]["block_error"], target, metric)

    def subject(self) -> dict[str, Any]:
        return (
            level_reports.noise_line(self.noise, self.operations)
            | {"sequence": str(self.sequence), "model": self.model}
            | level_reports.settings(self.schedule, self.operations)
        )

    def report(self) -> Report:
        return level_reports.report(self.subject(), self.rows, self.output, {}, self.note())

    def cells(self) -> dict[str, str]:
        """The worst output and the chances of success, for a table with a row for each sequence."""
        bound = "" if self.output.exact else "<= "
        chances = (f"{1 - row['p_fail']:.0%}" for row in self.rows[1:])
        return {"worst_error": f"{bound}{self.output.error:.2e}", "success": " ".join(chances)}


def table_notes(each: Iterable[EvaluatedSequence], target: float, metric: str) -> list[str]:
    """What explains the columns of `cells`, and the first note that any of the rows has."""
    notes = (found.note(target, metric) for found in each)
    first = next(filter(None, notes), None)
    return [
        "worst_error is the error of the worst output pair, and success is the chance that an "
        "attempt passes, level by level",
        *([f"in at least one row, {first}"] if first else []),
    ]
