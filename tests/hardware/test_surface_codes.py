import pytest

import qedd
from tolerance import approx


@pytest.mark.parametrize(
    ("error", "distance", "pairs"),
    [(0.001, 17, 1089), (0.01, 19, 1369), (0.05, 37, 5329), (0.1, 75, 22201), (0.15, 189, 142129)],
)
def test_lattice_surgery(error, distance, pairs):
    surgery = qedd.lattice_surgery(bell_error=error)
    assert (surgery.distance, surgery.bell_pairs) == (distance, pairs)
    assert surgery.logical_error < 1e-12


def test_surface_code():
    patch = qedd.surface_code(gate_error=0.001, target=1e-12)
    assert (patch.distance, patch.qubits) == (19, 721)
    assert qedd.physical_qubits(100) == 72_100
    # 0.1^((d + 1) / 2) is first below 5e-4 at d = 7.
    assert qedd.surface_code(0.001, 5e-4, threshold=0.01, prefactor=1).distance == 7


@pytest.mark.parametrize(
    "call",
    [
        lambda: qedd.lattice_surgery(0.195),
        lambda: qedd.lattice_surgery(0.3),
        lambda: qedd.lattice_surgery(0.01, gate_error=0.015),
        lambda: qedd.surface_code(0.011),
    ],
)
def test_at_or_above_threshold(call):
    with pytest.raises(qedd.InputError, match="at or above the threshold"):
        call()


def test_surgery_at_distance_one_is_no_better_than_the_raw_pair():
    assert qedd.lattice_surgery(0.05, target=0.02).distance == 3
    bare = qedd.lattice_surgery(0.05, target=0.06)
    assert (bare.distance, bare.logical_error) == (1, approx(0.05))
