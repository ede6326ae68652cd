"""`catalog`, which lists the core's shipped codes as a frame."""

from typing import Any

import polars as pl

from .. import _core
from .codes import Code


def catalog() -> pl.DataFrame:
    """Lists the codes that a search tries, among those whose stabilizers qedd ships.

    Returns:
        A frame with a row for each code, in its plain orientation, sorted by n and then k. Its
        columns are:

        - `name`: what `code` and a sequence take.
        - `n`, `k` and `d`: the pairs that go in, the pairs that come out, and the distance.
        - `d_known`: the best known distance of a quantum code with that n and k, up to n = 30 (M.
          Grassl, codetables.de). It is null for longer codes and for classical ones.
        - `kind`: the code's family, as in `Code.kind`.
        - `recipe`: a construction, or the command that makes the code.
        - `peak_memory`: the most of its n pairs that a node holds at once, if the checks are
          streamed, that is, measured as soon as their pairs have arrived.
        - `arrival_order`: the code's qubits, from 0, in the order in which they then arrive.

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
