"""The paper's 20 cells, and what the docs print of them."""

import re
from functools import cache
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import pytest

import qedd
import reference
from tolerance import approx

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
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


# The overheads without injection, in the order of CELLS, by the name of their row in a table.
PROTOCOLS = {
    "published": lambda: [KEPT * x for x in reference.OVERHEADS["published"]],
    "`bound`, its codes": lambda: overheads("bound", "batch", "paper"),
    "`bound`": lambda: overheads("bound", "batch"),
    "`pauli`": lambda: overheads("pauli", "batch"),
    "`twirled`": lambda: overheads("twirled", "batch"),
    "`twirled`, streamed": lambda: overheads("twirled", "streamed"),
    "adaptive hashing": hashed,
}


def assert_overheads(buffer, name, cells):
    """Each cell of a row is the overhead with injection, to as many digits as it prints."""
    first = 5 * reference.BUFFERS.index(buffer)
    for cell, value in zip(cells, PROTOCOLS[name]()[first : first + 5], strict=True):
        printed = cell.lstrip("≤ ")
        expected = f"{value / KEPT:.{len(printed.split('.')[1])}f}"
        assert printed == expected, "benches/paper_figures.py writes the tables of docs/paper.md"


@pytest.mark.parametrize("how", reference.CEILINGS)
def test_no_cell_rises(how):
    for found, ceiling in zip(overheads(*how), reference.CEILINGS[how], strict=True):
        assert found <= ceiling


def test_the_overheads_of_the_papers_page():
    table = rows(PAGE, r"\d+ \|")
    assert [(int(row[0]), row[1]) for row in table] == list(product(reference.BUFFERS, PROTOCOLS))
    for buffer, name, *cells in table:
        assert_overheads(int(buffer), name, cells)


def test_the_gains_of_the_papers_page():
    table = rows(PAGE, r"(?:`|adaptive).* \| \d\.\d+ \|")
    assert len(table) == 4
    for name, *cells in table:
        for cell, base in zip(cells, ("published", "`bound`, its codes"), strict=True):
            ratios = [a / b for a, b in zip(PROTOCOLS[base](), PROTOCOLS[name](), strict=True)]
            assert cell == f"{geometric_mean(ratios):.{len(cell) - 2}f}"


@pytest.mark.parametrize(("error", "buffer"), [(0.0125, 30), (0.0035, 30), (0.052, 30)])
def test_cells_of_adaptive_hashing_are_reached_again(error, buffer):
    """The published run and this one each have a standard error, of 1% and 1.5%."""
    found = qedd.adaptive(error, buffer, precision=0.015, seed=1).overhead.value
    assert found == approx(hashed()[reference.CELLS.index((error, buffer))], rel=0.06)
