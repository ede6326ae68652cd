"""Plots of qedd's frames. Each takes an optional matplotlib Axes, and returns the one it drew on.

Further keywords go to matplotlib. Call a function again on the same Axes to add a curve.
"""

from .._protocols.tradeoffs import tradeoff_points
from .hardware import best_schemes, comparison, injection, rates
from .hardware import injection_errors as injection_errors
from .hashing import adaptive, life
from .patches import boosting
from .sequences import bias, frontier, levels, tradeoff

__all__ = [
    "adaptive",
    "best_schemes",
    "bias",
    "boosting",
    "comparison",
    "frontier",
    "injection",
    "levels",
    "life",
    "rates",
    "tradeoff",
    "tradeoff_points",
]
