"""Turns the `source` argument of a sweep into an axis, and checks it against the links.

The axis holds names. A user's own table of sources is named table_1, table_2 and so on, and its
rows are kept in the sweep's settings.
"""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from .._hardware import sources
from .._hardware.nodes import Node
from .._noise.injection import Link
from .._patches import table
from .._patches.table import Source
from .._support import arguments
from ..errors import warn
from .grid import Grid, sized
from .plan_points import LINK, NODE, OUT_OF_RANGE, is_in_fit, node_of, noise_of, source_cells


def listed(source: Any) -> list[Any]:
    """The values of the axis. A list of rows is one table, as it is for `plan`."""
    if hasattr(source, "collect") or hasattr(source, "columns") or _is_row(source):
        return [source]
    values = list(sized(source))
    return [values] if values and all(map(_is_row, values)) else values


def _is_row(value: object) -> bool:
    return isinstance(value, Source | Mapping)


def source_axis(values: list[Any]) -> tuple[pl.DataFrame, dict[str, Any]]:
    """The axis, and each of the user's tables by its name there."""
    names, tables = [], dict[str, Any]()
    for value in values:
        if isinstance(value, str):
            names.append(arguments.choice("source", value, sources.NAMES))
        else:
            names.append(f"table_{len(tables) + 1}")
            tables[names[-1]] = value
    return pl.Series("source", names, pl.String).to_frame(), tables


def checked(grid: Grid, tables: dict[str, Any]) -> dict[str, tuple[Source, ...]]:
    """The rows of each table. Raises InputError if a point can have no source but asks for one.

    What `plan` would warn of at each point is said here once, since a worker's warnings are lost.
    """
    if not set(grid.distinct("source")) - {"injection"}:
        return {}
    bell_links, outside = set[Link](), set[Link]()
    for case in grid.cases(["source", *LINK, "accounting"]):
        noise = 0.0 if case["bell_px"] is None else noise_of(case)
        node = Node(1) if case["accounting"] == "circuits" else Node.grow_and_distil(1)
        if case["source"] not in ("injection", "best"):
            sources.physical_channel(noise, node)
        if isinstance(noise, Link) and node._counts_circuits:
            if case["source"] in tables:
                bell_links.add(noise)
            elif case["source"] != "injection" and not is_in_fit(noise):
                outside.add(noise)
    if outside:
        warn(
            "the shipped sources cover link errors from {:g} to {:g} and gate errors from {:g} to "
            "{:g}, ".format(*table.LINK_ERRORS, *table.GATE_ERRORS)
            + f"which leaves out {len(outside)} of the links. For those, 'best' tries only "
            f"injection, and 'boosting' has the status {OUT_OF_RANGE}"
        )
    return _own_rows(grid, tables, bell_links) if bell_links else {}


def _own_rows(
    grid: Grid, tables: dict[str, Any], links: set[Link]
) -> dict[str, tuple[Source, ...]]:
    if len({link.bell_channel for link in links}) > 1:
        warn(
            "a table of sources holds for the link that it was measured on, but this sweep uses "
            "its rows unchanged for several links"
        )
    # Waiting matters most on the best and slowest link, and the node with the worst memory.
    link = min(links, key=lambda link: link.error)
    rate = min((rate or math.inf for rate in grid.distinct("bell_rate")), default=math.inf)
    nodes = map(node_of, grid.cases(NODE))
    node = max(nodes, key=lambda node: node.idle_error / node.cycle_time)
    own = {name: sources.own_sources(rows, link, node, rate) for name, rows in tables.items()}
    for rows in own.values():
        for row in rows:
            # This refuses a side that the column of chosen sources could not hold.
            source_cells(row)
    return own
