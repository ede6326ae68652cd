"""A patch's own error in one cycle, measured on its circuit and fitted to the usual formula."""

import math
from collections.abc import Iterable
from statistics import linear_regression

from .._support import arguments
from ..errors import InputError, ThresholdError, import_extra, warn
from .circuits import Experiment

DISTANCES = (5, 7, 9, 11)
# A run that needs more shots than this for one distance ends with a warning.
_MAX_SHOTS = 2_000_000


def calibrate(
    gate_error: float,
    idle_error: float = 0.0,
    *,
    distances: Iterable[int] = DISTANCES,
    precision: float = 0.15,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> tuple[float, float]:
    """Fits p_L(d) = prefactor (gate_error / threshold)^((d + 1) / 2) to measured patches.

    Two patches made wholly of perfect Bell pairs run d rounds each, and nothing is discarded. So
    p_L(d), the chance of any logical error of one patch in one cycle, is their error over 2d. The
    fit is a straight line in d, and so holds for this gate error and idle error only.

    Args:
        gate_error: Of each reset, CNOT and measurement, as in `boost_circuit`.
        idle_error: Depolarizing noise on each data qubit, once a round. By default 0.
        distances: Two or more odd distances to measure. By default 5, 7, 9 and 11.
        precision: The relative standard error of each measurement. By default 0.15.
        seed: The same seed gives the same result on any number of cores. By default 0.
        threads: The number of processes that decode. By default one for each core.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        The threshold and the prefactor.

    Raises:
        InputError: If an argument is out of range.
        ThresholdError: If the error does not fall with the distance.
        MissingExtraError: If PyMatching or Stim is not installed.

    >>> threshold, prefactor = calibrate(1e-3, distances=[3, 5])
    >>> 0.005 < threshold < 0.02
    True
    """
    from .curves import RESOLVED_SAMPLES, Sampling, measure

    sizes = {
        arguments.integer("distances", d, 3) for d in arguments.several("distances", distances)
    }
    if len(sizes) < 2 or any(size % 2 == 0 for size in sizes):
        raise InputError(f"distances must be two or more odd numbers, not {sorted(sizes)}")
    if arguments.probability("gate_error", gate_error) == 0:
        raise InputError("gate_error must be above 0, since the fit is a power of it")
    patches = [Experiment.checked(0.0, d, d, gate_error, idle_error) for d in sorted(sizes)]
    sampling = Sampling(precision, 1.0, None, _MAX_SHOTS, seed, threads, progress).checked()
    import_extra("pymatching", "boost")

    logarithms: list[float] = []
    for patch in patches:
        curve, shots = measure(patch, sampling)
        if curve["effective_samples"][0] < RESOLVED_SAMPLES:
            warn(f"{shots:,} shots did not resolve the error at distance {patch.distance}")
        logarithms.append(math.log(curve["error"][0] / (2 * patch.distance)))
        # The error of a whole run levels off at 3/4, so the error a cycle would seem to fall.
        if curve["error"][0] > 0.25:
            break
    else:
        slope, intercept = linear_regression([(p.distance + 1) / 2 for p in patches], logarithms)
        if slope < 0:
            return patch.gate_error / math.exp(slope), math.exp(intercept)
    raise ThresholdError(
        f"with gate error {patch.gate_error:g} and idle error {patch.idle_error:g}, a patch is "
        "near or above its threshold, so a larger one is no better: give smaller errors"
    )
