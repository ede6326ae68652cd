"""The shipped sources: what boosting and soft injection give, with no sampling.

All are for the circuit of `boost_circuit` with no idle error. Noise that a pair takes while it
waits for the rest of its square is just more noise on the link, so add it to the channel.
"""

import bisect
import functools
import json
import math
from collections.abc import Callable, Iterator, Sequence
from importlib.resources import files
from statistics import linear_regression
from typing import TYPE_CHECKING, Any, NamedTuple

from .._noise.channels import Channel
from .._support import arguments
from ..errors import InputError
from .circuits import INJECTION_DISTANCE, INJECTION_ROUNDS, Side

if TYPE_CHECKING:
    from .fit import Curve, Floats

# The range reaches past 10%, so that such a link still has room for the noise of waiting.
LINK_ERRORS, GATE_ERRORS = (1e-3, 0.12), (1e-4, 2e-3)
SIDES = range(2, 16)
ACCEPTANCES = (1.0, 0.99, 0.97, 0.945, 0.92, 0.88, 0.8, 0.7, 0.55, 0.4)
# Injection discards in proportion to the gate error g. Its acceptances are exp(-c g) for these c.
INJECTION_DISCARDS = (0, 25, 35, 48, 60, 85, 125, 175)
MAX_TRANSVERSAL_DISTANCE = 49
# A source's standard error allows for a discard rate, -log(acceptance), that is this much too low.
# On a step of the curve, that is most of its uncertainty.
DISCARD_TOLERANCE = 0.08
# A patch that is larger than the pairs by more than this gives the same source.
_MARGIN = 4
# A source that is worse than this is of no use.
_MAX_ERROR = 0.3


class Source(NamedTuple):
    """One way to turn physical pairs into a logical pair, which is a pair of surface-code patches.

    A plan's `source` is one of these, and `plan` and `evaluate_plan` take it back.

    Attributes:
        pairs: The physical pairs that one attempt spends.
        distance: The distance of the two patches.
        cycles: The rounds of checks that one attempt takes.
        acceptance: The share of attempts that are kept.
        px: The chance that a kept pair has a logical X error.
        py: The same for a Y error.
        pz: The same for a Z error.
        standard_error: That of the sum of those three. For a shipped source it is the fit's error.
        side: The shape of the pairs, as `boost` takes it, or 0 for a scheme of another kind.
        gap: About the threshold on the decoder's gap that gives this acceptance, in nats.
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
        """The chance that a kept pair has any logical error: `px + py + pz`."""
        return self.px + self.py + self.pz


@functools.cache
def _fit() -> dict[str, Any]:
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


def _curves(circuits: Sequence[Sequence[float]], *, thresholds: bool = True) -> list["Curve"]:
    # NumPy is imported only here, so that a plan from injected pairs does not wait for it.
    import numpy as np

    from .fit import curves

    networks = {name: list(map(np.array, layers)) for name, layers in _fit()["networks"].items()}
    return curves(networks, circuits, thresholds=thresholds)


def shapes(channel: Channel, gate_error: float) -> Iterator[tuple[int, int]]:
    """Each square, and the rectangles that suppress X and Z errors about equally."""
    from .fit import Bases

    x, z = Bases.of([channel.px, channel.py, channel.pz, gate_error, 1, 1, 1]).weight
    for long in SIDES:
        for short in range(SIDES[0], long + 1):
            if short == long or -1.5 < short - long * min(x / z, z / x) < 1:
                yield (long, short) if x < z else (short, long)


def rows_of(curve: "Curve") -> tuple["Curve", "Floats"]:
    """A curve at each of `ACCEPTANCES`, and the errors there if the discard rate is too low.

    A curve that ends before the last of them has a row at its end, with room for that tolerance.
    """
    import numpy as np

    last = curve.acceptance[-1] ** (1 / (1 - DISCARD_TOLERANCE))
    acceptances = np.unique(np.maximum(ACCEPTANCES, last))[::-1]
    higher = curve.at(acceptances ** (1 - DISCARD_TOLERANCE))
    return curve.at(acceptances), higher.errors.sum(axis=0)


def _boosted(
    patches: Sequence[tuple[Channel, int, int]], gate_error: float, max_distance: int
) -> Iterator[Source]:
    """The sources of each link, rows and columns of `patches`, from one evaluation of the fit."""
    circuits = [
        (link.px, link.py, link.pz, gate_error, rows, columns, distance)
        for link, rows, columns in patches
        for least in [max(rows, columns) | 1]
        for distance in range(least, min(least + _MARGIN, max_distance) + 1, 2)
    ]
    plain, discarding = (math.exp(2 * spread) for spread in _fit()["spreads"])
    for circuit, curve in zip(circuits, _curves(circuits) if circuits else [], strict=True):
        rows, columns, distance = circuit[-3:]
        side = rows if rows == columns else (rows, columns)
        last = max_distance if distance >= max(rows, columns) + _MARGIN else distance
        (gaps, acceptances, errors), highs = rows_of(curve)
        table = (values.tolist() for values in (gaps, acceptances, highs, *errors))
        for gap, acceptance, high, px, py, pz in zip(*table, strict=True):
            if (error := px + py + pz) < _MAX_ERROR:
                spread = (high * (plain if acceptance == 1 else discarding) - error) / 2
                for d in range(distance, last + 1, 2):
                    yield Source(rows * columns, d, d, acceptance, px, py, pz, spread, side, gap)


def boosted(
    channel: Channel, gate_error: float, rows: int, columns: int, max_distance: int
) -> Iterator[Source]:
    return _boosted([(channel, rows, columns)], gate_error, max_distance)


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
    patches = [
        (own, rows, columns)
        for rows, columns in shapes(channel, gate_error)
        if (own := gathered(rows * columns) if gathered else channel).error
        <= LINK_ERRORS[1] * (1 + 1e-9)
    ]
    return [
        *injections(channel, gate_error, max_distance),
        *_boosted(patches, gate_error, max_distance),
    ]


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
    beyond = max(distance - SIDES[-1], 0)
    sides = range(SIDES[-1] - 8, SIDES[-1] + 1, 2) if beyond else [distance]
    circuits = [(channel.px, channel.py, channel.pz, gate_error, d, d, d) for d in sides]
    fitted = [curve.errors[:, 0].tolist() for curve in _curves(circuits, thresholds=False)]

    def extended(errors: Sequence[float]) -> float:
        slope = linear_regression(sides, list(map(math.log, errors))).slope if beyond else 0
        return errors[-1] * math.exp(min(slope, 0) * beyond)

    px, py, pz = map(extended, zip(*fitted, strict=True))
    spread = _standard_error(px + py + pz, math.hypot(_fit()["spreads"][0], 0.05 * beyond))
    return Source(distance**2, distance, distance, 1.0, px, py, pz, spread, distance, 0.0)
