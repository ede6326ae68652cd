"""Keeps track of which operators a text file is listing: checks, Hx, Hz or logical operators.

A section begins at a title, such as "Z checks", or at a label, such as "hx =". It lasts until the
next one begins. If its label opened a square bracket, it ends when that bracket closes.
"""

import re
from dataclasses import dataclass

from . import cells, titles
from .document import HALVES, Role
from .lines import is_blank


@dataclass
class Section:
    # The role of the rows that come next.
    role: Role = "checks"
    # The number of square brackets that are open, and whether the section ends with them.
    depth: int = 0
    ends_with_bracket: bool = False
    # Whether any title or label so far has named Hx or Hz, and not just mentioned X or Z checks.
    has_named_half: bool = False

    def role_of_label(self, name: str, value: str) -> Role | None:
        """The role of the rows in a line "name = value", or None if it does not give rows."""
        role = titles.role(name)
        if role is None and (name.isdigit() or re.match(r"\s*[\w.]*[\[(]", value)):
            # A numbered row, or a matrix under a name of the user's, belongs to this section.
            holds_rows = is_blank(value) or cells.is_data(cells.words(cells.without_syntax(value)))
            return self.role if holds_rows and not titles.PARAMETERS.search(value) else None
        if role in HALVES and self.role == "unused":
            # Under the title "logical operators", the label X means logical X.
            return "logical_x" if role == "x" else "logical_z"
        return self.role if role == "checks" and self.role in HALVES else role

    def begin_at_label(self, role: Role, value: str) -> None:
        """Begins a section, unless the label is only for the row on its own line."""
        opens_a_bracket = cells.depth(value) > 0
        if is_blank(value) or opens_a_bracket or role in HALVES:
            self.role, self.ends_with_bracket = role, opens_a_bracket
            self.has_named_half |= role in HALVES

    def begin_at_title(self, title: str, last_role: Role | None, *, comment: bool) -> bool:
        """Begins a section if the title says what the next rows are, and returns whether it does.

        `last_role` is that of the latest row, if there is one.
        """
        role = titles.role(titles.PARAMETERS.sub("", title))
        if role in HALVES and re.search(r"\b[xz]\d", title, re.I):
            return False  # This is an operator, such as Z1.
        role, definite = (role, len(title) > 1 or not comment) if role else titles.half(title)
        # A title such as "parity checks" straight after "Hx" is a subtitle.
        is_subtitle = role == "checks" and self.role in HALVES and last_role != self.role
        if role and not is_subtitle:
            self.role, self.ends_with_bracket = role, False
            self.has_named_half |= definite and role in HALVES
        return bool(role)

    def follow_brackets(self, text: str) -> None:
        self.depth = max(0, self.depth + cells.depth(text))
        if self.ends_with_bracket and not self.depth:
            self.role, self.ends_with_bracket = "checks", False
