"""Solves a chunk of a sweep of plans: rebuilds each point's link and node, and plans for them.

This runs in a worker, so it must not call Polars.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .._hardware.nodes import Node
from .._hardware.planning import PlanOptions
from .._hardware.plans import Plan
from .._noise.channels import Channel
from .._noise.injection import Link, Noise
from .._patches import table
from .._patches.table import Source
from .._protocols.search_options import SearchOptions
from .._support import arguments
from ..errors import InfeasibleError, InputError
from .worker import Columns, Job, Report, Results, Row

# The fields of a Node that every grid has. The round trip is there only if it is not always zero.
NODE = (
    *("qubits", "gate_error", "cycle_time", "gates"),
    *("idle_error", "threshold", "prefactor", "accounting"),
)
# The columns from which a Link is rebuilt. All are null if the noise is that of an injected pair.
LINK = ("bell_px", "bell_py", "bell_pz", "node_rejection", "one_qubit_error", "two_qubit_error")
# Each result, with the field of a plan that it holds.
RESULT_FIELDS = {
    name: name
    for name in ("final_distance", "rate", "overhead", "error_per_pair", "block_error", "binds")
} | {"least_qubits": "qubits", "optimal": "optimal"}
# The fields of the column chosen_source. They are named as in the frame of `boost`.
SOURCE_FIELDS: dict[str, type] = dict.fromkeys(("pairs", "distance", "cycles"), int)
SOURCE_FIELDS |= dict.fromkeys(("acceptance", "px", "py", "pz", "standard_error"), float)
SOURCE_FIELDS |= {"side": int, "columns": int, "gap": float}
# The status of a point that asks for boosting on a link that the shipped fit does not cover.
OUT_OF_RANGE = "out_of_range"


def link_cells(noise: object) -> tuple[float | None, ...]:
    if not isinstance(noise, Link):
        return (None,) * len(LINK)
    bell = noise.bell_channel
    return bell.px, bell.py, bell.pz, noise.rejection, *noise._gate_errors


def noise_of(point: dict[str, Any]) -> Noise:
    px, py, pz, rejection, one, two = map(point.__getitem__, LINK)
    if px is None:
        return Channel(point["px"], point["py"], point["pz"])
    return Link(Channel(px, py, pz), two, rejection, one_qubit_error=one)


def node_of(point: dict[str, Any]) -> Node:
    return Node(**{name: point[name] for name in NODE}, round_trip=point.get("round_trip", 0.0))


def options_of(
    search: SearchOptions, point: dict[str, Any], source: object = "injection"
) -> PlanOptions:
    return PlanOptions(search, point["objective"], point["model"], point["schedule"], False, source)


def is_in_fit(link: Link) -> bool:
    """Whether the shipped sources cover this link, whose gate error is that of its node."""
    try:
        table.check_range(link.bell_channel, link.worst_gate_error)
    except InputError:
        return False
    return True


def source_cells(source: Source) -> dict[str, Any]:
    """A source as a row that `evaluate_plan` takes back."""
    shape = source.side if isinstance(source.side, tuple) else (source.side, source.side)
    if len(shape) != 2:
        raise InputError(f"a source's side is one number or two, not {arguments.shown(shape)}")
    side, columns = (arguments.integer("a source's side", length, 0) for length in shape)
    # JSON, which holds the settings, has only finite numbers. The gap affects no result.
    gap = source.gap if math.isfinite(source.gap) else None
    cells = source._asdict() | {"side": side, "columns": columns, "gap": gap}
    return {name: cells[name] for name in SOURCE_FIELDS}


def _row(best: Plan) -> Row:
    return (
        "ok",
        str(best.sequence),
        " ".join(map(str, best.distances)),
        *(getattr(best, name) for name in RESULT_FIELDS.values()),
        best.limited_by,
        " ".join(best.schedules),
        best.is_estimate,
        source_cells(best.source) if isinstance(best.source, Source) else None,
    )


@dataclass(frozen=True)
class PlanJob(Job):
    """`own_sources` holds the rows of each of the user's tables, by its name in the grid."""

    own_sources: dict[str, tuple[Source, ...]]

    def settings(self) -> dict[str, Any]:
        own = {name: [*map(source_cells, rows)] for name, rows in self.own_sources.items()}
        return super().settings() | ({"sources": own} if own else {})

    def solve(self, points: Columns, report: Report) -> Results:
        """A point without a plan has only its status, and the caller pads its row with nulls."""
        rows, levels = results = Results([], [])
        for cells in zip(*points.values(), strict=True):
            best = self._plan(dict(zip(points, cells, strict=True)))
            if isinstance(best, Plan):
                rows.append(_row(best))
                levels.append(best._native().rows() if self.levels else None)
            else:
                rows.append((best,))
                levels.append(None)
            if report:
                report(len(rows))
        return results

    def _plan(self, point: dict[str, Any]) -> Plan | str:
        """The best plan, or the status that says why there is none."""
        noise, name = noise_of(point), point.get("source", "injection")
        if name in ("boosting", "best") and isinstance(noise, Link) and not is_in_fit(noise):
            if name == "boosting":
                return OUT_OF_RANGE
            name = "injection"
        options = options_of(self.options, point, self.own_sources.get(name, name))
        asked = node_of(point), point["bell_rate"] or math.inf, point["target"], self.threads
        # A search refuses an error of 1/2 or more, but a sweep reports it as infeasible.
        if point["px"] + point["py"] + point["pz"] < 0.5:
            with suppress(InfeasibleError):
                return options.find(noise, *asked)
        return "infeasible"
