"""The part of a sweep of plans that uses Polars, and so stays in the calling process.

It spreads links and nodes into columns of a grid, and turns each solved chunk into a frame.
`plan_points` solves it.
"""

import math
from collections.abc import Iterable
from typing import Any

import polars as pl

from .. import _core
from .._codes.sequences import CodeSequence, warn_of_unknown
from .._hardware import plans
from .._hardware.nodes import Node, as_node, link_rate, supply
from .._hardware.planning import SCHEDULES
from .._noise.channels import Channel
from .._noise.injection import PAPER_GATE_ERROR, PAPER_REJECTION, Link
from .._protocols.models import MODELS, searchable
from .._protocols.search_options import SearchOptions
from .._support import arguments
from ..errors import InputError, warn
from . import plan_sources
from .format import FORMAT_VERSION
from .grid import DEFAULTS, NOISE, PLAN_OPTIONAL, Grid, input_axis, noise_axis
from .plan_points import (
    LINK,
    NODE,
    RESULT_FIELDS,
    SOURCE_FIELDS,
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
_FORMAT_3_RESULTS: dict[str, Any] = {"limited_by": str, "schedules": str, "is_estimate": bool}
_FORMAT_3_RESULTS["chosen_source"] = pl.Struct(pl.Schema(SOURCE_FIELDS))


def links_of(physical: pl.DataFrame, nodes: Iterable[object]) -> list[Link]:
    """A link with the nodes' gates, for each row of a table that gives physical pairs."""
    gate_errors = {as_node(node).gate_error for node in nodes} or {PAPER_GATE_ERROR}
    if len(gate_errors) > 1:
        raise InputError(
            "the links of a bell_error column take the gate error of the nodes, but these nodes "
            "have several: run one sweep for each"
        )
    (gate_error,) = gate_errors
    return [
        # The table's rejection is that of both nodes together, and a Link's is that of one.
        Link(
            Channel(px, py, pz),
            gate_error,
            PAPER_REJECTION if both is None else both / (1 + math.sqrt(1 - both)),
        )
        for px, py, pz, both in physical.select(NOISE).iter_rows()
    ]


def plan_grid(
    first: pl.DataFrame, labels: tuple[str, ...], given: dict[str, Any], noises: Any
) -> tuple[Grid, dict[str, Any]]:
    """The grid of a sweep of plans, with defaults filled in, and the user's tables of sources.

    `first` is the axis of the noise or of the points, and `given` holds the other axes. `noises`
    has the noise of each row of `first`, or is None for a table of pairs that are injected already.
    """
    if noises is None and first["rejection"].sum():
        raise InputError("a plan takes its rejection from a Link: give Links as the noise")
    if taken := set(labels) & {*_POINT, *_RESULTS}:
        raise InputError(f"{min(taken)} is a column of plans, but a label in the points: rename it")
    if noises is not None:
        first = first.with_columns(noise_axis(noises))
    links = [*map(link_cells, [None] * first.height if noises is None else noises)]
    first = first.hstack(pl.DataFrame(links, dict.fromkeys(LINK, pl.Float64), orient="row"))
    columns = [name for name in first.columns if name not in labels]
    if unknown := sorted({*given, *columns} - {*_POINT, *PLAN_OPTIONAL, "nodes"}):
        raise InputError(
            f"a sweep of plans takes no {unknown[0]}: the nodes give the space and the faults, "
            "and the sequences are searched for"
        )
    if twice := sorted(set(given) & set(columns)):
        raise InputError(f"{twice[0]} is both a column of the points and an argument: keep one")
    given = {name: [value] for name, value in _DEFAULTS.items() if name not in columns} | given
    nodes = [as_node(node) for node in given["nodes"]]
    strictest = min(nodes, key=lambda node: node._counts_circuits, default=Node(1))
    rates = [link_rate(strictest, rate) for rate in given["bell_rate"]]
    if "model" in given:
        given["model"] = [*map(searchable, given["model"])]
    objectives = [
        arguments.choice("objective", objective, _core.OBJECTIVES)
        for objective in given["objective"]
    ]
    fields = [*NODE, *["round_trip"] * any(node.round_trip for node in nodes)]
    for name in {*fields, *given} & {*PLAN_OPTIONAL} & {*first.columns}:
        advice = "rename that label" if name in labels else "keep one"
        raise InputError(f"{name} is both a column of the points and an argument: {advice}")
    node_schema = {name: type(getattr(Node(1), name)) for name in fields}
    axes = [
        first,
        pl.DataFrame({name: [vars(node)[name] for node in nodes] for name in fields}, node_schema),
        # JSON, which holds the settings, has no infinity.
        pl.Series("bell_rate", [r if r < math.inf else None for r in rates], pl.Float64).to_frame(),
        *(input_axis(name, given[name]) for name in DEFAULTS if name in given),
        pl.Series("objective", objectives, pl.String).to_frame(),
    ]
    tables: dict[str, Any] = {}
    if "source" in given:
        axis, tables = plan_sources.source_axis(given["source"])
        axes.append(axis)
    if "schedule" in given:
        schedules = [arguments.choice("schedule", each, SCHEDULES) for each in given["schedule"]]
        axes.insert(0, pl.Series("schedule", schedules, pl.String).to_frame())
    # `supply` refuses a link whose gate error is not the node's. Each combination is tried now.
    gates = first.drop_nulls(LINK[0]).unique(LINK[-2:])
    for point in gates.iter_rows(named=True):
        for node in {node.gate_error: node for node in nodes}.values():
            supply(noise_of(point), node, math.inf)
    return Grid(axes, labels), tables


class PlanWork(Work):
    @classmethod
    def checked(
        cls,
        grid: Grid,
        tables: dict[str, Any],
        options: SearchOptions,
        levels: bool,
        threads: int | None,
    ) -> Work:
        """The work for this grid. Raises InputError if any node rules out the options."""
        for case in grid.cases([*NODE[1:], "round_trip", "model", "schedule", "objective"]):
            options_of(options, case).planner(node_of(case | {"qubits": 1}))
        warn_of_unknown(options.codes)
        slow = any(MODELS[name].needs_stabilizers for name in grid.distinct("model"))
        own_sources = plan_sources.checked(grid, tables)
        for name in sorted(set(grid.labels) & set(_FORMAT_3_RESULTS)):
            warn(f"the points have a label {name!r}, so the result of that name is left out")
        job = PlanJob(options, levels, threads, user_codes(options.codes), own_sources)
        return cls(grid, job, 1 if slow else 32, format_version=FORMAT_VERSION)

    def frame(self, points: pl.DataFrame, results: Results) -> pl.DataFrame:
        schema = _RESULTS | _FORMAT_3_RESULTS
        solved = pl.DataFrame(
            pl.Series(name, [row[i] if i < len(row) else None for row in results.rows], dtype)
            for i, (name, dtype) in enumerate(schema.items())
        )
        found = solved.select(*_RESULTS)
        if self.job.levels:
            dtype = pl.List(pl.Struct(plans.evaluate_plan("", [], 0.0, Node(17)).levels.schema))
            each = zip(found["sequence"], results.levels, points["cycle_time"], strict=True)
            rows = [
                own and plans.plan_rows(CodeSequence(sequence), own, cycle_time)
                for sequence, own, cycle_time in each
            ]
            found = found.hstack([pl.Series("levels", rows, dtype)])
        column = points.get_column
        later = self._format_3_columns(points, solved) if self.format_version > 2 else []
        # The columns of format 2 keep their places, and labels stay last.
        return pl.DataFrame([*map(column, _POINT), *found, *later, *map(column, self.grid.labels)])

    def _format_3_columns(self, points: pl.DataFrame, solved: pl.DataFrame) -> list[pl.Series]:
        """Format 2 allowed labels with these names, so such a label takes its column's place."""
        columns = solved.select(*_FORMAT_3_RESULTS).get_columns()
        chosen_source = columns.pop()
        zeros = pl.Series("round_trip", [0.0] * points.height, pl.Float64)
        columns.append(points.get_column("round_trip", default=zeros))
        if "source" in self.grid.inputs:
            columns += [points["source"], chosen_source]
        return [column for column in columns if column.name not in self.grid.labels]
