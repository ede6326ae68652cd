"""How much more noise a design can take before it misses its target."""

import math
from collections.abc import Callable
from dataclasses import replace

from .._support.roots import largest_below_target
from ..errors import InfeasibleError, InputError
from .channels import Channel
from .descriptions import percent
from .injection import Link, Noise, as_channel

# No search takes an input with more error, since a depolarized pair is then not entangled.
_MOST_ERROR = 0.5


def _given(noise: Noise) -> Channel:
    return noise.bell_channel if isinstance(noise, Link) else as_channel(noise)


def with_error(noise: Noise, error: float) -> Noise:
    """The same noise with the same bias, where the pairs that the user gave have `error`."""
    given = _given(noise)
    shares = (given.px, given.py, given.pz) if given.error else (1.0, 1.0, 1.0)
    channel = Channel(*(error * (share / sum(shares)) for share in shares))
    return replace(noise, bell_error=channel) if isinstance(noise, Link) else channel


def max_input_error(noise: Noise, target: float, error_at: Callable[[Noise], float]) -> float:
    """The largest error of the given pairs at which `error_at` is below `target`."""

    def ratio(error: float) -> float:
        try:
            return error_at(with_error(noise, error)) / target
        except (InputError, InfeasibleError):
            # The design was valid at the given noise, so here some level accepts nothing.
            return math.inf

    return largest_below_target(ratio, _given(noise).error, _MOST_ERROR)


def margin_in_words(noise: Noise, target: float, measured: str, most: float) -> str:
    """`measured` names the error that the target is on. The figure is rounded down, to be safe."""
    if not most:
        return f"{measured} is above {target:g} at any input error"
    unit = 10.0 ** (math.floor(math.log10(most)) - 3)
    pairs = "a Bell error" if isinstance(noise, Link) else "an input error"
    figure = percent(math.floor(most / unit) * unit)
    return f"{measured} stays below {target:g} up to {pairs} of {figure}"
