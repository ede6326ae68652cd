"""The paper's formulas for the space and throughput of a pipeline of batches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from .._codes.sequences import SequenceLike
from .._noise.injection import Noise
from .._noise.inputs import Inputs
from .._noise.operations import OperationsLike
from .._protocols.models import MODELS
from .._support import arguments, units
from .._support.names import Model, Schedule
from .._support.results import FoundSequence, accepts_result, required, resolved
from ..errors import InputError
from .timings import stage_timings


@dataclass(frozen=True)
class Throughput:
    """The mean seconds per output pair, and what limits it.

    `regime` is "fast" (operations outpace the input), "parallel" (slow operations, with space for
    enough copies) or "space_limited" (some inputs must be discarded).

    >>> stage_throughput(4, 2, 0.0, input_time=1.0, distill_time=2.0)
    Throughput(output_time=2.0, regime='fast')
    """

    output_time: float
    regime: str


@dataclass(frozen=True)
class Pipeline:
    """`stages` has a row for injection and one for each level. Space is in logical qubits.

    >>> plan = pipeline("[[4,2,2]]", 0.0, bell_time=1.0, gate_time=0.5)
    >>> plan.stages["space"].to_list(), plan.total_space, plan.time_per_pair
    ([0.0, 8.0], 8.0, 2.0)
    """

    stages: pl.DataFrame
    total_space: float
    time_per_pair: float


def _ceil(ratio: float) -> int:
    """Ignores the rounding in a ratio such as 3e-6 / 1e-6."""
    return math.ceil(ratio * (1 - 1e-12))


def stage_throughput(
    n: int,
    k: int,
    p_fail: float,
    input_time: units.Quantity,
    distill_time: units.Quantity,
    space: int | None = None,
) -> Throughput:
    """One stage, fed a pair every `input_time`, with `space` qubits or as many as it needs.

    >>> stage_throughput(4, 2, 0.5, input_time=1.0, distill_time=24.0, space=8)
    Throughput(output_time=12.0, regime='space_limited')
    """
    n = arguments.integer("n", n, 1)
    kept = arguments.integer("k", k, 1, n) * (1 - arguments.probability("p_fail", p_fail))
    if kept == 0:
        raise InputError("p_fail = 1 lets no pair through: give less")
    # Deep in a pipeline the time between pairs can pass the range of the times that users give.
    filling = n * units.time("input_time", input_time, most=1e200)
    distill_time = units.time("distill_time", distill_time, zero=True)
    needed = _ceil(distill_time / filling)
    copies = math.inf if space is None else arguments.integer("space", space, n) // n
    if copies < needed:
        return Throughput(distill_time / (copies * kept), "space_limited")
    return Throughput(filling / kept, "parallel" if needed > 1 else "fast")


@accepts_result
def pipeline(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = None,
    bell_time: units.Quantity | None = None,
    gate_time: units.Quantity | None = None,
    model: Model = "pauli",
    *,
    bell_rate: units.Quantity | None = None,
    depth: str = "paper",
    injection_time: units.Quantity | None = None,
    round_trip_time: units.Quantity = 0.0,
    space: Sequence[int | None] | None = None,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> Pipeline:
    """The space that keeps up with a pair every `bell_time`, and the time per output pair.

    `bell_rate` may take the place of `bell_time`, and `gate_time` is that of one layer of gates.
    Times are in seconds or carry a unit, as in "1us". `sequence` may be the result of `search`,
    which then supplies the noise, the model, the operations and the schedule.

    These are the paper's formulas, in which every level is a batch, so another `schedule` is
    refused: use `simulate`. `operations` changes the failure rates, as in `evaluate`.

    `depth` is "paper" (3n - 2 - k layers) or "circuit" (the real depth). Injection takes
    `gate_time` for a Link, and no time otherwise. `space` limits the qubits that each stage,
    injection first, may work in, beside the grid that it is filling. None leaves a stage unlimited.

    >>> plan = pipeline("[2,1,2]_X -> [[4,2,2]]", qedd.Link(0.01), bell_time=1e-6, gate_time=1e-5)
    >>> plan.stages["regime"].to_list(), round(plan.total_space, 1)
    (['parallel', 'parallel', 'parallel'], 74.7)
    """
    if arguments.schedule(schedule) != "batch":
        raise InputError(
            "the formulas of pipeline hold for batches: use simulate for a streamed sequence, or "
            "give schedule='batch' to run its codes as batches"
        )
    model, pair_time = arguments.model(model), units.bell_interval(bell_time, bell_rate)
    noise = required("noise", noise)
    times = gate_time, injection_time, round_trip_time
    every = stage_timings(resolved(sequence), noise, model, depth, *times, operations)
    limits = [None] * len(every) if space is None else space
    if not hasattr(limits, "__len__") or len(limits) != len(every):
        raise InputError(
            f"space must list {len(every)} limits, for injection and each level, "
            f"not {arguments.shown(space)}"
        )
    rows = []
    for level, (stage, limit) in enumerate(zip(every, limits, strict=True)):
        grid = stage.n * stage.width
        input_time = grid * pair_time
        copies = stage.duration / input_time
        needed = (copies + 1) * grid if level else _ceil(copies)
        # What is dropped together also fires together.
        unit = stage.width if MODELS[model].drops_grid else 1
        flow = stage_throughput(
            unit * stage.n, unit * stage.k, stage.p_fail, pair_time, stage.duration, limit
        )
        if flow.regime == "space_limited" and limit is not None:
            needed = limit + (grid if level else 0)
        pair_time = flow.output_time
        rows.append(
            {"level": level, "code": stage.code, "p_fail": stage.p_fail, "depth": stage.depth}
            | {"twirl_depth": stage.twirl_depth, "input_time": input_time}
            | {"distill_time": stage.duration, "space": float(needed)}
            | vars(flow)
        )
    frame = pl.DataFrame(rows, schema_overrides={"code": pl.String})
    return Pipeline(frame, float(frame["space"].sum()), pair_time)
