import itertools
import json
import math
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import qedd
from qedd import InputError
from qedd.sweeps import work, worker
from tolerance import approx

GRID = {"noise": np.linspace(0.001, 0.15, 30).tolist(), "buffer": [5, 10, 30], "model": "bound"}
OUT = Path("runs.parquet")


def same(a, b):
    assert_frame_equal(a, b, check_exact=True)


def test_one_row_a_point_in_order():
    axes = (
        [0.01, qedd.Link(0.02), qedd.Channel(0, 0.01, 0.03)],
        [3, 12],
        [1e-6, 1e-9],
        ["bound", "twirled"],
    )
    rows = qedd.sweep(*axes, levels=True).to_dicts()
    for row, (noise, buffer, target, model) in zip(rows, itertools.product(*axes), strict=True):
        first = qedd.evaluate("", noise).row(0, named=True)
        assert [
            row[name] for name in ("px", "py", "pz", "rejection", "buffer", "target", "model")
        ] == [*(first[name] for name in ("px", "py", "pz", "p_fail")), buffer, target, model]
        if row["status"] == "infeasible":
            assert (row["sequence"], row["overhead"], row["levels"]) == (None, None, None)
            with pytest.raises(qedd.InfeasibleError):
                qedd.search(noise, buffer, target, model)
            continue
        best = qedd.search(noise, buffer, target, model)
        assert (row["sequence"], row["levels"]) == (str(best.sequence), best.levels.to_dicts())
        for name in ("overhead", "memory", "error_per_pair", "optimal"):
            assert row[name] == getattr(best, name)
    assert {row["status"] for row in rows} == {"ok", "infeasible"}


def test_scalars_arrays_and_empty_axes():
    one = qedd.sweep(0.01, 10, model="bound")
    same(qedd.sweep(np.array([0.01]), np.array([10]), np.array(1e-12), np.array(["bound"])), one)
    same(qedd.sweep(iter([0.01]), range(10, 11), model=("BOUND",), lazy=True).collect(), one)
    assert qedd.sweep([], 10, out=OUT).schema == one.schema
    assert qedd.sweep(0.6, 10, levels=True)["status"].to_list() == ["infeasible"]


def test_fixed_sequences():
    sequences = ["[3,2,2]_Z", "[2,1,2]_X -> [[4,2,2]]"]
    noises = [1e-5, 0.1, (1, 0, 0)]
    rows = qedd.sweep(
        noises, target=1e-8, model="joint", sequences=sequences, levels=True
    ).to_dicts()
    assert [row["status"] for row in rows[:4]] == ["infeasible", "ok", "infeasible", "infeasible"]
    assert (rows[4]["status"], rows[4]["overhead"]) == ("infeasible", None)
    for row, (noise, sequence) in zip(rows[:4], itertools.product(noises, sequences), strict=False):
        levels = qedd.evaluate(sequence, noise, "joint")
        assert (row["sequence"], row["levels"]) == (sequence, levels.to_dicts())
        assert row["overhead"] == levels["overhead"][-1]
    assert qedd.sweep(1e-5, 4, 1e-8, sequences=sequences[1])["status"][0] == "infeasible"


def test_a_capped_bound_meets_no_target():
    runs = qedd.sweep(0.3, target=1e-6, model="bound", sequences="[[4096,4094,2]]" * 2)
    assert runs.select("status", "overhead").row(0) == ("infeasible", math.inf)


def test_a_frame_of_points_keeps_its_other_columns():
    points = pl.DataFrame(
        {"site": ["a", None], "Error": [0.01, 0.02], "buffer": [10, 20], "km": [1, 2]}
    )
    runs = qedd.sweep(points, model=["bound", "pauli"])
    assert runs.select("site", "km").rows() == [("a", 1), ("a", 1), (None, 2), (None, 2)]
    expected = [qedd.sweep(e, b, model=["bound", "pauli"]) for e, b in ((0.01, 10), (0.02, 20))]
    same(runs.drop("site", "km"), pl.concat(expected))
    same(qedd.sweep(pd.DataFrame(points.to_dict(as_series=False)), model=["bound", "pauli"]), runs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"noise": (0.01, 0.02, 0.03)}, r"give the list \[0.01, 0.02, 0.03\], or Channel"),
        ({"noise": [0.01, 0.99]}, r"noise\[1\].*fidelity"),
        ({"buffer": [10, 0]}, "at least 1"),
        ({"buffer": None}, "needs a buffer"),
        ({"model": ["bound", "joint"]}, "does not support"),
        ({"sequences": "[[30,1,11]]", "model": "pauli"}, "only by its parameters"),
        ({"buffer": range(1, 10**15)}, "above the limit"),
        ({"noise": np.zeros(10**4), "buffer": range(1, 10**4)}, "99,990,000 points"),
        ({"noise": None, "points": {"error": [0.01, -1.0]}}, "row index 1, column 'error'"),
        ({"noise": None, "points": {"error": [0.01], "buffer": [3]}}, "both a column"),
        ({"noise": None, "points": {"error": [0.01], "status": [3]}}, "rename it"),
        ({"overwrite": "no"}, "True or False"),
        ({"buffer": np.ma.array([10, 20], mask=[0, 1])}, "masked"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_refusals_come_before_any_file(arguments, message):
    with pytest.raises(InputError, match=message):
        qedd.sweep(**GRID | arguments, out=OUT)
    assert not list(Path().iterdir())


def test_the_file_stands_alone(python):
    code = qedd.Code.from_stabilizers(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).orientations()[2]
    out = Path("a=1/[x] runs.parquet")
    runs = qedd.sweep(0.01, 30, catalog=[code], out=out)
    assert list(out.parent.iterdir()) == [out]
    same(pl.read_parquet(out.read_bytes()), runs)
    metadata = json.loads(pl.read_parquet_metadata(out.open("rb"))["qedd"])
    assert (metadata["format_version"], metadata["qedd_version"]) == (2, qedd.__version__)
    script = """
import qedd, sys
row = qedd.read_sweep(sys.argv[1]).row(0, named=True)
print(qedd.evaluate(row["sequence"], (row["px"], row["py"], row["pz"]))["overhead"][-1])
"""
    assert float(python(script, out)) == runs["overhead"][0]


def test_the_format_1_fixture_opens_whole():
    runs = qedd.read_sweep(Path(__file__).parents[1] / "data" / "format_1.parquet")
    assert runs.columns == [
        *("px", "py", "pz", "rejection", "buffer", "target", "model", "status", "sequence"),
        *("overhead", "memory", "error_per_pair", "optimal", "levels", "site"),
    ]
    assert runs["status"].to_list() == ["ok", "ok", "infeasible", "ok"]
    assert ":u" in runs["sequence"][0]
    for row in runs[:2].to_dicts():
        levels = qedd.evaluate(row["sequence"], (row["px"], row["py"], row["pz"]), row["model"])
        assert levels["overhead"][-1] / (1 - row["rejection"]) == approx(row["overhead"])
        assert [level["memory"] for level in row["levels"]] == levels["memory"].to_list()


def test_files_that_are_not_this_format():
    frame = pl.DataFrame({"a": [1]})
    frame.write_parquet("newer.parquet", metadata={"qedd": '{"format_version": 99}'})
    frame.write_parquet("plain.parquet")
    Path("text.parquet").write_text("notes")
    for name, message in {
        "newer": "upgrade qedd",
        "plain": "not a qedd",
        "text": "Parquet",
    }.items():
        path = Path(f"{name}.parquet")
        before = path.read_bytes()
        with pytest.raises(InputError, match=message):
            qedd.read_sweep(path)
        with pytest.raises(InputError, match="overwrite=True"):
            qedd.sweep(**GRID, out=path)
        assert path.read_bytes() == before


@pytest.fixture
def solved(monkeypatch):
    """The size of each chunk solved. Put an exception in `fail` to raise it at the third."""

    class Log(list):
        fail = None

    log = Log()

    def solve(job, points, report=None):
        if log.fail and len(log) == 2:
            raise log.fail
        log.append(len(points["px"]))
        return worker.solve(job, points, report)

    monkeypatch.setattr(work, "solve", solve)
    return log


def test_ctrl_c_then_the_same_call_repeats_no_chunk(solved):
    solved.fail = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        qedd.sweep(**GRID, out=OUT, chunk_size=20)
    assert not OUT.exists()
    solved.fail = None
    with pytest.raises(InputError, match="unfinished sweep with other settings"):
        qedd.sweep(**GRID, target=1e-9, out=OUT)
    resumed = qedd.sweep(**GRID, out=OUT)
    same(qedd.sweep(**GRID, out=OUT), resumed)
    assert solved == [20, 20, 20, 20, 10]
    same(resumed, qedd.sweep(**GRID))
    assert list(Path().iterdir()) == [OUT]


def test_other_settings_need_overwrite_and_the_old_file_stays_till_the_end(solved):
    old = qedd.sweep(**GRID, out=OUT)
    for change in ({"max_levels": 5}, {"buffer": [5, 10, 31]}, {"levels": True}):
        with pytest.raises(InputError, match="other settings"):
            qedd.sweep(**GRID | change, out=OUT)
    solved.fail = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        qedd.sweep(**GRID, target=1e-6, out=OUT, overwrite=True, chunk_size=10)
    same(qedd.read_sweep(OUT), old)
    solved.fail = None
    assert set(qedd.sweep(**GRID, target=1e-6, out=OUT, overwrite=True)["target"]) == {1e-6}


def test_a_damaged_chunk_is_done_again(solved):
    solved.fail = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        qedd.sweep(**GRID, out=OUT, chunk_size=20)
    next(Path("runs.parquet.parts").glob("*.parquet")).write_bytes(b"PAR1")
    solved.fail = None
    same(qedd.sweep(**GRID, out=OUT), qedd.sweep(**GRID))


@pytest.mark.parametrize("limit", [3000, 20_000], ids=["in a chunk", "in the last file"])
def test_a_write_that_fails_loses_nothing(python, limit):
    # A limit on file size fails a write part-way, as a full disk does.
    script = f"""
import numpy, qedd, resource
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
try:
    errors = numpy.linspace(0.001, 0.1, 1500)
    qedd.sweep(errors, 10, model="bound", out="runs.parquet", chunk_size=100)
except qedd.QeddError as error:
    print(error)
"""
    assert "the same call resumes" in python(script)
    assert not OUT.exists()
    assert len(list(Path("runs.parquet.parts").glob("*.parquet"))) == (15 if limit > 3000 else 0)
    grid = np.linspace(0.001, 0.1, 1500), 10, 1e-12, "bound"
    same(qedd.sweep(*grid, out=OUT), qedd.sweep(*grid))


def test_sigkill_then_the_same_call_equals_an_uninterrupted_run(solved):
    grid = {"noise": np.linspace(0.01, 0.15, 1000).tolist(), "buffer": [30, 60], "model": "bound"}
    script = f"import qedd; qedd.sweep(**{grid}, out='runs.parquet', chunk_size=20, threads=1)"

    def parts():
        return len(list(Path("runs.parquet.parts").glob("*.parquet")))

    with subprocess.Popen([sys.executable, "-c", script]) as process:
        try:
            while parts() < 3 and process.poll() is None:
                time.sleep(0.005)
            process.send_signal(signal.SIGSTOP)
            with pytest.raises(qedd.QeddError, match="another sweep is writing"):
                qedd.sweep(**grid, out=OUT, overwrite=True)
        finally:
            process.kill()
    finished = parts()
    assert not OUT.exists()
    resumed = qedd.sweep(**grid, out=OUT)
    assert len(solved) == 100 - finished > 0
    same(resumed, qedd.sweep(**grid))


def test_one_thread_and_a_thread_pool_give_the_same_rows():
    grid = GRID | {"model": ["bound", "pauli"], "buffer": [5, 14]}
    expected = qedd.sweep(**grid)
    same(qedd.sweep(**grid, threads=1), expected)
    with ThreadPoolExecutor(3) as pool:
        same(qedd.sweep(**grid, executor=pool, chunk_size=7, out=OUT), expected)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool_works_after_rayon_and_polars(python, method):
    script = f"""
import multiprocessing, qedd
from concurrent.futures import ProcessPoolExecutor
grid = {GRID} | dict(levels=True, catalog=["known", qedd.Code.from_stabilizers(["XZZX", "ZXXZ"])])
expected = qedd.sweep(**grid)
expected.group_by("buffer").len().sort("buffer")
with ProcessPoolExecutor(2, multiprocessing.get_context("{method}")) as pool:
    print(qedd.sweep(**grid, executor=pool, chunk_size=9).equals(expected))
"""
    assert python(script).strip() == "True"


def test_a_bar_shows_on_a_terminal_and_not_in_a_pipe(terminal):
    sweep = "import qedd; qedd.sweep(0.01, range(5, 500), model='bound')"
    piped = subprocess.run([sys.executable, "-c", sweep], capture_output=True, check=True)
    assert piped.stdout + piped.stderr == b""
    shown = terminal(sweep)
    assert "Sweeping" in shown
    assert "495/495" in shown


def test_time_limit_is_a_setting_that_survives_the_file():
    first = qedd.sweep(0.01, 10, time_limit=math.inf, out=OUT)
    same(qedd.sweep(0.01, 10, time_limit=math.inf, out=OUT), first)


def test_renamed_modules_load_under_their_old_names():
    from qedd.sweeps import decimal_commas, kinds, solvers, split_rows

    assert kinds.ADAPTIVE_COLUMNS is solvers.ADAPTIVE_COLUMNS
    assert split_rows.DecimalCommaCheck is decimal_commas.DecimalCommaCheck


def test_a_time_limit_takes_a_unit():
    qedd.sweep(0.01, 10, model="bound", time_limit="2 min", out="timed.parquet")
    assert qedd.sweep_metadata("timed.parquet")["settings"]["time_limit"] == 120
