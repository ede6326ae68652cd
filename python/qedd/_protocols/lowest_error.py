"""`search(target="lowest")`: the sequence whose worst output pair has the least error."""

import math
from collections.abc import Callable
from typing import Protocol, TypeVar

from ..errors import InfeasibleError

# With perfect gates there is no lowest error, so the search ends at the default target.
LEAST_TARGET = 1e-12
_PRECISION = 1.01


class _Result(Protocol):
    @property
    def worst_output_error(self) -> float: ...


_R = TypeVar("_R", bound=_Result)


def bisected(meeting: Callable[[float], _R]) -> _R:
    """The result of `meeting` for a target within 1% of the lowest that it can meet."""
    best, missed = meeting(1 - 1e-9), LEAST_TARGET
    while best.worst_output_error > _PRECISION * missed:
        # A step of at most a factor of 100 keeps clear of hopeless targets, which take longest.
        error = best.worst_output_error
        target = max(math.sqrt(error * missed), error / 100)
        try:
            best = meeting(target)
        except InfeasibleError:
            missed = target
    return best
