"""What a given sequence does to a given noise."""

from collections.abc import Iterable

import polars as pl
from numpy.typing import ArrayLike

from .. import _core
from .._codes.sequences import CodeSequence, SequenceLike, warn_of_unknown
from .._codes.stages import stages
from .._noise.injection import Noise, delivered
from .._noise.inputs import Inputs, source, triples
from .._noise.operations import OperationsLike
from .._support import arguments
from .._support.names import Model, Schedule
from .._support.results import FoundSequence, accepts_result, required, resolved
from . import frames
from .level_rows import level_rows
from .noise_arrays import Floats, noise_array


@accepts_result
def evaluate(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = None,
    model: Model = "pauli",
    *,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> pl.DataFrame:
    """Follows `noise` through `sequence`: one row a level, row 0 being the input.

    `model` is bound, pauli, joint or twirled. `operations` gives the faults of the nodes, as one
    `Operations` or one for each level. `schedule` is "batch" or "streamed". docs/interface.md lists
    the columns.

    `sequence` may be the result of `search`, which then supplies every argument that is left out.

    >>> levels = evaluate("[3,1,3]_X -> [2,1,2]_Y -> [2,1,2]_X -> [[4,2,2]]", 0.01, "bound")
    >>> round(levels["overhead"][-1], 2), levels["memory"][-1]
    (24.99, 8)
    >>> noisy = evaluate("dejmps -> dejmps", 0.1, operations=qedd.Operations(gate=0.01))
    >>> noisy["block_error"].round(3).to_list()
    [0.1, 0.082, 0.028]
    """
    codes, noise = CodeSequence(resolved(sequence)), required("noise", noise)
    staged = stages(codes, operations, schedule)
    levels = _core.evaluate(staged, source(noise), arguments.model(model), triples(noise))
    warn_of_unknown(codes)
    return frames.levels_frame(level_rows(codes, levels))


@accepts_result
def evaluate_many(
    sequence: SequenceLike | FoundSequence,
    noise: ArrayLike | Iterable[Noise],
    model: Model = "pauli",
    *,
    threads: int | None = None,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> pl.DataFrame:
    """The last level of `sequence` for each noise, in order, with the columns of `evaluate`.

    `noise` has shape (N,) for depolarizing errors or (N, 3) for px, py and pz. A list may hold
    Channels and Links too.

    >>> evaluate_many("[2,1,2]_Z", [0.03, 0.15])["p_fail"].round(4).to_list()
    [0.0392, 0.18]
    """
    codes, model = CodeSequence(resolved(sequence)), arguments.model(model)
    channels, rejections = noise_array(noise)
    table, counts = _core.evaluate_many(
        stages(codes, operations, schedule),
        channels,
        rejections,
        model,
        arguments.threads(threads),
        None,
    )
    warn_of_unknown(codes)
    return frames.last_levels_frame(codes, table, counts)


@accepts_result
def joint_tensor(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs,
    *,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> Floats:
    """The distribution of the error on the K pairs that the `joint` protocol delivers.

    The shape is (4,) * K, with I, X, Y and Z at 0 to 3 on each axis. A level's output j from
    column c is pair c * k + j, as in `to_stim`.

    >>> tensor = joint_tensor("[[4,2,2]]", 0.0125)
    >>> tensor.shape, round(float(tensor[0, 0]), 6)
    ((4, 4), 0.999678)
    """
    staged = stages(CodeSequence(resolved(sequence)), operations, schedule)
    flat = _core.joint_tensor(staged, source(noise), triples(noise))
    return flat.reshape((4,) * (flat.size.bit_length() // 2))


def meets(
    sequence: SequenceLike,
    noise: Noise,
    target: float,
    model: str,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> bool:
    """Whether a search would take `sequence` to meet `target`, for each pair."""
    point, staged = (delivered(noise), target), stages(CodeSequence(sequence), operations, schedule)
    (verdict,) = _core.meets_targets(staged, [point], model, "per_pair", None)
    return verdict is not None and verdict[1]
