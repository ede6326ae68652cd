"""How the attempts at each level end, and what a streamed attempt does on the way."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .. import _core
from .._codes.codes import Code
from .._codes.sequences import CodeSequence
from .._codes.stages import stage, stages
from .._noise.injection import Noise
from .._noise.inputs import Inputs, source, triples
from .._noise.operations import OperationsLike
from .._protocols.evaluation import evaluate
from .._support import arguments
from .._support.names import Model, Schedule
from ..errors import InputError


class Attempt(NamedTuple):
    """An attempt takes n rows. `early` is the part of `p_fail` that stops it after fewer."""

    n: int
    p_fail: float
    early: tuple[tuple[int, float], ...] = ()

    @property
    def failures(self) -> list[tuple[int, float]]:
        """Each number of rows that a failure can waste, in rising order, with its chance."""
        last = self.p_fail - sum(chance for _, chance in self.early)
        return [(rows, chance) for rows, chance in (*self.early, (self.n, last)) if chance > 0]


def attempts(
    codes: CodeSequence,
    noise: Noise | Inputs,
    model: Model,
    operations: OperationsLike,
    schedule: Schedule,
) -> tuple[list[Attempt], list[int]]:
    """Each level's attempt and outputs, from level 0."""
    if isinstance(operations, Iterator):
        operations = list(islice(operations, len(codes) + 1))
    levels = evaluate(codes, noise, model, operations=operations, schedule=schedule)
    failures = levels["p_fail"].to_list()
    if max(failures) == 1 or not levels["overhead"][-1] < 1e100:
        raise InputError(f"{codes} lets next to nothing through: use shorter codes or less noise")
    staged, survival = stages(codes, operations, schedule), [list[float]()] * len(codes)
    if any(one.check_ends for one in staged):
        survival = _core.survival(staged, source(noise), arguments.model(model), triples(noise))
    found = [Attempt(1, failures[0])]
    for code, p_fail, chances in zip(codes, failures[1:], survival, strict=True):
        found.append(Attempt(code.n, p_fail, tuple(_stops(chances, p_fail))))
    return found, levels["outputs"].to_list()


def _stops(survival: list[float], p_fail: float) -> Iterator[tuple[int, float]]:
    """Survival is rounded near 1, so it is held to the model's `p_fail`, which is not."""
    stopped = 0.0
    for rows, chance in enumerate(survival):
        if (so_far := min(1 - chance, p_fail)) > stopped:
            yield rows, so_far - stopped
            stopped = so_far


class Segment(NamedTuple):
    """Rows arrive, layers of two-qubit gates run, and then checks are measured."""

    rows: int
    layers: int
    checks: int


def segments(code: Code) -> list[Segment]:
    """The parts of the code's streamed circuit."""
    found = list[Segment]()
    for arrivals, gates, checks, _ in stage(code, "streamed").circuit()[0]:
        rows, layers, measured = (0, 0, 0) if arrivals else found.pop()
        found.append(Segment(rows + len(arrivals), layers + bool(gates), measured + len(checks)))
    return found
