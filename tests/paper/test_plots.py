import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import qedd
from tolerance import approx

CODES = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]"]


def axes():
    return Figure().subplots()


def test_plots_draw_their_data_on_the_axes_given():
    levels, steps = qedd.evaluate("[2,1,2]_X [[4,2,2]]", 0.01), qedd.frontier(0.01, 12)
    axes = Figure().subplots(5)
    drawn = [
        qedd.plot.frontier(steps, axes[0]),
        qedd.plot.levels(levels, axes[1]),
        qedd.plot.bias(levels, axes[2]),
        qedd.plot.injection(ax=axes[3]),
        qedd.plot.comparison(qedd.compare(qedd.Link(0.01), 10), axes[4]),
    ]
    assert drawn == list(axes)
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in axes)
    assert list(axes[0].lines[0].get_xdata()) == steps["buffer"].to_list()
    assert list(axes[1].lines[0].get_ydata()) == levels["error_per_pair"].to_list()
    with pytest.raises(qedd.InputError, match=r"qedd\.frontier"):
        qedd.plot.frontier(levels)


def test_each_curve_falls_to_the_floor_of_its_gates():
    nodes = [qedd.Operations(0.01), qedd.Operations(1e-3, measure=0.01)]
    points = qedd.plot.tradeoff_points(0.1, 6, [0.01, nodes[1]], catalog=CODES)
    lines = qedd.plot.tradeoff(points, ax=axes()).lines
    assert [line.get_label() for line in lines] == ["gate 0.01", "gate 0.001, measure 0.01"]
    for line, faults in zip(lines, nodes, strict=True):
        rows = points.filter(operations_gate=faults.gate)
        x, y = line.get_data()
        assert (x[0], y[0]) == approx((1, 0.1))
        assert (np.diff(x) > 0).all()
        assert (np.diff(y) < 0).all()
        assert faults.gate / 2 < y[-1] < 3 * faults.gate
        for row in rows.to_dicts():
            last = qedd.evaluate(row["sequence"], 0.1, operations=faults).row(-1, named=True)
            assert row["error_per_pair"] == last["error_per_pair"]


def test_perfect_gates_end_at_the_target():
    errors = qedd.plot.tradeoff_points(0.01, 8, 0, target=1e-6, catalog=CODES)["error_per_pair"]
    assert errors[-1] < 1e-6 <= errors[-2]
    assert qedd.plot.tradeoff_points(0.0, 8, 0, catalog=CODES).height == 1


def test_a_sweep_is_drawn_without_its_beaten_rows():
    sequences = ["dejmps", "dejmps -> dejmps", "bbpssw -> bbpssw -> bbpssw"]
    runs = qedd.sweep([0.1, 0.2], sequences=sequences, operations={"gate": [0.01, 0.001]})
    with pytest.raises(qedd.InputError, match="differ in px"):
        qedd.plot.tradeoff(runs)
    lines = qedd.plot.tradeoff(runs.filter(pl.col("px") < 0.05), ax=axes()).lines
    assert [len(line.get_xdata()) for line in lines] == [2, 2]


def test_thousands_of_rows_make_few_artists_or_are_refused():
    rows = qedd.evaluate_many("[2,1,2]_X", np.linspace(0.01, 0.1, 5000))
    line, markers = qedd.plot.levels(rows, axes()).lines
    assert (markers.get_marker(), len(markers.get_xdata())) == (">", len(line.get_xdata()))
    with pytest.raises(qedd.InputError, match="5,000 rows"):
        qedd.plot.bias(rows)
