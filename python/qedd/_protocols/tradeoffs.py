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
    """The data of the `tradeoff` plot: for each of `operations`, sequences of ever lower error.

    A number stands for `Operations(gate=number)`. The first row of each is the raw pair, and each
    further one is what `search` finds for a fifth less error than the row before. They end at
    `target`, at `max_overhead`, or where the faults or the buffer allow no more.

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
