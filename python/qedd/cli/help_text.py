"""The layout of a command's help.

Typer lists flags under headings only through Rich, which is slow to import and draws boxes. This
reads the same metadata, and writes plain text.
"""

import inspect
import textwrap
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from .flags import HEADINGS, OUTPUT

_TITLES = ["Arguments", *(heading.title for heading in HEADINGS)]
# The column in which descriptions start. A longer flag has a line to itself.
_COLUMN = 24
# It stands for a space at which a line may not break.
_TIE = "\N{NO-BREAK SPACE}"


def position(parameter: Any) -> int:
    """The place of its heading. Typer's own --help has none, and is listed with the output."""
    if parameter.param_type_name == "argument":
        return 0
    return _TITLES.index(getattr(parameter, "rich_help_panel", None) or OUTPUT.title)


def shown_default(parameter: Any) -> str | None:
    """None for a switch, and for a flag that has no effect unless it is given."""
    if isinstance(parameter.show_default, str):
        return parameter.show_default
    if parameter.required or parameter.default is None or parameter.default is False:
        return None
    return str(parameter.default)


def described(parameter: Any, space: str = " ") -> str:
    """Its phrase, and then its default, whose words are joined by `space`."""
    default = shown_default(parameter)
    note = "[required]" if parameter.required else f"[default: {default}]" if default else ""
    # Typer 0.20 loses the help of a positional argument when it runs on Click 8.5.
    return f"{parameter.help or ''} {note.replace(' ', space)}".strip()


def argument_names(parameters: list[Any]) -> Iterator[str]:
    """The positional arguments, for the line of usage. An optional one is in brackets."""
    for parameter in parameters:
        if parameter.param_type_name == "argument":
            name = parameter.metavar + "..." * (parameter.nargs == -1)
            yield name if parameter.required else f"[{name}]"


def _wrapped(text: str, width: int, indent: int) -> list[str]:
    """A flag's name is never split at its hyphens."""
    lines = textwrap.wrap(
        text, max(width - indent, 20), break_long_words=False, break_on_hyphens=False
    )
    return [" " * indent + line.replace(_TIE, " ") for line in lines]


def _entry(parameter: Any, width: int) -> list[str]:
    flags = [] if parameter.param_type_name == "argument" else parameter.opts
    name = "  " + " ".join(filter(None, [*flags, parameter.metavar]))
    first, *rest = _wrapped(described(parameter, _TIE), width, _COLUMN) or [""]
    if len(name) + 2 > _COLUMN:
        return [name, first, *rest]
    return [name + first[len(name) :], *rest]


def lines(description: str, parameters: list[Any], epilog: str, width: int) -> Iterator[str]:
    """All that follows the line of usage. `parameters` are in the order of their headings."""
    for paragraph in inspect.cleandoc(description).split("\n\n"):
        yield from ["", *_wrapped(paragraph, width, 2)]
    for place, group in groupby((each for each in parameters if not each.hidden), position):
        yield from ["", f"{_TITLES[place]}:"]
        for parameter in group:
            yield from _entry(parameter, width)
    for paragraph in epilog.split("\n\n"):
        # A line of \b is Click's mark for a paragraph that must not be wrapped.
        if paragraph.startswith("\b\n"):
            yield from (f"  {line}" for line in paragraph.splitlines()[1:])
        else:
            yield from ["", *_wrapped(paragraph, width, 0)]
