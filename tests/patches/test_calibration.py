"""`calibrate` against Stim's own surface-code circuit."""

import pytest

from qedd import _core
from qedd._patches.calibration import calibrate
from qedd.errors import InputError, ThresholdError
from tolerance import approx

stim = pytest.importorskip("stim")
pymatching = pytest.importorskip("pymatching")


def memory_error(distance, gate_error, idle_error, shots):
    """Of one cycle. A memory sees one of the two observables, so its error counts twice."""
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=3 * distance,
        after_clifford_depolarization=gate_error,
        after_reset_flip_probability=gate_error,
        before_measure_flip_probability=gate_error,
        before_round_data_depolarization=idle_error,
    )
    matching = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    sampler = circuit.compile_detector_sampler(seed=0)
    detectors, flips = sampler.sample(shots, separate_observables=True)
    return 2 * (matching.decode_batch(detectors) != flips).mean() / (3 * distance)


@pytest.mark.parametrize(("gate_error", "idle_error"), [(3e-3, 0), (1e-3, 1e-2)])
def test_the_fit_gives_the_error_of_a_memory(gate_error, idle_error):
    threshold, prefactor = calibrate(gate_error, idle_error, distances=[3, 5], precision=0.05)
    for distance in (3, 5):
        fitted = _core.logical_error(prefactor, gate_error / threshold, distance)
        assert fitted == approx(memory_error(distance, gate_error, idle_error, 30_000), rel=0.4)


def test_gates_above_threshold_are_refused():
    with pytest.raises(ThresholdError, match="above its threshold"):
        calibrate(0.015)


@pytest.mark.parametrize(
    "given", [{"gate_error": 0}, {"distances": [5]}, {"distances": [4, 6]}, {"idle_error": -1}]
)
def test_bad_arguments_are_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        calibrate(**{"gate_error": 1e-3} | given)
