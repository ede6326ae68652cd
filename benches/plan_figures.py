"""The measured tables of docs/plans.md: `python benches/plan_figures.py`."""

import math
from statistics import geometric_mean
from typing import Any

import qedd
from qedd import Link, Node

LINK, NODE, DELAYED = Link(0.01), Node(20_000), Node(20_000, round_trip="10us")
EXAMPLES: dict[str, tuple[Node, float, dict[str, Any]]] = {
    "batch": (NODE, 1e5, {}),
    "streamed": (NODE, 1e5, {"schedule": "streamed"}),
    "batch, fast link": (NODE, 1e8, {}),
    "streamed, fast link": (NODE, 1e8, {"schedule": "streamed"}),
    "batch, round trip": (DELAYED, 1e8, {}),
    "streamed, round trip": (DELAYED, 1e5, {"schedule": "streamed"}),
    "best schedules, round trip": (DELAYED, 1e3, {"schedule": "best"}),
    "best schedules, 10,000 qubits": (Node(10_000), 1e5, {"schedule": "best"}),
    "soft injection": (NODE, 1e5, {"source": "best"}),
    "boosting and a level, 10,000 qubits": (Node(10_000), 1e7, {"source": "best"}),
    "boosting alone, round trip": (DELAYED, 1e8, {"source": "best"}),
}


def simulated() -> None:
    """Measured over stated rate and error, on a Poisson link; then the same without pacing."""
    for name, (node, rate, options) in EXAMPLES.items():
        best = qedd.plan(LINK, node, rate, **options)
        arrivals = max(200_000, round(10_000 * best.overhead))
        runs = [
            qedd.simulate(best, arrivals=arrivals, process="poisson", paced=paced)
            for paced in (True, False)
        ]
        ratios = " | ".join(
            f"{run.throughput.value / best.rate:.2f} | "
            f"{run.error_per_pair.value / best.error_per_pair:.2f}"
            for run in runs
        )
        assert all(run.peak_qubits <= node.qubits for run in runs)
        print(f"| {name} | {rate:.0e} | {best.limited_by} | {best.rate:,.0f} | {ratios} |", end=" ")
        print(getattr(best.source, "side", "-"), best.sequence, *best.schedules, flush=True)


def gains() -> None:
    """The streamed rate with the best source, over that with injection alone."""

    def gain(qubits: int, rate: float) -> float:
        best, plain = (
            qedd.plan(LINK, Node(qubits), rate, schedule="streamed", source=source).rate
            for source in ("best", "injection")
        )
        return best / plain

    fast = []
    for qubits in (5000, 10_000, 20_000):
        each = [gain(qubits, rate) for rate in (1e3, 1e5, 1e7, 1e8)]
        fast += each[2:]
        print(f"| {qubits:,} | {' | '.join(f'{ratio:.2f}' for ratio in each)} |", flush=True)
    print(f"geometric mean on the two fast links: {geometric_mean(fast):.2f}")


def left_out() -> None:
    """The best of their accounting, on a node with their p_L that counts faults and waiting."""
    theirs = qedd.plan(0.0125, Node.grow_and_distil(20_000), objective="overhead")
    print(theirs.sequence, theirs.distances, f"{theirs.overhead:.4g} {theirs.error_per_pair:.2e}")
    patches = {"threshold": 0.0075, "prefactor": 0.08 * math.sqrt(7.5)}
    odd = [distance | 1 for distance in theirs.distances]
    for cycles in (1, 1e3, 1e6):
        roomy, node = (Node(qubits, 1e-3, 1, **patches) for qubits in (30_000, 20_000))
        real = qedd.evaluate_plan(theirs.sequence, odd, 0.0125, roomy, 1 / cycles)
        best = qedd.plan(0.0125, node, 1 / cycles, objective="overhead")
        print(
            cycles, f"{real.error_per_pair:.2e} {best.overhead:.4g}", best.sequence, best.distances
        )


if __name__ == "__main__":
    simulated()
    gains()
    left_out()
