"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from .. import _core
from .._protocols.models import SEARCHABLE
from .._protocols.search_options import CATALOG, DEFAULT
from .._support import arguments, numerals
from . import code_arguments
from .flags import (
    CODES,
    EFFORT,
    GOAL,
    OUTPUT,
    PROTOCOL,
)

# No target is a negative number, so this one can stand for the word "lowest".
LOWEST = -1.0
MODEL_HELP = "How pairs pass from one level to the next"
# What the help says after each name that a flag can take.
_MEANINGS = {
    "pauli": "a failed check discards only its own code's pairs",
    "twirled": "random gates mix the pairs between levels",
    "joint": "the paper's protocol, exactly",
    "bound": "the paper's upper bounds",
    "per_pair": "the chance of any error in a block, divided by its pairs",
    "marginal": "the worst pair's own error",
    "batch": "all together",
    "streamed": "each as soon as its pairs have arrived, which needs fewer qubits",
    "known": "all that qedd ships",
    "paper": "the paper's, for the bound model",
    "rate": "the most output pairs a second",
    "overhead": "the fewest input pairs for each output",
}


def _target(typed: str) -> float:
    return arguments.target(numerals.fraction(typed))


def choices(names: Iterable[str], *others: str) -> str:
    """The names as a phrase, each with its meaning if it has one."""
    explained = [f"{name} ({_MEANINGS[name]})" if name in _MEANINGS else name for name in names]
    *first, last = *explained, *others
    return f"{', '.join(first)} or {last}"


Json = Annotated[bool, OUTPUT.switch("--json", "Print the result as JSON, with full precision.")]
Buffer = Annotated[
    int,
    GOAL.count(
        "--buffer",
        "Qubits that each node has for distillation, which is the most pairs that it can "
        "hold at once.",
    ),
]
Target = Annotated[float, GOAL.number("--target", "P", "Error of an output pair to get below.")]
TargetOrLowest = Annotated[
    float,
    GOAL.number(
        "--target",
        "P|lowest",
        "Error of an output pair to get below, or lowest for the least that can be reached.",
        read=lambda typed: LOWEST if typed.lower() == "lowest" else _target(typed),
    ),
]
Model = Annotated[
    str, PROTOCOL.text("--model", "NAME", f"{MODEL_HELP}: {choices(arguments.MODELS)}.")
]
SearchModel = Annotated[
    str, PROTOCOL.text("--model", "NAME", f"{MODEL_HELP}: {choices(SEARCHABLE)}.")
]
Metric = Annotated[
    str,
    GOAL.text("--metric", "NAME", f"Which error must meet the target: {choices(_core.METRICS)}."),
]
Schedule = Annotated[
    str,
    PROTOCOL.text(
        "--schedule", "NAME", f"When a level measures its checks: {choices(_core.SCHEDULES)}."
    ),
]
ListSize = Annotated[
    int | None,
    EFFORT.count(
        "--list-size",
        "Number of likely errors that adaptive hashing keeps track of. More spend fewer "
        "pairs, but take longer.",
        default="tuned",
    ),
]
Precision = Annotated[
    float,
    EFFORT.number(
        "--precision",
        "P",
        "Relative standard error to which the overhead of adaptive hashing is measured.",
        default="1%",
    ),
]
Seed = Annotated[
    int, EFFORT.count("--seed", "Seed of the random numbers. The same seed gives the same result.")
]
Threads = Annotated[
    int | None, EFFORT.count("--threads", "Number of processor cores to use.", default="all")
]
Sequence = Annotated[
    list[str],
    Argument(
        metavar="SEQUENCE",
        help='Codes in the order in which they act, such as "[2,1,2]_X -> [[4,2,2]]". '
        "@FILE stands for the code in a file.",
    ),
]
CodeFiles = Annotated[
    list[Path] | None,
    CODES.text(
        "--code",
        "FILE",
        "Read your own code from a file, or from two as HX+HZ, so that a sequence can use "
        "its name. Repeat it for more.",
    ),
]
Layout = Annotated[
    str | None,
    CODES.text(
        "--layout",
        "NAME",
        "How a code file writes its checks, such as paulis (XZZXI), xz (X bits, then Z "
        "bits) or css (the rows of Hx and Hz).",
        default="detected",
    ),
]


def expand(**groups: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Replaces each named parameter by the options of a function, which then computes it."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        members = {name: inspect.signature(group).parameters for name, group in groups.items()}
        # A command may also ask for an option of one of its groups.
        own = inspect.signature(command).parameters
        parameters = {
            member.name: member.replace(kind=member.KEYWORD_ONLY)
            for name in own
            for member in members.get(name, {name: own[name]}).values()
        }

        @functools.wraps(command)
        def expanded(**given: Any) -> Any:
            for name, group in groups.items():
                given[name] = group(**{member: given[member] for member in members[name]})
            return command(**{name: given[name] for name in own})

        expanded.__signature__ = inspect.Signature([*parameters.values()])  # type: ignore[attr-defined]
        expanded.__annotations__ = {name: p.annotation for name, p in parameters.items()}
        return expanded

    return decorate


def space(
    catalog: Annotated[
        str,
        CODES.text(
            "--catalog",
            "NAME|CODES",
            f"Codes that the search may use: {choices(_core.CATALOGS, 'a list of names')}.",
        ),
    ] = CATALOG,
    code: Annotated[
        list[Path] | None,
        CODES.text(
            "--code",
            "FILE",
            "Also try your own code, from a file or from two as HX+HZ, with X, Y and Z "
            "exchanged in every way. Repeat it for more.",
        ),
    ] = None,
    layout: Layout = None,
    max_levels: Annotated[
        int, CODES.count("--max-levels", "Largest number of codes to apply one after another.")
    ] = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: Annotated[
        bool,
        EFFORT.switch(
            "--exhaustive",
            "Take no shortcut that could miss the best answer. This can be much slower.",
        ),
    ] = False,
    time_limit: Annotated[
        str | None,
        EFFORT.text(
            "--time-limit",
            "TIME",
            "Stop a search after this long, such as 30s or 2min, with the best that it has found.",
            default="no limit",
        ),
    ] = None,
    threads: Threads = None,
) -> dict[str, Any]:
    options = dict(locals())
    reads = code_arguments.several(options.pop("code"), options.pop("layout"))
    return options | {
        "catalog": [catalog, *(each for read in reads for each in read.orientations())]
    }
