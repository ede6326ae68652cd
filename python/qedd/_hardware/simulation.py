"""A seeded discrete-event simulation of the pipeline."""

import inspect
import math
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np

from .. import _core
from .._codes.sequences import CodeSequence, SequenceLike
from .._noise.injection import Noise
from .._noise.inputs import Inputs
from .._noise.operations import OperationsLike
from .._protocols.level_reports import noise_line, success_in_words
from .._protocols.models import MODELS
from .._support import arguments, units
from .._support.estimates import Estimate
from .._support.names import Model, Schedule
from .._support.progress import bar
from .._support.reports import Readable, Report, of_estimates
from .._support.results import FoundSequence, accepts_result, required, resolved
from ..errors import InputError, warn
from .arrivals import arrival_count, is_poisson
from .batch_means import ratio
from .plan_simulation import PlanSimulation, simulate_plan
from .plans import Plan
from .timings import stage_timings

QUANTILES = (0.5, 0.9, 0.99)
# Fewer arrivals are over before a bar could be read.
_LONG_RUN = 5_000_000
_OF_PLANS = ("sequence", "arrivals", "process", "paced", "seed", "progress")


@dataclass(frozen=True)
class Simulation(Readable):
    """What `simulate` measured on a sequence, after a warm-up.

    `print` shows it as a table. Each `Estimate` has a `value` and a `standard_error`.

    Attributes:
        status: "ok", "space_limited" if some arrivals found no room, or "stalled" if the buffer
            filled with pairs that could go no further. A stalled run has a throughput of 0.
        throughput: The output pairs delivered in a second.
        latency: The seconds from the arrival of the oldest pair behind an output to its delivery,
            at the quantiles 0.5, 0.9 and 0.99, which are the keys. It is empty if too few pairs
            were delivered.
        peak_occupancy: The most pairs that a node held at once.
        discarded: The share of arrivals that were turned away, for want of room or because of
            `one_at_a_time`.
        rejected: The pairs that injection rejected, for each arrival.
        dropped: The pairs that were lost to a failed check at any level, for each arrival.
        arrivals: The number of the link's pairs after the warm-up.
        delivered: The number of output pairs after it.

    >>> simulate("[[4,2,2]]", 0.01, bell_time=1e-6, gate_time=1e-5, buffer=3).status
    'stalled'
    """

    status: str
    throughput: Estimate
    latency: dict[float, Estimate]
    peak_occupancy: int
    discarded: Estimate
    rejected: Estimate
    dropped: Estimate
    arrivals: int
    delivered: int
    _heading: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)

    def _report(self) -> Report:
        pairs = f"{self.arrivals} in, {self.delivered} out, at most {self.peak_occupancy} held"
        estimates = {"throughput, a second": self.throughput}
        estimates |= {f"latency at {q:.0%}, in s": time for q, time in self.latency.items()}
        lost = ("discarded", "rejected", "dropped")
        estimates |= {f"{name}, an arrival": getattr(self, name) for name in lost}
        return of_estimates(
            {**dict(self._heading), "status": self.status, "pairs": pairs}, estimates
        )


@overload
def simulate(
    sequence: Plan,
    *,
    arrivals: int = ...,
    process: str = ...,
    seed: int = ...,
    progress: bool = ...,
    paced: bool = ...,
) -> PlanSimulation: ...
@overload
def simulate(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = ...,
    bell_time: units.Quantity | None = ...,
    gate_time: units.Quantity | None = ...,
    model: Model = ...,
    *,
    bell_rate: units.Quantity | None = ...,
    buffer: int | None = ...,
    arrivals: int = ...,
    process: str = ...,
    one_at_a_time: bool = ...,
    depth: str = ...,
    injection_time: units.Quantity | None = ...,
    round_trip_time: units.Quantity = ...,
    seed: int = ...,
    operations: OperationsLike = ...,
    schedule: Schedule = ...,
    progress: bool = ...,
) -> Simulation: ...
@accepts_result
def simulate(
    sequence: SequenceLike | FoundSequence | Plan,
    noise: Noise | Inputs | None = None,
    bell_time: units.Quantity | None = None,
    gate_time: units.Quantity | None = None,
    model: Model = "pauli",
    *,
    bell_rate: units.Quantity | None = None,
    buffer: int | None = None,
    arrivals: int = 1_000_000,
    process: str = "periodic",
    one_at_a_time: bool = False,
    depth: str = "paper",
    injection_time: units.Quantity | None = None,
    round_trip_time: units.Quantity = 0.0,
    seed: int = 0,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
    progress: bool = True,
    paced: bool = True,
) -> Simulation | PlanSimulation:
    """Runs a sequence or a plan event by event, to measure its throughput, latency and space.

    Pairs arrive from the link, and all levels run at once, each on the outputs of the one before.
    Attempts fail at random, with the chances that `evaluate` gives. A pair holds a qubit until it
    is measured, dropped or delivered. Times are in seconds or have a unit, as in "1us".

    A `Plan` runs in its node's physical qubits. It knows its own noise and times, so give it only
    `arrivals`, `process`, `seed` and `paced`.

    Args:
        sequence: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a
            list of names and `Code` objects. It may be a `Plan`. It may also be the result of
            `search`, which then supplies `noise`, `model`, `operations` and `schedule`, unless they
            are given.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. `Inputs` gives each pair of the first level its own noise.
        bell_time: The mean time between the link's pairs. Give this or `bell_rate`.
        gate_time: The time of one layer of two-qubit gates. It must be given for a sequence.
        model: "pauli", the default, "twirled", "joint" or "bound", as in `evaluate`. In `pauli` a
            failed check drops the n pairs of its own code. In the others it drops all that the
            level took with them.
        bell_rate: The pairs that the link makes in a second, or text such as "100 kHz". Give this
            or `bell_time`.
        buffer: The qubits at each node, which all stages share. A pair that finds none free is
            discarded. The `memory` of `evaluate` is enough never to stall. By default there is no
            limit.
        arrivals: The number of the link's pairs to simulate, with the warm-up. It is at most 1e11,
            and 1,000,000 by default.
        process: "periodic", the default, for evenly spaced pairs, or "poisson" for random times.
        one_at_a_time: Whether to turn pairs away while any stage runs, which needs the least
            memory. By default False.
        depth: The layers that an [[n, k]] code takes in a batch. "paper", the default, allows
            3n - 2 - k, and "circuit" counts those of its `unencoding_circuit`.
        injection_time: The time to inject a pair. By default `gate_time` for a `Link`, and else 0.
        round_trip_time: The time that the nodes take to compare their bits. It follows each group
            of checks, and an injection that can be rejected. By default 0.
        seed: The same seed gives the same run. By default 0.
        operations: The faults of the nodes' own gates, measurements and memories, as one
            `Operations` or a list with one for each level. By default there are none. They change
            the chances of failure.
        schedule: "batch", the default, or "streamed". A streamed attempt measures each check once
            its pairs have arrived, which frees their qubits, and stops at the first that fails. Its
            time is that of the streamed circuit, whatever `depth` is.
        progress: Whether a terminal or a notebook shows progress, for a sequence with 5 million
            arrivals or more. By default it does.
        paced: For a plan, whether the node takes pairs only as fast as the plan's steady flow, as
            it does by default. If not, it takes every pair that it has room for. Pairs then queue
            on small patches, and can miss the target.

    Returns:
        A `Simulation` for a sequence, and a `PlanSimulation` for a plan.

    Raises:
        InputError: If an argument is missing or not valid, or does not apply to what is simulated.
            Also if there are too few arrivals to measure anything, next to no attempt succeeds, or
            over 10,000,000 pairs would be held.

    Warns:
        QeddWarning: If a sequence is given too few arrivals for sound estimates.

    >>> run = simulate("[2,1,2]_X -> [[4,2,2]]", 0.01, 1e-6, 1e-5, one_at_a_time=True)
    >>> run.status, run.peak_occupancy
    ('ok', 5)
    >>> simulate("[7,1,7]_X", 0.01, 1, 1, one_at_a_time=True, schedule="streamed").peak_occupancy
    2
    """
    if isinstance(sequence, Plan):
        _refuse_settings_of_sequences(locals())
        return simulate_plan(sequence, arrivals, process, paced, seed)
    if not arguments.flag("paced", paced):
        raise InputError("paced= is for a plan: a sequence takes every pair that it has room for")
    codes, noise = CodeSequence(resolved(sequence)), required("noise", noise)
    model, interval = arguments.model(model), units.bell_interval(bell_time, bell_rate)
    times = gate_time, injection_time, round_trip_time
    every = stage_timings(codes, noise, model, depth, *times, operations, schedule)
    arrivals = arrival_count(arrivals)
    shown = arguments.flag("progress", progress) and arrivals >= _LONG_RUN
    with bar("Simulating", arrivals, True) if shown else nullcontext() as report:
        batches, peak, stalled = _core.simulate(
            [stage.segments for stage in every],
            by_column=not MODELS[model].drops_grid,
            buffer=2**63 if buffer is None else arguments.integer("buffer", buffer, 1),
            bell_time=interval,
            poisson=is_poisson(process),
            one_at_a_time=arguments.flag("one_at_a_time", one_at_a_time),
            arrivals=arrivals,
            seed=arguments.seed(seed),
            progress=report,
        )
    chances = [stage.p_fail for stage in every[1:]]
    heading = noise_line(noise, operations) | {"success": success_in_words(chances)}
    return replace(_summary(batches, peak, stalled, arrivals), _heading=tuple(heading.items()))


def _refuse_settings_of_sequences(given: dict[str, Any]) -> None:
    for name, parameter in inspect.signature(simulate).parameters.items():
        value, default = given[name], parameter.default
        is_default = value is default or (type(value) is type(default) and value == default)
        if name not in _OF_PLANS and not is_default:
            raise InputError(
                "a plan knows its noise, times and model, so simulate takes only arrivals=, "
                f"process=, paced=, seed= and progress= with it, not {name}"
            )


def _summary(batches: Any, peak: int, stalled: bool, arrivals: int) -> Simulation:
    """The estimates from the core's batches, each of seconds, counts and latencies."""
    if stalled:
        # From the stall on, nothing is delivered and every arrival is turned away.
        none = Estimate(0.0, 0.0)
        return Simulation("stalled", none, {}, peak, Estimate(1.0, 0.0), none, none, 0, 0)
    seconds, counts, latencies = zip(*batches, strict=True)
    arrived, delivered, discarded, rejected, dropped, blocked = np.transpose(counts)
    latency = {}
    if delivered.all():
        each = np.array([np.quantile(sample, QUANTILES) for sample in latencies])
        pooled = np.quantile(np.concatenate(latencies), QUANTILES).tolist()
        errors = (each.std(axis=0, ddof=1) / math.sqrt(len(each))).tolist()
        latency = dict(zip(QUANTILES, map(Estimate, pooled, errors), strict=True))
        if pooled[-1] > min(seconds):
            warn(f"{arrivals} arrivals leave too short a warm-up to fill the pipeline: give more")
    else:
        warn(f"{arrivals} arrivals deliver too few pairs for sound estimates: give more")
    return Simulation(
        "space_limited" if blocked.any() else "ok",
        ratio(delivered, seconds),
        latency,
        peak,
        ratio(discarded, arrived),
        ratio(rejected, arrived),
        ratio(dropped, arrived),
        int(arrived.sum()),
        int(delivered.sum()),
    )
