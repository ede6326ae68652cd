"""`qedd search --target lowest`: the sequence whose worst output pair has the least error."""

import math
from collections.abc import Mapping
from typing import Any

import qedd

from ..errors import InfeasibleError

# No target is a negative number, so this one can stand for the word.
LOWEST = -1.0
# With perfect gates there is no lowest error, so the search ends at the default target.
LEAST_TARGET = 1e-12
_PRECISION = 1.01


def search(given: Mapping[str, Any]) -> "qedd.SearchResult":
    """Bisects the logarithm of the target. `given` holds the arguments of `qedd.search`.

    The result is the cheapest sequence for a target within 1% of the lowest that can be met.
    """

    def meeting(target: float) -> "qedd.SearchResult":
        return qedd.search(**{**given, "target": target, "metric": "marginal"})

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
