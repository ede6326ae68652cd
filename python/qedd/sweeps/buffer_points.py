"""Solves a chunk of a sweep with buffers, by grouping its points and giving each group a solver.

This runs in a worker, so it must not call Polars.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._noise.operations import FAULTS
from .format import RESULT_SCHEMA
from .grid import ADAPTIVE, NOISE, OPTIONAL
from .solvers import (
    ADAPTIVE_COLUMNS,
    AdaptiveOptions,
    AdaptiveSolver,
    SearchSolver,
    SequenceSolver,
    Solver,
    adaptive_conflict,
)
from .worker import Columns, Job, Report, Results

# The inputs that decide which solver a point needs.
SOLVER_INPUTS = ("model", "sequence", "schedule", *FAULTS)


@dataclass(frozen=True)
class BufferJob(Job):
    """`adaptive_options` is None unless some points are adaptive."""

    adaptive_options: AdaptiveOptions | None

    @property
    def schema(self) -> dict[str, Any]:
        """The columns of a row of results."""
        return {**RESULT_SCHEMA, **(ADAPTIVE_COLUMNS if self.adaptive_options else {})}

    def settings(self) -> dict[str, Any]:
        return super().settings() | (vars(self.adaptive_options) if self.adaptive_options else {})

    def solver(self, case: dict[str, Any]) -> Solver:
        """The solver for a point. `case` holds those of SOLVER_INPUTS that the sweep has."""
        model, sequence, schedule, *faults = (case.get(n, OPTIONAL.get(n)) for n in SOLVER_INPUTS)
        shared: tuple[Any, Any, Any, Any] = self, model, schedule, tuple(faults)
        if self.adaptive_options and model == ADAPTIVE:
            if sequence is not None:
                raise adaptive_conflict("sequences")
            return AdaptiveSolver(*shared, self.adaptive_options)
        return SearchSolver(*shared) if sequence is None else SequenceSolver(*shared, str(sequence))

    def _groups(self, points: Columns) -> Iterator[tuple[Solver, list[int]]]:
        """Each solver, with the indices of its points."""
        names, places = [name for name in SOLVER_INPUTS if name in points], defaultdict(list)
        for i, key in enumerate(zip(*map(points.__getitem__, names), strict=True)):
            places[key].append(i)
        for key, members in places.items():
            yield self.solver(dict(zip(names, key, strict=True))), members

    def solve(self, points: Columns, report: Report) -> Results:
        noises: list[Any] = list(zip(*map(points.__getitem__, NOISE), strict=True))
        results, done = Results([()] * len(noises), [None] * len(noises)), 0
        nulls = (None,) * len(self.schema)
        for solver, members in self._groups(points):
            group = [(noises[i], points["buffer"][i], points["target"][i]) for i in members]
            rows = solver.solve(group, report and (lambda n, at=done: report(at + n)))  # type: ignore[misc]
            for i, row in zip(members, rows, strict=True):
                results.rows[i] = row = row + nulls[len(row) :]
                sequence, overhead = row[1:3]
                if self.levels and None not in (sequence, overhead):
                    results.levels[i] = _core.evaluate(
                        solver.stages(sequence), noises[i], solver.model
                    )
            done += len(members)
            if report:
                report(done)
        return results
