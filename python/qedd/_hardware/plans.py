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
    """One batch of a plan's outputs, in the terms in which a resource estimator takes a factory.

    Attributes:
        pairs_in: The mean number of the link's pairs that a batch consumes.
        pairs_out: The logical pairs that it delivers.
        cycles: The mean number of surface-code cycles between batches, in the steady flow.
        qubits: The physical qubits that are in use at each node, at that rate.
        error_per_pair: As in the `Plan`.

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
    """A sequence with a surface-code distance for each level, and what it delivers on a node.

    `plan` finds one, and `evaluate_plan` makes one from your own design. `print` shows what the
    command line shows, and `simulate` runs it event by event. With `Node.grow_and_distil`, read
    physical gates for seconds throughout.

    Attributes:
        sequence: The codes, first level first. It is empty if no level is needed.
        distances: The distance of the patches on which each level runs. 1 is a level on bare
            physical qubits, before injection.
        final_distance: The distance of the patches in which pairs are delivered.
        rate: The logical pairs delivered in a second.
        overhead: The mean number of the link's pairs that one of them costs.
        qubits: The fewest physical qubits at each node in which the design runs at all. There it is
            slower, so its pairs wait longer and may miss the target. `factory.qubits` is the number
            in use at `rate`.
        error_per_pair: `block_error` divided by the number of pairs in the block. Each pair's own
            error can be larger: see `worst_output_error`.
        block_error: The chance of any error in a *block*, the outputs that are accepted together.
        binds: Another name for `limited_by`.
        optimal: Whether a search has proved that no plan is better. False means only that there is
            no proof.
        model: The model in which these figures hold.
        schedule: "batch" or "streamed" if all levels are alike, and "best" if they differ.
            `schedules` has that of each.
        factory: One batch of outputs, as a `Factory` for a resource estimator.
        noise: The noise that was given.
        node: The `Node` that was given.
        bell_rate: The pairs that the link can give in a second. It is infinite if there is no
            limit.
        nodes: The number of partial plans that the search extended, or 0 for a given design.
        steps: The number of times that it evaluated a level, or 0 for a given design.
        target: The error that the output had to be below, or None if none was given.
        metric: The error that the target is on, "per_pair" or "marginal", as in `search`.
        source: How physical pairs become a first pair of patches. It is "injection" for the formula
            of `Link`, or else a `Source`, such as one of boosting.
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
        """For each level, whether it is a "batch" or "streamed".

        A batch waits for all its pairs. A streamed level measures each check as soon as it can.
        """
        return self._schedules or (self.schedule,) * len(self.sequence)

    @property
    def is_estimate(self) -> bool:
        """Whether the figures rest on a `Source`, which was measured by sampling.

        The errors then include at least two standard errors of the source, as a margin.
        """
        return isinstance(self.source, Source)

    @property
    def limited_by(self) -> str:
        """What sets the rate, as "link", "space" or "gates".

        With "link", the plan takes every pair that the link gives. With "space", it fills the
        node's qubits. With "gates", too little room is spare for stages to overlap, so they run in
        turn.
        """
        return self.binds

    @cached_property
    def max_input_error(self) -> float | None:
        """The largest input error, with the same bias, at which this design meets the target.

        For a `Link` it is the error of the physical pairs. The rate is lower there. It is None for
        a plan from `evaluate_plan` that was given no `target`. It is also None if you gave the
        source, since that holds for one link only.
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
        """The error of the worst output pair, which is 1 - fidelity.

        Where the model does not follow single pairs, the block's error stands in, as an upper
        bound.
        """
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
        """A frame with a row for the input and for each level, which says where the error arises.

        Row 0 is the first logical pair, or the bare pair if the first level runs on bare qubits. A
        level's row includes the *growth* of its patches to their distance. Growth after the last
        level has a row with no code. The columns are those of `evaluate`, and these:

        - `distance`: that of the level's patches.
        - `qubits`: the fewest physical qubits in which the plan runs up to this level.
        - `time`: the seconds that its injection, growth and circuit take.
        - `waiting`: the mean seconds for which one of its inputs waits for the others.
        - `input_share`, `growth_share`, `operations_share` and `waiting_share`: the parts of
          `block_error` that appear as four causes are added, in this order. They are the errors
          that the level receives, those of growth, the faults of its circuit, and the noise of
          waiting.

        Waiting is taken at its mean, so `exact` is false from the first level on.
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
    """Works out the rate and the error of your own design on a node.

    A design is a sequence of codes, with the distance of the surface-code patches on which each
    runs. The error counts the faults of the logical gates, and the noise of growing a patch and of
    waiting. `plan` searches for the best design.

    Args:
        sequence: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a
            list of names and `Code` objects.
        distances: One for each level. They are odd, at most 255, and never fall. With a `Link`, the
            first levels can have distance 1: they run on bare physical qubits, before injection.
        noise: A `Link` gives physical pairs, and must have the node's gate error. A depolarizing
            error, a `(px, py, pz)` triple or a `Channel` is the noise of pairs that are already in
            patches of distance 3.
        node: The qubits, gates and clock of each node.
        bell_rate: The pairs that the link can give in a second, or text such as "100 kHz". By
            default there is no limit.
        final_distance: The distance to which the outputs grow. By default they stay as the last
            level leaves them, at a distance of at least 3.
        model: "pauli", the default, "twirled" or "joint", as in `evaluate`. A `joint` plan cannot
            be simulated. "bound" needs `Node.grow_and_distil`.
        schedule: "batch", the default, waits for all of a level's pairs, and "streamed" measures
            each check as soon as it can. A list has one for each level, as a plan's `schedules`
            does.
        target: The error against which `max_input_error` and the printed notes are judged. The
            design need not meet it. By default there is none.
        source: How physical pairs become a first pair of patches. "injection", the default, is the
            formula of `Link`. Otherwise give a plan's `source`, or one row of `boost` or of your
            own, with `pairs`, `distance`, `cycles`, `acceptance`, `px`, `py`, `pz` and perhaps
            `standard_error`, as in `Source`. A row needs a `Link`, and is used as it is.

    Returns:
        A `Plan`, whose `optimal` is false.

    Raises:
        InfeasibleError: If the design does not fit in the node.
        InputError: If an argument is not valid, there is not one distance for each level, or the
            link's gate error is not the node's.

    Warns:
        QeddWarning: If a code has no known construction, or the pairs of a row from `boost` would
            take much more noise while they gather than that row counts.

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
