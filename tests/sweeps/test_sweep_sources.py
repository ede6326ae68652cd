"""Sources, round trips and mixed schedules in sweeps of plans, and what format 2 is owed.

data/format_3.parquet was written with FORMAT_3. The release wrote the folders
data/format_2_*.parts with the calls in STOPPED, which were stopped after one chunk. Never write
them again.
"""

import csv
import io
import itertools
import json
import math
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
import pytest

import qedd
from qedd import Channel, InputError, Link, Node, QeddWarning
from qedd.cli.source_files import named_or_read
from qedd.sweeps import work
from tolerance import approx

DATA = Path(__file__).parents[1] / "data"
SMALL = {"target": 1e-5, "catalog": ["[2,1,2]_X", "[2,1,2]_Y", "[[4,2,2]]"], "max_levels": 3}
ROW = {"pairs": 25, "distance": 9, "cycles": 9, "acceptance": 0.8}
ROW |= {"px": 1e-7, "py": 1e-9, "pz": 2e-7, "standard_error": 3e-8}
OWN = pl.DataFrame([ROW | {"px": 1e-3, "pairs": 9}, ROW])
LINK, NODE = Link(0.01), Node(2500)
NODES = [NODE, Node(2500, round_trip="20us")]
FORMAT_3 = {"noise": LINK, "nodes": NODES, "bell_rate": "100 MHz", "schedule": "best"}
FORMAT_3 |= {"source": ["injection", "best", OWN], **SMALL}
ADDED = ["limited_by", "schedules", "is_estimate", "round_trip"]
LABELS = {"source": ["best", "best"], "round_trip": [5, 7]}
STOPPED = {
    "plans": {"points": {"error": [0.01, 0.02], **LABELS}, "nodes": NODE, **SMALL},
    "buffers": {"points": {"error": [0.01, 0.02], **LABELS}, "buffer": 5, **SMALL},
}


def evaluated(row):
    """The plan of a row, from nothing but the row."""
    link = Link(Channel(row["bell_px"], row["bell_py"], row["bell_pz"]), row["gate_error"])
    return qedd.evaluate_plan(
        row["sequence"],
        map(int, row["distances"].split()),
        link,
        Node(row["qubits"], round_trip=row["round_trip"]),
        row["bell_rate"],
        final_distance=row["final_distance"],
        schedule=row["schedules"].split(),
        source=row["chosen_source"] or "injection",
    )


def test_each_row_is_the_plan_of_its_point(monkeypatch):
    solve = work.solve
    monkeypatch.setattr(work, "solve", lambda job, *a: solve(pickle.loads(pickle.dumps(job)), *a))
    runs = qedd.sweep(**FORMAT_3, levels=True)
    assert runs.columns[-7:] == ["levels", *ADDED, "source", "chosen_source"]
    assert runs["source"].to_list() == ["injection", "best", "table_1"] * 2
    assert runs["is_estimate"].to_list() == [False, True, True] * 2
    assert (runs["rate"][3:] < runs["rate"][:3]).all()
    points = itertools.product(NODES, FORMAT_3["source"])
    for row, (node, source) in zip(runs.to_dicts(), points, strict=True):
        best = qedd.plan(LINK, node, "100 MHz", schedule="best", source=source, **SMALL)
        assert (row["rate"], row["limited_by"]) == (best.rate, best.limited_by)
        assert row["levels"] == best.levels.to_dicts()
        again = evaluated(row)
        assert (again.source, again.schedules) == (best.source, best.schedules)
        assert again.rate == approx(best.rate)


def test_mixed_schedules_go_back_in_their_order():
    options = {"schedule": "best", "source": "injection", "catalog": "[[5,1,3]] [[8,3,3]]"}
    row = qedd.sweep(LINK, target=1e-7, nodes=NODE, bell_rate=1e3, **options).row(0, named=True)
    assert set(row["schedules"].split()) == {"batch", "streamed"}
    assert evaluated(row).error_per_pair == approx(row["error_per_pair"])


def test_every_field_of_a_node_is_a_column():
    runs = qedd.sweep(LINK, nodes=NODES[1], **SMALL)
    assert runs.row(0, named=True).items() >= vars(NODES[1]).items()


def test_the_fixture_opens_and_is_the_finished_sweep(monkeypatch):
    out = shutil.copy(DATA / "format_3.parquet", "old.parquet")
    runs, metadata = qedd.read_sweep(out), qedd.sweep_metadata(out)
    assert (runs.height, metadata["format_version"]) == (6, 3)
    assert pl.DataFrame(metadata["settings"]["sources"]["table_1"]).select(OWN.columns).equals(OWN)
    for row in runs.to_dicts():
        assert evaluated(row).rate == approx(row["rate"])
    monkeypatch.setattr(work, "solve", pytest.fail)
    assert qedd.sweep(**FORMAT_3, out=out).equals(runs)
    changes = {"source": ["injection", "best", OWN.reverse()]}, {"nodes": [NODE, NODE]}
    for change in changes:
        with pytest.raises(InputError, match="other settings"):
            qedd.sweep(**FORMAT_3 | change, out=out)


def test_a_sweep_with_a_table_resumes(monkeypatch):
    call, solve, done = FORMAT_3 | {"source": OWN.to_dicts()}, work.solve, []

    def counted(job, points, report):
        done.append(points)
        if len(done) == 2:
            raise KeyboardInterrupt
        return solve(job, points, report)

    whole = qedd.sweep(**call | {"source": OWN.lazy()}, executor=ThreadPoolExecutor(2))
    monkeypatch.setattr(work, "solve", counted)
    with pytest.raises(KeyboardInterrupt):
        qedd.sweep(**call, out="a.parquet")
    assert qedd.sweep(**call, out="a.parquet").equals(whole)
    assert (len(done), qedd.sweep_metadata("a.parquet")["format_version"]) == (3, 3)


@pytest.mark.filterwarnings("ignore:.*has format 2, in which it is a label")
@pytest.mark.parametrize("name", STOPPED)
def test_a_stopped_sweep_of_format_2_resumes(name, monkeypatch):
    folder = shutil.copytree(DATA / f"format_2_{name}.parts", Path("old.parquet.parts"))
    first, solve, done = pl.read_parquet(next(folder.glob("*.parquet"))), work.solve, []
    monkeypatch.setattr(work, "solve", lambda *given: done.append(given) or solve(*given))
    for _ in ("resumed", "finished"):
        runs = qedd.sweep(**STOPPED[name], levels=True, out="old.parquet")
        assert runs.head(1).equals(first)
        assert runs.select(*LABELS).to_dict(as_series=False) == LABELS
        assert (len(done), runs["status"].to_list()) == (1, ["ok", "ok"])
    assert qedd.sweep_metadata("old.parquet")["format_version"] == 2


def test_the_columns_of_format_2_keep_their_places():
    old = pl.read_parquet_schema(DATA / "format_2_plans.parquet")
    runs = qedd.sweep(LINK, nodes=Node(20), levels=True, **SMALL)
    assert runs.columns == [*old, *ADDED]
    assert {name: runs.schema[name] for name in old} == old


def test_labels_with_the_new_names_stay_labels():
    labels = {"source": ["SPDC"], "round_trip": ["long"], "limited_by": ["funds"]}
    with pytest.warns(QeddWarning) as caught:
        runs = qedd.sweep(
            points={"error": [0.01], "bell_error": [1], **labels}, nodes=NODE, **SMALL
        )
    assert len(caught) == 3
    assert runs.select(*labels).to_dict(as_series=False) == labels
    assert (runs["bell_px"][0], runs["bell_error"][0]) == (None, 1)


def test_a_link_outside_the_fit_does_not_stop_the_sweep():
    links, names = [Link(1e-4), Link(0.6), LINK], ["boosting", "best", "injection"]
    with pytest.warns(QeddWarning, match="leaves out 2 of the links") as caught:
        runs = qedd.sweep(links, nodes=[Node(10), Node(900)], source=names, **SMALL)
    assert len(caught) == 1
    boosting, best, injection = (runs.filter(source=name) for name in names)
    assert boosting["status"].to_list() == ["out_of_range"] * 4 + ["infeasible", "ok"]
    assert best["status"][1] == "ok"
    assert best.drop("source").head(4).equals(injection.drop("source").head(4))


def test_a_table_for_several_links_draws_a_warning():
    with pytest.warns(QeddWarning, match="for several links"):
        qedd.sweep([LINK, Link(0.02)], nodes=Node(10), source=OWN, **SMALL)


def test_points_with_the_new_columns():
    Path("p.csv").write_text(
        "Bell error (%);Source;Round trip (µs);Schedule;rejection\n"
        "1;Best;2,5;best;0,19\n0,5;injection;0.01 ms;batch;0\n"
    )
    runs = qedd.sweep(points="p.csv", nodes=NODE, bell_rate=1e8, **SMALL)
    assert runs["round_trip"].to_list() == [2.5e-6, 1e-5]
    assert runs["rejection"].to_list() == approx([0.19, 0])
    points = (0.01, 0.1, "best", 2.5e-6, "best"), (0.005, 0, "injection", 1e-5, "batch")
    for rate, (error, rejection, source, time, schedule) in zip(runs["rate"], points, strict=True):
        given = Link(error, rejection=rejection), Node(2500, round_trip=time), 1e8
        assert rate == approx(qedd.plan(*given, source=source, schedule=schedule, **SMALL).rate)
    plain = qedd.sweep(points={"bell_error": [0.01], "schedule": ["batch"]}, nodes=NODE, **SMALL)
    assert plain.equals(qedd.sweep(LINK, nodes=NODE, **SMALL))


def test_a_title_that_says_source_is_not_the_header():
    Path("p.csv").write_text("Source;the second bench\nerror;site\n0,01;a\n")
    assert qedd.sweep(points="p.csv", buffer=5, **SMALL)["site"].to_list() == ["a"]


def test_a_round_trip_in_an_unknown_unit_draws_a_warning():
    with pytest.warns(QeddWarning, match="name it round_trip"):
        qedd.sweep(points={"error": [0.01], "round trip (cycles)": [5]}, nodes=Node(10), **SMALL)


def points(**columns):
    return {"noise": None, "source": None, "points": {"bell_error": [0.01]} | columns}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"source": "boost"}, "boosting"),
        ({"source": ["best", 5]}, "or rows with the columns"),
        ({"source": OWN.drop("pz")}, "row 0: it has no pz"),
        ({"source": ROW | {"side": "wide"}}, "side must be a number"),
        ({"noise": [LINK, 0.02]}, "injected already"),
        ({"nodes": Node.grow_and_distil(500), "bell_rate": 1}, "give it no source"),
        ({"nodes": None, "bell_rate": None, "buffer": 5}, "give nodes too"),
        (points(round_trip=["1us"]), "round_trip is both"),
        (points(source=["best"]) | {"source": "best"}, "source is both"),
        (points(source=["SPDC"]) | {"source": "best"}, "rename that label"),
        (points(round_trip=["1,000 us"]), "thousands or a decimal"),
        (points(bell_error=["0,01"], round_trip=["1.000 us"]), "thousands or a decimal"),
        (points(round_trip=["5 km"]), "column 'round_trip'"),
        (points() | {"nodes": [NODE, Node(500, 2e-3)]}, "one sweep for each"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*passed through")
def test_refusals_come_before_any_file(given, message):
    with pytest.raises(InputError, match=message):
        qedd.sweep(**FORMAT_3 | given, out="a.parquet")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("text", ["round_trip,note\n0.01,0,001", "target,round_trip\n0,01,1e-5"])
def test_a_decimal_comma_beside_a_round_trip_is_not_misread(text):
    Path("p.csv").write_text(f"bell_error,{text}\n")
    with pytest.raises(InputError, match="could be one number"):
        qedd.sweep(points="p.csv", nodes=NODE)


FLAGS = ["--qubits", 2500, "--target", 1e-5, "--max-levels", 3]
FLAGS += ["--catalog", " ".join(SMALL["catalog"])]


@pytest.mark.filterwarnings("ignore:the shipped sources cover")
def test_the_command(cli):
    OWN.write_csv("own.csv")
    words = ["sweep", "--bell-error", "1%", *FLAGS, "--bell-rate", "100MHz", "--schedule", "best"]
    words += ["--source", "injection,best", "--source", "own.csv"]
    assert cli(*words, "--round-trip", "0,20us", "--out", "a.parquet").status == 0
    assert qedd.read_sweep("a.parquet").equals(qedd.sweep(**FORMAT_3))
    rows = list(csv.DictReader(io.StringIO(cli(*words).out)))
    assert (rows[0]["chosen_source_pairs"], rows[2]["chosen_source_distance"]) == ("", "9")
    assert "give each time its own unit" in cli(*words, "--round-trip", "10,20us").err
    assert "give --qubits" in cli("sweep", "--error", 0.1, "--buffer", 5, "--source", "best").err
    outside = cli("sweep", "--bell-error", "20%", *FLAGS, "--source", "boosting", "--out", "b.csv")
    assert outside.out == "b.csv: 1 points, 0 infeasible, 1 outside the shipped fit\n"


@pytest.mark.filterwarnings("ignore:the default rejection")
@pytest.mark.parametrize(
    ("words", "link_gates"),
    [
        (["--bell-error", "1%", "--gate-error"], 5e-4),
        (["--bell-error", "1%", "--injection-error"], 5e-4),
        (["--points", "p.csv", "--gate-error"], 5e-4),
        (["--input-error", "1%", "--gate-error"], None),
    ],
)
def test_the_link_and_the_node_have_the_same_gates(cli, words, link_gates):
    Path("p.csv").write_text("bell_error\n0.01\n")
    assert cli("sweep", *FLAGS, *words, 5e-4, "--out", "a.parquet").status == 0
    gates = qedd.read_sweep("a.parquet").select("gate_error", "one_qubit_error", "two_qubit_error")
    assert gates.rows() == [(5e-4, link_gates, link_gates)]


def test_a_file_of_sources_as_a_spreadsheet_saves_it():
    Path("s.csv").write_text(
        "Measured sources\n\nPairs;Distance;Cycles;Acceptance (%);px;py;pz;Standard Error;"
        "Resolved;gap\n25;9;9,0;80;1e-7;1e-9;2,0E-07;3e-8;FALSE ;inf\n# a comment\n;;;\n",
        encoding="utf-16",
    )
    assert named_or_read("s.csv") == [ROW | {"resolved": False, "gap": math.inf}]
    Path("s.json").write_text(json.dumps([ROW]))
    assert named_or_read("s.json") == [ROW]


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("\n25,9,9,0,8,0,0,0", "8 cells under 7 headers"),
        ("\n25,9,9,0.8,0,,0", "row 2, column 'py': the cell is empty"),
        ("\n1.000,9,9,0.8,0,0,0", "thousands or a decimal"),
        (",PX\n25,9,9,0.8,0,0,0,0.1", "has both 'px' and 'PX'"),
        (",resolved\n25,9,9,0.8,0.1,0,0,maybe", "must be true or false"),
    ],
)
def test_a_doubtful_file_of_sources_is_refused(ending, message):
    Path("s.csv").write_text(f"pairs,distance,cycles,acceptance,px,py,pz{ending}")
    with pytest.raises(InputError, match=message):
        named_or_read("s.csv")
