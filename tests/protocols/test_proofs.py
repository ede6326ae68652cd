"""Each step of docs/proofs.md, and the figures of docs/models.md, on small cases."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

import oracle
import qedd
from tolerance import approx

MATRICES = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": np.diag([1, -1])}
SEEDS = range(6)


def strings(n):
    return list(map("".join, itertools.product("IXYZ", repeat=n)))


def matrix(string):
    return reduce(np.kron, (MATRICES[pauli] for pauli in string))


def span(generators, n):
    group = {"I" * n}
    for generator in generators:
        group |= {oracle.multiply(generator, member) for member in group}
    return group


def random_code(seed, n, k):
    return qedd.Code.from_stabilizers(oracle.random_checks(random.Random(seed), n, k))


def passes(checks, error):
    return not any(oracle.anticommute(check, error) for check in checks)


def single_pairs(noise):
    return dict(zip("IXYZ", oracle.weights(noise, Fraction), strict=True))


def test_results_differ_where_the_error_anticommutes():
    perfect = np.eye(4).ravel() / 2
    for check, error in itertools.product(strings(2), repeat=2):
        state = np.kron(np.eye(4), matrix(error)) @ perfect
        compared = np.kron(matrix(check), matrix(check).conj())
        sign = (-1) ** oracle.anticommute(check, error)
        np.testing.assert_allclose(compared @ state, sign * state, atol=1e-12)


def test_the_table_of_two_pairs():
    perfect, cnot = np.eye(4).ravel() / 2, np.eye(4)[[0, 1, 3, 2]]
    chance, table = single_pairs(Fraction(15, 100)), Counter()
    for error in strings(2):
        # The axes are Alice's halves of pairs 1 and 2, and then Bob's.
        state = (np.kron(cnot, cnot @ matrix(error)) @ perfect).reshape(2, 2, 2, 2)
        for pauli, bit in itertools.product("IXYZ", (0, 1)):
            overlap = np.vdot(np.transpose(MATRICES[pauli]), state[:, bit, :, bit])
            table[pauli] += abs(overlap) ** 2 / 2 * chance[error[0]] * chance[error[1]]
    assert table == approx({"I": 0.725, "Z": 0.085, "X": 0.005, "Y": 0.005})


@pytest.mark.parametrize("sizes", [[(2, 1), (4, 2), (3, 1)], [(4, 2), (6, 4), (4, 2)]])
def test_memory_is_reached_when_no_check_fails(sizes):
    held, peak = [0] * (len(sizes) + 1), 0
    while not held[-1]:
        held[0] += 1
        peak, width = max(peak, sum(held)), 1
        for level, (n, k) in enumerate(sizes):
            if held[level] == n * width:
                held[level], held[level + 1] = 0, held[level + 1] + k * width
            width *= k
    codes = [f"[{n},1,{n}]" if k == 1 else f"[[{n},{k},2]]" for n, k in sizes]
    assert qedd.evaluate(codes, 0.01)["memory"][-1] == peak


def test_a_parity_codes_outputs_are_alike():
    chance, channels = single_pairs((0.02, 0.05, 0.11)), [Counter() for _ in range(4)]
    for error, outputs in oracle.effects(qedd.code("[[6,4,2]]")):
        for channel, pauli in zip(channels, outputs, strict=True):
            channel[pauli] += math.prod(map(chance.get, error))
    assert channels[0] == channels[1] == channels[2] == channels[3]


def test_a_block_whose_sibling_failed_is_more_often_wrong():
    code = qedd.code("[[4,2,2]]")
    _, row = oracle.brute_force_grid(
        code, dict(zip("IXYZ", oracle.weights(0.0125, float), strict=True))
    )
    outputs, wrong, accepted = dict(oracle.effects(code)), Counter(), Counter()
    for mine, sibling in itertools.product(outputs, strings(4)):
        chance = math.prod(row[a + b] for a, b in zip(mine, sibling, strict=True))
        accepted[sibling in outputs] += chance
        wrong[sibling in outputs] += chance * (outputs[mine] != "II")
    overall = wrong.total() / accepted.total()
    assert f"{overall:.1e} {wrong[False] / accepted[False]:.1e}" == "1.5e-07 3.2e-04"
    assert oracle.close(qedd.evaluate([code, code], 0.0125)["block_error"][-1], overall)


@pytest.mark.parametrize("seed", SEEDS)
def test_acceptance_is_a_sum_over_the_stabilizers(seed):
    code, chance = random_code(seed, 4, 1 + seed % 3), single_pairs((0.02, 0.05, 0.11))
    f = {g: sum((-1) ** oracle.anticommute(g, e) * p for e, p in chance.items()) for g in "IXYZ"}
    group = span(code.stabilizers, 4)
    counted = sum(math.prod(map(chance.get, error)) for error, _ in oracle.effects(code))
    assert sum(math.prod(map(f.get, h)) for h in group) / len(group) == counted


def twirled_row(e, width):
    return {s: e / 4**width + (1 - e) * (s == "I" * width) for s in strings(width)}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_twirled_level_is_a_sum_over_sets_of_rows(seed):
    n, k, width, e = 4, 1 + seed % 2, 2, Fraction(1 + seed, 7)
    code = random_code(seed, n, k)
    group = span(code.stabilizers, n)

    def rank(rows):
        return len({tuple(h[i] for i in rows) for h in group}).bit_length() - 1

    accept, undetected, means = 0, 0, []
    for t in range(n + 1):
        sets = list(itertools.combinations(range(n), t))
        passing = [Fraction(1, 2) ** (width * rank(rows)) for rows in sets]
        inside = [n - k - rank(set(range(n)) - set(rows)) for rows in sets]
        harmless = sum(Fraction(2) ** (width * (s - 2 * t)) for s in inside)
        accept += e**t * (1 - e) ** (n - t) * sum(passing)
        undetected += e**t * (1 - e) ** (n - t) * (sum(passing) - harmless)
        means.append(sum(passing) / len(sets))
    step, _ = oracle.brute_force_grid(code, twirled_row(e, width))
    assert (accept, undetected / accept) == step[:2]
    assert means == sorted(means, reverse=True)
    assert means[-1] == Fraction(1, 2) ** (width * (n - k))


def test_two_wrong_rows_pass_a_parity_code_only_if_equal():
    checks, wrong = qedd.code("[[4,2,2]]").stabilizers, strings(2)[1:]
    for a, b in itertools.product(wrong, repeat=2):
        assert all(passes(checks, p + q + "II") for p, q in zip(a, b, strict=True)) == (a == b)


def chance_to_pass(checks, rows, width):
    """As a function of e, from a count of the errors that pass by their number of wrong rows."""
    errors = (error for error in strings(rows * width) if passes(checks, error))
    split = lambda error: (error[i * width : (i + 1) * width] for i in range(rows))  # noqa: E731
    counts = Counter(sum(row != "I" * width for row in split(error)) for error in errors)
    return lambda e: sum(
        count * (e / 4**width) ** j * (1 - e + e / 4**width) ** (rows - j)
        for j, count in counts.items()
    )


@pytest.mark.parametrize(("rows", "width"), [(5, 1), (3, 2)])
@pytest.mark.parametrize("seed", SEEDS)
def test_further_checks_pass_less_often_with_more_noise(seed, rows, width):
    checks = random.Random(seed).sample(strings(rows * width), 7)
    chances = [chance_to_pass(checks[:count], rows, width) for count in (0, 1, 2, 4, 7)]
    for some, more in itertools.combinations(chances, 2):
        ratios = [more(Fraction(i, 40)) / some(Fraction(i, 40)) for i in range(41)]
        assert ratios == sorted(ratios, reverse=True)


def test_the_lemma_needs_e_to_be_at_most_one():
    chance = chance_to_pass(["ZZ"], 2, 1)
    assert chance(Fraction(4, 3)) > chance(Fraction(1))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_two_signs_are_positively_correlated(seed):
    rng = random.Random(seed)
    group = sorted(span(rng.sample(strings(3), 4), 3))
    signs = [[(-1) ** oracle.anticommute(h, error) for h in group] for error in strings(3)]
    weights = [math.exp(0.4 * (seed + 1) * h.count("I")) for h in group]
    assert np.cov(signs, aweights=weights).min() > -1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_bound_holds_for_any_rows(seed):
    rng = np.random.default_rng(seed)
    code, error = qedd.code(["[[4,2,2]]", "[[5,1,3]]"][seed % 2]), 0.05
    wrong = error * rng.dirichlet([0.2] * 15)
    step, _ = oracle.brute_force_grid(code, dict(zip(strings(2), [1 - error, *wrong], strict=True)))
    bound = oracle.paper_bound(code.n, code.d, error)
    assert step.accept >= bound.accept
    assert step.block_error <= bound.block_error


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rank_with_the_logical_operators_counts_the_stabilizers_on_a_set(seed):
    code = random_code(seed, 5, 1 + seed % 2)
    stabilizers = span(code.stabilizers, 5)
    normalizer = span(code.stabilizers + code.logical_x + code.logical_z, 5)
    for inside in itertools.product((False, True), repeat=5):
        restricted = {tuple(itertools.compress(member, inside)) for member in normalizer}
        outside = [not own for own in inside]
        on_set = [h for h in stabilizers if set(itertools.compress(h, outside)) <= {"I"}]
        assert len(on_set) * len(restricted) == 4 ** sum(inside)
