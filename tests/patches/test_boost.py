"""`boost` against plain counts, exact sums and published figures, and how it runs."""

import itertools
import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import qedd
from qedd.errors import InputError, QeddError, QeddWarning
from tolerance import approx

pytest.importorskip("pymatching")

import plain_counts

from qedd._patches import workers
from qedd._patches.circuits import Experiment
from qedd._patches.curves import Tally
from qedd._patches.decoding import GapSampler, Shots


def error_at(curve, acceptance):
    """Interpolates the logarithm of the error."""
    rising = np.array(curve["acceptance"])[::-1]
    return math.exp(np.interp(acceptance, rising, np.log(np.array(curve["error"]))[::-1]))


@pytest.mark.parametrize(
    "circuit",
    [
        {"noise": 0.05, "side": 3, "distance": 3, "gate_error": 2e-3},
        {"noise": (0.002, 0.01, 0.08), "side": (2, 4), "distance": 4, "idle_error": 3e-3},
        {"noise": 0.01, "side": 1, "distance": 4},
    ],
)
def test_it_agrees_with_plain_counts(circuit):
    shots = 60_000
    gaps = plain_counts.sample(qedd.boost_circuit(**circuit), shots)[1]
    curve = qedd.boost(**circuit, precision=0.01, max_shots=30_000)
    assert len(curve) > 5
    for row in curve.iter_rows(named=True):
        kept, *wrong = plain_counts.counts(gaps, row["gap"])
        spread = math.hypot(row["acceptance_standard_error"], math.sqrt(shots - kept) / shots)
        assert kept / shots == approx(row["acceptance"], abs=4.5 * spread)
        for name, count in zip(("px", "py", "pz", "error"), [*wrong, sum(wrong)], strict=True):
            spread = math.hypot(row["standard_error"], math.sqrt(row[name] / kept))
            assert count / kept == approx(row[name], abs=4.5 * spread + 2 / kept)


def test_a_tiny_error_agrees_with_a_sum_over_every_pattern():
    """With perfect gates and X errors alone, there are only 2^16 patterns on a 4 by 4 square."""
    flip, circuit = 1e-4, {"noise": (1e-4, 0, 0), "side": 4, "distance": 4, "gate_error": 0}
    source = qedd.boost_circuit(**circuit)
    decoder = plain_counts.Decoder(source, 0)
    faults = [fault for fault in source.detector_error_model().flattened() if fault.type == "error"]
    names = [*(f"D{index}" for index in decoder.own), "L0"]
    effects = np.array([[n in map(str, f.targets_copy()) for n in names] for f in faults], int)
    chances = np.array([fault.args_copy()[0] for fault in faults])
    assert chances.sum() == approx(16 * flip, rel=1e-3)
    patterns = np.array(list(itertools.product((0, 1), repeat=len(faults))))
    weights = np.where(patterns, chances, 1 - chances).prod(axis=1)
    flipped = patterns @ effects % 2 == 1
    gaps = decoder.signed_gaps(flipped[:, :-1], flipped[:, -1])
    curve = qedd.boost(**circuit, precision=0.03)
    for row in curve.iter_rows(named=True):
        kept = np.abs(gaps) >= row["gap"]
        exact = weights[kept & (gaps < 0)].sum() / weights[kept].sum()
        assert row["px"] == approx(exact, abs=4 * row["standard_error"])
    assert curve["error"].min() < 1e-14
    assert curve["pz"].max() == 0


def test_standard_errors_match_the_scatter_between_seeds():
    given = {"side": 3, "distance": 3, "precision": 1e-3, "max_shots": 1}
    rows = pl.concat(qedd.boost(0.02, **given, seed=seed).filter(gap=8) for seed in range(20))
    for value, error in [("error", "standard_error"), ("acceptance", "acceptance_standard_error")]:
        assert rows[value].std() == approx(rows[error].mean(), rel=0.4)


@pytest.mark.parametrize(
    ("side", "distance", "link", "error"),
    [(3, 3, 0.01, 4.6e-3), (3, 7, 0.01, 5.3e-3), (5, 7, 0.01, 7.3e-4), (5, 7, 0.05, 2.2e-2)],
)
def test_it_matches_the_circuit_of_the_authors(side, distance, link, error):
    """Sampled from github.com/sakanact/entanglement-boosting, with none discarded."""
    curve = qedd.boost(link, side=side, distance=distance, min_acceptance=1, precision=0.06)
    assert curve["error"][0] == approx(error, rel=0.3)


def test_x_errors_alone_match_a_separate_circuit_and_sampler():
    sampler = GapSampler(Experiment.checked(0.01, 5, 9, 1e-3, 0))
    tally = Tally(sampler.decoders[0].largest_gap)
    for gaps, wrong, weights in (sampler.batch(0, index) for index in range(25)):
        tally.add(Shots(gaps[:1], wrong & [[True], [False]], weights))
    for acceptance, error in [(1, 4.21e-4), (0.951, 9.62e-7), (0.854, 3.8e-7), (0.703, 1.36e-8)]:
        assert 0.5 < error_at(tally.curve(0.5), acceptance) / error < 2


def test_rows_are_sources():
    curve = qedd.boost(0.02, side=(2, 3), distance=5, min_acceptance=0.7)
    assert curve.select("side", "columns", "pairs", "distance", "cycles").unique().rows() == [
        (2, 3, 6, 5, 5)
    ]
    assert curve["acceptance"].is_sorted(descending=True)
    assert (curve["acceptance"][0], curve["acceptance"].min() >= 0.7) == (1, True)
    assert (curve["px"] + curve["py"] + curve["pz"]).to_list() == approx(curve["error"].to_list())
    assert (curve["standard_error"] <= 0.1 * curve["error"]).all()
    assert curve["resolved"].all()
    assert qedd.boost(0.02, side=1, distance=5, precision=0.25)["cycles"][0] == 7


@pytest.mark.parametrize("side", [1, (1, 3), (2, 1)])
def test_perfect_gates_leave_unprotected_errors_as_they_are(side):
    link = (0, 0, 0.1) if side == (2, 1) else (0.1, 0, 0)
    row = qedd.boost(link, side=side, distance=3, gate_error=0, precision=0.01).row(0, named=True)
    assert row["error"] == approx((1 - 0.8 ** row["pairs"]) / 2, rel=0.04)


def test_a_run_that_is_cut_short_says_what_is_not_resolved():
    with pytest.warns(QeddWarning, match="not resolved"):
        curve = qedd.boost(0.01, side=7, distance=11, time_limit=0)
    assert not curve["resolved"].all()
    assert curve["resolved"].to_list() == (curve["effective_samples"] >= 16).to_list()
    assert (curve["error"] > 0).all()


def test_an_error_that_underflows_is_not_reported_as_zero():
    with pytest.raises(QeddError, match="no failure"):
        qedd.boost(1e-200, side=3, distance=3, gate_error=0, max_shots=1)


@pytest.mark.parametrize(
    "given",
    [
        {"precision": 0},
        {"precision": 0.5},
        {"min_acceptance": 90},
        {"time_limit": -1},
        {"max_shots": 0},
        {"seed": -1},
        {"threads": 0},
        {"noise": 0, "gate_error": 0},
    ],
)
def test_bad_options_are_refused(given):
    with pytest.raises(InputError, match=f"{next(iter(given))}|no error"):
        qedd.boost(**{"noise": 0.01, "side": 3, "distance": 3} | given)


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    given = {"noise": 0.02, "side": 3, "distance": 3, "precision": 1e-3, "max_shots": 20_000}
    alone = qedd.boost(**given, seed=5, threads=1)
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 0)
    assert alone["shots"][0] >= 20_000
    assert qedd.boost(**given, seed=5, threads=2).equals(alone)
    assert not qedd.boost(**given, seed=6, threads=1).equals(alone)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ctrl_c_stops_a_script_with_no_main_guard_and_its_workers():
    Path("script.py").write_text(
        "import qedd, qedd._patches.workers as w, qedd._patches.curves as c\n"
        "w._SECONDS_ALONE = 0\n"
        "add = c.Tally.add\n"
        "c.Tally.add = lambda *given: (add(*given), print('sampling', flush=True))\n"
        "qedd.boost(0.01, side=5, distance=7, precision=1e-4, threads=2)\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "script.py"], **pipes) as script:
        # After a few batches, the imports are over. An interrupt during one can be lost.
        assert [script.stdout.readline() for _ in range(4)] == ["sampling\n"] * 4
        children = [
            status.parent
            for status in Path("/proc").glob("[0-9]*/status")
            if _parent(status) == script.pid
        ]
        script.send_signal(signal.SIGINT)
        errors = script.communicate(timeout=20)[1]
    # Tracebacks are not counted, since the interrupt can be chained to an exception being handled.
    assert errors.count("\nKeyboardInterrupt") == 1
    assert "in serve" not in errors
    assert errors.endswith("KeyboardInterrupt\n")
    assert len(children) == 2
    assert not any(child.exists() for child in children)


def _parent(status):
    try:
        return int(status.read_text().partition("PPid:")[2].split()[0])
    except (OSError, IndexError):
        return None


def test_a_terminal_shows_progress(terminal):
    call = "qedd.boost(0.01, side=5, distance=5, precision=1e-3, time_limit=2, threads=1)"
    assert "least certain error" in terminal(f"import pymatching, qedd; {call}")


def test_the_command(cli):
    def boost_cli(words):
        return cli("boost", *words.split())

    status, out, _ = boost_cli(
        "--bell-error 2% --time-limit 1min --side 2x3 --distance 3 --gate-error 0.05%"
    )
    assert status == 0
    assert "physical pairs with error 0.02 (depolarizing), gate error 0.0005" in out.splitlines()[0]
    rows = json.loads(boost_cli("--pauli 0,0,0.05 --side 3 --distance 3 --seed 4 --json").out)
    assert rows == qedd.boost((0, 0, 0.05), side=3, distance=3, seed=4).to_dicts()
    status, _, err = boost_cli("--error 2% --side 3by5 --distance 5")
    assert (status, "ROWSxCOLUMNS" in err) == (2, True)


def test_the_plot_has_a_curve_for_each_frame():
    curves = [qedd.boost(link, side=3, distance=3, precision=0.25) for link in (0.01, 0.03)]
    ax = qedd.plot.boosting(pl.concat(curves))
    for line, curve in zip(ax.lines, curves, strict=True):
        assert line.get_xdata() == approx(9 / curve["acceptance"].to_numpy())
        assert line.get_ydata() == approx(curve["error"].to_numpy())
    with pytest.raises(InputError, match=r"qedd\.boost"):
        qedd.plot.boosting(curves[0].drop("gap"))


def test_a_run_ends_only_once_each_standard_error_is_within_the_precision():
    curve = qedd.boost(0.2, side=3, distance=3, gate_error=0, min_acceptance=0.01)
    assert (curve["standard_error"] <= 0.1 * curve["error"]).all()
