"""The library's advice names flags on the command line, and the user's own text is left alone."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from qedd.cli import output

pytestmark = pytest.mark.filterwarnings("always::qedd.errors.QeddWarning")


@pytest.mark.parametrize(
    "text",
    [
        "evaluate_stim.stim",
        "qedd.evaluate_stim",
        "runs/align=True/rho.csv",
        "target='psi_plus'.csv",
        "source='lab'/schedule=\"best\".txt",
        "rejection= 8.csv",
        "Operations.from_fidelities(gate=0.99).stim",
    ],
)
def test_the_users_own_text_is_quoted_as_it_is(cli, text):
    assert f"cannot read {text}" in cli("evaluate", "--circuit", text, "--input-error", "1%").err


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("evaluate dejmps --state rotated.npy", "give --align"),
        ("evaluate dejmps --state flipped.csv", "did you mean --bell-state psi_minus?"),
        ("evaluate dejmps --bell-error 1% --injection-error 1%", "give --rejection for"),
        ("evaluate dejmps --input-error 1% --gate-noise 99%", "as --gate-fidelity 0.99 gives"),
        ("evaluate dejmps --input-error 1% --measure-noise 99%", "--readout-fidelity 0.99 gives"),
        ("evaluate --circuit noisy.stim", "half alone, give the noise of its pairs"),
        ("plan --input-error 1% --qubits 900 --source boosting", "give --bell-error"),
        ("plan --bell-error 1% --qubits 300 --target 1e-6 --max-levels 2", "With --source best,"),
        ("plan --bell-error 1% --qubits 300 --target 1e-6 --max-levels 2", ". qedd compare --qub"),
    ],
)
def test_real_advice_names_the_flag(cli, words, advice):
    state = np.array([1, 0, 0, np.exp(0.6j)]) / np.sqrt(2)
    np.save("rotated.npy", 0.96 * np.outer(state, state.conj()) + 0.01 * np.eye(4))
    Path("flipped.csv").write_text("XX,-0.9\nYY,-0.9\nZZ,-0.9")
    Path("noisy.stim").write_text("H 0\nCX 0 1\nDEPOLARIZE1(0.1) 1")
    assert advice in cli(*shlex.split(words)).err


def test_every_message_of_the_core_that_names_evaluate_stim_is_reworded(capsys):
    sources = (Path(__file__).parents[2] / "rust/core/src/circuits").rglob("*.rs")
    lines = [line for path in sources for line in path.read_text().splitlines()]
    messages = [line for line in lines if "evaluate_stim" in line and "//" not in line]
    assert messages
    for message in messages:
        output.say("error", message)
    assert "evaluate_stim" not in capsys.readouterr().err
