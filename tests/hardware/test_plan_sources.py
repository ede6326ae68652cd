"""Plans that start from a source, mix their schedules, or wait for a round trip."""

import json
import math
import pickle
from pathlib import Path

import polars as pl
import pytest

import qedd
from qedd import Link, Node, evaluate_plan, plan, simulate
from tolerance import approx

LINK = Link(0.01)
ROW = {"pairs": 25, "distance": 9, "cycles": 9, "acceptance": 0.8, "px": 1e-6, "py": 0, "pz": 2e-6}
# Its patches have no error, so a pair keeps that of its source.
PERFECT = {"prefactor": 1e-30, "idle_error": 0}


def patch_error(distance):
    return 0.02 * (0.001 / 0.011) ** ((distance + 1) // 2)


@pytest.mark.parametrize(
    ("qubits", "bell_rate", "cycles", "limit"),
    [
        (500, math.inf, 9 / 0.8 / 3, "space"),  # Three patches of 161 qubits fit.
        (500, 1e7, (2.4 + 9) / 0.8 / 3, "space"),  # Each is held while 24 more pairs come.
        (500, 1e5, 25 * 10 / 0.8, "link"),
        (200, 1e6, (24 + 9) / 0.8, "space"),
    ],
)
def test_a_source_with_no_level_by_hand(qubits, bell_rate, cycles, limit):
    found = evaluate_plan("", [], LINK, Node(qubits, **PERFECT), bell_rate, source=ROW)
    assert (found.rate, found.overhead) == approx((1e6 / cycles, 25 / 0.8))
    assert (found.limited_by, found.qubits, found.final_distance) == (limit, 161, 9)
    assert found.error_per_pair == approx(3e-6)
    assert simulate(found, arrivals=500_000).throughput.value == approx(found.rate, rel=0.02)


def test_a_level_after_a_source_sees_its_channel_with_the_margin():
    # X and Z take their shares of 1.5e-6, and Y a third although none was seen.
    source = ROW | {"standard_error": 7.5e-7}
    found = evaluate_plan("[[4,2,2]]", [9], LINK, Node(2000, **PERFECT), source=source)
    last = qedd.evaluate("[[4,2,2]]", (1.5e-6, 5e-7, 3e-6)).row(-1, named=True)
    assert found.error_per_pair == approx(last["error_per_pair"])
    assert found.overhead == approx(25 / 0.8 * last["overhead"])
    assert found.is_estimate
    assert not found.levels["exact"].any()
    assert "these figures are estimates" in str(found)
    assert pickle.loads(pickle.dumps(found)).levels.equals(found.levels)


def test_the_search_takes_the_best_of_a_users_rows():
    rows = pl.DataFrame(
        [
            ROW | {"pairs": 9, "px": 1e-3},  # It misses the target.
            ROW | {"pairs": 16, "acceptance": 0.4},
            ROW,
            ROW | {"pairs": 4, "distance": 17},  # It does not fit.
        ]
    )
    best = plan(LINK, Node(400, **PERFECT), "1 kHz", 1e-5, source=rows, max_levels=0)
    assert (best.source.pairs, best.rate) == (25, approx(1000 * 0.8 / 25))
    assert best.max_input_error is None


@pytest.fixture(scope="module")
def boosted():
    return plan(LINK, Node(10_000), "100 MHz", source="best")


def test_boosting_beats_injection_on_a_fast_link_and_is_confirmed(boosted):
    assert boosted.rate > 2 * plan(LINK, Node(10_000), "100 MHz").rate
    design = boosted.sequence, boosted.distances, LINK, boosted.node, "100 MHz"
    again = evaluate_plan(*design, source=boosted.source, schedule=boosted.schedules)
    assert (again.rate, again.error_per_pair) == (boosted.rate, boosted.error_per_pair)
    run = simulate(boosted, arrivals=2_000_000, process="poisson", progress=False)
    assert run.throughput.value == approx(boosted.rate, rel=0.1)
    assert run.error_per_pair.value == approx(boosted.error_per_pair, rel=0.25)
    assert run.peak_qubits <= 10_000
    assert 0.01 <= boosted.max_input_error < 0.03


def test_a_shipped_source_takes_the_excess_error_of_a_worse_surface_code():
    # On this node each patch of distance 19 fails with 7.7e-12 a cycle, ten times the default.
    with pytest.raises(qedd.InfeasibleError):
        plan(LINK, Node(800, prefactor=0.2), target=1e-10, source="boosting", max_levels=0)


def test_a_small_node_is_served_by_boosting_alone():
    best = plan(LINK, Node(800), target=1e-10, objective="overhead", source="boosting")
    assert (len(best.sequence), best.overhead < 95, best.error_per_pair < 1e-10) == (0, True, True)


def test_pairs_that_wait_for_their_square_take_the_idle_error():
    def overhead(idle_error):
        node = Node(800, idle_error=idle_error)
        return plan(LINK, node, "10 MHz", 1e-8, objective="overhead", source="boosting").overhead

    assert overhead(2e-3) > 1.1 * overhead(0)


@pytest.mark.parametrize(("qubits", "bell_rate"), [(1500, 1e3), (2500, 1e6), (2500, 1e8)])
def test_a_wider_choice_is_never_worse(qubits, bell_rate):
    def rate(**choice):
        return plan(LINK, Node(qubits), bell_rate, 1e-6, max_levels=4, **choice).rate

    narrow = [rate(), rate(source="boosting"), rate(schedule="streamed")]
    assert rate(source="best") >= max(narrow[:2])
    assert rate(schedule="best") >= max(narrow[::2])


def test_the_schedules_of_a_plan_can_differ_and_are_confirmed():
    design = "[[5,1,3]] -> [[8,3,3]]", [7, 13], LINK, Node(4000), "100 kHz"
    batch, streamed = (evaluate_plan(*design, schedule=s) for s in ("batch", "streamed"))
    mixed = evaluate_plan(*design, schedule=["streamed", "batch"])
    assert (mixed.schedule, mixed.schedules) == ("best", ("streamed", "batch"))
    # The link is the limit, so the first level does not depend on the second.
    assert mixed.levels.row(1) == streamed.levels.row(1) != batch.levels.row(1)
    room = [found.levels["qubits"].diff()[2] for found in (mixed, batch, streamed)]
    assert room[0] == room[1] > room[2]
    run = simulate(mixed, arrivals=100_000)
    assert run.throughput.value == approx(mixed.rate, rel=0.1)
    assert run.error_per_pair.value == approx(mixed.error_per_pair, rel=0.25)


def test_a_round_trip_by_hand():
    design = "[[4,2,2]]", [5], 0.0
    quick, slow = (evaluate_plan(*design, Node(2000, round_trip=t)) for t in (0, "10us"))
    assert slow.levels["time"][1] == approx(quick.levels["time"][1] + 1e-5)
    # An attempt that passes holds its two outputs for ten more cycles, and so does one that fails.
    spare = 2000 - quick.qubits + 17
    held = 10 * 49 * quick.overhead / 2
    assert 1e6 / slow.rate - 1e6 / quick.rate == approx(held / spare, rel=1e-3)
    # Both halves of each output take the patch's error in those cycles.
    added = slow.levels["marginal_error"][1] - quick.levels["marginal_error"][1]
    assert added == approx(2 * 10 * patch_error(5), rel=1e-2)


def test_injection_and_a_source_wait_for_their_verdicts():
    node = Node(500, round_trip="10us")
    injected = evaluate_plan("", [], LINK, node)
    added = injected.error_per_pair - LINK.error
    assert added == approx(2 * 10 * patch_error(3))
    assert injected.levels["waiting_share"][0] == approx(added / (added + LINK.error))
    waits = evaluate_plan("", [], LINK, node, source=ROW)
    assert waits.rate == approx(1e6 * 0.8 * 3 / 19)
    assert waits.error_per_pair == approx(3e-6 + 2 * 10 * patch_error(9), rel=1e-4)
    keeps_all = evaluate_plan("", [], LINK, node, source=ROW | {"acceptance": 1})
    assert (keeps_all.rate, keeps_all.error_per_pair) == approx((1e6 * 3 / 9, 3e-6))


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize("bell_rate", [3e4, 1e8])
def test_the_simulation_confirms_plans_with_a_round_trip(schedule, bell_rate):
    best = plan(LINK, Node(5000, round_trip="10us"), bell_rate, 1e-8, schedule=schedule)
    run = simulate(best, arrivals=150_000, process="poisson")
    assert run.throughput.value == approx(best.rate, rel=0.1)
    assert run.error_per_pair.value == approx(best.error_per_pair, rel=0.25)
    assert run.peak_qubits <= 5000


def test_a_plans_margin_and_worst_pair():
    best = plan(LINK, Node(3000), "100 kHz", 1e-6)

    def error(bell_error):
        design = best.sequence, best.distances, Link(bell_error), best.node, "100 kHz"
        return evaluate_plan(*design).error_per_pair

    assert error(best.max_input_error) < 1e-6 < error(1.001 * best.max_input_error)
    assert best.levels["marginal_error"][-1] <= best.worst_output_error <= best.block_error
    assert (best.limited_by, best.source, best.is_estimate) == (best.binds, "injection", False)


@pytest.mark.parametrize(
    ("noise", "source", "message"),
    [
        (0.01, "boosting", "give a qedd.Link"),
        (Link(0.2), "boosting", "measure your own with qedd.boost"),
        (LINK, "bosting", "did you mean 'boosting'"),
        (LINK, "rows.parquet", "read it into a frame"),
        (LINK, 3, "rows with the columns pairs"),
        (LINK, [], "has no row"),
        (LINK, ROW | {"resolved": False}, "is not resolved"),
        (LINK, [ROW, ROW | {"distance": 8}], "row 1: distance = 8 must be odd"),
        (LINK, ROW | {"acceptance": 0}, "acceptance"),
        (LINK, {"pairs": 4}, "no distance and no cycles"),
    ],
)
def test_bad_sources(noise, source, message):
    with pytest.raises(qedd.InputError, match=message):
        plan(noise, Node(3000), source=source)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"source": "best"}, "a choice for plan to make"),
        ({"source": [ROW, ROW]}, "has 2 rows"),
        ({"source": ROW}, "7 comes after 9"),
        ({"schedule": "best"}, "a choice for plan to make"),
        ({"schedule": ["batch"] * 2}, "there are 2 schedules"),
    ],
)
def test_a_given_design_makes_no_choices(given, message):
    with pytest.raises(qedd.InputError, match=message):
        evaluate_plan("[[4,2,2]]", [7], LINK, Node(3000), **given)


def test_the_best_source_falls_back_on_injection_outside_the_fit():
    with pytest.warns(qedd.QeddWarning, match="only injection was tried.*qedd.boost"):
        best = plan(Link(1e-4), Node(1000), "1 kHz", 1e-4, source="best")
    assert best.source == "injection"


@pytest.mark.parametrize("name", ["rows.csv", "rows.parquet", "rows.json"])
def test_sources_on_the_command_line(cli, name):
    rows = pl.DataFrame([ROW | {"px": 1e-3}, ROW])
    getattr(rows, f"write_{Path(name).suffix[1:]}")(name)
    words = ["plan", "--bell-error", "1%", "--qubits", 400, "--target", 1e-5, "--round-trip", "1us"]
    found = json.loads(cli(*words, "--source", name, "--json").out)
    assert found["source"].items() >= ROW.items()
    assert (found["rate"], found["is_estimate"]) == (approx(1e6 * 0.8 * 2 / 10), True)
    assert "source    25 pairs at distance 9, keeping 80.0%" in cli(*words, "--source", name).out
