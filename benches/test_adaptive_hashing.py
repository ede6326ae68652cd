import numpy as np
import pytest

import numpy_hashing
import qedd
from tolerance import approx

POLICY = qedd.AdaptivePolicy(0.052, 100, list_size=8192, safety=(7, 11), finish=6, reserve=0.65)
BLOCKS = 40


def test_numpy_blocks(benchmark):
    def play():
        rng = np.random.default_rng(0)
        return np.sum([numpy_hashing.block(POLICY, rng) for _ in range(BLOCKS)], axis=0)

    pairs_in, pairs_out, right = benchmark.pedantic(play, rounds=1)
    assert right == BLOCKS
    assert pairs_in / pairs_out == approx(POLICY.measure(blocks=BLOCKS).overhead[0], rel=0.1)


@pytest.mark.parametrize("threads", [1, 2])
def test_blocks(benchmark, threads):
    settings = {"blocks": BLOCKS, "threads": threads}
    result = benchmark.pedantic(POLICY.measure, kwargs=settings, rounds=3)
    benchmark.extra_info["mean step"] = f"{result.mean_step_time:.2g} s"
    benchmark.extra_info["worst step"] = f"{result.worst_step_time:.2g} s"
    assert result.wrong_blocks == 0


@pytest.mark.parametrize(("error", "buffer"), [(0.0125, 30), (0.052, 100), (0.0125, 10)])
def test_adaptive(benchmark, error, buffer):
    best = benchmark.pedantic(qedd.adaptive, (error, buffer), rounds=1)
    benchmark.extra_info["seconds"] = f"{benchmark.stats['min']:.3g}"
    assert best.overhead.standard_error <= 0.01 * best.overhead.value
