"""The command that sweeps a grid."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import qedd

from .. import _core
from .._support import files, forks, numerals, units
from ..errors import InputError
from . import code_arguments, noise_options, options, output, plan_command, source_files
from .flags import (
    DETAILS,
    EFFORT,
    FAULTS,
    GIVEN,
    GOAL,
    NODE,
    OUTPUT,
    PAIRS,
    PROTOCOL,
)
from .noise_options import GivenNoise
from .options import expand
from .ranges import Axis

if TYPE_CHECKING:
    import polars as pl


def _idle(typed: str) -> Iterable[Any]:
    """Commas make a channel here, as in the other commands, and never a list."""
    if "," not in typed:
        return Axis.parse("--idle-noise", [typed], numerals.fraction, float)
    channel = noise_options.error_or_channel(typed, "--idle-noise")
    output.say("note", f"--idle-noise {typed} is one channel: for several errors, repeat the flag")
    return [channel]


def _faults(
    gate_noise: Annotated[
        list[str] | None,
        FAULTS.text(
            "--gate-noise",
            "LIST",
            "Chances of a Pauli error after each two-qubit gate.",
            default="0",
        ),
    ] = None,
    gate_fidelity: Annotated[
        list[str] | None,
        FAULTS.text(
            "--gate-fidelity",
            "LIST",
            "Average fidelities of a two-qubit gate, in place of --gate-noise.",
            default="1",
        ),
    ] = None,
    measure_noise: Annotated[
        list[str] | None,
        FAULTS.text(
            "--measure-noise",
            "LIST",
            "Chances that a measurement gives the wrong bit.",
            default="0",
        ),
    ] = None,
    readout_fidelity: Annotated[
        list[str] | None,
        FAULTS.text(
            "--readout-fidelity",
            "LIST",
            "Chances that a measurement gives the right bit, in place of --measure-noise.",
            default="1",
        ),
    ] = None,
    idle_noise: Annotated[
        list[str] | None,
        FAULTS.text(
            "--idle-noise",
            "P|RANGE|PX,PY,PZ",
            "Chance of an error on a qubit that waits during one layer of gates. Commas make "
            "one channel here, so repeat the flag for more.",
            default="0",
        ),
    ] = None,
) -> dict[str, Any]:
    """An axis for each field of Operations that has one."""
    axes: dict[str, Any] = {
        name: Axis.parse(f"--{name}-noise", typed, numerals.fraction, float)
        for name, typed in {"gate": gate_noise, "measure": measure_noise}.items()
        if typed
    }
    noise_options.refuse_both("--gate-noise", gate_noise, "--gate-fidelity", gate_fidelity or None)
    readout_fidelity = readout_fidelity or None
    noise_options.refuse_both(
        "--measure-noise", measure_noise, "--readout-fidelity", readout_fidelity
    )
    convert = qedd.Operations.from_fidelities
    if gate_fidelity:
        axes["gate"] = Axis.parse(
            "--gate-fidelity", gate_fidelity, numerals.fraction, lambda f: convert(gate=f).gate
        )
    if readout_fidelity:
        axes["measure"] = Axis.parse(
            "--readout-fidelity",
            readout_fidelity,
            numerals.fraction,
            lambda f: convert(readout=f).measure,
        )
    if idle_noise:
        axes["idle"] = itertools.chain(*map(_idle, idle_noise))
    return axes


@wraps(noise_options.shape)
def _shape(**flags: Any) -> "partial[Callable[[GivenNoise], Any]]":
    """The options of bias and injection, left open since --gate-error may be the node's alone."""
    return partial(noise_options.shape, **flags)


def _sources(typed: list[str]) -> Iterator[Any]:
    """Commas separate names. A file has a flag to itself, since its path may hold a comma."""
    for one in typed:
        names = one.split(",")
        is_names = all(name.strip().isalpha() for name in names)
        yield from names if is_names else [source_files.named_or_read(one)]


def _round_trips(typed: list[str]) -> Axis:
    read = partial(units.time, "the time", zero=True)
    axis = Axis.parse("--round-trip", typed, read, float)
    times = [end for item in ",".join(typed).split(",") for end in item.split(":")[:2] if read(end)]
    if len(set(map(units.has_unit, times))) > 1:
        bare = next(time for time in times if not units.has_unit(time))
        raise InputError(f"--round-trip: {bare} would be in seconds: give each time its own unit")
    return axis


def _plans(
    qubits: Annotated[
        list[str] | None,
        GOAL.text(
            "--qubits",
            "LIST",
            "Physical qubits at each node, in place of --buffer. Each point is then a plan, "
            "as in qedd plan.",
        ),
    ] = None,
    bell_rate: Annotated[
        list[str] | None,
        NODE.text(
            "--bell-rate",
            "LIST",
            "Rates at which the link makes pairs, such as 250/s,1MHz.",
            default="no limit",
        ),
    ] = None,
    objective: Annotated[
        list[str] | None,
        GOAL.text(
            "--objective",
            "LIST",
            f"What plans aim for: {options.choices(_core.OBJECTIVES)}.",
            default="rate",
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        PROTOCOL.text(
            "--source",
            "LIST|FILE",
            "How plans make a first pair of patches: injection, boosting, best (either), or a "
            "file such as qedd boost --json prints. Repeat it for more files.",
            default="injection",
        ),
    ] = None,
    round_trip: Annotated[
        list[str] | None,
        NODE.text(
            "--round-trip",
            "LIST",
            "Times that the nodes take to exchange their measured bits and decode them, such "
            "as 0,10us.",
            default="0",
        ),
    ] = None,
    cycle_time: plan_command.CycleTime = None,
    gates: plan_command.Gates = None,
    idle_error: plan_command.IdleError = None,
    grow_and_distil: plan_command.GrowAndDistil = False,
) -> Callable[[float | None], dict[str, Any]]:
    """Returns what gives the arguments of a sweep of plans, for a gate error."""
    machine = cycle_time, gates, idle_error, grow_and_distil
    for_plans = bell_rate or objective or source or round_trip
    if not qubits and (for_plans or machine != (None, None, None, False)):
        raise InputError(
            "the link's rate, the objective, the source and the node are for plans: give --qubits"
        )

    def arguments(gate_error: float | None) -> dict[str, Any]:
        def node(budget: float) -> Any:
            return plan_command.node(round(budget), gate_error, *machine)

        if not qubits:
            return {}
        if grow_and_distil and any(
            map(units.has_unit, re.split("[,:]", ",".join(bell_rate or [])))
        ):
            raise InputError("with --grow-and-distil, --bell-rate is in pairs a gate: give no unit")
        read = partial(units.rate, "the rate")
        nodes: Any = Axis.parse("--qubits", qubits, numerals.count, node)
        if round_trip:
            from ..sweeps.grid import check_size

            times = _round_trips(round_trip)
            check_size([nodes, times])
            nodes = [replace(each, round_trip=time) for each in nodes for time in times]
        return {
            "nodes": nodes,
            "source": [*_sources(source)] if source else None,
            "bell_rate": Axis.parse("--bell-rate", bell_rate, read, float) if bell_rate else None,
            "objective": ",".join(objective).split(",") if objective else None,
        }

    return arguments


@expand(
    read=noise_options.state_reader,
    shape=_shape,
    operations=_faults,
    plans=_plans,
    space=options.space,
)
def sweep(
    input_error: Annotated[
        list[str] | None,
        PAIRS.text(
            "--input-error",
            "LIST",
            "Errors (1 - fidelity) of pairs that are distilled as they are.",
        ),
    ] = None,
    bell_error: Annotated[
        list[str] | None,
        PAIRS.text(
            "--bell-error",
            "LIST",
            "Errors of physical pairs that are first put into surface-code patches.",
        ),
    ] = None,
    error: Annotated[
        list[str] | None,
        PAIRS.text("--error", "LIST", "Errors of the pairs, read as --pauli is.", hidden=True),
    ] = None,
    pauli: Annotated[
        list[str] | None,
        PAIRS.text(
            "--pauli",
            "PX,PY,PZ",
            "Chances that a pair has an X, a Y and a Z error. Repeat it for more.",
        ),
    ] = None,
    state: Annotated[
        list[Path] | None,
        PAIRS.text(
            "--state",
            "FILE",
            "File with the measured state of a pair: a density matrix, or a table with the "
            "means of XX, YY and ZZ. Repeat it for more.",
        ),
    ] = None,
    points: Annotated[
        Path | None,
        PAIRS.text(
            "--points",
            "FILE",
            "CSV or Parquet table with a row for each point. Its columns give the noise, and "
            "may give other settings.",
        ),
    ] = None,
    *,
    read: Callable[[list[Path]], list[Any]],
    shape: "partial[Callable[[GivenNoise], Any]]",
    gate_error: plan_command.GateError = None,
    buffer: Annotated[
        list[str] | None,
        GOAL.text(
            "--buffer",
            "LIST",
            "Qubits that each node has for distillation. The values of a range are rounded.",
        ),
    ] = None,
    target: Annotated[
        list[str] | None,
        GOAL.text("--target", "LIST", "Errors of an output pair to get below.", default="1e-12"),
    ] = None,
    model: Annotated[
        list[str] | None,
        PROTOCOL.text(
            "--model",
            "LIST",
            "Models, as in qedd search, or adaptive for adaptive hashing.",
            default="pauli",
        ),
    ] = None,
    sequence: Annotated[
        list[str] | None,
        GIVEN.text(
            "--sequence",
            "SEQUENCE",
            "Evaluate this sequence of codes at each point. Repeat it for more.",
        ),
    ] = None,
    operations: dict[str, Any],
    schedule: Annotated[
        list[str] | None,
        PROTOCOL.text(
            "--schedule",
            "LIST",
            "When a level measures its checks: batch (all together), streamed (each as soon "
            "as it can) or, for plans, best (chosen for each level).",
            default="batch",
        ),
    ] = None,
    plans: Callable[[float | None], dict[str, Any]],
    space: dict[str, Any],
    layout: options.Layout = None,
    list_size: options.ListSize = None,
    precision: options.Precision = 0.01,
    seed: options.Seed = 0,
    levels: Annotated[
        bool,
        OUTPUT.switch(
            "--levels", "Also save the figures of each level. This needs a Parquet file."
        ),
    ] = False,
    out: Annotated[
        Path | None,
        OUTPUT.text(
            "--out",
            "FILE",
            "Save the table as .parquet or .csv. A sweep to Parquet that was stopped resumes "
            "when it is run again.",
            default="CSV on standard output",
        ),
    ] = None,
    overwrite: Annotated[
        bool, OUTPUT.switch("--overwrite", "Replace the file of --out if it exists.")
    ] = False,
    chunk_size: Annotated[
        int | None,
        EFFORT.count(
            "--chunk-size",
            "Number of points to compute between two saves.",
            default="set by the model",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        DETAILS.text(
            "--encoding",
            "NAME",
            "Text encoding of the file of --points, such as cp1252.",
            default="detected",
        ),
    ] = None,
) -> None:
    """Search or evaluate for every combination of settings.

    Each combination is a point, and gives one row of a table. Give --buffer to search for
    sequences, --sequence to evaluate your own, or --qubits to find plans. The flags under Hardware
    describe the node and the link of those plans.

    The pairs of --pauli and --state are distilled as they are, unless --inject is given.

    A LIST is values such as 1%,2%, or a range FIRST:LAST:COUNT such as 1%:5%:5. Add :log to a range
    for equal ratios.
    """
    errors = {"--input-error": input_error, "--bell-error": bell_error, "--error": error}
    flag = noise_options.one_of(errors | {"--pauli": pauli, "--state": state, "--points": points})
    # The gates that inject a pair are those of the node, so either flag sets both.
    planned = plans(shape.keywords["injection_error"] if gate_error is None else gate_error)
    is_for_node = planned and flag in ("--input-error", "--points")
    shaped = shape(gate_error=None) if is_for_node else shape()

    def described(noise: Any) -> Any:
        return shaped(GivenNoise(noise, noise_options.IS_PHYSICAL.get(flag)))

    if points and described(0.0) != 0.0:
        raise InputError(
            "--points gives the noise in full, so it rules out bias and injection. "
            "It may have a bias column"
        )
    if out and out.suffix.lower() != ".csv" and files.descriptor(out) is not None:
        raise InputError(f"--out {out} is not a file: leave --out off to print CSV")
    as_csv = out is None or out.suffix.lower() == ".csv"
    if as_csv and levels:
        raise InputError("CSV cannot hold the per-level rows: give --out FILE.parquet")
    if out and as_csv:
        if out.exists() and not overwrite:
            raise InputError(f"{out} exists: give another path, or --overwrite")
        files.require_folder(out)
    table = None
    if points:
        from ..sweeps.point_files import as_table

        forks.require_polars("sweep")
        table = as_table(points, encoding)
        if as_csv:
            # Its columns reach the result, so one that CSV cannot hold is refused now.
            files.csv_text(table.frame)
    channels = [*map(noise_options.channel, pauli or []), *read(state or [])]
    noise: Any = list(map(described, channels)) or None
    runs = qedd.sweep(
        Axis.parse(flag, typed, numerals.fraction, described)
        if (typed := errors.get(flag))
        else noise,
        None if not buffer else Axis.parse("--buffer", buffer, numerals.count, round),
        None if not target else Axis.parse("--target", target, numerals.fraction, float),
        None if not model else ",".join(model).split(","),
        out=None if as_csv else out,
        points=table,
        sequences=[code_arguments.sequence([one], None, layout) for one in sequence or []] or None,
        operations=operations,
        schedule=None if not schedule else ",".join(schedule).split(","),
        list_size=list_size,
        precision=precision,
        seed=seed,
        levels=levels,
        overwrite=overwrite,
        chunk_size=chunk_size,
        lazy=True,
        **planned,
        **space,
    )
    if as_csv:
        runs = _flattened(runs, "chosen_source")
    if out is None:
        print(files.csv_text(runs.collect()), end="")
        return
    if as_csv:
        files.write_text(out, files.csv_text(runs.collect()))
    counts = dict(runs.group_by("status").len().collect().rows())
    summary = f"{out}: {sum(counts.values())} points, {counts.get('infeasible', 0)} infeasible"
    outside = counts.get("out_of_range")
    print(f"{summary}, {outside} outside the shipped fit" if outside else summary)


def _flattened(runs: "pl.LazyFrame", name: str) -> "pl.LazyFrame":
    """CSV cannot hold a struct, so each field of the struct `name`, if any, becomes a column."""
    import polars as pl

    schema = runs.collect_schema()
    if not isinstance(schema.get(name), pl.Struct):
        return runs
    fields = pl.col(name).name.prefix_fields(f"{name}_")
    return runs.with_columns(fields).unnest(name)
