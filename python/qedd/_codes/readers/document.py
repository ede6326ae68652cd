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
    """One row of a matrix or one operator, as text. `place` is for messages, as in "line 3"."""

    place: str
    text: str
    role: Role = "checks"
    # The number of blank lines, comments and titles since the row before. A gap can part Hx and Hz.
    gap: int = 0

    @cached_property
    def words(self) -> list[str]:
        return cells.words(self.text)

    @cached_property
    def symbols(self) -> list[int] | None:
        return cells.symbols(self.words)


@dataclass(frozen=True)
class Statement:
    """Parameters that a file states for its code.

    A code that contradicts them is refused. But an `incidental` statement, as in the comment "made
    from [[5,1,3]]", may be about another code, so it only draws a warning.
    """

    place: str
    # Some of n, k and d, by name.
    values: dict[str, int]
    incidental: bool = False
    # Whether it is written as [[n,k,d]]. A file may cite several codes so, and one must be its own.
    bracketed: bool = False


@dataclass
class Document:
    """The rows of a file and what it says about them. `source` names the file in messages."""

    source: str
    rows: list[Row] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    # What the titles say of the layout: "xz", "zx", "interleaved" or "parts" for the order of bits,
    # "gf4" or "other field" for the field, and "linear" or "additive" for a code over GF(4).
    hints: set[str] = field(default_factory=set)
    # If the columns have names such as x1 and z1, their indices in the order (X | Z).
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
        """The n that the file gives for its own code, if it gives exactly one."""
        lengths = {c.values["n"] for c in self.statements if "n" in c.values and not c.incidental}
        return lengths.pop() if len(lengths) == 1 else None
