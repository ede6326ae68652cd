"""Searches with noisy operations, in a batch or streamed."""

import itertools
import math
import random
import re

import pytest

import qedd
import stim_oracle
from qedd import InfeasibleError, Operations
from tolerance import approx

POOL = [
    "[3,1,3]_Z",
    "[4,3,2]_X",
    "[[4,2,2]]",
    "[[6,4,2]]_YZX",
    "[[5,1,3]]",
    "[[8,3,3]]_ZYX",
    "bbpssw",
]


@pytest.mark.parametrize("model", ["pauli", "twirled"])
@pytest.mark.parametrize("seed", range(12))
def test_against_plain_enumeration(model, seed):
    rng = random.Random(seed)
    catalog, noise = (
        ["[2,1,2]_X", "dejmps", *rng.sample(POOL, 3)],
        stim_oracle.channel(rng, (1.5, 2.5)),
    )
    faults = stim_oracle.operations(rng, (3, 6)) if seed % 3 else None
    how = {"operations": faults, "schedule": "batch" if seed % 3 == 1 else "streamed"}
    every = []
    for codes in (c for length in (1, 2, 3) for c in itertools.product(catalog, repeat=length)):
        last = qedd.evaluate(codes, noise, model, **how).row(-1, named=True)
        size = last["block_error"] / last["error_per_pair"]
        every.append(
            (
                -math.expm1(math.log1p(-min(last["block_error"], 0.999)) / size),
                last["overhead"],
                last["memory"],
            )
        )
    target = 1.001 * sorted(every)[len(every) // 5][0]
    query = noise, 30, target, model, catalog, 3
    proved = qedd.frontier(*query, exhaustive=True, **how)
    assert proved["optimal"].all() == (model == "pauli" or faults is None)
    for steps, tolerance in ((proved, 1e-9), (qedd.frontier(*query, **how), 1e-3)):
        for size in range(31):
            expected = min(
                (o for error, o, memory in every if error < target and memory <= size),
                default=math.inf,
            )
            found = min(
                (o for needed, o in steps.select("buffer", "overhead").rows() if needed <= size),
                default=math.inf,
            )
            assert found == approx(expected, rel=tolerance)


def test_the_readmes_link_meets_its_target_with_the_patches_own_faults():
    faults = Operations(gate=7.7e-13)
    perfect, best = qedd.search(0.0125, 30), qedd.search(0.0125, 30, operations=faults)
    assert qedd.evaluate(perfect.sequence, 0.0125, operations=faults)["error_per_pair"][-1] > 1e-12
    assert best.levels["error_per_pair"][-1] == approx(best.error_per_pair)
    assert best.levels["operations_share"][-1] > 0.3
    assert best.error_per_pair < 1e-12 < perfect.overhead <= best.overhead


@pytest.mark.parametrize("metric", ["per_pair", "marginal"])
@pytest.mark.parametrize(("target", "pairs"), [(0.019501, 8.448), (0.009458, 30)])
def test_streamed_search_matches_expedient_and_beats_stringent(target, pairs, metric):
    how = {"operations": Operations(0.009375, 0.01), "schedule": "streamed"}
    best = qedd.search(0.1, 6, target, metric=metric, **how)
    assert best.overhead <= pairs
    assert best.memory <= 6


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
def test_better_gates_never_cost_more(schedule):
    def least(gate):
        how = {"operations": Operations(gate, gate), "schedule": schedule, "exhaustive": True}
        best = qedd.search(0.05, 5, 2e-3, max_levels=4, **how)
        assert best.optimal
        return best.overhead

    overheads = [least(gate) for gate in (0, 1e-9, 1e-4, 1e-3, 2e-3)]
    assert overheads == sorted(overheads)
    assert overheads[1] == approx(overheads[0]) != overheads[-1]


@pytest.mark.parametrize("model", ["pauli", "twirled"])
@pytest.mark.parametrize("error", [0.05, 0.001])
def test_a_target_below_the_floor_names_it(model, error):
    with pytest.raises(InfeasibleError, match="gates bind") as caught:
        qedd.search(error, 8, 1e-4, model, operations=Operations(gate=0.01))
    # At each node, 3 of a gate's 15 faults hit only an output.
    assert 0.004 <= float(re.search(r"floor of about ([^,]+)", str(caught.value))[1]) < 0.011


def test_good_gates_are_not_blamed_for_a_small_buffer():
    with pytest.raises(InfeasibleError, match="buffer of 3 binds"):
        qedd.search(0.1, 3, operations=Operations(gate=1e-9))


def test_threads_change_nothing():
    how = {"operations": Operations(1e-7, 1e-7, 1e-8), "schedule": "streamed"}
    results = [qedd.search(0.08, 12, 1e-6, threads=threads, **how) for threads in (1, 3)]
    assert len({(r.sequence, r.overhead, r.nodes, r.steps) for r in results}) == 1


def test_faults_tell_all_orientations_of_a_repetition_code_apart():
    how = {"operations": Operations(1e-3, 0.05), "exhaustive": True, "max_levels": 4}
    bases = [f"[2,1,2]_{basis}" for basis in "XYZ"]
    lasts = [
        qedd.evaluate(codes, 0.08, operations=how["operations"]).row(-1, named=True)
        for codes in itertools.product(bases, repeat=4)
    ]
    for target in sorted(last["block_error"] * 1.000001 for last in lasts)[:20]:
        least = min(last["overhead"] for last in lasts if last["block_error"] < target)
        for catalog in (bases, "known"):
            assert qedd.search(0.08, 5, target, catalog=catalog, **how).overhead <= least * (
                1 + 1e-9
            )


def test_early_checks_save_more_on_wide_rows():
    cheapest, catalog = (
        "[4,3,2]_Z -> [4,3,2]_Z -> [[8,4,2]]",
        ["[4,3,2]_Z", "[[8,4,2]]", "[[11,5,3]]"],
    )
    last = qedd.evaluate(cheapest, 0.039, "twirled", schedule="streamed").row(-1, named=True)
    best = qedd.search(
        0.039, 60, 1.001 * last["error_per_pair"], "twirled", catalog, 3, schedule="streamed"
    )
    assert best.overhead <= last["overhead"] * (1 + 1e-9)
