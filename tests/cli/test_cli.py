import csv
import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import stim

import qedd


def test_search_and_evaluate_print_what_the_library_returns(cli):
    best = qedd.search(0.0125, 30)
    found = json.loads(cli("search", "--error", "1.25%", "--buffer", 30, "--json").out)
    assert (found["sequence"], found["overhead"]) == (str(best.sequence), best.overhead)
    assert found["levels"] == best.levels.to_dicts()
    again = json.loads(cli("evaluate", *found["sequence"].split(), "--error", 0.0125, "--json").out)
    assert again | {name: found[name] for name in ("optimal", "max_input_error", "note")} == found


@pytest.mark.parametrize(
    ("flags", "noise"),
    [
        ("--fidelity 75%", 0.25),
        ("--pauli 1%,0,0.002", (0.01, 0, 0.002)),
        ("--error 0.05 --bias 9 --axis x", qedd.Channel.biased(0.05, 9, "X")),
        ("--error 0.01 --inject", qedd.Link(0.01)),
        ("--error 0.01 --gate-error 0.2% --rejection 15%", qedd.Link(0.01, 0.002, 0.15)),
    ],
)
def test_ways_to_give_the_noise(cli, flags, noise):
    found = json.loads(cli("evaluate", "[[4,2,2]]", *flags.split(), "--json").out)
    assert found["levels"] == qedd.evaluate("[[4,2,2]]", noise).to_dicts()


def test_json_has_no_infinity(cli):
    text = cli("evaluate", "[2,1,2]_X", "--pauli", "0,0,0.1", "--json").out
    assert json.loads(text, parse_constant=pytest.fail)["levels"][0]["bias"] is None


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("search --error 0.99 --buffer 30", "fidelity"),
        ("search --error -1 --buffer 30", "not a probability"),
        ("search --error nan --buffer 30", "'--error': 'nan' is not a number"),
        ("search --error 0.01", "--buffer"),
        ("search --buffer 30", "--input-error"),
        ("search --error 0.01 --buffer many", "many"),
        ("search --error 0.01 --buffer 30 --model paul", "did you mean 'pauli'"),
        ("search --error 0.1 --buffer 3", "buffer of 3 binds"),
        ("search --error 0.1 --buffer 3 --code absent.txt", "cannot read absent.txt"),
        ("evaluate [[4,2,3]] --error 0.01", "did you mean [[4,2,2]]"),
        ("evaluate [[4,2,2]] --pauli 0.1,0.1", "three numbers"),
        ("serch", "serch"),
        ("design 4 9 --error 0.01", "below n"),
        ("sweep --error 0,5% --buffer 10", "one number or two"),
        ("sweep --error 0:0.1 --buffer 10", "FIRST:LAST:COUNT"),
        ("sweep --error 0:0.1:1e12 --buffer 10", "above the limit"),
        ("sweep --error 0.1 --buffer 10 --out runs.json", "Parquet"),
        ("circuit [[4,2,2]] --error 0.1 --out absent/c.stim", "cannot write"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, command, message):
    status, out, err = cli(*shlex.split(command))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_designed_code_goes_into_every_command(cli):
    noise = ("--error", 0.001)
    designed = json.loads(
        cli("design", 8, 3, *noise, "--steps", 20000, "--out", "my code.txt", "--json").out
    )
    name = designed["name"]
    assert qedd.read_code("my code.txt").stabilizers == designed["stabilizers"]
    assert name in cli("codes", "my code.txt").out
    assert (
        f"[2,1,2]_X -> {name}_YZX" in cli("evaluate", "[2,1,2]_X -> @my code.txt_YZX", *noise).out
    )
    assert (
        name
        in cli(
            "search", *noise, "--buffer", 30, "--catalog", "[2,1,2]_X", "--code", "my code.txt"
        ).out
    )
    assert stim.Circuit(cli("circuit", "@my code.txt", *noise).out) == qedd.to_stim(name, 0.001)


def test_listings(cli):
    assert json.loads(cli("codes", "--json").out) == qedd.catalog().to_dicts()
    steps = json.loads(cli("frontier", "--error", 0.01, "--max-buffer", 12, "--json").out)
    assert steps == qedd.frontier(0.01, 12).to_dicts()
    table = json.loads(cli("compare", "--error", 0.01, "--buffer", 10, "--quick", "--json").out)
    assert table == qedd.compare(qedd.Link(0.01), 10, also="streamed").to_dicts()


def test_sweep_ranges(cli):
    flags = "--error 1%:5%:5,0.15 --buffer 10 --buffer 30 --target 1e-6:1e-12:3:log --model bound"
    assert cli("sweep", *flags.split(), "--out", "runs.parquet").out.startswith(
        "runs.parquet: 36 points"
    )
    errors = [0.01, 0.02, 0.03, 0.04, 0.05, 0.15]
    expected = qedd.sweep(errors, [10, 30], [1e-6, 1e-9, 1e-12], "bound")
    assert qedd.read_sweep("runs.parquet").equals(expected)


def test_text_written_to_csv_cannot_become_a_formula(cli):
    cells = ["=1+1", "+x", "-2", "@SUM(A1)", " =A1", "\tx", "a=b"]
    Path("points.csv").write_text("error,=name\n" + "".join(f'0.01,"{cell}"\n' for cell in cells))
    flags = ["sweep", "--points", "points.csv", "--buffer", 10]
    cli(*flags, "--out", "runs.csv")
    assert Path("runs.csv").read_text() == cli(*flags).out
    last = [row[-1] for row in csv.reader(io.StringIO(cli(*flags).out))]
    assert last == ["'=name", *(f"'{cell}" for cell in cells[:-1]), "a=b"]
    assert cli(*flags, "--out", "runs.csv").status == 2


def test_output_is_utf8_in_any_locale(python, monkeypatch):
    Path("points.csv").write_text("error,site\n0.01,Z\u00fcrich\n", encoding="utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    flags = "sweep", "--points", "points.csv", "--buffer", 10
    assert python("import qedd.cli; qedd.cli.main()", *flags).endswith("Z\u00fcrich\n")


def test_an_answer_loads_no_heavy_library(python):
    script = (
        "import sys, qedd.cli; str(qedd.search(0.01, 8)); "
        "str(qedd.plan(0.01, qedd.Node(900), target=1e-4)); "
        "print([m for m in ('polars', 'numpy') if m in sys.modules])"
    )
    assert python(script).strip() == "[]"


@pytest.mark.parametrize(
    ("command", "flag", "first", "last"),
    [
        ("search --buffer 5 --target 1e-3 --model bound", "--error", "0.02", "0.01"),
        ("evaluate [[4,2,2]] --error 0.01", "--model", "bound", "joint"),
        ("codes", "--n", "4", "5"),
        ("sweep --error 0.01 --error 0.02 --buffer 5", "--max-levels", "1", "2"),
    ],
)
def test_a_one_value_flag_given_twice_warns(cli, command, flag, first, last):
    once = cli(*command.split(), flag, last)
    twice = cli(*command.split(), f"{flag}={first}", flag, last)
    assert (once.err, twice.status, twice.out) == ("", 0, once.out)
    assert twice.err.startswith(f"warning: {flag} takes one value, but was given 2 times")
    assert f"the last, {last}," in twice.err


def test_a_switch_given_twice_is_no_conflict(cli):
    assert cli("codes", "[[4,2,2]]", "--json", "--json").err == ""


def run(command, **streams):
    words = [sys.executable, "-m", "qedd", *command.split()]
    return subprocess.run(words, text=True, timeout=120, **streams)


@pytest.mark.parametrize("command", ["--help", "--version", "codes [[4,2,2]]"])
def test_a_closed_output_is_one_line(command):
    done = run(command, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (2, "error: standard output is closed\n")


def test_a_closed_error_stream_leaves_the_output_clean():
    done = run("codes absent.txt", stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (2, "")


def test_a_reader_that_leaves_loses_no_file(monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    reader, writer = os.pipe()
    os.close(reader)
    done = run("design 4 2 --error 1% --steps 100 --out c", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, qedd.read_code("c").k) == (2, "", 2)
