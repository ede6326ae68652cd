"""The plot of entanglement boosting."""

from typing import TYPE_CHECKING, Any

import polars as pl

from .._support import forks
from .axes import OVERHEAD, labelled, plain_log, require, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHAPE = ("side", "columns", "distance")


def boosting(curves: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws the error of a boosted pair against the Bell pairs that it costs.

    Each point is one threshold of `qedd.boost`. A higher threshold discards more attempts, so it
    costs more pairs and leaves less error.

    Args:
        curves: One frame from `qedd.boost`, or several that are concatenated. Each is drawn as a
            curve, in a band of one standard error. A figure that is not resolved is marked with a
            cross.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `plot`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks a column of `boost`.
        MissingExtraError: If matplotlib is not installed.

    >>> len(boosting(qedd.boost(0.01, side=3, distance=3)).lines)
    1
    """
    forks.require_polars("plot.boosting")
    require(curves, "boost", *_SHAPE, "gap", "acceptance", "error", "standard_error", "resolved")
    ax = labelled(ax, OVERHEAD, "Error of a logical pair")
    # The threshold rises within a frame, so a new frame begins wherever it does not.
    frame = (pl.col("gap").diff().fill_null(0) <= 0).cum_sum()
    for _, curve in curves.group_by(*_SHAPE, frame, maintain_order=True):
        rows, columns, distance = curve.select(_SHAPE).row(0)
        overhead, error = rows * columns / curve["acceptance"].to_numpy(), curve["error"].to_numpy()
        spread, unresolved = curve["standard_error"].to_numpy(), ~curve["resolved"].to_numpy()
        look: dict[str, Any] = {"label": f"{rows} by {columns}, distance {distance}", "marker": "."}
        color = ax.plot(overhead, error, **look | style)[0].get_color()
        lower = (error - spread).clip(min=error / 10)
        ax.fill_between(overhead, lower, error + spread, color=color, alpha=0.25, linewidth=0)
        ax.scatter(overhead[unresolved], error[unresolved], color=color, marker="x")
    ax.set_yscale("log")
    low, high = ax.xaxis.get_data_interval()
    if high > 5 * low:
        plain_log(ax, "x")
    return with_legend(ax)
