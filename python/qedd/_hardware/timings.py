"""What each stage of a pipeline does, and how long it takes."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._circuits.circuits import paper_depth, unencoding_circuit
from .._circuits.twirls import twirl_depth
from .._codes.sequences import CodeSequence, SequenceLike
from .._noise.injection import Link, Noise
from .._noise.inputs import Inputs
from .._noise.operations import OperationsLike
from .._protocols.models import MODELS
from .._support import arguments, units
from .._support.names import Model, Schedule
from .._support.results import required
from .attempts import Attempt, Segment, attempts, segments

DEPTHS = ("paper", "circuit")


@dataclass(frozen=True)
class StageTiming:
    """Injection, as a code with n = k = 1, or a level on rows of `width` pairs.

    Each of `segments` is the rows that it takes, the checks that it measures, the chance that one
    fails if none has yet, and its duration. A batch has just one.
    """

    code: str | None
    n: int
    k: int
    width: int
    p_fail: float
    depth: int
    twirl_depth: int
    segments: tuple[tuple[int, int, float, float], ...]

    @property
    def duration(self) -> float:
        return sum(segment[3] for segment in self.segments)


def stage_timings(
    sequence: SequenceLike,
    noise: Noise | Inputs,
    model: Model,
    depth: str,
    gate_time: units.Quantity | None,
    injection_time: units.Quantity | None,
    round_trip_time: units.Quantity,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> list[StageTiming]:
    """Injection and then each level, for the formulas and the simulation alike."""
    codes, depth = CodeSequence(sequence), arguments.choice("depth", depth, DEPTHS)
    gate_time = units.time("gate_time", required("gate_time", gate_time), zero=True)
    round_trip_time = units.time("round_trip_time", round_trip_time, zero=True)
    if injection_time is None:
        injection_time = gate_time if isinstance(noise, Link) else 0.0
    injection_time = units.time("injection_time", injection_time, zero=True)
    (injection, *levels), widths = attempts(codes, noise, model, operations, schedule)
    # The nodes must also tell each other whether their injections were accepted.
    injection_time += round_trip_time if injection.p_fail else 0.0
    only = (1, 0, injection.p_fail, injection_time)
    found = [StageTiming(None, 1, 1, 1, injection.p_fail, 0, 0, (only,))]
    for code, attempt, width in zip(codes, levels, widths, strict=False):
        if arguments.schedule(schedule) == "streamed":
            parts = segments(code)
        else:
            real = depth == "circuit"
            layers = unencoding_circuit(code).depth if real else paper_depth(code.n, code.k)
            parts = [Segment(code.n, layers, code.n - code.k)]
        twirl = twirl_depth(width) if MODELS[model].twirls_rows else 0
        timed = tuple(
            (rows, checks, p_fail, (layers + twirl) * gate_time + round_trip_time * bool(checks))
            for (rows, layers, checks), p_fail in zip(parts, _risks(attempt, parts), strict=True)
        )
        total = sum(part.layers for part in parts)
        found.append(
            StageTiming(code.name, code.n, code.k, width, attempt.p_fail, total, twirl, timed)
        )
    return found


def _risks(attempt: Attempt, parts: list[Segment]) -> Iterator[float]:
    """The chance that each segment fails, given that those before it passed."""
    failures, spent, alive = attempt.failures, 0, 1.0
    for part in parts:
        chance = sum(p for rows, p in failures if spent < rows <= spent + part.rows)
        yield chance / alive
        spent, alive = spent + part.rows, alive - chance
