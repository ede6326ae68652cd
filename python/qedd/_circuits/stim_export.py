"""The whole two-node protocol as a Stim circuit. The models' numbers are those of this circuit."""

import heapq
import itertools
import math
import random
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from .. import _core
from .._codes.sequences import CodeSequence, SequenceLike
from .._codes.stages import stage
from .._noise.injection import Noise
from .._noise.inputs import Inputs, source, triples
from .._noise.operations import Operations, OperationsLike, by_level
from .._support import arguments
from .._support.names import Schedule
from .._support.progress import status
from .._support.results import FoundSequence, accepts_result, required, resolved
from ..errors import InputError, import_extra
from .layers import TO_XZ, Layers, rotations
from .stim_writer import Columns, Writer
from .twirls import twirl_layers

if TYPE_CHECKING:
    import stim

MAX_PAIRS = 20_000
MAX_TWIRL_WIDTH = _core.MAX_CIRCUIT_LENGTH // 4
Row = list[int]


@accepts_result
def to_stim(
    sequence: SequenceLike | FoundSequence,
    noise: Noise | Inputs | None = None,
    *,
    twirl: bool = False,
    seed: int = 0,
    gate_error: float = 0.0,
    operations: OperationsLike = None,
    schedule: Schedule = "batch",
) -> "stim.Circuit":
    """The whole protocol, at both nodes and with its noise, as a Stim circuit.

    The circuit holds one attempt at the last level, and just enough attempts at the earlier levels
    to feed it, with no retries. Keeping only the shots in which no detector fires gives the `joint`
    model. With `twirl`, and averaged over `seed`, it gives the `twirled` model.

    Args:
        sequence: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a
            list of names and `Code` objects. It may be the result of `search`, which then supplies
            `noise`, `twirl`, `operations` and `schedule`, unless they are given.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. The rejection of a `Link` is not in the circuit. `Inputs` gives each pair
            of the first level its own noise.
        twirl: Whether the outputs of each attempt get a random Clifford circuit before the next
            level, as in the `twirled` model. By default they do not.
        seed: It chooses those Cliffords, and the twirls of a `bbpssw` level. By default 0.
        gate_error: Another way to write `operations=Operations(gate=gate_error)`. By default 0.
        operations: The faults of the nodes' own gates, measurements and memories, as one
            `Operations` or a list with one for each level. By default there are none.
        schedule: With "batch", the default, the circuit holds every attempt at once. With
            "streamed", attempts follow one another and reuse the qubits that are freed, so each
            node has only as many as the `memory` that `evaluate` gives.

    Returns:
        A `stim.Circuit`, in which pair i is qubit 2i at Alice and 2i + 1 at Bob. There is one
        detector for each check, with the coordinates (level, attempt, column, check). Observables
        2j and 2j + 1 are XX and ZZ on output pair j.

    Raises:
        InputError: If an argument is not valid, the noise is missing, both `gate_error` and
            `operations` are given, or there would be over 20,000 pairs, or over 128 in one twirl.
        MissingExtraError: If Stim is not installed.

    >>> circuit = to_stim("[2,1,2]_X -> [[4,2,2]]", 0.0125)
    >>> circuit.num_qubits, circuit.num_detectors, circuit.num_observables
    (16, 6, 4)
    >>> to_stim("[7,1,7]_X -> [[4,2,2]]", 0.0125, schedule="streamed").num_qubits
    10
    """
    noise = required("noise", noise)
    text = stim_text(resolved(sequence), noise, twirl, seed, gate_error, operations, schedule)
    return import_extra("stim", "stim").Circuit(text)


def stim_text(
    sequence: SequenceLike,
    noise: Noise | Inputs,
    twirl: bool,
    seed: int,
    gate_error: float,
    operations: OperationsLike = None,
    schedule: str = "batch",
) -> str:
    """The circuit with every digit of its probabilities, which Stim's own printing rounds."""
    if arguments.within("gate_error", gate_error, 0, 15 / 16):
        if operations is not None:
            raise InputError("give the gates' noise by gate_error or by operations, and not both")
        operations = Operations(gate=gate_error)
    codes, schedule = CodeSequence(sequence), arguments.schedule(schedule)
    twirl, pairs = arguments.flag("twirl", twirl), math.prod(code.n for code in codes)
    if pairs > MAX_PAIRS:
        raise InputError(f"the circuit would hold {pairs} pairs, above the limit of {MAX_PAIRS}")
    if twirl and math.prod(code.k for code in codes[:-1]) > MAX_TWIRL_WIDTH:
        raise InputError(f"a row is wider than the limit of {MAX_TWIRL_WIDTH} pairs for a twirl")
    with status(lambda lines: f"Writing the circuit: {lines:,} lines") as report:
        protocol = _Protocol(codes, noise, operations, schedule, twirl, seed, report)
        protocol.writer.observe(
            protocol.batch(pairs) if schedule == "batch" else protocol.stream(len(codes))
        )
    return "\n".join(protocol.writer.lines)


class _Protocol:
    def __init__(
        self,
        codes: CodeSequence,
        noise: Noise | Inputs,
        operations: OperationsLike,
        schedule: str,
        twirl: bool,
        seed: int,
        report: Callable[[int], None],
    ) -> None:
        self.codes, self.twirl, self.report = codes, twirl, report
        self.faults = by_level(operations, len(codes))
        self.channels = triples(noise) or [source(noise)[:3]]
        if isinstance(noise, Inputs) and [len(self.channels)] != [code.n for code in codes[:1]]:
            raise InputError(
                f"the Inputs are {len(self.channels)}: give one for each pair of the first code"
            )
        self.circuits = [Layers.of(stage(code, schedule).circuit()) for code in codes]
        self.rng, self.writer = random.Random(arguments.seed(seed)), Writer()
        self.attempts, self.free, self.used = Counter[int](), list[int](), 0

    def batch(self, pairs: int) -> Row:
        self.writer.bell_pairs(range(pairs), itertools.cycle(self.channels))
        rows = [[pair] for pair in range(pairs)]
        for level, code in enumerate(self.codes, 1):
            rows, width = [self._prepared(level, row) for row in rows], len(rows[0])
            grids = (rows[i : i + code.n] for i in range(0, len(rows), code.n))
            columns = [list(column) for grid in grids for column in zip(*grid, strict=True)]
            rows = self._run(level, columns, width, lambda _: None)
        return rows[0]

    def stream(self, level: int, qubit: int = 0) -> Row:
        """A row from `level`, which is to be this `qubit` of the next."""
        if level == 0:
            if self.free:
                pair = heapq.heappop(self.free)
                self.writer.add("R", (2 * pair, 2 * pair + 1))
            else:
                pair, self.used = self.used, self.used + 1
            self.writer.bell_pairs([pair], [self.channels[qubit % len(self.channels)]])
            return [pair]
        width = math.prod(code.k for code in self.codes[: level - 1])
        columns = [[-1] * self.codes[level - 1].n for _ in range(width)]

        def arrive(qubit: int) -> None:
            row = self._prepared(level, self.stream(level - 1, qubit))
            for column, pair in zip(columns, row, strict=True):
                column[qubit] = pair

        return self._run(level, columns, width, arrive)[0]

    def _prepared(self, level: int, row: Row) -> Row:
        """A row after the twirls with which it enters `level`."""
        self.report(len(self.writer.lines))
        if self.twirl and len(row) > 1:
            twirl = twirl_layers(len(row), self.rng)
            for layer in twirl.layers:
                self.writer.layer(layer, [row], self.faults[level - 1])
            self.writer.rotate(twirl.rotations, [row])
            row = [row[qubit] for qubit in twirl.outputs]
        return self._werner(level, row)

    def _werner(self, level: int, row: Row) -> Row:
        if self.codes[level - 1]._core.twirls_to_werner:
            frames = [(qubit, *self.rng.choice(list(TO_XZ))) for qubit in range(len(row))]
            self.writer.rotate(rotations(frames), [row])
        return row

    def _run(
        self, level: int, columns: Columns, width: int, arrive: Callable[[int], None]
    ) -> list[Row]:
        """Runs a level on the columns of some attempts, and returns each attempt's row."""
        circuit, faults = self.circuits[level - 1], self.faults[level - 1]
        first = self.attempts[level]
        self.attempts[level] += len(columns) // width
        measured = 0
        for layer in circuit.layers:
            for qubit in layer.arrivals:
                arrive(qubit)
            self.writer.layer(layer, columns, faults)
            for i, column in enumerate(columns):
                for check, qubit in enumerate(layer.checks, measured):
                    self.writer.check(
                        column[qubit], faults, (level, first + i // width, i % width, check)
                    )
                    heapq.heappush(self.free, column[qubit])
            measured += len(layer.checks)
        self.writer.rotate(circuit.rotations, columns)
        grids = (columns[i : i + width] for i in range(0, len(columns), width))
        return [
            self._werner(level, [column[q] for column in grid for q in circuit.outputs])
            for grid in grids
        ]
