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

# The library's advice names Python's arguments, and here it must name the flags. A message may also
# quote the user's own text, such as the path "source='lab'/evaluate_stim.stim", which must stay as
# it is. So each pattern holds the library's words around the name, and never the name alone.
_FLAGS = (
    (r"(you can apply one, give) align=True", r"\1 --align"),
    (r"(: did you mean) target='(p[hs]i_(?:plus|minus))'\?", r"\1 --bell-state \2?"),
    (r"(may be off: give) rejection=", r"\1 --rejection"),
    (r'With (schedule|source)="best" \(--\1 best\)', r"With --\1 best"),
    (r"compare_plans \((qedd compare --qubits)\)", r"\1"),
    (r"(For Alice's half alone,) use evaluate_circuit", r"\1 give the noise of its pairs"),
    (r"give a qedd\.Link \((--bell-error)\)", r"give \1"),
    (r", as Operations\.from_fidelities\((\w+)=([^)]*)\) gives", r", as --\1-fidelity \2 gives"),
    (
        r"(with detectors to |: give it to |with its own noise \(|observables and use )"
        r"evaluate_stim",
        r"\1--circuit with no noise options",
    ),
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
