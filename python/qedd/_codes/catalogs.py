"""`catalog`, which lists the core's shipped codes as a frame."""

from typing import Any

import polars as pl

from .. import _core
from .codes import Code


def catalog() -> pl.DataFrame:
    """One row for each code with stabilizers that a search tries, in its plain orientation.

    `d_known` is the best known distance of a quantum code with that n and k, up to n = 30
    (M. Grassl, codetables.de). `recipe` is a construction, or the command that makes the code.
    `peak_memory` and `arrival_order` are for the streamed schedule.

    >>> catalog().filter(n=5, k=1, d=3).select("name", "kind", "recipe").row(0)
    ('[[5,1,3]]', 'quantum', 'five-qubit')
    """
    rows = []
    for native, recipe in _core.shipped_codes():
        code = Code(native)
        known = native.best_known_distance if code.name.startswith("[[") else None
        parameters = code.name, code.n, code.k, code.d, known
        rows.append((*parameters, code.kind, recipe, code.peak_memory, code.arrival_order))
    schema = {"name": str, "n": int, "k": int, "d": int, "d_known": int, "kind": str, "recipe": str}
    streaming: dict[str, Any] = {"peak_memory": int, "arrival_order": pl.List(pl.Int64)}
    # Sorted here, since Polars cannot sort in a forked process.
    rows.sort(key=lambda row: (row[1], row[2], row[0]))
    return pl.DataFrame(rows, schema=schema | streaming, orient="row")
