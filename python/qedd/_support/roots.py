"""The largest input error at which a design meets its target."""

import math
from collections.abc import Callable

# Results are printed to four digits, and each step costs an evaluation of the whole design.
PRECISION = 1e-5
_LEAST_INPUT = 1e-12


def largest_below_target(ratio: Callable[[float], float], start: float, most: float) -> float:
    """The largest x up to `most` with `ratio(x) < 1`, from below, or 0 if there is none.

    `ratio(x)` is the output error over the target at the input error x, and is taken to rise with
    x. It is close to a power of x, so false position on the logarithms (the Illinois variant)
    needs few steps once the crossing is bracketed. The search starts at `start`.
    """

    def point(x: float) -> tuple[float, float]:
        return x, math.log(min(max(ratio(x), 1e-300), 1e300))

    low = high = point(min(max(start, _LEAST_INPUT), most))
    factor = 1.2
    while high[1] < 0:
        if high[0] >= most:
            return most
        low, high, factor = high, point(min(high[0] * factor, most)), factor**2
    while low[1] >= 0:
        if low[0] <= _LEAST_INPUT:
            return 0.0
        high, low, factor = low, point(max(low[0] / factor, _LEAST_INPUT)), factor**2
    was_low = None
    while (width := math.log(high[0] / low[0])) > PRECISION:
        # Staying clear of both ends closes the bracket once one of them has converged.
        step = min(max(width * low[1] / (low[1] - high[1]), PRECISION / 2), width - PRECISION / 2)
        new = point(low[0] * math.exp(step))
        is_low = new[1] < 0
        kept_weight = 0.5 if is_low == was_low else 1.0
        if is_low:
            low, high = new, (high[0], high[1] * kept_weight)
        else:
            low, high = (low[0], low[1] * kept_weight), new
        was_low = is_low
    return low[0]
