"""`boost`: the acceptance and the error of a logical pair, from its physical circuit."""

from typing import TYPE_CHECKING

from .._noise.injection import Noise
from .._support.units import Quantity
from ..errors import InputError, import_extra, warn
from .circuits import Experiment, Side
from .curves import RESOLVED_SAMPLES, Sampling, measure

if TYPE_CHECKING:
    import polars as pl


def boost(
    noise: Noise,
    *,
    side: Side,
    distance: int,
    gate_error: float | None = None,
    idle_error: float = 0.0,
    precision: float = 0.1,
    min_acceptance: float = 0.5,
    time_limit: Quantity | None = 120.0,
    max_shots: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> "pl.DataFrame":
    """Measures acceptance against error for the circuit of `boost_circuit`.

    Each shot is decoded by matching, once for each value of a logical observable. The *gap* is the
    difference of the two weights, in nats. A logical pair is kept if the gaps for both X and Z
    errors reach a threshold. Importance sampling resolves errors of 1e-12 and below. It needs the
    extra `boost`.

    Args:
        noise: The noise of a physical pair, as in `boost_circuit`.
        side: The side of the square of pairs, or `(rows, columns)`. 1 is injection.
        distance: That of each node's patch, from 3 to 35.
        gate_error: Of each reset, CNOT and measurement. By default that of a `Link`, or else 0.001.
        idle_error: Depolarizing noise on each data qubit, once a round. By default 0.
        precision: Sampling stops when the error of every row has this relative standard error. It
            is at most 0.25, and 0.1 by default.
        min_acceptance: Thresholds that keep a smaller share of pairs are left out. By default 0.5.
        time_limit: Sampling also stops after this long: seconds, or text such as "10min". By
            default 120 seconds, and never if None.
        max_shots: It also stops with the batch that reaches so many shots. By default never.
        seed: The same seed gives the same result on any number of cores, unless the time limit
            stops the run. By default 0.
        threads: The number of processes that decode. By default one for each core.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        A frame with a row for each threshold, in steps of 0.5 nats. Its columns are:

        - `side`, `columns`, `pairs`, `distance` and `cycles`: the rows and columns of pairs, their
          product, the patch, and its rounds of checks.
        - `gap`: the threshold.
        - `acceptance` and `acceptance_standard_error`: the share of attempts that are kept.
        - `px`, `py` and `pz`: the logical errors of a kept pair. `error` is their sum, and
          `standard_error` is that of the sum.
        - `effective_samples`: the number of equally weighted failures that would be as precise.
        - `resolved`: whether there are at least 16 of those. If not, the error may be far too low.
          A threshold at which no failure was seen at all has no row.
        - `shots`: the number of shots, which all rows share.

    Raises:
        InputError: If an argument is out of range, or there is no noise.
        QeddError: If the run ends before it has seen any failure.
        MissingExtraError: If PyMatching or Stim is not installed.

    >>> curve = boost(0.01, side=3, distance=5, gate_error=1e-3)
    >>> first, last = curve.row(0, named=True), curve.row(-1, named=True)
    >>> first["acceptance"], round(first["error"], 2), last["error"] < 1e-4
    (1.0, 0.01, True)
    """
    experiment = Experiment.checked(noise, side, distance, gate_error, idle_error)
    sampling = Sampling(precision, min_acceptance, time_limit, max_shots, seed, threads, progress)
    sampling = sampling.checked()
    if not (experiment.link.error or experiment.gate_error or experiment.idle_error):
        raise InputError(
            "the link, the gates and idling all have no error, so none can be measured"
        )
    import_extra("pymatching", "boost")
    import polars as pl

    curve, shots = measure(experiment, sampling)
    samples = curve["effective_samples"]
    if unresolved := int((samples < RESOLVED_SAMPLES).sum()):
        warn(
            f"after {shots:,} shots, the error is not resolved at {unresolved} of {len(samples)} "
            "thresholds, and may be far too low there: allow more time or shots"
        )
    count = int((samples > 0).sum())
    sizes = {
        "side": experiment.rows,
        "columns": experiment.columns,
        "pairs": experiment.pairs,
        "distance": experiment.distance,
        "cycles": experiment.cycles,
    }
    return pl.DataFrame(
        [pl.Series(name, [size] * count, pl.Int64) for name, size in sizes.items()]
        + [pl.Series(name, values[:count]) for name, values in curve.items()]
        + [pl.Series("resolved", samples[:count] >= RESOLVED_SAMPLES)]
        + [pl.Series("shots", [shots] * count, pl.Int64)]
    )
