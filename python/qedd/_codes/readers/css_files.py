"""CSS codes whose halves, Hx and Hz, are kept in two files.

A file's name or its titles may say which half it is. Otherwise the first file is Hx.
"""

import os
import re
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from .document import CHECKS, HALVES, Document, Role

_MATRIX = "(?:h|pcm|checks?|stabs?|stabili[sz]ers?)"
_NAME = re.compile(rf"(?<![a-z])(?:{_MATRIX}[-_ ]?([xz])|([xz])[-_ ]?{_MATRIX})(?![a-z])")
_X_OR_Z = re.compile(r"(?<![a-zA-Z])[gqsGQS]?([xzXZ])(?![a-zA-Z])|(?<=[a-z])([XZ])(?![a-zA-Z])")
_OTHER = str.maketrans("xzXZ", "zxZX")


def half_in_name(name: str) -> Role | None:
    """The half that a name such as steane_hx.txt or ZChecks.csv spells out."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()
    named = {first or second for first, second in _NAME.findall(spaced)}
    if len(named) != 1 or "hxhz" in spaced:
        return None
    return "x" if "x" in named else "z"


def half_of_path(path: Path) -> Role | None:
    """As `half_in_name`. A name such as QX80.mtx also counts, if QZ80.mtx is beside it."""
    if half := half_in_name(path.name):
        return half
    for match in _X_OR_Z.finditer(path.name):
        at = match.end() - 1
        partner = path.name[:at] + path.name[at].translate(_OTHER) + path.name[at + 1 :]
        if os.path.isfile(path.with_name(partner)):  # noqa: PTH113 (Path.is_file can raise)
            return "x" if path.name[at] in "xX" else "z"
    return None


def _half(document: Document) -> Role | None:
    stated = {row.role for row in document.rows if row.role in HALVES}
    if len(stated) > 1:
        raise InputError(f"{document.source} holds both Hx and Hz: read it alone")
    if stated and document.half not in (*stated, None):
        raise InputError(f"{document.source} is named as one of Hx and Hz, but holds the other")
    if not document.checks:
        raise InputError(f"{document.source} has no checks")
    return stated.pop() if stated else document.half


def join(first: Document, second: Document) -> Document:
    """One document from two. The first is Hx, unless their names or titles say otherwise."""
    halves = _half(first), _half(second)
    source = f"{first.source} and {second.source}"
    if halves[0] and halves[0] == halves[1]:
        raise InputError(f"{source} are both H{halves[0]}: give Hx and Hz")
    if halves[0] == "z" or halves[1] == "x":
        first, second = second, first
    joined = Document(source, hints=(first.hints | second.hints) & {"parts"})
    parts: dict[Role, Document] = {"x": first, "z": second}
    for half, part in parts.items():
        for row in part.rows:
            role = half if row.role in CHECKS else row.role
            joined.rows.append(replace(row, place=f"{row.place} of {part.source}", role=role))
        # A bare k or d may be that of the classical code in one file.
        for statement in part.statements:
            values = {p: v for p, v in statement.values.items() if statement.bracketed or p == "n"}
            place = f"{statement.place} of {part.source}"
            joined.statements.append(replace(statement, place=place, values=values))
    return joined
