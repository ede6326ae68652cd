"""Reads nested keys and lists: JSON, or the named arrays of a NumPy archive.

Each key is interpreted as a title would be, so "hx" gives rows their role and "n" states a length.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..._support import arguments
from ..._support.parsing import ParseError, normalized
from . import cells, titles
from .document import CHECKS, Document, Role, Row, Statement

_MAX_DEPTH = 8


def read_json(document: Document, lines: list[str]) -> bool:
    """Reads the lines into `document` if they are JSON, and returns whether they are.

    Single quotes, a trailing comma and comment lines are allowed, as in a Python literal.
    """
    comments = [bool(re.match(r"\s*(?:#|//|```)", line)) for line in lines]
    text = "\n".join("" if skip else line for line, skip in zip(lines, comments, strict=True))
    text = re.sub(r",(?=\s*[\]}])", "", text)
    # A comment among the rows of a list may be a title, so such a list is left to the text reader.
    if not text.lstrip().startswith("{" if any(comments) else ("{", "[")):
        return False
    try:
        value = json.loads(text if '"' in text else text.replace("'", '"'), object_pairs_hook=_keys)
    except ParseError:
        raise
    except (ValueError, RecursionError) as error:
        if re.match(r'\s*\{\s*"[^"]*"\s*:', text):
            place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise ParseError(
                f"this is not valid JSON ({getattr(error, 'msg', error)})", place
            ) from None
        return False
    if isinstance(value, list) and all(isinstance(item, int) for item in value):
        return False  # In [1100], the digits are bits.
    for i, line in enumerate(lines):
        if comments[i]:
            titles.record_statements(document, f"line {i + 1}", line, comment=True)
    read(document, value)
    return True


def _keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ParseError("a key is given twice, so one value would be lost")
    return found


def read(document: Document, value: Any) -> None:
    unknown, owners = [], dict[Role, str]()
    for parent, key, item in _entries(value, "", "", 0):
        name = f"{parent}.{key}".strip(".")
        place = f"key {arguments.shown(name)}" if name else ""
        role = titles.role(key) if key else "checks"
        if role in ("x", "z") and titles.role(parent) == "unused":
            role = "logical_x" if role == "x" else "logical_z"
        elif role is None and key.isdigit():
            role = titles.role(parent)
        if key.lower() in titles.PARAMETER_NAMES and re.fullmatch(r"\d{1,9}(\.0)?", str(item)):
            parameter = titles.PARAMETER_NAMES[key.lower()]
            document.statements.append(Statement(place, {parameter: int(float(item))}))
        elif role and isinstance(item, list | str):
            if owners.setdefault(role, parent) != parent:
                raise ParseError("this is a second code: keep one in a file", place)
            titles.record_statements(document, place, key, comment=True)
            document.rows += _rows(name, item, role)
        elif _holds_rows(item):
            unknown.append((name, item))
        elif isinstance(item, str):
            is_remark = key.lower() not in ("name", "title", "label", "code", "parameters")
            titles.record_statements(document, place, normalized(item), comment=is_remark)
    # Arrays saved without names are arr_0 and arr_1.
    unnamed = len(unknown) == 1 or all(re.fullmatch(r"arr_\d+", name) for name, _ in unknown)
    has_checks = any(row.role in CHECKS for row in document.rows)
    if not (has_checks or unnamed):
        names = arguments.shown([name for name, _ in unknown])
        raise ParseError(f"which of {names} are the checks? Name them stabilizers, or hx and hz")
    for name, item in unknown:
        if has_checks:
            document.rows.append(Row(f"key {arguments.shown(name)}", "", "unused"))
        else:
            document.rows += _rows(name, item, "checks")


def _entries(value: Any, parent: str, key: str, depth: int) -> Iterator[tuple[str, str, Any]]:
    """Each value that is not a dictionary, after the path of its parent and its own key."""
    if depth > _MAX_DEPTH:
        raise ParseError(f"its keys are nested more than {_MAX_DEPTH} deep")
    path = f"{parent}.{key}".strip(".")
    if isinstance(value, dict):
        for inner, item in value.items():
            yield from _entries(item, path, normalized(inner).strip(), depth + 1)
    elif isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
        yield from _entries(value[0], parent, key, depth + 1)
    else:
        yield parent, key, value


def _holds_rows(item: Any) -> bool:
    first = item[0] if isinstance(item, list) and item else item
    if isinstance(first, str):
        words = cells.words(first)
        are_paulis = all(cells.PAULI.fullmatch(word) or cells.is_sparse(word) for word in words)
        return len(first) > 1 and (are_paulis or (first is not item and cells.is_data(words)))
    return isinstance(first, list) and bool(first)


def _is_cell(item: Any) -> bool:
    return not isinstance(item, list | str) or (isinstance(item, str) and len(item) < 2)


def _rows(name: str, item: Any, role: Role) -> list[Row]:
    if isinstance(item, str):
        item = item.splitlines()
    elif item and all(map(_is_cell, item)):
        item = [item]
    blocks = [item]
    if item and all(isinstance(m, list) and m and isinstance(m[0], list) for m in item):
        # Either two matrices, or a pair (X bits, Z bits) for each check.
        pairs = len(item) != 2 and all(len(m) == 2 and isinstance(m[1], list) for m in item)
        blocks = [[[*x, "|", *z] for x, z in item]] if pairs else item
    rows: list[Row] = []
    for block in blocks:
        for i, row in enumerate(block):
            place = f"row {len(rows) + 1}" + (f" of {arguments.shown(name)}" if name else "")
            rows.append(Row(place, _text(row, place), role, gap=int(i == 0)))
    return rows


def _text(row: Any, place: str) -> str:
    if isinstance(row, list) and any(isinstance(cell, complex) for cell in row):
        row = [*(cell.real for cell in row), "|", *(cell.imag for cell in row)]
    parts = row if isinstance(row, list) else [row]
    if not parts or not all(isinstance(cell, str | int | float) and cell != "" for cell in parts):
        raise ParseError(f"{arguments.shown(row)} is not a Pauli string or a row of numbers", place)
    if any(isinstance(cell, float) and cell % 1 for cell in parts):
        raise ParseError(f"{arguments.shown(row)} has a number that is not whole", place)
    texts = [cell if isinstance(cell, str) else cells.number(cell) for cell in parts]
    return cells.without_syntax(normalized(" ".join(texts)))
