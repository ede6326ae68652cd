"""The schemes with no levels of distillation: boosting alone, transversal pairs, lattice surgery.

Each is a formula or a look-up in the shipped fit, so none needs a search. Each function raises
InfeasibleError if its scheme cannot meet the target. docs/scheme-models.md gives their models.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

from .. import _core
from .._noise.channels import Channel
from .._noise.injection import Link, Noise, as_channel
from .._patches import table
from .._patches.table import Source
from ..errors import InfeasibleError, InputError
from . import sources
from .nodes import MAX_QUBITS, Node, supply
from .performance import Performance, TooFewQubitsError
from .surface_codes import lattice_surgery, surgery_on_code

# Marqversen et al. give a layer of logical gates, with its round of checks, this many gates.
_GATES_A_CYCLE = 5
_FROM_THE_FIT = (
    "an estimate from the shipped fit{}, with two standard errors or more as a margin. It counts "
    "the wait for the link's pairs, and leaves out idle errors during the rounds of checks"
)
_OUT_OF_REACH = "no source within the range of the shipped fit reaches {:g}"


def outside_the_fit(noise: Noise, node: Node) -> str | None:
    """Why the shipped sources say nothing of this link and node, or None if they cover them."""
    try:
        table.check_range(sources.physical_channel(noise, node), node.gate_error)
    except InputError as error:
        return str(error)
    return None


def surgery(noise: Noise, node: Node, bell_rate: float, target: float) -> Performance:
    """As many seams at once as fit, each for d cycles. Waiting for pairs costs it nothing."""
    bell = noise.bell_channel if isinstance(noise, Link) else as_channel(noise)
    if node._counts_circuits:
        found = surgery_on_code(bell.error, node.gate_error, target, node.threshold, node.prefactor)
        cycle, waiting = node.cycle_time, _cost_of_waiting(bell, node, bell_rate, target)
    else:
        found = lattice_surgery(bell.error, node.gate_error, target)
        cycle, waiting = _GATES_A_CYCLE, ""
    if found.qubits > node.qubits:
        raise TooFewQubitsError(found.qubits)
    limits = {
        "link": bell_rate / found.bell_pairs,
        "space": node.qubits // found.qubits / (found.distance * cycle),
    }
    note = f"an estimate from a fitted formula. It leaves out the noise of waiting pairs{waiting}"
    if not isinstance(noise, Link):
        note += ". The error of the injected pairs stands in for that of raw ones"
    return Performance(
        rate=min(limits.values()),
        overhead=float(found.bell_pairs),
        qubits=found.qubits,
        error_per_pair=found.logical_error,
        limited_by=min(limits, key=limits.__getitem__),
        distances=(found.distance,),
        design=f"a seam of raw pairs at distance {found.distance}",
        note=note,
    )


def _cost_of_waiting(bell: Channel, node: Node, bell_rate: float, target: float) -> str:
    """What surgery would need if the 2d - 1 pairs of each round waited for one another.

    A larger distance waits longer, so it is raised until it is enough for its own wait.
    """

    def sized_for(error: float) -> tuple[int, int]:
        found = surgery_on_code(error, node.gate_error, target, node.threshold, node.prefactor)
        return found.distance, found.qubits

    start = size = sized_for(bell.error)
    while True:
        waited = sources.after_gathering(bell, node, bell_rate, 2 * size[0] - 1)
        try:
            size, before = sized_for(waited.error), size
        except InfeasibleError:
            return ". If each round's pairs waited at the node's idle_error, no distance would do"
        if size <= before:
            break
    if size == start:
        return ", which would not change the distance here"
    return (
        f". If each round's pairs waited at the node's idle_error, it would need {size[1]} qubits"
    )


def boosting(noise: Noise, node: Node, bell_rate: float, target: float) -> Performance:
    """The fastest shipped source that meets the target with no level after it."""
    found, _ = _best(_boosted(noise, node, bell_rate, target), noise, node, bell_rate, target)
    return found._replace(note=_FROM_THE_FIT.format(""))


def leanest_boosting(noise: Noise, node: Node, bell_rate: float, target: float) -> Performance:
    """As `boosting`, but the source that spends the fewest pairs."""
    candidates = _boosted(noise, node, bell_rate, target)
    found, _ = _best(candidates, noise, node, bell_rate, target, by_overhead=True)
    return found._replace(note=_FROM_THE_FIT.format(""))


def _boosted(noise: Noise, node: Node, bell_rate: float, target: float) -> Iterator[Source]:
    # Sources that do not fit are kept, so that the error can say what would be enough.
    yield from sources.shipped(noise, replace(node, qubits=MAX_QUBITS), bell_rate, target)


def transversal(noise: Noise, node: Node, bell_rate: float, target: float) -> Performance:
    """The smallest patch of raw pairs that meets the target, with nothing discarded."""

    def whole_patches() -> Iterator[Source]:
        channel = sources.physical_channel(noise, node)
        table.check_range(channel, node.gate_error)
        for distance in range(3, table.MAX_TRANSVERSAL_DISTANCE + 1, 2):
            waited = sources.after_gathering(channel, node, bell_rate, distance**2)
            if waited.error <= table.LINK_ERRORS[1]:
                source = table.transversal_source(waited, node.gate_error, distance)
                yield sources.on_node(source, node)

    found, source = _best(whole_patches(), noise, node, bell_rate, target)
    largest = table.SIDES[-1]
    beyond = f", extrapolated past its largest side of {largest}" * (source.distance > largest)
    return found._replace(
        design=f"a whole patch of raw pairs at distance {source.distance}",
        note=_FROM_THE_FIT.format(beyond),
    )


def _best(
    candidates: Iterable[Source],
    noise: Noise,
    node: Node,
    bell_rate: float,
    target: float,
    *,
    by_overhead: bool = False,
) -> tuple[Performance, Source]:
    """The best of the sources that meet the target and fit, each taken as a plan with no levels."""
    try:
        listed = list(candidates)
    except InputError as error:
        raise InfeasibleError(str(error)) from None
    ratio = node.gate_error / node.threshold
    good = []
    for source in listed:
        # As in a plan, the delivered patch must itself keep a pair below the target for a cycle.
        if source.error < target > _core.logical_error(node.prefactor, ratio, source.distance):
            found = _without_levels(source, noise, node, bell_rate)
            if found.error_per_pair < target:
                good.append((found, source))
    if not good:
        raise InfeasibleError(_OUT_OF_REACH.format(target))
    if not (fitting := [each for each in good if each[0].qubits <= node.qubits]):
        raise TooFewQubitsError(min(found.qubits for found, _ in good))
    return min(
        fitting,
        key=lambda each: (each[0].overhead * by_overhead, -each[0].rate, each[0].qubits),
    )


def _without_levels(source: Source, noise: Noise, node: Node, bell_rate: float) -> Performance:
    """What `source` delivers on the node, or in one patch if the node is smaller than that."""
    qubits, *link = supply(noise, node, bell_rate)
    given = (max(qubits, _core.patch_qubits(source.distance)), *link)
    fields = sources.with_margin(source)
    found = _core.Plan(node._machine, given, [], None, "pauli", fields)  # type: ignore[arg-type]
    overhead, least, _, period, _, error, _, _, limit = found.totals
    return Performance(
        rate=1 / (period * node.cycle_time),
        overhead=overhead,
        qubits=least,
        error_per_pair=error,
        limited_by=limit,
        distances=(source.distance,),
        design=sources.in_words(source),
        note="",
    )


Scheme = Callable[[Noise, Node, float, float], Performance]
DIRECT: dict[str, Scheme] = {
    "boosting": boosting,
    "transversal": transversal,
    "lattice_surgery": surgery,
}


def with_advice_on_link(
    scheme: Scheme, noise: Noise, node: Node, bell_rate: float, target: float
) -> Performance:
    """Runs `scheme`. If waiting for the link defeats it, the error gives a rate that is enough."""

    @cache
    def qubits_at(rate: float) -> int | None:
        with suppress(InfeasibleError):
            try:
                return scheme(noise, node, rate, target).qubits
            except TooFewQubitsError as error:
                return error.enough
        return None

    try:
        return scheme(noise, node, bell_rate, target)
    except TooFewQubitsError:
        raise
    except InfeasibleError:
        if qubits_at(math.inf) is None:
            raise
    # The noise of waiting goes as idle_error over the pairs a cycle. At the first rate, even two
    # pairs are spoilt, and by the last it has vanished. A faster link is never worse, so the rates
    # are bisected: the first six powers of ten, which are nearly always enough, and then the rest.
    least = math.floor(math.log10(max(bell_rate, node.idle_error / node.cycle_time)))
    rates = [step * 10.0**power for power in range(least, least + 20) for step in (1, 3)]
    rates = [rate for rate in rates if rate > bell_rate]
    for some in (rates[:12], rates[12:]):
        first = bisect_left(some, True, key=lambda rate: qubits_at(rate) is not None)
        if first < len(some) and (qubits := qubits_at(some[first])):
            more = f", with {qubits} qubits" * (qubits > node.qubits)
            raise InfeasibleError(
                "its pairs take too much of the node's idle_error while they gather: a bell_rate "
                f"of {some[first]:g} a second would be enough{more}"
            )
    raise InfeasibleError(_OUT_OF_REACH.format(target))
