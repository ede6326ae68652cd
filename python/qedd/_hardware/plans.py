"""A sequence with a distance for each level, in physical qubits and seconds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from .. import _core
from .._codes.codes import Code
from .._codes.sequences import CodeSequence, SequenceLike, native, warn_of_unknown
from .._noise.injection import Noise
from .._noise.margins import margin_in_words, max_input_error
from .._patches.table import Source
from .._protocols.level_reports import METRICS_IN_WORDS, OutputError, success_in_words
from .._protocols.level_rows import Row, level_rows
from .._support import arguments, tables, units
from .._support.names import Model, Schedule
from .._support.reports import Readable, Report
from ..errors import InputError
from . import alternatives, sources
from .nodes import Node, as_node, link_rate, noise_on_node, supply
from .performance import Performance
from .sources import OneSource

if TYPE_CHECKING:
    import polars as pl

    from .._core import _PlanRows

_SHARES = ("input_share", "growth_share", "operations_share", "waiting_share")
_TYPES = {"distance": int, "qubits": int} | dict.fromkeys(("time", "waiting", *_SHARES), float)
_SHOWN = ("level", "code", "distance", "qubits", "time", "waiting", "error_per_pair", "p_fail")
_ESTIMATE = (
    "these figures are estimates, since the source was sampled. The errors count at least two "
    "of its standard errors as a margin"
)


@dataclass(frozen=True)
class Factory:
    """One batch of outputs, as a resource estimator takes it from a factory.

    In the steady flow a batch leaves every `cycles`, from `qubits` physical qubits at each node.

    >>> qedd.evaluate_plan("[[4,2,2]]", [3], 0.0, Node(100, 0.0), bell_rate=1e4).factory
    Factory(pairs_in=4.0, pairs_out=2, cycles=400.0, qubits=68, error_per_pair=0.0)
    """

    pairs_in: float
    pairs_out: int
    cycles: float
    qubits: int
    error_per_pair: float


@dataclass(frozen=True)
class Plan(Readable):
    """What a sequence delivers on a node. `rate` is in pairs a second.

    `qubits` is the least number with which it runs at all. `limited_by` says what sets the rate:
    the "link", the "space", or the "gates" where too little room is spare for stages to overlap.
    `optimal` is true only if a search has proved that no plan is better. `nodes` and `steps` count
    that search's work.

    `schedules` has each level's schedule. `source` is "injection", or the `Source` that makes the
    first logical pairs. With a `Source` the figures rest on sampling, so `is_estimate` is true, and
    the errors count at least two standard errors of the source as a margin.
    """

    sequence: CodeSequence
    distances: tuple[int, ...]
    final_distance: int
    rate: float
    overhead: float
    qubits: int
    error_per_pair: float
    block_error: float
    binds: str
    optimal: bool
    model: str
    schedule: str
    factory: Factory = field(repr=False)
    noise: Noise = field(repr=False)
    node: Node = field(repr=False)
    bell_rate: float = field(repr=False)
    nodes: int = field(default=0, compare=False, repr=False)
    steps: int = field(default=0, compare=False, repr=False)
    target: float | None = field(default=None, compare=False, repr=False)
    metric: str = field(default="per_pair", compare=False, repr=False)
    source: Source | Literal["injection"] = field(default="injection", repr=False)
    # Empty where `schedule` holds for every level.
    _schedules: tuple[str, ...] = field(default=(), repr=False)
    # Whether the source is from the shipped fit, which says how it changes with the link.
    _is_shipped: bool = field(default=False, compare=False, repr=False)
    # What the search optimised, and so what another scheme must beat.
    _objective: str = field(default="rate", compare=False, repr=False)

    @property
    def schedules(self) -> tuple[str, ...]:
        """Whether each level is a "batch" or "streamed"."""
        return self._schedules or (self.schedule,) * len(self.sequence)

    @property
    def is_estimate(self) -> bool:
        """Whether the figures rest on a sampled source."""
        return isinstance(self.source, Source)

    @property
    def limited_by(self) -> str:
        """What sets the rate. `binds` is another name for it."""
        return self.binds

    @cached_property
    def max_input_error(self) -> float | None:
        """The largest input error, with the same bias, at which this design meets the target.

        For a `Link` it is the error of the physical pairs. The rate is lower there. A plan from
        `evaluate_plan` has None, unless it was given a `target`. So has one whose source you gave,
        since that row holds for one link only.
        """
        if self.target is None or (self.is_estimate and not self._is_shipped):
            return None

        def error_at(noise: Noise) -> float:
            source = self.source
            if isinstance(source, Source):
                source = sources.on_another_link(source, noise, self.node, self.bell_rate)
            return replace(self, noise=noise, source=source)._native().output_error(self.metric)

        return max_input_error(self.noise, self.target, error_at)

    @property
    def worst_output_error(self) -> float:
        """The error of the worst output pair, or an upper bound in the `bound` model."""
        return self._output.error

    @cached_property
    def _output(self) -> OutputError:
        last = self._rows[-1]
        # The accounting of Marqversen et al. knows only the error of the whole block.
        is_known = last["px"] is not None and self.node._counts_circuits
        return OutputError(self._native().output_error("marginal"), is_known, last["outputs"])

    @cached_property
    def _better_schemes(self) -> dict[str, Performance]:
        """The schemes with no levels that meet the same target and do clearly better."""
        if self.target is None:
            return {}
        asked = self.noise, self.node, self.bell_rate, self.target
        return alternatives.clearly_better(*asked, self._objective, getattr(self, self._objective))

    def _noise_and_output(self) -> dict[str, Any]:
        """The lines of the heading that a simulation of the plan shows too."""
        checked = (
            row for row in self._rows if row["code"] or (self.is_estimate and not row["level"])
        )
        failures = (row["p_fail"] for row in checked)
        is_given = self.is_estimate and not self._is_shipped
        given = "; the source's row is used as it is, whatever the pairs" * is_given
        return {
            "noise": noise_on_node(self.noise, self.node) + given,
            "output": str(self._output),
            "success": success_in_words(failures),
        }

    def _native(self) -> _core.Plan:
        levels = list(zip(native(self.sequence), self.distances, self.schedules, strict=True))
        given = supply(self.noise, self.node, self.bell_rate)
        source = sources.with_margin(self.source) if isinstance(self.source, Source) else None
        return _core.Plan(
            self.node._machine, given, levels, self.final_distance, self.model, source
        )

    @cached_property
    def levels(self) -> "pl.DataFrame":
        """The frame of `evaluate`, with the columns that docs/plans.md lists.

        A level's row takes in the growth before it. Growth after the last has a row with no code.
        """
        from .._protocols import frames

        return frames.levels_frame(self._rows, _TYPES)

    @cached_property
    def _rows(self) -> list[Row]:
        return plan_rows(self.sequence, self._native().rows(), self.node.cycle_time)

    def _report(self) -> Report:
        each, own = ("a second", "cycles") if self.node._counts_circuits else ("a gate", "gates")
        batch, cell = self.factory, tables.cell
        distances = " ".join(map(str, self.distances)) or "none"
        block = round(self.block_error / self.error_per_pair) if self.error_per_pair else 1
        of_block = f", {self.block_error:.2e} a block of {block}" if block > 1 else ""
        lines = self._noise_and_output()
        if self.target and self.max_input_error is not None:
            measured = (
                METRICS_IN_WORDS[self.metric] if self.node._counts_circuits else "block_error"
            )
            lines["margin"] = margin_in_words(
                self.noise, self.target, measured, self.max_input_error
            )
        heading = {
            "noise": lines.pop("noise"),
            **(
                {"source": sources.in_words(self.source)} if isinstance(self.source, Source) else {}
            ),
            "sequence": str(self.sequence) or "none",
            "distances": f"{distances}, ending at {self.final_distance}",
            "model": f"{self.model}, {','.join(self._schedules) or self.schedule}",
            "rate": f"{cell('rate', self.rate)} pairs {each}, limited by the {self.limited_by}",
            "overhead": self.overhead,
            "error": f"{self.error_per_pair:.2e} a pair{of_block}",
            **lines,
            "qubits": f"{batch.qubits} of {self.node.qubits} in use; it runs, more slowly, in "
            f"{self.qubits}",
            "batch": f"{cell('pairs', batch.pairs_in)} pairs in, {batch.pairs_out} out, every "
            f"{cell('cycles', batch.cycles)} {own}",
            "optimal": "yes" if self.optimal else "not proved",
        }
        unit = " s" if self.node._counts_circuits else ""
        rows = [
            row | _labels(row) | {name: f"{row[name]:.4g}{unit}" for name in ("time", "waiting")}
            for row in self._rows
        ]
        input_error = self._rows[0]["block_error"]
        note = self._output.note(input_error, self.target, self.metric) if self.sequence else None
        notes = [_ESTIMATE] * self.is_estimate + [note] * bool(note)
        if self._better_schemes:
            notes.append(alternatives.note_on(self._better_schemes, self._objective))
        return Report(heading, rows, (*_SHOWN, "mostly_from"), list(map(str, notes)))


def plan_rows(sequence: CodeSequence, rows: "_PlanRows", tick: float) -> list[Row]:
    both = zip(level_rows(sequence, rows[0]), rows[1], strict=True)
    return [
        row | dict(zip(_TYPES, (distance, qubits, time * tick, wait * tick, *shares), strict=True))
        for row, (distance, qubits, time, wait, shares) in both
    ]


def _labels(row: dict[str, Any]) -> dict[str, str]:
    cause = max(_SHARES, key=row.__getitem__)
    return {
        "code": row["code"] or ("growth" if row["level"] else "input"),
        "mostly_from": f"{cause.removesuffix('_share')} {row[cause]:.0%}",
    }


def described(found: _core.Plan, node: Node, **given: Any) -> Plan:
    """`given` holds the fields that the core does not know."""
    levels, final = found.design()
    schedules = tuple(schedule for *_, schedule in levels)
    is_mixed = len({*schedules}) > 1
    given["schedule"] = "best" if is_mixed else schedules[0] if levels else given["schedule"]
    overhead, least, outputs, period, block_error, error, volume, idle, binds = found.totals
    flowing = math.ceil((idle + volume / period) * (1 - 1e-12)) if period else least
    used = least if binds == "gates" else min(node.qubits, max(least, flowing))
    return Plan(
        sequence=CodeSequence(Code(code) for code, *_ in levels),
        distances=tuple(distance for _, distance, _ in levels),
        final_distance=final,
        rate=1 / (period * node.cycle_time) if period else math.inf,
        overhead=overhead,
        qubits=least,
        error_per_pair=error,
        block_error=block_error,
        binds=binds,
        factory=Factory(overhead * outputs, outputs, period * outputs, used, error),
        node=node,
        _schedules=schedules if is_mixed else (),
        **given,
    )


def _each_schedule(schedule: object, levels: int) -> list[str]:
    """One for each level, and one even if there is no level."""
    if not arguments.is_many(schedule):
        if isinstance(schedule, str) and schedule.strip().lower() == "best":
            raise InputError(
                "schedule = 'best' is a choice for plan to make: list one schedule for each level "
                "here, such as a plan's .schedules"
            )
        return [arguments.schedule(schedule)] * max(levels, 1)
    each: list[str] = [arguments.schedule(one) for one in arguments.listed("schedule", schedule)]
    if len(each) != levels:
        raise InputError(f"the sequence has {levels} levels, but there are {len(each)} schedules")
    return each or ["batch"]


def evaluate_plan(
    sequence: SequenceLike,
    distances: Iterable[int],
    noise: Noise,
    node: Node,
    bell_rate: units.Quantity = math.inf,
    *,
    final_distance: int | None = None,
    model: Model = "pauli",
    schedule: Schedule | Iterable[Schedule] = "batch",
    target: float | None = None,
    source: OneSource = "injection",
) -> Plan:
    """What `sequence` delivers on `node`, with each level at its surface-code distance.

    A `Link` gives bare pairs: levels at distance 1 run on them, and then they are injected. Any
    other noise is that of pairs at distance 3. `bell_rate` is the pairs that the link can give in a
    second, or text such as "250/s". The outputs grow to `final_distance`, if that is given.
    A `target` is only what `max_input_error` is measured against.

    `schedule` is one for all levels, or a list with one for each, such as a plan's `schedules`.
    `source` takes the place of injection: a plan's `source`, or one row of `boost` or of your own.

    Raises InfeasibleError if the plan does not fit in the node.

    >>> link, node = qedd.Link(0.01), Node(20_000)
    >>> found = evaluate_plan("[2,1,2]_X -> [[4,2,2]]", [1, 7], link, node, "1 MHz")
    >>> found.qubits, found.limited_by, round(found.rate, -3)
    (389, 'link', 197000.0)
    """
    codes, node = CodeSequence(sequence), as_node(node)
    if not arguments.is_many(distances):
        raise InputError(
            f"distances must list one for each level, not {arguments.shown(distances)}"
        )
    given = arguments.listed("distances", distances)
    each = [arguments.integer("a distance", distance, 1, 2**31) for distance in given]
    if len(each) != len(codes):
        raise InputError(
            f"the sequence has {len(codes)} levels, but there are {len(each)} distances"
        )
    if final_distance is not None:
        final_distance = arguments.integer("final_distance", final_distance, 1, 2**31)
    model, schedules = arguments.model(model), _each_schedule(schedule, len(codes))
    rate = link_rate(node, bell_rate)
    levels = list(zip(native(codes), each, schedules, strict=False))
    start = sources.one_source(source, noise, node, rate)
    fields = None if start is None else sources.with_margin(start)
    found = _core.Plan(
        node._machine, supply(noise, node, rate), levels, final_distance, model, fields
    )
    warn_of_unknown(codes)
    known = {"model": model, "schedule": schedules[0], "noise": noise, "bell_rate": rate}
    target = None if target is None else arguments.target(target)
    return described(
        found, node, optimal=False, target=target, source=start or "injection", **known
    )
