"""Regenerates the shipped sources: `python tools/boosting [CELLS]`.

It measures whichever of the first CELLS cells are missing from cells.parquet, and then writes
python/qedd/_patches/fit.json. It can be stopped and run again. To start afresh, delete
cells.parquet. A cell takes a few seconds of one core on average, and the fit a few minutes.
It needs the extra `boost`, and `pip install jax optax`.
"""

import json
import sys
from pathlib import Path

import cells
import fitting
import polars as pl

CELLS = 1500
FIT = Path(__file__).parents[2] / "python/qedd/_patches/fit.json"


def written(value, indent=""):
    """JSON with five significant digits, and a line for each innermost list."""
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {written(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if not isinstance(value, list):
        return f"{value:.5g}"
    if not isinstance(value[0], list):
        return f"[{', '.join(map(written, value))}]"
    return "[\n" + ",\n".join(inner + written(item, inner) for item in value) + f"\n{indent}]"


if __name__ == "__main__":
    cells.measure_up_to(int(sys.argv[1]) if sys.argv[1:] else CELLS)
    fit = fitting.coefficients(pl.read_parquet(cells.FILE))
    FIT.write_text(written(fit) + "\n")
    print("error of the logarithm, with no threshold and with one:", written(fit["spreads"]))
