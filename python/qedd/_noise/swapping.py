"""Entanglement swapping.

The error of the swapped pair is the product of independent Pauli errors: one from each link, and
one from each fault of the repeater. Its distribution is the convolution of theirs.
"""

from functools import reduce

from .channels import Channel
from .injection import Link, Noise, as_channel
from .operations import Operations, fields

# The chances of I, X, Y and Z. Up to a phase, the index of a product is the XOR of the indices.
Weights = list[float]


def _weights(noise: object, name: str) -> Weights:
    channel = noise.channel if isinstance(noise, Link) else as_channel(noise, name)
    return [channel.fidelity, channel.px, channel.py, channel.pz]


def _product(a: Weights, b: Weights) -> Weights:
    return [sum(a[p] * b[p ^ q] for p in range(4)) for q in range(4)]


def _faults(operations: Operations | None) -> list[Weights]:
    """The Pauli error that each fault puts on the new pair: the gate, two bits and two waits."""
    gate, measure, *idle = fields(operations)
    # Of the gate's 15 errors, four flip either measured bit alone, and four flip both.
    depolarized = [1 - gate * 12 / 15, *[gate * 4 / 15] * 3]
    waiting = [max(1 - sum(idle), 0), *idle]
    return [
        depolarized,
        [1 - measure, measure, 0, 0],
        [1 - measure, 0, 0, measure],
        waiting,
        waiting,
    ]


def swap(first: Noise, second: Noise, *, operations: Operations | None = None) -> Channel:
    """The pair that a repeater makes from two, by a Bell measurement on its half of each.

    Args:
        first: The noise of one pair, as a depolarizing error, a `(px, py, pz)` triple, a `Channel`
            or a `Link`. A `Link` stands for its injected pair.
        second: The noise of the other pair, in the same forms.
        operations: The faults of the swap itself: `gate` after the repeater's one CNOT, `measure`
            on each of its two bits, and `idle` once on each end of the new pair. By default none.

    Returns:
        The channel of the new pair, whose Pauli error is the product of those of the two. A
        `Channel` holds no cost, so an overhead that is computed from it counts swapped pairs, and
        leaves out the rejection of a `Link`.

    Raises:
        InputError: If a noise is not valid, or `operations` is not one `Operations`.

    >>> round(swap(0.03, 0.06).error, 6)
    0.0876
    >>> swap((0.25, 0, 0), (0, 0, 0.5))
    Channel(px=0.125, py=0.125, pz=0.375)
    >>> swap(0, 0, operations=Operations(measure=0.25))
    Channel(px=0.1875, py=0.0625, pz=0.1875)
    """
    parts = [_weights(first, "first"), _weights(second, "second"), *_faults(operations)]
    _, *errors = reduce(_product, parts)
    return Channel(*(p / max(1, sum(errors)) for p in errors))
