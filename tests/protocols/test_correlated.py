"""The joint and twirled models."""

import itertools
import random

import mpmath
import numpy as np
import pytest

import oracle
import qedd
from qedd import Code
from soundness import random_code
from stim_oracle import side_by_side

DEGENERATE = ["ZZII", "IIZZ", "XXXX"]


def small_sequences():
    rng = random.Random(5)
    yield ["[3,2,2]_Y", "[3,1,3]_Y", "[2,1,2]_X", "[3,2,2]_XZY"]
    yield ["[[4,2,2]]", "[[4,2,2]]_YZX"]
    yield ["[4,3,2]_X", "[2,1,2]_YXZ"]
    yield ["[[4,2,2]]", Code.from_stabilizers(DEGENERATE), "[[5,1,3]]"]
    for _ in range(4):
        yield [random_code(rng, 4, 2), random_code(rng, 4, 1), random_code(rng, 3, 1)]


@pytest.mark.parametrize("sequence", list(small_sequences()), ids=lambda s: str(s[-1]))
@pytest.mark.parametrize("noise", [(0.08, 0.01, 0.15), (1e-13, 1e-20, 1e-9), (0, 0, 0.1)])
def test_against_every_grid(sequence, noise):
    codes = qedd.CodeSequence(sequence)
    for model in ("joint", "twirled"):
        tensor = dict(zip("IXYZ", oracle.weights(noise), strict=True))
        rows = qedd.evaluate(codes, noise, model)[1:].to_dicts()
        for code, row in zip(codes, rows, strict=True):
            twirl = model == "twirled" and len(tensor) > 4
            step, tensor = oracle.brute_force_grid(code, oracle.twirl(tensor) if twirl else tensor)
            assert oracle.agrees(row, step._replace(channel=None) if twirl else step)
            assert row["exact"]
        if model == "joint":
            expected = [float(tensor[key]) for key in sorted(tensor)]
            np.testing.assert_allclose(qedd.joint_tensor(codes, noise).ravel(), expected, 1e-9)


@pytest.mark.parametrize("last", ["[[6,4,2]]_YZX", "[3,1,3]_Y"])
def test_ten_incoming_pairs(last):
    # Idle qubits make the ten columns independent, so the grid is ten single columns.
    first = Code.from_stabilizers(["Z" + "I" * 10])
    noise = (0.001, 0.0002, 0.004)
    column = oracle.brute_force(qedd.code(last), oracle.weights(noise))
    grid = oracle.Step(column.accept**10, 1 - (1 - column.block_error) ** 10, column.channel)
    row = qedd.evaluate([first, last], noise, "joint").row(-1, named=True)
    assert row["exact"]
    assert oracle.agrees(row, grid)


def test_twenty_four_syndrome_bits():
    # With two outputs a column, the channel is past the limit on work, and is left out.
    first, last = Code.from_stabilizers(["Z" + "I" * 6]), qedd.code("[[6,2,2]]")
    column = oracle.brute_force(last, oracle.weights((1e-3, 1e-5, 1e-2)))
    row = qedd.evaluate([first, last], (1e-3, 1e-5, 1e-2), "joint").row(-1, named=True)
    assert row["exact"]
    assert oracle.agrees(row, oracle.Step(column.accept**6, 1 - (1 - column.block_error) ** 6))


def test_past_the_limit_joint_is_a_bound_on_the_exact_value():
    first, last = Code.from_stabilizers(["Z" + "I" * 13]), qedd.code("[[4,2,2]]")
    rows = qedd.evaluate([first, last], 0.001, "joint").to_dicts()
    assert [row["exact"] for row in rows] == [True, True, False]
    column = oracle.brute_force(last, oracle.weights(0.001))
    assert rows[2]["block_error"] > 1 - (1 - column.block_error) ** 13
    assert rows[2]["p_fail"] > 1 - column.accept**13
    assert oracle.agrees(rows[2], oracle.paper_bound(4, 2, rows[1]["block_error"]))


@pytest.mark.parametrize("seed", range(25))
def test_models_agree_on_single_pairs_and_never_exceed_bound(seed):
    rng = random.Random(seed)
    noise = oracle.random_noise(rng)
    sizes = [rng.randint(2, most) for most in (7, 7, 5)]
    codes = [f"[{n},1,{n}]_{rng.choice('XYZ')}" for n in rng.choices((2, 3, 4), k=2)]
    codes += [random_code(rng, n, rng.randint(1, min(n - 1, 2))) for n in sizes]
    frames = {m: qedd.evaluate(codes, noise, m) for m in ("bound", "pauli", "joint", "twirled")}
    single = 1 + frames["pauli"]["outputs"][:-1].to_list().count(1)
    for model, name in itertools.product(("joint", "twirled"), ("block_error", "p_fail")):
        values = frames[model][name].to_numpy()
        np.testing.assert_allclose(values[:single], frames["pauli"][name][:single], 1e-12)
        np.testing.assert_allclose(values[:3], frames["bound"][name][:3], 1e-12)
        assert (values <= frames["bound"][name].to_numpy() * (1 + 1e-12)).all()


@pytest.mark.parametrize("seed", range(6))
def test_twirled_ranks_of_longer_codes(seed):
    rng = random.Random(seed)
    code = random_code(rng, rng.randint(8, 13), rng.randint(2, 6))
    rows = qedd.evaluate(["[4,3,2]_Z", code], 0.05, "twirled").to_dicts()
    exact, _ = oracle.twirled_interval(code, 3, rows[1]["block_error"], code.n)
    assert rows[2]["exact"]
    assert oracle.agrees(rows[2], exact)


def thirty_pairs(block, error, *others):
    """A level on twirled rows whose code is copies of `block` side by side, and its true figures.

    Such a code has too many sets to count, but its figures are products of those of its parts.
    Each of `others` is a check on one more pair, which has no output.
    """
    block = qedd.code(block)
    copies = 30 // block.n
    code = side_by_side(*[block.stabilizers] * copies, *([check] for check in others))
    rows = qedd.evaluate(["[[4,2,2]]", code], error, "twirled").to_dicts()
    row_error = rows[1]["block_error"]
    part, _ = oracle.twirled_interval(block, 2, row_error, block.n)
    # 12 of the 15 errors on a row of two pairs violate a check on that row alone.
    accept = part.accept**copies * (1 - 0.8 * row_error) ** len(others)
    return rows[2], oracle.Step(accept, 1 - (1 - mpmath.mpf(part.block_error)) ** copies)


@pytest.mark.parametrize(("block", "others"), [("[[5,1,3]]", ""), ("[[6,2,2]]", "Z")])
def test_sets_that_hold_a_stabilizer_are_counted(block, others):
    row, truth = thirty_pairs(block, 0.02, *others)
    assert row["exact"]
    assert oracle.agrees(row, truth)


def test_a_cut_off_table_is_marked_and_never_below_the_exact_value():
    row, truth = thirty_pairs("[[5,1,3]]", 0.12)
    assert not row["exact"]
    assert truth.block_error < row["block_error"] < 1.01 * truth.block_error
    assert row["p_fail"] >= 1 - truth.accept


@pytest.mark.parametrize("n", [4, 200, 1000])
def test_twirled_rows_that_are_almost_surely_wrong(n):
    rows = qedd.evaluate(f"[3,2,2]_Z -> [[{n},{n - 2},2]]", (0.99, 0, 0), "twirled").to_dicts()
    untouched = (1 - rows[1]["block_error"] * 16 / 15) ** n
    p_fail = (1 - untouched) * 15 / 16
    assert rows[2]["exact"] == (n == 4)
    assert oracle.close(rows[2]["p_fail"], p_fail) if n == 4 else rows[2]["p_fail"] >= p_fail
