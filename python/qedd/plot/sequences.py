"""Plots of sequences: their levels, and what a buffer or better gates buy."""

from typing import TYPE_CHECKING, Any

import polars as pl

from .._noise.injection import Noise
from .._noise.operations import FAULTS
from .._protocols.tradeoffs import GATE_ERRORS, Nodes, tradeoff_points
from .._support import arguments, forks
from .._support.names import Schedule, SearchModel
from ..errors import InputError
from .axes import OVERHEAD, labelled, plain_log, require, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The paper's markers: triangles for classical codes, by basis, and circles for quantum ones.
_MARKERS = {"_Z": "^", "_X": ">", "_Y": "<"}
# Each bar and label is a matplotlib object of its own. This is several times the most levels.
MAX_BARS = 300


def frontier(
    steps: pl.DataFrame, ax: "Axes | None" = None, *, max_buffer: int | None = None, **style: Any
) -> "Axes":
    """Draws the least overhead against the buffer, as a staircase.

    Args:
        steps: A frame from `qedd.frontier`.
        ax: The matplotlib axes to draw on. By default new ones are made.
        max_buffer: The buffer, in qubits, to which the last step runs on. By default the curve ends
            at the last row.
        **style: Keywords for matplotlib's `step`, such as `label`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks `buffer` or `overhead`, or `max_buffer` is out of range.
        MissingExtraError: If matplotlib is not installed.

    >>> frontier(qedd.frontier(0.01, 30, model="bound")).get_xlabel()
    'Buffer (logical qubits)'
    """
    require(steps, "frontier", "buffer", "overhead")
    ax = labelled(ax, "Buffer (logical qubits)", OVERHEAD)
    x, y = steps["buffer"].to_list(), steps["overhead"].to_list()
    marks: dict[str, Any] = {"marker": "o", "markersize": 3, "markevery": slice(len(x))}
    if max_buffer is not None and x:
        x, y = [*x, arguments.buffer(max_buffer, "max_buffer")], [*y, y[-1]]
    ax.step(x, y, where="post", **marks | style)
    plain_log(ax, "y")
    return with_legend(ax)


def levels(rows: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws the error against the overhead, after each level of a sequence.

    The square is the input, and circles are quantum codes. Triangles that point up, right and left
    are classical codes whose checks are Z, X and Y. Any other level is a diamond. A row with no
    error is left out, since the scale is logarithmic.

    Args:
        rows: A frame from `qedd.evaluate`, or the `levels` of a search or a plan.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `plot`, such as `label`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks `code`, `overhead` or `error_per_pair`.
        MissingExtraError: If matplotlib is not installed.

    >>> levels(qedd.evaluate("[2,1,2]_X -> [[4,2,2]]", 0.01)).get_yscale()
    'log'
    """
    forks.require_polars("plot.levels")
    require(rows, "evaluate", "code", "overhead", "error_per_pair")
    ax = labelled(ax, OVERHEAD, "Error per pair")
    rows = rows.filter(pl.col("error_per_pair") > 0)
    (line,) = ax.plot(rows["overhead"].to_numpy(), rows["error_per_pair"].to_numpy(), **style)
    markers = [
        "s" if code is None else "o" if "[[" in code else _MARKERS.get(code[-2:], "D")
        for code in rows["code"]
    ]
    for (marker,), alike in rows.group_by(pl.Series(markers, dtype=pl.String), maintain_order=True):
        x, y = alike["overhead"].to_numpy(), alike["error_per_pair"].to_numpy()
        ax.plot(x, y, linestyle="", marker=marker, markersize=5, color=line.get_color())
    ax.set_yscale("log")
    plain_log(ax, "x")
    return with_legend(ax)


def bias(rows: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws bars for the chances of an X, a Y and a Z error, after each level of a sequence.

    Under each level is its *bias*, the largest of the three over the sum of the other two. A level
    at which the model does not follow single pairs is left out.

    Args:
        rows: A frame from `qedd.evaluate`, with at most 300 rows.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `bar`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks a column of `evaluate` that is drawn, or has too many rows.
        MissingExtraError: If matplotlib is not installed.

    >>> len(bias(qedd.evaluate("[2,1,2]_X -> [2,1,2]_Y", 0.01)).patches)
    9
    """
    forks.require_polars("plot.bias")
    require(rows, "evaluate", "level", "code", "px", "py", "pz", "bias", "bias_axis")
    rows = rows.drop_nulls("px")
    if rows.height > MAX_BARS:
        raise InputError(
            f"{rows.height:,} rows are above the limit of {MAX_BARS} for a bar chart: "
            "give the levels of one sequence, from qedd.evaluate"
        )
    ax = labelled(ax, "Level's code, and the bias after it", "Error probability of one pair")
    places = rows["level"].to_numpy()
    for offset, name in zip((-0.27, 0, 0.27), ("px", "py", "pz"), strict=True):
        ax.bar(
            places + offset, rows[name].to_numpy(), **dict[str, Any](width=0.27, label=name) | style
        )
    names = rows.select("code", "bias", "bias_axis").rows()
    ax.set_xticks(places, [f"{code or 'input'}\n{bias:.3g} ({axis})" for code, bias, axis in names])
    if rows.select(pl.max_horizontal("px", "py", "pz").max()).item():
        ax.set_yscale("log")
    return with_legend(ax)


def tradeoff(
    noise: Noise | pl.DataFrame,
    buffer: int | None = None,
    operations: Nodes = GATE_ERRORS,
    ax: "Axes | None" = None,
    *,
    model: SearchModel = "pauli",
    schedule: Schedule = "batch",
    **style: Any,
) -> "Axes":
    """Draws the least error found against the overhead, for nodes of several qualities.

    Each curve ends where the faults of its gates or the buffer allow no less error, or else at an
    error of 1e-12 or an overhead of 100. `tradeoff_points` has options for the last two.

    Args:
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. It can instead be a frame to draw, from `tradeoff_points` or from a
            `qedd.sweep` over `operations` and targets or sequences. Only `ax` and `style` are then
            used.
        buffer: The qubits that each node has for distillation. It must be given with a noise.
        operations: One `Operations` for each curve. A number stands for `Operations(gate=number)`.
            By default the gate errors 1e-2, 1e-3 and 1e-4.
        ax: The matplotlib axes to draw on. By default new ones are made.
        model: "pauli", the default, or "twirled", as in `qedd.search`.
        schedule: "batch", the default, or "streamed", as in `qedd.search`.
        **style: Keywords for matplotlib's `step`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If an argument is missing or not valid. Also if a frame lacks a column, or its
            rows differ in their noise, buffer, model or schedule.
        MissingExtraError: If matplotlib is not installed.

    >>> [line.get_label() for line in tradeoff(0.1, 3, [0.01, 0.001]).lines]
    ['gate 0.01', 'gate 0.001']
    """
    forks.require_polars("plot.tradeoff")
    if isinstance(noise, pl.DataFrame):
        points = noise
        require(points, "plot.tradeoff_points", *FAULTS, "overhead", "error_per_pair")
        settings = {"px", "py", "pz", "rejection", "buffer", "model", "schedule"}
        if mixed := [c.name for c in points if c.name in settings and c.n_unique() > 1]:
            raise InputError(f"the rows differ in {mixed[0]}: filter them to one value of it")
    elif buffer is None:
        raise InputError("give a buffer with the noise, or a frame from qedd.plot.tradeoff_points")
    else:
        points = tradeoff_points(noise, buffer, operations, model=model, schedule=schedule)
    ax = labelled(ax, OVERHEAD, "Error per pair")
    error = pl.col("error_per_pair")
    points = points.filter(error > 0, pl.col("overhead").is_finite())
    for (gate, measure, *idle), rows in points.group_by(FAULTS, maintain_order=True):
        best = rows.sort("overhead", error).filter(error == error.cum_min())
        others = {"measure": measure, "idle": sum(idle)}
        label = ", ".join([f"gate {gate:g}", *(f"{n} {p:g}" for n, p in others.items() if p)])
        look: dict[str, Any] = {"label": label, "marker": "o", "markersize": 3}
        x, y = best["overhead"].to_numpy(), best["error_per_pair"].to_numpy()
        ax.step(x, y, where="post", **look | style)
    ax.set_yscale("log")
    plain_log(ax, "x")
    return with_legend(ax)
