"""Splits a text file into lines, each with its comment set apart and a view of the next line."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..._support.parsing import ParseError
from . import cells

MAX_LINE = 1 << 16
# A spreadsheet turns a cell such as -XZZX into #NAME?, which must not pass for a comment.
_COMMENT = re.compile(r"#(?!(?:name\?|div/0!|n/a|ref!|value!|num!|null!))|//|%|```", re.I)


class Line(NamedTuple):
    place: str
    body: str
    comment: str
    # The body of the next line that is not blank, or "". A header is known by the row below it.
    following: str


def split_lines(texts: list[str]) -> Iterator[Line]:
    parts = [(*_COMMENT.split(text, maxsplit=1), "")[:2] for text in texts]
    # This is built from the last line backwards, so that `pop` gives the lines in order.
    following = [""]
    for body, _ in parts[:0:-1]:
        following.append(following[-1] if is_blank(body) else body)
    for number, (body, comment) in enumerate(parts, 1):
        place = f"line {number}"
        if len(body) + len(comment) > MAX_LINE:
            raise ParseError(f"this line is over the limit of {MAX_LINE} characters", place)
        yield Line(place, body, comment.strip("#%/ \t"), following.pop())


def is_blank(text: str) -> bool:
    """Whether a text holds nothing but punctuation, such as a bracket or a rule of dashes."""
    return not text or not "".join(cells.words(cells.without_syntax(text))).strip("-=+:")
