"""A plan, run event by event in its budget of physical qubits."""

from dataclasses import dataclass, field

import numpy as np

from .._support import arguments
from .._support.estimates import Estimate
from .._support.reports import Readable, Report, of_estimates
from .arrivals import arrival_count, is_poisson
from .batch_means import ratio
from .plans import Plan


@dataclass(frozen=True)
class PlanSimulation(Readable):
    """What `simulate` measured on a `Plan`, after a warm-up.

    `print` shows it as a table. Each `Estimate` has a `value` and a `standard_error`.

    Attributes:
        throughput: The logical pairs delivered in a second, to compare with the plan's `rate`.
        overhead: The link's pairs that were taken, for each pair delivered.
        error_per_pair: As in the plan. It is too small to count, so it is worked out from the real
            waits of a sample of attempts.
        latency: The mean seconds from the arrival of the oldest pair behind an output to its
            delivery.
        waiting: For each level, the mean seconds for which an input waited for room or for the
            other inputs.
        peak_qubits: The most physical qubits that a node held.
        arrivals: The number of the link's pairs that were taken after the warm-up.
        delivered: The number of logical pairs that were delivered after it.

    >>> found = qedd.evaluate_plan("[[4,2,2]]", [3], 0.0, qedd.Node(100, 0.0), bell_rate=1e4)
    >>> run = qedd.simulate(found, arrivals=10_000)
    >>> round(run.throughput.value), run.peak_qubits
    (5000, 68)
    """

    throughput: Estimate
    overhead: Estimate
    error_per_pair: Estimate
    latency: Estimate
    waiting: tuple[float, ...]
    peak_qubits: int
    arrivals: int
    delivered: int
    _plan: Plan | None = field(default=None, compare=False, repr=False)

    def _report(self) -> Report:
        heading = self._plan._noise_and_output() if self._plan else {}
        heading |= {
            "pairs": f"{self.arrivals} in, {self.delivered} out",
            "qubits": f"at most {self.peak_qubits}",
            "waiting": ", ".join(f"{wait:.3g} s" for wait in self.waiting) or "none",
        }
        estimates = {"throughput, a second": self.throughput, "overhead": self.overhead}
        estimates |= {"error_per_pair": self.error_per_pair, "latency, in s": self.latency}
        return of_estimates(heading, estimates)


def simulate_plan(
    plan: Plan, arrivals: int, process: str, paced: bool, seed: int
) -> PlanSimulation:
    batches, peak, waiting = plan._native().simulate(
        arrival_count(arrivals),
        is_poisson(process),
        arguments.flag("paced", paced),
        arguments.seed(seed),
    )
    ticks, taken, delivered, latency, error = np.transpose(batches)
    tick = plan.node.cycle_time
    return PlanSimulation(
        ratio(delivered, ticks * tick),
        ratio(taken, delivered),
        ratio(error * delivered, delivered),
        ratio(latency * tick, delivered),
        tuple(wait * tick for wait in waiting),
        peak,
        int(taken.sum()),
        int(delivered.sum()),
        plan,
    )
