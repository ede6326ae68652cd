"""Runs the chunks of a grid, in this process or on an executor, and makes a frame of each.

A chunk is a range of consecutive points. It is the unit that is sent to a worker and saved.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from .._support.progress import bar
from .executors import run_on_executor
from .format import BUFFER_FORMAT_VERSION
from .grid import Grid
from .worker import Columns, Job, Results, solve


@dataclass(frozen=True)
class Work(ABC):
    """A whole sweep. `chunk_size` is the number of points that take about a second."""

    grid: Grid
    job: Job
    chunk_size: int
    format_version: int = field(default=BUFFER_FORMAT_VERSION, kw_only=True)

    @abstractmethod
    def frame(self, points: pl.DataFrame, results: Results) -> pl.DataFrame:
        """The rows of the file for these points."""

    def chunks(self, size: int) -> list[range]:
        """The ranges of points. An empty grid has one empty chunk, to give it its columns."""
        total = len(self.grid)
        return [range(start, min(start + size, total)) for start in range(0, total or 1, size)]

    def points(self, chunk: range) -> Columns:
        rows = self.grid.rows(chunk.start, chunk.stop)
        return {name: rows[name].to_list() for name in self.grid.inputs}

    def run(
        self,
        chunks: list[range],
        keep: Callable[[range, pl.DataFrame], None],
        advice: str,
        executor: Any,
        progress: bool,
    ) -> None:
        """Solves the chunks, and passes each with its frame to `keep`.

        `advice` ends the error message if the executor fails.
        """
        done = len(self.grid) - sum(map(len, chunks))
        with bar("Sweeping", len(self.grid), progress, done) as report:

            def here() -> Iterator[tuple[range, Results]]:
                for chunk in chunks:
                    yield chunk, solve(self.job, self.points(chunk), lambda n: report(done + n))

            results = (
                run_on_executor(executor, self.job, chunks, self.points, advice)
                if executor is not None
                else here()
            )
            with closing(results):  # type: ignore[type-var]
                for chunk, found in results:
                    keep(chunk, self.frame(self.grid.rows(chunk.start, chunk.stop), found))
                    done += len(chunk)
                    report(done)
