"""The work on one chunk of points, wherever it runs.

No job may call Polars: its thread pool hangs in a process that was forked after using it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._codes.codes import Code
from .._protocols.search_options import SearchOptions

Columns = dict[str, list[Any]]
Row = tuple[Any, ...]
# Takes the number of points done so far.
Report = Callable[[int], object] | None


class Results(NamedTuple):
    """For each point: the status and the other results, and its levels as the core gives them."""

    rows: list[Row]
    levels: list[Any]


@dataclass(frozen=True)
class Job(ABC):
    """The settings that all points of a sweep share. It is pickled and sent with each chunk.

    Unpickling `user_codes` registers them, so that the worker can parse their names.
    """

    options: SearchOptions
    levels: bool
    threads: int | None
    user_codes: tuple[Code, ...]

    @abstractmethod
    def solve(self, points: Columns, report: Report) -> Results: ...

    def settings(self) -> dict[str, Any]:
        """All that the results depend on other than the points, in a form that JSON can hold."""
        options = dict(vars(self.options))
        catalog = {*options.pop("named"), *map(str, options.pop("codes"))}
        return {"catalog": sorted(catalog), "levels": self.levels, **options}


def user_codes(codes: Iterable[Code]) -> tuple[Code, ...]:
    return tuple(dict.fromkeys(code.orientations()[0] for code in codes if code.kind == "user"))


def solve(job: Job, points: Columns, report: Report = None) -> Results:
    """The function that an executor runs. It is at the top level so that it can be pickled."""
    return job.solve(points, report)
