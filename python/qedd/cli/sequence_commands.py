"""The commands that find, evaluate and export a sequence."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import qedd

from .._codes.sequences import warn_of_unknown
from .._protocols.evaluated import EvaluatedSequence, table_notes
from .._protocols.level_reports import noise_line, settings
from .._protocols.lowest_error import LEAST_TARGET
from .._protocols.models import searchable
from .._support import arguments, files
from .._support.reports import Report
from ..errors import InfeasibleError, InputError
from . import circuit_results, code_arguments, noise_options, options, output
from .flags import (
    GOAL,
    OUTPUT,
    PROTOCOL,
)
from .options import (
    LOWEST,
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
)
from .streaming_hint import hint, lower_error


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
    """Find the sequence of codes that spends the fewest Bell pairs.

    Each code is one level: it checks some noisy pairs, and leaves fewer and better ones for the
    next. The sequence must fit in --buffer and bring the error below --target. Its overhead is the
    mean number of input pairs spent for each output pair.
    """
    given: dict[str, Any] = {
        **space,
        "noise": noise,
        "buffer": buffer,
        "target": "lowest" if target == LOWEST else target,
        "model": model,
    }
    given |= {"operations": operations, "schedule": arguments.schedule(schedule)}
    try:
        best = qedd.search(**given)
    except InfeasibleError as error:
        if advice := hint(given, None):
            raise InfeasibleError(f"{error}. But {advice}") from None
        if target < LEAST_TARGET:
            raise
        raise InfeasibleError(f"{error}. --target lowest shows the best that can be had") from None
    if "paper" in space["catalog"]:
        warn_of_unknown(best.sequence)
    if json:
        found, claims = best._evaluated, ("optimal", "max_input_error")
        note = found.note(best.target, best.metric)
        _as_json(found, note, **{name: getattr(best, name) for name in claims})
    else:
        print(best)
    sys.stdout.flush()
    if advice := lower_error(given, best) if target == LOWEST else hint(given, best):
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
        PROTOCOL.switch(
            "--circuit",
            "Take SEQUENCE as a file with your own circuit, in Stim's format or OpenQASM.",
        ),
    ] = False,
    code: CodeFiles = None,
    layout: Layout = None,
    json: Json = False,
) -> None:
    """Compute what a given sequence or circuit does to noisy pairs.

    For each level, it prints the error that is left, the chance that a check fails, the input pairs
    spent for each output (the overhead) and the qubits that a node needs (the memory).
    """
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
    max_buffer: Annotated[
        int, GOAL.count("--max-buffer", "Largest number of qubits at each node to try.")
    ] = 200,
    target: Target = 1e-12,
    model: SearchModel = "pauli",
    *,
    operations: Any,
    schedule: Schedule = "batch",
    space: dict[str, Any],
    json: Json = False,
) -> None:
    """Show how the pairs spent fall as a node gets more qubits.

    It does what qedd search does for every buffer, the number of qubits at each node. It prints a
    row for each buffer at which a cheaper sequence first fits.
    """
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
    twirl: Annotated[
        bool,
        PROTOCOL.switch(
            "--twirl", "Add the random gates that the twirled model applies between levels."
        ),
    ] = False,
    seed: Seed = 0,
    *,
    operations: Any,
    schedule: Schedule = "batch",
    code: CodeFiles = None,
    layout: Layout = None,
    out: Annotated[
        Path | None,
        OUTPUT.text(
            "--out",
            "FILE",
            "Write the circuit to this file, replacing what it holds.",
            default="standard output",
        ),
    ] = None,
) -> None:
    """Write a sequence as a Stim circuit for both nodes.

    The circuit includes the noise, and a detector for each check. Keep the shots in which no
    detector fires: its observables then tell whether the output pairs are right.
    """
    from .._circuits.stim_export import stim_text

    noise, codes = pairs(True), code_arguments.sequence(sequence, code, layout)
    protocol = stim_text(codes, noise, twirl, seed, 0.0, operations, schedule)
    protocol = f"# {noise_line(noise, operations)['noise']}\n{protocol}"
    if out:
        files.write_text(out, f"{protocol}\n")
    else:
        print(protocol)
