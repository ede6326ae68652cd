"""Plots of physical links: injection, and the schemes side by side."""

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from .._hardware.schemes import SCHEMES
from .._noise.injection import Link
from .._support import arguments, forks
from ..errors import InputError, import_extra
from .axes import OVERHEAD, labelled, require, with_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_GATE_ERRORS = (0.0001, 0.001, 0.003)


def injection_errors(gate_errors: tuple[float, ...] = _GATE_ERRORS) -> pl.DataFrame:
    """The data that `injection` draws.

    Args:
        gate_errors: The errors of the gates that inject. By default 0.0001, 0.001 and 0.003.

    Returns:
        A frame with 61 rows for each `gate_error`. `bell_error` is that of a physical pair, from
        1e-4 to 0.2, and `input_error` is that of the pair after injection.

    Raises:
        InputError: If a gate error is out of range.
    """
    listed = arguments.several("gate_errors", gate_errors)
    rows = [
        (gate, bell, Link(bell, gate, rejection=0.0).error)
        for gate in (arguments.probability("gate_error", one) for one in listed)
        for bell in np.geomspace(1e-4, 0.2, 61).tolist()
    ]
    return pl.DataFrame(rows, schema=["gate_error", "bell_error", "input_error"], orient="row")


def injection(
    gate_errors: tuple[float, ...] = _GATE_ERRORS, ax: "Axes | None" = None, **style: Any
) -> "Axes":
    """Draws the error of a pair after injection into surface codes, against its error before.

    A dotted line marks perfect gates. `qedd.Link` has the formula.

    Args:
        gate_errors: The errors of the gates that inject, each of which gets a curve. By default
            0.0001, 0.001 and 0.003.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `loglog`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If a gate error is out of range.
        MissingExtraError: If matplotlib is not installed.

    >>> len(injection((0.001,)).lines)
    2
    """
    forks.require_polars("plot.injection")
    data = injection_errors(gate_errors)
    ax = labelled(ax, "Physical Bell pair error", "Error after injection")
    for (gate,), rows in data.group_by("gate_error", maintain_order=True):
        x, y = rows["bell_error"].to_numpy(), rows["input_error"].to_numpy()
        ax.loglog(x, y, **{"label": f"gate error {gate:.2%}"} | style)
    ax.loglog([1e-4, 0.2], [1e-4, 0.2], ":", color="gray", label="perfect gates")
    return with_legend(ax)


def comparison(table: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws a bar for the overhead of each scheme, in Bell pairs for each output pair.

    A grey bar is a theoretical limit, or a scheme that does not fit in the buffer.

    Args:
        table: A frame from `qedd.compare`.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `barh`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks `scheme`, `model`, `overhead` or `fits`.
        MissingExtraError: If matplotlib is not installed.

    >>> comparison(qedd.compare(qedd.Link(0.01), 10)).get_xscale()
    'log'
    """
    forks.require_polars("plot.comparison")
    require(table, "compare", "scheme", "model", "overhead", "fits")
    ax = labelled(ax, OVERHEAD, "Scheme (model)")
    # Older Polars cannot reverse a struct with nulls, such as `operations` in the command's JSON.
    drawn = table.select(pl.col("^(scheme|model|overhead|fits|note)$"))
    table = drawn.filter(pl.col("overhead").is_finite()).reverse()
    names = [f"{s} ({m})" if m else s for s, m in table.select("scheme", "model").rows()]
    if "note" in table.columns:
        notes, caveat = zip(names, table["note"], strict=True), "faults not counted"
        names = [f"{name}, {caveat}" if caveat in (note or "") else name for name, note in notes]
    colors = ["C0" if fits else "0.7" for fits in table["fits"]]
    bars = ax.barh(names, table["overhead"].to_numpy(), **dict[str, Any](color=colors) | style)
    ax.bar_label(
        bars, [f"{x:,.0f}" if x > 999 else f"{x:.3g}" for x in table["overhead"]], padding=3
    )
    ax.set_xscale("log")
    ax.set_xlim(0.8, 3 * max(table["overhead"].to_list(), default=1))
    return ax


def rates(table: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws each scheme's rate of logical pairs, against the node's qubits or the link's rate.

    It is against the link's rate if that varies. Where both vary, each budget of qubits has its own
    curves.

    Args:
        table: A frame from `qedd.plan_rates`.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `plot`.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If the frame lacks `scheme`, `qubits`, `bell_rate` or `rate`.
        MissingExtraError: If matplotlib is not installed.

    >>> node = qedd.Node.grow_and_distil(5000)
    >>> rates(qedd.plan_rates(0.0125, node, [0.1, 1], 1e-6, model="bound")).get_xlabel()
    'Bell pairs from the link, per unit of time'
    """
    forks.require_polars("plot.rates")
    require(table, "plan_rates", "scheme", "qubits", "bell_rate", "rate")
    x = "bell_rate" if table["bell_rate"].n_unique() > 1 else "qubits"
    names = {"bell_rate": "Bell pairs from the link, per unit of time", "qubits": "Physical qubits"}
    ax = labelled(ax, names[x], "Logical pairs per unit of time")
    apart = ["scheme", *["qubits"] * (x != "qubits" and table["qubits"].n_unique() > 1)]
    for (scheme, *budget), rows in table.group_by(apart, maintain_order=True):
        label = ", ".join([str(scheme).replace("_", " "), *(f"{q:,} qubits" for q in budget)])
        rows = rows.drop_nulls("rate").sort(x)
        marks: dict[str, Any] = {"marker": "o", "markersize": 3, "label": label}
        ax.plot(rows[x].to_numpy(), rows["rate"].to_numpy(), **marks | style)
    if table["rate"].count():
        ax.set(xscale="log", yscale="log")
    return with_legend(ax)


def _with_prefix(value: float) -> str:
    """Such as 350 or 1.4M, which fit in a cell."""
    ticker = import_extra("matplotlib.ticker", "plot")
    if not np.isfinite(value):
        return "unlimited"
    short = float(f"{value:.3g}")
    return f"{short:g}" if short < 1000 else str(ticker.EngFormatter(sep="")(short))


def best_schemes(table: pl.DataFrame, ax: "Axes | None" = None, **style: Any) -> "Axes":
    """Draws a map of the fastest scheme, over the node's qubits and the link's rate.

    Each cell has the colour of the fastest scheme, and shows its logical pairs a second. A cell is
    blank where no scheme meets the target.

    Args:
        table: Frames of `qedd.compare_plans` one under the other, with the added columns `budget`,
            in physical qubits, and `bell_rate`, in pairs a second. A frame of `qedd.plan_rates`
            will do as it is.
        ax: The matplotlib axes to draw on. By default new ones are made.
        **style: Keywords for matplotlib's `bar`, which draws the cells.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: If a column is missing, or the budgets and rates are not numbers.
        MissingExtraError: If matplotlib is not installed.

    >>> import polars as pl
    >>> frames = [
    ...     qedd.compare_plans(qedd.Link(0.01), qedd.Node(budget), rate, schemes="lattice_surgery")
    ...     .with_columns(budget=budget, bell_rate=rate)
    ...     for budget in (1000, 3000) for rate in (1e6, 1e9)
    ... ]
    >>> [text.get_text() for text in best_schemes(pl.concat(frames)).texts]
    ['730', '105k']
    """
    forks.require_polars("plot.best_schemes")
    # In a frame of compare_plans, `qubits` is what a design needs and not the budget.
    columns = getattr(table, "columns", ())
    budget = "qubits" if "sequence" in columns and "budget" not in columns else "budget"
    require(table, "compare_plans", "scheme", "rate", budget, "bell_rate")
    for name in (budget, "bell_rate"):
        if not table[name].dtype.is_numeric() or table[name].null_count():
            raise InputError(f"the column {name} must hold a number in every row, such as 1e6")
    xs, ys = (sorted(set(table[name])) for name in ("bell_rate", budget))
    winners: dict[tuple[int, int], tuple[float, str]] = {}
    working = table.drop_nulls("rate").select("scheme", "rate", "bell_rate", budget)
    for scheme, rate, x, y in working.rows():
        cell = xs.index(x), ys.index(y)
        # A tie goes to the later row, as the column `best` has it.
        if rate >= winners.get(cell, (0.0, ""))[0]:
            winners[cell] = rate, scheme
    ax = labelled(ax, "Bell pairs from the link, per second", "Physical qubits at each node")
    ax.grid(False)
    # Each scheme keeps its colour from one plot to the next.
    for index, scheme in enumerate(dict.fromkeys([*SCHEMES, *table["scheme"]])):
        if cells := [cell for cell, (_, winner) in winners.items() if winner == scheme]:
            look = {"color": f"C{index}", "alpha": 0.45, "label": scheme.replace("_", " ")}
            across, bottoms = [x for x, _ in cells], [y - 0.48 for _, y in cells]
            ax.bar(across, 0.96, 0.96, bottoms, **dict[str, Any](look) | style)
    for (x, y), (rate, _) in winners.items():
        ax.text(x, y, _with_prefix(rate), ha="center", va="center")
    ax.set_xticks(range(len(xs)), list(map(_with_prefix, xs)))
    ax.set_yticks(range(len(ys)), [f"{y:,.0f}" for y in ys])
    ax.set(xlim=(-0.5, max(len(xs), 1) - 0.5), ylim=(-0.5, max(len(ys), 1) - 0.5))
    ax.set_title("The fastest scheme, and its logical pairs per second")
    if winners:
        ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return ax
