"""Writes the measured figures of docs/plans.md and docs/plan-model.md into those pages.

Run `python benches/plan_figures.py [PART ...]`. With no part, it runs all of `PARTS`.
"""

import math
import sys
from typing import Any

import qedd
from page_tables import markdown, write_output, write_table, write_text
from qedd import Link, Node

LINK, NODE, DELAYED = Link(0.01), Node(20_000), Node(20_000, round_trip="10us")
SIMULATED: list[tuple[str, Node, str, dict[str, Any]]] = [
    ("batch", NODE, "100 kHz", {}),
    ("streamed", NODE, "100 kHz", {"schedule": "streamed"}),
    ("batch", NODE, "100 MHz", {}),
    ("streamed", NODE, "100 MHz", {"schedule": "streamed"}),
    ("batch, round trip", DELAYED, "100 MHz", {}),
    ("streamed, round trip", DELAYED, "100 kHz", {"schedule": "streamed"}),
    ("best schedules, round trip", DELAYED, "1 kHz", {"schedule": "best"}),
    ("best schedules, 10,000 qubits", Node(10_000), "100 kHz", {"schedule": "best"}),
    ("{source}", NODE, "100 kHz", {"source": "best"}),
    ("{source}, 10,000 qubits", Node(10_000), "10 MHz", {"source": "best"}),
    ("{source}, round trip", DELAYED, "100 MHz", {"source": "best"}),
]
BUDGETS, BELL_RATES = (5000, 10_000, 20_000), ("1 kHz", "100 kHz", "10 MHz", "100 MHz")


def _ratio(value: float) -> str:
    return f"{value:.{1 if value >= 10 else 2}f}"


def _source_in_words(plan: qedd.Plan) -> str:
    if not isinstance(plan.source, qedd.Source):
        return "injection"
    if plan.source.pairs == 1:
        return "soft injection"
    return "boosting and distillation" if plan.sequence else "boosting alone"


def example() -> None:
    """A plan with a boosted source."""
    command = "qedd plan --bell-error 1% --qubits 5000 --bell-rate 100MHz --source best"
    write_output("plans.md", "source", command, before="overhead")


def gains() -> None:
    """The streamed rate with the best source, over that with injection alone."""

    def gain(qubits: int, rate: str) -> str:
        best, plain = (
            qedd.plan(LINK, Node(qubits), rate, schedule="streamed", source=source).rate
            for source in ("best", "injection")
        )
        return _ratio(best / plain)

    rows = [[f"{qubits:,}", *(gain(qubits, rate) for rate in BELL_RATES)] for qubits in BUDGETS]
    write_table("plan-model.md", "gains", ["qubits", *BELL_RATES], rows)


def simulated() -> None:
    """Measured over stated rate and error, on a Poisson link; then the same without pacing."""
    rows = []
    for name, node, rate, options in SIMULATED:
        best = qedd.plan(LINK, node, rate, **options)
        arrivals = max(200_000, round(10_000 * best.overhead))
        rows.append([name.format(source=_source_in_words(best)), rate, best.limited_by])
        for paced in (True, False):
            run = qedd.simulate(best, arrivals=arrivals, process="poisson", paced=paced)
            assert run.peak_qubits <= node.qubits
            rows[-1].append(_ratio(run.throughput.value / best.rate))
            rows[-1].append(_ratio(run.error_per_pair.value / best.error_per_pair))
    header = ["plan", "link", "limited by", "rate", "error", "rate, unpaced", "error, unpaced"]
    write_table("plan-model.md", "simulated", header, rows)


def left_out() -> None:
    """The best of their accounting, on a node with their p_L that counts faults and waiting."""
    theirs = qedd.plan(0.0125, Node.grow_and_distil(20_000), objective="overhead")
    patches = {"threshold": 0.0075, "prefactor": 0.08 * math.sqrt(7.5)}
    roomy, node = (Node(qubits, 1e-3, 1, **patches) for qubits in (30_000, 20_000))
    odd, rows = [distance | 1 for distance in theirs.distances], []
    for cycles in (1, 1000, 1_000_000):
        error = qedd.evaluate_plan(theirs.sequence, odd, 0.0125, roomy, 1 / cycles).error_per_pair
        least = qedd.plan(0.0125, node, 1 / cycles, objective="overhead").overhead
        increase = least / theirs.overhead - 1
        rows.append([f"{cycles:,}", f"{error:.1e}", f"{least:.1f}", f"{increase:.0%}"])
    design = (
        f"Their accounting gives `{theirs.sequence}` at the distances {theirs.distances},\n"
        f"with an overhead of {theirs.overhead:.2f} and an error of {theirs.error_per_pair:.0e} "
        "a pair."
    )
    header = ["cycles between pairs", "that design's error", "least overhead", "increase"]
    write_text("plan-model.md", "left_out", f"{design}\n\n{markdown(header, rows)}")


PARTS = {part.__name__: part for part in (example, gains, simulated, left_out)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
