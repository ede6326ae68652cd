"""The commands that find, evaluate and export a sequence."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import qedd

from .._codes.sequences import warn_of_unknown
from .._protocols.evaluated import EvaluatedSequence, table_notes
from .._protocols.level_reports import noise_line, settings
from .._protocols.models import searchable
from .._support import arguments, files
from .._support.reports import Report
from ..errors import InfeasibleError, InputError
from . import circuit_results, code_arguments, lowest_error, noise_options, options, output
from .lowest_error import LOWEST
from .options import (
    Buffer,
    CodeFiles,
    Json,
    Layout,
    Model,
    Schedule,
    SearchModel,
    Seed,
    Sequence,
    Target,
    expand,
    text,
)
from .streaming_hint import hint


def _as_json(found: EvaluatedSequence, note: str | None, **claims: Any) -> None:
    subject = {"sequence": str(found.sequence), "model": found.model}
    subject |= settings(found.schedule, found.operations, json=True)
    output.levels_as_json(subject, found.rows, found.output, note, **claims)


@expand(noise=noise_options.noise, operations=noise_options.faults, space=options.space)
def search(
    noise: Any,
    buffer: Buffer,
    target: options.TargetOrLowest = 1e-12,
    model: SearchModel = "pauli",
    *,
    operations: Any,
    schedule: Schedule = "batch",
    space: dict[str, Any],
    json: Json = False,
) -> None:
    """Find the sequence that spends the fewest Bell pairs."""
    given: dict[str, Any] = {
        **space,
        "noise": noise,
        "buffer": buffer,
        "target": target,
        "model": model,
    }
    given |= {"operations": operations, "schedule": arguments.schedule(schedule)}
    try:
        best = lowest_error.search(given) if target == LOWEST else qedd.search(**given)
    except InfeasibleError as error:
        if advice := hint(given, None):
            raise InfeasibleError(f"{error}. But {advice}") from None
        if target < lowest_error.LEAST_TARGET:
            raise
        raise InfeasibleError(f"{error}. --target lowest shows the best that can be had") from None
    given |= {"target": best.target, "metric": best.metric}
    if "paper" in space["catalog"]:
        warn_of_unknown(best.sequence)
    if json:
        found, claims = best._evaluated, ("optimal", "max_input_error")
        note = found.note(best.target, best.metric)
        _as_json(found, note, **{name: getattr(best, name) for name in claims})
    else:
        print(best)
    sys.stdout.flush()
    if advice := hint(given, best):
        output.say("note", advice)


@expand(pairs=noise_options.pairs, operations=noise_options.faults)
def evaluate(
    sequence: Sequence,
    pairs: Callable[[bool], Any],
    model: Model = "pauli",
    *,
    operations: Any,
    schedule: Schedule = "batch",
    circuit: Annotated[
        bool,
        Option("--circuit", help="SEQUENCE is a file with a circuit, in Stim or OpenQASM."),
    ] = False,
    code: CodeFiles = None,
    layout: Layout = None,
    json: Json = False,
) -> None:
    """Follow the noise through a given sequence, or with --circuit FILE through a circuit."""
    if not circuit and len(sequence) == 1 and sequence[0].lower().endswith((".stim", ".qasm")):
        raise InputError(f"{sequence[0]} looks like a circuit: give --circuit with it")
    if not circuit:
        noise, codes = pairs(True), code_arguments.sequence(sequence, code, layout)
        how = arguments.model(model), operations, arguments.schedule(schedule)
        found = EvaluatedSequence(codes, noise, *how)
        if json:
            _as_json(found, found.note())
        else:
            print(found.report())
        warn_of_unknown(codes)
    elif len(sequence) > 1:
        raise InputError(f"--circuit takes just one file, not {arguments.shown(sequence)}")
    elif (model, schedule, code or None, layout) != ("pauli", "batch", None, None):
        raise InputError(
            "a circuit is evaluated exactly as it is written, so --circuit rules out "
            "--model, --schedule, --code and --layout"
        )
    else:
        circuit_results.show(sequence[0], pairs, operations, json)


@expand(noise=noise_options.noise, operations=noise_options.faults, space=options.space)
def frontier(
    noise: Any,
    max_buffer: Annotated[int, options.count("--max-buffer", "The largest buffer.")] = 200,
    target: Target = 1e-12,
    model: SearchModel = "pauli",
    *,
    operations: Any,
    schedule: Schedule = "batch",
    space: dict[str, Any],
    json: Json = False,
) -> None:
    """List each buffer at which the overhead drops."""
    schedule, searched = arguments.schedule(schedule), searchable(model)
    given: dict[str, Any] = {"operations": operations, "schedule": schedule}
    rows = qedd.frontier(noise, max_buffer, target, searched, **space, **given).to_dicts()
    each = [
        EvaluatedSequence(qedd.CodeSequence(row["sequence"]), noise, searched, **given)
        for row in rows
    ]
    if operations:
        for row, found in zip(rows, each, strict=True):
            row["operations_share"] = found.rows[-1]["operations_share"]
    if json:
        return output.frame(rows, json, **settings(**given, json=True))
    names = ["buffer", "overhead", "error_per_pair", "worst_error", "success"]
    names += [*["operations_share"] * bool(operations), "sequence"]
    shown = [row | found.cells() for row, found in zip(rows, each, strict=True)]
    heading = noise_line(noise, operations) | settings(**given)
    print(Report(heading, shown, names, table_notes(each, target, space["metric"])))


@expand(pairs=noise_options.pairs, operations=noise_options.faults)
def circuit(
    sequence: Sequence,
    pairs: Callable[[bool], Any],
    twirl: Annotated[bool, Option("--twirl", help="Add the twirled model's twirls.")] = False,
    seed: Seed = 0,
    *,
    operations: Any,
    schedule: Schedule = "batch",
    code: CodeFiles = None,
    layout: Layout = None,
    out: Annotated[Path | None, text("--out", "FILE", "Write or replace this file.")] = None,
) -> None:
    """Print the two-node protocol as a Stim circuit."""
    from .._circuits.stim_export import stim_text

    noise, codes = pairs(True), code_arguments.sequence(sequence, code, layout)
    protocol = stim_text(codes, noise, twirl, seed, 0.0, operations, schedule)
    protocol = f"# {noise_line(noise, operations)['noise']}\n{protocol}"
    if out:
        files.write_text(out, f"{protocol}\n")
    else:
        print(protocol)
