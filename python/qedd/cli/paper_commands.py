"""The commands that set qedd's results beside other schemes and the paper."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import qedd

from .._protocols.evaluated import EvaluatedSequence, table_notes
from .._protocols.level_reports import noise_line, settings
from .._support import arguments, tables
from ..errors import InputError
from . import node_comparison, noise_options, output
from .flags import (
    EFFORT,
    GOAL,
    INJECTION,
    NODE,
)
from .noise_options import GivenNoise
from .options import Json, Schedule, Target, expand

_QUBITS_NOTE = (
    "physical_qubits is the memory in patches that each hold one pair below the target for one "
    "cycle. It leaves out the faults of logical gates and the noise of waiting, so on those qubits "
    "the error would be well above the target. qedd plan --qubits counts both"
)


@expand(
    given=noise_options.given_noise,
    shape=node_comparison.shape_flags,
    machine=node_comparison.machine,
    operations=noise_options.faults,
)
def compare(
    given: GivenNoise,
    shape: dict[str, Any],
    buffer: Annotated[
        int | None,
        GOAL.count(
            "--buffer", "Logical qubits at each node, to compare the pairs that each scheme spends."
        ),
    ] = None,
    target: Target = 1e-12,
    logical: Annotated[
        bool,
        INJECTION.switch(
            "--logical",
            "Take the input as pairs that are already in surface codes, and need no injection.",
        ),
    ] = False,
    *,
    machine: dict[str, Any],
    # `shape` holds the value of this flag, which is declared again so that the help shows it.
    gate_error: Annotated[
        float | None,
        NODE.number(
            "--gate-error",
            "P",
            "Error of the node's physical gates, which also inject the pairs.",
            default="0.1%",
        ),
    ] = None,
    operations: Any,
    schedule: Schedule = "batch",
    quick: Annotated[
        bool, EFFORT.switch("--quick", "Leave out adaptive hashing, which takes the longest.")
    ] = False,
    json: Json = False,
) -> None:
    """Compare the ways to make good pairs from one link.

    Give either --buffer or --qubits. The flags under Hardware describe the node of --qubits, while
    --schedule and the faults of the distillation go with --buffer.

    The input is physical pairs, unless --input-error or --logical says that they are already in
    surface codes.
    """
    if (buffer is None) == ("qubits" not in machine):
        raise InputError(
            "give one of --buffer, to compare overheads in logical qubits, and --qubits, to "
            "compare rates in physical qubits"
        )
    if buffer is None:
        if operations is not None or schedule.strip().lower() != "batch":
            raise InputError(
                "--qubits chooses the schedules, and takes its faults from --gate-error and "
                "--idle-error: --schedule and the flags for faults go with --buffer"
            )
        flags = {"logical": logical, "quick": quick, "json": json}
        return node_comparison.compare(given, shape, machine, target, **flags)
    if machine:
        raise InputError(f"--{next(iter(machine)).replace('_', '-')} goes with --qubits")
    is_physical = given.physical(True, "--logical" if logical else None)
    shaped = noise_options.shape(**shape)
    link = shaped(given._replace(is_physical=is_physical or given.is_physical))
    if isinstance(link, qedd.Link) and not is_physical:
        raise qedd.InputError("--logical rules out --inject, --injection-error and --rejection")
    schedule = arguments.schedule(schedule)
    also = ["streamed", *["adaptive"] * (not quick)]
    table = qedd.compare(link, buffer, target, operations=operations, schedule=schedule, also=also)
    rows, shared = table.to_dicts(), settings(schedule, operations, json)
    if json:
        output.as_json([row | _own(shared, row) for row in rows])
        return output.say("note", _QUBITS_NOTE)
    names = ["scheme", "model", "overhead", "worst_error", "success", "memory", "physical_qubits"]
    names += ["fits", "best", *["operations_share"] * bool(operations), "sequence"]
    each = [_evaluated(row, link, operations, schedule) for row in rows]
    # Only some rows follow the settings, and the notes say which.
    shown = [
        row
        | (found.cells() if found else {"worst_error": None, "success": None})
        | {"sequence": _last_cell(row, bool(shared)), "best": "*" * row["best"]}
        for row, found in zip(rows, each, strict=True)
    ]
    output.frame(shown, json, names, **noise_line(link, operations), **shared)
    print()
    output.table([row for row in rows if row["needs"]], ["scheme", "model", "needs"])
    notes = [_QUBITS_NOTE, *table_notes(filter(None, each), target, "per_pair")]
    print(*tables.notes(notes), sep="\n")


def _evaluated(
    row: dict[str, Any], link: Any, operations: Any, schedule: str
) -> EvaluatedSequence | None:
    if row["sequence"] is None:
        return None
    schedule = "streamed" if row["scheme"] == "streamed" else schedule
    own = _own({"operations": operations, "schedule": schedule}, row)
    return EvaluatedSequence(qedd.CodeSequence(row["sequence"]), link, row["model"], **own)


def _own(shared: dict[str, Any], row: dict[str, Any]) -> dict[str, Any]:
    from .._paper.comparison import followed

    names = followed(row["scheme"], row["model"])
    return {name: value for name, value in shared.items() if name in names}


def _last_cell(row: dict[str, Any], with_note: bool) -> Any:
    if with_note and row["sequence"] and row["note"]:
        return f"({row['note']}) {row['sequence']}"
    return row["sequence"] or row["note"]


def reproduce(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Folder for the files. It is made if it does not exist.")
    ],
) -> None:
    """Recompute the paper's tables and figures, as CSV and PNG.

    The paper is that of Pattison et al. on constant-rate entanglement distillation. Files of the
    same names in DIR are replaced. It needs the extra qedd[plot].
    """
    for path in qedd.reproduce(folder):
        print(path)
