"""The circuit of `boost_circuit`, examined with Stim alone."""

import numpy as np
import pytest

import qedd
from qedd.errors import InputError
from tolerance import approx

stim = pytest.importorskip("stim")


def circuit_distance(circuit, observable):
    """The fewest faults that flip this observable and no detector."""
    lines = str(circuit).splitlines()
    other = f"OBSERVABLE_INCLUDE({1 - observable})"
    alone = stim.Circuit("\n".join(line for line in lines if not line.startswith(other)))
    model = alone.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    return len(model.shortest_graphlike_error(ignore_ungraphlike_errors=False))


@pytest.mark.parametrize(
    ("rows", "columns", "distance"),
    [
        *[(side, side, distance) for side in range(2, 6) for distance in (max(side, 3), side + 3)],
        *[(1, 1, 3), (1, 1, 6), (7, 7, 9), (1, 3, 5), (3, 6, 7), (5, 2, 7), (4, 5, 9), (3, 7, 7)],
    ],
)
def test_no_fault_of_a_gate_shortens_the_distance(rows, columns, distance):
    circuit = qedd.boost_circuit(0.01, side=(rows, columns), distance=distance, idle_error=1e-3)
    assert [circuit_distance(circuit, observable) for observable in (0, 1)] == [rows, columns]
    assert circuit.num_qubits == 2 * (2 * distance**2 - 1)


@pytest.mark.parametrize("side", [1, 2, 3, (2, 5), (4, 1)])
def test_without_noise_nothing_fires(side):
    circuit = qedd.boost_circuit(0, side=side, distance=5, gate_error=0)
    shots = circuit.compile_detector_sampler(seed=0).sample(64, append_observables=True)
    assert circuit.num_observables == 2
    assert not shots.any()


def test_an_injected_pair_keeps_the_error_of_the_link():
    circuit = qedd.boost_circuit((0.1, 0.05, 0.2), side=1, distance=5, gate_error=0)
    sampler = circuit.compile_detector_sampler(seed=0)
    detectors, flips = sampler.sample(50_000, separate_observables=True)
    assert not detectors.any()
    assert np.bincount(flips @ [1, 2]) / 50_000 == approx([0.65, 0.1, 0.2, 0.05], rel=0.07)


def test_strict_injection_keeps_what_the_paper_says():
    """Pattison et al. take each node to reject 8% at a gate error of 0.1%."""
    circuit = qedd.boost_circuit(0.01, side=1, distance=3)
    early = [i for i, place in circuit.get_detector_coordinates().items() if place[2] < 2]
    fired = circuit.compile_detector_sampler(seed=0).sample(20_000)[:, early].any(axis=1)
    assert 1 - fired.mean() == approx(0.92**2, rel=0.05)


def test_each_operation_has_its_noise():
    circuit = qedd.boost_circuit(0.03, side=2, distance=3, gate_error=1e-3, idle_error=2e-3)
    counts = {}
    for gate in circuit.flattened():
        if stim.gate_data(gate.name).is_noisy_gate and gate.gate_args_copy():
            key = "flip" if gate.name in ("X_ERROR", "Z_ERROR", "M", "MX") else gate.name
            key = key, gate.gate_args_copy()[0]
            counts[key] = counts.get(key, 0) + len(gate.targets_copy())
    # Each node has 9 data qubits, 5 of them reset, and 8 checks with 24 CNOTs, for 3 rounds.
    assert counts == {
        ("PAULI_CHANNEL_1", 0.01): 4,
        ("flip", 1e-3): 2 * (5 + 3 * 2 * 8),
        ("DEPOLARIZE1", 2e-3): 2 * 3 * 9,
        ("DEPOLARIZE2", 1e-3): 2 * 3 * 24 * 2,
    }


def test_a_link_gives_its_physical_noise():
    link = qedd.Link(0.02, gate_error=5e-4, rejection=0.04)
    assert qedd.boost_circuit(link, side=3, distance=3) == qedd.boost_circuit(
        0.02, side=3, distance=3, gate_error=5e-4
    )


@pytest.mark.parametrize("call", [qedd.boost_circuit, qedd.boost])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"side": 0}, "side = 0 must be at least 1"),
        ({"side": 2.5}, "whole number"),
        ({"side": "3x5"}, "side must be a number"),
        ({"side": (3,)}, "rows, columns"),
        ({"side": (3, 9)}, "a side of 9 does not fit in a patch of distance 5"),
        ({"distance": 2}, "at least 3"),
        ({"distance": 1000}, "limit of 35"),
        ({"noise": 0.99}, "Is it a fidelity"),
        ({"gate_error": 0.1}, "gate_error = 0.1 must be from 0 to 0.05"),
        ({"idle_error": float("nan")}, "idle_error"),
        ({"noise": qedd.Link(0.01), "gate_error": 2e-3}, "the Link's is 0.001"),
    ],
)
def test_bad_sizes_and_rates_are_refused(call, given, message):
    with pytest.raises(InputError, match=message):
        call(**{"noise": 0.01, "side": 3, "distance": 5} | given)
