"""What one scheme delivers on a node, in the terms that all schemes share."""

import math
from typing import NamedTuple

from ..errors import InfeasibleError


class Performance(NamedTuple):
    """`rate` is in pairs a second, and `qubits` is the least budget in which the design runs.

    `design` describes it in words. `note` says whether the figures are estimates, and what they
    leave out.
    """

    rate: float
    overhead: float
    qubits: int
    error_per_pair: float
    limited_by: str
    distances: tuple[int, ...]
    design: str
    note: str


class TooFewQubitsError(InfeasibleError):
    """A scheme does not fit in the node, but is known to work with `enough` qubits."""

    def __init__(self, enough: int) -> None:
        super().__init__(enough)
        self.enough = enough

    def __str__(self) -> str:
        return f"it does not fit: {self.enough} qubits would be enough"


def rounded(value: float) -> str:
    """A rate or an overhead to three digits, with no exponent unless it is very small."""
    return f"{float(f'{value:.3g}'):,.10g}" if math.isfinite(value) else "unlimited"
