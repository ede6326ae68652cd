"""Plain matrices for two qubits, which share no code with qedd."""

from functools import reduce

import numpy as np

PAULIS = ONE, X, Y, Z = np.array(
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]
)
UP, DOWN = (ONE + Z) / 2, (ONE - Z) / 2
VECTORS = {
    "phi_plus": [1, 0, 0, 1],
    "phi_minus": [1, 0, 0, -1],
    "psi_plus": [0, 1, 1, 0],
    "psi_minus": [0, 1, -1, 0],
}
BELL = {name: np.outer(v, v) / 2 for name, v in VECTORS.items()}


def kron(*factors):
    return reduce(np.kron, factors)


def turned(rho, operator):
    return operator @ rho @ operator.conj().T


def state(channel, target="phi_plus"):
    weights = channel.fidelity, channel.px, channel.py, channel.pz
    return sum(w * turned(BELL[target], kron(ONE, p)) for w, p in zip(weights, PAULIS, strict=True))


def twirled(rho):
    return sum(turned(rho, kron(p, p)) for p in PAULIS) / 4


def random_state(seed, target="phi_plus", share=0.1):
    root = np.random.default_rng(seed).normal(size=(4, 4, 2)) @ [1, 1j]
    mixed = root @ root.conj().T
    return (1 - share) * BELL[target] + share * mixed / mixed.trace()


def same(a, b):
    return np.abs(np.subtract(a, b)).max() <= 1e-13


def pauli_means(rho):
    """The mean of each product of two Paulis but II, by its label."""
    named = dict(zip("IXYZ", PAULIS, strict=True))
    labels = [a + b for a in named for b in named][1:]
    return {ab: float(np.trace(rho @ kron(named[ab[0]], named[ab[1]])).real) for ab in labels}


def with_phase(rho, phase):
    """The state after Bob's 1 has gained a phase."""
    return turned(rho, kron(ONE, np.diag([1, np.exp(1j * phase)])))
