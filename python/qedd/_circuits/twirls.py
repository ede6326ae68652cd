"""Uniformly random Cliffords, with which a twirl makes the error on a block uniformly random.

A Clifford is fixed, up to Paulis, by the images of X and Z on each qubit. These are drawn one qubit
at a time by symplectic Gram-Schmidt, and the core then builds a circuit for them.
"""

import random

from .. import _core
from .layers import Layers


def twirl_depth(width: int) -> int:
    """The layers that the paper's schedule takes for a twirl, if every possible gate is in it."""
    return 3 * width - 3


def twirl_layers(width: int, rng: random.Random) -> Layers:
    """The circuit of a uniformly random Clifford, up to Paulis, which do not change an error."""
    return Layers.of(_core.twirl_circuit([bytes(row) for row in random_logicals(width, rng)]))


def random_logicals(n: int, rng: random.Random) -> list[list[int]]:
    """The images of X and Z on each of n qubits under a uniformly random Clifford.

    Each is a list of Paulis from 0 to 3. While it is drawn, it is an integer with two bits a qubit.
    """
    evens = int("01" * n, 2)

    def dual(bits: int) -> int:
        """A string anticommutes with `bits` if it shares an odd number of bits with this."""
        return bits >> 1 & evens | (bits & evens) << 1

    def draw() -> int:
        # The projection is linear, so it is uniform on the strings that commute with those so far.
        bits = rng.getrandbits(2 * n)
        for partner, test in projections:
            bits ^= partner if (bits & test).bit_count() & 1 else 0
        return bits

    projections: list[tuple[int, int]] = []
    while len(projections) < 2 * n:
        x, z = draw(), draw()
        if (x & dual(z)).bit_count() & 1:
            projections += [(x, dual(z)), (z, dual(x))]
    return [[bits >> 2 * q & 3 for q in range(n)] for bits, _ in projections]
