"""`Inputs`, which gives each input pair of a protocol its own noise, and its form for the core."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from statistics import fmean

from .._support import arguments
from ..errors import InputError
from .channels import Channel
from .injection import Link, Noise, as_channel, delivered

MAX_INPUTS = 100_000
Triple = tuple[float, float, float]


@dataclass(frozen=True, init=False)
class Inputs:
    """Input pairs that each have their own noise.

    It takes the place of the noise in `evaluate`, `joint_tensor`, `evaluate_circuit`, `to_stim`,
    `pipeline`, `simulate` and `consumption`. A search does not take it.

    Args:
        channels: For each pair, a depolarizing error, a `(px, py, pz)` triple or a `Channel`. For a
            sequence, give one for each qubit of the first level's code, in order. For a circuit,
            give them in the order in which it loads its pairs.

    Attributes:
        channels: The same, as a tuple of `Channel` objects.

    Raises:
        InputError: If there is no pair or there are over 100,000, or an entry is a `Link` or is not
            a valid noise.

    >>> Inputs([0.03, (0.0, 0.0, 0.1)]).channels
    (Channel(px=0.01, py=0.01, pz=0.01), Channel(px=0.0, py=0.0, pz=0.1))
    """

    channels: tuple[Channel, ...]

    def __init__(self, channels: Iterable[float | Triple | Channel]) -> None:
        is_no_list = isinstance(channels, bytes | dict | set) or hasattr(channels, "columns")
        if is_no_list or not arguments.is_many(channels):
            raise InputError(
                f"Inputs takes a list with a noise for each pair, not {arguments.shown(channels)}"
            )
        each = tuple(_channel(i, noise) for i, noise in enumerate(islice(channels, MAX_INPUTS + 1)))
        if not 0 < len(each) <= MAX_INPUTS:
            raise InputError(f"Inputs takes from 1 to the limit of {MAX_INPUTS} pairs")
        object.__setattr__(self, "channels", each)

    @property
    def mean(self) -> Channel:
        """The channel of one of the pairs, drawn at random."""
        return Channel(*map(fmean, zip(*triples(self), strict=True)))


def _channel(index: int, noise: object) -> Channel:
    if isinstance(noise, Link):
        raise InputError(
            f"Inputs[{index}] is a Link, whose rejection has no place here: give its .channel"
        )
    try:
        return as_channel(noise, "a pair's noise")
    except InputError as error:
        raise InputError(f"Inputs[{index}]: {error}") from None


def triples(noise: Noise | Inputs) -> list[Triple]:
    """Each pair's px, py and pz. The list is empty if all pairs have the same noise."""
    return [(c.px, c.py, c.pz) for c in noise.channels] if isinstance(noise, Inputs) else []


def source(noise: Noise | Inputs) -> tuple[float, float, float, float]:
    """The px, py, pz and rejection that reach the first level. Unequal pairs give their mean."""
    return delivered(noise.mean if isinstance(noise, Inputs) else noise)
