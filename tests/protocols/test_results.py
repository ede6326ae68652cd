"""A search's result: its margin, and its use in place of a sequence."""

import math
import pickle
import re
from typing import get_args

import pytest
from polars.testing import assert_frame_equal

import qedd
from qedd import _core
from qedd._protocols.models import MODELS, SEARCHABLE
from qedd._support import names
from qedd._support.roots import largest_below_target
from tolerance import approx

FAULTS = qedd.Operations(gate=1e-4)
SETTINGS = {"operations": FAULTS, "schedule": "streamed"}


@pytest.fixture(scope="module")
def best():
    return qedd.search(0.05, 6, 1e-3, "twirled", **SETTINGS)


def test_the_margin_of_one_check_has_a_closed_form():
    # Two X errors pass together: p^2 / (p^2 + (1 - p)^2) = t at odds p / (1 - p) of sqrt(t/(1-t)).
    found = qedd.search((0.01, 0, 0), 2, 1e-3)
    odds = math.sqrt(1e-3 / (1 - 1e-3))
    assert found.max_input_error == approx(odds / (1 + odds), rel=2e-5)
    assert found.max_input_error < odds / (1 + odds)


def test_the_readmes_design_has_little_margin():
    found = qedd.search(0.0125, 30)
    assert 0.0125 < found.max_input_error < 0.0128
    assert "stays below 1e-12 up to an input error of 1.273%" in str(found)


@pytest.mark.parametrize("metric", ["per_pair", "marginal"])
def test_the_margin_keeps_the_bias_and_is_before_injection(metric):
    def link(error):
        return qedd.Link(qedd.Channel.biased(error, 10))

    found = qedd.search(link(0.02), 8, 1e-5, metric=metric)
    only = {"metric": metric, "catalog": list(found.sequence)}
    most = found.max_input_error
    assert qedd.search(link(most), 8, 1e-5, **only).sequence == found.sequence
    worse = qedd.sweep(link(most * 1.001), sequences=[found.sequence], target=1e-5, metric=metric)
    assert worse["status"][0] != "ok"


@pytest.mark.parametrize(
    ("ratio", "start", "expected"),
    [
        (lambda x: (x / 0.3) ** 9, 1e-3, 0.3),
        (lambda x: (x / 1e-4) ** 2, 0.2, 1e-4),
        (lambda x: 0.999 + x, 0.0, 1e-3),
        (lambda x: math.inf if x > 0.1 else 0.0, 0.01, 0.1),
        (lambda x: x, 0.1, 0.5),
        (lambda x: 2.0, 0.1, 0.0),
    ],
)
def test_the_crossing_is_found_from_below(ratio, start, expected):
    found = largest_below_target(ratio, start, 0.5)
    assert found == approx(expected, rel=2e-5)
    assert found <= expected * (1 + 1e-12)


def test_a_result_brings_its_settings(best):
    assert_frame_equal(qedd.evaluate(best), best.levels)
    spelled_out = qedd.evaluate(best.sequence, 0.01, "twirled", **SETTINGS)
    assert_frame_equal(qedd.evaluate(best, 0.01), spelled_out)
    plain = qedd.evaluate(sequence=best, model="pauli", operations=None, schedule="batch")
    assert_frame_equal(plain, qedd.evaluate(best.sequence, 0.05))
    assert qedd.to_stim(best) == qedd.to_stim(best.sequence, 0.05, twirl=True, **SETTINGS)
    assert qedd.consumption(best).mean / best.levels["outputs"][-1] == approx(best.overhead)
    assert pickle.loads(pickle.dumps(best)).max_input_error == best.max_input_error


def test_times_take_units_and_a_rate_stands_for_a_time(best):
    run = qedd.simulate(best, bell_rate="1 MHz", gate_time="10us", arrivals=50_000)
    assert run == qedd.simulate(
        best.sequence, 0.05, 1e-6, 1e-5, "twirled", arrivals=50_000, **SETTINGS
    )
    assert str(run).startswith("noise     pairs with error 5%")
    batch = qedd.search(qedd.Link(0.01), 8, 1e-4)
    typed = qedd.pipeline(batch, bell_rate="1kHz", gate_time="1ms", round_trip_time="5 ms")
    plain = qedd.pipeline(batch.sequence, qedd.Link(0.01), 1e-3, 1e-3, round_trip_time=5e-3)
    assert_frame_equal(typed.stages, plain.stages)
    assert qedd.bottleneck(15, bell_rate="200/s", local_time="1ms").ratio == approx(75)
    assert qedd.stage_throughput(4, 2, 0, "1ms", "2ms").output_time == approx(2e-3)
    assert qedd.search(0.01, 8, time_limit="1 min") == qedd.search(0.01, 8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda best: qedd.pipeline(best, bell_time=1, gate_time=1), "use simulate"),
        (lambda best: qedd.simulate(best, gate_time=1), "one of bell_time"),
        (lambda best: qedd.simulate(best, None, 1, 1, bell_rate=1), "one of bell_time"),
        (lambda best: qedd.simulate(best, bell_rate=math.inf, gate_time=1), "finite"),
        (lambda best: qedd.simulate(best, bell_time=1), "gate_time is missing"),
        (lambda best: qedd.simulate(best, None, 1, 1, paced=False), "is for a plan"),
        (lambda best: qedd.evaluate(best.sequence), "noise is missing"),
        (lambda best: qedd.Link(0.01, 0.002, injection_gate_error=0.003), "just one"),
    ],
)
def test_what_is_missing_or_doubled_is_named(best, call, message):
    with pytest.raises(qedd.InputError, match=message):
        call(best)


def test_the_literal_types_list_the_cores_names():
    assert set(get_args(names.Model)) == set(MODELS)
    assert set(get_args(names.SearchModel)) == set(SEARCHABLE)
    assert set(get_args(names.Schedule)) == set(_core.SCHEDULES)
    assert set(get_args(names.Metric)) == set(_core.METRICS)
    assert set(get_args(names.Objective)) == set(_core.OBJECTIVES)


def test_the_buffer_is_not_blamed_where_one_more_level_would_do():
    with pytest.raises(qedd.InfeasibleError, match="max_levels = 7 binds: 8 would be enough"):
        qedd.search(0.3, 9, 1e-8)
    assert len(qedd.search(0.3, 9, 1e-8, max_levels=8).sequence) == 8


def test_a_gate_error_at_the_threshold_is_not_told_that_a_hair_less_would_do():
    with pytest.raises(qedd.ThresholdError, match="must be well below the threshold"):
        qedd.Node(1000, 0.011)


def test_the_gates_are_not_blamed_where_a_larger_buffer_would_do():
    faults = qedd.Operations.from_fidelities(gate=0.995, readout=0.99)
    with pytest.raises(qedd.InfeasibleError, match="buffer of 3 binds") as caught:
        qedd.search(0.1, 3, 0.01, operations=faults)
    enough = int(re.search(r"(\d+) would be enough", str(caught.value))[1])
    assert qedd.search(0.1, enough, 0.01, operations=faults).error_per_pair < 0.01
    with pytest.raises(qedd.InfeasibleError, match="gates bind"):
        qedd.search(0.1, 2, 1e-12, operations=faults)


def test_the_buffer_that_would_be_enough_is_not_the_one_that_is_cheapest():
    least = qedd.frontier(0.005, 12, 1e-9, metric="marginal")["buffer"][0]
    with pytest.raises(qedd.InfeasibleError, match=f"binds: {least} would be enough"):
        qedd.search(0.005, 4, 1e-9, metric="marginal")


def test_no_floor_is_named_above_an_error_that_was_reached():
    faults = qedd.Operations.from_fidelities(gate=0.992, readout=0.995)
    with pytest.raises(qedd.InfeasibleError) as caught:
        qedd.search(0.03, 3, 0.007, metric="marginal", operations=faults, schedule="streamed")
    reached = float(re.search(r"error reached is (\S+),", str(caught.value))[1])
    floors = re.findall(r"floor of about (\S+),", str(caught.value))
    assert all(float(floor) < 1.01 * reached for floor in floors)
