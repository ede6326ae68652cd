"""A smooth fit to measured circuits: acceptance and error against the threshold on the gap.

The fit is three small neural networks (multilayer perceptrons), each of which corrects a formula:

1. `largest_gap`: the gap when no detector fires, which is about the weight of a line of pairs.
2. `alone`: the error and the discard rate if the threshold applied to one gap, that of X errors or
   that of Z errors. Matching decodes the two apart, so one network serves both.
3. `together`: the change when it applies to both gaps. A Y error lowers both at once, so the two
   discard partly the same pairs, and a failure of one kind is often discarded for the other.

The *discard rate* is minus the logarithm of the acceptance. tools/boosting finds the weights. It
differentiates `network` and `logarithms`, so those also work on the arrays of JAX.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import log, pi
from types import ModuleType
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Networks = Mapping[str, Sequence[Any]]

# A curve has this many thresholds for each edge's worth of gap, and ends below this acceptance.
_POINTS_PER_EDGE, _LEAST_ACCEPTANCE = 8, 0.3
# Each error on the lightest path lowers the gap by two edges' weight, so gaps lie in clusters and
# the curves fall in steps. An edge at the boundary stands for two pairs, and is lighter by log 2.
# These are the steps that are sharp, as numbers of edges and of such lighter edges, the main first.
_STEPS = [(edges, lighter) for edges in (2, 4, 6, 8) for lighter in (0, 1, 2)]
_STEPS += [(edges, lighter) for edges in (1, 3, 5) for lighter in (0, 1)]


class Bases(NamedTuple):
    """Rectangles of pairs as X errors see them (row 0 of each array) and as Z errors do (row 1)."""

    # A chain of errors must cross `length` pairs, and has `width` places in which to do so.
    length: Floats
    width: Floats
    distance: Floats
    # The weight in nats of a pair's edge in the matching graph.
    weight: Floats
    # The shares of that edge's probability that come from the gates, and from Y errors.
    gate_share: Floats
    y_share: Floats

    @classmethod
    def of(cls, circuits: ArrayLike) -> Self:
        """Each circuit is the link's px, py and pz, the gate error, rows, columns and distance."""
        px, py, pz, gate_error, rows, columns, distance = np.asarray(circuits, float).T
        # The first round's gates at both nodes add about twice the gate error to a pair's edge.
        p = np.array([px, pz]) + py + 2 * gate_error
        sizes = np.array([[rows, columns], [columns, rows], [distance, distance]])
        return cls._make([*sizes, np.log((1 - p) / p), 2 * gate_error / p, (py + gate_error) / p])

    def inputs(self) -> Floats:
        """Functions of the circuit, along a new last axis. Each is scaled to be about 1 in size."""
        length, width, distance, weight, gate_share, _ = self
        noise = (weight - 5) / 1.5, 3 * gate_share - 1, np.log(gate_share) / 1.5 + 1.3
        shape = (length - 7) / 4, 6 / length - 1.2, 2 * np.log(width / 5), width == 2
        # The patch around the pairs matters less and less as it grows.
        patch = (2 * 2 ** ((side - distance) / 2) - 1 for side in (length, width))
        basis = np.broadcast_to([[-0.5], [0.5]], length.shape)
        return np.stack([*noise, *shape, *patch, basis, length % 2 - 0.5, width % 2 - 0.5], axis=-1)


class Inputs(NamedTuple):
    """What the networks need to know of circuits at given thresholds. Axis 0 is X or Z."""

    alone: Floats
    together: Floats
    # The logarithms of the error and of the discard rate, from counting errors to leading order.
    leading: Floats
    # This rises from 0 with no threshold, where one gap cannot affect the other's error, to 1.
    coupling: Floats

    @classmethod
    def at(cls, bases: Bases, largest: Floats, gaps: Floats) -> Self:
        gap = np.broadcast_to(gaps, largest.shape)
        slack = np.maximum(largest - gap, 0)
        edges = slack / bases.weight
        steps = [np.tanh(2.5 * (slack - n * bases.weight + 2 * log(2) * m)) for n, m in _STEPS]
        waves = [wave(n * pi * edges) / n**0.5 for n in (1, 2, 3, 4) for wave in (np.cos, np.sin)]
        threshold = [gap / 15 - 1, 2 * np.exp(-gap / 2), 2 * np.exp(-edges / 3) - 1]
        more = [3 * gap / largest - 1.5, edges / 2.5 - 1.5, 2 * np.exp(-edges)]
        circuit, y_share = bases.inputs(), [4 * bases.y_share - 2, np.log(bases.y_share) / 2 + 0.7]
        alone = np.dstack([circuit, *threshold, *more, *steps, *waves])
        own = np.dstack([circuit[..., :4], *y_share, *threshold, *steps[:5], *waves[:2]])
        error = (bases.length - largest - gap) / 2
        discard = 2 - slack / 2 + np.log(1e-9 - np.expm1(-gap / 2))
        return cls(alone, np.dstack([own, own[::-1]]), np.dstack([error, discard]), -np.expm1(-gap))


class Logarithms(NamedTuple):
    """The first three have a row for X and one for Z. An error of either kind includes Y errors."""

    errors_alone: Any
    discards_alone: Any
    errors: Any
    discard: Any
    py: Any


def network(layers: Sequence[Any], inputs: Any) -> Any:
    """A linear map plus a perceptron. The last row of each of the latter's matrices is its bias."""
    linear, *hidden, last = layers
    values = inputs
    for layer in hidden:
        values = values @ layer[:-1] + layer[-1]
        # This is the activation "squareplus", a smooth ramp, moved to pass through the origin.
        values = (values + (values * values + 1) ** 0.5 - 1) / 2
    return inputs @ linear + values @ last[:-1] + last[-1]


def largest_gaps(fit: Networks, bases: Bases, inputs: Floats) -> Any:
    change = network(fit["largest_gap"], inputs)
    return bases.length * (bases.weight + change[..., 0] / 4) + change[..., 1]


def logarithms(fit: Networks, inputs: Inputs, xp: ModuleType = np) -> Logarithms:
    alone = inputs.leading + network(fit["alone"], inputs.alone)
    errors, discards = alone[..., 0], alone[..., 1]
    rates = xp.logaddexp(discards, -7.0) / 2 + 1.5
    change = network(fit["together"], xp.dstack([inputs.together, rates, rates[::-1]]))
    # The other gap can lower an error by a factor of e^7 at most, and raise it by e.
    joint = errors + inputs.coupling * (4 * xp.tanh(change[..., 0] / 4 + 1) - 3)
    # The rate for both is between the larger of the two rates and their sum.
    high, low = discards.max(axis=0), discards.min(axis=0)
    discard = high + xp.log1p(xp.exp(low - high - xp.logaddexp(0, change[..., 1].mean(axis=0))))
    py = joint.min(axis=0) - xp.logaddexp(0, 4 - change[..., 2].sum(axis=0))
    return Logarithms(errors, discards, joint, discard, py)


class Curve(NamedTuple):
    """Points in the order of rising threshold, the first with none. `errors` is px, py and pz."""

    gap: Floats
    acceptance: Floats
    errors: Floats

    def at(self, acceptance: Floats) -> "Curve":
        """Between two thresholds, keeps a random share of the pairs whose gaps lie between them.

        Past the last threshold it gives the last errors, as discarding at random would.
        """
        kept = self.acceptance[::-1]
        within = np.maximum(acceptance, kept[0])
        wrong = [np.interp(within, kept, kept * errors[::-1]) for errors in self.errors]
        return Curve(np.interp(within, kept, self.gap[::-1]), acceptance, np.array(wrong) / within)


def curves(fit: Networks, circuits: ArrayLike, *, thresholds: bool = True) -> list[Curve]:
    """The curve of each of `circuits`, which are as `Bases.of` takes them."""
    bases = Bases.of(circuits)
    largest = largest_gaps(fit, bases, bases.inputs())
    # The thresholds are counted down from the largest gap, so that they move with the steps.
    gaps = [
        np.append(0, np.arange(top - 2 * step, 0, -step)[::-1] if thresholds else [])
        for top, step in zip(
            largest.min(axis=0), bases.weight.min(axis=0) / _POINTS_PER_EDGE, strict=True
        )
    ]
    counts = [len(own) for own in gaps]
    *repeated, tops = np.repeat([*bases, largest], counts, axis=2)
    logs = logarithms(fit, Inputs.at(Bases(*repeated), tops, np.concatenate(gaps)))
    (x, z), py = np.exp(logs.errors), np.exp(logs.py)
    errors, discards = np.array([x - py, py, z - py]), np.exp(logs.discard)
    return [
        _in_order(own, discards[start:end], errors[:, start:end])
        for own, (start, end) in zip(gaps, pairwise(np.cumsum([0, *counts])), strict=True)
    ]


def _in_order(gaps: Floats, discards: Floats, errors: Floats) -> Curve:
    """Where the fit wavers, raises the discards and the errors until both are monotonic."""
    # The slight slope leaves no two points with the same acceptance.
    acceptance = np.exp(-np.maximum.accumulate(discards * (gaps > 0)) - 1e-9 * gaps)
    count = 1 + np.count_nonzero(acceptance >= _LEAST_ACCEPTANCE)
    errors, sums = errors[:, :count], errors[:, :count].sum(axis=0)
    raised = np.maximum.accumulate(sums[::-1])[::-1]
    return Curve(gaps[:count], acceptance[:count], errors * (raised / sums))
