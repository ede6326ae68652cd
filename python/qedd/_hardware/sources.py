"""The sources that a plan may start from: injection by the paper's formula, the shipped fit of
boosting and soft injection, or a user's own rows."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Union

from .. import _core
from .._noise.channels import Channel
from .._noise.descriptions import percent
from .._noise.injection import Link, Noise
from .._patches import table
from .._patches.table import Source
from .._support import arguments
from ..errors import InputError, warn
from .nodes import MAX_QUBITS, Node
from .surface_codes import PREFACTOR, THRESHOLD

if TYPE_CHECKING:
    import polars as pl

    from .._core import _PatchSource

NAMES = ("injection", "boosting", "best")
SourceName = Literal["injection", "boosting", "best"]
OneSource = Union[Literal["injection"], Source, Mapping[str, Any], "pl.DataFrame"]
SourcesLike = Union[SourceName, OneSource, list[Source]]  # noqa: UP007
COLUMNS = ("pairs", "distance", "cycles", "acceptance", "px", "py", "pz")
# A plan raises the error of its source by this many standard errors.
MARGIN = 2
MAX_SOURCES = 100_000
# The noise of waiting that a user's rows leave out draws a warning above this share of the link's.
_NOTICEABLE_WAIT = 0.05


class Choice(NamedTuple):
    """Whether a search may use the formula for injection, and the other sources that it may."""

    injection: bool
    sources: tuple[Source, ...]


def with_margin(source: Source) -> "_PatchSource":
    """The source as the core takes it, with the margin added to each of its errors.

    A rare Pauli can be sampled as 0, and a search would then choose codes that do not detect it.
    So each takes at least a third of the margin, and otherwise its own share.
    """
    margin, error = MARGIN * source.standard_error, source.error
    errors = [
        p + margin * max(1 / 3, p / error if error else 0)
        for p in (source.px, source.py, source.pz)
    ]
    errors = [p / max(1, sum(errors) * (1 + 1e-12)) for p in errors]
    return source.pairs, source.distance, source.cycles, source.acceptance, errors


def after_gathering(channel: Channel, node: Node, bell_rate: float, pairs: int) -> Channel:
    """The mean noise of the `pairs` of one attempt, once the last has come from the link.

    They wait for (pairs - 1) / 2 intervals on average, and both halves are depolarized meanwhile.
    """
    cycles = (pairs - 1) / 2 / (bell_rate * node.cycle_time)
    errors = channel.px, channel.py, channel.pz
    return Channel(*_core.after_waiting(errors, node.idle_error, cycles))


def largest_distance(node: Node, target: float) -> int:
    """No source is of use on a larger patch: it would not fit, or be far better than is needed."""
    most = min(_core.largest_distance(node._machine, target), table.MAX_TRANSVERSAL_DISTANCE)
    return max(
        (d for d in range(3, most + 1, 2) if _core.patch_qubits(d) <= node.qubits), default=3
    )


def physical_channel(noise: Noise, node: Node) -> Channel:
    if not node._counts_circuits:
        raise InputError("Node.grow_and_distil knows only injected pairs: give it no source")
    if not isinstance(noise, Link):
        raise InputError(
            "a source turns physical pairs into logical ones, but this noise is that of pairs that "
            "are injected already: give a qedd.Link (--bell-error)"
        )
    return noise.bell_channel


def shipped(noise: Noise, node: Node, bell_rate: float, target: float) -> tuple[Source, ...]:
    # The budget matters only through the largest distance, so nodes of many sizes share a table.
    channel, most = physical_channel(noise, node), largest_distance(node, target)
    return _shipped(channel, replace(node, qubits=MAX_QUBITS), bell_rate, most)


@lru_cache(maxsize=8)
def _shipped(channel: Channel, node: Node, bell_rate: float, most: int) -> tuple[Source, ...]:
    gathered = partial(after_gathering, channel, node, bell_rate)
    found = table.shipped_sources(channel, node.gate_error, most, gathered)
    return tuple(on_node(source, node) for source in found)


def on_node(source: Source, node: Node) -> Source:
    """A shipped source, with what its two patches add if the node's code is worse than the default.

    The fit was sampled on patches close to the default, so it already holds their error.
    """
    own, default = (
        _core.logical_error(prefactor, node.gate_error / threshold, source.distance)
        for threshold, prefactor in ((node.threshold, node.prefactor), (THRESHOLD, PREFACTOR))
    )
    if own <= default:
        return source
    # No more is added than would depolarize the pair.
    third = min(2 * source.cycles * (own - default), 0.75 - source.error) / 3
    return source._replace(px=source.px + third, py=source.py + third, pz=source.pz + third)


def on_another_link(source: Source, noise: Noise, node: Node, bell_rate: float) -> Source:
    """The shipped source of the same shape and distance that comes nearest in acceptance."""
    channel = physical_channel(noise, node)
    waited = after_gathering(channel, node, bell_rate, source.pairs)
    table.check_range(waited, node.gate_error)
    if source.side == 1:
        others = table.injections(waited, node.gate_error, source.distance)
    else:
        shape = source.side if isinstance(source.side, tuple) else (source.side, source.side)
        others = table.boosted(waited, node.gate_error, *shape, source.distance)
    alike = [other for other in others if other.distance == source.distance]
    if not alike:
        raise InputError("this shape gives no useful source on that link")
    return on_node(min(alike, key=lambda other: abs(other.acceptance - source.acceptance)), node)


def _name(source: str) -> str:
    if "." in source:
        raise InputError(
            f"source = {arguments.shown(source)} looks like a file: read it into a frame first, "
            "as with polars.read_parquet"
        )
    is_short = source.strip().lower() == "boost"
    return "boosting" if is_short else arguments.choice("source", source, NAMES)


def chosen(source: object, noise: Noise, node: Node, bell_rate: float, target: float) -> Choice:
    """What `plan` may start from, given its argument `source`."""
    if not isinstance(source, str):
        return Choice(False, own_sources(source, noise, node, bell_rate))
    name = _name(source)
    if name == "injection":
        return Choice(True, ())
    if name == "boosting":
        return Choice(False, shipped(noise, node, bell_rate, target))
    if not (isinstance(noise, Link) and node._counts_circuits):
        return Choice(True, ())
    try:
        return Choice(True, shipped(noise, node, bell_rate, target))
    except InputError as error:
        warn(f"only injection was tried, since {error}")
        return Choice(True, ())


def one_source(source: object, noise: Noise, node: Node, bell_rate: float) -> Source | None:
    """The source of a given design, or None for injection."""
    if isinstance(source, str):
        if _name(source) != "injection":
            raise InputError(
                f"source = {source!r} is a choice for plan to make: give one source here, such as "
                "a plan's .source or one row of boost"
            )
        return None
    first, *others = own_sources(source, noise, node, bell_rate)
    if others:
        raise InputError(f"a given design has one source, but this has {1 + len(others)} rows")
    return first


def own_sources(given: object, noise: Noise, node: Node, bell_rate: float) -> tuple[Source, ...]:
    """A user's rows. Those that `boost` marks as not resolved are left out."""
    channel = physical_channel(noise, node)
    rows = list(_rows(given))
    resolved = [(i, row) for i, row in enumerate(rows) if row.get("resolved") is not False]
    if not resolved:
        cause = "is not resolved: sample for longer" if rows else "has no row"
        raise InputError(f"the source {cause}")
    found = []
    for index, row in resolved:
        try:
            found.append(_checked(row))
        except InputError as error:
            raise InputError(f"source, row {index}: {error}") from None
    measured = [
        source for source, (_, row) in zip(found, resolved, strict=True) if "resolved" in row
    ]
    most = max((source.pairs for source in measured), default=1)
    waited = after_gathering(channel, node, bell_rate, most).error
    if waited > (1 + _NOTICEABLE_WAIT) * channel.error:
        warn(
            f"while {most} pairs gather, the node's idle_error takes their error from "
            f"{percent(channel.error)} to {percent(waited)}. Your rows are used as they are, so "
            "they should have been measured with that larger error"
        )
    return tuple(found)


def _rows(given: Any) -> Iterator[Mapping[str, Any]]:
    if hasattr(given, "collect"):
        given = given.collect()
    if hasattr(given, "to_dicts"):
        given = given.to_dicts()
    elif hasattr(given, "columns") and hasattr(given, "to_dict"):
        given = given.to_dict("records")
    is_one = isinstance(given, Source | Mapping)
    for row in [given] if is_one else arguments.several("source", given, MAX_SOURCES):
        if not isinstance(row, Source | Mapping):
            raise InputError(
                f"source must be {', '.join(map(repr, NAMES))}, or rows with the columns "
                f"{', '.join(COLUMNS)}, not {arguments.shown(row)}"
            )
        yield row._asdict() if isinstance(row, Source) else row


def _checked(row: Mapping[str, Any]) -> Source:
    if missing := [name for name in COLUMNS if row.get(name) is None]:
        raise InputError(f"it has no {' and no '.join(missing)}")
    distance = arguments.integer("distance", row["distance"], 3, 255)
    if distance % 2 == 0:
        raise InputError(f"distance = {distance} must be odd, as every patch of a plan is")
    channel = Channel(row["px"], row["py"], row["pz"])
    # A side of 0 says that the source is no square or rectangle of pairs.
    side: Any = tuple(row["side"]) if isinstance(row.get("side"), list) else row.get("side") or 0
    columns = row.get("columns")
    side = side if columns in (None, side) else (side, columns)
    return Source(
        arguments.integer("pairs", row["pairs"], 1, 10**6),
        distance,
        arguments.integer("cycles", row["cycles"], 1, 10**9),
        arguments.within("acceptance", row["acceptance"], 1e-12, 1),
        channel.px,
        channel.py,
        channel.pz,
        arguments.probability("standard_error", row.get("standard_error") or 0.0),
        side,
        arguments.number("gap", row.get("gap") or 0.0),
    )


def in_words(source: Source) -> str:
    shape = source.side if isinstance(source.side, tuple) else (source.side, source.side)
    if source.side == 1:
        kind = "injection with soft output"
    elif source.side:
        kind = f"boosting of {shape[0]} by {shape[1]} pairs"
    else:
        kind = f"{source.pairs} pairs"
    gap = f" (a gap of {source.gap:.3g})" if source.gap and math.isfinite(source.gap) else ""
    return f"{kind} at distance {source.distance}, keeping {source.acceptance:.1%}{gap}"
