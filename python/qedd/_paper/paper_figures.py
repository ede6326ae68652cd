"""The paper's data figures, and three more. Each draws on a Figure and returns its data."""

import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING

import polars as pl

from .. import plot, theorem
from .._noise.injection import Link
from .._protocols.baselines import bdsw
from .._protocols.evaluation import evaluate
from .._protocols.hashing.tuning import adaptive
from .._protocols.optimization import frontier, search
from .._support.names import Schedule, SearchModel
from ..errors import QeddWarning
from . import published
from .comparison import FURTHER, QUICK_TUNING, compare

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_BUFFER = 100
_THEOREM_ERRORS = (0.0025, 0.01, 0.05, 0.1, 0.15)
_SHOWN_BUFFERS = (8, 10, 20, 30, 50, 70, 100)
_ADAPTIVE_BUFFERS = (20, 30, 50, 100)
_LABELS: dict[SearchModel, str] = {
    "bound": "bound, the paper's codes",
    "pauli": "pauli",
    "twirled": "twirled",
}


@cache
def _frontier(error: float, model: SearchModel, schedule: Schedule = "batch") -> pl.DataFrame:
    catalog = "paper" if model == "bound" else "known"
    steps = frontier(error, MAX_BUFFER, model=model, catalog=catalog, schedule=schedule)
    name = model if schedule == "batch" else f"{model}, {schedule}"
    return steps.select(pl.lit(error).alias("input_error"), pl.lit(name).alias("model"), pl.all())


@cache
def _adaptive(error: float) -> pl.DataFrame:
    """Estimates, in the columns of `_frontier`."""
    found = [adaptive(error, buffer, **QUICK_TUNING) for buffer in _ADAPTIVE_BUFFERS]
    rows = [
        (error, "adaptive", best.policy.buffer, best.overhead.value, best.error_per_pair)
        for best in found
    ]
    names = ["input_error", "model", "buffer", "overhead", "error_per_pair"]
    return pl.DataFrame(rows, schema=names, orient="row")


def _published(column: int) -> dict[int, float]:
    """The paper's overheads by buffer, with injection taken out."""
    kept = 1 - Link(published.NETWORK_ERRORS[column]).pair_rejection
    return {
        buffer: row[column] * kept for (_, buffer), row in published.OVERHEADS.items() if buffer
    }


def overhead_against_buffer(figure: "Figure") -> pl.DataFrame:
    figure.set_size_inches(13, 4.6)
    parts = []
    for ax, (model, title) in zip(figure.subplots(1, 3, sharey=True), _LABELS.items(), strict=True):
        for i, error in enumerate(published.INPUT_ERRORS):
            parts.append(_frontier(error, model))
            plot.frontier(parts[-1], ax, max_buffer=MAX_BUFFER, label=f"{error:.2%}", color=f"C{i}")
            points = _published(i)
            ax.plot(list(points), list(points.values()), "x", color=f"C{i}", markersize=8)
        ax.set(title=title, ylim=(1, 600))
        ax.label_outer()
    figure.suptitle("Overhead found for a target of 1e-12, by input error. Crosses are published.")
    return pl.concat(parts)


def headline(figure: "Figure") -> pl.DataFrame:
    figure.set_size_inches(6.4, 4.2)
    ax, error, points = figure.subplots(), published.INPUT_ERRORS[1], _published(1)
    ax.plot(list(points), list(points.values()), "kx", markersize=9, label="published", zorder=3)
    for model, label in _LABELS.items():
        plot.frontier(_frontier(error, model), ax, max_buffer=MAX_BUFFER, label=label)
    streamed, hashing = _frontier(error, "twirled", "streamed"), _adaptive(error)
    plot.frontier(streamed, ax, max_buffer=MAX_BUFFER, label="twirled, streamed")
    plot.adaptive(hashing, ax, label="adaptive hashing", color="C4")
    ax.set(title=f"From an error of {error:.2%} to 1e-12", ylim=(1, None))
    parts = [*(_frontier(error, model) for model in _LABELS), streamed, hashing]
    return pl.concat(parts, how="diagonal")


def constant_rate(figure: "Figure") -> pl.DataFrame:
    figure.set_size_inches(7.5, 5)
    ax, parts = figure.subplots(), []
    for i, error in enumerate(_THEOREM_ERRORS):
        for scheme, sequence, style in (
            ("theorem", theorem.sequence(error, 1e-30), {"label": f"{error:.2%}"}),
            ("bdsw", bdsw(error, 1e-30), {"linestyle": "--"}),
        ):
            levels = evaluate(sequence, error, "bound")
            plot.levels(levels, ax, color=f"C{i}", **style)
            parts.append(levels.with_columns(input_error=error, scheme=pl.lit(scheme)))
    ax.axhline(theorem.THRESHOLD, color="gray", linestyle=":")
    ax.set(ylim=(1e-30, 1), title="Quadratic parity sequence (solid) and BDSW (dashed)")
    return pl.concat(parts)


def sequences(error: float, figure: "Figure") -> pl.DataFrame:
    figure.set_size_inches(13, 5)
    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    for (model, label), style in zip(_LABELS.items(), ("-", "--", ":"), strict=True):
        look = {"color": "0.4", "linestyle": style, "marker": ""}
        plot.frontier(_frontier(error, model), left, max_buffer=MAX_BUFFER, label=label, **look)
    steps, parts = _frontier(error, "bound"), []
    best = pl.concat(steps.filter(pl.col("buffer") <= b).tail(1) for b in _SHOWN_BUFFERS)
    rows = best.unique(maintain_order=True).select("buffer", "overhead", "sequence").rows()
    for i, (buffer, overhead, sequence) in enumerate(rows):
        with warnings.catch_warnings(action="ignore", category=QeddWarning):
            levels = evaluate(sequence, error, "bound")
        left.plot(buffer, overhead, "o", color=f"C{i}")
        plot.levels(levels, right, color=f"C{i}", label=sequence.replace(" -> ", " "))
        parts.append(levels.with_columns(input_error=error, buffer=buffer))
    right.axhline(1e-12, color="gray", linestyle=":")
    right.legend(fontsize="x-small", loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    figure.suptitle(f"Best sequences over the paper's codes at an input error of {error:.2%}")
    return pl.concat(parts)


def injection(figure: "Figure") -> pl.DataFrame:
    plot.injection(ax=figure.subplots())
    return plot.injection_errors()


def comparison(figure: "Figure") -> pl.DataFrame:
    figure.set_size_inches(7.5, 4.5)
    table = compare(Link(0.01), 30, also=FURTHER)
    plot.comparison(table, figure.subplots()).set_title("A 1% link with a buffer of 30")
    return table


def bias(figure: "Figure") -> pl.DataFrame:
    levels = search(0.052, 30).levels
    plot.bias(levels, figure.subplots()).set_title("The best pauli sequence at 5.2%, buffer 30")
    return levels


FIGURES: dict[str, Callable[["Figure"], pl.DataFrame]] = {
    "overhead_against_buffer": overhead_against_buffer,
    "constant_rate": constant_rate,
    **{f"sequences_{error:g}": partial(sequences, error) for error in _THEOREM_ERRORS},
    "injection": injection,
    "headline": headline,
    "comparison": comparison,
    "bias": bias,
}
