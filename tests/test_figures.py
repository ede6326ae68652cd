"""The scripts of tools/figures run, and what they draw is what qedd computes."""

import importlib
import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import qedd

ROOT = Path(__file__).parents[1]
SCRIPTS, FIGURES = ROOT / "tools" / "figures", ROOT / "docs" / "figures"


@pytest.fixture
def tool(monkeypatch):
    """The names that the command defines. Its modules can be imported during the test."""
    monkeypatch.syspath_prepend(SCRIPTS)
    yield runpy.run_path(str(SCRIPTS / "__main__.py"))
    for script in SCRIPTS.glob("[a-z]*.py"):
        sys.modules.pop(script.stem, None)


def words(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_diagrams_are_repeatable_and_say_what_the_committed_ones_say(tool):
    for folder in ("first", "second"):
        tool["main"](["--folder", folder])
    for name in tool["DIAGRAMS"]:
        first, second, kept = (Path(at, f"{name}.svg") for at in ("first", "second", FIGURES))
        assert first.read_bytes() == second.read_bytes()
        # Coordinates can change with Matplotlib's version, but the words and numbers cannot.
        assert words(first) == words(kept) != [], "run python tools/figures"


def test_every_picture_has_a_script(tool):
    assert {path.stem for path in FIGURES.iterdir()} == {*tool["DIAGRAMS"], *tool["PLOTS"]}


def test_a_plot_is_drawn_when_it_is_named(tool):
    tool["main"](["adaptive-life", "--folder", "plots"])
    assert [path.read_bytes()[:4] for path in Path("plots").iterdir()] == [b"\x89PNG"]
    with pytest.raises(SystemExit):
        tool["main"](["absent"])


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
def test_the_memory_drawn_peaks_at_that_of_evaluate(tool, schedule):
    streamed = importlib.import_module("streamed")
    held = [count for _, count in streamed.memory(schedule)]
    last = qedd.evaluate(streamed.CODE, 0.01, schedule=schedule).row(-1, named=True)
    assert (max(held), held[-1]) == (last["memory"], last["outputs"])


def test_the_patches_drawn_add_up_to_the_least_budget(tool):
    plan = importlib.import_module("plan")
    design = plan.planned()
    patches = plan.least_budget(design.levels.to_dicts())
    assert sum(count * qubits for count, qubits in patches) == design.qubits


def test_a_check_is_drawn_as_random_just_if_it_touches_the_other_basis(tool):
    drawing = importlib.import_module("boosted_patch")
    found = drawing.layout()
    paired = {qubit for pair in found.pairs for qubit in pair}
    assert (len(paired), len(found.checks)) == (2 * drawing.SIDE**2, 2 * drawing.DISTANCE**2 - 2)
    for check, qubits in found.checks.items():
        others = {found.bases[qubit] for qubit in set(qubits) - paired} - {found.bases[check]}
        assert (check in found.detected) == (not others)
