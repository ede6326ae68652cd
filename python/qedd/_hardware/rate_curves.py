"""The rate against the qubits, and against the link's rate, beside two other schemes."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import polars as pl

from .._noise.injection import Noise
from .._protocols.search_options import CATALOG, DEFAULT, CatalogLike
from .._support import arguments, units
from .._support.names import Metric, Schedule, SearchModel
from .._support.progress import bar
from ..errors import InfeasibleError, InputError
from .direct_schemes import surgery
from .nodes import Node, as_node, link_rate
from .performance import Performance
from .planning import PlanOptions
from .plans import Plan
from .schemes import Comparison

SCHEMES = ("plan", "single_distance", "lattice_surgery")
_SCHEMA: dict[str, Any] = {
    "scheme": str,
    "qubits": int,
    "bell_rate": float,
    "rate": float,
    "overhead": float,
    "error_per_pair": float,
    "binds": str,
    "sequence": str,
    "distances": pl.List(pl.Int64),
    "limited_by": str,
}


def _several(name: str, values: Any) -> list[Any]:
    if not (listed := arguments.several(name, values)):
        raise InputError(f"{name} is empty: give at least one value")
    return listed


def _row(scheme: str, comparison: Comparison) -> dict[str, object]:
    found: Plan | Performance
    if scheme == "lattice_surgery":
        found = surgery(comparison.noise, comparison.node, comparison.bell_rate, comparison.target)
    else:
        found = comparison.searched(scheme)
    return {
        **{name: getattr(found, name) for name in ("rate", "overhead", "error_per_pair")},
        **dict.fromkeys(("binds", "limited_by"), found.limited_by),
        "sequence": str(found.sequence) if isinstance(found, Plan) else None,
        "distances": list(found.distances),
    }


def plan_rates(
    noise: Noise,
    node: Node,
    bell_rate: units.Quantity | Iterable[units.Quantity] = math.inf,
    target: float = 1e-12,
    *,
    qubits: int | Iterable[int] | None = None,
    model: SearchModel = "pauli",
    schedule: Schedule = "batch",
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: bool = DEFAULT.exhaustive,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    threads: int | None = None,
    progress: bool = True,
) -> pl.DataFrame:
    """The highest rate of three schemes, for each of `qubits` and each `bell_rate`.

    The schemes are the best `plan`, the best with a `single_distance` for all levels, and
    `lattice_surgery` with raw pairs. Both plans start by injection. `plot.rates` draws the result.
    `compare_plans` has these schemes and three more, for one budget and one rate.

    Args:
        noise: A `Link`, or the noise of pairs that are already injected, as in `plan`.
        node: The qubits, gates, clock and round trip of each node.
        bell_rate: The pairs that the link can give in a second, or text such as "1 MHz", or a list
            of those. By default it is unlimited.
        target: The error of a delivered pair to get below. By default 1e-12.
        qubits: A budget of physical qubits, or a list of them, in place of the node's own. By
            default the node's.
        model: The model of the two searches, as in `plan`. By default "pauli".
        schedule: That of every level: "batch", the default, or "streamed".
        catalog: The codes that a level may use. By default "known".
        max_levels: The most levels that a plan may have. By default 7.
        metric: What the target applies to, as in `search`. By default "per_pair".
        exhaustive: Whether each search goes on until its plan is proved optimal. By default False.
        time_limit: The longest that each search may take, in seconds. By default no limit.
        threads: The number of cores to use. By default all.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        A frame with a row for each scheme, budget and rate of the link. A scheme that cannot meet
        the target has nulls in all but the first three columns. The columns are:

        - `scheme`: "plan", "single_distance" or "lattice_surgery".
        - `qubits` and `bell_rate`: the budget and the rate of the link that were given.
        - `rate`: the pairs delivered in a second, or for lattice surgery the logical gates.
        - `overhead`: the link's pairs that are spent on each.
        - `error_per_pair`: the error of each.
        - `limited_by`: what sets the rate: "link", "space" or "gates". `binds` is the same.
        - `sequence`: the codes, as text. It is null for lattice surgery.
        - `distances`: the distance of each level, or that of the seam.

    Raises:
        InputError: If an argument is not valid, or a list is empty.

    >>> node = Node.grow_and_distil(5000)
    >>> rates = plan_rates(0.0125, node, 1, 1e-6, qubits=[2000, 5000], model="bound")
    >>> rates.filter(scheme="plan")["rate"].round(4).to_list()
    [0.0103, 0.0346]
    """
    options = PlanOptions.among(locals() | {"objective": "rate", "single_distance": False})
    node, target, threads = as_node(node), arguments.target(target), arguments.threads(threads)
    budgets = _several("qubits", node.qubits if qubits is None else qubits)
    nodes = [replace(node, qubits=budget) for budget in budgets]
    rates = [link_rate(node, rate) for rate in _several("bell_rate", bell_rate)]

    rows: list[dict[str, object]] = []
    points = list(product(SCHEMES, nodes, rates))
    with bar("Planning", len(points), arguments.flag("progress", progress)) as report:
        for scheme, own, rate in points:
            rows.append({"scheme": scheme, "qubits": own.qubits, "bell_rate": rate})
            try:
                rows[-1] |= _row(scheme, Comparison(noise, own, rate, target, options, threads))
            except InfeasibleError:
                continue
            finally:
                report(len(rows))
    return pl.DataFrame(rows, schema=_SCHEMA)
