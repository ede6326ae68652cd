"""Draws the pictures of docs/figures: `python tools/figures [NAME ...]`.

With no name it draws the four diagrams, which take a few seconds. The plots are drawn only when
they are named. With one version of Matplotlib, a diagram has the same bytes every time.
"""

import argparse
import io
import re
from pathlib import Path

import boosted_patch
import levels
import matplotlib.style
import plan
import plots
import streamed
from matplotlib.figure import Figure

FOLDER = Path(__file__).parents[2] / "docs" / "figures"
# The salt replaces random identifiers. Text stays text, and is laid out in a wide font, so that it
# still fits where a reader's browser has to use another.
STYLE = {
    "svg.hashsalt": "qedd",
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
}
DIAGRAMS = {
    "levels": levels.draw,
    "streamed": streamed.draw,
    "plan": plan.draw,
    "boosted-patch": boosted_patch.draw,
}
PLOTS = {
    "headline": plots.headline,
    "tradeoff": plots.tradeoff,
    "adaptive-life": plots.adaptive_life,
    "best-schemes": plots.best_schemes,
}


def svg(figure: Figure) -> str:
    """The picture without a date, and without what cannot be seen, such as further decimals."""
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    short = re.sub(r"\d+\.\d{3,}", lambda number: f"{float(number[0]):.2f}", text.getvalue())
    short = re.sub(r' (id="(patch|text|line2d)_\d+"|clip-path="[^"]*")', "", short)
    return " ".join(short.split()).replace("> <", ">\n<") + "\n"


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python tools/figures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(DIAGRAMS | PLOTS))
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where to write")
    given = parser.parse_args(words)
    if unknown := [name for name in given.names if name not in DIAGRAMS | PLOTS]:
        parser.error(f"there is no picture {unknown[0]}: choose from {', '.join(DIAGRAMS | PLOTS)}")
    given.folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.style.context(["default", STYLE]):
        for name in given.names or DIAGRAMS:
            path = given.folder / f"{name}.{'svg' if name in DIAGRAMS else 'png'}"
            if name in DIAGRAMS:
                path.write_text(svg(DIAGRAMS[name]()), encoding="utf-8", newline="\n")
            else:
                PLOTS[name](path)
            print(path)


if __name__ == "__main__":
    main()
