"""Tables and JSON on standard output, and remarks on standard error."""

import json
import math
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from .._protocols.level_reports import OutputError
from .._protocols.level_rows import Row
from .._support import tables

# The library's advice names Python's arguments, and here it must name the flags.
_FLAGS = (
    (r"\balign=True", "--align"),
    (r"\btarget='(\w+)'", r"--bell-state \1"),
    (r"\brejection=(?= )", "--rejection"),
    (r"\b(schedule|source)=[\"'](\w+)[\"'](?: \(--[^)]*\))?", r"--\1 \2"),
    (r"\bcompare_plans \((qedd compare --qubits)\)", r"\1"),
    (r"\bOperations\.from_fidelities\((gate|readout)=([^)]*)\)", r"--\1-fidelity \2"),
    (r"\b(?:qedd\.)?evaluate_stim\b", "--circuit with no noise options"),
)


def _with_flags(message: str) -> str:
    for pattern, flag in _FLAGS:
        message = re.sub(pattern, flag, message)
    return message


def say(kind: str, message: object) -> None:
    """One line that is no part of the result, so that JSON, CSV and circuits stay clean."""
    with suppress(OSError):
        print(f"{kind}: {_with_flags(' '.join(str(message).split()))}", file=sys.stderr)


def table(rows: list[dict[str, Any]], names: Iterable[str] | None = None) -> None:
    print(*tables.lines(rows, names), sep="\n")


def fields(**values: Any) -> None:
    print(*tables.fields(**values), sep="\n")


def as_json(value: Any) -> None:
    """JSON has no infinity, so an infinite bias or overhead is null."""

    def finite(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: finite(inner) for key, inner in item.items()}
        if isinstance(item, list):
            return [finite(inner) for inner in item]
        return None if isinstance(item, float) and not math.isfinite(item) else item

    print(json.dumps(finite(value), indent=2))


def levels_as_json(
    subject: dict[str, Any], rows: list[Row], output: OutputError, note: str | None, **claims: Any
) -> None:
    totals = {name: rows[-1][name] for name in ("overhead", "memory", "error_per_pair")}
    totals["worst_output_error"] = output.error
    as_json({**subject, **totals, **claims, "note": note, "levels": rows})


def frame(
    rows: list[dict[str, Any]], json: bool, names: Iterable[str] | None = None, **shared: Any
) -> None:
    """What is `shared` by all rows stands above a table, and in each row of JSON."""
    if json:
        return as_json([row | shared for row in rows])
    if shared:
        fields(**shared)
        print()
    table(rows, names)
