"""Slow, plain evaluations. They take only Pauli strings from qedd, and share no code with it."""

import functools
import itertools
import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np

mpmath.mp.dps = 300
PAULIS = "IXYZ"


class Step(NamedTuple):
    accept: object
    block_error: object
    channel: object = None


def weights(noise, number=mpmath.mpf):
    """The probabilities of I, X, Y and Z."""
    errors = [number(p) for p in noise] if isinstance(noise, tuple) else [number(noise) / 3] * 3
    return [1 - sum(errors), *errors]


def anticommute(a, b):
    return sum("I" != p != q != "I" for p, q in zip(a, b, strict=True)) % 2


def multiply(a, b):
    return "".join(PAULIS[PAULIS.index(p) ^ PAULIS.index(q)] for p, q in zip(a, b, strict=True))


def effect(code, error):
    """The error on the outputs, or None if a check fails."""
    if any(anticommute(check, error) for check in code.stabilizers):
        return None
    pairs = zip(code.logical_x, code.logical_z, strict=True)
    return "".join("IXZY"[anticommute(z, error) + 2 * anticommute(x, error)] for x, z in pairs)


@functools.cache
def effects(code):
    """Every one of the 4^n errors that passes, with what it does."""
    errors = map("".join, itertools.product(PAULIS, repeat=code.n))
    return [(error, out) for error in errors if (out := effect(code, error)) is not None]


def brute_force(code, p):
    accept, wrong, classes = 0, 0, [0] * 4
    for error, out in effects(code):
        chance = math.prod(p[PAULIS.index(pauli)] for pauli in error)
        accept += chance
        wrong += chance * (out != "I" * code.k)
        for pauli in out:
            classes[PAULIS.index(pauli)] += chance
    return Step(accept, wrong / accept, [c / (accept * code.k) for c in classes])


def brute_force_grid(code, tensor):
    """One level of the paper's protocol on rows drawn from `tensor`, a dict by Pauli string."""
    width, out = len(next(iter(tensor))), Counter()
    for columns in itertools.product(effects(code), repeat=width):
        rows = map("".join, zip(*(error for error, _ in columns), strict=True))
        out["".join(effect for _, effect in columns)] += math.prod(tensor[row] for row in rows)
    accept, clean = sum(out.values()), "I" * (width * code.k)
    channel = [sum(p * s.count(a) for s, p in out.items()) / (accept * len(clean)) for a in PAULIS]
    return Step(accept, 1 - out[clean] / accept, channel), {s: p / accept for s, p in out.items()}


def twirl(tensor):
    clean = "I" * len(next(iter(tensor)))
    spread = (1 - tensor[clean]) / (4 ** len(clean) - 1)
    return dict.fromkeys(tensor, spread) | {clean: tensor[clean]}


def _group(code):
    group = np.zeros((1, code.n), np.uint8)
    for check in code.stabilizers:
        group = np.vstack([group, group ^ _numbers(check)])
    # By columns, so that NumPy counts the Paulis of many strings at once.
    return np.asfortranarray(group)


def _numbers(string):
    return np.array([PAULIS.index(pauli) for pauli in string], np.uint8)


def _total(cosets, values):
    """The sum, over the strings of all `cosets`, of the product of their Paulis' values."""
    tally = Counter()
    for strings in cosets:
        x, y, z = ((strings == a).sum(axis=1, dtype=np.uint8).astype(int) for a in (1, 2, 3))
        n, counts = strings.shape[1], np.bincount((x * 65 + y) * 65 + z)
        tally.update({int(key): int(counts[key]) for key in np.flatnonzero(counts)})
    powers = [[value**j for j in range(n + 1)] for value in values]
    total = 0
    for key, count in tally.items():
        x, y, z = key // 65**2, key // 65 % 65, key % 65
        total += count * powers[0][n - x - y - z] * powers[1][x] * powers[2][y] * powers[3][z]
    return total


def _signs(p):
    """The mean sign that an error gives each Pauli of a check."""
    i, x, y, z = p
    return [i + x + y + z, i + x - y - z, i - x + y - z, i - x - y + z]


def by_characters(code, p, with_channel=True):
    """For long codes: the projector on no syndrome is the mean of the stabilizers."""
    signs, group = _signs(p), _group(code)
    accept = _total([group], signs) / len(group)
    block_error = 1 - _total([group], p) / accept
    if not with_channel:
        return Step(accept, block_error)
    xs, zs = code.logical_x, code.logical_z
    a, b, c = (
        _total((group ^ _numbers(o) for o in operators), signs) / (len(group) * accept * code.k)
        for operators in (xs, map(multiply, xs, zs), zs)
    )
    classes = [1 + a + b + c, 1 + a - b - c, 1 - a + b - c, 1 - a - b + c]
    return Step(accept, block_error, [value / 4 for value in classes])


def worst_output(code, noise):
    """The largest error of one output, by the same projector."""
    signs, group = _signs(weights(noise)), _group(code)
    least = min(
        _total((group ^ _numbers(o) for o in (x, multiply(x, z), z)), signs)
        for x, z in zip(code.logical_x, code.logical_z, strict=True)
    )
    return (3 - least / _total([group], signs)) / 4


def _ranks(vectors):
    """The GF(2) rank of each row's bit vectors."""
    vectors, ranks = vectors.copy(), np.zeros(len(vectors), np.int64)
    for i in range(vectors.shape[1]):
        pivot = vectors[:, i : i + 1]
        ranks += pivot[:, 0] != 0
        later = vectors[:, i + 1 :]
        later[:] = np.minimum(later, later ^ pivot)
    return ranks


def twirled_interval(code, width, error, largest):
    """Bounds on a twirled level from the sets of up to `largest` rows: (low, high) Steps."""

    def columns(operators):
        singles = [["I" * q + a + "I" * (code.n - q - 1) for a in "XZ"] for q in range(code.n)]
        pack = lambda e: sum(anticommute(o, e) << i for i, o in enumerate(operators))  # noqa: E731
        return np.array([[pack(e) for e in pair] for pair in singles], object)

    checks = columns(code.stabilizers).astype(np.uint64)
    everything = columns(code.stabilizers + code.logical_x + code.logical_z)
    everything = everything.astype(np.uint64) if code.n + code.k <= 64 else everything
    e, q = float(error) / (1 - 4.0**-width), 2.0**-width
    accept, missed, passing = (1 - e) ** code.n, 0.0, 1.0
    for t in range(1, min(largest, code.n) + 1):
        sets = np.array(list(itertools.combinations(range(code.n), t)))
        passes = q ** _ranks(checks[sets].reshape(len(sets), -1))
        harmless = q ** _ranks(everything[sets].reshape(len(sets), -1))
        weight, passing = e**t * (1 - e) ** (code.n - t), passes.mean()
        accept += weight * passes.sum()
        missed += weight * (passes - harmless).sum()
    heavier = range(largest + 1, code.n + 1)
    rest = passing * sum(math.comb(code.n, t) * e**t * (1 - e) ** (code.n - t) for t in heavier)
    return Step(accept + rest, missed / (accept + rest)), Step(accept, (missed + rest) / accept)


def paper_bound(n, d, error):
    error = Fraction(error)
    few_wrong = sum(math.comb(n, j) * error**j * (1 - error) ** (n - j) for j in range(d))
    return Step((1 - error) ** n, min(1, (1 - few_wrong) / (1 - error) ** n))


def random_checks(rng, n, k):
    """Independent commuting checks, drawn one at a time."""
    checks, group = [], {"I" * n}
    while len(checks) < n - k:
        check = "".join(rng.choice(PAULIS) for _ in range(n))
        if check not in group and not any(anticommute(check, other) for other in checks):
            checks.append(check)
            group |= {multiply(check, member) for member in group}
    return checks


def random_noise(rng, exponents=(1.2, 5)):
    return tuple(10 ** -rng.uniform(*exponents) for _ in range(3))


def close(value, expected, tolerance=1e-9):
    return abs(value - expected) <= tolerance * abs(expected)


def agrees(row, step):
    """Whether a frame's row has the failure rate, block error and channel of `step`."""
    pairs = [(row["p_fail"], 1 - step.accept), (row["block_error"], step.block_error)]
    if step.channel is not None:
        pairs += zip((row["px"], row["py"], row["pz"]), step.channel[1:], strict=True)
    # What mpmath leaves of an exact zero is far below anything that qedd can hold.
    return all(close(a, b) if abs(b) > 1e-280 else a == 0 for a, b in pairs)


@functools.cache
def krawtchouk(n, q, degree, weight):
    return sum(
        (-1) ** j
        * (q - 1) ** (degree - j)
        * math.comb(weight, j)
        * math.comb(n - weight, degree - j)
        for j in range(degree + 1)
    )
