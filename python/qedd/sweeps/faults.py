"""Turns the `operations` argument of a sweep into axes.

The argument is a list of `Operations`, which is one axis, or a dictionary with an axis for each
field. Either way the result has the five columns of `FAULTS`.
"""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import polars as pl

from .._noise.operations import FAULTS, IDLE, Operations, fields
from .._support import arguments
from ..errors import InputError

# What the `operations` argument can vary, and the columns that each fills.
AXIS_COLUMNS = {
    "operations": FAULTS,
    "operations_gate": FAULTS[:1],
    "operations_measure": FAULTS[1:2],
    "operations_idle": IDLE,
}
_FIELDS = ("gate", "measure", "idle")


def split(operations: Any) -> dict[str, Any]:
    """The values of each axis that the argument gives, by its name in AXIS_COLUMNS."""
    if operations is None:
        return {}
    if not isinstance(operations, Mapping):
        return {"operations": operations}
    if unknown := [name for name in operations if name not in _FIELDS]:
        raise InputError(
            f"operations has the fields gate, measure and idle, not {arguments.shown(unknown[0])}"
        )
    idle = operations.get("idle")
    if isinstance(idle, tuple) and len(idle) == 3 and all(isinstance(p, Real) for p in idle):
        raise InputError(
            f"idle = {idle} could be three errors or one channel: "
            f"give the list {list(idle)}, or Channel{idle}"
        )
    return {f"operations_{name}": operations[name] for name in _FIELDS if name in operations}


def checked(name: str, value: Any) -> tuple[float, ...]:
    """Checks one value of the axis `name`, and returns it as one number for each of its columns."""
    if name != "operations":
        value = Operations(**{name.removeprefix("operations_"): value})
    elif not isinstance(value, Operations | None):
        raise InputError(
            "operations is one qedd.Operations, a list of them (one a point, not one a level), "
            f"or axes such as {{'gate': [1e-3, 1e-2]}}, but it has {arguments.shown(value)}"
        )
    cells = dict(zip(FAULTS, fields(value), strict=True))
    return tuple(cells[column] for column in AXIS_COLUMNS[name])


def fault_axis(name: str, values: Iterable[Any]) -> pl.DataFrame:
    rows = [checked(name, value) for value in values]
    return pl.DataFrame(rows, dict.fromkeys(AXIS_COLUMNS[name], pl.Float64), orient="row")
