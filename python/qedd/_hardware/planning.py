"""The plan with the highest rate, or the least overhead."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, Self

from .. import _core
from .._codes.codes import Code
from .._codes.sequences import native, warn_of_unknown
from .._noise.injection import Noise
from .._protocols.models import MODELS, searchable
from .._protocols.search_options import CATALOG, DEFAULT, CatalogLike, SearchOptions
from .._support import arguments, units
from .._support.names import Metric, Objective, PlanSchedule, SearchModel
from .._support.progress import status
from ..errors import InfeasibleError, InputError
from . import alternatives, sources
from .direct_schemes import outside_the_fit
from .nodes import Node, as_node, link_rate, supply
from .plans import Plan, described
from .sources import SourcesLike

if TYPE_CHECKING:
    from .._core import _Machine

SCHEDULES = (*_core.SCHEDULES, "best")
# An error names the budget that other options need, if that is below this share of its own.
_FEWER_QUBITS = 0.92


class NoPlanError(InfeasibleError):
    """A search found no plan. `enough` is the budget that its message names as enough, if any."""

    def __init__(self, message: str, enough: int | None = None) -> None:
        super().__init__(message)
        self.enough = enough


@dataclass(frozen=True)
class PlanOptions:
    """All that a search for a plan needs, but for the link, the node and the target."""

    search: SearchOptions
    objective: str
    model: str
    schedule: str
    single_distance: bool
    source: object = "injection"

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Checks the options among a call's arguments."""
        return cls(
            SearchOptions.among(given),
            arguments.choice("objective", given["objective"], _core.OBJECTIVES),
            searchable(given["model"]),
            arguments.choice("schedule", given["schedule"], SCHEDULES),
            arguments.flag("single_distance", given["single_distance"]),
            given.get("source", "injection"),
        )

    def planner(self, node: Node) -> _core.Planner:
        """Refuses options that do not suit the node."""
        search = self.search
        if search.metric != DEFAULT.metric and not node._counts_circuits:
            raise InputError("Node.grow_and_distil has its target on the block: give no metric")
        schedules: tuple[str, ...] = (self.schedule,)
        if self.schedule == "best":
            can_stream = MODELS[self.model].needs_stabilizers
            schedules = tuple(_core.SCHEDULES) if can_stream else ("batch",)
        return _planner(node._machine, self.model, search.named, search.codes, schedules)

    def _progress_line(self, node: Node, nodes: int, cost: float | None) -> str:
        """`cost` is the best overhead, or the least ticks between outputs."""
        if not cost:
            return f"Planning: {nodes:,} states, no answer yet"
        best = 1 / (cost * node.cycle_time) if self.objective == "rate" else cost
        return f"Planning: best {self.objective} {best:.4g}, {nodes:,} states"

    def find(
        self,
        noise: Noise,
        node: Node,
        bell_rate: float,
        target: float,
        threads: int | None,
        *,
        advise: bool = False,
        show: bool = False,
    ) -> Plan:
        """Raises NoPlanError, which with `advise` says what would be enough."""
        search, tick = self.search, node.cycle_time if advise else None
        given, planner = supply(noise, node, bell_rate), self.planner(node)
        injection, others = sources.chosen(self.source, noise, node, bell_rate, target)
        starts = given, injection, list(map(sources.with_margin, others))
        requirements = target, self.objective, self.single_distance
        with status(partial(self._progress_line, node), show) as report:
            answer, message, enough = planner.search(
                starts, (requirements, search), tick, threads, report
            )
        if answer is None:
            raise NoPlanError(message, enough)
        found, index, optimal, (nodes, steps) = answer
        schedule = "batch" if self.schedule == "best" else self.schedule
        known: dict[str, Any] = {"model": self.model, "schedule": schedule, "noise": noise}
        known |= {"target": target, "metric": search.metric, "_objective": self.objective}
        if index is not None:
            known |= {"source": others[index], "_is_shipped": isinstance(self.source, str)}
        return described(
            found, node, optimal=optimal, bell_rate=bell_rate, nodes=nodes, steps=steps, **known
        )

    def _untried(self, noise: Noise, node: Node) -> dict[str, Self]:
        """For each option that could be "best" and is not, these options with that one changed.

        The other schedule stands in for "best", since a mixed search is slow to fail.
        """
        quick, found = replace(self, search=replace(self.search, exhaustive=False)), {}
        if self.schedule != "best" and MODELS[self.model].needs_stabilizers:
            other = "streamed" if self.schedule == "batch" else "batch"
            found["schedule"] = replace(quick, schedule=other)
        is_named = isinstance(self.source, str) and self.source.strip().lower() != "best"
        if is_named and outside_the_fit(noise, node) is None:
            found["source"] = replace(quick, source="best")
        return found

    def advice(
        self,
        noise: Noise,
        node: Node,
        bell_rate: float,
        target: float,
        threads: int | None,
        enough: int | None,
    ) -> list[str]:
        """After a failed search, says if the other schedule or another source would work, or would
        need clearly fewer qubits than `enough`. It searches once with each."""
        if self.search.time_limit is not None:
            return []
        sentences = []
        for name, options in self._untried(noise, node).items():
            start = f'With {name}="best" (--{name} best)'
            try:
                options.find(noise, node, bell_rate, target, threads, advise=True)
                sentences.append(f"{start}, a plan fits in this node")
            except InputError:
                # The other option does not suit this catalog or this node.
                continue
            except NoPlanError as error:
                fewer = error.enough
                if fewer and (enough is None or fewer <= _FEWER_QUBITS * enough):
                    sentences.append(f"{start}, {fewer} qubits are enough")
        return sentences


@lru_cache(maxsize=4)
def _planner(
    machine: "_Machine",
    model: str,
    named: tuple[str, ...],
    codes: tuple[Code, ...],
    schedules: tuple[str, ...],
) -> _core.Planner:
    return _core.Planner(machine, model, named, native(codes), schedules)


def plan(
    noise: Noise,
    node: Node,
    bell_rate: units.Quantity = math.inf,
    target: float = 1e-12,
    *,
    objective: Objective = "rate",
    model: SearchModel = "pauli",
    schedule: PlanSchedule = "batch",
    source: SourcesLike = "injection",
    single_distance: bool = False,
    catalog: CatalogLike = CATALOG,
    max_levels: int = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: bool = DEFAULT.exhaustive,
    time_limit: units.Quantity | None = DEFAULT.time_limit,
    threads: int | None = None,
    progress: bool = True,
) -> Plan:
    """The codes and distances that deliver the most pairs a second below `target` on `node`.

    A plan is a source, which turns the link's physical pairs into a first logical pair, and then
    levels of distillation. Each level has a code, the distance of the surface-code patches that it
    runs on, and a schedule. The search counts the faults of gates and the noise of waiting. The
    plan that it returns is evaluated in full and meets the target, but it is proved to be the best
    only if its `optimal` is true. `compare_plans` sets it beside the schemes that have no levels.

    Args:
        noise: A `Link`, for physical pairs. A depolarizing error, a `(px, py, pz)` triple or a
            `Channel` is the noise of pairs that are already injected, at distance 3.
        node: The qubits, gates, clock and round trip of each of the two nodes.
        bell_rate: The pairs that the link can give in a second, or text such as "1 MHz". By
            default it is unlimited.
        target: The error of a delivered pair to get below. By default 1e-12.
        objective: "rate", the default, for the most pairs a second, or "overhead" for the fewest
            Bell pairs spent on each.
        model: How a level's errors are followed: "pauli", the default, or "twirled". With
            `Node.grow_and_distil` it can also be "bound".
        schedule: "batch", the default, in which a level waits for all its inputs, or "streamed", in
            which it measures each check as soon as it can. "best" chooses for each level.
        source: "injection", the default, by the paper's formula; "boosting" for the shipped fit of
            boosting and soft injection; "best" for both; or a frame of your own sources, such as
            that of `boost`. All but "injection" need a `Link`.
        single_distance: Whether every level runs on full-size patches of one distance, as in
            Pattison et al. By default False.
        catalog: The codes that a level may use: "known", the default, or "paper", or a list of
            codes and such names.
        max_levels: The most levels that a plan may have. By default 7.
        metric: What the target applies to, as in `search`. By default "per_pair".
        exhaustive: Whether to go on until the plan is proved optimal, which suits only small
            catalogs. By default False.
        time_limit: The search returns its best so far after this long: seconds, or text such as
            "1min". By default there is no limit.
        threads: The number of cores to use, which does not change the result. By default all.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        The best `Plan` found. Its `rate` is in pairs a second, and `limited_by` says whether the
        link, the space or the gates set that. Printing it shows each level.

    Raises:
        InputError: If an argument is not valid, or the options do not suit the node.
        InfeasibleError: If no plan is found. The message gives a number of qubits or a rate of the
            link that would be enough, and names another schedule, source or scheme that needs less.

    >>> best = plan(qedd.Link(0.01), Node(20_000, cycle_time="1us"), bell_rate="100 kHz")
    >>> best.rate > 7000, best.error_per_pair < 1e-12, best.limited_by
    (True, True, 'link')
    """
    options, node = PlanOptions.among(locals()), as_node(node)
    asked = noise, node, link_rate(node, bell_rate), arguments.target(target)
    threads, show = arguments.threads(threads), arguments.flag("progress", progress)
    try:
        best = options.find(*asked, threads, advise=True, show=show)
    except NoPlanError as error:
        enough = error.enough
        more = *options.advice(*asked, threads, enough), *alternatives.advice_on(*asked, enough)
        raise InfeasibleError(". ".join([str(error), *more])) from None
    if "paper" not in options.search.named:
        warn_of_unknown(best.sequence)
    return best
