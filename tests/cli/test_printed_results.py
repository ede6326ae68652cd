"""What a printed result says of its noise, its output pairs and its margin."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import qedd
from qedd._noise.density_matrices import rotation_in_words
from tolerance import approx

MISLEADING = "search --fidelity 0.97 --buffer 6 --target 0.02 --gate-noise 0.02"


def line(printed, name):
    return re.search(rf"^{name} +(.*)", printed, re.M)[1]


def marginals(tensor):
    """Each output pair's error, from the distribution of the error on all of them."""
    return [np.moveaxis(tensor, axis, 0)[1:].sum() for axis in range(tensor.ndim)]


def test_a_search_shows_its_worst_pair_and_says_that_it_misses(cli):
    printed = cli(*MISLEADING.split()).out
    sequence, faults = line(printed, "sequence"), qedd.Operations(gate=0.02)
    errors = marginals(qedd.joint_tensor(sequence, 0.03, operations=faults))
    assert 0.022 < min(errors) < 0.03 < max(errors)
    assert line(printed, "output") == (
        f"error {max(errors):.2e}, fidelity {1 - max(errors):.4f}, for the worst of 4 pairs"
    )
    passes = 1 - qedd.evaluate(sequence, 0.03, "joint", operations=faults)["p_fail"][-1]
    assert line(printed, "success") == f"{passes:.2%} of attempts"
    note = " ".join(printed.split("note:")[1].split())
    assert "misses the target of 0.02 and is no better than the input" in note
    assert "--metric marginal" in note
    found = json.loads(cli(*MISLEADING.split(), "--json").out)
    assert found["worst_output_error"] == approx(max(errors), rel=1e-9)
    assert found["note"] == note.removesuffix(".")


def test_the_advice_of_that_note_is_right(cli):
    words = [
        "search",
        "--fidelity",
        "0.97",
        "--buffer",
        "6",
        "--target",
        "0.02",
        "--gate-noise",
        "0.005",
    ]
    assert "note: an output pair misses" in cli(*words).out
    printed = cli(*words, "--metric", "marginal").out
    tensor = qedd.joint_tensor(line(printed, "sequence"), 0.03, operations=qedd.Operations(0.005))
    assert max(marginals(tensor)) < 0.02
    assert "note" not in printed


def test_a_level_that_does_not_help_is_pointed_out(cli):
    # A Z check cannot see Z errors, and two of them make up the output's.
    assert "no better than the input" in cli("evaluate", "[2,1,2]_Z", "--pauli", "0,0,0.1").out
    assert "note" not in cli("evaluate", "[2,1,2]_X", "--pauli", "0,0,0.1").out


def test_a_bound_is_not_shown_as_a_fact(cli):
    printed = cli("search", "--input-error", 0.0125, "--buffer", 30, "--model", "bound").out
    assert line(printed, "output").startswith("error at most")
    assert "may miss the target" in printed


@pytest.mark.parametrize(
    "command",
    [
        "search --buffer 8 --target 1e-4",
        "evaluate [[4,2,2]]",
        "frontier --max-buffer 8 --target 1e-4",
        "compare --buffer 8 --target 1e-4 --quick",
        "adaptive --buffer 12 --target 1e-4 --list-size 64 --precision 0.1 --source raw",
        "plan --qubits 900 --target 1e-4 --max-levels 2",
    ],
)
def test_each_flag_for_the_error_means_the_same_in_every_command(cli, command):
    physical, plain = (cli(*command.split(), f"--{name}-error", "1%") for name in ("bell", "input"))
    for done in physical, plain:
        assert done.out.startswith("noise ")
        assert re.search("^success|  success ", done.out, re.M)
        assert re.search("^output|  worst_error ", done.out, re.M)
    assert re.search("physical pairs with error 1%|after injection", line(physical.out, "noise"))
    assert re.match("pairs with error 1%, (distilled as|already)", line(plain.out, "noise"))
    old = cli(*command.split(), "--error", "1%")
    same = physical if command.startswith(("compare", "plan")) else plain
    assert (line(old.out, "noise"), old.err) == (line(same.out, "noise"), same.err)


@pytest.mark.parametrize("command", ["search", "frontier", "evaluate", "compare", "adaptive"])
def test_help_shows_the_names_that_cannot_be_confused(cli, command):
    flags = set(re.findall(r"^  (--[\w-]+)", cli(command, "--help").out, re.M))
    assert {"--input-error", "--bell-error", "--injection-error", "--state"} <= flags
    # Only compare describes a node, whose gates have an error of their own.
    assert {"--error", "--gate-error"} & flags == (
        {"--gate-error"} if command == "compare" else set()
    )


@pytest.mark.parametrize(
    "command", ["evaluate [[4,2,2]]", "sweep --sequence [[4,2,2]]", "circuit [[4,2,2]]"]
)
def test_the_older_name_for_the_gates_of_injection_works_in_silence(cli, command):
    words = *command.split(), "--rejection", "15%"
    new = cli(*words, "--bell-error", 0.01, "--injection-error", 0.002)
    assert (new.status, new.err) == (0, "")
    assert cli(*words, "--error", 0.01, "--gate-error", 0.002) == new
    assert cli(*words, "--error", 0.01).out != new.out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("search --buffer 5 --input-error 1% --inject", "give --bell-error in its place"),
        ("search --buffer 5 --input-error 1% --bell-error 1%", "not by --input-error and --bell"),
        ("compare --buffer 5 --bell-error 1% --logical", "give --input-error in its place"),
        ("plan --qubits 900 --bell-error 1% --injected", "give --input-error in its place"),
        ("search --buffer 5 --error 1% --align", "go with --state"),
        ("search --buffer 5 --error 1% --gate-noise 1% --gate-fidelity 99%", "just one"),
        ("sweep --buffer 5 --error 1% --measure-noise 1% --readout-fidelity 99%", "just one"),
        ("search --buffer 5 --error 1% --time-limit soon", "1us or 5 ms"),
    ],
)
def test_flags_that_contradict_each_other(cli, command, message):
    status, out, err = cli(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_compare_says_what_its_qubits_leave_out(cli):
    words = ["compare", "--bell-error", "1%", "--buffer", "8", "--target", "1e-4", "--quick"]
    for said in cli(*words).out, cli(*words, "--json").err:
        assert re.search("leaves out the faults.*qedd plan", " ".join(said.split()))


def test_fidelities_of_gates_and_readout(cli):
    flags = ["--input-error", "5%", "--gate-fidelity", "0.99", "--readout-fidelity", "99.5%"]
    found = json.loads(cli("evaluate", "dejmps", *flags, "--json").out)
    assert found["operations"] == approx({"gate": 0.0125, "measure": 0.005, "idle": 0})
    cli("sweep", "--sequence", "dejmps", *flags, "--out", "runs.parquet")
    runs = qedd.read_sweep("runs.parquet")
    assert runs.select("operations_gate", "operations_measure").row(0) == approx((0.0125, 0.005))


def test_one_command_from_a_labs_data_to_a_protocol(cli):
    # A Werner state of fidelity 0.97 about psi_minus, with a phase on Bob's qubit.
    singlet = np.array([0, np.exp(1.4j), -1, 0]) / np.sqrt(2)
    np.savetxt(
        "rho.csv", 0.96 * np.outer(singlet, singlet.conj()) + 0.01 * np.eye(4), delimiter=","
    )
    state = "--state", "rho.csv", "--bell-state", "singlet", "--align"
    gates = "--gate-fidelity", 0.998, "--readout-fidelity", 0.995
    done = cli("search", *state, *gates, "--buffer", 3, "--target", "1%", "--metric", "marginal")
    assert done.err.startswith(
        "note: rho.csv has a fidelity of 0.97 to singlet, "
        "once aligned by turning Bob's qubit -1.400 rad about Z\n"
    )
    assert line(done.out, "noise").startswith("pairs with error 3%")
    codes, faults = qedd.CodeSequence(line(done.out, "sequence")), qedd.Operations(0.0025, 0.005)
    (error,) = marginals(qedd.joint_tensor(codes, 0.03, operations=faults))
    assert error < 0.01
    assert line(done.out, "output") == f"error {error:.2e}, fidelity {1 - error:.4f}"


@pytest.mark.parametrize(
    "command",
    [
        "evaluate dejmps --json",
        "circuit dejmps",
        "sweep --sequence dejmps",
        "frontier --max-buffer 4 --target 1e-3 --json",
        "compare --buffer 4 --target 1e-3 --quick --json",
        "design 4 2 --steps 10",
        "plan --qubits 900 --target 1e-3 --max-levels 2 --json",
    ],
)
def test_every_command_takes_a_state(cli, command):
    # These means are those of the errors 1/64, 0 and 1/32, which doubles hold exactly.
    Path("means.csv").write_text("XX,0.9375\nYY,-0.90625\nZZ,0.96875\n")
    done = cli(*command.split(), "--state", "means.csv")
    assert done.status == 0
    assert without_rounding(done.out) == without_rounding(
        cli(*command.split(), "--pauli", "0.015625,0,0.03125").out
    )


def without_rounding(printed):
    number = r"\d+\.\d+(?:e-?\d+)?"
    return re.sub(number, lambda found: f"{round(float(found[0]), 12):.8g}", printed)


def test_the_lowest_target_gives_the_best_of_all_sequences(cli):
    names, faults = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z"], qedd.Operations(gate=0.005)
    every = [own for levels in (1, 2, 3) for own in itertools.product(names, repeat=levels)]
    least = min(qedd.evaluate(own, 0.1, operations=faults)["block_error"][-1] for own in every)
    flags = "--input-error", 0.1, "--gate-noise", 0.005, "--buffer", 4, "--catalog", " ".join(names)
    found = json.loads(cli("search", *flags, "--target", "lowest", "--json").out)
    assert found["worst_output_error"] == approx(least, rel=0.01)
    assert "--target lowest" in cli("search", *flags).err
    best = qedd.search(0.1, 4, "lowest", catalog=names, operations=faults)
    assert best.worst_output_error == approx(least, rel=0.01)
    assert "margin" not in str(best)


def test_the_lowest_target_says_when_to_stream_and_when_not_to_purify(cli):
    flags = "search", "--fidelity", 0.97, "--buffer", 2, "--target", "lowest", "--gate-fidelity"
    batch, streamed = cli(*flags, 0.995), cli(*flags, 0.995, "--schedule", "streamed", "--json")
    assert "streamed can reach an error at least 15% lower" in batch.err
    reached = float(line(batch.out, "output").split()[1].strip(","))
    assert json.loads(streamed.out)["worst_output_error"] < 0.85 * reached
    assert "use the pairs as they are" in cli(*flags, 0.9).out


@pytest.mark.parametrize(
    ("angle", "axis", "words"),
    [
        (0.5, (1, 0, 0), "0.500 rad about X"),
        (4.0, (0, 1, 0), "-2.283 rad about Y"),
        (1.0, (0.6, 0, -0.8), "-1.000 rad about the axis (-0.6, 0.0, 0.8)"),
        (0.0, (0, 0, 1), "0 rad"),
    ],
)
def test_a_rotation_is_told_by_its_angle_and_axis(angle, axis, words):
    x, y, z = axis
    sigma = np.array([[z, x - 1j * y], [x + 1j * y, -z]])
    unitary = np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * sigma
    assert rotation_in_words(np.exp(2j) * unitary) == words


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("evaluate dejmps --state flipped.csv", "--bell-state psi_minus"),
        ("evaluate dejmps --input-error 1% --gate-noise 99%", "--gate-fidelity 0.99"),
        ("evaluate dejmps --bell-error 1% --injection-error 1%", "give --rejection for"),
        ("evaluate alice.qasm --input-error 1%", "give --circuit"),
        ("evaluate --circuit noisy.stim", "lacks detectors and observables"),
        ("evaluate dejmps --state two_means.csv", "several columns could hold the means"),
    ],
)
@pytest.mark.filterwarnings("always::qedd.errors.QeddWarning")
def test_advice_names_flags_and_causes(cli, words, advice):
    Path("flipped.csv").write_text("XX,-0.9\nYY,-0.9\nZZ,-0.9")
    Path("noisy.stim").write_text("H 0\nCX 0 1\nDEPOLARIZE1(0.1) 1")
    rows = "XX,1,0.9,0.01\nYY,-1,-0.9,0.01\nZZ,1,0.9,0.01"
    Path("two_means.csv").write_text(f"observable,expected,measured,std_err\n{rows}")
    assert advice in cli(*words.split()).err


def test_an_exported_circuit_can_be_read_back(cli):
    settings = "[2,1,2]_X -> [[4,2,2]]", "--input-error", "5%", "--gate-noise", "0.1%"
    cli("circuit", *settings, "--out", "both.stim")
    found = json.loads(cli("evaluate", "--circuit", "both.stim", "--json").out)
    joint = json.loads(cli("evaluate", *settings, "--model", "joint", "--json").out)
    assert found["block_error"] == approx(joint["levels"][-1]["block_error"], rel=1e-9)
    assert found["worst_pair_error"] == approx(joint["worst_output_error"], rel=1e-9)
    printed = cli("evaluate", "--circuit", "both.stim").out
    assert printed.startswith("noise     the circuit's own")
    assert line(printed, "output").startswith(f"error {found['worst_pair_error']:.2e}")
    for flag in "--input-error", "--gate-noise", "--injection-error":
        refused = cli("evaluate", "--circuit", "both.stim", flag, "0.1%")
        assert (refused.status, "leave out the options" in refused.err) == (2, True)
