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
from .._support.progress import status
from .._support.results import FoundSequence, accepts_result, required, resolved
from . import frames
from .level_rows import level_rows
from .noise_arrays import Floats, noise_array


def _so_far(share: float) -> str:
    return f"Evaluating: {share:.0%} of a long sum" if share else "Evaluating"


@accepts_result
def evaluate(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = None,
    model: Model = "pauli",
    *,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
    progress: bool = True,
) -> pl.DataFrame:
    """Computes the error and the cost of the pairs after each level of a sequence of codes.

    A level applies one code to the pairs that the level before has left, and keeps its outputs only
    if every check passes. Nothing is sampled: each error is exact or an upper bound, as the column
    `exact` says. A long sum uses all cores, gives the same bits on any number of them, and stops on
    Ctrl-C.

    Args:
        sequence: The codes in order, as text such as "[2,1,2]_X -> [[4,2,2]]", a list of codes or
            a `CodeSequence`. It may be the result of `search`, which then supplies every argument
            that is left out.
        noise: The noise of each input pair: a depolarizing error, a `Channel` or a `Link`. `Inputs`
            gives each pair of the first level its own.
        model: The protocol, and what is tracked of the noise. In "pauli", the default, a code takes
            its pairs from different blocks of the level before, so they are independent. "joint"
            is the paper's protocol, with the whole distribution of a block's error. "twirled" is
            that protocol with a random Clifford on each block. "bound" is the paper's bound, which
            needs only each code's n, k and d.
        operations: The faults of the nodes' gates, measurements and idle qubits, as one
            `Operations` or one for each level. By default there are none.
        schedule: "batch", the default, waits for all of a level's inputs. "streamed" takes them one
            at a time, and measures each check as soon as it can.
        progress: Whether a terminal or a notebook shows progress after the first second. By default
            it does.

    Returns:
        A frame with a row for each level. Row 0 is the input. The columns are:

        - `level`, `code`, `n`, `k` and `d`: the level's number, and its code's name, inputs,
          outputs and distance. Row 0 has no code.
        - `px`, `py` and `pz`: the chance of each Pauli error on an output pair, averaged over the
          outputs. `marginal_error` is their sum. They are null where the model has no channel.
        - `bias` and `bias_axis`: the largest of those three over the sum of the other two, and
          which one it is. The bias is 0.5 if the pair is depolarized or noiseless, and infinite if
          its errors are all of one kind.
        - `block_error`: the chance of any error in an accepted block. A block is all `outputs`
          pairs, or in "pauli" the k outputs of one code.
        - `error_per_pair`: `block_error` over the size of that block.
        - `p_fail`: the chance that an attempt at this level is dropped. In row 0 it is the chance
          that the link rejects a pair.
        - `outputs`: the pairs that one successful run delivers, which is the product of each k so
          far.
        - `overhead`: the mean number of input pairs that are spent for each output pair.
        - `memory`: the most qubits that one node holds for the levels so far.
        - `exact`: false from the first level whose errors are only upper bounds.
        - `operations_share`: the part of `block_error` that perfect operations would remove.

    Raises:
        InputError: If an argument is not valid or is past a limit, if the model cannot take a code,
            or if a level accepts nothing.

    >>> levels = evaluate("[3,1,3]_X -> [2,1,2]_Y -> [2,1,2]_X -> [[4,2,2]]", 0.01, "bound")
    >>> round(levels["overhead"][-1], 2), levels["memory"][-1]
    (24.99, 8)
    >>> noisy = evaluate("dejmps -> dejmps", 0.1, operations=qedd.Operations(gate=0.01))
    >>> noisy["block_error"].round(3).to_list()
    [0.1, 0.082, 0.028]
    """
    codes, noise = CodeSequence(resolved(sequence)), required("noise", noise)
    staged = stages(codes, operations, schedule)
    with status(_so_far, arguments.flag("progress", progress)) as report:
        levels = _core.evaluate(
            staged, source(noise), arguments.model(model), triples(noise), report
        )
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
    """Evaluates one sequence of codes on many noises at once.

    It gives the last row of `evaluate` for each noise, on all cores, and far faster than a loop.

    Args:
        sequence: The codes in order, as text such as "[2,1,2]_X -> [[4,2,2]]", a list of codes or
            a `CodeSequence`. It may be the result of `search`, which then supplies every argument
            that is left out.
        noise: An array of shape (N,) for depolarizing errors, or (N, 3) for px, py and pz. A frame
            must have just those three columns, or just `error`. A list may also hold a `Channel` or
            a `Link`.
        model: "bound", "pauli", "joint" or "twirled", as in `evaluate`. By default "pauli".
        threads: The number of threads, which does not affect the result. By default one for each
            core.
        operations: The faults of the nodes' gates, measurements and idle qubits, as one
            `Operations` or one for each level. By default there are none.
        schedule: "batch", the default, waits for all of a level's inputs. "streamed" takes them one
            at a time, and measures each check as soon as it can.

    Returns:
        A frame with a row for each noise, in order. It has the columns of `evaluate`:

        - `level`, `code`, `n`, `k`, `d`, `outputs` and `memory`, which describe the last level and
          are the same in every row.
        - `px`, `py`, `pz`, `marginal_error`, `bias` and `bias_axis`: the mean channel of an output.
        - `block_error`, `error_per_pair`, `exact` and `operations_share`: the error of a block.
        - `p_fail` and `overhead`: the chance that the last level fails, and the input pairs that
          are spent for each output pair.

    Raises:
        InputError: As for `evaluate`. If a noise is the cause, the message gives the index of the
            first such noise.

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
    progress: bool = True,
) -> Floats:
    """Computes the probability of every Pauli error on the pairs that a sequence delivers.

    The protocol is that of the "joint" model of `evaluate`. The K pairs of one block can have
    correlated errors, which their mean channel does not show.

    Args:
        sequence: The codes in order, as text such as "[2,1,2]_X -> [[4,2,2]]", a list of codes or
            a `CodeSequence`. It may be the result of `search`, which then supplies every argument
            that is left out.
        noise: The noise of each input pair, as in `evaluate`.
        operations: The faults of the nodes' gates, measurements and idle qubits, as one
            `Operations` or one for each level. By default there are none.
        schedule: "batch", the default, waits for all of a level's inputs. "streamed" takes them one
            at a time, and measures each check as soon as it can.
        progress: Whether a terminal or a notebook shows progress after the first second. By default
            it does.

    Returns:
        An array of shape `(4,) * K` whose entries add up to 1, given that the block was accepted.
        Each pair has an axis, with I, X, Y and Z at 0 to 3. A level's output j from column c is
        pair `c * k + j`, as in `to_stim`.

    Raises:
        InputError: If an argument is not valid, if K is above 12, or if the sum is past the limits
            on work or on the smallest error.

    >>> tensor = joint_tensor("[[4,2,2]]", 0.0125)
    >>> tensor.shape, round(float(tensor[0, 0]), 6)
    ((4, 4), 0.999678)
    """
    staged = stages(CodeSequence(resolved(sequence)), operations, schedule)
    with status(_so_far, arguments.flag("progress", progress)) as report:
        flat = _core.joint_tensor(staged, source(noise), triples(noise), report)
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
