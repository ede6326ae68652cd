"""A number that was measured by sampling."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """A number that was measured by sampling, with its error bar.

    Attributes:
        value: The estimate.
        standard_error: Its standard deviation over repeated runs, as judged from this run. It has
            the unit of `value`.

    >>> f"{Estimate(2.5, 0.125)}"
    '2.5 +- 0.12'
    """

    value: float
    standard_error: float

    def __str__(self) -> str:
        return f"{self.value:.6g} +- {self.standard_error:.2g}"
