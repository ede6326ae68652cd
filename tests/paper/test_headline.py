"""The paper's 20 cells, and what the README and the docs print of them."""

import re
from functools import cache
from pathlib import Path
from statistics import geometric_mean

import pytest

import qedd
import reference
from tolerance import approx

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text()
# Injection keeps 92% of its attempts at each node.
KEPT = 0.92**2


@cache
def overheads(model, schedule="batch", catalog="known"):
    return [
        qedd.search(*cell, model=model, catalog=catalog, schedule=schedule).overhead
        for cell in reference.CELLS
    ]


def rows(text, start):
    return [line.strip("| ").split(" | ") for line in re.findall(rf"^\| {start}.*", text, re.M)]


def hashed():
    """The first table of docs/adaptive.md, in the order of CELLS."""
    table = rows((ROOT / "docs" / "adaptive.md").read_text(), r"[\d.]+% \| [\d.]+ \(")[:5]
    return [float(row[1 + column].split()[0]) for column in range(4) for row in table]


@pytest.mark.parametrize("how", reference.CEILINGS)
def test_no_cell_rises(how):
    for found, ceiling in zip(overheads(*how), reference.CEILINGS[how], strict=True):
        assert found <= ceiling


def test_the_readmes_table():
    expected = {
        "published": lambda: [KEPT * x for x in reference.OVERHEADS["published"]],
        "`bound`": lambda: overheads("bound", "batch", "paper"),
        "`pauli`": lambda: overheads("pauli", "batch"),
        "`twirled`": lambda: overheads("twirled", "batch"),
        "`twirled`, streamed": lambda: overheads("twirled", "streamed"),
        "adaptive hashing": hashed,
    }
    table = rows(README, r"\d+ \|")
    assert len(table) == 2 * len(expected)
    for buffer, name, *cells in table:
        first = 5 * reference.BUFFERS.index(int(buffer))
        for cell, value in zip(cells, expected[name]()[first:], strict=False):
            printed = cell.lstrip("≤ ")
            assert printed == f"{value / KEPT:.{len(printed.split('.')[1])}f}"

    gains = {row[0]: row[1:3] for row in rows(README, "(?:`|adaptive).* \\| \\d\\.\\d+ \\|")}
    assert len(gains) == 4
    for name, printed in gains.items():
        for cell, base in zip(printed, ("published", "`bound`"), strict=True):
            ratios = [a / b for a, b in zip(expected[base](), expected[name](), strict=True)]
            assert cell == f"{geometric_mean(ratios):.{len(cell) - 2}f}"


@pytest.mark.parametrize(("error", "buffer"), [(0.0125, 30), (0.0035, 30), (0.052, 30)])
def test_cells_of_adaptive_hashing_are_reached_again(error, buffer):
    """The published run and this one each have a standard error, of 1% and 1.5%."""
    found = qedd.adaptive(error, buffer, precision=0.015, seed=1).overhead.value
    assert found == approx(hashed()[reference.CELLS.index((error, buffer))], rel=0.06)


def test_the_table_of_the_papers_page():
    table = rows((ROOT / "docs" / "paper.md").read_text(), "codes")
    columns = [("bound", "batch", "paper"), *((m, "batch") for m in ("bound", "pauli", "twirled"))]
    for place, how in enumerate(columns, 4):
        assert [row[place] for row in table] == [f"{x / KEPT:.2f}" for x in overheads(*how)]
