"""Two levels of a sequence, with the rows and the columns of the second."""

from canvas import BLUE, GREY, PALE_GREY, SKY, VERMILION, WHITE, Canvas, scientific
from matplotlib.figure import Figure

import qedd

SEQUENCE, ERROR = "[[4,2,2]] -> [[4,2,2]]", 0.0125
RADIUS, PITCH, TOP, ROW_PITCH = 2.1, 6.2, 27, 10.5


def draw() -> Figure:
    levels = qedd.evaluate(SEQUENCE, ERROR).to_dicts()
    _, first, second = levels
    page = Canvas(113)
    rows = [TOP + ROW_PITCH * row for row in range(second["n"])]
    columns = [62 + 19 * column for column in range(first["outputs"])]
    bottom = rows[-1] + 5.5

    page.heading(2, 4.5, "Level 1", "left")
    run = f"Each run of {first['code']}\nturns {first['n']} pairs into {first['k']},"
    page.text(2, 7.5, f"{run}\nwhich make one row.", "left", va="top")
    page.heading(52, 4.5, "Level 2", "left")
    page.text(52, 7.5, f"{second['code']} acts on each\ncolumn of the grid.", "left", va="top")
    for number, y in enumerate(rows, 1):
        page.box((2, y - 3.8), (4 + PITCH * first["n"], y + 3.8), edge=VERMILION)
        for pair in range(first["n"]):
            page.disc(3 + PITCH * (pair + 0.5), y, RADIUS, WHITE)
        page.arrow((5 + PITCH * first["n"], y), (41, y))
        page.box((42, y - 3.8), (columns[-1] + 9, y + 3.8), fill=PALE_GREY)
        page.text(43.5, y, f"row {number}", "left")
        for x in columns:
            page.disc(x, y, RADIUS, SKY)

    outputs = bottom + 13
    page.box((columns[0] - 9, outputs - 3.8), (columns[-1] + 9, outputs + 3.8), fill=PALE_GREY)
    for number, x in enumerate(columns, 1):
        page.text(x, TOP - 8, f"column {number}")
        page.box((x - 4.5, TOP - 5.5), (x + 4.5, bottom), edge=VERMILION)
        page.arrow((x, bottom + 1), (x, outputs - 4.8))
        for pair in range(second["k"]):
            page.disc(x + PITCH * (pair - (second["k"] - 1) / 2), outputs, RADIUS, BLUE)
    result = f"These {second['outputs']} pairs are the output,\nor one row of a third level."
    page.text(columns[0] - 11, outputs, result, "right")

    page.line((2, 85), (98, 85), colour=GREY, width=0.6)
    names = ("an input pair", "a pair after level 1", "a pair after level 2")
    for y, fill, name, level in zip((90, 96, 102), (WHITE, SKY, BLUE), names, levels, strict=True):
        page.disc(6, y, RADIUS, fill)
        error = scientific(level["marginal_error"]) if level["level"] else f"{ERROR:.2%}"
        page.text(12, y, f"{name}, with an error of {error}", "left")
    page.box((2, 106), (10, 110.5), edge=VERMILION)
    page.text(12, 108.3, "pairs whose checks are measured together", "left")
    return page.figure
