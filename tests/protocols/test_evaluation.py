import math
import random
from fractions import Fraction

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import oracle
import qedd
import reference
from qedd import Code, InputError, _core
from tolerance import approx

MODELS = ("bound", "pauli", "joint", "twirled")


@pytest.mark.parametrize(("model", "sequence", "noise"), reference.LEVELS)
def test_reference_levels(model, sequence, noise):
    words = reference.LEVELS[model, sequence, noise].split()
    levels = qedd.evaluate(sequence, noise, model)[1:].select(reference.LEVEL_COLUMNS.split())
    for value, word in zip((v for row in levels.rows() for v in row), words, strict=True):
        assert value is None if word == "-" else oracle.close(value, float(word))


@pytest.mark.parametrize("seed", range(30))
def test_random_codes_against_all_errors(seed):
    rng = random.Random(seed)
    n = rng.randint(2, 6)
    plain = Code.from_stabilizers(oracle.random_checks(rng, n, rng.randint(1, n - 1)))
    code = rng.choice(plain.orientations())
    noise = oracle.random_noise(rng, (0.6, 3) if seed % 2 else (3, 35))
    expected = oracle.brute_force(code, oracle.weights(noise, Fraction))
    assert oracle.agrees(qedd.evaluate([code], noise).row(1, named=True), expected)
    # The oracle for long codes rests on this one.
    quick = oracle.by_characters(code, oracle.weights(noise, Fraction))
    assert quick == expected


@pytest.mark.parametrize(
    "name", ["[2,1,2]", "[5,1,5]", "[3,2,2]", "[6,5,2]", "[[4,2,2]]", "[[6,4,2]]"]
)
@pytest.mark.parametrize("noise", [(0.3, 0.1, 0.45), (1e-30, 1e-12, 1e-3), (0.0, 0.0, 0.2)])
def test_families_against_all_errors(name, noise):
    for code in qedd.code(name).orientations():
        expected = oracle.brute_force(code, oracle.weights(noise))
        assert oracle.agrees(qedd.evaluate([code], noise).row(1, named=True), expected)


@pytest.mark.parametrize("name", ["[[30,20,4]]_YZX", "[[64,56,3]]", "[[62,60,2]]", "[37,36,2]_Y"])
@pytest.mark.parametrize("noise", [(0.05, 0.002, 0.1), (1e-26, 1e-30, 1e-25)])
def test_long_codes(name, noise):
    expected = oracle.by_characters(qedd.code(name), oracle.weights(noise))
    assert oracle.agrees(qedd.evaluate(name, noise).row(1, named=True), expected)


def test_the_dejmps_recurrence():
    # Deutsch et al., PRL 77, 2818 (1996), with A to D the weights of phi+, psi-, psi+ and phi-.
    # Each round checks the basis of B, which without their rotations is Y and X by turns.
    a, b, c, d = 0.7, 0.05, 0.1, 0.15
    start = qedd.Channel.from_bell_weights(phi_plus=a, psi_minus=b, psi_plus=c, phi_minus=d)
    rows = qedd.evaluate(["[2,1,2]_Y", "[2,1,2]_X"] * 3, start)[1:].to_dicts()
    for i, row in enumerate(rows):
        n = (a + b) ** 2 + (c + d) ** 2
        a, b, c, d = (a * a + b * b) / n, 2 * c * d / n, (c * c + d * d) / n, 2 * a * b / n
        assert row["p_fail"] == approx(1 - n, rel=1e-9)
        assert row["marginal_error"] == approx(b + c + d, rel=1e-9)
        assert row["py" if i % 2 == 0 else "px"] == approx(d, rel=1e-9)
        assert sorted(row[p] for p in ("px", "py", "pz")) == approx(sorted([b, c, d]))


@pytest.mark.parametrize(
    ("name", "error"), [("[[17,9,4]]", 1e-30), ("[[8,3,3]]", 0.1), ("[[30,28,2]]", 0.2)]
)
def test_bound_is_the_papers_formula(name, error):
    code = qedd.code(name)
    row = qedd.evaluate(name, (error, 0, 0), "bound").row(1, named=True)
    assert oracle.agrees(row, oracle.paper_bound(code.n, code.d, error))
    assert (row["exact"], row["px"], row["bias_axis"]) == (False, None, None)


@pytest.mark.parametrize("n", range(21, 28))
def test_the_doubtful_codes_warn(n):
    with pytest.warns(qedd.QeddWarning, match="no known construction"):
        levels = qedd.evaluate(f"[[{n},{n - 9},4]]", 0.001, "bound")
    assert oracle.agrees(levels.row(1, named=True), oracle.paper_bound(n, 4, 0.001))


def test_the_frame_describes_each_stage():
    levels = qedd.evaluate("[3,1,3]_X -> [[6,4,2]]", (0.002, 0.0005, 0.03))
    assert levels.select("level", "code", "n", "k", "d", "outputs", "memory").rows() == [
        (0, None, None, None, None, 1, 1),
        (1, "[3,1,3]_X", 3, 1, 3, 1, 3),
        (2, "[[6,4,2]]", 6, 4, 2, 4, 8),
    ]
    assert levels["bias"][0] == approx(12)
    assert levels["bias_axis"].to_list() == ["Z", "X", "X"]
    assert qedd.evaluate("", 0.03)["bias"].to_list() == [0.5]


@pytest.mark.parametrize("model", MODELS)
def test_no_noise_gives_exact_zeros(model):
    last = qedd.evaluate("[2,1,2]_X -> [[4,2,2]] -> [[5,1,3]]", 0.0, model).row(-1, named=True)
    assert (last["block_error"], last["p_fail"], last["overhead"]) == (0, 0, 20)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("noise", [1e-90, (1e-90, 0, 0), 5e-324])
def test_an_underflow_is_a_bound_and_never_zero(model, noise):
    sequence = "[[4,2,2]] -> [[4,2,2]] -> [[4,2,2]]"
    for frame in (
        qedd.evaluate(sequence, noise, model),
        qedd.evaluate_many(sequence, [noise], model),
    ):
        last = frame.row(-1, named=True)
        assert (last["block_error"], last["exact"]) == (1e-250, False)
        assert last["error_per_pair"] > 0
        assert last["p_fail"] > 0


@pytest.mark.parametrize(
    ("sequence", "model", "message"),
    [
        ("[[4,2,2]]", "paulli", "did you mean 'pauli'"),
        ("[[30,1,11]]", "pauli", "only by its parameters"),
        ("[[30,1,11]]", "joint", "only by its parameters"),
        ("[[4,2,2]] -> [2,1,2]_X", "bound", "repetition code .* after"),
        (["[[64,62,2]]"] * 11, "pauli", "overflows"),
        ([4], "pauli", "this one has 4"),
    ],
)
def test_refusals(sequence, model, message):
    for call in (qedd.evaluate, qedd.evaluate_many):
        with pytest.raises(InputError, match=message):
            call(sequence, 0.01, model)


def test_a_level_that_accepts_nothing_is_named():
    with pytest.raises(InputError, match=r"\[3,2,2\]_Z accepts nothing"):
        qedd.evaluate("[3,2,2]_Z", (1, 0, 0))
    with pytest.raises(InputError, match=r"noise\[1\]: .* accepts nothing"):
        qedd.evaluate_many("[3,2,2]_Z -> [[4,2,2]]", [(0.1, 0, 0), (1, 0, 0)])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("sequence", ["", "[3,1,3]_Y", "[2,1,2]_X -> [[6,3,2]]_YZX -> [3,2,2]_X"])
def test_many_is_the_last_level_of_each(model, sequence):
    rng = random.Random(0)
    noises = [oracle.random_noise(rng) for _ in range(19)] + [(0, 0, 0), (0, 0.1, 0)]
    each = pl.concat(qedd.evaluate(sequence, noise, model).tail(1) for noise in noises)
    many = qedd.evaluate_many(sequence, np.asfortranarray(noises), model)
    assert_frame_equal(many, each, rel_tol=1e-14, abs_tol=0)


@pytest.mark.parametrize("sequence", ["[2,1,2]_X", ""])
def test_a_long_frame_equals_its_rows_evaluated_a_few_at_a_time(sequence):
    # It is long enough for huge pages and for chunked columns. Without a code, the axis varies.
    noise = np.random.default_rng(0).uniform(0.01, 0.02, (300_001, 3))
    parts = [qedd.evaluate_many(sequence, part) for part in np.array_split(noise, 11)]
    whole = qedd.evaluate_many(sequence, noise)
    assert_frame_equal(whole, pl.concat(parts), check_exact=True)
    axes = np.array(list("XYZ"))[whole["px", "py", "pz"].to_numpy().argmax(axis=1)]
    assert whole["bias_axis"].to_list() == axes.tolist()


def test_the_earliest_bad_noise_of_a_long_array_is_the_one_reported():
    noise = np.full(600_000, 0.01)
    noise[[250_000, 262_144, 524_288]] = -1
    with pytest.raises(InputError, match=r"noise\[250000\]"):
        qedd.evaluate_many("[2,1,2]_X", noise)


@pytest.mark.parametrize(
    ("model", "error", "operations"),
    [
        pytest.param("pauli", 0.1, qedd.Operations(measure=0.01), id="doubles"),
        pytest.param("pauli", 1e-9, qedd.Operations(measure=1e-6), id="fixed point"),
        pytest.param("joint", 0.01, qedd.Operations(1e-3, 1e-3), id="tensor"),
    ],
)
def test_a_long_sum_gives_the_same_bits_on_any_number_of_threads(model, error, operations):
    faults = operations.gate, operations.measure, 0, 0, 0

    def figures(threads):
        # A new stage has none of its tables.
        stage = _core.Stage(_core.Code("[[16,6,4]]"), "batch").with_operations(faults)
        noise = np.array([[error]])
        (columns, _, exact), _ = _core.evaluate_many(
            [stage], noise, np.empty(0), model, threads, None
        )
        assert exact.all()
        return columns

    np.testing.assert_array_equal(figures(1), figures(3))


def test_a_sum_in_parts_agrees_with_the_sum_over_the_whole_tensor():
    # The first is 2^22 terms in doubles. The second is in fixed point, and is not split that way.
    operations = qedd.Operations(measure=0.01)
    level = qedd.evaluate("[[16,6,4]]", 0.1, operations=operations).row(-1, named=True)
    tensor = qedd.joint_tensor("[[16,6,4]]", 0.1, operations=operations)
    assert level["exact"]
    assert level["block_error"] == approx(tensor.ravel()[1:].sum(), rel=1e-10)


def test_a_long_sum_reports_its_share_and_stops_when_the_report_raises():
    shares = []

    def report(share):
        shares.append(share)
        if share > 0:
            raise KeyboardInterrupt

    stage = _core.Stage(_core.Code("[[17,9,4]]"), "batch").with_operations((1e-3, 1e-3, 0, 0, 0))
    with pytest.raises(KeyboardInterrupt):
        _core.evaluate([stage], (0.003, 0.003, 0.003, 0.0), "joint", [], report)
    assert 0 < shares[-1] < 1


def test_a_terminal_shows_progress_unless_it_is_turned_off(terminal):
    script = "import qedd, qedd._support.progress as p; p._PATIENCE = -1; qedd.evaluate({})"
    assert "Evaluating" in terminal(script.format("'[[4,2,2]]', 0.01"))
    assert "Evaluating" not in terminal(script.format("'[[4,2,2]]', 0.01, progress=False"))


def test_every_instruction_set_and_thread_count_gives_the_same_bits():
    codes = [
        _core.Stage(code, "batch")
        for code in _core.parse_sequence("[3,1,3]_X -> [5,4,2]_Y -> [[10,8,2]] -> [[12,6,3]]")
    ]
    noise = np.random.default_rng(0).random((1001, 3)) / 30
    tables = [
        _core.evaluate_many(codes, noise, np.empty(0), "pauli", threads, isa)[0][0]
        for isa in _core.instruction_sets()
        for threads in (1, 3)
    ]
    assert len(tables) >= 4
    for table in tables[1:]:
        np.testing.assert_array_equal(table, tables[0])


def test_many_takes_any_array():
    expected = qedd.evaluate_many("[[4,2,2]]", [0.0, 0.25])
    for noise in (
        np.float32([0, 0.25]),
        pl.Series([0.0, 0.25]),
        np.array([0, 9, 0.25])[::2],
        (0, 0.25),
    ):
        assert_frame_equal(qedd.evaluate_many("[[4,2,2]]", noise), expected)
    assert qedd.evaluate_many("[[4,2,2]]", []).schema == expected.schema
    assert qedd.evaluate_many("[[4,2,2]]", np.empty((0, 3))).height == 0


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        ([0.1] * 70 + [math.nan, -1.0], r"noise\[70\]: error NaN"),
        (np.zeros((4, 2)), r"shape \(4, 2\)"),
        ((0.1, 0.1, 0.1), "three errors or one channel"),
        (np.array([1j]), "real numbers"),
    ],
)
def test_many_names_bad_noise(noise, message):
    with pytest.raises(InputError, match=message):
        qedd.evaluate_many("[[4,2,2]]", noise)


@pytest.mark.parametrize("n", [700, 925, 950])
def test_an_underflow_before_post_selection_is_still_a_bound(n):
    odds = (Fraction(45, 55)) ** n
    row = qedd.evaluate(f"[{n},1,{n}]_Z", (0.45, 0, 0)).row(1, named=True)
    assert row["exact"] == (n == 700)
    assert row["block_error"] >= odds * (1 - 1e-9)
    assert not row["exact"] or oracle.close(row["block_error"], odds)
    with pytest.raises(qedd.InfeasibleError):
        qedd.search((0.45, 0, 0), 1000, 1e-100, catalog=[f"[{n},1,{n}]_Z"], exhaustive=True)


def test_a_frame_of_noise_is_read_by_name():
    frame = pl.DataFrame({"pz": [0.01], "py": [0.0], "px": [0.0]})
    assert qedd.evaluate_many("[2,1,2]_X", frame)["p_fail"][0] == approx(2 * 0.01 * 0.99)
    with pytest.raises(InputError, match="just the columns"):
        qedd.evaluate_many("[2,1,2]_X", frame.rename({"px": "target"}))
