"""Sweeps of plans. data/format_2_plans.parquet was written with FIXTURE. Never write it again."""

import itertools
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import qedd
from qedd import InfeasibleError, InputError, Link, Node
from qedd.sweeps import work
from tolerance import approx

SMALL = ["[2,1,2]_X", "[2,1,2]_Y", "[[4,2,2]]", "[[5,1,3]]"]
NOISES, NODES = [Link(0.01), 0.02], [Node(300), Node(2500, gates="lattice_surgery")]
FIXTURE = {"noise": NOISES, "nodes": NODES, "bell_rate": ["1 kHz", "inf"], "target": 1e-5}
FIXTURE |= {"catalog": SMALL, "levels": True}


def test_each_row_is_the_plan_of_its_point():
    runs = qedd.sweep(**FIXTURE, objective=["rate", "overhead"], executor=ThreadPoolExecutor(2))
    points = itertools.product(NOISES, NODES, [1e3, None], ["rate", "overhead"])
    assert set(runs["status"]) == {"ok", "infeasible"}
    for row, (noise, node, rate, aim) in zip(runs.to_dicts(), points, strict=True):
        assert (row["qubits"], row["bell_rate"], row["objective"]) == (node.qubits, rate, aim)
        try:
            best = qedd.plan(noise, node, rate or "inf", 1e-5, objective=aim, catalog=SMALL)
        except InfeasibleError:
            assert (row["status"], row["rate"], row["levels"]) == ("infeasible", None, None)
            continue
        assert row["sequence"] == str(best.sequence)
        assert tuple(map(int, row["distances"].split())) == best.distances
        assert (row["rate"], row["least_qubits"]) == (best.rate, best.qubits)
        assert row["levels"] == best.levels.to_dicts()


def test_a_stopped_sweep_resumes(monkeypatch):
    solve, done = work.solve, []

    def counted(job, points, report):
        done.append(points)
        if len(done) == 4:
            raise KeyboardInterrupt
        return solve(job, points, report)

    whole = qedd.sweep(**FIXTURE)
    monkeypatch.setattr(work, "solve", counted)
    with pytest.raises(KeyboardInterrupt):
        qedd.sweep(**FIXTURE, out="plans.parquet")
    assert qedd.sweep(**FIXTURE, out="plans.parquet").equals(whole)
    assert len(done) == 8 + 1
    with pytest.raises(InputError, match="other settings"):
        qedd.sweep(**FIXTURE | {"nodes": [Node(300), Node(2500)]}, out="plans.parquet")


def test_the_fixture_opens_and_is_the_finished_sweep(monkeypatch):
    shutil.copy(Path(__file__).parents[1] / "data" / "format_2_plans.parquet", "old.parquet")
    old = qedd.read_sweep("old.parquet")
    then, now = (frame["rate"].fill_null(0) for frame in (old, qedd.sweep(**FIXTURE)))
    # A later search may find a better plan, but never a worse one.
    assert then.max() > 0
    assert (now >= then * (1 - 1e-9)).all()
    monkeypatch.setattr(work, "solve", None)
    assert qedd.sweep(**FIXTURE, out="old.parquet").equals(old)


def test_points_with_labels_in_their_accounting():
    points = {"error": [0.0125, 0.6], "target": [1e-6, 1e-6], "name": ["a", "b"]}
    runs = qedd.sweep(points=points, nodes=Node.grow_and_distil(5000), bell_rate=1, model="bound")
    assert runs.select("name", "status").rows() == [("a", "ok"), ("b", "infeasible")]
    assert runs["rate"][0] == approx(0.034631, rel=2e-5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"buffer": 10}, "takes no buffer"),
        ({"sequences": "[[4,2,2]]"}, "takes no sequence"),
        ({"operations": {"gate": [0.1]}}, "takes no operations_gate"),
        ({"nodes": [Node(500), Node(500, 2e-3)]}, "the same gates"),
        ({"nodes": 500}, "must be a Node"),
        ({"model": ["pauli", "bound"]}, "knows no circuits"),
        ({"model": "exact"}, "are bound, pauli, twirled$"),
        ({"nodes": None, "buffer": 10}, "give nodes too"),
        ({"noise": None, "points": {"error": [0.1], "qubits": [5]}}, "rename it"),
    ],
)
def test_refusals_come_before_the_work(given, message, monkeypatch):
    monkeypatch.setattr(work, "solve", None)
    with pytest.raises(InputError, match=message):
        qedd.sweep(**FIXTURE | given)


def test_the_command(cli):
    flags = ["--error", "1%", "--gate-error", "0.1%", "--target", 1e-5]
    flags += ["--catalog", " ".join(SMALL)]
    plans = ["--qubits", "2000:3000:2", "--bell-rate", "250/s,1MHz", "--cycle-time", "1ms"]
    assert cli("sweep", *flags, *plans, "--out", "a.parquet") == (
        0,
        "a.parquet: 4 points, 0 infeasible\n",
        "",
    )
    best = qedd.plan(Link(0.01), Node(3000, cycle_time=1e-3), 1e6, 1e-5, catalog=SMALL)
    assert qedd.read_sweep("a.parquet")["rate"][-1] == best.rate
    assert " ".join(map(str, best.distances)) in cli("sweep", *flags, *plans).out.splitlines()[-1]
    assert "give --qubits" in cli("sweep", *flags, "--buffer", "5", "--bell-rate", "5").err
