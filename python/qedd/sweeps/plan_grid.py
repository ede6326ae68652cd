"""The part of a sweep of plans that uses Polars, and so stays in the calling process.

It spreads links and nodes into columns of a grid, and turns each solved chunk into a frame.
`plan_points` solves it.
"""

import math
from dataclasses import astuple
from typing import Any

import polars as pl

from .. import _core
from .._codes.sequences import CodeSequence, warn_of_unknown
from .._hardware import plans
from .._hardware.nodes import Node, as_node, link_rate, supply
from .._protocols.models import MODELS, searchable
from .._protocols.search_options import SearchOptions
from .._support import arguments
from ..errors import InputError
from .grid import DEFAULTS, NOISE, Grid, input_axis
from .plan_points import (
    LINK,
    NODE,
    RESULT_FIELDS,
    PlanJob,
    link_cells,
    node_of,
    noise_of,
    options_of,
)
from .work import Work
from .worker import Results, user_codes

_DEFAULTS = {"schedule": "batch", "bell_rate": math.inf, **DEFAULTS, "objective": "rate"}
_POINT = (*NOISE, *LINK, *NODE, "bell_rate", "target", "model", "schedule", "objective")
_TYPES = {"final_distance": int, "binds": str, "least_qubits": int, "optimal": bool}
_RESULTS: dict[str, Any] = {"status": str, "sequence": str, "distances": str}
_RESULTS |= dict.fromkeys(RESULT_FIELDS, float) | _TYPES


def plan_grid(
    first: pl.DataFrame, labels: tuple[str, ...], given: dict[str, Any], noises: Any
) -> Grid:
    """The grid of a sweep of plans, with defaults for the inputs that were not given.

    `first` is the axis of the noise or of the points, and `given` holds the other axes. `noises`
    are the objects from which `first` was made, or None if it came from a table of points.
    """
    if noises is None and first["rejection"].sum():
        raise InputError("a plan takes its rejection from a Link: give Links as the noise")
    if taken := set(labels) & {*_POINT, *_RESULTS}:
        raise InputError(f"{min(taken)} is a column of plans, but a label in the points: rename it")
    links = [*map(link_cells, [None] * first.height if noises is None else noises)]
    first = first.hstack(pl.DataFrame(links, dict.fromkeys(LINK, pl.Float64), orient="row"))
    columns = [name for name in first.columns if name not in labels]
    if unknown := sorted({*given, *columns} - {*_POINT, "nodes"}):
        raise InputError(
            f"a sweep of plans takes no {unknown[0]}: the nodes give the space and the faults, "
            "and the sequences are searched for"
        )
    if twice := sorted(set(given) & set(columns)):
        raise InputError(f"{twice[0]} is both a column of the points and an argument: keep one")
    given = {name: [value] for name, value in _DEFAULTS.items() if name not in columns} | given
    nodes = [as_node(node) for node in given["nodes"]]
    strictest = min(nodes, key=lambda node: node._runs_circuits, default=Node(1))
    rates = [link_rate(strictest, rate) for rate in given["bell_rate"]]
    if "model" in given:
        given["model"] = [*map(searchable, given["model"])]
    objectives = [
        arguments.choice("objective", objective, _core.OBJECTIVES)
        for objective in given["objective"]
    ]
    node_schema = {name: type(value) for name, value in vars(Node(1)).items()}
    axes = [
        first,
        pl.DataFrame([*map(astuple, nodes)], node_schema, orient="row"),
        # JSON, which holds the settings, has no infinity.
        pl.Series("bell_rate", [r if r < math.inf else None for r in rates], pl.Float64).to_frame(),
        *(input_axis(name, given[name]) for name in DEFAULTS if name in given),
        pl.Series("objective", objectives, pl.String).to_frame(),
    ]
    slow = [input_axis("schedule", given["schedule"])] if "schedule" in given else []
    # `supply` refuses a link whose gate error is not the node's. Each combination is tried now.
    gates = first.drop_nulls(LINK[0]).unique(LINK[-2:])
    for point in gates.iter_rows(named=True):
        for node in {node.gate_error: node for node in nodes}.values():
            supply(noise_of(point), node, math.inf)
    return Grid([*slow, *axes], labels)


class PlanWork(Work):
    @classmethod
    def checked(cls, grid: Grid, options: SearchOptions, levels: bool, threads: int | None) -> Work:
        """The work for this grid. Raises InputError if any node rules out the options."""
        for case in grid.cases([*NODE[1:], "model", "schedule", "objective"]):
            options_of(options, case).planner(node_of(case | {"qubits": 1}))
        warn_of_unknown(options.codes)
        slow = any(MODELS[name].needs_stabilizers for name in grid.distinct("model"))
        job = PlanJob(options, levels, threads, user_codes(options.codes))
        return cls(grid, job, 1 if slow else 32)

    def frame(self, points: pl.DataFrame, results: Results) -> pl.DataFrame:
        found = pl.DataFrame(results.rows, schema=_RESULTS, orient="row")
        if self.job.levels:
            dtype = pl.List(pl.Struct(plans.evaluate_plan("", [], 0.0, Node(17)).levels.schema))
            each = zip(found["sequence"], results.levels, points["cycle_time"], strict=True)
            rows = [
                own and plans.plan_rows(CodeSequence(sequence), own, cycle_time)
                for sequence, own, cycle_time in each
            ]
            found = found.hstack([pl.Series("levels", rows, dtype)])
        column = points.get_column
        return pl.DataFrame([*map(column, _POINT), *found, *map(column, self.grid.labels)])
