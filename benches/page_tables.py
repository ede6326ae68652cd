"""Writes a measured table into a page of the manual, so that no figure is copied by hand.

A page marks the place of the table `NAME` with two comments, each on a line of its own:

    <!-- table: NAME -->
    <!-- end -->
"""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
_NUMBER = re.compile(r"[-+≤≥<>(*\s]*\d[^a-df-zA-Z]*")


def three_digits(value: float) -> str:
    """`value` to three significant digits, as in 14,800 or 0.0672."""
    return f"{float(f'{value:.3g}'):,.10g}"


def rounded(value: float) -> str:
    """Two significant digits, with no exponent."""
    return f"{float(f'{value:.2g}'):,g}" if value >= 10 else f"{value:#.2g}".rstrip(".")


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, in which each column of numbers is aligned to the right."""
    body = [[str(cell) for cell in row] for row in rows]
    rules = [
        "---:" if all(not cell or _NUMBER.fullmatch(cell) for cell in cells) else "---"
        for _, *cells in zip(header, *body, strict=True)
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, rules, *body))


def write_text(page: str | Path, name: str, text: str) -> None:
    """Prints `text`, and puts it between the markers of `name` in `page`, a file of docs/."""
    # Printing comes first, so that a long measurement is not lost to a missing marker.
    print(f"{text}\n", flush=True)
    path, start = DOCS / page, f"<!-- table: {name} -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(start)
    old, end, after = rest.partition("<!-- end -->")
    if not end or "<!-- table:" in old:
        raise ValueError(f"{path} needs the line {start}, and <!-- end --> after it")
    path.write_text(f"{before}{start}\n\n{text}\n\n{end}{after}", encoding="utf-8")


def write_table(
    page: str | Path, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Replaces the table `name` of `page`, such as "plans.md", and prints it."""
    write_text(page, name, markdown(header, rows))


def printed_by(command: str) -> list[str]:
    """The lines that a command such as "qedd plan ..." prints."""
    arguments = [sys.executable, "-m", *shlex.split(command)]
    return subprocess.check_output(arguments, encoding="utf-8").splitlines()


def write_output(page: str | Path, name: str, command: str, *, before: str) -> None:
    """Writes `command` as an example, with its output up to the first line that starts `before`."""
    shown = "\n".join(printed_by(command)).partition(f"\n{before}")[0]
    write_text(page, name, f"```console\n$ {command}\n{shown}\n...\n```")
