import mpmath
import numpy as np
import pytest

import qedd
from qedd._hardware import series
from tolerance import approx

SIZE = 3000


def distribution(levels):
    """The chance of each count, from positive sums over the number of attempts."""
    chances = np.eye(1, SIZE, 1)[0]
    for n, p_fail in levels:
        attempt = np.eye(1, SIZE)[0]
        for _ in range(n):
            attempt = np.convolve(attempt, chances)[:SIZE]
        chances = (1 - p_fail) * attempt
        for count in range(1, SIZE):
            chances[count] += p_fail * attempt[1 : count + 1] @ chances[count - 1 :: -1][:count]
    return chances


@pytest.mark.parametrize("noise", [qedd.Link(0.05), 1e-4, 1e-12])
def test_moments_and_tail(noise):
    sequence = "[2,1,2]_X -> [[4,2,2]] -> [3,2,2]_Y"
    rows = qedd.evaluate(sequence, noise, "joint").to_dicts()
    chances = distribution([(row["n"] or 1, row["p_fail"]) for row in rows])
    counts, used = np.arange(SIZE), qedd.consumption(sequence, noise, "joint")
    assert used.mean == approx(chances @ counts)
    assert used.mean == approx(rows[-1]["overhead"] * 4)
    assert used.variance == approx(chances @ (counts - used.mean) ** 2, rel=1e-9)
    for pairs in (0, 23, 24, 25, 30, 40, 55, 100, 300, 1000):
        exact = chances[pairs + 1 :].sum()
        assert used.tail(pairs) == approx(max(exact, 1e-250), rel=1e-9)
        assert exact <= used.tail_bound(pairs) * (1 + 1e-9)


@pytest.mark.parametrize("rejection", [0.9, 0.99])
def test_the_longest_tail_keeps_its_relative_accuracy(rejection):
    # With noiseless pairs only injection fails, so the count is negative binomial.
    link = qedd.Link(0.0, gate_error=0.0, rejection=rejection)
    used = qedd.consumption("[[10,8,2]] -> [3,1,3]_X", link)
    with mpmath.workdps(40):
        lost = mpmath.mpf(link.pair_rejection)
        exact = sum(
            mpmath.binomial(50_000, kept) * (1 - lost) ** kept * lost ** (50_000 - kept)
            for kept in range(30)
        )
    assert exact > 1e-250
    assert used.tail(50_000) == approx(float(exact), rel=1e-9)


@pytest.mark.parametrize("size", [1, 2, 63, 64, 65, 700, 2500])
def test_series_against_plain_sums(size):
    random = np.random.default_rng(size)
    for _ in range(20):
        a, b = 10 ** random.uniform(-100, -3, (2, size))
        for chances in (a, b):
            start, stop = sorted(random.integers(0, size + 1, 2))
            chances[: start // 3] = chances[stop + 1 :] = 0
        np.testing.assert_allclose(series.product(a, b), np.convolve(a, b)[:size], rtol=1e-12)
        a[0] = 0
        total = series.geometric(a)
        expected = np.eye(1, size)[0] + np.convolve(a, total)[:size]
        np.testing.assert_allclose(total, expected, rtol=1e-12, atol=1e-280)


def test_no_failures_means_no_spread():
    used = qedd.consumption("[[4,2,2]]", 0.0)
    assert (used.mean, used.variance, used.tail(3), used.tail(4)) == (4, 0, 1, 0)
