"""Solves a chunk of a sweep of plans: rebuilds each point's link and node, and plans for them.

This runs in a worker, so it must not call Polars.
"""

import math
from contextlib import suppress
from dataclasses import fields
from typing import Any

from .._hardware.nodes import Node
from .._hardware.planning import PlanOptions
from .._noise.channels import Channel
from .._noise.injection import Link, Noise
from .._protocols.search_options import SearchOptions
from ..errors import InfeasibleError
from .worker import Columns, Job, Report, Results

NODE = tuple(field.name for field in fields(Node))
# The columns from which a Link is rebuilt. All are null if the noise is that of an injected pair.
LINK = ("bell_px", "bell_py", "bell_pz", "node_rejection", "one_qubit_error", "two_qubit_error")
# Each result, with the field of a plan that it holds.
RESULT_FIELDS = {
    name: name
    for name in ("final_distance", "rate", "overhead", "error_per_pair", "block_error", "binds")
} | {"least_qubits": "qubits", "optimal": "optimal"}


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
    return Node(**{name: point[name] for name in NODE})


def options_of(search: SearchOptions, point: dict[str, Any]) -> PlanOptions:
    return PlanOptions(search, point["objective"], point["model"], point["schedule"], False)


class PlanJob(Job):
    def solve(self, points: Columns, report: Report) -> Results:
        rows, levels = results = Results([], [])
        for cells in zip(*points.values(), strict=True):
            point, best = dict(zip(points, cells, strict=True)), None
            asked = node_of(point), point["bell_rate"] or math.inf, point["target"], self.threads
            # A search refuses an error of 1/2 or more, but a sweep reports it as infeasible.
            if point["px"] + point["py"] + point["pz"] < 0.5:
                with suppress(InfeasibleError):
                    best = options_of(self.options, point).find(noise_of(point), *asked)
            if best is None:
                rows.append(("infeasible", *[None] * (2 + len(RESULT_FIELDS))))
            else:
                found = (getattr(best, name) for name in RESULT_FIELDS.values())
                rows.append(("ok", str(best.sequence), " ".join(map(str, best.distances)), *found))
            levels.append(best._native().rows() if best and self.levels else None)
            if report:
                report(len(rows))
        return results
