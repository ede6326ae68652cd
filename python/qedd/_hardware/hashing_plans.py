"""Adaptive hashing on a node: its patches, its time, and the faults of its gates and waits.

Every slot of the buffer is a patch of one distance, and the controller's steps run in turn.

- A run of loads takes pairs from the link one by one. Each is injected in its own slot, so the
  injections overlap, and a rejected one is replaced. The next check waits for the last of them.
- A check takes a layer for each two-qubit gate and one for its measurement, and a round trip.

Times are in cycles. docs/scheme-models.md says why the proof of the error covers the waiting.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import NamedTuple

from .. import _core
from .._noise.channels import Channel
from .._noise.injection import Noise
from .._noise.operations import Operations
from .._patches import table
from .._patches.table import Source
from .._protocols.hashing.policy import AdaptivePolicy, AdaptiveResult
from .._protocols.hashing.tuning import adaptive
from .._support.names import Metric
from ..errors import InfeasibleError
from . import sources
from .direct_schemes import outside_the_fit
from .nodes import MAX_QUBITS, Node
from .performance import Performance, TooFewQubitsError
from .plans import evaluate_plan
from .sources import OneSource

# Below the first buffer, hashing with faults seldom works. Past the second, it gains little.
MIN_BUFFER, MAX_BUFFER = 16, 128
LIST_SIZE, PRECISION = 8192, 0.02
_MAX_DISTANCE = 255
# Soft injection rests on a fit, so it replaces the paper's formula only if it gains this factor.
_CLEAR_GAIN = 1.03
# The lengths of the runs of loads are sampled from this many blocks.
_TRACED_BLOCKS = 8
# More controllers are tried while a controller spends over this share of its time off the link.
_NOTICEABLE_SHARE = 0.15


class Injection(NamedTuple):
    """How a slot is filled. An attempt is kept with the chance `acceptance`, and then has the noise
    `channel`. It takes `cycles` from the pair's arrival, with its verdict and its growth."""

    source: OneSource
    channel: Channel
    acceptance: float
    cycles: float


class Layout(NamedTuple):
    """`copies` controllers, each with `buffer` patches and an equal share of the link's pairs."""

    distance: int
    buffer: int
    copies: int
    injection: Injection
    operations: Operations


@dataclass(frozen=True)
class HashingPlan:
    """A tuned layout. The last two fields are one controller's cycles for each delivered pair:
    those in which it waits for the link, and those of its injections, gates and round trips."""

    node: Node
    layout: Layout
    result: AdaptiveResult
    link_cycles: float
    local_cycles: float

    @property
    def rate(self) -> float:
        return self.layout.copies / ((self.link_cycles + self.local_cycles) * self.node.cycle_time)

    @property
    def performance(self) -> Performance:
        distance, buffer, copies, injection, _ = self.layout
        source, feed = injection.source, self.result.policy.source
        design = f"{copies} buffers" if copies > 1 else "a buffer"
        design += f" of {buffer} at distance {distance}"
        design += f", fed by {feed}" * bool(feed)
        if isinstance(source, Source):
            design += f", after injection with soft output that keeps {source.acceptance:.1%}"
        overhead = self.result.overhead
        return Performance(
            rate=self.rate,
            overhead=overhead.value / injection.acceptance,
            qubits=copies * buffer * _core.patch_qubits(distance),
            error_per_pair=self.result.error_per_pair,
            limited_by="link" if self.link_cycles > self.local_cycles else "gates",
            distances=(distance,),
            design=design,
            note="an estimate from a quick tuning, whose overhead is +- "
            f"{overhead.standard_error / overhead.value:.1%}; another seed tunes it a little "
            "differently. Its error estimates a bound that counts gates and waits. It leaves out "
            "the qubits that route gates, and any time of the decoder beyond the round trip",
        )


def _fault_margin(buffer: int) -> float:
    """How far the chance of a fault in a check must be below the error that a block may have.

    No check can catch a fault in the last one, and a larger buffer has used up more of its allowed
    error by then. The formula is a rough fit to where tuning succeeds. The proof does not use it.
    """
    return 100 * max(1.0, (buffer / 45) ** 4)


def _layer_cycles(node: Node, distance: int) -> int:
    return distance if node.gates == "lattice_surgery" else 1


def _last_injection_attempts(loads: int, rejection: float) -> float:
    """The mean of the most attempts that any of so many injections needs."""
    total = 0.0
    for failures in count():
        chance = 1 - (1 - rejection**failures) ** loads
        total += chance
        if chance < 1e-6:
            break
    return total


@dataclass(frozen=True)
class HashingProblem:
    """A link, a node and a target, with the settings of the tuner."""

    noise: Noise
    node: Node
    bell_rate: float
    target: float
    metric: Metric = "per_pair"
    seed: int = 0
    threads: int | None = None

    def _interval(self, copies: int) -> float:
        """The mean cycles between the pairs that one of the controllers gets."""
        return copies / (self.bell_rate * self.node.cycle_time)

    def _injected(self, source: OneSource, distance: int) -> Injection:
        """A plan with no levels gives the noise of injection, its verdict and its growth."""
        node = replace(self.node, qubits=MAX_QUBITS)
        found = evaluate_plan("", [], self.noise, node, final_distance=distance, source=source)
        last = found._rows[-1]
        cycles = sum(row["time"] for row in found._rows) / node.cycle_time
        channel = Channel(last["px"], last["py"], last["pz"])
        return Injection(source, channel, 1 / found.overhead, cycles)

    def _injection(self, distance: int) -> Injection:
        """The paper's injection, unless one with soft output should clearly spend fewer pairs."""

        def rough_overhead(injection: Injection) -> float:
            # With h bits of entropy a pair, hashing spends 1 / (1 - h) in an unlimited buffer. In
            # the table of docs/adaptive.md, its overhead grows about as the square of that.
            channel = injection.channel
            weights = channel.fidelity, channel.px, channel.py, channel.pz
            entropy = -sum(weight * math.log2(weight) for weight in weights if weight)
            return 1 / (injection.acceptance * max(1 - entropy, 0.1) ** 2)

        plain, soft = self._injected("injection", distance), []
        if outside_the_fit(self.noise, self.node) is None:
            channel = sources.physical_channel(self.noise, self.node)
            shipped = table.injections(channel, self.node.gate_error, distance)
            soft = [self._injected(each, distance) for each in shipped if each.distance == distance]
        best = min(soft, key=rough_overhead, default=plain)
        return best if rough_overhead(best) * _CLEAR_GAIN < rough_overhead(plain) else plain

    def _layout(self, distance: int, buffer: int, copies: int) -> Layout | None:
        """None if patches of this distance have too many faults for the target."""
        node = self.node
        error = _core.logical_error(node.prefactor, node.gate_error / node.threshold, distance)
        layer = error * _layer_cycles(node, distance)
        allowed = self.target * (buffer if self.metric == "per_pair" else 1) / _fault_margin(buffer)
        # A check has at most a layer for each pair, and in each layer every patch may fail.
        of_gates = 2 * buffer**2 * layer
        if of_gates > allowed:
            return None
        injection = self._injection(distance)
        # The longest wait between two checks is that in which an empty buffer fills. All patches
        # then wait for the slowest injection, and afterwards for the check's round trip.
        filling = buffer * (buffer - 1) / 2 * self._interval(copies) / injection.acceptance
        attempts = _last_injection_attempts(buffer, 1 - injection.acceptance)
        # A pair that is rejected is found out late, when the later slots are already full.
        replacing = buffer * (1 / injection.acceptance - 1) * self._interval(copies)
        pauses = attempts * injection.cycles + replacing + node.round_trip / node.cycle_time
        waiting = (filling + buffer * pauses) * error
        if of_gates + 2 * waiting > allowed:
            return None
        # The proof needs only the chance that a step has any fault. Each check has exactly one
        # measurement at each node, so the waiting is added to the error of that.
        operations = Operations(gate=2 * layer, measure=layer + waiting, idle=layer)
        return Layout(distance, buffer, copies, injection, operations)

    def _tuned(self, layout: Layout) -> HashingPlan:
        injection = layout.injection
        result = adaptive(
            injection.channel,
            layout.buffer,
            self.target,
            metric=self.metric,
            operations=layout.operations,
            list_size=LIST_SIZE,
            precision=PRECISION,
            seed=self.seed,
            threads=self.threads,
            progress=False,
        )
        node, checks = self.node, result.round_trips
        link = result.overhead.value / injection.acceptance * self._interval(layout.copies)
        local = (result.gates + checks) * _layer_cycles(node, layout.distance)
        local += checks * node.round_trip / node.cycle_time
        local += result.overhead.value * self._injecting_cycles(result.policy, injection)
        return HashingPlan(node, layout, result, link, local)

    def _injecting_cycles(self, policy: AdaptivePolicy, injection: Injection) -> float:
        """The cycles for which checks wait for injections to end, for each pair that is loaded."""
        runs = [
            len(list(steps))
            for block in range(_TRACED_BLOCKS)
            for kind, steps in groupby(step[0] for step in policy._native().life([], block))
            if kind == "load"
        ]
        attempts = sum(_last_injection_attempts(run, 1 - injection.acceptance) for run in runs)
        return attempts * injection.cycles / sum(runs)

    def _with_copies(self, copies: int) -> HashingPlan | None:
        """The least distance that works, since it leaves the largest buffer."""
        failures = 0
        for distance in range(3, _MAX_DISTANCE + 1, 2):
            buffer = min(self.node.qubits // _core.patch_qubits(distance) // copies, MAX_BUFFER)
            if buffer < MIN_BUFFER or failures == 2:
                break
            if layout := self._layout(distance, buffer, copies):
                with suppress(InfeasibleError):
                    return self._tuned(layout)
                failures += 1
        return None

    def solve(self) -> HashingPlan:
        """The fastest of a few layouts. Raises InfeasibleError, with a budget that was tried and
        is enough if there is one."""
        best = self._with_copies(1)
        if best is None:
            raise self._failure()
        # One controller does one thing at a time, so a fast link suits several smaller ones.
        while best.local_cycles > _NOTICEABLE_SHARE * (best.link_cycles + best.local_cycles):
            distance, _, copies, *_ = best.layout
            full_size = self.node.qubits // (MAX_BUFFER * _core.patch_qubits(distance))
            wanted = best.local_cycles / best.link_cycles if best.link_cycles else math.inf
            useful = math.ceil(min(full_size, copies * wanted / _NOTICEABLE_SHARE))
            other = self._with_copies(max(useful, 2 * copies))
            if other is None or other.rate <= best.rate:
                break
            best = other
        return best

    def _failure(self) -> InfeasibleError:
        for buffer in (MIN_BUFFER + 4, 2 * MIN_BUFFER, 4 * MIN_BUFFER):
            distances = range(3, _MAX_DISTANCE + 1, 2)
            distance = next((d for d in distances if self._layout(d, buffer, 1)), None)
            if distance is None:
                break
            qubits = buffer * _core.patch_qubits(distance)
            if self.node.qubits < qubits <= MAX_QUBITS:
                larger = replace(self, node=replace(self.node, qubits=qubits))
                if larger._with_copies(1):
                    return TooFewQubitsError(qubits)
        return InfeasibleError(
            f"no policy that was tried reaches {self.target:g}: the link or the gates are too noisy"
        )
