"""A smooth fit to measured circuits: acceptance and error against the threshold on the gap.

Matching decodes X and Z errors apart, so each is first fitted by itself. The logarithms of its
error and of its discard rate are a leading term from counting errors, plus a sum of products of a
function of the circuit and a function of the threshold. The two are then combined, with a
correction for Y errors, which lower both gaps at once. tools/boosting finds the coefficients.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import cos, exp, expm1, log, pi, sin
from operator import mul
from typing import Any, NamedTuple

from .._noise.channels import Channel

Coefficients = dict[str, Any]

# The fit is evaluated at this many thresholds for each edge's worth of gap.
_POINTS_PER_EDGE = 4


class Point(NamedTuple):
    gap: float
    acceptance: float
    px: float
    py: float
    pz: float

    @property
    def error(self) -> float:
        return self.px + self.py + self.pz


def _dot(a: Iterable[float], b: Iterable[float]) -> float:
    return sum(map(mul, a, b))  # type: ignore[no-any-return]


class Basis(NamedTuple):
    """A rectangle of pairs as X errors see it, or as Z errors do."""

    is_z: bool
    # A chain of errors must cross `length` pairs, and has `width` places in which to do so.
    length: int
    width: int
    # The weight in nats of a pair's edge in the matching graph.
    weight: float
    # The shares of that edge's probability that come from the gates, and from Y errors.
    gate_share: float
    y_share: float

    def gap_terms(self) -> list[float]:
        r, length = self.gate_share, self.length
        return [1, r, length * r, length * r * r, self.width == 2, length == 2]

    def largest_gap(self, fit: Coefficients) -> float:
        """The gap when no detector fires."""
        return self.length * self.weight + _dot(fit["largest_gap"], self.gap_terms())

    def circuit_terms(self, distance: int) -> list[float]:
        """Functions of the circuit that are each about 1 in size, the most important first."""
        w, r, z = self.weight - 5, self.gate_share - 0.35, self.is_z - 0.5
        wide, short = log(self.width / 5), 3 / self.length - 0.6
        # The patch around the pairs matters less and less as it grows.
        ahead, beside = (2 ** ((side - distance) / 2) for side in (self.length, self.width))
        even_width, even_length = 1 - self.width % 2, 1 - self.length % 2
        return [
            *(1, w, r, wide, short, r * r, w * r, ahead, beside, ahead * r, beside * r),
            *(log(self.length / 5), w * w / 3, r**3, w * r * r, wide * r, short * r, wide * w),
            *(short * w, wide * wide, wide * short, ahead * short, beside * wide),
            *(ahead**2, beside**2, ahead * beside, ahead**2 * r, beside**2 * r, ahead * beside * r),
            *(z, z * r, z * even_width, z * even_length, even_width, even_length),
        ]

    def threshold_terms(self, largest_gap: float, gap: float) -> list[float]:
        """Functions of the threshold, the smooth ones first.

        Each error on the lightest path lowers the gap by two edges' weight. So gaps lie in
        clusters, and both curves fall in steps, which the periodic terms describe.
        """
        edges, share = (largest_gap - gap) / self.weight, gap / largest_gap
        t, first_step = gap / 20, exp(-edges / 2)
        waves = [wave(n * pi * edges) / n for n in (1, 2, 3, 4) for wave in (cos, sin)]
        return [
            *(
                1,
                t,
                t * share,
                t * share**2,
                edges / 4,
                exp(-edges),
                exp(-edges / 3),
                exp(-gap / 2),
            ),
            *waves,
            *(wave * scale for scale in (share, first_step) for wave in waves[:6]),
        ]


def both_bases(link: Channel, gate_error: float, rows: int, columns: int) -> tuple[Basis, Basis]:
    def one(is_z: bool, flip: float, length: int, width: int) -> Basis:
        # The first round's gates at both nodes add about twice the gate error to a pair's edge.
        p = flip + link.py + 2 * gate_error
        shares = 2 * gate_error / p, (link.py + gate_error) / p
        return Basis(is_z, length, width, log((1 - p) / p), *shares)

    return one(False, link.px, rows, columns), one(True, link.pz, columns, rows)


def leading_terms(largest_gap: float, gap: float) -> tuple[float, float]:
    """Of the error and of the discard rate, which is minus the logarithm of the acceptance."""
    return exp(-(largest_gap + gap) / 2), exp(-(largest_gap - gap) / 2) * -expm1(-gap / 2)


def _logistic(x: float) -> float:
    return 1 / (1 + exp(-x))


def combined(
    fit: Coefficients,
    bases: Sequence[Basis],
    largest_gaps: Sequence[float],
    gap: float,
    errors: Sequence[float],
    discards: Sequence[float],
) -> Point:
    """Applies one threshold to both gaps, given the error and the discard rate of each alone."""
    # How far each gap can fall before a pair is discarded, and the errors that a failure takes.
    slack = [
        log(1 + max(top - gap, 0) / b.weight) for b, top in zip(bases, largest_gaps, strict=True)
    ]
    flips = [(top + gap) / (2 * b.weight) for b, top in zip(bases, largest_gaps, strict=True)]
    rates = [log(discard + 1e-4) for discard in discards]
    y_share = (bases[0].y_share * bases[1].y_share) ** 0.5
    overlap = _logistic(_dot(fit["overlap"], (1, y_share, log(y_share), max(slack), max(rates))))
    acceptance = exp(overlap * min(discards) - sum(discards))
    # A failure is discarded if a Y among its errors takes the other gap below the threshold.
    kept = []
    for own, other in ((0, 1), (1, 0)):
        terms = 1, slack[other], rates[other], bases[own].y_share
        caught = bases[own].y_share * _logistic(_dot(fit["caught"], terms)) * -expm1(-gap)
        kept.append(errors[own] * (1 - caught) ** flips[own])
    # Both observables fail by chance, or through one chain of Y errors.
    terms = 1, max(flips), max(flips) * log(y_share), abs(bases[0].length - bases[1].length)
    py = min(kept) * min(max(kept) + _logistic(_dot(fit["logical_y"], terms)), 1)
    return Point(gap, acceptance, kept[0] - py, py, kept[1] - py)


def curves(
    fit: Coefficients, bases: Sequence[Basis], distances: Iterable[int], max_acceptance: float
) -> list[list[Point]]:
    """For each distance, the points from no threshold up to just below the largest gap.

    The thresholds between 0 and the last one that keeps `max_acceptance` are left out, since too
    few of their discards were seen to fit.
    """
    tops = [basis.largest_gap(fit) for basis in bases]
    step = min(basis.weight for basis in bases) / _POINTS_PER_EDGE
    gaps = [min(tops) - step * n for n in range(1, int(min(tops) / step) + 1)]
    terms: dict[float, list[tuple[list[float], tuple[float, float]]]] = {}

    def point(gap: float, rows: list[list[list[float]]]) -> Point:
        if gap not in terms:
            terms[gap] = [
                (basis.threshold_terms(top, gap), leading_terms(top, gap))
                for basis, top in zip(bases, tops, strict=True)
            ]
        errors, discards = (
            [
                leading[i] * exp(_dot(row, own))
                for row, (own, leading) in zip(rows[i], terms[gap], strict=True)
            ]
            for i in (0, 1)
        )
        return combined(fit, bases, tops, gap, [min(error, 0.5) for error in errors], discards)

    result = []
    for distance in distances:
        circuits = [basis.circuit_terms(distance) for basis in bases]
        rows = [
            [[_dot(row, circuit) for row in fit[name]] for circuit in circuits]
            for name in ("error", "discard")
        ]
        points: list[Point] = []
        for gap in [*gaps, 0.0]:
            if gap and points and points[-1].acceptance >= max_acceptance:
                continue
            new = point(gap, rows)
            # Where the fit wavers, a lower threshold is given no less error than a higher one.
            if points and new.error < points[-1].error:
                new = points[-1]._replace(gap=gap, acceptance=new.acceptance)
            if not points or not gap or new.acceptance > points[-1].acceptance:
                points.append(new)
        result.append(points[::-1])
    return result


def at_acceptance(curve: Sequence[Point], acceptance: float) -> Point:
    """Between two thresholds, keeps a random share of the pairs whose gaps lie between them.

    Past the end of the curve it gives the last point, whose acceptance is higher.
    """
    if acceptance == 1:
        return curve[0]
    for high, low in pairwise(curve):
        if low.acceptance < acceptance:
            share = (acceptance - low.acceptance) / (high.acceptance - low.acceptance)
            a, b = share * high.acceptance / acceptance, (1 - share) * low.acceptance / acceptance
            errors = (a * high[i] + b * low[i] for i in (2, 3, 4))
            return Point(share * high.gap + (1 - share) * low.gap, acceptance, *errors)
    return curve[-1]
