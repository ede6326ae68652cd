"""Faults, schedules, unequal pairs and circuits on the command line."""

import json
import re
import shlex
from pathlib import Path

import polars as pl
import pytest
import stim

import qedd
from tolerance import approx

FLAGS = ["--gate-noise", "0.1%", "--measure-noise", "0.002", "--idle-noise", "0,0,1e-4"]
FLAGS += ["--schedule", "Streamed"]
SETTINGS = {"operations": qedd.Operations(1e-3, 2e-3, (0, 0, 1e-4)), "schedule": "streamed"}
SHOWN = {
    "schedule": "streamed",
    "operations": {"gate": 1e-3, "measure": 2e-3, "idle": [0, 0, 1e-4]},
}
SEQUENCE = "[3,1,3]_X -> [[4,2,2]]"
GOAL = ["--error", 0.05, "--target", 0.01]


def test_search_and_evaluate(cli):
    found = json.loads(cli("search", *GOAL, "--buffer", 4, *FLAGS, "--json").out)
    assert found["levels"] == qedd.search(0.05, 4, 0.01, **SETTINGS).levels.to_dicts()
    assert found.items() >= SHOWN.items()
    again = json.loads(cli("evaluate", found["sequence"], "--error", 0.05, *FLAGS, "--json").out)
    assert (again | {"note": found["note"]}).items() < found.items()


def test_frontier_and_circuit(cli):
    rows = json.loads(cli("frontier", *GOAL, "--max-buffer", 4, *FLAGS, "--json").out)
    for row, step in zip(rows, qedd.frontier(0.05, 4, 0.01, **SETTINGS).to_dicts(), strict=True):
        share = qedd.evaluate(step["sequence"], 0.05, **SETTINGS)["operations_share"][-1]
        assert row == step | SHOWN | {"operations_share": share}
    printed = cli("circuit", SEQUENCE, "--error", 0.05, *FLAGS).out
    assert stim.Circuit(printed) == qedd.to_stim(SEQUENCE, 0.05, **SETTINGS)


def test_compare_marks_the_rows_that_do_not_follow(cli):
    words = "compare", *GOAL, "--buffer", 4, "--logical", "--quick", *FLAGS
    rows = json.loads(cli(*words, "--json").out)
    for row, plain in zip(rows, qedd.compare(0.05, 4, 0.01, **SETTINGS).to_dicts(), strict=True):
        assert row == plain | (SHOWN if row["model"] in ("pauli", "joint", "twirled") else {})
    assert cli(*words).out.count("faults not counted") == 7


def test_compare_says_that_hashing_counts_the_faults_but_has_no_schedule(cli):
    words = "compare --error 1% --target 1% --buffer 8 --logical --schedule streamed --json"
    rows = json.loads(cli(*words.split(), "--gate-noise", 1e-7).out)
    (row,) = (row for row in rows if row["scheme"] == "adaptive")
    assert (row["operations"]["gate"], "schedule" in row) == (1e-7, False)
    labels = qedd.plot.comparison(pl.DataFrame(rows)).get_yticklabels()
    assert {"adaptive", "hashing, faults not counted"} <= {label.get_text() for label in labels}


@pytest.mark.parametrize(
    "command",
    ["search --buffer 4", "frontier --max-buffer 4", "compare --logical --quick --buffer 4"],
)
def test_settings_are_shown_only_in_play(cli, command):
    words = *command.split(), *GOAL
    plain, noisy = cli(*words).out, cli(*words, *FLAGS).out
    assert not re.search("^schedule|^faults|faults not|operations", plain, re.M)
    assert cli(*words, "--gate-noise", 0, "--idle-noise", 0, "--schedule", "batch").out == plain
    assert "schedule  streamed\nfaults    gate 0.001, measure 0.002, idle [" in noisy
    assert "operations_share" in noisy


def test_sweep_axes(cli):
    flags = "--gate-noise 1e-4:1e-2:3:log --idle-noise 0:1e-3:2 --idle-noise 0,0,1e-4"
    words = *flags.split(), "--schedule", "batch,streamed", "--sequence", SEQUENCE
    done = cli("sweep", "--error", 0.05, "--measure-noise", "1%", *words, "--out", "a.parquet")
    assert "0,0,1e-4 is one channel" in done.err
    idle = [0, 1e-3, qedd.Channel(0, 0, 1e-4)]
    axes = {"gate": [1e-4, 1e-3, 1e-2], "measure": 0.01, "idle": idle}
    runs = qedd.sweep(0.05, sequences=SEQUENCE, operations=axes, schedule=["batch", "streamed"])
    assert qedd.read_sweep("a.parquet").equals(runs)


def test_unequal_pairs(cli):
    words = "[2,1,2]_Z", "--pair", "0.1,0,0", "--pair", "30%"
    found = json.loads(cli("evaluate", *words, "--json").out)
    assert found["levels"][1]["p_fail"] == approx(0.1 * 0.8 + 0.9 * 0.2)
    inputs = qedd.Inputs([(0.1, 0, 0), 0.3])
    assert stim.Circuit(cli("circuit", *words).out) == qedd.to_stim("[2,1,2]_Z", inputs)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_circuit_file(cli, encoding):
    Path("c.stim").write_bytes("# pr\u00fcfen\r\nCX 0 1\r\nM 1\r\n".encode(encoding))
    words = "evaluate", "--circuit", "c.stim", "--error", 0.15, "--measure-noise", 0.1
    found = json.loads(cli(*words, "--json").out)
    # The parity is odd with chance 0.18, and just one node misreads with the same chance.
    assert found["levels"][0]["p_fail"] == approx(2 * 0.18 * 0.82)
    assert cli(*words).out.splitlines()[1:3] == ["circuit   c.stim", "faults    measure 0.1"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("evaluate --circuit bad.stim --error 0.1", "bad.stim, line 2: X_ERROR"),
        ("evaluate --circuit empty.stim --error 0.1", "empty.stim: the circuit has no output"),
        ("evaluate --circuit huge.stim --error 0.1", "huge.stim is larger than the limit"),
        ("evaluate --circuit absent.stim --error 0.1", "cannot read absent.stim"),
        ("evaluate [[4,2,2]] --circuit bad.stim --error 0.1", "just one file"),
        ("evaluate --circuit bad.stim --error 0.1 --schedule streamed", "rules out"),
        ("evaluate [[4,2,2]] --pair 0.1 --pair 0.1", "takes 4 pairs"),
        ("evaluate [2,1,2]_Z --pair 0.1,0.2", "--pair takes one error"),
        ("evaluate [2,1,2]_Z --pair 0.1 --pair 0.1 --error 0.1", "one of"),
        ("circuit [2,1,2]_Z --pair 0.1 --pair 0.1 --inject", "rules out"),
        ("evaluate [[4,2,2]] --error 0.1 --idle-noise 0,001", "decimal point"),
        ("evaluate [[4,2,2]] --error 0.1 --idle-noise x", "--idle-noise: 'x'"),
        ("evaluate [[4,2,2]] --error 0.1 --gate-noise 99%", "fidelity"),
        ("search --error 0.1 --buffer 5 --model bound --schedule streamed", "stabilizers"),
        ("sweep --error 0.1 --buffer 5 --idle-noise 0.1,0.2", "--idle-noise takes"),
    ],
)
def test_bad_input_is_one_line(cli, command, message):
    Path("bad.stim").write_text("CX 0 1\nX_ERROR(0.1) 0\n")
    Path("empty.stim").write_text("")
    Path("huge.stim").write_text("#" * 2**21)
    status, out, err = cli(*shlex.split(command))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_codes_show_how_they_stream_and_read_back(cli):
    code, listing = qedd.code("[[8,3,3]]"), cli("codes", "--n", 8).out
    assert listing.split("\n")[0].endswith("peak_memory")
    Path("code.txt").write_text(text := cli("codes", code).out)
    order = " ".join(map(str, code.arrival_order))
    assert text.endswith(f"# peak_memory {code.peak_memory}\n# arrival_order {order}\n")
    assert qedd.read_code("code.txt").stabilizers == code.stabilizers
    Path("code.json").write_text(text := cli("codes", code, "--json").out)
    assert json.loads(text)["arrival_order"] == code.arrival_order
    assert qedd.read_code("code.json").stabilizers == code.stabilizers


def test_a_search_says_when_streaming_would_clearly_win(cli):
    words = "search", "--error", 0.0125, "--buffer", 10, "--json"
    batch, streamed = cli(*words), cli(*words, "--schedule", "streamed")
    saving, figure = re.fullmatch(r"note: .* (\d+)% fewer .* of (\S+)\n", batch.err).groups()
    assert int(saving) == approx(
        100 - 100 * float(figure) / json.loads(batch.out)["overhead"], abs=0.6
    )
    assert json.loads(streamed.out)["overhead"] <= 1.001 * float(figure)
    assert streamed.err == cli(*words, "--model", "bound").err == ""
    assert cli(*words, "--time-limit", 5).err == ""
    # No check of these codes can be measured early.
    assert cli(*words, "--catalog", "[2,1,2]_X [2,1,2]_Y [[4,2,2]]").err == ""


@pytest.mark.parametrize("model", ["pauli", "twirled"])
def test_the_note_knows_the_long_codes(cli, model):
    words = "search", "--error", 0.0125, "--buffer", 30, "--model", model
    streamed = qedd.search(0.0125, 30, model=model, schedule="streamed")
    assert streamed.sequence[-1].n > 30
    assert cli(*words).err.endswith(f"an overhead of {streamed.overhead:.4g}\n")


def test_the_note_knows_them_with_faults_too(cli):
    words = "search", "--error", 0.0125, "--buffer", 30, "--gate-noise", 1e-13
    streamed = qedd.search(0.0125, 30, operations=qedd.Operations(1e-13), schedule="streamed")
    assert streamed.sequence[-1].n > 30
    assert cli(*words).err.endswith(f"an overhead of {streamed.overhead:.4g}\n")


def test_a_search_says_when_only_streaming_is_feasible(cli):
    words = "search", "--pauli", "0.01,0,0", "--buffer", 2, "--target", 1e-9
    status, _, err = cli(*words)
    assert (status, err.count("\n")) == (2, 1)
    assert "--schedule streamed does meet the target" in err
    assert cli(*words, "--schedule", "streamed").status == 0
