import itertools
import json
import math
import shlex

import pytest

import oracle
import qedd
from tolerance import approx


@pytest.mark.parametrize(
    ("n", "k", "d"), [(5, 1, 3), (11, 5, 3), (17, 9, 4), (21, 15, 3), (24, 14, 4)]
)
def test_reaches_the_best_known_distance(n, k, d):
    code = qedd.design_code(n, k, 0.001, steps=100_000)
    assert (code.n, code.k, code.d) == (n, k, d)


def held(checks):
    """The peak in the natural order, from the number of stabilizers that end by each row."""
    group = {"I" * len(checks[0])}
    for check in checks:
        group |= {oracle.multiply(check, other) for other in group}
    ended = [sum(len(s.rstrip("I")) <= t for s in group) for t in range(len(checks[0]))]
    return max(t + 1 - math.log2(count) for t, count in enumerate(ended))


@pytest.mark.parametrize("peak", [None, 2, 1])
def test_finds_the_best_of_all_small_codes(peak):
    noise, strings = (0.02, 0.0001, 0.003), list(map("".join, itertools.product("IXYZ", repeat=3)))
    pairs = itertools.combinations(strings[1:], 2)
    groups = {
        frozenset((a, b, oracle.multiply(a, b))) for a, b in pairs if not oracle.anticommute(a, b)
    }

    def undetected(checks):
        step = oracle.brute_force(qedd.Code.from_stabilizers(checks), oracle.weights(noise, float))
        return step.accept * step.block_error

    found = undetected(qedd.design_code(3, 1, noise, steps=4000, peak=peak).stabilizers)
    allowed = (group for group in groups if held(list(group)) <= (peak or 3))
    assert found == approx(min(map(undetected, allowed)))


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in ("mixed", "anneal", "twisted", "cyclic", "long")),
        {"start": "[[17,9,4]]"},
        {"classical": True},
        {"width": 4},
    ],
    ids=str,
)
@pytest.mark.parametrize("peak", [4, 5, 7])
def test_a_limit_on_the_peak_is_met(options, peak):
    code = qedd.design_code(12, 4, 0.01, steps=100, peak=peak, **options)
    assert (code.n, code.k) == (12, 4)
    assert code.peak_memory <= held(code.stabilizers) <= peak
    assert qedd.evaluate(code, 0.01, schedule="streamed")["memory"][-1] == code.peak_memory
    assert (set("".join(code.stabilizers)) <= {"I", "Z"}) == ("classical" in options)


def test_a_low_peak_does_as_well_as_concatenation():
    """Shor's code is two levels of repetition, which hold three rows."""
    blocks = ["I" * q + "ZZ" + "I" * (7 - q) for q in (0, 1, 3, 4, 6, 7)]
    shor = qedd.Code.from_stabilizers([*blocks, "XXXXXXIII", "IIIXXXXXX"])
    ours = qedd.design_code(9, 1, 0.001, steps=8000, peak=3)
    errors = [qedd.evaluate(code, 0.001)["block_error"][-1] for code in (ours, shor)]
    assert errors[0] < errors[1]


def test_a_start_within_the_peak_is_not_lost():
    start = qedd.code("[[14,6,4]]")
    ours = qedd.design_code(14, 6, 0.001, steps=8, start=start, peak=start.peak_memory)
    assert ours.d == 4


def test_an_impossible_peak_names_the_least():
    with pytest.raises(qedd.InputError, match="peak of 3: the least possible is 4"):
        qedd.design_code(12, 4, 0.01, peak=3)
    for peak in (0, 4.5, "4"):
        with pytest.raises(qedd.InputError, match="peak"):
            qedd.design_code(12, 4, 0.01, peak=peak)


def test_the_command_keeps_the_peak_in_its_recipe(cli):
    command = shlex.split("design 10 2 --error 0.01 --steps 500 --peak 4")
    assert held(json.loads(cli(*command, "--json").out)["stabilizers"]) <= 4
    assert cli(*command, "--entry").out.split(" | ")[1] == shlex.join(["qedd", *command])


def test_long_codes_keep_their_symmetry_past_18_checks():
    """The best known distance at this size is 7."""
    assert qedd.design_code(30, 8, 0.004, method="long", steps=200).d == 7


def test_a_code_for_the_bias_beats_one_for_distance():
    noise = qedd.Channel.biased(0.01, 10_000)
    fitted, plain = (qedd.design_code(12, 6, p, steps=40_000) for p in (noise, 0.01))
    error = lambda code: qedd.evaluate([code], noise)["block_error"][-1]  # noqa: E731
    assert error(fitted) < min(map(error, plain.orientations())) / 3


def test_the_logical_basis_lowers_the_output_channel():
    code = qedd.design_code(16, 12, 0.01, steps=100_000)
    standard = qedd.Code.from_stabilizers(code.stabilizers)
    ours, plain = (qedd.evaluate([c], 0.01).row(-1, named=True) for c in (code, standard))
    assert ours["block_error"] == plain["block_error"]
    assert ours["marginal_error"] < 0.9 * plain["marginal_error"]


@pytest.mark.parametrize("options", [{"steps": 5000}, {"steps": 50, "method": "long", "peak": 10}])
def test_a_seed_repeats_on_any_threads(options):
    codes = {qedd.design_code(14, 8, 0.01, seed=3, threads=t, **options) for t in (1, 2, 3)}
    assert len(codes) == 1
    assert qedd.design_code(14, 8, 0.01, seed=4, **options) not in codes


def test_cyclic_codes_reach_what_linear_ones_do_not():
    assert qedd.design_code(16, 4, 0.001, method="cyclic", steps=100_000).d == 5


def test_starts_and_kinds():
    assert qedd.design_code(16, 10, 0.001, start="[[17,9,4]]", steps=16).d == 3
    hamming = qedd.design_code(7, 4, 0.01, classical=True, steps=8000)
    assert set("".join(hamming.stabilizers)) == {"I", "Z"}
    assert len(set(zip(*hamming.stabilizers, strict=True)) - {("I",) * 3}) == 7
    assert qedd.design_code(4, 2, 0.0, steps=2000).d == 2


def test_an_outer_code_has_high_rank_on_every_pair_of_rows():
    code = qedd.design_code(12, 8, 0.001, width=10, steps=8000)
    # No two rows share a rank of 2, which would pass with probability 2^-20.
    low, _ = oracle.twirled_interval(code, 10, 1e-9, 2)
    assert low.block_error <= math.comb(12, 2) * 1e-18 * 2**-30


@pytest.mark.parametrize(("n", "k"), [(65, 60), (4, 4), (4, 0), (40, 10)])
def test_sizes_past_the_limits(n, k):
    with pytest.raises(qedd.InputError, match=r"limit|at least"):
        qedd.design_code(n, k, 0.01)
