"""The page on which each diagram is drawn.

It is 100 units wide, and y runs downwards. The text is large enough to be read when the picture
shrinks to the width of a phone. The colours are from Okabe and Ito's palette for colour-blind
readers, and whatever they tell apart also differs in shape, lightness or label.
"""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch, Rectangle

WIDTH, INCHES, FONT_SIZE = 100, 5.2, 11.5
INK, GREY, WHITE = "#1a1a1a", "#666666", "#ffffff"
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
PALE_BLUE, PALE_ORANGE, PALE_GREY = "#dceefa", "#f5cf85", "#ececec"

Point = tuple[float, float]


class Canvas:
    def __init__(self, height: float) -> None:
        self.figure = Figure(figsize=(INCHES, INCHES * height / WIDTH), facecolor=WHITE)
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
        self.axes.set_axis_off()

    def text(self, x: float, y: float, words: str, align: str = "center", **style) -> None:
        style = {"fontsize": FONT_SIZE, "color": INK, "va": "center", "zorder": 5} | style
        self.axes.text(x, y, words, ha=align, linespacing=1.3, **style)

    def heading(self, x: float, y: float, words: str, align: str = "center") -> None:
        self.text(x, y, words, align, weight="bold")

    def line(self, *points: Point, colour: str = INK, width: float = 1.2, **style) -> None:
        self.axes.plot(*zip(*points, strict=True), color=colour, linewidth=width, **style)

    def arrow(self, start: Point, end: Point, **style) -> None:
        style = {"arrowstyle": "-|>", "color": INK, "linewidth": 1.2} | style
        self.axes.add_patch(
            FancyArrowPatch(start, end, mutation_scale=11, shrinkA=0, shrinkB=0, **style)
        )

    def disc(self, x: float, y: float, radius: float, fill: str) -> None:
        self.axes.add_patch(Circle((x, y), radius, facecolor=fill, edgecolor=INK, zorder=4))

    def square(self, x: float, y: float, side: float, fill: str) -> None:
        """(x, y) is its centre."""
        corner = x - side / 2, y - side / 2
        style = {"facecolor": fill, "edgecolor": INK, "linewidth": 0.7, "zorder": 3}
        self.axes.add_patch(Rectangle(corner, side, side, **style))

    def box(self, first: Point, last: Point, fill: str = "none", edge: str = "none") -> None:
        """A rounded box from its top left corner to its bottom right one."""
        size = last[0] - first[0], last[1] - first[1]
        style = {"facecolor": fill, "edgecolor": edge, "linewidth": 1.6}
        self.axes.add_patch(FancyBboxPatch(first, *size, "round,pad=0,rounding_size=1.5", **style))


def scientific(value: float) -> str:
    """Two digits, written as qedd prints an error."""
    return f"{value:.1e}".replace("e-0", "e-")
