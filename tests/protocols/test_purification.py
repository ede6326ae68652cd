"""Users' own circuits."""

import random

import numpy as np
import pytest
import stim
from polars.testing import assert_frame_equal

import oracle
import qedd
import reference
import stim_oracle
from qedd import InputError, Inputs, Operations
from tolerance import approx


@pytest.mark.parametrize("case", reference.NOISY_CIRCUITS, ids=lambda case: case[0])
def test_reference_circuits(case):
    name, errors, gate, measure, p_fail, block_error = case
    noise = Inputs(errors) if isinstance(errors, list) else errors
    circuit = stim.Circuit(reference.CIRCUITS[name].replace(";", "\n"))
    row = qedd.evaluate_circuit(circuit, noise, operations=Operations(gate, measure))
    assert row.select("p_fail", "block_error").row(0) == approx((p_fail, block_error), rel=1e-9)
    assert row.schema == qedd.evaluate("", 0.0).schema


UNITARIES = [
    g for g in stim.gate_data().values() if g.is_unitary and g.name not in ("SPP", "SPP_DAG")
]


def both_nodes(steps, channels, faults):
    """Stim's own view of (name, qubits) steps. Bob's gates are made from Alice's matrices."""
    circuit, live, busy, channels = stim.Circuit(), {}, set(), iter(channels)
    slots = iter(range(0, 1000, 2))
    for name, qubits in steps:
        for q in qubits:
            if q not in live:
                a, noise = live.setdefault(q, next(slots)), next(channels)
                circuit += stim.Circuit(f"H {a}\nCX {a} {a + 1}")
                circuit.append("PAULI_CHANNEL_1", a + 1, (noise.px, noise.py, noise.pz))
        alice = [live[q] for q in qubits]
        both = [*alice, *(a + 1 for a in alice)]
        if name == "TICK":
            idle, idlers = (
                faults.idle_channel,
                [a + b for q, a in live.items() if q not in busy for b in (0, 1)],
            )
            circuit.append("PAULI_CHANNEL_1", idlers, (idle.px, idle.py, idle.pz))
            busy.clear()
        elif name.startswith("M"):
            circuit.append(name, both, faults.measure)
            circuit += stim.Circuit("DETECTOR rec[-1] rec[-2]")
            del live[qubits[0]]
            busy.update(qubits)
        else:
            matrix = stim.gate_data(name).unitary_matrix.conj()
            circuit.append(name, alice)
            for step in stim.Tableau.from_unitary_matrix(matrix, endian="little").to_circuit():
                circuit.append(step.name, [alice[t.value] + 1 for t in step.targets_copy()])
            if len(qubits) == 2:
                circuit.append("DEPOLARIZE2", both, faults.gate)
                busy.update(qubits)
    for i, (a, basis) in enumerate((live[q], basis) for q in sorted(live) for basis in "XZ"):
        circuit += stim.Circuit(f"MPP {basis}{a}*{basis}{a + 1}\nOBSERVABLE_INCLUDE({i}) rec[-1]")
    return circuit


@pytest.mark.filterwarnings("ignore:.*(meets no check|is ever idle)")
@pytest.mark.parametrize("gate", UNITARIES, ids=lambda gate: gate.name)
def test_each_gate_of_stims_in_a_random_circuit(gate):
    rng, steps = random.Random(gate.name), []
    for _ in range(5):
        for each in (gate, rng.choice(UNITARIES), stim.gate_data("CX")):
            qubits = rng.sample(range(3), 1 if each.is_single_qubit_gate else 2)
            steps.append((rng.choice(each.aliases), qubits))
            steps += [("TICK", [])] * (rng.random() < 0.4)
        steps.append((rng.choice(["M", "MX", "MY"]), [rng.randrange(1, 3)]))
    steps += [("I", [0]), ("TICK", [])]
    channels, faults = [stim_oracle.channel(rng) for _ in range(9)], stim_oracle.operations(rng)
    circuit = both_nodes(steps, channels, faults)
    truth, text = (
        stim_oracle.convolve(circuit),
        "\n".join(f"{n} {' '.join(map(str, q))}" for n, q in steps),
    )
    pairs = qedd.evaluate_circuit(text, 0.0)["n"][0]
    row = qedd.evaluate_circuit(text, Inputs(channels[:pairs]), operations=faults).row(
        0, named=True
    )
    spent = stim_oracle.pairs_spent(circuit, truth.passing) / truth.tensor.ndim / truth.passing[-1]
    expected = [1 - truth.passing[-1], truth.block_error, spent, *truth.channel[1:]]
    names = ("p_fail", "block_error", "overhead", "px", "py", "pz")
    assert [row[name] for name in names] == approx(expected, rel=1e-9)


@pytest.mark.parametrize("schedule", ["batch", "streamed"])
@pytest.mark.parametrize("name", ["[4,1,4]_Y", "[[6,4,2]]_YZX", "[[8,3,3]]_XZY", "[[10,4,3]]"])
def test_a_codes_own_circuit_gives_its_level(name, schedule):
    noise, faults = (0.01, 0.002, 0.03), Operations(1e-3, 2e-3, (1e-4, 0, 3e-4))
    text = qedd.unencoding_circuit(name, schedule=schedule).with_measurements()
    level = qedd.evaluate(name, noise, operations=faults, schedule=schedule)[1:]
    row = qedd.evaluate_circuit(text, noise, operations=faults)
    assert_frame_equal(row.drop("code", "d"), level.drop("code", "d"), rel_tol=1e-9, abs_tol=0)


def test_the_ways_to_write_one_circuit():
    plain = qedd.evaluate_circuit("CX 0 1\nM 1\nCX 0 1\nM 1\nCX 0 1\nM 1", 0.1)
    for text in (
        "\ufeff# pumping\r\nQUBIT_COORDS(0, 1) 7\r\n"
        "REPEAT 3 {\r\n  cnot[a#b] 7 900 # gate\r\n  MR !900\r\n}",
        "CX 0 1\rM(0) 1\rREPEAT 1 {\rREPEAT 2 {\rZCX 0 2\rMZ 2\r}\r}",
    ):
        assert_frame_equal(qedd.evaluate_circuit(text, 0.1), plain)


@pytest.mark.filterwarnings("ignore:.*no qubit is ever idle")
def test_a_last_layer_needs_no_tick_and_one_qubit_gates_take_no_time():
    def error(text):
        return qedd.evaluate_circuit(text, 0.0, operations=Operations(idle=(0, 0, 0.01)))["pz"][0]

    assert error("CX 0 1\nM 1") == error("CX 0 1\nM 1\nTICK\nZ 0") == 0
    assert (
        error("CX 0 1\nTICK\nM 1")
        == error("CX 0 1\nTICK\nZ 0\nM 1\nTICK")
        == approx(2 * 0.01 * 0.99)
    )


def test_twelve_live_pairs_and_a_links_rejection():
    text, link = "I " + " ".join(map(str, range(12))) + "\nCX 0 1\nM 1", qedd.Link(0.01)
    row, two = qedd.evaluate_circuit(text, link), qedd.evaluate("[2,1,2]_Z", link)[1]
    right = (1 - two["block_error"][0]) * (1 - link.error) ** 10
    assert row.select("n", "k", "memory").row(0) == (12, 11, 12)
    assert row["block_error"][0] == approx(1 - right, rel=1e-9)
    assert row["overhead"][0] == approx(two["overhead"][0] * 6 / 11)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CX 0 1\nT 0", "line 2: cannot read 'T 0'"),
        ("CX 0 1\n\nDEPOLARIZE2(0.1) 0 1", "line 3: DEPOLARIZE2 is noise"),
        ("CX 0 1\nM(0.01) 1", "line 2: M.0.01. has noise of its own"),
        ("R 0", "line 1: R cannot be treated"),
        ("MPP X0*X1", "line 1: MPP cannot be treated"),
        ("CX 0 1\nM 1\nDETECTOR rec[-1]", "line 3: DETECTOR cannot be treated"),
        ("M 1\nCX rec[-1] 0", r"line 2: CX takes qubits by number.*rec\[-1\]"),
        ("CX 0 1;M 1", "line 1: .*one instruction a line"),
        ("CX 0 1 2", "line 1: CX takes its qubits two by two"),
        ("CZ 1 1", "must differ"),
        ("H 0\nTICK 0", "line 2: TICK takes no qubits"),
        ("H 0\nH " + " ".join(map(str, range(13))), "line 2: qubit 12 .* 12 live pairs"),
        ("REPEAT 2 {\nH 0", "line 1: this REPEAT is never closed"),
        ("H 0\n}", "line 2: this } closes no REPEAT"),
        ("REPEAT 0 {\n}", "line 1: write a block as"),
        ("REPEAT 99999999999 {\n}", "limit of 1000000"),
        ("CX 0 1\nM 0 1", "no output"),
        ("", "no output"),
        (qedd.unencoding_circuit("dejmps"), "with_measurements"),
    ],
)
def test_what_cannot_be_treated_gets_its_line(text, message):
    with pytest.raises(InputError, match=message):
        qedd.evaluate_circuit(text, 0.1)


def test_inputs_must_match_and_something_must_pass():
    with pytest.raises(InputError, match="takes 2 pairs, but the Inputs are 3"):
        qedd.evaluate_circuit("CX 0 1\nM 1", Inputs([0.1] * 3))
    with pytest.raises(InputError, match="accepts nothing"):
        qedd.evaluate_circuit("CX 0 1\nM 1", Inputs([0, (1, 0, 0)]))


@pytest.mark.parametrize(
    ("n", "fidelity"), [(4, 0.991228), (5, 0.998477), (6, 0.998737), (7, 0.999261), (8, 0.999513)]
)
def test_shipped_codes_reach_the_best_fidelities_of_jansen_et_al(n, fidelity):
    """Their enumeration of all n-to-1 protocols (arXiv:2103.03669), from a fidelity of 0.9."""
    names = qedd.catalog().filter(n=n, k=1)["name"]
    best = min(names, key=lambda name: qedd.evaluate(name, 0.1)["block_error"][1])
    error = oracle.by_characters(
        qedd.code(best), oracle.weights(0.1), with_channel=False
    ).block_error
    assert np.round(1 - float(error), 6) == fidelity
