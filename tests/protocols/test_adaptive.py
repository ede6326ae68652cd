"""Tuning, policies and the controller's interface."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import stim

import qedd
from qedd import AdaptivePolicy, Channel, InfeasibleError, InputError, Operations
from tolerance import approx

QUICK = {"list_size": 128, "precision": 0.1}
ERASED = Channel(0.25, 0.25, 0.25)


def test_it_lies_between_the_hashing_limit_and_the_best_sequence():
    best = qedd.adaptive(0.052, 50, list_size=256, precision=0.1, sources="")
    value, error = best.overhead
    assert qedd.hashing_overhead(0.052) < value < qedd.search(0.052, 50, model="twirled").overhead
    assert 0 < error <= 0.1 * value
    assert 0 < best.error_per_pair <= 1e-12
    assert best.block_error == approx(best.error_per_pair * best.pairs_out, rel=1e-12)
    assert 0 < best.mean_step_time <= best.worst_step_time


@pytest.mark.parametrize(("buffer", "settings"), [(24, QUICK), (7, {"precision": 0.05})])
def test_a_seed_gives_one_result_on_any_number_of_threads(buffer, settings):
    one, three = (qedd.adaptive(0.02, buffer, 1e-6, threads=n, **settings) for n in (1, 3))
    assert one == three == one.policy.measure(precision=settings["precision"])
    assert one != one.policy.measure(precision=settings["precision"], seed=1)
    assert (one.policy.list_size is None) == (buffer == 7)
    assert pickle.loads(pickle.dumps(one)) == one


def test_the_standard_error_is_the_spread_between_seeds():
    policy = AdaptivePolicy(0.03, 20, 1e-4, list_size=32, safety=(5, 6))
    runs = [policy.measure(blocks=100, seed=seed) for seed in range(40)]
    values, errors = np.transpose([run.overhead for run in runs])
    assert np.std(values, ddof=1) == approx(np.sqrt(np.mean(errors**2)), rel=0.3)
    plain = np.array([run.pairs_in / run.pairs_out for run in runs])
    assert abs(np.mean(values - plain)) < 4 * np.std(values - plain) / np.sqrt(len(runs))


def test_a_source_is_chosen_for_the_link():
    assert qedd.adaptive(0.002, 30, **QUICK).policy.source == ()
    assert qedd.adaptive(0.2, 30, 1e-3, **QUICK).policy.source != ()
    for axis in "XZ":
        noise = Channel.biased(0.1, 100, axis)
        best = qedd.adaptive(noise, 30, 1e-6, sources=["[2,1,2]_X", "[2,1,2]_Z"], **QUICK)
        assert qedd.evaluate(best.policy.source, noise)["block_error"][-1] < 0.05


def test_rejected_and_erased_pairs_are_paid_for():
    link = qedd.Link(0.01)
    policy, logical = AdaptivePolicy(link, 24, list_size=128), AdaptivePolicy(link.channel, 24)
    plain = replace(logical, list_size=128).measure(blocks=200)
    assert policy.measure(blocks=200).overhead.value == approx(plain.overhead.value / 0.92**2)
    erased = plain.policy.measure(blocks=200, heralds={ERASED: 0.5})
    assert erased.overhead.value == approx(2 * plain.overhead.value, rel=0.06)


def test_a_perfect_link_costs_nothing():
    for buffer in 2, 40:
        best = qedd.adaptive(0.0, buffer)
        assert (best.overhead, best.error_per_pair, best.gates) == ((1, 0), 0, 0)


@pytest.mark.parametrize("buffer", [256, 1024])
def test_large_buffers(buffer):
    policy = AdaptivePolicy(0.002, buffer, list_size=512, safety=(12, 14), reserve=0.6)
    result = policy.measure(blocks=4)
    assert (result.wrong_blocks, result.pairs_out > buffer - 25) == (0, True)


def test_recovery_saves_the_attempts_that_a_short_list_loses():
    policy = AdaptivePolicy(0.0125, 200, list_size=256, safety=(7, 7), reserve=0.7)
    without, recovering = (replace(policy, recovery=n).measure(blocks=30) for n in (0, 8))
    assert recovering.restarts < without.restarts / 4
    assert recovering.overhead.value < 0.85 * without.overhead.value
    assert (recovering.wrong_blocks, recovering.error_per_pair <= 1e-12) == (0, True)


def test_a_large_buffer_is_tuned_with_recovery_on_any_number_of_threads():
    one, three = (qedd.adaptive(0.0125, 300, precision=0.03, threads=n) for n in (1, 3))
    assert one == three
    assert one.policy.recovery > 0
    assert qedd.hashing_overhead(0.0125) < one.overhead.value < 1.37


def test_a_buffer_that_drains_too_far_fills_again():
    """A block of 18 pairs could not cover this reserve."""
    policy = AdaptivePolicy(0.052, 30, 1e-9, list_size=256, safety=(6, 8), reserve=0.6)
    lowest_before_a_refill = []
    for seed in range(10):
        pairs = policy.life(seed)["pairs"].to_numpy()
        after_full = pairs[np.argmax(pairs == 30) :]
        lowest_before_a_refill.append(np.minimum.accumulate(after_full)[after_full == 30].min())
    assert any(0 < lowest < 20 for lowest in lowest_before_a_refill)


def test_the_smallest_target():
    settings = {"list_size": 64, "safety": (20, 20), "reserve": 0.05}
    result = AdaptivePolicy(1e-6, 700, 1e-200, **settings).measure(blocks=3)
    assert 0 < result.error_per_pair <= 1e-200


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qedd.adaptive(0.01, 1), "at least 2"),
        (lambda: qedd.adaptive(0.6, 30), "entropy"),
        (lambda: qedd.adaptive(0.01, 5, sources="[[6,4,2]]"), "no source that fits"),
        (lambda: qedd.adaptive(0.05, 4), "buffer of 4"),
        (lambda: qedd.adaptive(0.01, 30, operations=Operations(1e-6), **QUICK), "cannot reach"),
        (lambda: AdaptivePolicy(0.01, 9).measure(heralds={ERASED: 1}), "dropped its pairs"),
    ],
)
def test_what_is_out_of_reach(call, message):
    with pytest.raises(InfeasibleError, match=message):
        call()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"buffer": 1025}, "limit of 1024"),
        ({"list_size": 2**15 + 1}, "limit of 32768"),
        ({"list_size": 0}, "at least 1"),
        ({"precision": 1}, "precision"),
        ({"metric": "pair"}, "per_pair"),
        ({"operations": 1e-3}, "Operations"),
        ({"heralds": [ERASED]}, "share"),
        ({"heralds": {ERASED: 0.7, 0.1: 0.7}}, "add up to 1.4"),
        ({"sources": []}, "empty"),
        ({"sources": ["[[10,8,2]]"]}, "too large"),
    ],
)
def test_bad_arguments(given, message):
    with pytest.raises(InputError, match=message):
        qedd.adaptive(**{"noise": 0.01, "buffer": 30} | given)


def test_two_controllers_agree_and_a_bad_report_loses_nothing():
    alice, bob = (AdaptivePolicy(0.02, 30).controller(seed=5) for _ in range(2))
    report, kinds = None, set()
    for _ in range(300):
        step = alice.step(report)
        assert bob.step(None if report is None else np.bool_(report)) == step
        wrong = {"measure": [None, ERASED, 2, 0.5], "load": [0, 0.1, [ERASED] * 2]}
        for bad in wrong.get(step.kind, [1, ERASED]):
            with pytest.raises(InputError):
                bob.step(bad)
        report = 0 if step.kind == "measure" else None
        kinds.add(step.kind)
    assert kinds == {"load", "measure", "deliver"}


def test_bobs_circuit_is_the_complex_conjugate():
    controller = AdaptivePolicy(0.01, 5, 1e-3, source="[2,1,2]_Y", list_size=None).controller()
    report, complex_ones = None, 0
    for _ in range(40):
        step = controller.step(report)
        report = 0 if step.kind == "measure" else None
        alice, bob = (
            stim.Circuit(f"I 4\n{text}").to_tableau().to_unitary_matrix(endian="little")
            for text in (step.circuit, step.conjugate)
        )
        assert abs(np.trace(alice.T @ bob)) == approx(32, rel=1e-5)
        complex_ones += step.circuit != step.conjugate
    assert complex_ones


def test_a_policy_with_a_users_code_loads_in_another_process(python):
    own = qedd.Code.from_stabilizers(["XYZX", "ZZXY"]).orientations()[2]
    faults = Operations(1e-18, 1e-17, Channel(0, 0, 1e-19))
    policy = AdaptivePolicy(qedd.Link(0.02), 30, source=own, operations=faults, metric="marginal")
    policy.save("policy.json")
    assert AdaptivePolicy.load("policy.json") == policy
    script = """
import sys, qedd
print(qedd.AdaptivePolicy.load("policy.json").measure(blocks=5).overhead.value)
qedd.adaptive(0.01, 20, list_size=64, precision=0.2)
assert "polars" not in sys.modules
"""
    assert float(python(script)) == policy.measure(blocks=5).overhead.value


@pytest.mark.parametrize(("version", "recovery"), [(1, 0), (2, 8)])
def test_each_format_still_loads_and_is_written_as_before(version, recovery):
    file = Path(__file__).parents[1] / "data" / f"adaptive_policy_{version}.json"
    policy = AdaptivePolicy.load(file)
    assert json.loads(policy.to_json()) == json.loads(file.read_text())
    settings = {"source": "[[4,2,2]]", "list_size": 2048, "safety": (7, 10), "reserve": 0.4}
    assert policy == AdaptivePolicy((0.01, 0.02, 0.07), 50, recovery=recovery, **settings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a policy"),
        ({"format_version": 3}, "newer qedd"),
        ({"format_version": 2}, "lacks fields: recovery"),
        ({"recovery": 8}, "unknown fields: recovery"),
        ({"format_version": 2, "recovery": -1}, "recovery"),
        ({"format_version": 2, "recovery": 1025}, "limit of 1024"),
        ({"entropy": 3}, "unknown fields: entropy"),
        ({"noise": 0.1}, "damaged"),
        ({"operations": {"idle": 0, "gates": 0}}, "damaged"),
        ({"operations": {"idle": 0, "measure": 0}}, "operations lacks fields: gate"),
        ({"format_version": True}, "reads the numbers 1 to 2$"),
        ({"source": {}}, "source must be a string"),
        ({"\ud800": 0}, r"unknown fields: \?"),
        ({"codes": []}, "damaged"),
        ({"reserve": 1}, "reserve"),
        ({"safety": [1, float("nan")]}, "safety"),
        ({"buffer": "30"}, "buffer"),
    ],
)
def test_bad_policy_files(change, message):
    record = json.loads(AdaptivePolicy(0.01, 30).to_json())
    with pytest.raises(InputError, match=message):
        AdaptivePolicy.from_json(json.dumps(record | change))


def test_a_field_given_twice_is_refused():
    text = AdaptivePolicy(0.01, 30).to_json().replace('"reserve"', '"target": 0.1, "reserve"')
    with pytest.raises(InputError, match="'target' is given twice"):
        AdaptivePolicy.from_json(text)


@pytest.mark.parametrize(("buffer", "target"), [(20, 0.05), (37, 0.02), (100, 1e-12)])
def test_a_block_may_be_wrong_as_often_as_independent_pairs_at_the_target(buffer, target):
    """Only the first pair can be wrong, so the account is a fixed part of the allowance."""
    allowed = -np.expm1(buffer * np.log1p(-target))

    def account(target, metric):
        policy = AdaptivePolicy(0.0, buffer, target, metric=metric, list_size=1, safety=(0, 0))
        controller = policy.controller()
        controller.step()
        step = controller.step(Channel(1e-40, 0, 0))
        while step.kind != "deliver":
            step = controller.step(0 if step.kind == "measure" else None)
        return step.account

    expected = approx(account(allowed, "marginal"), rel=1e-12)
    assert 0 < account(target, "per_pair") == expected


def test_a_loose_target_is_met_in_the_per_pair_metric():
    best = qedd.adaptive(0.02, 40, 0.05, list_size=16, precision=0.2, sources="")
    assert best.block_error <= 1 - 0.95**best.pairs_out


def test_the_life_of_a_block():
    life = AdaptivePolicy(0.03, 30).life(seed=1)
    assert life["pairs"].max() == 30
    assert life["unlisted"].max() > 1e-6 > 30e-12 > life["unlisted"][-1] + life["rivals"][-1]
    # The first pair has joined the list when the second is asked for.
    assert life["entropy"][1] == approx(1 - 1 / qedd.hashing_overhead(0.03), abs=1e-4)
    ax = qedd.plot.life(life)
    assert list(ax.lines[0].get_ydata()) == life["pairs"].to_list()


def test_the_command(cli):
    words = "adaptive --error 2% --buffer 24 --list-size 128 --precision 10% --seed 3"
    more = "--herald 10%:0.75 --source raw --source [[4,2,2]] --measure-noise 1e-16"
    status, out, _ = cli(*words.split(), *more.split(), "--json", "--out", "policy.json")
    given = {"heralds": {ERASED: 0.1}, "operations": Operations(measure=1e-16)}
    best = qedd.adaptive(0.02, 24, seed=3, sources=["", "[[4,2,2]]"], **given, **QUICK)
    printed = json.loads(out)
    assert (status, printed["overhead"], printed["standard_error"]) == (0, *best.overhead)
    assert AdaptivePolicy.from_json(json.dumps(printed["policy"])) == best.policy
    assert AdaptivePolicy.load("policy.json") == best.policy
    assert cli(*words.split(), "--herald", "0.1").status == 2
