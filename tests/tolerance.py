"""Relative comparison of numbers.

`pytest.approx` adds an absolute tolerance of 1e-12 unless it is told otherwise, so it takes any
two of the errors in this project to be equal. Ruff bans it and `numpy.allclose` everywhere else.
"""

import pytest


def approx(expected, *, rel=None, abs=None):
    """Equal within `rel`, which is 1e-6 by default, or within `abs` where that is asked for."""
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return pytest.approx(expected, rel=rel, abs=abs)  # noqa: TID251
