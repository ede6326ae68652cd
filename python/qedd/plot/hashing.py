"""Plots of adaptive hashing."""

from typing import TYPE_CHECKING, Any

import polars as pl

from .._support import forks
from ..errors import InputError
from .axes import OVERHEAD, labelled, plain_log, require, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def adaptive(runs: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws the overhead of adaptive hashing against the buffer, with bars of one standard error.

    Args:
        runs: A frame from `qedd.sweep` with the model "adaptive", for one noise and one target.
            Rows of other models are left out.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `errorbar`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks `model`, `buffer` or `overhead`, or several adaptive rows
            have the same buffer.
        MissingExtraError: If matplotlib is not installed.

    >>> runs = qedd.sweep(0.01, [20, 30], model="adaptive", list_size=64, precision=0.1)
    >>> len(adaptive(runs).containers)
    1
    """
    forks.require_polars("plot.adaptive")
    require(runs, "sweep", "model", "buffer", "overhead")
    runs = runs.filter(pl.col("model") == "adaptive", pl.col("overhead").is_finite()).sort("buffer")
    if runs["buffer"].is_duplicated().any():
        raise InputError("several rows have the same buffer: filter them to one link and target")
    ax = labelled(ax, "Buffer (logical qubits)", OVERHEAD)
    errors = runs["standard_error"].to_numpy() if "standard_error" in runs.columns else None
    look: dict[str, Any] = {"marker": "s", "markersize": 3, "linestyle": "--"}
    ax.errorbar(runs["buffer"].to_numpy(), runs["overhead"].to_numpy(), errors, **look | style)
    plain_log(ax, "y")
    return with_legend(ax)


def life(steps: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws one block of adaptive hashing step by step, from its first pair to its delivery.

    Hashing keeps a list of the likeliest errors on the pairs that it holds. The solid curves are
    the number of those pairs, and the entropy of their error in bits. The dotted curves, on the
    right axis, are the weight U of the errors that are not on the list, and that of the other
    listed candidates. Both are divided by the weight of the likeliest error.

    Args:
        steps: A frame from `AdaptivePolicy.life`.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `plot`.

    Returns:
        The axes of the solid curves.

    Raises:
        InputError: If the frame lacks `step`, `pairs`, `entropy`, `unlisted` or `rivals`.
        MissingExtraError: If matplotlib is not installed.

    >>> life(qedd.AdaptivePolicy(0.03, 30).life()).get_xlabel()
    'Step'
    """
    forks.require_polars("plot.life")
    require(steps, "AdaptivePolicy.life", "step", "pairs", "entropy", "unlisted", "rivals")
    ax = labelled(ax, "Step", "Pairs, and bits")
    odds, lines = ax.twinx(), []
    curves = {
        "pairs": "pairs held",
        "entropy": "entropy",
        "unlisted": "U",
        "rivals": "other candidates",
    }
    for i, (name, label) in enumerate(curves.items()):
        own: dict[str, Any] = {"label": label, "color": f"C{i}", "linestyle": "-" if i < 2 else ":"}
        lines += (ax if i < 2 else odds).plot(steps["step"], steps[name], **own | style)
    if (steps["rivals"] > 0).any():
        odds.set_yscale("log", nonpositive="mask")
    odds.set_ylabel("Weight over the most likely error's (dotted)")
    odds.legend(handles=lines, fontsize="small", ncols=4, loc=(0, 1.01))
    return ax
