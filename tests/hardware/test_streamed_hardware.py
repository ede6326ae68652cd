"""Simulation, consumption and the pipeline, with streamed checks and faults."""

import itertools
import random

import numpy as np
import pytest

import qedd
from tolerance import approx

STREAMED = {"schedule": "streamed"}
FAULTS = qedd.Operations(gate=5e-3, measure=0.01, idle=1e-3)
SEQUENCE = "[3,1,3]_X -> [[4,2,2]] -> [[5,1,3]]"
LINK = qedd.Link(0.08)


@pytest.mark.parametrize("operations", [None, FAULTS])
@pytest.mark.parametrize("model", ["pauli", "joint", "twirled"])
def test_one_at_a_time_holds_the_memory_and_spends_the_overhead(model, operations):
    settings = {"model": model, "operations": operations, **STREAMED}
    last = qedd.evaluate(SEQUENCE, LINK, **settings).row(-1, named=True)
    run = qedd.simulate(SEQUENCE, LINK, 1, 0.7, one_at_a_time=True, **settings)
    assert run.peak_occupancy == last["memory"] < qedd.evaluate(SEQUENCE, LINK)["memory"][-1]
    spent = (1 - run.discarded.value) / run.throughput.value
    error = run.throughput.standard_error / run.throughput.value
    assert error < 0.015
    assert spent == approx(last["overhead"], rel=5 * error)


@pytest.mark.parametrize("sequence", [SEQUENCE, "[[20,4,6]]"])
@pytest.mark.parametrize("gate_time", [0.01, 20])
def test_ample_space_keeps_up_and_wastes_no_row(sequence, gate_time):
    run = qedd.simulate(sequence, 0.05, 1, gate_time, process="poisson", **STREAMED)
    rate = 1 / qedd.evaluate(sequence, 0.05, **STREAMED)["overhead"][-1]
    assert (run.status, run.discarded.value) == ("ok", 0)
    assert abs(run.throughput.value - rate) < 4 * run.throughput.standard_error < 0.02 * rate
    assert rate > 1.03 / qedd.evaluate(sequence, 0.05)["overhead"][-1]


@pytest.mark.parametrize("model", ["pauli", "twirled"])
def test_a_buffer_of_the_memory_or_more_never_stalls(model):
    memory = qedd.evaluate(SEQUENCE, LINK, model, **STREAMED)["memory"][-1]
    settings = {"arrivals": 200_000, "process": "poisson", **STREAMED}
    for buffer in (memory, memory + 1, memory + 4, 2 * memory, 3 * memory):
        run = qedd.simulate(SEQUENCE, LINK, 1, 4, model, buffer=buffer, **settings)
        assert (run.status, run.peak_occupancy) == ("space_limited", buffer)
    assert qedd.simulate(SEQUENCE, LINK, 1, 4, model, buffer=6, **settings).status == "stalled"


def test_a_noiseless_run_by_hand():
    # Rows come at 0 and 10. Their gate and check take 2 + 5 s, and so do those of the row at 20.
    run = qedd.simulate("[3,1,3]_Z", 0.0, 10, 2, round_trip_time=5, arrivals=9900, **STREAMED)
    assert run.latency[0.99] == (27, 0)
    assert (run.peak_occupancy, run.delivered) == (2, 3200)


def test_the_time_is_that_of_the_streamed_circuit():
    # With no time between arrivals, the one attempt that fits runs its layers back to back.
    code = qedd.code("[[8,3,3]]")
    depth = qedd.unencoding_circuit(code, **STREAMED).depth
    run = qedd.simulate(code, 0.0, 1e-3, 1, one_at_a_time=True, arrivals=4_000_000, **STREAMED)
    assert run.latency[0.5].value == approx(depth, abs=0.02)


def test_the_pairs_dropped_are_the_rows_so_far():
    # Z checks on X errors of 0.2: the first fails with 0.32, and the second with 0.16.
    run = qedd.simulate("[3,1,3]_Z", (0.2, 0, 0), 1, 0, **STREAMED)
    dropped = (2 * 0.32 + 3 * 0.16) / (2 * 0.32 + 3 * 0.68)
    assert abs(run.dropped.value - dropped) < 4 * run.dropped.standard_error < 0.01


def test_a_batch_for_a_seed_is_as_released():
    run = qedd.simulate("[2,1,2]_X -> [[4,2,2]]", LINK, 1, 3, buffer=12, process="poisson", seed=7)
    assert (run.delivered, run.dropped.value) == (68120, 0.07696845196845196)


def repetition_chances(rows, flip):
    """From a walk over every pattern: the chance to stop at each row, and to pass with a flip."""
    stops, flipped = np.zeros(rows + 1), flip**rows
    for bits in itertools.product((0, 1), repeat=rows):
        first = next((t for t, bit in enumerate(bits) if bit != bits[0]), None)
        if first is not None:
            stops[first + 1] += flip ** sum(bits) * (1 - flip) ** (rows - sum(bits))
    return stops, flipped / (1 - stops.sum())


def test_consumption_against_a_renewal_sum():
    size, flip = 600, 0.3
    chances = np.eye(1, size, 1)[0]
    for rows in (3, 4):
        stops, flip = repetition_chances(rows, flip)
        power, waste = np.eye(1, size)[0], np.zeros(size)
        for stop in stops[1:]:
            power = np.convolve(power, chances)[:size]
            waste += stop * power
        chances = (1 - stops.sum()) * power
        for count in range(1, size):
            chances[count] += waste[1 : count + 1] @ chances[count - 1 :: -1][:count]
    used = qedd.consumption("[3,1,3]_Z -> [4,1,4]_Z", (0.3, 0, 0), **STREAMED)
    counts = np.arange(size)
    assert used.mean == approx(chances @ counts, rel=1e-9)
    assert used.variance == approx(chances @ (counts - used.mean) ** 2, rel=1e-9)
    for pairs in (11, 12, 13, 14, 20, 50, 200):
        assert used.tail(pairs) == approx(chances[pairs + 1 :].sum(), rel=1e-9)
        assert used.tail(pairs) <= used.tail_bound(pairs) <= 300 * used.tail(pairs)


def test_consumption_against_rows_drawn_one_by_one():
    code, draw = qedd.code("[[5,1,3]]"), random.Random(0)
    group = [[0] * 5]
    for check in code.stabilizers:
        letters = ["IXZY".index(letter) for letter in check]
        group += [[a ^ b for a, b in zip(old, letters, strict=True)] for old in group]

    def rows_spent():
        error = draw.choices(range(4), (0.85, 0.05, 0.05, 0.05), k=5)
        tripped = [
            check
            for check in group
            if sum(0 != a != b != 0 for a, b in zip(check, error, strict=True)) % 2
        ]
        ends = [max(t for t, q in enumerate(code.arrival_order, 1) if c[q]) for c in tripped]
        return min(ends) + rows_spent() if ends else 5

    spent = np.array([rows_spent() for _ in range(8000)])
    used = qedd.consumption(code, 0.15, **STREAMED)
    assert abs(spent.mean() - used.mean) < 4 * (used.variance / len(spent)) ** 0.5
    assert np.mean(spent > 9) == approx(used.tail(9), abs=0.02)


@pytest.mark.parametrize("model", ["pauli", "joint", "twirled"])
def test_faults_reach_every_call(model):
    each = [FAULTS, None, FAULTS]
    for schedule in ("streamed", "batch"):
        levels = qedd.evaluate(SEQUENCE, LINK, model, operations=each, schedule=schedule)
        used = qedd.consumption(SEQUENCE, LINK, model, operations=iter(each), schedule=schedule)
        assert used.mean / used.outputs == approx(levels["overhead"][-1])
    plan = qedd.pipeline(SEQUENCE, LINK, 1, 1, model, operations=each)
    assert plan.time_per_pair == approx(levels["overhead"][-1])
    assert plan.time_per_pair > 1.1 * qedd.pipeline(SEQUENCE, LINK, 1, 1, model).time_per_pair
    rate = qedd.simulate(SEQUENCE, LINK, 1, 1, model, operations=each).throughput
    assert abs(rate.value - 1 / plan.time_per_pair) < 4 * rate.standard_error


def test_unequal_pairs_go_on_either_schedule():
    pairs = qedd.Inputs([(0.1, 0, 0), (0.2, 0, 0), (0.3, 0, 0)])
    spent = 3 / (0.1 * 0.2 * 0.3 + 0.9 * 0.8 * 0.7)
    assert qedd.consumption("[3,1,3]_Z", pairs).mean == approx(spent)
    assert qedd.pipeline("[3,1,3]_Z", pairs, 1, 1).time_per_pair == approx(spent)
    rate = qedd.simulate("[3,1,3]_Z", pairs, 1, 1).throughput
    assert abs(rate.value - 1 / spent) < 4 * rate.standard_error < 0.002
    # The third pair is spent only if the first two agree.
    first, second = (pairs.channels[q].px for q in qedd.code("[3,1,3]_Z").arrival_order[:2])
    spent *= (2 + first * second + (1 - first) * (1 - second)) / 3
    assert qedd.consumption("[3,1,3]_Z", pairs, **STREAMED).mean == approx(spent)
    rate = qedd.simulate("[3,1,3]_Z", pairs, 1, 1, **STREAMED).throughput
    assert abs(rate.value - 1 / spent) < 4 * rate.standard_error < 0.002


def test_bound_cannot_stream():
    with pytest.raises(qedd.InputError, match="stabilizers"):
        qedd.simulate(SEQUENCE, LINK, 1, 1, "bound", **STREAMED)


def test_a_long_run_shows_a_bar_on_a_terminal_alone(terminal, capfd):
    script = "import qedd; qedd.simulate('[[4,2,2]]', 0.01, 1, 1, arrivals=6_600_000)"
    shown = terminal(script)
    assert "Simulating" in shown
    assert "6600000/6600000" in shown
    qedd.simulate("[[4,2,2]]", 0.01, 1, 1, arrivals=6_600_000)
    assert capfd.readouterr() == ("", "")
