"""Times the real controller on a node, step by step: `python benches/hashing_on_a_node.py`.

It checks the rate of the adaptive row of `compare_plans`, and shares no formula with it. Pairs come
from a Poisson link, injections are rejected at random, and Stim carries each pair's sampled error
through the circuits that the controller asks for.
"""

import heapq
import math
import random
from typing import NamedTuple

import stim

import qedd
from qedd._hardware.hashing_plans import HashingPlan, HashingProblem


class Run(NamedTuple):
    """`worst_wait` is the most patch-cycles of waiting that one check had to answer for.

    Checks are charged for the mean of the longest wait, so an unlucky one can exceed its charge.
    """

    rate: float
    overhead: float
    wrong_blocks: int
    worst_wait: float


def run(plan: HashingPlan, bell_rate: float, blocks: int, seed: int = 0) -> Run:
    """One of the plan's controllers, on its share of the link. Times are in cycles."""
    node, rng = plan.node, random.Random(seed)
    distance, buffer, copies, injection, _ = plan.layout
    layer = distance if node.gates == "lattice_surgery" else 1
    channel, controller = injection.channel, plan.result.policy.controller(seed)
    weights = channel.fidelity, channel.px, channel.py, channel.pz
    errors = stim.PauliString(buffer)
    now = worst_wait = last_check = 0.0
    taken = delivered = wrong = 0
    asked: list[int] = []
    held_since: dict[int, float] = {}

    def fill() -> None:
        """Fills the slots that were asked for. Each request is for the link's next pair."""
        nonlocal now, taken
        requests, link = [(now, slot) for slot in sorted(asked)], now
        while requests:
            when, slot = heapq.heappop(requests)
            link = max(link, when)
            if bell_rate < math.inf:
                link += rng.expovariate(bell_rate * node.cycle_time / copies)
            taken += 1
            now = max(now, link + injection.cycles)
            if rng.random() < injection.acceptance:
                errors[slot] = rng.choices("IXYZ", weights)[0]
                held_since[slot] = link + injection.cycles
            else:
                heapq.heappush(requests, (link + injection.cycles, slot))
        asked.clear()

    report = None
    while blocks:
        step, report = controller.step(report), None
        if step.kind == "load":
            asked.extend(step.slots)
            continue
        fill()
        if step.kind == "measure":
            wait = sum(now - max(since, last_check) for since in held_since.values())
            circuit = stim.Circuit(step.circuit)
            errors = errors.after(circuit)
            report = int(errors[step.slots[0]] in (1, 2))
            verdict = node.round_trip / node.cycle_time
            now += (circuit.num_ticks + 1) * layer + verdict
            last_check, worst_wait = now, max(worst_wait, wait + len(held_since) * verdict)
        elif step.kind == "deliver":
            wrong += "".join("IXYZ"[errors[slot]] for slot in step.slots) != step.correction
            delivered, blocks = delivered + len(step.slots), blocks - 1
        for slot in step.slots:
            errors[slot] = "I"
            del held_since[slot]
    return Run(copies * delivered / (now * node.cycle_time), taken / delivered, wrong, worst_wait)


def allowed_wait(plan: HashingPlan) -> float:
    """The patch-cycles of waiting that each check is charged for."""
    node, operations = plan.node, plan.result.policy.operations
    error = node.prefactor * (node.gate_error / node.threshold) ** ((plan.layout.distance + 1) / 2)
    return (operations.measure - operations.idle) / error


CASES = [
    (0.01, qedd.Node(100_000), 1e3),
    (0.01, qedd.Node(100_000, round_trip="100us"), 1e4),
    (0.01, qedd.Node(100_000, gates="lattice_surgery", round_trip="10us"), 1e6),
    (0.05, qedd.Node(200_000, round_trip="10us"), 1e5),
]

if __name__ == "__main__":
    for bell_error, node, bell_rate in CASES:
        plan = HashingProblem(qedd.Link(bell_error), node, bell_rate, 1e-12).solve()
        stated, timed = plan.performance, run(plan, bell_rate, blocks=100)
        print(f"{bell_error:.0%}, {bell_rate:g} a second, {node.qubits} qubits: {stated.design}")
        print(
            f"  rate {stated.rate:.4g} stated, {timed.rate:.4g} timed; overhead "
            f"{stated.overhead:.3f} and {timed.overhead:.3f}; {timed.wrong_blocks} wrong blocks; "
            f"the worst wait was {timed.worst_wait / allowed_wait(plan):.2f} of that charged"
        )
