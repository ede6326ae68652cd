"""The shipped sources: what boosting and soft injection give, with no sampling.

All are for the circuit of `boost_circuit` with no idle error. Noise that a pair takes while it
waits for the rest of its square is just more noise on the link, so add it to the channel.
"""

import bisect
import functools
import json
import math
from collections.abc import Callable, Iterator
from importlib.resources import files
from statistics import linear_regression
from typing import NamedTuple

from .._noise.channels import Channel
from .._support import arguments
from ..errors import InputError
from .circuits import INJECTION_DISTANCE, INJECTION_ROUNDS, Side
from .fit import Coefficients, Point, at_acceptance, both_bases, curves

# The range reaches past 10%, so that such a link still has room for the noise of waiting.
LINK_ERRORS, GATE_ERRORS = (1e-3, 0.12), (1e-4, 2e-3)
SIDES = range(2, 16)
ACCEPTANCES = (1.0, 0.99, 0.97, 0.945, 0.92, 0.88, 0.8, 0.7, 0.55, 0.4)
# Injection discards in proportion to the gate error g. Its acceptances are exp(-c g) for these c.
INJECTION_DISCARDS = (0, 25, 35, 48, 60, 85, 125, 175)
MAX_TRANSVERSAL_DISTANCE = 49
# A patch that is larger than the pairs by more than this gives the same source.
_MARGIN = 4
# A source that is worse than this is of no use.
_MAX_ERROR = 0.3


class Source(NamedTuple):
    """One way to turn `pairs` physical pairs into a pair of patches, in `cycles` rounds.

    An attempt is kept with the chance `acceptance`, and then has the logical errors `px`, `py` and
    `pz`. `standard_error` is that of their sum, and includes the error of the fit. `side` is as
    `boost` takes it, and `gap` is about the threshold that gives this acceptance.
    """

    pairs: int
    distance: int
    cycles: int
    acceptance: float
    px: float
    py: float
    pz: float
    standard_error: float
    side: Side
    gap: float

    @property
    def error(self) -> float:
        return self.px + self.py + self.pz


@functools.cache
def _fit() -> Coefficients:
    return dict(json.loads(files(__package__).joinpath("fit.json").read_text(encoding="utf-8")))


def check_range(channel: Channel, gate_error: float) -> None:
    """Raises InputError outside the table. The functions for one kind of source do not check."""
    for what, value, (low, high) in (
        ("link error", channel.error, LINK_ERRORS),
        ("gate error", gate_error, GATE_ERRORS),
    ):
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            raise InputError(
                f"the shipped sources cover a {what} from {low:g} to {high:g}, not {value:g}: "
                "measure your own with qedd.boost, and give its frame as the source"
            )


def _standard_error(error: float, spread: float) -> float:
    """`spread` is the standard deviation of the logarithm. Two standard errors cover two of it."""
    return error * math.expm1(2 * spread) / 2


def injections(channel: Channel, gate_error: float, max_distance: int) -> Iterator[Source]:
    """No check sees the link's error, so it is composed with what a perfect link would give."""
    table = _fit()["injection"]
    gate_errors = table["gate_errors"]
    above = bisect.bisect(gate_errors, gate_error, 1, len(gate_errors) - 1)
    low, high = gate_errors[above - 1 : above + 1]
    share = math.log(gate_error / low) / math.log(high / low)
    i, x, y, z = channel.fidelity, channel.px, channel.py, channel.pz
    for distance in range(INJECTION_DISTANCE, max_distance + 1, 2):
        measured = table["rows"][str(min(distance, INJECTION_DISTANCE + _MARGIN))]
        for discard, *rows in zip(
            INJECTION_DISCARDS, *measured[above - 1 : above + 1], strict=True
        ):
            gap, a, b, c = (u ** (1 - share) * v**share for u, v in zip(*rows, strict=True))
            none = 1 - a - b - c
            yield Source(
                pairs=1,
                distance=distance,
                cycles=INJECTION_ROUNDS + distance,
                acceptance=math.exp(-discard * gate_error),
                px=x * none + i * a + z * b + y * c,
                py=y * none + z * a + i * b + x * c,
                pz=z * none + y * a + x * b + i * c,
                standard_error=_standard_error(a + b + c, table["spread"]),
                side=1,
                gap=gap,
            )


def shapes(channel: Channel, gate_error: float) -> Iterator[tuple[int, int]]:
    """Each square, and the rectangles that suppress X and Z errors about equally."""
    x, z = (basis.weight for basis in both_bases(channel, gate_error, 1, 1))
    for long in SIDES:
        for short in range(SIDES[0], long + 1):
            if short == long or -1.5 < short - long * min(x / z, z / x) < 1:
                yield (long, short) if x < z else (short, long)


def _source(rows: int, columns: int, distance: int, point: Point, spread: float) -> Source:
    gap, acceptance, px, py, pz = point
    side, error = (
        rows if rows == columns else (rows, columns),
        _standard_error(px + py + pz, spread),
    )
    return Source(rows * columns, distance, distance, acceptance, px, py, pz, error, side, gap)


def boosted(
    channel: Channel, gate_error: float, rows: int, columns: int, max_distance: int
) -> Iterator[Source]:
    fit, least = _fit(), max(rows, columns) | 1
    fitted = range(least, min(least + _MARGIN, max_distance) + 1, 2)
    bases = both_bases(channel, gate_error, rows, columns)
    for distance, curve in zip(fitted, curves(fit, bases, fitted, ACCEPTANCES[1]), strict=True):
        last = max_distance if distance == fitted[-1] else distance
        for acceptance, spread in zip(ACCEPTANCES, fit["spreads"], strict=True):
            point = at_acceptance(curve, acceptance)
            if point.error < _MAX_ERROR:
                for each in range(distance, last + 1, 2):
                    yield _source(rows, columns, each, point, spread)
            if point.acceptance > acceptance:
                break


def shipped_sources(
    channel: Channel,
    gate_error: float,
    max_distance: int,
    gathered: Callable[[int], Channel] | None = None,
) -> list[Source]:
    """Soft injection, squares and rectangles, at each odd distance up to `max_distance`.

    Each comes at up to ten acceptances. A shape that discards too little to reach the lower ones
    ends with its highest threshold. `gathered` gives the noise of so many pairs once they have
    waited for one another. A shape for which that is outside the table is left out.

    Raises:
        InputError: If the link's error or the gate error is outside the table.

    >>> sources = shipped_sources(Channel.depolarizing(0.01), 1e-3, 19)
    >>> best = min((s for s in sources if s.error < 1e-10), key=lambda s: s.pairs / s.acceptance)
    >>> 75 < best.pairs / best.acceptance < 95
    True
    """
    check_range(channel, gate_error)
    max_distance = arguments.integer("max_distance", max_distance, 1, 10_000)
    sources = list(injections(channel, gate_error, max_distance))
    for rows, columns in shapes(channel, gate_error):
        own = gathered(rows * columns) if gathered else channel
        if own.error <= LINK_ERRORS[1] * (1 + 1e-9):
            sources += boosted(own, gate_error, rows, columns, max_distance)
    return sources


def transversal_source(channel: Channel, gate_error: float, distance: int) -> Source:
    """A whole patch of physical pairs, of odd `distance`, with nothing discarded.

    Above a distance of 15 the logarithm of each error is extrapolated along a straight line, and
    the standard error grows.

    Raises:
        InputError: If the link's error, the gate error or the distance is outside the table.

    >>> transversal_source(Channel.depolarizing(0.01), 1e-3, 19).error < 1e-8
    True
    """
    check_range(channel, gate_error)
    distance = arguments.integer("distance", distance, 3, MAX_TRANSVERSAL_DISTANCE)
    if distance % 2 == 0:
        raise InputError(f"the shipped sources have odd distances, not {distance}: use qedd.boost")
    fit, largest = _fit(), SIDES[-1]

    def fitted(side: int) -> Point:
        return curves(fit, both_bases(channel, gate_error, side, side), [side], 0)[0][0]

    point, spread = fitted(min(distance, largest)), fit["spreads"][0]
    if distance > largest:
        sides = range(largest - 8, largest + 1, 2)
        errors = []
        for values in zip(*(fitted(side)[2:] for side in sides), strict=True):
            slope = linear_regression(sides, [math.log(value) for value in values]).slope
            errors.append(values[-1] * math.exp(min(slope, 0) * (distance - largest)))
        point = Point(0.0, 1.0, *errors)
        spread = math.hypot(spread, 0.05 * (distance - largest))
    return _source(distance, distance, distance, point, spread)
