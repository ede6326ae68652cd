"""Locks, executors and Polars, when they let a sweep down."""

import errno
import fcntl
import os
import signal
import subprocess
import sys
from concurrent.futures import Future
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

import qedd
from qedd.sweeps import lock, work, worker
from tolerance import approx

GRID = {"noise": [0.01, 0.02, 0.03, 0.04], "buffer": 10, "model": "bound", "chunk_size": 1}
OUT, PARTS = Path("runs.parquet"), Path("runs.parquet.parts")


def chunks():
    return len(list(PARTS.glob("*.parquet")))


def test_orphaned_workers_do_not_keep_the_lock():
    script = f"""
import multiprocessing, os, signal, qedd
from concurrent.futures import ProcessPoolExecutor
from qedd.sweeps.store import Store

def die(*_):
    print(multiprocessing.active_children()[0].pid, flush=True)
    os.kill(os.getpid(), signal.SIGKILL)

Store.save = die
pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
qedd.sweep(**{GRID}, out="runs.parquet", executor=pool)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        orphan = int(process.stdout.readline())
    try:
        assert qedd.sweep(**GRID, out=OUT).equals(qedd.sweep(**GRID))
    finally:
        os.kill(orphan, signal.SIGKILL)


def test_a_lock_on_a_file_that_was_since_removed_does_not_count(monkeypatch):
    path, flock = PARTS / "lock", fcntl.flock
    first, third = lock.holding(path), lock.holding(path)
    assert first.__enter__()

    def overtaken(*arguments):
        monkeypatch.setattr(fcntl, "flock", flock)
        first.__exit__(None, None, None)
        assert third.__enter__()
        flock(*arguments)

    monkeypatch.setattr(fcntl, "flock", overtaken)
    with lock.holding(path) as second:
        assert not second
    assert path.exists()
    third.__exit__(None, None, None)
    assert not PARTS.exists()


def test_a_disk_without_locks_warns(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(fcntl, "flock", flock)
    with pytest.warns(qedd.QeddWarning, match="no locks"):
        assert qedd.sweep(**GRID, out=OUT).height == 4


def test_the_chunks_stay_until_the_folder_is_synced(monkeypatch):
    def fsync(descriptor):
        if os.path.samestat(os.fstat(descriptor), Path().stat()):
            raise OSError(errno.EIO, "the disk failed")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(qedd.QeddError, match=r"the disk failed.*resumes"):
            qedd.sweep(**GRID, out=OUT)
    assert (OUT.exists(), chunks()) == (True, 4)
    qedd.sweep(**GRID, out=OUT)
    assert list(Path().iterdir()) == [OUT]


def test_a_dead_pool_worker_says_that_the_sweep_resumes(python):
    script = f"""
import multiprocessing, os, qedd
from concurrent.futures import ProcessPoolExecutor
for out in ("runs.parquet", None):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), os._exit, [1]) as pool:
        try:
            qedd.sweep(**{GRID}, out=out, executor=pool)
        except qedd.QeddError as error:
            print(error)
"""
    saved, unsaved = python(script).splitlines()
    assert "BrokenProcessPool" in saved
    assert "chunks are kept: the same call resumes" in saved
    assert "Nothing was saved" in unsaved


def test_cancelled_chunks_end_the_sweep_and_finished_ones_are_kept():
    class ShutDown:
        _max_workers = 2

        def submit(self, solve, job, points):
            future = Future()
            future.set_result(solve(job, points)) if points["px"][0] < 0.009 else future.cancel()
            return future

    with pytest.raises(qedd.QeddError, match=r"CancelledError.*resumes"):
        qedd.sweep(**GRID, out=OUT, executor=ShutDown())
    assert chunks() == 2


def test_a_folder_whose_name_is_not_utf_8(monkeypatch):
    folder = Path(os.fsdecode(b"Z\xfcrich"))
    folder.mkdir()
    monkeypatch.chdir(folder)
    expected = qedd.sweep(**GRID)
    assert qedd.sweep(**GRID, out=OUT).equals(expected)
    assert qedd.read_sweep(OUT, lazy=True).collect().equals(expected)
    assert list(Path().iterdir()) == [OUT]


def test_a_lazy_frame_as_noise():
    errors = pl.LazyFrame({"error": [0.03, 0.15]})
    assert qedd.evaluate_many("[2,1,2]_Z", errors)["p_fail"].to_list() == approx([0.0392, 0.18])
    for call in (lambda noise: qedd.evaluate_many("", noise), lambda noise: qedd.sweep(noise, 10)):
        with pytest.raises(qedd.InputError, match=r"cannot be collected.*absent"):
            call(errors.select("absent"))


@pytest.mark.parametrize("label", [[1, 2], b"bytes", timedelta(1), {"a": 1}], ids=repr)
@pytest.mark.parametrize("out", [[], ["--out", "runs.csv"]], ids=["printed", "saved"])
def test_what_csv_cannot_hold_is_refused_before_the_work(cli, monkeypatch, label, out):
    monkeypatch.setattr(work, "solve", lambda *_: pytest.fail("the sweep ran"))
    pl.DataFrame({"error": [0.01], "label": [label]}).write_parquet("points.parquet")
    status, _, said = cli("sweep", "--points", "points.parquet", "--buffer", 10, *out)
    assert (status, "CSV cannot hold the column 'label'" in said) == (2, True)


SINK = pl.LazyFrame.sink_parquet
CHANGES = {
    "dropped": (pl.LazyFrame, "sink_parquet", lambda *a, metadata=None, **k: SINK(*a, **k)),
    "renamed": (
        pl.LazyFrame,
        "sink_parquet",
        lambda *a, metadata=None, **k: SINK(*a, **k) if metadata is None else SINK(*a, unknown=1),
    ),
    "unread": (pl, "read_parquet_metadata", lambda _: {}),
    "removed": (pl, "read_parquet_metadata", None),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_polars_metadata_is_loud_and_loses_nothing(monkeypatch, change):
    qedd.sweep(**GRID, out=OUT)
    old, grid = OUT.read_bytes(), GRID | {"target": 1e-6, "out": OUT, "overwrite": True}
    with monkeypatch.context() as patch:

        def solve(*arguments):
            patch.setattr(*CHANGES[change])
            return worker.solve(*arguments)

        patch.setattr(work, "solve", solve)
        with pytest.raises(qedd.QeddError, match=r"Polars .* metadata.*resumes"):
            qedd.sweep(**grid)
        patch.setattr(work, "solve", None)
        with pytest.raises(qedd.QeddError, match=r"Polars .* metadata"):
            qedd.sweep(**GRID, out="other.parquet")
    assert (OUT.read_bytes(), chunks()) == (old, 4)
    monkeypatch.setattr(work, "solve", None)
    assert set(qedd.sweep(**grid)["target"]) == {1e-6}


@pytest.mark.parametrize("change", ["unread", "removed"])
def test_a_good_file_is_not_blamed_for_a_change_in_polars(monkeypatch, change):
    qedd.sweep(**GRID, out=OUT)
    monkeypatch.setattr(*CHANGES[change])
    for call in (lambda: qedd.read_sweep(OUT), lambda: qedd.sweep(**GRID, out=OUT)):
        with pytest.raises(qedd.QeddError, match=r"^Polars .* No file was changed$"):
            call()
