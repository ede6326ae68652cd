"""What to compare a protocol with: the recurrence of Bennett et al. (BDSW), and two limits."""

import math

from .. import _core
from .._codes.codes import Code
from .._codes.sequences import CodeSequence
from .._noise.injection import Noise, delivered
from .._support import arguments
from ..errors import InfeasibleError
from .evaluation import evaluate, meets
from .optimization import search

ORDERS = ("alternating", "best_xz", "best")


def bdsw(
    noise: Noise, target: float = 1e-12, order: str = "alternating", max_levels: int = 24
) -> CodeSequence:
    """The recurrence protocol of Bennett, DiVincenzo, Smolin and Wootters, as a sequence of codes.

    Each level is a [2,1,2] code, which spends one pair to check another in the basis X, Y or Z.
    This is the baseline with which the paper compares its sequences.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.
        target: The error that the output must be below, from 1e-200 to below 1. By default 1e-12.
        order: The bases of the checks. "alternating", the default, is X, Z, X and so on. "best_xz"
            is the cheapest order of X and Z, and "best" the cheapest with Y too. In the last two no
            level may raise the error, as in the paper.
        max_levels: The most levels, up to 64. By default 24.

    Returns:
        The `CodeSequence`. Give it to `evaluate` for its overhead and errors.

    Raises:
        InfeasibleError: If `max_levels` levels do not reach the target.
        InputError: If an argument is out of range.

    >>> print(bdsw(0.01, target=1e-6))
    [2,1,2]_X -> [2,1,2]_Z -> [2,1,2]_X -> [2,1,2]_Z
    """
    order, target = arguments.choice("order", order, ORDERS), arguments.target(target)
    max_levels = arguments.integer("max_levels", max_levels, 0, _core.MAX_LEVELS)
    if order != "alternating":
        codes = [f"[2,1,2]_{basis}" for basis in ("XZ" if order == "best_xz" else "XYZ")]
        return search(
            noise, max_levels + 1, target, "bound", codes, max_levels, exhaustive=True
        ).sequence
    sequence = [Code(f"[2,1,2]_{'XZ'[level % 2]}") for level in range(max_levels)]
    for level in range(max_levels + 1):
        if meets(sequence[:level], noise, target, "pauli"):
            return CodeSequence(sequence[:level])
    errors = evaluate(sequence, noise)["block_error"].to_list()
    raise InfeasibleError(
        f"alternating X and Z does not meet the target {target:g}: the best error reached is "
        f"{min(errors):.3e}, with the limit max_levels = {max_levels}"
    )


def _overhead(weights: list[float], rejection: float) -> float:
    rate = 1 + sum(w * math.log2(w) for w in weights if w > 0)
    return 1 / (rate * (1 - rejection)) if rate > 0 else math.inf


def hashing_overhead(noise: Noise) -> float:
    """The input pairs that one-way hashing spends on each perfect pair, with unlimited memory.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.

    Returns:
        1 / (1 - H), where H is the entropy in bits of the four chances of I, X, Y and Z. It is
        infinite if H is 1 or more. For a `Link` it counts the rejected pairs too.

    Raises:
        InputError: If the noise is not valid.

    >>> round(hashing_overhead(0.0125), 3)
    1.132
    """
    *errors, rejection = delivered(noise)
    return _overhead([1 - sum(errors), *errors], rejection)


def least_overhead(noise: Noise) -> float:
    """A lower bound on the input pairs that any protocol spends on each perfect pair.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.

    Returns:
        One over the pair's relative entropy of entanglement, in bits. For a fidelity F above 1/2
        that entropy is 1 - h(F), with h the binary entropy, so it does not depend on the bias
        (Vedral and Plenio, Phys. Rev. A 57, 1998). The bound is infinite if the pair is not
        entangled. For a `Link` it is the limit on protocols that start from the injected pairs, and
        it counts the rejected pairs too.

    Raises:
        InputError: If the noise is not valid.

    >>> round(least_overhead(0.0125), 3)
    1.107
    """
    *errors, rejection = delivered(noise)
    largest = max(1 - sum(errors), *errors)
    return _overhead([largest, 1 - largest], rejection) if largest > 0.5 else math.inf
