"""What a file holds, before any layout gives its rows a meaning."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from . import cells

# "x" and "z" are the halves of a CSS code. "unused" rows, such as destabilizers, define nothing.
Role = Literal["checks", "x", "z", "logical_x", "logical_z", "gauge", "unused"]
CHECKS = ("checks", "x", "z")
HALVES = ("x", "z")


@dataclass
class Row:
    place: str
    text: str
    role: Role = "checks"
    # Blank lines, comments and rules since the row before.
    gap: int = 0

    @cached_property
    def words(self) -> list[str]:
        return cells.words(self.text)

    @cached_property
    def symbols(self) -> list[int] | None:
        return cells.symbols(self.words)


@dataclass(frozen=True)
class Statement:
    """Parameters that a file states. A loose claim, made in passing, may be of another code."""

    place: str
    values: dict[str, int]
    incidental: bool = False
    # As [[n,k,d]]. A file may cite several such codes, and only one need be its own.
    bracketed: bool = False


@dataclass
class Document:
    source: str
    rows: list[Row] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    # Layouts that the file speaks of, which are not tried otherwise.
    hints: set[str] = field(default_factory=set)
    # The columns that make (X | Z), if they have names.
    columns: list[int] | None = None
    # "x" or "z", if the file is named as half of a CSS code.
    half: Role | None = None

    @property
    def checks(self) -> list[Row]:
        return [row for row in self.rows if row.role in CHECKS]

    @property
    def mentioned_lengths(self) -> set[int]:
        """Every n that the file gives, even in passing."""
        return {statement.values["n"] for statement in self.statements if "n" in statement.values}

    @property
    def stated_length(self) -> int | None:
        lengths = {c.values["n"] for c in self.statements if "n" in c.values and not c.incidental}
        return lengths.pop() if len(lengths) == 1 else None
