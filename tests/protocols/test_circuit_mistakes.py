"""Circuits that are legal as Alice's half, but are not what their authors meant."""

import pytest

import qedd
from qedd import InputError, Operations, QeddWarning
from qedd.cli import circuit_files
from tolerance import approx


def evaluate(lines, error=0.08, **faults):
    row = qedd.evaluate_circuit(lines.replace(";", "\n"), error, operations=Operations(**faults))
    return row.row(0, named=True)


@pytest.mark.parametrize(
    ("lines", "evidence"),
    [
        ("H 0 2;CX 0 1 2 3;CX 0 2 1 3;M 2 3", "prepares its own Bell pairs"),
        ("H 0 1 2 3;CZ 0 2 1 3;H 2 3;CX 0 1 2 3;M 1 3", "prepares its own Bell pairs"),
        ("H 0 2;CX 0 1 2 3;CX 1 2;H 1;M 1 2", "prepares its own Bell pairs"),
        ("H 0;CX 0 1;REPEAT 3 {;H 2;CX 2 3;CX 0 2 1 3;M 2 3;}", "prepares its own Bell pairs"),
        ("CX 0 2 1 3;M 2 3", "two mirrored halves"),
        ("SQRT_X 0 1;SQRT_X_DAG 11 10;CX 0 1;M 1;CX 10 11;X 11;M 11", "two mirrored halves"),
    ],
)
def test_both_nodes_get_a_warning(lines, evidence):
    with pytest.warns(QeddWarning, match=f"hold both nodes, since it .*{evidence}"):
        evaluate(lines)


@pytest.mark.parametrize(
    "lines",
    [
        "H 0 2;CX 0 1 2 3;DEPOLARIZE1(0.08) 1 3;CX 0 2 1 3;M 2 3",
        "RX 0 2;R 1 3;CX 0 1 2 3;CX 0 2 1 3;M 2 3",
        "CX 0 2 1 3;M(0.01) 2 3",
    ],
)
def test_both_nodes_with_noise_are_told_what_they_lack(lines):
    with pytest.raises(InputError, match=r"both nodes.*lacks detectors and observables") as error:
        evaluate(lines)
    assert "take it out" not in str(error.value)


def test_a_whole_circuit_is_sent_to_evaluate_stim():
    with pytest.raises(InputError, match=r"holds both nodes.*give it to evaluate_stim"):
        qedd.evaluate_circuit(qedd.to_stim("dejmps", 0.1), 0.1)


@pytest.mark.parametrize(
    ("written", "where", "meant", "error"),
    [
        ("CX 0 1 2 3;M 1 3;SWAP 1 2;CX 1 0;MX 1", 3, "CX 0 1 2 3;M 1 3;CX 2 0;MX 2", 0.00686),
        ("CX 1 0;H 1;M 1;H 1", 4, "CX 1 0;H 1;M 1", 0.057742),
    ],
)
def test_an_unchecked_fresh_pair_as_an_output(written, where, meant, error):
    with pytest.warns(QeddWarning, match=f"line {where}: qubit 1 takes a fresh pair that meets no"):
        assert evaluate(written)["k"] == 2
    assert evaluate(meant)["block_error"] == approx(error, rel=1e-3)
    assert evaluate(written.replace("M 1 3;", "M 1 3;I 1;").replace("M 1;", "M 1;I 1;"))["k"] == 2


def test_idle_noise_that_nothing_takes():
    pumping = "CX 0 1;M 1;CX 1 0;MX 1;CX 0 1;M 1"
    with pytest.warns(QeddWarning, match="no qubit is ever idle"):
        assert evaluate(pumping, 0.05, idle=0.02)["block_error"] == approx(0.018481, rel=1e-4)
    layered = evaluate(pumping.replace(";", ";TICK;"), 0.05, idle=0.02)
    assert layered["block_error"] == approx(0.0715, rel=1e-3)


@pytest.mark.parametrize(
    "lines",
    [
        "H 0;CX 0 1;M 1",
        "H 0 2;CX 0 1 2 3;M 1 3;CX 0 2;M 2",
        "SQRT_X 0 1 2 3;CX 0 1 2 3;M 1 3;SQRT_X 0 2;CX 0 2;M 2",
        "H 0 3;CX 0 1 3 4;CX 2 1 5 4;M 1 4;MX 2 5;CX 3 0;MX 3",
        "I 0 1 2 3;CX 0 2 1 3;M 2 3",
    ],
)
def test_ordinary_halves_get_no_warning(lines):
    assert evaluate(lines)["exact"]


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
def test_qedds_own_circuits_get_no_warning(schedule):
    """Among them are a code with two equal halves, and one with a pair that no check touches."""
    own = [qedd.Code.from_stabilizers(checks) for checks in (["ZZII", "IIZZ"], ["ZZI"])]
    for code in [*qedd.catalog().filter(qedd.catalog()["n"] <= 7)["name"], *own]:
        text = qedd.unencoding_circuit(code, schedule=schedule).with_measurements()
        assert evaluate(text, idle=1e-3)["n"] == qedd.code(code).n


def test_hours_of_work_are_refused_at_once():
    with pytest.raises(InputError, match=r"too long.* 12 pairs.*above the limit"):
        evaluate("REPEAT 30000 {;CX 0 1 2 3 4 5 6 7 8 9 10 11;}")
    assert evaluate("REPEAT 30000 {;CX 0 1;M 1;}", 1e-6)["n"] == 30_001


def test_the_worst_output_pair_of_a_file():
    """A pair that is loaded and never checked keeps its error, and is the worse of the two."""
    row = circuit_files.evaluate_half("mine.stim", "I 2\nCX 0 1\nM 1", 0.08, None)
    assert row["worst_pair_error"][0] == approx(0.08)
    assert row["marginal_error"][0] == approx((0.08 + 0.057742) / 2, rel=1e-5)
