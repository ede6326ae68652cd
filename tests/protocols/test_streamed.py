"""Streamed checks: their memory, the pairs that they spend, and searches with them."""

import itertools
import math
import random

import numpy as np
import pytest

import oracle
import qedd
import reference
import stim_oracle
from qedd import Code, InputError, Operations
from tolerance import approx

STREAMED = {"schedule": "streamed"}


@pytest.mark.parametrize(("sequence", "noise", "expected"), reference.STREAMED_LEVELS)
def test_reference_levels(sequence, noise, expected):
    levels = qedd.evaluate(sequence, noise, **STREAMED)
    assert levels.select("overhead", "memory", "error_per_pair").row(-1) == approx(
        expected, rel=1e-9
    )
    assert levels.drop("overhead", "memory").equals(
        qedd.evaluate(sequence, noise).drop("overhead", "memory")
    )


def early_groups(code, order):
    """For each t, the stabilizers that act only on the first t rows, by listing them all."""
    group = {"I" * code.n}
    for check in code.stabilizers:
        group |= {oracle.multiply(check, member) for member in group}
    return [[s for s in group if all(s[q] == "I" for q in order[t:])] for t in range(code.n + 1)]


def peak(code, order):
    return max(
        t + 1 - math.log2(len(group)) for t, group in enumerate(early_groups(code, order)[:-1])
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_users_code_gets_the_least_peak_whatever_its_generators(seed):
    rng = random.Random(seed)
    checks = oracle.random_checks(rng, 6, rng.randint(1, 3))
    code = Code.from_stabilizers(checks)
    order, circuit = code.arrival_order, qedd.unencoding_circuit(code, **STREAMED)
    assert code.peak_memory == peak(code, order)
    assert code.peak_memory == min(peak(code, other) for other in itertools.permutations(range(6)))
    qedd._codes.stages.stage.cache_clear()
    same = Code.from_stabilizers([oracle.multiply(*checks[:2]), *checks[:0:-1]])
    assert (same.arrival_order, qedd.unencoding_circuit(same, **STREAMED)) == (order, circuit)


@pytest.mark.parametrize("model", ["pauli", "joint", "twirled"])
@pytest.mark.parametrize("seed", range(6))
def test_pairs_spent_on_rows_against_every_grid(model, seed):
    """The second level's chance to pass its early checks, from all errors on its grid."""
    rng, noise = random.Random(seed), (0.08, 0.01, 0.15)
    last = (
        qedd.code("[4,1,4]_Y")
        if seed == 0
        else Code.from_stabilizers(oracle.random_checks(rng, 4, 1))
    )
    first, last = qedd.code("[3,2,2]_X"), rng.choice(last.orientations())
    step, rows = oracle.brute_force_grid(
        first, dict(zip("IXYZ", oracle.weights(noise, float), strict=True))
    )
    rows = {
        "pauli": dict(zip("IXYZ", step.channel, strict=True)),
        "joint": rows,
        "twirled": oracle.twirl(rows),
    }[model]
    passing = []
    for group in early_groups(last, last.arrival_order):
        # The projector on no syndrome is the mean of the stabilizers, one for each column.
        total, columns = 0, list(itertools.product(group, repeat=len(next(iter(rows)))))
        for each in columns:
            seen = map("".join, zip(*each, strict=True))
            total += math.prod(
                sum(p * (-1) ** oracle.anticommute(e, s) for e, p in rows.items()) for s in seen
            )
        passing.append(total / len(columns))
    levels = qedd.evaluate([first, last], noise, model, **STREAMED)
    assert levels["exact"].all()
    assert levels["overhead"][2] / levels["overhead"][1] == approx(
        sum(passing[:-1]) / passing[-1], rel=1e-9
    )


@pytest.mark.parametrize("model", ["joint", "twirled"])
def test_early_checks_with_faults_on_rows(model):
    """With a first level that never fails, one run of the export spends what the model says."""
    first, faults = Code.from_stabilizers(["ZII"]), [None, Operations(measure=0.03)]
    noise = qedd.Inputs([0.0, 0.03, 0.03])
    how, sequence = {"operations": faults, **STREAMED}, [first, "[4,1,4]_X"]
    exports = [
        qedd.to_stim(sequence, noise, twirl=model == "twirled", seed=s, **how)
        for s in range(100, 200)
    ]
    truths = [stim_oracle.convolve(export).passing for export in exports]
    spent = np.array([stim_oracle.pairs_spent(*both) for both in zip(exports, truths, strict=True)])
    last = qedd.evaluate(sequence, noise, model, **how).row(-1, named=True)
    expected = last["overhead"] * last["outputs"] * (1 - last["p_fail"])
    assert (
        abs(spent.mean() - expected)
        < 1e-9 + 4 * spent.std() / math.sqrt(len(spent))
        < (12 - expected) / 5
    )


@pytest.mark.parametrize("twirl", [False, True])
@pytest.mark.parametrize(
    "sequence",
    [
        "",
        "[[20,4,6]]",
        "[7,1,7]_X -> [[30,12,6]]",
        "[[4,2,2]] -> [[5,1,3]] -> [[8,3,3]]",
        "[[6,3,2]] bbpssw [3,1,3]_Y",
    ],
)
def test_the_export_uses_exactly_the_memory(sequence, twirl):
    circuit = qedd.to_stim(sequence, 0.0, twirl=twirl, **STREAMED)
    assert circuit.num_qubits == 2 * qedd.evaluate(sequence, 0.0, **STREAMED)["memory"][-1]
    converter = circuit.compile_m2d_converter(skip_reference_sample=True)
    shots = circuit.compile_sampler(seed=0).sample(16)
    assert not converter.convert(measurements=shots, append_observables=True).any()


class Stream:
    """One column of the pauli protocol, pair by pair, with real errors."""

    def __init__(self, codes, rng, counts):
        self.code, self.rng, self.counts = codes[0], rng, counts
        self.order, self.errors, self.held = codes[0].arrival_order, {}, 0
        self.groups = early_groups(self.code, self.order)
        self.children = [Stream(codes[1:], rng, counts) for _ in range(self.code.k) if codes[1:]]

    def hold(self, pairs):
        self.counts["held"] += pairs - self.held
        self.counts["peak"], self.held = max(self.counts["peak"], self.counts["held"]), pairs

    def put(self, letter):
        self.errors[self.order[len(self.errors)]] = letter
        self.hold(self.held + 1)
        error, group = (
            "".join(self.errors.get(q, "I") for q in range(self.code.n)),
            self.groups[len(self.errors)],
        )
        failed = any(oracle.anticommute(error, check) for check in group)
        self.hold(0 if failed else len(self.errors) - int(math.log2(len(group))))
        if failed or len(self.errors) == self.code.n:
            self.errors, outputs = {}, "" if failed else oracle.effect(self.code, error)
            shift = self.rng.randrange(self.code.k)
            for j, letter in enumerate(outputs):
                self.hold(self.held - 1)
                if self.children:
                    self.children[(j + shift) % self.code.k].put(letter)
                else:
                    self.counts["delivered"] += 1


def test_a_literal_run_spends_and_holds_what_the_model_says():
    codes, rng = qedd.CodeSequence("[3,1,3]_X -> [[5,2,2]] -> [[5,1,3]]"), random.Random(0)
    counts, batches = dict.fromkeys(("held", "peak", "delivered"), 0), []
    stream = Stream(codes, rng, counts)
    for _ in range(20):
        counts["delivered"] = 0
        for letter in rng.choices("IXYZ", [0.85, 0.05, 0.05, 0.05], k=5000):
            stream.put(letter)
        batches.append(counts["delivered"] / 5000)
    last, error = (
        qedd.evaluate(codes, 0.15, **STREAMED)[-1],
        np.std(batches, ddof=1) / math.sqrt(20),
    )
    assert counts["peak"] == last["memory"][0]
    assert abs(np.mean(batches) - 1 / last["overhead"][0]) < 4 * error
    assert np.mean(batches) - 1 / qedd.evaluate(codes, 0.15)["overhead"][-1] > 4 * error


@pytest.mark.parametrize(("cell", "reached"), reference.REACHABLE_STREAMED.items())
def test_no_cell_is_above_what_the_lower_peak_alone_gives(cell, reached):
    best = qedd.search(*cell, **STREAMED)
    assert (
        qedd.least_overhead(cell[0])
        < best.overhead
        <= min(reached + 0.005, qedd.search(*cell).overhead)
    )
    assert best.levels.select("overhead", "memory").row(-1) == (
        approx(best.overhead),
        best.memory,
    )
    assert best.memory <= cell[1]


def test_bound_refuses_and_a_typo_is_named():
    for call in (
        lambda **how: qedd.evaluate("dejmps", 0.1, **how),
        lambda **how: qedd.search(0.1, 9, **how),
    ):
        with pytest.raises(InputError, match="bound model knows no stabilizers"):
            call(model="bound", **STREAMED)
        with pytest.raises(InputError, match="did you mean 'streamed'"):
            call(schedule="stream")
    with pytest.raises(InputError, match="only by its parameters"):
        _ = qedd.code("[[30,1,11]]").peak_memory
