"""The set that regression.py runs: a few seconds, on one thread."""

import numpy as np
import pytest
import stim

import qedd
from processes import run
from qedd import _core
from qedd._patches.decoding import TILTS

pytestmark = pytest.mark.benchmark(max_time=0.15, min_rounds=3)


def calibration():
    """Interpreted, vector and branching work that owes nothing to qedd."""
    values = np.sqrt(np.arange(1.0, 20_001.0))
    total = sum(float((values * values + 1.0).sum()) for _ in range(200))
    return total + sum(sorted(i * 7919 % 10_007 for i in range(60_000)))


def test_calibration(benchmark):
    assert benchmark(calibration) > 0


@pytest.mark.parametrize(("model", "buffer"), [("bound", 1000), ("pauli", 50), ("twirled", 100)])
def test_search(benchmark, model, buffer):
    best = benchmark(qedd.search, 0.102, buffer, model=model, threads=1)
    benchmark.extra_info.update(nodes=best.nodes, steps=best.steps)
    assert best.memory <= buffer


@pytest.mark.parametrize(
    "how",
    [
        pytest.param({"operations": qedd.Operations(1e-13, 1e-13, 1e-15)}, id="noisy"),
        pytest.param({"schedule": "streamed"}, id="streamed"),
    ],
)
def test_other_search(benchmark, how):
    best = benchmark(qedd.search, 0.102, 20, threads=1, **how)
    benchmark.extra_info.update(nodes=best.nodes, steps=best.steps)
    assert best.memory <= 20


def test_fault_tables(benchmark):
    def evaluate():
        stage = _core.Stage(_core.Code("[[20,8,4]]"), "batch").with_operations(
            (1e-6, 1e-6, 0, 0, 0)
        )
        return _core.evaluate([stage], (0.001, 0.001, 0.001, 0.0), "pauli")

    assert [level[-1] for level in benchmark(evaluate)] == [(1, 1), (8, 20)]


def test_carried_tensor(benchmark):
    text = qedd.unencoding_circuit("[[8,3,3]]").with_measurements()
    assert benchmark(qedd.evaluate_circuit, text, 0.01, operations=qedd.Operations(1e-3))["exact"][
        0
    ]


def test_adaptive_blocks(benchmark):
    policy = qedd.AdaptivePolicy(0.03, 40, list_size=1024)
    assert benchmark(policy.measure, blocks=8, threads=1, progress=False).pairs_out > 1


def test_adaptive_recovery(benchmark):
    policy = qedd.AdaptivePolicy(0.0125, 300, list_size=512, safety=(7, 7), reserve=0.7, recovery=8)
    assert benchmark(policy.measure, blocks=3, threads=1, progress=False).pairs_out > 1


def test_tables(benchmark):
    script = "import qedd; qedd.search(0.0125, 30, threads=1); "
    script += "print(qedd._core.cosets_counted())"
    benchmark.extra_info["kernel_calls_in_a_first_search"] = int(run("-c", script))
    checks = qedd.design_code(30, 10, 0.01, steps=8, method="anneal").stabilizers
    # This is AVX2 even where there is AVX-512, so that more machines run the same instructions.
    assert sum(benchmark(_core.stabilizer_weights, checks, _core.instruction_sets()[1])) == 2**20


def test_evaluate_many(benchmark):
    noise = np.linspace(0.001, 0.1, 100_000)
    frame = benchmark(qedd.evaluate_many, "[2,1,2]_X [3,1,3]_Y [[8,6,2]]", noise, threads=1)
    assert frame.height == len(noise)


def test_design(benchmark):
    assert benchmark(qedd.design_code, 17, 9, 0.001, steps=20_000, threads=1).k == 9


def test_simulate(benchmark):
    assert benchmark(qedd.simulate, "[2,1,2]_X [[8,6,2]]", 0.01, 1e-6, 1e-5).status == "ok"


def test_plan(benchmark):
    node = qedd.Node.grow_and_distil(20_000)
    best = benchmark(qedd.plan, 0.0125, node, 1, model="bound", catalog="paper", threads=1)
    benchmark.extra_info.update(nodes=best.nodes, steps=best.steps)
    assert best.optimal


def test_plan_with_sources(benchmark):
    asked, how = (qedd.Link(0.01), qedd.Node(20_000), 1e7), {"max_levels": 2, "threads": 1}
    best = benchmark(qedd.plan, *asked, source="best", **how)
    benchmark.extra_info.update(nodes=best.nodes, steps=best.steps)
    assert best.rate > qedd.plan(*asked, **how).rate


@pytest.mark.parametrize(
    ("code", "model", "faults"),
    [
        pytest.param("[[16,6,4]]", "pauli", (0, 0.01, 0, 0, 0), id="doubles"),
        pytest.param("[[15,7,3]]", "joint", (1e-3, 1e-3, 0, 0, 0), id="fixed-point"),
    ],
)
def test_exact_block_error(benchmark, code, model, faults):
    def evaluate():
        # A new stage has none of its tables.
        stage = _core.Stage(_core.Code(code), "batch").with_operations(faults)
        return _core.evaluate_many([stage], np.array([[0.1]]), np.empty(0), model, 1, None)

    (_, _, exact), _ = benchmark(evaluate)
    assert exact.all()


def test_importance_sampler(benchmark):
    circuit = stim.Circuit(str(qedd.boost_circuit(0.01, side=3, distance=7, gate_error=1e-3)))
    model = circuit.detector_error_model(approximate_disjoint_errors=True).flattened()
    graph_of = bytes(int(place[3]) for place in circuit.get_detector_coordinates().values())
    _, weights = benchmark(_core.Sampler(str(model), graph_of, TILTS).sample, 1024, 0, 0)
    assert len(weights) == 1024
    assert 0 < weights.min() < weights.max()


def test_error_model_sum(benchmark, monkeypatch):
    """The exact sum of `evaluate_stim`, without the reading of its circuit."""
    calls, summing = [], _core.sum_error_model
    monkeypatch.setattr(
        _core, "sum_error_model", lambda *given: calls.append(given) or summing(*given)
    )
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_clifford_depolarization=1e-3
    )
    qedd.evaluate_stim(circuit)
    *_, exact = benchmark(summing, *calls[0])
    assert exact
