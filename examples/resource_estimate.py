"""Gives a plan's factory of logical Bell pairs to the resource estimator in `qdk.qre`.

It needs `pip install "qdk[qre]"`. The estimate is for one of the two nodes.

The estimator adds copies of a factory until they keep up with the program. But all copies would
share one link, and the plan has used what it can of that. So the program is slowed down here until
one copy is enough, and estimates with more are refused.
"""

import math
import os
from collections.abc import Generator
from dataclasses import dataclass

# Unless this is set before it is imported, qdk reports its use over the network.
os.environ.setdefault("QDK_PYTHON_TELEMETRY", "none")

from qdk import qre
from qdk.qre.instruction_ids import GENERIC, LATTICE_SURGERY
from qdk.qre.models import GateBased, SurfaceCode

import qedd

# The estimator has no instruction for a shared pair, so its spare one stands for that.
BELL_PAIR = GENERIC


@dataclass
class BellPairFactory(qre.ISATransform):
    """A plan as a factory. A batch leaves every `cycles`, so each pair takes its share of those."""

    factory: qedd.Factory
    cycle_time: float

    @staticmethod
    def required_isa() -> qre.ISARequirements:
        return qre.ISARequirements()

    def provided_isa(
        self, impl_isa: qre.ISA, ctx: qre.ISAContext
    ) -> Generator[qre.ISA, None, None]:
        seconds = self.factory.cycles * self.cycle_time / self.factory.pairs_out
        pair = ctx.add_instruction(
            BELL_PAIR,
            encoding=qre.LOGICAL,
            time=math.ceil(seconds * 1e9),
            space=self.factory.qubits,
            error_rate=self.factory.error_per_pair,
            transform=self,
        )
        yield ctx.make_isa(pair)


@dataclass
class RemoteGates(qre.Application[None]):
    """A program of `steps` steps on `qubits` logical qubits. Each step uses up one Bell pair."""

    qubits: int
    steps: int

    def get_trace(self, parameters: None) -> qre.Trace:
        trace = qre.Trace(self.qubits)
        trace.add_block(self.steps).add_operation(LATTICE_SURGERY, list(range(self.qubits)))
        trace.increment_resource_state(BELL_PAIR, self.steps)
        return trace


def estimates(plan: qedd.Plan, program: RemoteGates) -> qre.EstimationTable:
    """The estimator's trade-off of qubits against time, with any number of copies."""
    # A cycle of the estimator's surface code is five gates and a measurement.
    gate_time = round(plan.node.cycle_time * 1e9 / 10)
    machine = GateBased(
        error_rate=plan.node.gate_error, gate_time=gate_time, measurement_time=5 * gate_time
    )
    isa = SurfaceCode.q() * BellPairFactory.q(factory=plan.factory, cycle_time=plan.node.cycle_time)
    # Each factor is 5% above the last, from 1 to about 2,000. A slower program idles for longer,
    # and the estimator counts that in its distance.
    paces = qre.LatticeSurgery.q(slow_down_factor=[1.05**i for i in range(157)])
    return qre.estimate(program, machine, isa, paces, max_error=0.01, use_graph=False)


def fastest_on_one_link(table: qre.EstimationTable) -> qre.EstimationTableEntry:
    possible = [entry for entry in table if entry.factories[BELL_PAIR].copies == 1]
    return min(possible, key=lambda entry: entry.runtime)


link, node = qedd.Link(0.01), qedd.Node(10_000, gate_error=1e-3, cycle_time="1us")
plan = qedd.plan(link, node, bell_rate="50 kHz", target=1e-9, max_levels=3)
program = RemoteGates(qubits=20, steps=100_000)
table = estimates(plan, program)
best = fastest_on_one_link(table)
print(f"The plan gives {plan.rate:.0f} pairs a second, limited by the {plan.limited_by}.")
print(f"On one link the program takes {best.runtime / 1e9:.1f} s and {best.qubits} qubits a node.")
