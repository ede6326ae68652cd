"""Faults, streaming, hashing and a lab's data: a sound result or a qedd error.

Each example is a valid call, which is then made again with one argument spoiled.
"""

import json
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import qedd
from soundness import edges, junk, random_codes, sound
from tolerance import approx

# Every example reaches the work, so that fewer are needed.
some = settings(max_examples=max(1, settings().max_examples // 5))
few = settings(max_examples=max(1, settings().max_examples // 20))

spoilers = st.tuples(st.integers(0, 59), junk | edges | st.sampled_from([np.nan, np.inf, 2**64]))
small = st.sampled_from([0.001, 0.03, 0.0, 1e-15, 1e-300]) | st.floats(0, 0.1)
channels = st.builds(qedd.Channel, small, small, small)
operations = st.builds(qedd.Operations, small, small, small | channels)
schedules = st.sampled_from(["streamed", "batch"])
models = st.sampled_from(["pauli", "twirled", "joint"])
levels = st.sampled_from(["[[4,2,2]]", "dejmps", "bbpssw", "[3,1,3]_Y"]).map(qedd.code)
codes = levels | random_codes()
targets = st.sampled_from([0.05, 1e-3, 1e-9])
bell_states = st.sampled_from(["phi_plus", "phi_minus", "psi_plus", "psi_minus"])


def tried(spoiler, call, *arguments, **keywords):
    """The result of the call as it is given, or None if it is refused."""
    position, value = spoiler
    spoiled = dict(enumerate(arguments)) | keywords
    spoiled[list(spoiled)[position % len(spoiled)]] = value
    sound(call, *[spoiled.pop(i) for i in range(len(arguments))], **spoiled)
    return sound(call, *arguments, **keywords)


def close(value):
    return approx(value, rel=1e-6)


@some
@given(spoilers, codes, st.lists(levels, max_size=1), channels, models, operations, schedules)
def test_noisy_sequences(spoiler, first, rest, noise, model, faults, schedule):
    sequence, how = [first, *rest], {"operations": faults, "schedule": schedule}
    rows = tried(spoiler, qedd.evaluate, sequence, noise, model, **how)
    many = tried(spoiler, qedd.evaluate_many, sequence, [noise], model, **how)
    assert many["block_error"][0] == close(rows["block_error"][-1])
    used = tried(spoiler, qedd.consumption, sequence, noise, model, **how)
    assert used is None or used.mean >= used.least
    tried(spoiler, qedd.pipeline, sequence, noise, 1.0, 0.1, model, operations=faults)
    tried(spoiler, qedd.simulate, sequence, noise, 1.0, 0.1, model, arrivals=500, **how)
    circuit = tried(spoiler, qedd.to_stim, sequence, noise, **how)
    assert schedule == "batch" or circuit.num_qubits == 2 * rows["memory"][-1]


@some
@given(spoilers, random_codes(), st.lists(channels, min_size=2, max_size=2), operations, schedules)
def test_a_code_agrees_with_its_circuit(spoiler, code, noises, faults, schedule):
    pairs = tried(spoiler, qedd.Inputs, [noises[i % 2] for i in range(code.n)])
    how = {"operations": faults, "schedule": schedule}
    row = tried(spoiler, qedd.evaluate, [code], pairs, **how).row(-1, named=True)
    tensor = tried(spoiler, qedd.joint_tensor, [code], pairs, **how)
    assert 1 - tensor.flat[0] == close(row["block_error"])

    circuit = tried(spoiler, qedd.unencoding_circuit, code, schedule=schedule).with_measurements()
    level = qedd.evaluate([code], pairs.mean, **how).row(-1, named=True)
    own = tried(spoiler, qedd.evaluate_circuit, circuit, pairs.mean, operations=faults)
    for name in ("block_error", "p_fail"):
        assert own[name][0] == close(level[name])
    assert sorted(code.arrival_order) == list(range(code.n))
    assert schedule == "batch" or level["memory"] == code.peak_memory


LINES = ["CX 0 1", "CZ 1 2", "ISWAP 2 0", "S 1", "M 1", "MY !2", "TICK", "REPEAT 2 {\nMX 1\n}"]
BAD_LINES = ["}", "REPEAT 0 {", "CX 1 1", "M(0.1) 0", "H -1", "H 99999999999", "H[ 0", "\ud800"]


@some
@given(st.lists(st.sampled_from(LINES)), st.sampled_from(BAD_LINES), channels, operations)
def test_users_circuits(lines, bad, noise, faults):
    row = sound(qedd.evaluate_circuit, "\n".join(["I 0", *lines]), noise, operations=faults)
    assert row["overhead"][0] * row["k"][0] >= row["memory"][0] * (1 - 1e-9)
    with pytest.raises(qedd.InputError):
        qedd.evaluate_circuit("\n".join([*lines, bad]), noise)


@few
@given(spoilers, channels, st.integers(2, 4), targets, operations, schedules)
def test_noisy_searches(spoiler, noise, buffer, target, faults, schedule):
    problem = noise, buffer, target
    how = {"operations": faults, "schedule": schedule}
    catalog = {"catalog": ["[2,1,2]_X", "[2,1,2]_Y", "[[4,2,2]]", "[[5,1,3]]"]}
    best = tried(spoiler, qedd.search, *problem, **how, **catalog, progress=False)
    row = tried(spoiler, qedd.sweep, *problem, **how, **catalog).row(0, named=True)
    assert row["overhead"] == (None if best is None else close(best.overhead))
    assert best is None or (best.memory <= buffer and best.error_per_pair < target)
    tried(spoiler, qedd.frontier, *problem, **how, **catalog, progress=False)
    points = tried(
        spoiler, qedd.plot.tradeoff_points, noise, buffer, [faults], schedule=schedule, **catalog
    )
    assert points["error_per_pair"].is_sorted(descending=True)
    schemes = tried(spoiler, qedd.compare, *problem, **how, also="streamed")
    assert schemes["best"].sum() <= 1


@few
@given(spoilers, small, st.integers(2, 12), targets, st.integers(0, 99), st.booleans())
def test_tuned_hashing(spoiler, error, buffer, target, seed, faulty):
    faults = qedd.Operations(target / 1000, target / 1000) if faulty else None
    how = {"operations": faults, "list_size": 16, "precision": 0.5, "seed": seed}
    result = tried(spoiler, qedd.adaptive, error, buffer, target, sources=[""], **how)
    assert result is None or result.error_per_pair <= target
    assert result is None or result.overhead.value >= 1
    assert tried(spoiler, qedd.sweep, error, buffer, target, "adaptive", **how).height == 1


@some
@given(spoilers, small, st.integers(4, 12), targets, st.sampled_from(["", "dejmps"]), channels)
def test_policies(spoiler, error, buffer, target, source, herald):
    how = {"source": source, "list_size": 16, "safety": (5, 9), "growth": 0.1, "reserve": 0.3}
    policy = tried(spoiler, qedd.AdaptivePolicy, error, buffer, target, **how)
    assert tried(spoiler, qedd.AdaptivePolicy.from_json, policy.to_json()) == policy
    policy.save("policy.json")
    assert tried(spoiler, qedd.AdaptivePolicy.load, "policy.json") == policy
    record = json.loads(policy.to_json())
    record[list(record)[spoiler[0] % len(record)]] = spoiler[1]
    sound(qedd.AdaptivePolicy.from_json, json.dumps(record, default=repr))

    result = tried(spoiler, policy.measure, heralds={herald: 0.1}, blocks=3, seed=1)
    assert result is None or result.error_per_pair <= target
    life = tried(spoiler, policy.life, 1, heralds={herald: 0.1})
    assert life is None or life["pairs"].max() <= buffer

    controller, bits, report = tried(spoiler, policy.controller, 1), random.Random(buffer), None
    for _ in range(40):
        if (step := sound(controller.step, report)) is None:
            break
        assert all(0 <= slot < buffer for slot in step.slots)
        assert qedd.Step(step.kind, step.slots, step.conjugate).conjugate == step.circuit
        report = int(bits.random() < 0.1) if step.kind == "measure" else None
    sound(controller.step, spoiler[1])


@some
@given(spoilers, st.integers(0, 999), bell_states, small, channels, operations)
def test_lab_data(spoiler, seed, state, error, other, faults):
    root = np.random.default_rng(seed).normal(size=(4, 4, 2)) @ [1, 1j]
    rho = root @ root.conj().T / np.vdot(root, root)
    measured = tried(spoiler, qedd.Channel.from_density_matrix, rho, state, tolerance=0.01)
    ends = {"phi": [0, 3], "psi": [1, 2]}[state[:3]]
    bell = np.array([1, 1 if state.endswith("plus") else -1])
    assert measured.fidelity == close((bell @ rho[np.ix_(ends, ends)] @ bell).real / 2)

    stored = tried(spoiler, qedd.Channel.from_decay, t1=1.0, t2=0.3, time=seed / 99, pair=state)
    assert 0 <= stored.error <= 1
    swapped = tried(spoiler, qedd.swap, measured, other, operations=faults)
    assert swapped.fidelity == close(qedd.swap(other, measured, operations=faults).fidelity)
    tried(spoiler, qedd.Operations, error, error, other)


@some
@given(spoilers, st.lists(st.lists(st.integers(0, 1), min_size=3, max_size=3), max_size=2))
def test_css_codes(spoiler, rows):
    # Doubled rows overlap evenly, so they commute.
    hx, hz = [[1] * 6], [row * 2 for row in rows]
    code = tried(spoiler, qedd.Code.from_css, hx, hz, logical_x=None, logical_z=None)
    assert code.k == 5 - len({tuple(row) for row in rows if any(row)})
    qedd.write_code(code, "code.txt")
    assert tried(spoiler, qedd.read_code, "code.txt", layout=None) == code
    designed = tried(spoiler, qedd.design_code, 5, 1, 0.01, steps=5, width=2, peak=3 + len(rows))
    assert designed is None or designed.peak_memory <= 3 + len(rows)


@few
@given(spoilers, small, operations)
def test_plots(spoiler, error, faults):
    ax, target = Figure().add_subplot(), 0.05
    life = sound(qedd.AdaptivePolicy(error, 8, target, list_size=16).life)
    runs = qedd.sweep(error, 8, target, "adaptive", list_size=16, precision=0.5)
    points = qedd.plot.tradeoff_points(error, 2, faults, target=1e-3, catalog=["[2,1,2]_X"])
    for plot, frame in (qedd.plot.life, life), (qedd.plot.adaptive, runs):
        assert frame is None or tried((0, spoiler[1]), plot, frame, ax=ax) is ax
    assert tried((0, spoiler[1]), qedd.plot.tradeoff, points, ax=ax) is ax


@few
@given(
    spoilers,
    st.integers(50, 3000),
    st.sampled_from([1e-3, 1e-4, 0.0]),
    channels,
    st.sampled_from([1e2, 1e6, "inf"]),
    schedules,
)
def test_plans(spoiler, qubits, gate_error, noise, rate, schedule):
    node = tried(spoiler, qedd.Node, qubits, gate_error, cycle_time="1us")
    how = {"catalog": ["[2,1,2]_X", "[[4,2,2]]"], "max_levels": 2, "schedule": schedule}
    best = tried(spoiler, qedd.plan, noise, node, rate, 1e-4, **how)
    if best is None:
        return
    assert best.error_per_pair < 1e-4
    assert best.qubits <= qubits
    assert best.rate * best.overhead <= float(rate) * (1 + 1e-9)
    design = best.sequence, best.distances, noise, node, rate
    again = tried(
        spoiler, qedd.evaluate_plan, *design, final_distance=best.final_distance, schedule=schedule
    )
    assert again.rate == close(best.rate)
    run = sound(qedd.simulate, best, arrivals=500)
    assert run is None or run.peak_qubits <= qubits
