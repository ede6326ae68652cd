import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest

import python_search
import qedd
from python_search import CELLS
from tolerance import approx


def overheads(model, **how):
    catalog = "paper" if model == "bound" else "known"
    return [qedd.search(*cell, model=model, catalog=catalog, **how).overhead for cell in CELLS]


def test_python_cells(benchmark):
    found = benchmark.pedantic(lambda: [python_search.search(*cell) for cell in CELLS], rounds=3)
    assert found == approx(overheads("bound"), rel=1e-9)


# As long as the yardstick runs, since a shared machine has fast and slow spells.
@pytest.mark.benchmark(max_time=3)
@pytest.mark.parametrize("model", ["bound", "pauli", "twirled"])
def test_cells(benchmark, model):
    with_tables_built = overheads(model)
    assert benchmark(overheads, model) == with_tables_built


@pytest.mark.parametrize(
    ("model", "how"),
    [
        pytest.param("pauli", {"operations": qedd.Operations(7.7e-13, 1e-13, 1e-15)}, id="noisy"),
        pytest.param("pauli", {"operations": qedd.Operations(1e-14, 1e-4)}, id="misread"),
        pytest.param("pauli", {"schedule": "streamed"}, id="pauli-streamed"),
        pytest.param("twirled", {"schedule": "streamed"}, id="twirled-streamed"),
    ],
)
def test_other_cells(benchmark, model, how):
    with_tables_built = overheads(model, **how)
    assert benchmark(overheads, model, **how) == with_tables_built


@pytest.mark.parametrize("threads", [1, 2])
def test_hard_search(benchmark, threads):
    expected = qedd.search(0.15, 300)
    assert benchmark.pedantic(qedd.search, (0.15, 300), {"threads": threads}, rounds=20) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_hashing(benchmark, threads):
    """What a second thread can give on this machine at all."""
    data = bytes(1 << 20)

    def work(_):
        return [hashlib.sha3_256(data).digest() for _ in range(30)]

    with ThreadPoolExecutor(threads) as pool:
        first, second = benchmark(lambda: list(pool.map(work, range(2))))
    assert first == second
