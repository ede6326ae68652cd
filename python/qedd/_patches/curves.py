"""Acceptance and error at each threshold on the gap, estimated from weighted shots."""

import math
import time
from contextlib import closing
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._support import arguments, units
from .._support import progress as displays
from ..errors import QeddError
from .circuits import Experiment
from .decoding import Floats, GapSampler, Shots
from .workers import batches

GAP_STEP = 0.5
# An error counts as resolved with this many effective samples, which is a precision of 25%.
RESOLVED_SAMPLES = 16
# With fewer shots than this, the estimate of the precision is itself too rough to stop on.
_LEAST_SHOTS = 2000

Curve = dict[str, Floats]


class Tally:
    """Sums of weights, and of their squares, by the outcome of a shot and its smaller gap."""

    def __init__(self, largest_gap: float) -> None:
        self.shots = 0
        thresholds = 1 + int(largest_gap / GAP_STEP) if math.isfinite(largest_gap) else 1
        # The outcomes are no error, X, Z and Y.
        self.sums, self.squares = np.zeros((2, 4, thresholds))

    def add(self, shots: Shots) -> None:
        steps = np.minimum(shots.gaps.min(axis=0) / GAP_STEP, self.sums.shape[1] - 1)
        cells = shots.wrong[0] + 2 * shots.wrong[1], steps.astype(int)
        np.add.at(self.sums, cells, shots.weights)
        np.add.at(self.squares, cells, shots.weights**2)
        self.shots += len(shots.weights)

    def curve(self, min_acceptance: float) -> Curve:
        """The columns of `boost` that are measured, for thresholds that keep enough pairs.

        Each figure is a ratio of two sums of weights, and its standard error is that of the delta
        method.
        """
        sums, squares = (a[:, ::-1].cumsum(axis=1)[:, ::-1] for a in (self.sums, self.squares))
        kept, kept_squares = sums.sum(axis=0), squares.sum(axis=0)
        rows = np.flatnonzero(kept >= min_acceptance * kept[0])
        sums, squares = sums[:, rows], squares[:, rows]
        kept, kept_squares = kept[rows], kept_squares[rows]
        wrong, wrong_squares = sums[1:].sum(axis=0), squares[1:].sum(axis=0)
        acceptance, error = kept / kept[0], wrong / kept
        acceptance_variance = _variance(acceptance, kept_squares, kept_squares[0] - kept_squares)
        return {
            "gap": rows * GAP_STEP,
            "acceptance": acceptance,
            "acceptance_standard_error": np.sqrt(acceptance_variance) / kept[0],
            "px": sums[1] / kept,
            "py": sums[3] / kept,
            "pz": sums[2] / kept,
            "error": error,
            "standard_error": np.sqrt(_variance(error, wrong_squares, squares[0])) / kept,
            "effective_samples": wrong**2 / np.where(wrong_squares > 0, wrong_squares, 1),
        }


def _variance(share: Floats, squares_within: Floats, squares_without: Floats) -> Floats:
    """The sum over shots of (weight times (indicator - share))^2."""
    return (1 - share) ** 2 * squares_within + share**2 * squares_without


@dataclass(frozen=True)
class Sampling:
    """How long a run goes on, and where. The fields are the arguments of `boost`."""

    precision: float
    min_acceptance: float
    time_limit: units.Quantity | None = None
    max_shots: int | None = None
    seed: int = 0
    threads: int | None = None
    progress: bool = False

    def checked(self) -> Self:
        time_limit, max_shots = self.time_limit, self.max_shots
        return type(self)(
            arguments.within("precision", self.precision, 1e-4, RESOLVED_SAMPLES**-0.5),
            arguments.within("min_acceptance", self.min_acceptance, 0.01, 1),
            None
            if time_limit is None
            else units.time("time_limit", time_limit, zero=True, infinite=True),
            None if max_shots is None else arguments.integer("max_shots", max_shots, 1),
            arguments.seed(self.seed),
            arguments.threads(self.threads),
            arguments.flag("progress", self.progress),
        )


def _describe(shots: int, samples: float) -> str:
    reached = f"to {samples**-0.5:.0%}" if samples >= 1 else "not yet seen"
    return f"Sampled {shots:,} shots: the least certain error is {reached}"


def measure(experiment: Experiment, sampling: Sampling) -> tuple[Curve, int]:
    """Samples until every row is precise enough or a limit is met. Also returns the shots taken."""
    start = time.monotonic()
    with displays.status(_describe, sampling.progress) as report:
        sampler = GapSampler(experiment)
        tally = Tally(min(decoder.largest_gap for decoder in sampler.decoders))
        with closing(batches(sampler, sampling.seed, sampling.threads)) as stream:
            while True:
                tally.add(next(stream))
                curve = tally.curve(sampling.min_acceptance)
                samples = curve["effective_samples"].min()
                report(tally.shots, samples)
                # The standard error also counts the uncertainty of the acceptance.
                is_precise = (
                    samples >= sampling.precision**-2
                    and (curve["standard_error"] <= sampling.precision * curve["error"]).all()
                    and tally.shots >= _LEAST_SHOTS
                )
                is_late = sampling.time_limit is not None and (
                    time.monotonic() - start >= float(sampling.time_limit)
                )
                if is_precise or is_late or tally.shots >= (sampling.max_shots or math.inf):
                    break
    if not curve["effective_samples"][0]:
        raise QeddError(
            f"{tally.shots:,} shots gave no failure to measure: allow more time or shots. "
            "An error below about 1e-150 is too small to measure at all"
        )
    return curve, tally.shots
