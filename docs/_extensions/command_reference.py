"""Appends the help of every command to its page, as Markdown."""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import typer.main
from sphinx.application import Sphinx

from qedd.cli import app as commands
from qedd.cli.help_text import described

_PAGE = "reference/commands"


def _prose(text: str) -> str:
    """Help is plain text. Its flags become code, and nothing else in it becomes markup."""
    parts = re.split(r"((?<![\w-])--[a-z][a-z-]*)", " ".join(text.split()))
    parts[::2] = [re.sub(r"[\\`*_\[\]<>$|]", r"\\\g<0>", part) for part in parts[::2]]
    parts[1::2] = [f"`{flag}`" for flag in parts[1::2]]
    return "".join(parts)


def _paragraphs(text: str | None) -> Iterator[str]:
    """A paragraph that starts with a backspace is one that the terminal does not wrap."""
    for paragraph in filter(None, inspect.cleandoc(text or "").split("\n\n")):
        if paragraph.startswith("\b"):
            yield f"```bash\n{inspect.cleandoc(paragraph[1:])}\n```"
        else:
            yield _prose(paragraph)


def _section(name: str, command: Any) -> Iterator[str]:
    context = command.context_class(command, info_name=f"qedd {name}")
    yield f"## qedd {name}"
    yield from _paragraphs(command.help)
    yield f"```text\nqedd {name} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield from _paragraphs(command.epilog)
    groups = defaultdict(list)
    for parameter in command.params:
        if record := parameter.get_help_record(context):
            title = parameter.rich_help_panel or f"{parameter.param_type_name}s".capitalize()
            label = parameter.metavar if parameter.param_type_name == "argument" else record[0]
            groups[title].append(f"`{label}`\n: {_prose(described(parameter))}")
    for title, entries in groups.items():
        yield f"```{{rubric}} {title}\n```"
        yield from entries


def _append(app: Sphinx, page: str, source: list[str]) -> None:
    if page == _PAGE:
        found = typer.main.get_command(commands).commands
        summaries = [
            f"| [`{name}`](#qedd-{name}) | {next(_paragraphs(command.help))} |"
            for name, command in found.items()
        ]
        table = "\n".join(["| command | does |", "| --- | --- |", *summaries])
        sections = [part for name, command in found.items() for part in _section(name, command)]
        source[0] = "\n\n".join([source[0], table, *sections])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _append)
