"""The error that each overhead can buy, for nodes of several qualities."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

import polars as pl

from .._noise.injection import Noise
from .._noise.operations import FAULTS, Operations, fields
from .._support import arguments
from .._support.names import Schedule, SearchModel
from .._support.progress import status
from ..errors import InfeasibleError, InputError
from .optimization import search
from .search_options import CATALOG, CatalogLike

GATE_ERRORS = (1e-2, 1e-3, 1e-4)
Nodes = float | Operations | Iterable[float | Operations]
# Each point has at most this share of the error of the one before, which bounds their number.
_STEP = 0.8
_SCHEMA = dict.fromkeys(FAULTS, float) | {
    "sequence": str,
    "overhead": float,
    "memory": int,
    "error_per_pair": float,
    "operations_share": float,
    "exact": bool,
}


def tradeoff_points(
    noise: Noise,
    buffer: int,
    operations: Nodes = GATE_ERRORS,
    *,
    target: float = 1e-12,
    max_overhead: float = 100.0,
    model: SearchModel = "pauli",
    schedule: Schedule = "batch",
    catalog: CatalogLike = CATALOG,
) -> pl.DataFrame:
    """Finds sequences of ever lower error, for nodes of several qualities. `tradeoff` draws them.

    For each node, the first row is the pair as it comes, and each further row is what `search`
    finds for a fifth less error than the row before. The rows end at `target`, at `max_overhead`,
    or where the faults or the buffer allow no more.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.
        buffer: The qubits that each node has for distillation.
        operations: The faults of the nodes to compare, as one `Operations` or a list. A number
            stands for `Operations(gate=number)`. By default the gate errors 1e-2, 1e-3 and 1e-4.
        target: The error at which to stop. By default 1e-12.
        max_overhead: The most input pairs to spend on an output pair. By default 100.
        model: "pauli", the default, or "twirled", as in `search`. "bound" takes no faults.
        schedule: "batch", the default, or "streamed", as in `search`.
        catalog: The codes to try, as in `search`. By default "known".

    Returns:
        A frame with a row for each sequence found, node by node, in the order of falling error. Its
        columns are:

        - `operations_gate` and `operations_measure`: the node's gate and measurement errors.
        - `operations_idle_px`, `operations_idle_py` and `operations_idle_pz`: its idle noise.
        - `sequence`: the codes, as text.
        - `overhead`: the mean number of input pairs for each output pair.
        - `memory`: the most qubits that one node holds at a time.
        - `error_per_pair`: the chance of any error in a block of outputs, over the block's size.
        - `operations_share`: the part of that error that perfect operations would remove.
        - `exact`: false if the figures are only upper bounds.

    Raises:
        InputError: If an argument is not valid.

    >>> points = tradeoff_points(0.1, 3, [0.01], catalog=["[2,1,2]_X", "[2,1,2]_Y"])
    >>> points["overhead"].round(2).to_list(), points["error_per_pair"].round(3).to_list()
    ([1.0, 5.42], [0.1, 0.028])
    """
    if isinstance(operations, str | dict):
        raise InputError(
            f"operations must be gate errors or qedd.Operations, not {arguments.shown(operations)}"
        )
    listed = arguments.several("operations", operations)
    nodes = [one if isinstance(one, Operations) else Operations(gate=one) for one in listed]
    target = arguments.target(target)
    most = arguments.within("max_overhead", max_overhead, 1, float("inf"))
    find = partial(search, noise, buffer, schedule=schedule, progress=False)
    rows: list[tuple[object, ...]] = []
    with status(lambda count: f"Searching: {count} points so far") as report:
        for faults in nodes:
            goal = 1 - 1e-9
            with suppress(InfeasibleError):
                while True:
                    report(len(rows))
                    best = find(goal, model, catalog, operations=faults)
                    if best.overhead > most:
                        break
                    last = best.levels.row(-1, named=True) | {"sequence": str(best.sequence)}
                    rows.append((*fields(faults), *(last[n] for n in _SCHEMA if n not in FAULTS)))
                    if best.error_per_pair < target or goal == target:
                        break
                    goal = max(target, _STEP * best.error_per_pair)
    return pl.DataFrame(rows, _SCHEMA, orient="row")
