"""Surface-code costs: a patch for each logical qubit, and lattice surgery across the link."""

import bisect
from dataclasses import dataclass

from .. import _core
from .._noise.injection import as_channel
from .._support import arguments
from ..errors import InfeasibleError, ThresholdError

THRESHOLD, PREFACTOR = 0.011, 0.02
_MAX_EFFECTIVE_DISTANCE = 10**6
# The seam of Ramette et al.: its threshold and prefactor, and the weights of the two errors in it.
_SEAM_THRESHOLD, _SEAM_PREFACTOR, _SEAM_PER_GATE, _SEAM_PER_BELL = 0.1, 0.03, 2.5, 0.5


@dataclass(frozen=True)
class SurfaceCode:
    """A rotated surface-code patch, which holds one logical qubit. `surface_code` returns it.

    Attributes:
        distance: Its distance d, which is odd.
        qubits: Its data and measurement qubits together, 2d^2 - 1.
        logical_error: The chance of a logical error in one cycle, or round of checks.

    >>> surface_code().qubits
    721
    """

    distance: int
    qubits: int
    logical_error: float


@dataclass(frozen=True)
class LatticeSurgery:
    """The cost of one logical gate across the link, as `lattice_surgery` returns it.

    Attributes:
        distance: The distance d of the patches, which is odd.
        bell_pairs: The physical Bell pairs that the gate consumes, (2d - 1)^2.
        qubits: The physical qubits of the unrotated patch at each node, which is the same number.
        logical_error: The model's logical error at that distance.

    >>> lattice_surgery(0.05).qubits
    5329
    """

    distance: int
    bell_pairs: int
    qubits: int
    logical_error: float


def _distance(
    terms: list[tuple[float, float]], target: float, bare: float = 0.0
) -> tuple[int, float]:
    """The least distance whose logical error is below `target`, and that error.

    The error is a sum of `terms`, each with a prefactor and an error over its threshold.
    An even distance suppresses no more than the odd one below it, so the answer is odd. Distance 1
    is no code, so whatever the fit says, its error is at least `bare`.
    """
    terms = [(arguments.within("prefactor", factor, 1e-30, 1e30), ratio) for factor, ratio in terms]
    target = arguments.target(target)

    def error(effective: int) -> float:
        # Taking out the first prefactor keeps every digit of results that were saved.
        first, distance = terms[0][0], 2 * effective - 1
        fit = first * sum(_core.logical_error(factor / first, r, distance) for factor, r in terms)
        return max(fit, bare) if effective == 1 else fit

    tried = range(1, _MAX_EFFECTIVE_DISTANCE + 1)
    effective = 1 + bisect.bisect_left(tried, True, key=lambda e: error(e) < target)
    if effective not in tried:
        raise InfeasibleError(
            f"the error is so near its threshold that a distance of {2 * tried[-1] - 1}, the "
            f"limit, reaches only {error(tried[-1]):.3g}"
        )
    is_noisy = any(ratio for _, ratio in terms)
    return 2 * effective - 1, max(error(effective), _core.SMALLEST_ERROR * is_noisy)


def below_threshold(what: str, error: float, threshold: float) -> float:
    threshold = arguments.within("a threshold", threshold, 1e-30, 1)
    # Decimal inputs that add up to the threshold can fall short of it by rounding.
    if error >= threshold * (1 - 1e-12):
        raise ThresholdError(
            f"{what} is {error:g}, at or above the threshold of {threshold:g}, "
            "so no distance suppresses it. It must be well below the threshold, since the distance "
            "that a target needs grows without limit as the error nears it"
        )
    return error / threshold


def surface_code(
    gate_error: float = 0.001,
    target: float = 1e-12,
    *,
    threshold: float = THRESHOLD,
    prefactor: float = PREFACTOR,
) -> SurfaceCode:
    """The smallest surface-code patch whose logical error in one cycle is below a target.

    At distance d that error is taken as `prefactor * (gate_error / threshold)^((d + 1) / 2)`. The
    defaults are the paper's.

    Args:
        gate_error: The error of a physical gate. By default 0.001.
        target: The logical error to get below. By default 1e-12.
        threshold: The gate error above which a larger patch does not help. By default 0.011.
        prefactor: The factor in front of the formula. By default 0.02.

    Returns:
        A `SurfaceCode`, with its `distance`, `qubits` and `logical_error`.

    Raises:
        ThresholdError: If `gate_error` is at or above `threshold`.
        InfeasibleError: If it is so near that a distance of two million is not enough.
        InputError: If an argument is out of range.

    >>> surface_code(gate_error=0.001, target=1e-12).distance
    19
    """
    ratio = below_threshold(
        "the gate error", arguments.probability("gate_error", gate_error), threshold
    )
    distance, error = _distance([(prefactor, ratio)], target)
    return SurfaceCode(distance, _core.patch_qubits(distance), error)


def physical_qubits(memory: int, gate_error: float = 0.001, target: float = 1e-12) -> int:
    """The physical qubits at each node, if every pair that it holds has a full-size patch.

    This is the paper's count. It leaves out the faults of logical gates and the noise of waiting,
    so on these qubits the error would be well above the target. `plan` counts both.

    Args:
        memory: The most pairs that a node holds at once, such as the `memory` of a search's result.
        gate_error: The error of a physical gate. By default 0.001.
        target: The logical error that a patch must be below in one cycle. By default 1e-12.

    Returns:
        `memory` times the qubits of `surface_code(gate_error, target)`.

    Raises:
        ThresholdError: If `gate_error` is at or above the threshold of 0.011.
        InfeasibleError: If it is so near that a distance of two million is not enough.
        InputError: If an argument is out of range.

    >>> physical_qubits(29)
    20909
    """
    return arguments.integer("memory", memory, 1) * surface_code(gate_error, target).qubits


def lattice_surgery(
    bell_error: float,
    gate_error: float = 0.001,
    target: float = 1e-12,
    *,
    bulk_threshold: float = 0.03,
    boundary_threshold: float = _SEAM_THRESHOLD,
    prefactor: float = _SEAM_PREFACTOR,
    bulk_per_gate: float = 2.0,
    boundary_per_gate: float = _SEAM_PER_GATE,
    boundary_per_bell: float = _SEAM_PER_BELL,
) -> LatticeSurgery:
    """The cost of a logical gate across the link with no distillation, by lattice surgery.

    A surface-code patch at each node is joined to the other along a *seam*, whose checks consume
    raw Bell pairs. In the model of Ramette et al., the seam and the *bulk* of the patches each have
    an effective error p, and each adds `prefactor * (p / threshold)^((d + 1) / 2)` to the logical
    error at distance d. Above a Bell error of 1% the true prefactor is larger, so the cost is then
    an underestimate.

    Args:
        bell_error: The error of a physical Bell pair, which is 1 - fidelity.
        gate_error: The error of a physical gate. By default 0.001.
        target: The logical error to get below. By default 1e-12.
        bulk_threshold: The threshold for the bulk's effective error. By default 0.03.
        boundary_threshold: The threshold for the seam's effective error. By default 0.1.
        prefactor: The factor in front of both terms. By default 0.03.
        bulk_per_gate: The bulk's effective error is this times `gate_error`. By default 2.
        boundary_per_gate: The weight of `gate_error` in the seam's effective error. By default 2.5.
        boundary_per_bell: The weight of `bell_error` in it. By default 0.5.

    Returns:
        A `LatticeSurgery`, for the least distance that meets the target.

    Raises:
        ThresholdError: If either effective error is at or above its threshold.
        InfeasibleError: If one is so near that a distance of two million is not enough.
        InputError: If an argument is out of range.

    >>> surgery = lattice_surgery(bell_error=0.01)
    >>> surgery.distance, surgery.bell_pairs
    (19, 1369)
    """
    bell, gate = (
        as_channel(bell_error, "bell_error").error,
        arguments.probability("gate_error", gate_error),
    )
    bulk = arguments.within("bulk_per_gate", bulk_per_gate, 0, 1e3) * gate
    boundary = arguments.within("boundary_per_gate", boundary_per_gate, 0, 1e3) * gate
    boundary += arguments.within("boundary_per_bell", boundary_per_bell, 0, 1e3) * bell
    ratios = [
        below_threshold(f"with gate error {gate:g}, the bulk error", bulk, bulk_threshold),
        below_threshold(
            f"with Bell error {bell:g}, the error on the seam", boundary, boundary_threshold
        ),
    ]
    return _sized([(prefactor, ratio) for ratio in ratios], target, bell)


def surgery_on_code(
    bell_error: float, gate_error: float, target: float, threshold: float, prefactor: float
) -> LatticeSurgery:
    """As `lattice_surgery`, but the bulk is a `surface_code` with these constants."""
    seam = _SEAM_PER_GATE * gate_error + _SEAM_PER_BELL * bell_error
    what = f"with Bell error {bell_error:g}, the error on the seam"
    terms = [
        (prefactor, below_threshold("the gate error", gate_error, threshold)),
        (_SEAM_PREFACTOR, below_threshold(what, seam, _SEAM_THRESHOLD)),
    ]
    return _sized(terms, target, bell_error)


def _sized(terms: list[tuple[float, float]], target: float, bell_error: float) -> LatticeSurgery:
    distance, error = _distance(terms, target, bare=bell_error)
    size = 2 * (distance**2 + (distance - 1) ** 2) - 1
    return LatticeSurgery(distance, size, size, error)
