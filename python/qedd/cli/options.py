"""Options that several commands share."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from .. import _core
from .._protocols.models import SEARCHABLE
from .._protocols.search_options import CATALOG, DEFAULT
from .._support import arguments, numerals
from ..errors import InputError
from . import code_arguments
from .lowest_error import LOWEST


def text(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help)


def _parser(read: Callable[[str], float]) -> Callable[[object], float]:
    def parse(value: object) -> float:
        try:
            return read(str(value))
        except InputError as error:
            raise BadParameter(str(error)) from None

    return parse


def count(flag: str, help: str) -> Any:
    return Option(flag, metavar="N", help=help, parser=_parser(numerals.count))


def number(flag: str, metavar: str, help: str, *, hidden: bool = False) -> Any:
    def read(value: str) -> float:
        return math.inf if value.lower() == "inf" else numerals.fraction(value)

    return Option(flag, metavar=metavar, help=help, parser=_parser(read), hidden=hidden)


def size(metavar: str, help: str) -> Any:
    return Argument(metavar=metavar, help=help, parser=_parser(numerals.count))


def _target(typed: str) -> float:
    return arguments.target(numerals.fraction(typed))


def _one_of(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} or {last}."


Json = Annotated[bool, Option("--json", help="Print JSON, with full precision.")]
Buffer = Annotated[int, count("--buffer", "Logical qubits at each node.")]
Target = Annotated[float, number("--target", "P", "The output error to get below.")]
TargetOrLowest = Annotated[
    float,
    Option(
        "--target",
        metavar="P|lowest",
        help="The output error to get below, or lowest for the best fidelity that can be reached.",
        parser=_parser(lambda typed: LOWEST if typed.lower() == "lowest" else _target(typed)),
    ),
]
Model = Annotated[str, text("--model", "NAME", _one_of(arguments.MODELS))]
SearchModel = Annotated[str, text("--model", "NAME", _one_of(SEARCHABLE))]
Metric = Annotated[str, text("--metric", "NAME", _one_of(_core.METRICS))]
Schedule = Annotated[str, text("--schedule", "NAME", _one_of(_core.SCHEDULES))]
ListSize = Annotated[int | None, count("--list-size", "Of adaptive hashing; tuned by default.")]
Precision = Annotated[
    float, number("--precision", "P", "Relative standard error of adaptive hashing.")
]
Seed = Annotated[int, count("--seed", "The same seed gives the same result.")]
Threads = Annotated[int | None, count("--threads", "All cores by default.")]
Sequence = Annotated[
    list[str],
    Argument(metavar="SEQUENCE", help="As in '[2,1,2]_X -> [[4,2,2]]'. @FILE reads a code."),
]
CodeFiles = Annotated[
    list[Path] | None, text("--code", "FILE", "Load a code file, or HX+HZ, to use its name.")
]
Layout = Annotated[
    str | None, text("--layout", "NAME", "That of the code files, such as css or xz.")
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
        str, text("--catalog", "NAME", _one_of([*_core.CATALOGS, "a list of codes"]))
    ] = CATALOG,
    code: Annotated[
        list[Path] | None, text("--code", "FILE", "Add a code file, or HX+HZ, in all orientations.")
    ] = None,
    layout: Layout = None,
    max_levels: Annotated[int, count("--max-levels", "The most levels.")] = DEFAULT.max_levels,
    metric: Metric = DEFAULT.metric,
    exhaustive: Annotated[
        bool, Option("--exhaustive", help="Prune only where it is proved safe.")
    ] = False,
    time_limit: Annotated[
        str | None, text("--time-limit", "TIME", "Stop a search after this long, as 30s or 2min.")
    ] = None,
    threads: Threads = None,
) -> dict[str, Any]:
    options = dict(locals())
    reads = code_arguments.several(options.pop("code"), options.pop("layout"))
    return options | {
        "catalog": [catalog, *(each for read in reads for each in read.orientations())]
    }
