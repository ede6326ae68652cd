"""Exact results of a Stim circuit, from its detector error model. No code is shared with qedd."""

import functools
import math
from typing import NamedTuple

import numpy as np

import qedd

RAISED = 1e-7


class Exact(NamedTuple):
    """`passing[j]` is the chance that the first j detectors are silent. `tensor` is as qedd's."""

    passing: list
    tensor: np.ndarray

    @property
    def block_error(self):
        return self.tensor.ravel()[1:].sum()

    @property
    def channel(self):
        pairs = range(self.tensor.ndim)
        return np.mean([np.moveaxis(self.tensor, j, 0).reshape(4, -1).sum(1) for j in pairs], 0)


def _by_convolution(errors, bits):
    index = np.arange(1 << bits)
    p = (index == 0).astype(float)
    for mask, q in errors:
        p = (1 - q) * p + q * p[index ^ mask]
    return p


def _transform(values):
    matrix, bits = (
        functools.reduce(np.kron, [np.array([[1.0, 1], [1, -1]])] * 4),
        len(values).bit_length() - 1,
    )
    for low in range(0, bits, 4):
        size = min(16, 1 << bits - low)
        values = values.reshape(size, -1).T @ matrix[:size, :size]
    return values.ravel()


def log_means(errors, bits):
    """For each parity of the bits, the logarithm of its mean sign."""
    logs = np.zeros(1 << bits)
    for mask, q in errors:
        logs[mask] += math.log1p(-2 * q) / 2
    return logs.sum() - _transform(logs)


def _by_transform(errors, bits):
    """Quicker, but it cancels: small probabilities lose digits."""
    p = _transform(np.expm1(log_means(errors, bits))) / (1 << bits)
    p[0] += 1
    return p


def errors(scaled):
    """Each error's detectors and observables, numbered in that order, and its chance."""
    checks = scaled[0][0].num_detectors
    for circuit, factor in scaled:
        for e in (e for e in circuit.detector_error_model().flattened() if e.type == "error"):
            bits = {t.val + checks * t.is_logical_observable_id() for t in e.targets_copy()}
            yield bits, factor * e.args_copy()[0]


def convolve(circuit):
    is_short = circuit.num_detectors + circuit.num_observables <= 15
    return convolve_scaled((circuit, 1), method=_by_convolution if is_short else _by_transform)


def convolve_scaled(*scaled, method=_by_convolution):
    """Stim rounds the tiniest errors. So each circuit comes with a factor on its errors, and those
    of all the circuits count together.
    """
    checks = scaled[0][0].num_detectors
    bits = checks + scaled[0][0].num_observables
    p = method([(sum(1 << bits - 1 - bit for bit in own), q) for own, q in errors(scaled)], bits)
    passing = [p[: 1 << bits - j].sum() for j in range(checks + 1)]
    outputs = (bits - checks) // 2
    tensor = p[: 4**outputs].reshape((4,) * outputs) / passing[-1]
    # A pair's two observables are XX and ZZ: X flips the second, Y both, and Z the first.
    return Exact(passing, tensor[np.ix_(*[[0, 1, 3, 2]] * outputs)])


def convolve_apart(*scaled):
    """For a code that falls into short ones: the block error, and that of the mean output. The
    circuits are as for `convolve_scaled`.
    """
    checks, outputs, parts = scaled[0][0].num_detectors, scaled[0][0].num_observables // 2, []
    for bits, q in errors(scaled):
        joined = [part for part in parts if part[0] & bits]
        parts = [part for part in parts if not part[0] & bits]
        linked = [(bits, q), *(each for part in joined for each in part[1])]
        parts.append((bits.union(*(part[0] for part in joined)), linked))
    log_right, wrong = 0, 0
    for bits, linked in parts:
        place = {bit: 1 << i for i, bit in enumerate(sorted(bits, reverse=True))}
        p = _by_convolution([(sum(map(place.get, own)), q) for own, q in linked], len(bits))
        p = p[: 1 << sum(bit >= checks for bit in bits)]
        p /= p.sum()
        log_right += math.log1p(-p[1:].sum())
        for first in range(checks, checks + 2 * outputs, 2):
            mask = place.get(first, 0) | place.get(first + 1, 0)
            wrong += p[np.arange(len(p)) & mask != 0].sum()
    return -math.expm1(log_right), wrong / outputs


def scaled(sequence, noise, faults, schedule="batch"):
    """The export in parts, for `convolve_scaled`. Errors that Stim would round are raised to where
    it does not, and stay linear to a part in a million.
    """

    def export(pairs, operations):
        return qedd.to_stim(sequence, pairs, operations=operations, schedule=schedule)

    is_unequal, parts = isinstance(noise, qedd.Inputs), []
    pairs = noise.channels if is_unequal else qedd.Inputs([noise, noise]).channels
    if 0 < (error := max(pair.error for pair in pairs)) < RAISED:
        raised = [qedd.Channel(*(p * RAISED / error for p in (c.px, c.py, c.pz))) for c in pairs]
        parts.append(
            (export(qedd.Inputs(raised) if is_unequal else raised[0], None), error / RAISED)
        )
        noise = 0.0
    if 0 < (gate := max(own.gate for own in faults)) < RAISED:
        gates = [qedd.Operations(own.gate * RAISED / gate) for own in faults]
        parts.append((export(0.0, gates), gate / RAISED))
        faults = [qedd.Operations(0, own.measure, own.idle) for own in faults]
    return [(export(noise, faults), 1), *parts]


def side_by_side(*blocks):
    """Codes on separate pairs: the whole is too long to sum, but its truth is a product."""
    lengths = [len(block[0]) for block in blocks]
    return qedd.Code.from_stabilizers(
        [
            "I" * sum(lengths[:i]) + check + "I" * sum(lengths[i + 1 :])
            for i, block in enumerate(blocks)
            for check in block
        ]
    )


def pairs_spent(circuit, passing):
    """The mean number of pairs made before the first detector fires."""
    spent = detectors = 0
    for step in circuit.flattened():
        detectors += step.name == "DETECTOR"
        # Only a new pair has noise at Bob alone.
        if step.name == "PAULI_CHANNEL_1" and all(t.value % 2 for t in step.targets_copy()):
            spent += passing[detectors] * len(step.targets_copy())
    return spent


def channel(rng, exponents=(1.3, 3)):
    """Independent X, Y and Z errors, which a detector error model holds exactly."""
    x, y, z = (10 ** -rng.uniform(*exponents) for _ in range(3))

    def only(a, b, c):
        return a * (1 - b) * (1 - c) + (1 - a) * b * c

    return qedd.Channel(only(x, y, z), only(y, x, z), only(z, x, y))


def operations(rng, exponents=(2, 4)):
    gate, measure = (10 ** -rng.uniform(*exponents) for _ in range(2))
    idle = channel(rng, (exponents[0] + 1, exponents[1] + 1))
    return qedd.Operations(gate, measure, idle if rng.random() < 0.7 else idle.error)
