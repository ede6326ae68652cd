"""Given plans, against plain evaluations of both accountings."""

import math
import pickle
import random

import numpy as np
import pytest
import stim

import plan_oracle
import qedd
from qedd import InfeasibleError, InputError, Link, Node, ThresholdError, evaluate_plan
from tolerance import approx

# From the program for Marqversen et al., arXiv:2510.05221, at an input error of 1.25%: the block
# error, the yield, the volume, the idle qubits and the least qubits.
THEIR_LEVELS = [
    (
        "[[5,1,3]] [[4,2,2]] [[4,2,2]]",
        (10, 15, 25),
        5.8474316071e-14,
        0.045128702855,
        62519.959408,
        4818.5,
        11686,
    ),
    (
        "[[5,1,3]] [[16,7,4]]",
        (10, 25),
        1.5152449583e-13,
        0.078884851391,
        78742.085124,
        9765.5,
        20780,
    ),
    (
        "[[12,4,4]] [[17,9,4]]",
        (20, 25),
        1.7078524557e-13,
        0.13796276083,
        608457.97302,
        44362.5,
        91324,
    ),
    ("[[5,1,3]] [[8,6,2]]", (8, 12), 6.3071945972e-07, 0.13509776521, 18121.36902, 1258.5, 2804),
    ("[[5,1,3]] [[10,8,2]]", (12, 12), 4.2615065928e-07, 0.14435199971, 29291.669073, 1865.5, 4018),
    ("[[12,4,4]] [[6,4,2]]", (8, 12), 3.9756189238e-07, 0.17225794557, 58915.834075, 3568.5, 7904),
    ("[[4,2,2]] [[14,6,4]]", (12, 12), 4.6156863836e-08, 0.19044689559, 63337.104801, 4161.5, 8610),
    ("[[4,2,2]] [[17,9,4]]", (6, 12), 3.1820675839e-07, 0.22893391449, 69750.011351, 4698.5, 9900),
]
SMALL = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]", "[[5,1,3]]"]


def near(value, relative=1e-8):
    return approx(value, rel=relative)


@pytest.mark.parametrize("row", THEIR_LEVELS, ids=lambda row: row[0])
def test_their_levels(row):
    sequence, distances, error, kept, volume, idle, least = row
    for qubits in (least, 3 * least):
        found = evaluate_plan(
            sequence, distances, 0.0125, Node.grow_and_distil(qubits), model="bound"
        )
        assert (found.block_error, 1 / found.overhead) == near((error, kept))
        assert found.rate == near(kept * (qubits - idle) / volume)
        assert (found.qubits, found.binds) == (least, "space")
    with pytest.raises(InfeasibleError, match=f"{least} would be enough"):
        evaluate_plan(sequence, distances, 0.0125, Node.grow_and_distil(least - 1), model="bound")


@pytest.mark.parametrize("model", ["bound", "pauli"])
@pytest.mark.parametrize("seed", range(12))
def test_their_accounting_against_plain_python(seed, model):
    rng, exact = random.Random(seed), model == "pauli"
    codes = qedd.CodeSequence(rng.choices(SMALL + ["[3,1,3]_Y"] * exact, k=rng.randint(1, 3)))
    *distances, final = sorted(rng.choices(range(5, 14), k=len(codes) + 1))
    error, rate, streamed = rng.uniform(0.002, 0.05), 10 ** rng.uniform(-2, 0), exact and seed % 2
    expected = plan_oracle.grow_and_distil(
        codes, distances, final, error, 30_000, rate, exact, streamed
    )
    options = {"final_distance": final, "model": model, "schedule": ["batch", "streamed"][streamed]}
    found = evaluate_plan(codes, distances, error, Node.grow_and_distil(30_000), rate, **options)
    assert found.qubits == expected.least
    assert (found.block_error, found.overhead) == near(expected[:2])
    assert found.rate == near(expected.rate)


@pytest.mark.parametrize(
    ("sequence", "distances", "final", "qubits", "bell_rate", "options", "binds"),
    [
        ("[2,1,2]_X [[4,2,2]]", (1, 5), 5, 2000, 1e5, {}, "link"),
        ("[2,1,2]_X [[4,2,2]] [2,1,2]_Y", (3, 5, 7), 9, 2000, 1e8, {}, "space"),
        ("[[4,2,2]] [[5,1,3]]", (1, 7), 7, 880, 1e8, {"idle_error": 1e-5}, "gates"),
        ("[2,1,2]_Z [2,1,2]_X", (1, 1), 5, 300, 1e6, {}, "link"),
        ("[[5,1,3]]", (7,), 7, 1000, 1e7, {"gates": "lattice_surgery"}, "space"),
        ("[4,1,4]_X [3,1,3]_Y", (5, 7), 7, 3000, 3e4, {"schedule": "streamed"}, "link"),
        ("[4,1,4]_X [[4,2,2]]", (5, 7), 7, 1000, 1e8, {"schedule": "streamed"}, "space"),
    ],
)
def test_own_accounting_against_stim(sequence, distances, final, qubits, bell_rate, options, binds):
    options = dict(options)
    schedule, codes = options.pop("schedule", "batch"), qedd.CodeSequence(sequence)
    link, node = Link((0.004, 0.002, 0.02), 2e-3, 0.1), Node(qubits, 2e-3, **options)
    expected = plan_oracle.circuits(codes, distances, final, link, node, bell_rate, schedule)
    found = evaluate_plan(
        codes, distances, link, node, bell_rate, final_distance=final, schedule=schedule
    )
    assert (found.qubits, found.binds) == (expected.least, binds)
    assert (found.rate, found.overhead) == near((expected.rate, expected.overhead), 1e-7)
    assert found.levels["marginal_error"][-1] == near(expected.error, 1e-7)


def test_rows_that_wait_inside_a_streamed_circuit_are_not_protected():
    """On perfect pairs and a slow link, single errors in those pauses are nearly all the error."""
    code, node = qedd.code("[[8,3,3]]"), Node(1000, 1e-7)
    lines = qedd.unencoding_circuit(code, schedule="streamed").with_measurements().splitlines()
    live, spoilt = set(), 0
    for place, (name, *qubits) in enumerate(map(str.split, lines)):
        if name == "M":
            live -= set(qubits)
        if name == "I":
            faults = [f"{letter}_ERROR(1) {qubit}" for qubit in live for letter in "XYZ"]
            spoilt += (
                len(qubits) * sum(_unseen(fault, lines[place:], code.n) for fault in faults) / 3
            )
            live |= set(qubits)
    found = evaluate_plan(code, [3], 0.0, node, 100, schedule="streamed")
    each_interval = 2 * 1e4 * 0.02 * (1e-7 / 0.011) ** 2
    assert spoilt > 0
    assert found.levels["marginal_error"][-1] == near(each_interval * spoilt / code.k, 0.01)


def _unseen(fault, rest, n):
    """The outputs that `fault` spoils, if no check sees it."""
    frame = stim.FlipSimulator(batch_size=1, num_qubits=n, disable_stabilizer_randomization=True)
    frame.do(stim.Circuit("\n".join([fault, *rest])))
    outputs = qedd.unencoding_circuit("[[8,3,3]]", schedule="streamed").output_qubits
    left = frame.peek_pauli_flips()[0]
    return 0 if frame.get_measurement_flips().any() else sum(left[qubit] != 0 for qubit in outputs)


@pytest.mark.parametrize("model", ["pauli", "twirled"])
def test_perfect_gates_leave_what_evaluate_gives(model):
    sequence, link = "[2,1,2]_X [[4,2,2]] [[6,4,2]]", Link(0.02, 0.0, 0.1)
    found = evaluate_plan(sequence, [3, 3, 3], link, Node(1000, 0.0), 1.0, model=model)
    plain = qedd.evaluate(sequence, link, model)
    for column in ("block_error", "p_fail", "overhead", "memory"):
        assert found.levels[column].to_list() == near(plain[column].to_list(), 1e-12)
    assert found.qubits == 17 * plain["memory"][-1]


def test_the_frame_says_where_time_and_error_go():
    link, node = Link(0.01), Node(5000)
    plans = [
        evaluate_plan("[2,1,2]_X [[4,2,2]]", [5, 7], link, node, rate, final_distance=9)
        for rate in (1e6, 1e3)
    ]
    fast, slow = (plan.levels for plan in plans)
    assert slow["code"].to_list() == [None, "[2,1,2]_X", "[[4,2,2]]", None]
    assert slow["distance"].to_list() == [3, 5, 7, 9]
    assert slow["qubits"].to_list() == [17, 98, 49 + 4 * 97, 49 + 3 * 97 + 161]
    assert slow["time"].to_list() == near([2e-6, 5e-6, 8e-6, 7e-6])
    # The first of two rows waits for one injected pair, and the second not at all.
    assert slow["waiting"][1] == near(1e-3 / 0.92**2 / 2)
    assert slow["exact"].to_list() == [True, False, False, False]
    shares = [f"{cause}_share" for cause in ("input", "growth", "operations", "waiting")]
    assert slow.select(shares).sum_horizontal().to_list() == near([1.0] * 4)
    assert fast["waiting_share"][2] < 0.05 < 0.5 < slow["waiting_share"][2]
    batch = plans[1].factory
    assert (batch.pairs_out, batch.qubits) == (2, plans[1].qubits)
    assert (batch.pairs_in, batch.cycles) == near((2 * plans[1].overhead, 2e6 / plans[1].rate))
    assert pickle.loads(pickle.dumps(plans[0])) == plans[0]


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [("1us", 1e-6), ("5 ms", 5e-3), ("1.1 \u00b5s", 1.1e-6), ("2e2ns", 2e-7), ("3", 3.0)],
)
def test_times_with_units(typed, seconds):
    assert Node(100, cycle_time=typed).cycle_time == seconds


@pytest.mark.parametrize(
    ("typed", "rate"),
    [("250/s", 250), ("2 / ms", 2e3), ("1MHz", 1e6), ("1 mHz", 1e-3), ("inf", math.inf)],
)
def test_rates_with_units(typed, rate):
    assert evaluate_plan("", [], 0.0, Node(100), typed).bell_rate == rate


def given(sequence="[[4,2,2]]", distances=(5,), noise=0.01, node=None, rate=1e3, **options):
    return evaluate_plan(sequence, distances, noise, node or Node(5000), rate, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: given(noise=Link(0.01), node=Node(5000, 2e-3)), "give the Link gate_error=0.002"),
        (lambda: given(distances=[5, 7]), "1 levels, but there are 2 distances"),
        (lambda: given(distances=5), "one for each level"),
        (lambda: given(distances=[4]), "must be odd"),
        (lambda: given(distances=[257]), "from 3 to 255"),
        (lambda: given(distances=[1]), "give a Link"),
        (lambda: given(final_distance=3), "never fall"),
        (lambda: given(noise=Link(0.01), distances=[1], final_distance=1), "at least 3"),
        (lambda: given(model="bound"), "knows no circuits"),
        (lambda: qedd.simulate(given(model="joint")), "cannot give each row its own wait"),
        (lambda: qedd.plan(0.01, Node(5000), model="joint"), "cannot be searched in the joint"),
        (lambda: given(model="exact"), "are bound, pauli, joint, twirled$"),
        (lambda: qedd.plan(0.01, Node(500), model="exact"), "are bound, pauli, twirled$"),
        (lambda: given(node=20_000), "must be a Node"),
        (lambda: given(rate=0), "must be from"),
        (lambda: given(rate="5 ms"), "write it as 250, 250/s"),
        (lambda: given(rate="1 mhz"), "not understood"),
        (lambda: given(node=Node.grow_and_distil(5000), rate="250/s"), "in physical gates"),
        (lambda: Node(100, cycle_time="250/s"), "write it as 1e-6, 1us"),
        (lambda: Node(0), "at least 1"),
        (lambda: Node(100, 2e-3, 1, accounting="grow_and_distil"), "fixes gate_error at 0.001"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_gate_error_above_threshold_names_the_threshold():
    with pytest.raises(ThresholdError, match=r"threshold of 0\.011.* must be well below"):
        Node(20_000, 0.02)


def test_joint_keeps_the_correlations_through_growth_and_doses():
    """Every error on the grid of the second level, in the accounting that has no circuits."""

    def dosed(tensor, distance, doses):
        kept = (1 - 4 / 3 * 0.08 * (0.001 / 0.0075) ** (distance / 2)) ** doses
        for axis in range(tensor.ndim):
            tensor = kept * tensor + (1 - kept) * tensor.mean(axis, keepdims=True)
        return tensor

    pair = dosed(dosed(np.array([0.99, 0.002, 0.003, 0.005]), 3, 2), 6, 8)
    row = dosed(dosed(qedd.joint_tensor("[[4,2,2]]", tuple(pair[1:])), 6, 2), 7, 8).ravel()
    # Letters multiply as their numbers do under XOR, so the last row follows from the other three.
    a, b, c = np.ix_(*[range(16)] * 3)
    accept, harmless = (row[a] * row[b] * row[c] * row[a ^ b ^ c]).sum(), (row**4).sum()
    node = Node.grow_and_distil(5000)
    found = evaluate_plan("[[4,2,2]] [[4,2,2]]", [6, 7], (0.002, 0.003, 0.005), node, model="joint")
    assert found.block_error == near(1 - harmless / accept)
    assert found.levels["p_fail"][2] == near(1 - accept)


def test_joint_is_the_other_exact_models_on_single_pairs():
    design = "[2,1,2]_X [3,1,3]_Y [[6,4,2]]", [1, 7, 11], Link(0.01), Node(20_000), 1e4
    joint, twirled = (evaluate_plan(*design, model=model) for model in ("joint", "twirled"))
    assert (joint.rate, joint.block_error) == near((twirled.rate, twirled.block_error))
