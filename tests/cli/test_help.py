"""Every flag has a phrase, a heading and its true default, and every example runs."""

import csv
import re
import shlex
from pathlib import Path
from typing import Annotated

import pytest
import typer.main

import qedd
from qedd._support import numerals
from qedd.cli import app
from qedd.cli.flags import HEADINGS

COMMANDS = typer.main.get_command(app).commands

# Where a parameter's default is None, the help gives the value that is filled in later. Each of
# these is a command in which its flags matter, with a value for each that is not the default.
_FAULTS = {"--gate-noise": "1%", "--measure-noise": "1%", "--idle-noise": "1%"}
_FAULTS |= {"--gate-fidelity": "99%", "--readout-fidelity": "99%"}
_NODE = {"--gate-error": "0.05%", "--cycle-time": "2us", "--gates": "lattice_surgery"}
_NODE |= {"--round-trip": "10us", "--rejection": "5%"}
_SMALL = "--bell-error 1% --qubits 2000 --max-levels 1 --catalog [[4,2,2]],[[8,6,2]]"
FILLED_IN = {
    "evaluate [[4,2,2]] --bell-error 1%": _FAULTS
    | {"--bias": "9", "--injection-error": "0.2%", "--rejection": "5%"},
    "evaluate [2,1,2]_X --input-error 1% --bias 9": {"--axis": "X"},
    "evaluate [2,1,2]_X --state state.csv": {"--bell-state": "psi_plus"},
    "plan --bell-error 1% --qubits 2000 --sequence [[4,2,2]] --distances 7 --json": _NODE,
    "sweep --input-error 1% --sequence [[10,3,3]]": _FAULTS
    | {"--model": "bound", "--schedule": "streamed"},
    "sweep --input-error 1% --buffer 8": {"--target": "1e-6"},
    f"sweep {_SMALL} --target 2e-3": {
        "--round-trip": "10us",
        "--objective": "overhead",
        "--source": "boosting",
    },
    "compare --bell-error 1% --qubits 300 --target 1e-2 --quick": {"--bell-rate": "1kHz"},
}
# These defaults are rules, which cannot be typed.
IN_WORDS = {
    "--chunk-size": "set by the model",
    "--encoding": "detected",
    "--final-distance": "the last level's",
    "--idle-error": "the gate error",
    "--layout": "detected",
    "--list-size": "tuned",
    "--max-shots": "no limit",
    "--peak": "no limit",
    "--steps": "set by the code's size",
    "--threads": "all",
    "--time-limit": "no limit",
    "adaptive --source": "tuned",
    "circuit --out": "standard output",
    "sweep --bell-rate": "no limit",
    "sweep --out": "CSV on standard output",
}
# Each of these adds something, or is one of several ways to give what is needed.
NO_DEFAULT = {
    *("--input-error", "--bell-error", "--fidelity", "--pauli", "--state", "--pair", "--points"),
    *("--buffer", "--qubits", "--code", "--herald", "--sequence", "--distances", "--start"),
    *("--n", "--k", "--out"),
}


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def flags(command):
    return {p.opts[0]: p for p in COMMANDS[command].params if p.opts[0][0] == "-" and not p.hidden}


def arguments_keep_help():
    """Typer 0.20 loses the help of a positional argument when it runs on Click 8.5."""
    probe = typer.Typer(add_completion=False)

    @probe.command()
    def command(name: Annotated[str, typer.Argument(help="A name.")]):
        pass

    return typer.main.get_command(probe).params[0].help is not None


def entries(cli, command):
    """The heading and the text of each flag, as the help prints them."""
    found = {}
    for heading, body in re.findall(r"^(\S.*):\n((?:  .*\n)+)", cli(command, "--help").out, re.M):
        for flag, text in re.findall(r"^  (--[\w-]+)(.*\n(?:   .*\n)*)", body, re.M):
            found[flag] = heading, " ".join(text.split())
    return found


def shown_defaults(cli, command):
    found = {f: re.search(r"\[default: (.*)\]$", t) for f, (_, t) in entries(cli, command).items()}
    return {flag: match[1] for flag, match in found.items() if match}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_has_a_phrase_under_a_heading(cli, command):
    for parameter in COMMANDS[command].params if arguments_keep_help() else flags(command).values():
        assert re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", parameter.help), parameter.name
        assert "default" not in parameter.help
    printed = entries(cli, command)
    assert set(printed) == {*flags(command), "--help"}
    for flag, parameter in flags(command).items():
        heading, text = printed[flag]
        assert heading == parameter.rich_help_panel in [each.title for each in HEADINGS]
        assert parameter.help in text
        assert text.endswith("[required]") == parameter.required


@pytest.mark.parametrize("command", COMMANDS)
def test_every_default_is_shown(cli, command):
    shown = shown_defaults(cli, command)
    tried = {
        (flag, flags(words.split()[0])[flag].show_default)
        for words, others in FILLED_IN.items()
        for flag in others
    }
    for flag, parameter in flags(command).items():
        if parameter.required or parameter.default is False:
            assert flag not in shown
        elif isinstance(parameter.default, str):
            assert shown[flag] == parameter.default
        elif parameter.default is not None:
            assert numerals.fraction(shown[flag]) == parameter.default
        elif rule := IN_WORDS.get(f"{command} {flag}", IN_WORDS.get(flag)):
            assert shown[flag] == rule
        elif flag in NO_DEFAULT:
            assert flag not in shown
        else:
            assert (flag, shown[flag]) in tried


def figures(printed):
    """Only the results, since the line of noise and a sweep's columns repeat what was typed."""
    header, _, row = printed.partition("\n")
    if "status" not in header.split(","):
        return row
    (cells,) = csv.DictReader([header, row])
    return [cells.get(name) for name in ("overhead", "error_per_pair", "rate", "memory")]


@pytest.mark.parametrize(
    ("words", "flag"), [(words, flag) for words, others in FILLED_IN.items() for flag in others]
)
@pytest.mark.filterwarnings("ignore::qedd.errors.QeddWarning")
def test_typing_the_default_that_is_shown_changes_nothing(cli, words, flag):
    Path("state.csv").write_text("XX,0.5\nYY,-0.4\nZZ,0.3")
    default, other = shown_defaults(cli, words.split()[0])[flag], FILLED_IN[words][flag]
    runs = [cli(*words.split(), *more) for more in ((), (flag, default), (flag, other))]
    assert [run.status for run in runs] == [0, 0, 0], runs
    plain, typed, changed = (figures(run.out) for run in runs)
    assert plain == typed != changed


def test_the_defaults_that_follow_another_flag(cli):
    words = "plan --bell-error 1% --qubits 2000 --gate-error 0.05% --rejection 4% --json"
    words = *words.split(), "--sequence", "[[4,2,2]]", "--distances", 7
    assert cli(*words) == cli(*words, "--idle-error", "0.05%") == cli(*words, "--final-distance", 7)


@pytest.mark.parametrize("columns", [60, 80, 200])
def test_no_summary_is_cut_and_no_line_is_too_long(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    listing = cli("--help").out
    for name, command in COMMANDS.items():
        summary = command.help.partition("\n\n")[0]
        assert f"{name} {summary}" in " ".join(listing.split())
        assert columns < 80 or f" {summary}\n" in listing
        for line in cli(name, "--help").out.splitlines():
            assert len(line) <= (80 if line.startswith("  qedd") else min(columns, 80)), line
            assert not re.search(r"\w-$|\[default:$", line)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_run(cli, monkeypatch, command):
    # The whole paper takes long, and tests/paper/test_reproduction.py computes it.
    monkeypatch.setattr(qedd, "reproduce", lambda folder: [folder / "table.csv"])
    examples = re.findall(r"^Example\. .*:\n  qedd (.*)$", cli(command, "--help").out, re.M)
    assert len(examples) == COMMANDS[command].epilog.count("qedd ") > 0
    for words in map(shlex.split, examples):
        status, out, err = cli(*words)
        assert (words[0], status, "warning" in err) == (command, 0, False), err
        assert Path(words[-1]).stat().st_size if "--out" in words else out


def test_help_loads_no_heavy_library(python):
    script = (
        "import sys, qedd.cli; qedd.cli.app(['sweep', '--help'], standalone_mode=False); "
        "print([m for m in ('polars', 'numpy', 'rich') if m in sys.modules])"
    )
    assert python(script).endswith("\n[]\n")
