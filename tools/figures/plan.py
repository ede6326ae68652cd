"""The patches of a plan at one node, level by level. Their areas are in proportion to qubits."""

from itertools import pairwise

from canvas import BLUE, GREY, PALE_BLUE, PALE_GREY, VERMILION, Canvas, scientific
from matplotlib.figure import Figure

import qedd

SEQUENCE, DISTANCES = "[[10,3,3]] -> [[6,4,2]]:b", (15, 21)
BELL_ERROR, QUBITS, BELL_RATE = 0.01, 20_000, "100 kHz"
# The centres of the three stages, the top of their patches, and the side of one qubit's area.
CENTRES, TOP, SCALE = (30, 51, 83), 19, 0.275


def patch_qubits(distance: int) -> int:
    return 2 * distance**2 - 1


def planned() -> "qedd.Plan":
    link, node = qedd.Link(BELL_ERROR), qedd.Node(QUBITS)
    return qedd.evaluate_plan(SEQUENCE, DISTANCES, link, node, BELL_RATE)


def least_budget(levels: list[dict]) -> list[tuple[int, int]]:
    """The number and the size of the patches that wait at each level, and of one last patch."""
    waiting = [
        ((level["n"] - 1) * before["outputs"], patch_qubits(level["distance"]))
        for before, level in pairwise(levels)
    ]
    return [*waiting, (1, patch_qubits(levels[-1]["distance"]))]


def draw() -> Figure:
    plan = planned()
    levels = plan.levels.to_dicts()
    _, first, second = levels
    sides = [SCALE * patch_qubits(level["distance"]) ** 0.5 for level in levels]
    page = Canvas(139)
    page.text(
        50,
        1.5,
        "One node's surface-code patches, to scale.\nA level's code acts on each column.",
        va="top",
    )
    for x, name in zip(CENTRES, ("Injection", "Level 1", "Level 2"), strict=True):
        page.heading(x, 15, name)

    def grid(index: int) -> list[float]:
        """Draws a level with its outputs last, and returns the height of each row."""
        level, width, pitch = levels[index], levels[index - 1]["outputs"], sides[index] + 1
        rows = [TOP + pitch * (row + 0.5) for row in range(level["n"])]
        for row, y in enumerate(rows):
            fill = BLUE if row >= level["n"] - level["k"] else PALE_BLUE
            for column in range(width):
                page.square(CENTRES[index] + pitch * (column - (width - 1) / 2), y, pitch - 1, fill)
        return rows

    rows, wide_rows = grid(1), grid(2)
    for y in rows:
        page.square(CENTRES[0], y, sides[0], BLUE)
        page.arrow((CENTRES[0] + 3, y), (CENTRES[1] - sides[1] / 2 - 2, y), color=GREY)
    words = "is put into a\nsmall patch,\nwhich then\ngrows."
    page.text(2, rows[4], f"Each Bell pair\n(error {BELL_ERROR:.0%})\n{words}", "left")

    # The outputs of one run of level 1 become one row of level 2.
    kept, half = rows[-first["k"] :], sides[1] / 2 + 0.7
    page.box(
        (CENTRES[1] - half, kept[0] - half), (CENTRES[1] + half, kept[-1] + half), edge=VERMILION
    )
    reach, y = first["outputs"] * (sides[2] + 1) / 2 + 0.3, wide_rows[-1]
    tall = sides[2] / 2 + 0.7
    page.box((CENTRES[2] - reach, y - tall), (CENTRES[2] + reach, y + tall), edge=VERMILION)
    ends = (CENTRES[1] + half, kept[1]), (CENTRES[2] - reach, y)
    page.arrow(*ends, color=VERMILION, linewidth=1.6)
    words = f"The {first['k']} pairs of one run\ngrow into one row."
    page.text(98, y + 11, words, "right", color=VERMILION)

    table = {
        "code": ["", first["code"], second["code"]],
        "distance": [str(level["distance"]) for level in levels],
        "qubits each": [str(patch_qubits(level["distance"])) for level in levels],
        "error after": [scientific(level["error_per_pair"]) for level in levels],
    }
    for line, (name, cells) in enumerate(table.items()):
        y = 93 + 5.6 * line
        if line % 2 == 0:
            page.box((1, y - 2.8), (99, y + 2.8), fill=PALE_GREY)
        page.text(2, y, name, "left")
        for x, cell in zip(CENTRES, cells, strict=True):
            page.text(x, y, cell)

    for x, fill, words in ((4, PALE_BLUE, "measured for a check"), (54, BLUE, "kept")):
        page.square(x, 118, 3.5, fill)
        page.text(x + 3.5, 118, words, "left")
    terms = " + ".join(
        f"{n} \u00d7 {size}" if n > 1 else str(size) for n, size in least_budget(levels)
    )
    words = "The node needs room for all rows but one at each\nlevel, and for one more patch:\n"
    page.text(2, 123, f"{words}{terms} = {plan.qubits:,} qubits.", "left", va="top")
    return page.figure
