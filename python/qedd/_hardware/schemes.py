"""Every scheme on one node and one link. `compare_plans` and `plan_rates` are both built on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .._noise.injection import Link, Noise
from .._patches.table import Source
from .._protocols.search_options import CATALOG, DEFAULT, CatalogLike
from .._support import arguments, units
from .._support.names import Metric, SearchModel
from .._support.progress import bar
from ..errors import InfeasibleError, InputError
from . import sources
from .direct_schemes import DIRECT, outside_the_fit, with_advice_on_link
from .hashing_plans import HashingProblem
from .nodes import Node, as_node, link_rate, supply
from .performance import Performance
from .planning import PlanOptions
from .plans import Plan

if TYPE_CHECKING:
    import polars as pl

SCHEMES = ("distillation", "single_distance", *DIRECT, "adaptive")
_FIGURES = {
    "rate": float,
    "overhead": float,
    "qubits": int,
    "error_per_pair": float,
    "limited_by": str,
}
_SCHEMA: dict[str, Any] = {"scheme": str, **_FIGURES, "best": bool, "design": str, "note": str}
_LEFT_OUT = "It counts gates and waits, and leaves out the qubits that route gates"


@dataclass(frozen=True)
class Comparison:
    """The machine and the target that every scheme is given, and the options of the searches."""

    noise: Noise
    node: Node
    bell_rate: float
    target: float
    options: PlanOptions
    threads: int | None
    seed: int = 0

    def searched(self, scheme: str, *, advise: bool = False) -> Plan:
        """The plan of "distillation" or of "single_distance", which always starts by injection."""
        options = self.options
        if scheme == "single_distance":
            options = replace(options, single_distance=True, source="injection")
        asked = self.noise, self.node, self.bell_rate, self.target
        return options.find(*asked, self.threads, advise=advise)

    def performance(self, scheme: str) -> Performance:
        """Raises InfeasibleError, which says what would be enough."""
        asked = self.noise, self.node, self.bell_rate, self.target
        if scheme in DIRECT:
            return with_advice_on_link(DIRECT[scheme], *asked)
        if scheme == "adaptive":
            metric = self.options.search.metric
            return HashingProblem(*asked, metric, self.seed, self.threads).solve().performance
        try:
            return _of_plan(self.searched(scheme))
        except InfeasibleError:
            # Advice takes many searches, and those with mixed schedules are slow to fail. What is
            # enough for batches is enough for a choice of schedules.
            batches = replace(self, options=replace(self.options, schedule="batch"))
            return _of_plan(batches.searched(scheme, advise=True))


def _of_plan(plan: Plan) -> Performance:
    levels = zip(plan.sequence, plan.distances, plan.schedules, strict=True)
    steps = [
        f"{code} at {distance}{', streamed' * (schedule == 'streamed')}"
        for code, distance, schedule in levels
    ]
    if isinstance(plan.source, Source):
        steps.insert(0, sources.in_words(plan.source))
    if plan.final_distance > max(plan.distances, default=getattr(plan.source, "distance", 0)):
        steps.append(f"growth to {plan.final_distance}")
    kind = "an estimate, since its source was sampled" if plan.is_estimate else "calculated"
    return Performance(
        plan.rate,
        plan.overhead,
        plan.qubits,
        plan.error_per_pair,
        plan.limited_by,
        plan.distances,
        " -> ".join(steps),
        f"{kind}{', and not proved optimal' * (not plan.optimal)}. {_LEFT_OUT}",
    )


def compared(comparison: Comparison, schemes: Iterable[str], show: bool) -> list[dict[str, Any]]:
    """The rows of `compare_plans`."""
    if outside := outside_the_fit(comparison.noise, comparison.node):
        comparison = replace(comparison, options=replace(comparison.options, source="injection"))
    rows: list[dict[str, Any]] = []
    names, is_physical = list(schemes), isinstance(comparison.noise, Link)
    with bar("Comparing", len(names), show) as report:
        for scheme in names:
            row: dict[str, Any] = dict.fromkeys(_SCHEMA) | {"scheme": scheme, "best": False}
            try:
                found = comparison.performance(scheme)._asdict()
                row |= {name: found[name] for name in (*_FIGURES, "design", "note")}
            except InfeasibleError as error:
                row["note"] = str(error)
            if outside and is_physical and scheme in ("distillation", "adaptive"):
                row["note"] += f". Only injection was tried, since {outside}"
            rows.append(row)
            report(len(rows))
    # A search may return a scheme that has its own row, so a tie goes to the later, narrower one.
    if working := [row for row in reversed(rows) if row["rate"] is not None]:
        max(working, key=lambda row: row["rate"])["best"] = True
    return rows


def compare_plans(
    noise: Noise,
    node: Node,
    bell_rate: units.Quantity = math.inf,
    target: float = 1e-12,
    *,
    schemes: str | Iterable[str] = SCHEMES,
    quick: bool = False,
    model: SearchModel = "pauli",
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> "pl.DataFrame":
    """The highest rate of every scheme that makes logical pairs, on one link and one node.

    Every row describes the same machine. "distillation" is `plan` with the best source and
    schedule, and "single_distance" is the same from injection, with full-size patches at every
    level. "boosting", "transversal" and "lattice_surgery" have no levels, and "adaptive" is
    adaptive hashing on patches. docs/scheme-models.md gives each scheme's model.

    Args:
        noise: A `Link`. Any other noise is that of pairs that are already injected.
        node: The qubits, gates, clock and round trip of each node.
        bell_rate: The pairs that the link can give in a second, or text such as "1 MHz". By
            default it is unlimited.
        target: The error of a delivered pair to get below. By default 1e-12.
        schemes: The rows to compute. By default all of "distillation", "single_distance",
            "boosting", "transversal", "lattice_surgery" and "adaptive".
        quick: Whether to leave out "adaptive", which is tuned by simulation. By default False.
        model: The model of the two searches, as in `plan`. By default "pauli".
        catalog: The codes that they may use. By default "known".
        max_levels: The most levels that they may use. By default 7.
        metric: What the target applies to, as in `search`. By default "per_pair".
        time_limit: The longest that each search may take, in seconds. By default no limit.
        seed: That of the adaptive row. By default 0.
        threads: The number of cores to use. By default all.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        A frame with a row for each scheme. One that cannot meet the target has nulls, and its note
        says what would be enough. The columns are:

        - `scheme`: its name.
        - `rate`: the pairs delivered in a second.
        - `overhead`: the link's pairs that are spent on each.
        - `qubits`: the least budget in which the design runs.
        - `error_per_pair`: the error of a delivered pair.
        - `limited_by`: what sets the rate, such as "link" or "space".
        - `best`: whether it is the fastest row.
        - `design`: its source, codes and distances, in words.
        - `note`: whether the row is an estimate, and what it leaves out.

    Raises:
        InputError: If an argument is not valid, or the node is from `Node.grow_and_distil`.

    >>> link, node = qedd.Link(0.01), Node(3000)
    >>> table = compare_plans(link, node, "1 GHz", schemes=["boosting", "lattice_surgery"])
    >>> table["rate"].min() > 50_000, table["qubits"][1]
    (True, 1369)
    """
    fixed = {"objective": "rate", "single_distance": False, "exhaustive": False}
    options = PlanOptions.among(locals() | fixed | {"schedule": "best", "source": "best"})
    import polars as pl

    node = as_node(node)
    if not node._counts_circuits:
        raise InputError(
            "Node.grow_and_distil describes only distillation: give an ordinary Node, or use "
            "plan_rates"
        )
    asked = {arguments.choice("schemes", s, SCHEMES) for s in arguments.several("schemes", schemes)}
    asked -= {"adaptive"} if arguments.flag("quick", quick) else set()
    if not asked:
        raise InputError(f"no scheme is left to compare: give some of {', '.join(SCHEMES)}")
    rate = link_rate(node, bell_rate)
    # This refuses a link whose gates are not the node's, whichever rows are asked for.
    supply(noise, node, rate)
    settings = arguments.target(target), options, arguments.threads(threads), arguments.seed(seed)
    comparison = Comparison(noise, node, rate, *settings)
    rows = compared(
        comparison, sorted(asked, key=SCHEMES.index), arguments.flag("progress", progress)
    )
    return pl.DataFrame(rows, schema=_SCHEMA)
