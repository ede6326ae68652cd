"""Results as lines of plain text."""

import textwrap
from collections.abc import Iterable
from typing import Any

_SCIENTIFIC = ("px", "py", "pz", "block_error", "error_per_pair", "p_fail", "target")


def cell(name: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if name in _SCIENTIFIC:
        return f"{value:.2e}" if value else "0"
    return f"{value:.3g}" if name == "bias" else f"{value:.4g}" if value < 1e4 else f"{value:.6g}"


def holds_words(rows: list[dict[str, Any]], name: str) -> bool:
    """Such a column is set to the left, and one of numbers to the right."""
    return any(isinstance(row[name], str | bool) for row in rows)


def lines(rows: list[dict[str, Any]], names: Iterable[str] | None = None) -> list[str]:
    """A table with every cell whole, whatever the width of the terminal."""
    columns = []
    for name in names or rows[0]:
        cells = [name, *(cell(name, row[name]) for row in rows)]
        words = holds_words(rows, name)
        width = max(map(len, cells))
        columns.append([text.ljust(width) if words else text.rjust(width) for text in cells])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def notes(texts: Iterable[str]) -> list[str]:
    """Each note after a blank line, as a paragraph of 100 columns."""
    wrapper = textwrap.TextWrapper(100, "note: ", " " * 6, break_on_hyphens=False)
    return [line for text in texts for line in ("", *wrapper.wrap(f"{text}."))]


def fields(**values: Any) -> list[str]:
    return [f"{name:<10}{cell(name, value)}" for name, value in values.items()]
