"""The table of scrambling in docs/other-work.md: `python benches/scrambling.py`.

Gu, Leone, Goodenough and Khatri (arXiv:2502.09483) put n pairs through a random Clifford, and
check all but k. Their formulas, which are those of the scripts for their figures, are searched here
under a limit on the memory. As there, a protocol has up to three levels, and the first can correct.
"""

import math

import numpy as np

import qedd

TARGET = 1e-12
ERRORS, BUFFERS = (0.0035, 0.0125, 0.1), (30, 50, 100, 300, 1000)
# Their limits: the first level's pairs and corrected errors, and a later level's blocks.
LONGEST, MOST_CORRECTED, MOST_BLOCKS = 500, 3e6, 30
MOST_CHECKS = 80

# An array of protocols has these rows, and the error is that of a block.
OUTPUTS, MEMORY, OVERHEAD, ERROR = range(4)


def first_levels(error: float, n: int) -> np.ndarray:
    """Each accepts the syndromes of its likeliest errors, and takes them for those errors."""
    counts = np.array([float(math.comb(n, w) * 3**w) for w in range(min(n, 16) + 1)])
    weights, ends = np.arange(len(counts)), np.cumsum(counts)
    chances = (error / 3) ** weights * (1 - error) ** (n - weights)
    listed = np.union1d(np.geomspace(1, MOST_CORRECTED, 44).round(), ends[ends < MOST_CORRECTED])
    low, high = (np.minimum(edge, listed[:, None]) for edge in (ends - counts, ends))
    unlisted = np.maximum(1 - (high - low) @ chances, 0)
    # An error is mistaken for any listed one that comes before it and has its syndrome.
    rivals = listed * unlisted + ((high - low) * (high + low - 1) / 2) @ chances
    checks = np.arange(1, min(n, MOST_CHECKS))[:, None]
    accept = 1 - unlisted + listed * unlisted * 0.5**checks
    rows = np.broadcast_arrays(
        n - checks, n, n / (n - checks) / accept, rivals * 0.5**checks / accept
    )
    return np.array(rows)[:, listed <= 2.0**checks]


def joined(protocols: np.ndarray, blocks: int, buffer: int) -> np.ndarray:
    fits = protocols[MEMORY] + (blocks - 1) * protocols[OUTPUTS] <= buffer
    outputs, memory, overhead, error = protocols[:, fits]
    wrong = -np.expm1(blocks * np.log1p(-error))
    return np.array([blocks * outputs, memory + (blocks - 1) * outputs, overhead, wrong])


def checked(protocols: np.ndarray, checks: np.ndarray | int) -> np.ndarray:
    checks = np.broadcast_to(checks, protocols.shape[1])
    fits = (protocols[OUTPUTS] > checks) & (protocols[ERROR] < 1)
    (n, memory, overhead, wrong), checks = protocols[:, fits], checks[fits]
    missed = wrong * 0.5**checks
    accept, k = 1 - wrong + missed, n - checks
    return np.array([k, memory, overhead * n / k / accept, missed / accept])


def least_checks(protocols: np.ndarray, spent: np.ndarray | int = 0) -> np.ndarray:
    """To meet the target once `spent` pairs are gone. A check halves the odds of a wrong block."""
    outputs, _, _, error = protocols
    odds = error / np.maximum(1 - error, 1e-100)
    return np.log2(np.maximum(odds / np.maximum(outputs - spent, 1) / TARGET, 1))


def promising(protocols: np.ndarray, buffer: int, best: float) -> np.ndarray:
    """Every wrong block must go, and each check costs at least one pair of the buffer."""
    least = protocols[OVERHEAD] * np.exp(least_checks(protocols) / buffer)
    return protocols[:, least < best * (1 - protocols[ERROR])]


def finished(protocols: np.ndarray, buffer: int, best: float) -> float:
    """`best`, or the least overhead with at most one more level."""
    for blocks in range(1, MOST_BLOCKS + 1):
        last, checks = joined(protocols, blocks, buffer), 0
        for _ in range(4):
            checks = np.ceil(least_checks(last, checks))
        last = checked(last, checks)
        best = last[OVERHEAD, last[ERROR] < TARGET * last[OUTPUTS]].min(initial=best)
    return best


def scrambling(error: float, buffer: int) -> float:
    """The least overhead, or infinity if it is above 1000. A low ceiling keeps the arrays small."""
    every = np.hstack([first_levels(error, n) for n in range(2, min(buffer, LONGEST) + 1)])
    for ceiling in 1 + np.geomspace(0.1, 1000, 60):
        first = promising(every, buffer, ceiling)
        best = finished(first, buffer, ceiling)
        for blocks in range(1, MOST_BLOCKS + 1):
            rows = promising(joined(first, blocks, buffer), buffer, best)
            checks = range(1, min(MOST_CHECKS, int(rows[OUTPUTS].max(initial=0))))
            second = [promising(checked(rows, count), buffer, best) for count in checks]
            best = finished(np.hstack(second), buffer, best) if second else best
        if best < ceiling:
            return best
    return math.inf


if __name__ == "__main__":
    print("error buffer scrambling batch streamed adaptive")
    for error in ERRORS:
        for buffer in BUFFERS:
            ours = [
                qedd.search(error, buffer, model="twirled", schedule=schedule).overhead
                for schedule in ("batch", "streamed")
            ]
            ours.append(qedd.adaptive(error, buffer).overhead.value)
            print(error, buffer, *(f"{x:.3g}" for x in (scrambling(error, buffer), *ours)))
