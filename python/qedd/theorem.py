"""The paper's constant-rate theorem: parity codes of length (2i)^2, after a BDSW prefix.

>>> print(sequence(0.0004, target=1e-6))
[[4,2,2]] -> [[16,14,2]] -> [[36,34,2]]
"""

import math

from . import _core
from ._codes.sequences import CodeSequence
from ._noise.injection import Noise, delivered
from ._protocols.evaluation import evaluate
from ._support import arguments
from .errors import InfeasibleError, InputError

__all__ = [
    "THRESHOLD",
    "error_bound",
    "levels_needed",
    "memory_bound",
    "overhead_bound",
    "prefix",
    "quadratic_sequence",
    "rate_bound",
    "sequence",
]

THRESHOLD = 1 / 2000
"""The theorem holds for input errors up to this."""

_MAX_LEVELS = 32


def _error(error: float) -> float:
    error = arguments.probability("error", error)
    if error > THRESHOLD:
        raise InputError(f"the theorem needs an error of at most 1/2000, not {error}: see prefix")
    return error


def _levels(levels: int) -> int:
    return arguments.integer("levels", levels, 0, _MAX_LEVELS)


def quadratic_sequence(levels: int) -> CodeSequence:
    """The theorem's codes, which are the parity codes [[n, n - 2, 2]] with n = (2i)^2 at level i.

    A parity code has just two checks, X on all its pairs and Z on all its pairs.

    Args:
        levels: The number of levels, from 0 to 32.

    Returns:
        The `CodeSequence`.

    Raises:
        InputError: If `levels` is out of range.

    >>> print(quadratic_sequence(2))
    [[4,2,2]] -> [[16,14,2]]
    """
    return CodeSequence(f"[[{4 * i * i},{4 * i * i - 2},2]]" for i in range(1, _levels(levels) + 1))


def prefix(noise: Noise) -> CodeSequence:
    """The [2,1,2] codes that bring any error below 1/2 down to the theorem's threshold of 1/2000.

    Each checks the basis of the smallest of px, py and pz, which is the step that the paper proves
    to lower the error. Strict alternation of X and Z does not converge at an error of 0.47.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.

    Returns:
        The `CodeSequence`, which is empty if the error is low enough already.

    Raises:
        InputError: If the noise is not valid, or its error is 1/2 or more.
        InfeasibleError: If the error is so near 1/2 that 64 levels are not enough.

    >>> print(prefix(0.01))
    [2,1,2]_X -> [2,1,2]_Y
    """
    channel, codes = delivered(noise)[:3], list[str]()
    if sum(channel) >= 0.5:
        raise InputError(f"the theorem needs an error below 1/2, not {sum(channel):g}")
    while sum(channel) > THRESHOLD:
        if len(codes) == _core.MAX_LEVELS:
            raise InfeasibleError(
                f"the error is so near 1/2 that the limit of {len(codes)} levels binds: "
                f"the best error reached is {sum(channel):.3e}"
            )
        least = min(channel) * (1 + 1e-12)
        codes.append(
            next(f"[2,1,2]_{b}" for b, p in zip("XYZ", channel, strict=True) if p <= least)
        )
        channel = evaluate(codes, noise)["px", "py", "pz"].row(-1)
    return CodeSequence(codes)


def sequence(noise: Noise, target: float = 1e-12) -> CodeSequence:
    """The whole sequence with which the theorem reaches a target, at a bounded overhead.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.
        target: The most that the chance of any error in the whole block of outputs may be. By
            default 1e-12.

    Returns:
        The `prefix`, and then as many levels of `quadratic_sequence` as `levels_needed` asks for.
        It is empty if the input meets the target.

    Raises:
        InputError: If an argument is not valid, or the error is 1/2 or more.
        InfeasibleError: If the error is so near 1/2 that the prefix would need over 64 levels.

    >>> len(sequence(0.1))
    8
    """
    if sum(delivered(noise)[:3]) <= arguments.target(target):
        return CodeSequence()
    first = prefix(noise)
    error = evaluate(first, noise)["block_error"][-1]
    return CodeSequence([*first, *quadratic_sequence(levels_needed(min(error, THRESHOLD), target))])


def error_bound(error: float, levels: int) -> float:
    """The theorem's bound on the chance of any error in the block of outputs.

    Args:
        error: The error p of an input pair, from 0 to 1/2000.
        levels: The number of levels of `quadratic_sequence`, from 0 to 32.

    Returns:
        (544 p)^(2^levels) / 34. A value that is positive but below 1e-250 is given as 1e-250.

    Raises:
        InputError: If an argument is out of range.

    >>> round(error_bound(0.0005, 1), 6)
    0.002176
    """
    error = _error(error)
    return max((544 * error) ** (2.0 ** _levels(levels)) / 34, _core.SMALLEST_ERROR * (error > 0))


def levels_needed(error: float, target: float = 1e-12) -> int:
    """The fewest levels of `quadratic_sequence` for which `error_bound` is at most a target.

    Args:
        error: The error p of an input pair, from 0 to 1/2000.
        target: The most that the chance of any error in the block may be. By default 1e-12.

    Returns:
        ceil(log2(log(34 target) / log(544 p))), or 0 if the input meets the target.

    Raises:
        InputError: If an argument is out of range.

    >>> levels_needed(0.0005, 1e-12)
    5
    """
    error, target = _error(error), arguments.target(target)
    if error <= target:
        return 0
    return next(levels for levels in range(_MAX_LEVELS) if error_bound(error, levels) <= target)


def overhead_bound(error: float = THRESHOLD, levels: int | None = None) -> float:
    """The theorem's bound on the mean number of input pairs for each output pair.

    It stays finite however many levels there are, which is what a constant rate means.

    Args:
        error: The error of an input pair. It is at most 1/2000, which is the default.
        levels: The number of levels of `quadratic_sequence`, from 0 to 32. By default the bound
            holds for any number.

    Returns:
        The upper bound. It does not count a `prefix`.

    Raises:
        InputError: If an argument is out of range.

    >>> round(overhead_bound(), 2)
    2.91
    """
    lengths = [
        4 * i * i for i in range(1, 1 + (_MAX_LEVELS if levels is None else _levels(levels)))
    ]
    errors = [_error(error), *(error_bound(error, i) for i in range(1, len(lengths)))]
    retries = math.prod((1 - p) ** -n for p, n in zip(errors, lengths, strict=False))
    if levels is not None:
        return retries * math.prod(n / (n - 2) for n in lengths)
    # Euler's product for the sine gives the product of n / (n - 2) over all levels.
    angle = math.pi / math.sqrt(2)
    return retries * angle / math.sin(angle)


def rate_bound(error: float = THRESHOLD, levels: int | None = None) -> float:
    """The theorem's lower bound on the mean number of output pairs for each input pair.

    Args:
        error: The error of an input pair. It is at most 1/2000, which is the default.
        levels: The number of levels of `quadratic_sequence`, from 0 to 32. By default the bound
            holds for any number.

    Returns:
        One over `overhead_bound`, which bounds the mean rate by Jensen's inequality.

    Raises:
        InputError: If an argument is out of range.

    >>> rate_bound() > 1 / 3
    True
    """
    return 1 / overhead_bound(error, levels)


def memory_bound(levels: int) -> int:
    """The theorem's bound on the qubits that one node holds at a time.

    Args:
        levels: The number of levels of `quadratic_sequence`, from 0 to 32.

    Returns:
        The sum of 4^i (i!)^2 over the levels i, or 1 if there is none. A `prefix` adds one qubit
        for each of its own levels.

    Raises:
        InputError: If `levels` is out of range.

    >>> memory_bound(2)
    68
    """
    return max(1, sum(4**i * math.factorial(i) ** 2 for i in range(1, _levels(levels) + 1)))
