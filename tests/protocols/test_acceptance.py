"""What meets a target, and what a search that says optimal must satisfy whatever its rule."""

import itertools
import math

import numpy as np
import pytest

import oracle
import qedd
from qedd import InfeasibleError
from tolerance import approx


def least(noise, buffer, target, model, metric="per_pair"):
    try:
        best = qedd.search(noise, buffer, target, model, metric=metric, exhaustive=True)
    except InfeasibleError as error:
        assert "no sequence can meet" in str(error)  # noqa: PT017
        return math.inf
    assert best.optimal
    assert best.overhead >= qedd.least_overhead(noise) * 0.9
    return best.overhead


@pytest.mark.parametrize(
    ("model", "errors", "buffers"),
    [
        ("bound", np.round(np.arange(0.001, 0.12, 0.001), 3), (4, 6, 7, 9, 14, 30)),
        ("pauli", (0.002, 0.01, 0.011, 0.03, 0.047), (4, 6, 7, 9)),
        ("twirled", (0.002, 0.01, 0.011, 0.03, 0.047), (4, 6, 7, 9)),
    ],
)
@pytest.mark.parametrize("bias", [0.5, 20])
def test_an_easier_question_never_costs_more(model, errors, buffers, bias):
    targets = (1e-2, 1e-6, 1e-9, 1e-12)
    links = [error if bias == 0.5 else qedd.Channel.biased(error, bias) for error in errors]
    costs = [least(*cell, model) for cell in itertools.product(links, buffers[::-1], targets)]
    costs = np.reshape(costs, (len(errors), len(buffers), len(targets)))
    assert np.isfinite(costs).mean() > 0.5
    for axis in range(3):
        along = np.moveaxis(costs, axis, 0)
        assert (along[:-1] <= along[1:] * (1 + 1e-12)).all()


@pytest.mark.parametrize(
    ("query", "overhead"), [((0.01, 6, 1e-9), 18.93), ((0.047, 9, 1e-12), 45.77)]
)
def test_a_level_may_leave_the_error_as_it_was(query, overhead):
    assert least(*query, "bound") == approx(overhead, abs=0.005)


def test_an_error_equal_to_the_target_never_meets_it():
    for error in np.round(np.arange(0.001, 0.1, 0.001), 3):
        runs = qedd.sweep(error, target=error, sequences=["", "[3,1,3]_Z"])
        assert runs["status"].to_list() == ["infeasible"] * 2
        assert len(qedd.bdsw(error, error)) == 1 < len(qedd.search(error, 3, error).levels)


@pytest.mark.parametrize("model", ["bound", "pauli", "twirled"])
def test_a_saturated_block_does_not_pass(model):
    last = qedd.search(0.15, 128, 1e-2, model).levels.row(-1, named=True)
    size = last["block_error"] / last["error_per_pair"]
    assert 1 - last["block_error"] > 0.99**size
    runs = qedd.sweep(0.15, target=1e-2, model=model, sequences="[[128,126,2]]")
    assert runs["error_per_pair"][0] < 1e-2
    assert runs["status"][0] == "infeasible"


@pytest.mark.parametrize("buffer", [7, 12])
def test_the_marginal_metric_holds_the_worst_output(buffer):
    best = qedd.search(0.0125, buffer, metric="marginal")
    before = best.levels.select("px", "py", "pz").row(-2)
    assert oracle.worst_output(best.sequence[-1], before) < 1e-12


@pytest.mark.parametrize(
    ("model", "sequence"),
    [
        ("pauli", "[[6,3,2]]"),
        ("twirled", "[2,1,2]_X -> [[7,3,2]]"),
        ("joint", "[[6,3,2]] -> [[4,1,2]]"),
        ("joint", "[[6,3,2]] -> [2,1,2]_X"),
    ],
)
def test_a_sweep_holds_the_worst_output(model, sequence):
    noise = (0.01, 0.002, 0.03)
    tensor = qedd.joint_tensor(sequence, noise)
    worst = max(np.moveaxis(tensor, pair, 0)[1:].sum() for pair in range(tensor.ndim))
    assert worst > 1.001 * qedd.evaluate(sequence, noise, model)["marginal_error"][-1]
    targets = [worst * (1 - 1e-8), worst * (1 + 1e-8)]
    runs = qedd.sweep([noise], None, targets, model, sequences=sequence, metric="marginal")
    assert runs["status"].to_list() == ["infeasible", "ok"]


@pytest.mark.parametrize("model", ["bound", "pauli", "twirled"])
@pytest.mark.parametrize("metric", ["per_pair", "marginal"])
def test_a_search_finds_the_cheapest_that_a_sweep_accepts(model, metric):
    catalog = ["[[4,2,2]]", "[[6,3,2]]", "[[5,1,3]]", "[[30,28,2]]"]
    fixed = [" -> ".join(codes) for n in range(3) for codes in itertools.product(catalog, repeat=n)]
    axes = [0.003, 0.02, 0.15], [12, 40], [0.2, 0.035, 1e-2, 1e-4, 1e-9], model
    options = {"metric": metric, "max_levels": 2, "exhaustive": True}
    found = qedd.sweep(*axes, catalog=catalog, **options)
    judged = qedd.sweep(*axes, sequences=fixed, levels=True, **options).to_dicts()
    assert 0 < found["overhead"].null_count() < len(found)
    for i, overhead in enumerate(found["overhead"]):
        accepted = []
        for row in judged[i * len(fixed) :][: len(fixed)]:
            errors = [level["block_error"] for level in row["levels"]]
            if row["status"] == "ok" and (model != "bound" or errors == sorted(errors)[::-1]):
                accepted.append(row["overhead"])
        assert overhead == (approx(min(accepted)) if accepted else None)


def test_a_rejection_on_an_upper_bound_is_no_proof():
    catalog = ["[[4,2,2]]", "[[51,35,5]]"]
    cheaper = qedd.evaluate(catalog, 0.1, "twirled").row(-1, named=True)
    best = qedd.search(0.1, 104, 5e-11, "twirled", catalog, exhaustive=True)
    assert cheaper["overhead"] < best.overhead
    assert not cheaper["exact"]
    assert not best.optimal
    # Far enough below, the counted sets alone rule the cheaper one out.
    assert qedd.search(0.1, 104, 1e-14, "twirled", catalog, exhaustive=True).optimal


@pytest.mark.parametrize("name", ["[[19,10,4]]", "[[20,11,4]]"])
def test_a_bare_name_means_its_first_tagged_code(name):
    assert qedd.code(name) == qedd.code(f"{name}:b")
    assert qedd.code(name).stabilizers == qedd.code(f"{name}:b").stabilizers
    row = qedd.evaluate(name, 0.001, "bound").row(-1, named=True)
    assert row["code"] == name


def test_bound_searches_a_size_that_ships_only_under_tags():
    target = 1.001 * qedd.evaluate("[[20,11,4]]", 0.001, "bound")["error_per_pair"][-1]
    assert str(qedd.search(0.001, 20, target, "bound").sequence) == "[[20,11,4]]"
