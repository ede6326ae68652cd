import itertools
import math
import pickle
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from polars.testing import assert_frame_equal

import oracle
import qedd
import reference
from qedd import InfeasibleError, InputError
from tolerance import approx

SEARCHABLE = ("bound", "pauli", "twirled")


@pytest.mark.parametrize(("i", "cell"), list(enumerate(reference.CELLS)))
def test_bound_optima(i, cell):
    best = qedd.search(*cell, model="bound", catalog="paper")
    assert best.overhead == approx(reference.OVERHEADS["paper"][i], rel=1e-7)
    assert (best.memory, best.optimal) == (reference.PAPER_MEMORY[i], True)
    known = qedd.search(*cell, model="bound")
    assert known.overhead <= reference.OVERHEADS["known"][i] * (1 + 1e-7)
    assert not any(21 <= c.n <= 27 and (c.n - c.k, c.d) == (9, 4) for c in known.sequence)


@pytest.mark.parametrize("model", ["pauli", "twirled"])
@pytest.mark.parametrize("cell", reference.CELLS)
def test_every_winner_is_confirmed_independently(model, cell):
    best = qedd.search(*cell, model=model)
    channel, width, memory, overhead, error = oracle.weights(cell[0]), 1, 1, 1, None
    for level, code in enumerate(best.sequence, 1):
        if model == "twirled" and width > 1:
            largest = max(t for t in range(1, 9) if math.comb(code.n, min(t, code.n // 2)) < 3e5)
            step = oracle.twirled_interval(code, width, error, largest)[1]
        else:
            step = oracle.by_characters(code, channel, level < len(best.sequence))
        channel, error = step.channel, step.block_error
        overhead *= code.n / code.k / step.accept
        memory, width = memory + (code.n - 1) * width, width * code.k
    per_pair = error / (width if model == "twirled" else code.k)
    assert per_pair < 1e-12
    assert memory == best.memory <= cell[1]
    # For twirled rows the oracle gives upper bounds.
    tolerance = 1e-9 if model == "pauli" else 1e-2
    assert oracle.close(best.error_per_pair, per_pair, tolerance)
    assert oracle.close(best.overhead, overhead, tolerance / 100)


def enumerate_all(noise, buffer, target, model, catalog, max_levels, metric):
    """The overhead, memory and length of every sequence that meets the target."""
    for length in range(1, max_levels + 1):
        for codes in itertools.product(catalog, repeat=length):
            try:
                rows = qedd.evaluate(codes, noise, model).to_dicts()
            except InputError:
                continue
            last, errors = rows[-1], [row["block_error"] for row in rows]
            size = last["block_error"] / last["error_per_pair"]
            error = 1 - (1 - mpmath.mpf(last["block_error"])) ** (1 / size)
            if metric == "marginal":
                error = last["marginal_error"] or last["block_error"]
            falling = all(b <= a or math.isclose(a, b) for a, b in itertools.pairwise(errors))
            if (falling or model != "bound") and last["memory"] <= buffer and error < target:
                # No output's error is above the sum of all.
                if metric == "marginal" and last["px"] is not None and error * last["k"] >= target:
                    before = [rows[-2][f"p{axis}"] for axis in "xyz"]
                    if oracle.worst_output(qedd.code(codes[-1]), tuple(before)) >= target:
                        continue
                yield last["overhead"], last["memory"], length


@pytest.mark.parametrize("model", SEARCHABLE)
@pytest.mark.parametrize("seed", range(8))
def test_against_plain_enumeration(model, seed):
    rng = random.Random(seed)
    pool = ["[3,1,3]_Z", "[4,3,2]_X", "[[4,2,2]]", "[[6,4,2]]_YZX", "[[5,1,3]]", "[[8,3,3]]_ZYX"]
    catalog = ["[2,1,2]_X", "[2,1,2]_Y", *rng.sample(pool, 3)]
    noise, buffer = oracle.random_noise(rng, (1.6, 3)), rng.randint(10, 60)
    query = (
        noise,
        buffer,
        10.0 ** -rng.randint(5, 8),
        model,
        catalog,
        4,
        ("per_pair", "marginal")[seed % 2],
    )
    every = sorted(enumerate_all(*query))
    best = qedd.search(*query, exhaustive=True)
    assert best.optimal
    assert best.overhead == approx(every[0][0], rel=1e-12)
    steps = qedd.frontier(*query, exhaustive=True).select("buffer", "overhead").rows()
    for size in range(buffer + 1):
        expected = min((o for o, memory, _ in every if memory <= size), default=math.inf)
        found = min((o for needed, o in steps if needed <= size), default=math.inf)
        assert found == approx(expected, rel=1e-12)


@pytest.mark.parametrize("model", ["pauli", "twirled"])
@pytest.mark.parametrize("seed", range(10))
def test_default_equals_exhaustive_on_small_cases(model, seed):
    rng = random.Random(seed)
    noise = oracle.random_noise(rng, (1.4, 3.5)) if seed % 2 else rng.uniform(0.002, 0.08)
    query = noise, rng.randint(9, 16), 10.0 ** -rng.randint(6, 12), model
    default, proved = qedd.search(*query), qedd.search(*query, exhaustive=True)
    assert (default.optimal, proved.optimal) == (False, True)
    assert default.sequence == proved.sequence


@pytest.mark.parametrize("model", SEARCHABLE)
def test_threads_change_nothing(model):
    results = [qedd.search(0.11, 60, model=model, threads=threads) for threads in (1, 2, 5)]
    with ThreadPoolExecutor(4) as pool:
        results += pool.map(lambda _: qedd.search(0.11, 60, model=model), range(4))
    assert len({(r.sequence, r.overhead, r.nodes, r.steps) for r in results}) == 1


def test_ties_go_to_the_first_name():
    catalog = [f"[2,1,2]_{basis}" for basis in "ZYX"]
    for model in SEARCHABLE:
        best = qedd.search(0.01, 5, 1e-3, model, catalog)
        assert str(best.sequence) == "[2,1,2]_X -> [2,1,2]_Y"


@pytest.mark.parametrize("model", SEARCHABLE)
def test_frontier_is_search_at_each_buffer(model):
    steps = qedd.frontier(0.03, 40, model=model)
    assert steps["overhead"].is_sorted(descending=True)
    for buffer in range(steps["buffer"][0], 41):
        step = steps.filter(steps["buffer"] <= buffer).row(-1, named=True)
        assert qedd.search(0.03, buffer, model=model).overhead == approx(step["overhead"])


def test_the_result_is_its_evaluation_and_pickles():
    best = qedd.search(qedd.Channel.biased(0.02, 50), 20)
    assert_frame_equal(
        best.levels, qedd.evaluate(str(best.sequence), qedd.Channel.biased(0.02, 50))
    )
    copy = pickle.loads(pickle.dumps(best))
    assert copy == best
    assert_frame_equal(copy.levels, best.levels)


@pytest.mark.parametrize("model", SEARCHABLE)
def test_easy_inputs(model):
    for noise in (0.0, 1e-13):
        best = qedd.search(noise, 1, model=model)
        assert (str(best.sequence), best.overhead, best.memory, best.optimal) == ("", 1, 1, True)
    # On one axis, [3,1,3] alone gives an error of about 1e-15 for three pairs.
    best = qedd.search((0, 0, 1e-5), 3, model=model)
    assert best.overhead == approx(3 / (1 - 3e-5))


def test_a_users_code_joins_the_shipped_ones():
    noise = qedd.Channel.biased(0.01, 1000)
    code = qedd.design_code(33, 20, noise, steps=4000)
    target = 1.01 * qedd.evaluate([code], noise)["error_per_pair"][-1]
    alone = qedd.search(noise, 33, target, catalog=[code])
    assert list(alone.sequence) == [code]
    both = qedd.search(noise, 33, target, catalog=["known", code])
    assert both.overhead == min(alone.overhead, qedd.search(noise, 33, target).overhead)


def test_infeasible_names_the_best_error_and_the_limit():
    reached = qedd.evaluate("[2,1,2]_X -> [2,1,2]_Y", 0.1)["error_per_pair"][-1]
    with pytest.raises(InfeasibleError) as caught:
        qedd.search(0.1, 3, model="bound")
    assert float(str(caught.value).split("reached is ")[1][:8]) == approx(reached, rel=1e-3)
    assert "buffer of 3 binds" in str(caught.value)
    with pytest.raises(InfeasibleError, match="max_levels = 1 binds"):
        qedd.search(0.1, 1000, model="bound", max_levels=1)
    with pytest.raises(InfeasibleError, match="catalog binds"):
        qedd.search(0.1, 100, catalog=["[2,1,2]_Z"], model="bound")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"noise": 0.5}, "1/2 or more.*fidelity"),
        ({"noise": 0.99}, "fidelity"),
        ({"buffer": 0}, "at least 1"),
        ({"buffer": 2.5}, "whole number"),
        ({"target": 0}, "target = 0"),
        ({"model": "joint"}, "bound, pauli or twirled"),
        ({"catalog": "paper"}, "bound model alone"),
        ({"catalog": "knwon"}, "did you mean 'known'"),
        ({"catalog": []}, "empty"),
        ({"catalog": ["[[30,1,11]]"]}, "only by its parameters"),
        ({"metric": "margin"}, "did you mean 'marginal'"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        qedd.search(**{"noise": 0.01, "buffer": 30} | arguments)


def test_time_limit_returns_the_best_so_far():
    # Without its limit, this search would outlast the test run.
    for limit in (0, 0.3):
        best = qedd.search(0.15, 1000, exhaustive=True, time_limit=limit)
        assert best.error_per_pair < 1e-12
        assert not best.optimal


@pytest.mark.parametrize(
    "call",
    [
        "qedd.search(0.15, 1000, exhaustive=True)",
        "qedd.design_code(40, 20, 0.01, steps=10**12)",
        "qedd.evaluate_many('[[12,10,2]] -> [[4,2,2]]', [0.01] * 10**5, 'joint')",
    ],
)
def test_ctrl_c_stops_the_work(call):
    script = f"""
import qedd, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
qedd.search(0.01, 10)
try:
    print(flush=True)
    {call}
except KeyboardInterrupt:
    print(qedd.search(0.01, 10, model="bound").memory)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30)[0].strip() == b"10"
        finally:
            process.kill()
