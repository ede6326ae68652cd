"""The distribution of the raw pairs that one block of outputs consumes.

A success at a level takes n successes of the level below, after a geometric number of failures. If
an attempt fails after t rows with chance f_t, the generating function is
G(z) <- a G^n / (1 - sum of f_t G^t), with a = 1 - p_fail. In a batch, t is always n.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._codes.sequences import CodeSequence, SequenceLike
from .._noise.injection import Noise
from .._noise.inputs import Inputs
from .._noise.operations import OperationsLike
from .._support import arguments
from .._support.names import Model, Schedule
from .._support.results import FoundSequence, accepts_result, required, resolved
from ..errors import InputError
from .attempts import Attempt, attempts
from .series import geometric, product

MAX_TAIL_PAIRS = 50_000


@dataclass(frozen=True)
class Consumption:
    """The distribution of the number of input pairs that one block of outputs consumes.

    That number is random, since an attempt that fails is made again. `consumption` returns this.

    Attributes:
        mean: The mean number of input pairs. Divided by `outputs`, it is the overhead.
        variance: The variance of that number.
        least: The number if nothing fails, which is the product of the codes' lengths.
        outputs: The number of output pairs in a block.

    >>> used = consumption("[2,1,2]_Z", 0.15)
    >>> used.least, round(used.mean, 4), round(used.tail(4), 4)
    (2, 2.439, 0.0324)
    """

    mean: float
    variance: float
    least: int
    outputs: int
    # The fields of each level's Attempt. A released pickle has only the first two.
    _levels: tuple[tuple[Any, ...], ...] = field(repr=False)

    @property
    def _attempts(self) -> list[Attempt]:
        return [Attempt(*level) for level in self._levels]

    def _log_generating(self, log_z: float) -> float:
        for attempt in self._attempts:
            logs = [math.log(chance) + rows * log_z for rows, chance in attempt.failures]
            log_z *= attempt.n
            if logs:
                most = max(logs)
                log_waste = most + math.log(sum(math.exp(log - most) for log in logs))
                if log_waste >= 0:
                    return math.inf
                log_z += math.log1p(-attempt.p_fail) - math.log(-math.expm1(log_waste))
        return log_z

    def _tilt(self, pairs: int) -> float:
        """The log z at which G(z) / z^pairs is least. That is convex in log z."""
        low, high = 1e-300, 750.0
        for _ in range(120):
            a, b = low ** (2 / 3) * high ** (1 / 3), low ** (1 / 3) * high ** (2 / 3)
            at_a, at_b = (self._log_generating(t) - t * pairs for t in (a, b))
            # Near zero the two agree to rounding, and the least is then further up.
            low, high = (low, b) if at_b == math.inf or at_b > at_a + 1e-9 else (a, high)
        return low

    def _certain(self, pairs: int) -> float | None:
        if pairs < self.least:
            return 1.0
        return None if any(attempt.p_fail for attempt in self._attempts) else 0.0

    def tail_bound(self, pairs: int) -> float:
        """Chernoff's upper bound on `tail`, which is quick for any number of pairs.

        Args:
            pairs: A number of input pairs, from 0.

        Returns:
            An upper bound on the chance that a block consumes more than that.

        Raises:
            InputError: If `pairs` is negative or not whole.
        """
        pairs = arguments.integer("pairs", pairs, 0)
        if (certain := self._certain(pairs)) is not None:
            return certain
        tilt = self._tilt(pairs + 1)
        exponent = min(self._log_generating(tilt) - tilt * (pairs + 1), 0.0)
        return max(math.exp(exponent), _core.SMALLEST_ERROR)

    def tail(self, pairs: int) -> float:
        """The chance that a block consumes more than so many input pairs.

        Args:
            pairs: A number of input pairs, from 0 to 50,000. The time grows as its square.

        Returns:
            The chance. One that is positive but below 1e-250 is given as 1e-250.

        Raises:
            InputError: If `pairs` is out of range. `tail_bound` has no upper limit.
        """
        pairs = arguments.integer("pairs", pairs, 0)
        if (certain := self._certain(pairs)) is not None:
            return certain
        if pairs > MAX_TAIL_PAIRS:
            raise InputError(
                f"{pairs} pairs are above the limit of {MAX_TAIL_PAIRS}: use tail_bound"
            )
        # Counts run over the excess above the least, which keeps the arrays short.
        size, least = pairs - self.least + 1, 1
        count = _Count(np.eye(1, size)[0], np.zeros(size))
        for attempt in self._attempts:
            count = count.until_success(least, attempt)
            least *= attempt.n
        return min(max(float(count.above[-1]), _core.SMALLEST_ERROR), 1.0)


class _Count(NamedTuple):
    """The chances that a count is each m, and is above each m. No step subtracts."""

    exactly: NDArray[np.float64]
    above: NDArray[np.float64]

    def plus(self, other: "_Count") -> "_Count":
        above = self.above + product(self.exactly, other.above)
        return _Count(product(self.exactly, other.exactly), above)

    def times(self, n: int) -> "_Count":
        if n == 1:
            return self
        twice = self.plus(self).times(n // 2)
        return twice.plus(self) if n % 2 else twice

    def until_success(self, least: int, attempt: Attempt) -> "_Count":
        """This count is a row's excess over `least`. A failure wastes both, for each row so far."""
        size, accept, failures = len(self.above), 1 - attempt.p_fail, dict(attempt.failures)
        wasted, above = np.zeros((2, size))
        total, taken = self, 0
        for rows in sorted({*failures, attempt.n}):
            more = self.times(rows - taken)
            total, taken = total.plus(more) if taken else more, rows
            if chance := failures.get(rows):
                wasted += chance * np.concatenate([np.zeros(rows * least), total.exactly])[:size]
                above += chance * np.concatenate([np.ones(rows * least), total.above])[:size]
        if not failures:
            return total
        restarts, above = geometric(wasted), above + accept * total.above
        return _Count(product(restarts, accept * total.exactly), product(restarts, above))


@accepts_result
def consumption(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = None,
    model: Model = "pauli",
    *,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> Consumption:
    """How many input pairs one block of outputs consumes, with the variance and the tail.

    A block is the `outputs` pairs of the last row of `evaluate`. In the `pauli` model, where they
    do not leave together, the count is of the pairs that arrive between two deliveries of one queue
    of the last level.

    Args:
        sequence: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a
            list of names and `Code` objects. It may be the result of `search`, which then supplies
            every argument that is left out.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. Pairs that a `Link` rejects count as consumed. `Inputs` gives each pair
            of the first level its own noise.
        model: "pauli", the default, "twirled", "joint" or "bound", as in `evaluate`.
        operations: The faults of the nodes' own gates, measurements and memories, as one
            `Operations` or a list with one for each level. By default there are none.
        schedule: "batch", the default, or "streamed". A streamed attempt stops at the first check
            that fails, and so wastes only the pairs that it has taken.

    Returns:
        A `Consumption`, with `mean`, `variance` and `tail`.

    Raises:
        InputError: If an argument is not valid, the noise is missing, or next to no attempt
            succeeds.

    >>> used = consumption("[2,1,2]_X -> [[4,2,2]]", 0.0125)
    >>> round(used.mean / used.outputs, 3)
    4.206
    """
    codes, noise = CodeSequence(resolved(sequence)), required("noise", noise)
    levels, outputs = attempts(codes, noise, model, operations, schedule)
    mean, variance = 1.0, 0.0
    for attempt in levels:
        wasted, squares = (
            sum(chance * rows**power for rows, chance in attempt.failures) / (1 - attempt.p_fail)
            for power in (1, 2)
        )
        # The rows behind one success have the mean n + wasted, and the variance in brackets.
        variance = (attempt.n + wasted) * variance + (squares + wasted**2) * mean**2
        mean *= attempt.n + wasted
    least = math.prod(attempt.n for attempt in levels)
    return Consumption(mean, variance, least, outputs[-1], tuple(map(tuple, levels)))
