"""Operations and schedules as axes, and what format 1 is owed.

data/format_1_labels.parquet and data/format_1_levels.parquet were written by the release, with the
calls in RELEASED. data/format_2.parquet was written with FORMAT_2. Never write them again.
"""

import itertools
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pytest

import qedd
from qedd import Channel, InputError, Operations, QeddWarning
from qedd.sweeps import work
from tolerance import approx

DATA = Path(__file__).parents[1] / "data"
FORMAT_1 = [
    *("px", "py", "pz", "rejection", "buffer", "target", "model", "status", "sequence"),
    *("overhead", "memory", "error_per_pair", "optimal"),
]
FAULTS = [f"operations_{name}" for name in ("gate", "measure", "idle_px", "idle_py", "idle_pz")]
SEQUENCE = "[3,1,3]_X -> [[4,2,2]]"
CODES = ["[2,1,2]_X", "[2,1,2]_Y", "[3,1,3]_Z", "[[4,2,2]]", "[[5,1,3]]"]
LABELS = {"schedule": ["night", "day"], "operations_gate": [0.5, 0.25], "gate_noise": [0.1, 0.2]}
RELEASED = {
    "labels": {"points": {"error": [0.01, 0.02], **LABELS}, "buffer": 10, "model": "bound"},
    "levels": {"noise": [0.01, 0.05], "sequences": SEQUENCE, "target": 0.01, "levels": True},
}
FORMAT_2 = {
    "points": {"error": [0.05], "site": ["a"]},
    "target": 0.1,
    "sequences": "[3,1,3]_Z",
    "operations": [None, Operations(1e-3, 2e-3, Channel(0, 0, 1e-4))],
    "schedule": ["batch", "streamed"],
    "levels": True,
}


def operations_of(row):
    gate, measure, *idle = (row[name] for name in FAULTS)
    return Operations(gate, measure, Channel(*idle))


def test_each_search_is_that_of_its_row():
    nodes = [Operations(), Operations(1e-3, 2e-3, 3e-5), Operations(gate=0.05)]
    axes = ["batch", "streamed"], nodes, [0.02, 0.05], ["pauli", "twirled"]
    options = {"buffer": 5, "target": 2e-3, "catalog": CODES}
    runs = qedd.sweep(
        axes[2], model=axes[3], operations=nodes, schedule=axes[0], levels=True, **options
    )
    assert runs.columns == [*FORMAT_1, "levels", *FAULTS, "schedule"]
    assert set(runs["status"]) == {"ok", "infeasible"}
    for row, point in zip(runs.to_dicts(), itertools.product(*axes), strict=True):
        settings = dict(zip(("schedule", "operations", "noise", "model"), point, strict=True))
        assert (row["schedule"], row["operations_gate"]) == (point[0], point[1].gate)
        if row["status"] == "infeasible":
            with pytest.raises(qedd.InfeasibleError):
                qedd.search(**settings, **options)
        else:
            best = qedd.search(**settings, **options)
            assert (row["sequence"], row["overhead"]) == (str(best.sequence), best.overhead)
            assert row["levels"] == best.levels.to_dicts()


def test_an_axis_for_each_field_with_fixed_sequences():
    idle = [3e-4, Channel(0, 1e-4, 1e-3)]
    axes = {"idle": idle, "gate": [0, 1e-3, 1e-2], "measure": 0.01}
    grid = {"noise": 0.05, "model": "joint", "sequences": SEQUENCE, "schedule": "streamed"}
    runs = qedd.sweep(**grid, operations=axes, levels=True)
    nodes = [Operations(gate, 0.01, one) for gate in axes["gate"] for one in idle]
    for row, faults in zip(runs.to_dicts(), nodes, strict=True):
        levels = qedd.evaluate(SEQUENCE, 0.05, "joint", operations=faults, schedule="streamed")
        assert row["levels"] == levels.to_dicts()
        assert (row["overhead"], row["memory"]) == (levels["overhead"][-1], levels["memory"][-1])
        assert operations_of(row).idle_channel == faults.idle_channel
    with ThreadPoolExecutor(2) as pool:
        listed = qedd.sweep(**grid, operations=nodes, levels=True, executor=pool, chunk_size=4)
    assert listed.equals(runs)
    assert qedd.sweep(**grid, operations=[]).columns == [*FORMAT_1, *FAULTS, "schedule"]


def test_a_result_goes_back_in_as_points():
    runs = qedd.sweep(**FORMAT_2)
    points = runs.select("px", "py", "pz", "target", "sequence", "site", "schedule", *FAULTS)
    assert qedd.sweep(points, levels=True).equals(runs)


def test_columns_as_people_write_them_with_further_axes():
    Path("p.csv").write_text(
        "Error;Operations gate (%);operations idle;Schedule;model\n"
        "0,05;0,1;3e-4; Streamed;pauli\n0,05;0;0;batch;bound\n"
    )
    row, plain = qedd.sweep(points="p.csv", sequences=SEQUENCE).to_dicts()
    assert [row[name] for name in FAULTS] == approx([1e-3, 0, 1e-4, 1e-4, 1e-4])
    assert (row["memory"], plain["memory"]) == (5, 6)
    points = {"error": [0.05], "operations_gate": [1e-3]}
    runs = qedd.sweep(points=points, sequences=SEQUENCE, operations={"measure": [0, 0.1]})
    assert runs.select(FAULTS[:2]).rows() == [(1e-3, 0), (1e-3, 0.1)]


@pytest.mark.parametrize(
    ("columns", "arguments", "message"),
    [
        ({}, {"model": ["pauli", "bound"], "schedule": ["batch", "streamed"]}, "stabilizers"),
        ({}, {"model": "bound", "operations": {"gate": [0, 1e-3]}}, "no circuits"),
        ({}, {"operations": 1e-3}, "one qedd.Operations, a list"),
        ({}, {"operations": [[Operations()]]}, "not one a level"),
        ({}, {"operations": {"gate_error": 1e-3}}, "gate, measure and idle"),
        ({}, {"operations": {"idle": (0, 0, 1e-3)}}, "three errors or one channel"),
        ({}, {"operations": {"gate": range(10**9)}}, "above the limit"),
        ({}, {"schedule": "stream"}, "streamed"),
        ({"operations_gate": [0.01, 0.99]}, {}, "row index 1, column 'operations_gate'"),
        ({"operations_gate": ["0.01", "low"]}, {}, "row index 1, column 'operations_gate'"),
        ({"schedule": ["streamed", "night"]}, {}, "row index 1, column 'schedule'"),
        ({"operations_idle_pz": [0, 0.1]}, {}, "or all of"),
        (dict.fromkeys(FAULTS[2:], (0, 0.4)), {}, "row index 1, column 'operations_idle_px'"),
        ({"operations_gate": [0, 0]}, {"operations": Operations()}, "both a column"),
        ({"schedule": ["batch"] * 2}, {"schedule": "streamed"}, "rename that label"),
    ],
)
def test_refusals_come_before_any_file(columns, arguments, message):
    with pytest.raises(InputError, match=message):
        qedd.sweep(points={"error": [0.01] * 2} | columns, buffer=5, out="a.parquet", **arguments)
    assert not list(Path().iterdir())


def test_a_decimal_comma_in_a_fault_is_not_misread():
    Path("p.csv").write_text("error,operations_gate,note\n0.01,0,001\n")
    with pytest.raises(InputError, match="could be one number"):
        qedd.sweep(points="p.csv", buffer=5)


@pytest.mark.parametrize(
    ("name", "cells", "warning"),
    [
        ("schedule", ["night", None], "no row of it says streamed"),
        ("schedule", [1, 2], "no row of it says streamed"),
        ("operations_gate", ["CZ", "CX"], "holds no number"),
        ("gate_noise", [0.1, 0.2], "name it operations_gate"),
    ],
)
def test_a_label_with_a_new_name_stays_a_label(name, cells, warning):
    with pytest.warns(QeddWarning, match=warning):
        runs = qedd.sweep(points={"error": [0.01, 0.02], name: cells}, buffer=10, model="bound")
    assert runs.columns == [*FORMAT_1, name]
    assert runs[name].to_list() == cells
    assert runs.drop(name).equals(qedd.sweep([0.01, 0.02], 10, model="bound"))


@pytest.mark.filterwarnings("ignore:.*passed through")
@pytest.mark.parametrize("name", RELEASED)
def test_a_finished_file_of_format_1_is_recognised(name, monkeypatch):
    out = Path(shutil.copy(DATA / f"format_1_{name}.parquet", "old.parquet"))
    before = out.read_bytes()
    monkeypatch.setattr(work, "solve", pytest.fail)
    assert qedd.sweep(**RELEASED[name], out=out).equals(pl.read_parquet(before))
    with pytest.raises(InputError, match="other settings"):
        qedd.sweep(**RELEASED[name], out=out, metric="marginal")
    assert (out.read_bytes(), qedd.sweep_metadata(out)["format_version"]) == (before, 1)


def test_other_faults_are_other_settings():
    qedd.sweep(**FORMAT_2, out="a.parquet")
    for change in ({"operations": [None, Operations(1e-3, 2e-3, 1e-4)]}, {"schedule": "batch"}):
        with pytest.raises(InputError, match="other settings"):
            qedd.sweep(**FORMAT_2 | change, out="a.parquet")


def test_the_format_2_fixture_opens_whole_and_is_recognised(monkeypatch):
    runs = qedd.read_sweep(shutil.copy(DATA / "format_2.parquet", "old.parquet"))
    assert runs.columns == [*FORMAT_1, "levels", *FAULTS, "schedule", "site"]
    assert runs["memory"].to_list() == [3, 3, 2, 2]
    assert [levels[-1]["operations_share"] > 0 for levels in runs["levels"]] == [False, True] * 2
    for row in runs.to_dicts():
        settings = {"operations": operations_of(row), "schedule": row["schedule"]}
        levels = qedd.evaluate(row["sequence"], 0.05, **settings)
        assert levels["overhead"][-1] == approx(row["overhead"])
    monkeypatch.setattr(work, "solve", pytest.fail)
    assert qedd.sweep(**FORMAT_2, out="old.parquet").equals(runs)
