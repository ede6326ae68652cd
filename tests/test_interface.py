"""The public interface, as recorded in data/interface.txt.

A released line must stay true for ever. After adding to the interface, record it with
`python tests/test_interface.py`, which only ever adds lines.
"""

import dataclasses
import inspect
import re
from pathlib import Path

import typer.main

import qedd
from qedd.cli import app

RECORD = Path(__file__).parent / "data" / "interface.txt"


def signature(name, call):
    """One line a parameter, so that adding a keyword changes no other line."""
    yield name
    for place, p in enumerate(inspect.signature(call).parameters.values()):
        if p.name != "self" and not p.name.startswith("_"):
            where = place if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.name.lower()
            default = "" if p.default is p.empty else f" = {p.default!r}"
            yield f"{name}({where}: {p.name}{default})"


def describe(name, thing):
    if inspect.ismodule(thing):
        for inner in thing.__all__:
            yield from describe(f"{name}.{inner}", getattr(thing, inner))
    elif inspect.isclass(thing):
        yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[:-1])
        if thing in (qedd.Channel, qedd.Link, qedd.Code, qedd.CodeSequence):
            yield from signature(name, thing)
        fields = (
            [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        )
        for inner in sorted({*fields, *vars(thing)}):
            if not inner.startswith("_"):
                member = getattr(thing, inner, None)
                method = inspect.isfunction(member) or inspect.ismethod(member)
                yield from signature(f"{name}.{inner}", member) if method else [f"{name}.{inner}"]
    else:
        yield from signature(name, thing) if callable(thing) else [name]


def interface():
    yield from describe("qedd", qedd)
    frames = {
        "evaluate": qedd.evaluate("", 0.0),
        "evaluate_many": qedd.evaluate_many("", [0.0]),
        "frontier": qedd.frontier(0.0),
        "catalog": qedd.catalog(),
        "compare": qedd.compare(0.001, 8),
        "pipeline": qedd.pipeline("", 0.0, 1, 1).stages,
        "platform_examples": qedd.platform_examples(10),
        "sweep": qedd.sweep(0.0, 1, operations=qedd.Operations(), schedule="batch"),
    }
    for name, frame in frames.items():
        yield from (f"{name}[{column}]: {dtype}" for column, dtype in frame.schema.items())
    for name, command in typer.main.get_command(app).commands.items():
        for p in command.params:
            flag = p.opts[0] if p.opts[0].startswith("-") else f"<{p.name}>"
            yield f"qedd {name} {flag}" + (" required" if p.required else f" = {p.default!r}")


def as_if_required(line):
    """A call that had to give an argument still works once that argument has a default."""
    return re.sub(r" = None$", " required", re.sub(r" = None\)$", ")", line))


def test_the_interface_is_as_recorded():
    now, recorded = set(interface()), set(RECORD.read_text().splitlines())
    assert now - recorded == set()
    assert recorded - now - set(map(as_if_required, now)) == set()


if __name__ == "__main__":
    recorded = set(RECORD.read_text().splitlines())
    with RECORD.open("a") as record:
        record.writelines(f"{line}\n" for line in interface() if line not in recorded)
