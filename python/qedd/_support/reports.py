"""A result as people read it, the same in a terminal and in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

from . import tables
from .estimates import Estimate


class Report(NamedTuple):
    """A few named values, above a table of the columns `names`, above any notes."""

    heading: dict[str, Any]
    rows: list[dict[str, Any]]
    names: Sequence[str]
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        table, notes = tables.lines(self.rows, self.names), tables.notes(self.notes)
        return "\n".join([*tables.fields(**self.heading), "", *table, *notes])

    def html(self) -> str:
        def tagged(tag: str, text: str, *, words: bool) -> str:
            return (
                f'<{tag} style="text-align:{"left" if words else "right"}">{escape(text)}</{tag}>'
            )

        def table(lines: list[list[str]]) -> str:
            return "<table>" + "".join(f"<tr>{''.join(line)}</tr>" for line in lines) + "</table>"

        heading = [
            [tagged("th", name, words=True), tagged("td", tables.cell(name, value), words=True)]
            for name, value in self.heading.items()
        ]
        words = {name: tables.holds_words(self.rows, name) for name in self.names}
        body = [[tagged("th", name, words=words[name]) for name in self.names]]
        body += [
            [tagged("td", tables.cell(name, row[name]), words=words[name]) for name in self.names]
            for row in self.rows
        ]
        notes = "".join(f"<p>note: {escape(note)}.</p>" for note in self.notes)
        return f"<div>{table(heading)}{table(body)}{notes}</div>"


def of_estimates(heading: dict[str, Any], estimates: dict[str, Estimate]) -> Report:
    rows = [{"measured": name, **estimate._asdict()} for name, estimate in estimates.items()]
    return Report(heading, rows, ("measured", *Estimate._fields))


class Readable:
    """`print` and notebooks show the report. `repr` stays one line."""

    def _report(self) -> Report:
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self._report())

    def _repr_html_(self) -> str:
        return self._report().html()
