import pytest

import python_plans
import qedd
from python_plans import CELLS
from tolerance import approx


def costs():
    found = []
    for error, target, qubits, objective in CELLS:
        node, options = qedd.Node.grow_and_distil(qubits), {"model": "bound", "catalog": "paper"}
        best = qedd.plan(error, node, 1, target, objective=objective, threads=1, **options)
        found.append(1 / best.rate if objective == "rate" else best.overhead)
    return found


def test_python_plans(benchmark):
    found = benchmark.pedantic(lambda: [python_plans.search(*cell) for cell in CELLS], rounds=1)
    assert found == approx(costs(), rel=1e-9)


def test_plans(benchmark):
    assert benchmark(costs) == costs()


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize("bell_rate", [1e3, 1e5, 1e8])
def test_exact_plan(benchmark, bell_rate, schedule):
    asked = qedd.Link(0.01), qedd.Node(20_000), bell_rate
    with_tables_built = qedd.plan(*asked, schedule=schedule)
    assert (
        benchmark.pedantic(qedd.plan, asked, {"schedule": schedule}, rounds=2) == with_tables_built
    )


def test_plan_simulation(benchmark):
    design = "[2,1,2]_X [2,1,2]_Y [[8,6,2]]", [7, 11, 21]
    plan = qedd.evaluate_plan(*design, qedd.Link(0.01), qedd.Node(20_000))
    benchmark.extra_info["operations"] = 200_000
    assert benchmark(qedd.simulate, plan, arrivals=200_000).peak_qubits <= 20_000
