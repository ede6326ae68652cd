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
    """How fast one stage delivers, as `stage_throughput` returns it.

    Attributes:
        output_time: The mean seconds for each output pair.
        regime: "fast" if an attempt ends before the next one's pairs have arrived. "parallel" if it
            takes longer, but there is space for enough attempts at once. "space_limited" if there
            is not, so that some input pairs must be discarded.

    >>> stage_throughput(4, 2, 0.0, input_time=1.0, distill_time=2.0)
    Throughput(output_time=2.0, regime='fast')
    """

    output_time: float
    regime: str


@dataclass(frozen=True)
class Pipeline:
    """The space and the speed of a sequence that runs continuously, as `pipeline` returns them.

    Attributes:
        stages: A frame with a row for injection and one for each level. `pipeline` explains its
            columns.
        total_space: The logical qubits that all stages need at each node, in the mean.
        time_per_pair: The mean seconds for each output pair.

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
    """How fast one stage of a pipeline delivers pairs, by the paper's formulas.

    Args:
        n: The pairs that an attempt takes.
        k: The pairs that it delivers if it succeeds, from 1 to n.
        p_fail: The chance that it fails, from 0 to below 1.
        input_time: The time between input pairs, in seconds or with a unit, as in "1us".
        distill_time: The time that an attempt takes, in the same form.
        space: The qubits in which attempts can run at each node, of which each needs n. By default
            there are as many as the stage needs.

    Returns:
        A `Throughput`. Its time for each output pair is `n * input_time / ((1 - p_fail) * k)`, or
        if space limits it, `distill_time / (floor(space / n) * (1 - p_fail) * k)`.

    Raises:
        InputError: If an argument is out of range, or `space` is below n.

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
    """The space that a sequence needs to keep up with a link, and the time for each output pair.

    In a *pipeline*, all levels run at once, each on the outputs of the one before. These are the
    paper's formulas for the means, in logical qubits. `simulate` runs the same pipeline event by
    event, and `plan` counts physical qubits. Times are in seconds or have a unit, as in "1us".

    Args:
        sequence: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a
            list of names and `Code` objects. It may be the result of `search`, which then supplies
            `noise`, `model`, `operations` and `schedule`, unless they are given.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. `Inputs` gives each pair of the first level its own noise.
        bell_time: The time between the link's pairs. Give this or `bell_rate`.
        gate_time: The time of one layer of two-qubit gates. It must be given.
        model: "pauli", the default, "twirled", "joint" or "bound", as in `evaluate`.
        bell_rate: The pairs that the link makes in a second, or text such as "100 kHz". Give this
            or `bell_time`.
        depth: The layers that an [[n, k]] code takes. "paper", the default, allows 3n - 2 - k, and
            "circuit" counts those of its `unencoding_circuit`.
        injection_time: The time to inject a pair. By default `gate_time` for a `Link`, and else 0.
        round_trip_time: The time that the nodes take to compare their bits. It is added to each
            level, and to an injection that can be rejected. By default 0.
        space: For injection and then each level, the most qubits in which its attempts may run,
            beside those in which the next attempt's inputs gather. An entry of None is no limit,
            and by default no stage has one.
        operations: The faults of the nodes' own gates, measurements and memories, as one
            `Operations` or a list with one for each level. By default there are none. They change
            the chances of failure.
        schedule: Only "batch", the default, for which the formulas hold. For streamed levels, use
            `simulate`.

    Returns:
        A `Pipeline`, with `total_space`, `time_per_pair` and the frame `stages`. That has a row for
        injection and one for each level, with these columns:

        - `level` and `code`: the stage. Level 0 is injection, and has no code.
        - `p_fail`: the chance that an attempt fails, or that an injection is rejected.
        - `depth` and `twirl_depth`: the layers of the code's circuit, and of the random Clifford
          gates that come before it in the `twirled` model.
        - `input_time`: the mean seconds in which a full set of the stage's inputs arrives.
        - `distill_time`: the seconds that an attempt takes.
        - `space`: the logical qubits that the stage needs at each node.
        - `output_time`: the mean seconds for each pair that it delivers.
        - `regime`: "fast", "parallel" or "space_limited", as in `Throughput`.

    Raises:
        InputError: If an argument is missing or not valid, the schedule is streamed, `space` does
            not have an entry for each stage, or next to no attempt succeeds.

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
