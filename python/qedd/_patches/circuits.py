"""The two-node circuit that turns physical Bell pairs into one pair of surface-code patches.

Data qubit (r, c) is in row r and column c, counted from the top left. Check (i, j) touches the
data qubits in rows i - 1 and i and columns j - 1 and j. It is an X check if i + j is even. Logical
X is the left column, and logical Z is the top row.
"""

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Self

from .._noise.channels import Channel
from .._noise.injection import PAPER_GATE_ERROR, Link, Noise, as_channel
from .._support import arguments
from ..errors import InputError, import_extra

if TYPE_CHECKING:
    import stim

MAX_DISTANCE = 35
MAX_GATE_ERROR = 0.05
INJECTION_DISTANCE, INJECTION_ROUNDS = 3, 2

Side = int | tuple[int, int]
Position = tuple[int, int]

# The order in which a check visits its qubits. A fault on the measurement qubit spreads to the last
# two, which lie across the logical operator of that type, and so do not shorten it.
_GATE_ORDER = {"X": ((-1, -1), (-1, 0), (0, -1), (0, 0)), "Z": ((-1, -1), (0, -1), (-1, 0), (0, 0))}
# The basis in which each qubit of the 3 by 3 patch starts. B is half of a Bell pair.
_INJECTION_BASES = ("ZXX", "ZBZ", "XXZ")
# The injected pair is in the middle row and column. The first outcomes of these checks relate
# those to the top row and the left column.
_INJECTION_CORRECTIONS = {"Z": (1, 2), "X": (1, 1)}
# Observable 0 is ZZ, which X errors flip, and observable 1 is XX.
_OBSERVABLES = "ZX"


@dataclass(frozen=True)
class Experiment:
    """All that defines a circuit. The Bell pairs fill `rows` by `columns` data qubits."""

    link: Channel
    rows: int
    columns: int
    distance: int
    gate_error: float
    idle_error: float = 0.0

    @classmethod
    def checked(
        cls, noise: object, side: object, distance: object, gate_error: object, idle_error: object
    ) -> Self:
        """Takes the arguments of `boost_circuit`, and refuses those that make no circuit."""
        link, gate_error = _link_and_gate_error(noise, gate_error)
        sides = [arguments.integer("side", each, 1) for each in arguments.several("side", side)]
        if arguments.is_many(side) and len(sides) != 2:
            raise InputError(f"side must be a number or (rows, columns), not {tuple(sides)}")
        distance = arguments.integer("distance", distance, INJECTION_DISTANCE, MAX_DISTANCE)
        if max(sides) > distance:
            raise InputError(
                f"a side of {max(sides)} does not fit in a patch of distance {distance}: "
                f"give a distance of at least {max(sides)}, or a smaller side"
            )
        idle_error = arguments.within("idle_error", idle_error, 0, MAX_GATE_ERROR)
        return cls(link, sides[0], sides[-1], distance, gate_error, idle_error)

    @property
    def pairs(self) -> int:
        return self.rows * self.columns

    @property
    def cycles(self) -> int:
        """The rounds of noisy checks."""
        return self.distance + (INJECTION_ROUNDS if self.pairs == 1 else 0)

    def circuit(self) -> "stim.Circuit":
        return import_extra("stim", "boost").Circuit(_text(self))


def _link_and_gate_error(noise: object, gate_error: object) -> tuple[Channel, float]:
    default = noise.worst_gate_error if isinstance(noise, Link) else PAPER_GATE_ERROR
    gate_error = default if gate_error is None else gate_error
    gate_error = arguments.within("gate_error", gate_error, 0, MAX_GATE_ERROR)
    if isinstance(noise, Link) and gate_error != default:
        raise InputError(
            f"gate_error is {gate_error:g}, but the Link's is {default:g}: give only one of them"
        )
    link = noise.bell_channel if isinstance(noise, Link) else as_channel(noise)
    if link.error >= 0.5:
        raise InputError(
            f"the link's error is {link.error:g}, and pairs with an error of 0.5 or more cannot "
            "be distilled. Is it a fidelity? Then use Channel.from_fidelity"
        )
    return link, gate_error


def _basis(check: Position) -> str:
    return "XZ"[sum(check) % 2]


def _checks(distance: int) -> dict[Position, list[Position | None]]:
    """Each check of a patch, with the data qubit that it meets in each layer of gates."""
    checks, inside = {}, range(distance)
    for i, j in product(range(distance + 1), repeat=2):
        # X checks extend over the top and bottom edges, and Z checks over the left and right.
        if 0 < (j if _basis((i, j)) == "X" else i) < distance:
            qubits = [(i + down, j + right) for down, right in _GATE_ORDER[_basis((i, j))]]
            checks[i, j] = [(r, c) if r in inside and c in inside else None for r, c in qubits]
    return checks


def _surroundings(rows: int, columns: int, distance: int) -> dict[Position, str]:
    """The bases of the data qubits outside a rectangle in the top left corner.

    They are X below the diagonal through the rectangle's bottom right corner, and Z above it. The
    qubits on it take the basis that leaves the fewest checks random, which is Z for a square.
    """
    on_diagonal = "Z" if _basis((rows, columns)) == "X" else "X"
    return {
        (r, c): on_diagonal if r - rows == c - columns else "X" if r - rows > c - columns else "Z"
        for r, c in product(range(distance), repeat=2)
        if r >= rows or c >= columns
    }


class _Writer:
    """The lines of a circuit, in which both nodes do the same things."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.lines: list[str] = []
        self.measurements = 0
        # For each check, the indices of Alice's and of Bob's latest outcomes.
        self.latest: dict[Position, tuple[int, int]] = {}
        self.indices: dict[tuple[int, int, int], int] = {}
        size = experiment.distance
        places = [(2 * c + 1, 2 * r + 1) for r, c in product(range(size), repeat=2)]
        for node, (x, y) in product((0, 1), places + [(2 * j, 2 * i) for i, j in _checks(size)]):
            self.lines.append(f"QUBIT_COORDS({x + node * (2 * size + 2)}, {y}) {len(self.indices)}")
            self.indices[node, x, y] = len(self.indices)

    def data(self, node: int, qubit: Position) -> int:
        return self.indices[node, 2 * qubit[1] + 1, 2 * qubit[0] + 1]

    def ancilla(self, node: int, check: Position) -> int:
        return self.indices[node, 2 * check[1], 2 * check[0]]

    def gate(self, name: str, targets: list[int], *probabilities: float) -> None:
        """Noise that has no chance of acting is left out."""
        if targets and (not probabilities or any(probabilities)):
            noise = f"({', '.join(map(repr, probabilities))})" if probabilities else ""
            self.lines.append(f"{name}{noise} {' '.join(map(str, targets))}")

    def reset(self, basis: str, qubits: list[int]) -> None:
        self.gate(f"R{basis}", qubits)
        self.gate("Z_ERROR" if basis == "X" else "X_ERROR", qubits, self.experiment.gate_error)

    def prepare(self, bases: dict[Position, str]) -> None:
        def qubits(basis: str) -> list[int]:
            return [self.data(n, qubit) for qubit in bases if bases[qubit] == basis for n in (0, 1)]

        pairs, link = qubits("B"), self.experiment.link
        self.gate("RX", pairs[::2])
        self.gate("RZ", pairs[1::2])
        self.gate("CX", pairs)
        self.gate("PAULI_CHANNEL_1", pairs[1::2], link.px, link.py, link.pz)
        for basis in "XZ":
            self.reset(basis, qubits(basis))

    def records(self, outcomes: tuple[int, ...]) -> str:
        return " ".join(f"rec[{outcome - self.measurements}]" for outcome in outcomes)

    def round(self, distance: int, new: dict[Position, str]) -> None:
        """Prepares the `new` data qubits, and measures the checks of a patch of this distance."""
        checks, gate_error = _checks(distance), self.experiment.gate_error
        self.prepare(new)
        data = [
            self.data(n, (r, c)) for r, c, n in product(range(distance), range(distance), (0, 1))
        ]
        self.gate("DEPOLARIZE1", data, self.experiment.idle_error)
        by_basis = {basis: [check for check in checks if _basis(check) == basis] for basis in "XZ"}
        ancillas = {b: [self.ancilla(n, c) for c in by_basis[b] for n in (0, 1)] for b in "XZ"}
        for basis in "XZ":
            self.reset(basis, ancillas[basis])
        for layer in range(4):
            targets = []
            for check, node in product(checks, (0, 1)):
                if qubit := checks[check][layer]:
                    pair = [self.ancilla(node, check), self.data(node, qubit)]
                    targets += pair if _basis(check) == "X" else pair[::-1]
            self.lines.append("TICK")
            self.gate("CX", targets)
            self.gate("DEPOLARIZE2", targets, gate_error)
        self.lines.append("TICK")
        for basis in "XZ":
            self.gate(f"M{basis}({gate_error!r})", ancillas[basis])
        self.detect({check: checks[check] for check in by_basis["X"] + by_basis["Z"]}, new)

    def detect(
        self, checks: dict[Position, list[Position | None]], new: dict[Position, str]
    ) -> None:
        """Declares the detectors of `checks`, which have just been measured in this order."""
        first = self.measurements
        self.measurements += 2 * len(checks)
        for index, ((i, j), qubits) in enumerate(checks.items()):
            basis, outcomes = _basis((i, j)), (first + 2 * index, first + 2 * index + 1)
            prepared = {new[qubit] for qubit in qubits if qubit in new}
            detectors: list[tuple[int, ...]]
            if prepared - {basis, "B"}:
                detectors = []
            elif "B" in prepared:
                detectors = [outcomes]
            elif (i, j) in self.latest:
                detectors = list(zip(outcomes, self.latest[i, j], strict=True))
            else:
                detectors = [(outcome,) for outcome in outcomes]
            for node, detector in enumerate(detectors):
                x = 2 * j + node * (2 * self.experiment.distance + 2)
                place = f"{x}, {2 * i}, 0, {_OBSERVABLES.index(basis)}"
                self.lines.append(f"DETECTOR({place}) {self.records(detector)}")
            self.latest[i, j] = outcomes
        self.lines += ["SHIFT_COORDS(0, 0, 1)", "TICK"]

    def measure_perfectly(self, basis: str, qubits: list[int]) -> None:
        self.lines.append("MPP " + "*".join(f"{basis}{qubit}" for qubit in qubits))

    def observe(self, basis: str, outcomes: tuple[int, ...]) -> None:
        index = _OBSERVABLES.index(basis)
        self.lines.append(f"OBSERVABLE_INCLUDE({index}) {self.records(outcomes)}")

    def finish(self) -> None:
        """A round with no noise, which stands for the error correction that would follow."""
        size = self.experiment.distance
        checks = _checks(size)
        for check, node in product(checks, (0, 1)):
            self.measure_perfectly(_basis(check), [self.data(node, q) for q in checks[check] if q])
        self.detect(checks, {})
        for basis in _OBSERVABLES:
            line = [(0, i) if basis == "Z" else (i, 0) for i in range(size)]
            self.measure_perfectly(basis, [self.data(n, qubit) for qubit in line for n in (0, 1)])
            self.measurements += 1
            self.observe(basis, (self.measurements - 1,))


def _text(experiment: Experiment) -> str:
    writer, distance = _Writer(experiment), experiment.distance
    if experiment.pairs == 1:
        small = INJECTION_DISTANCE
        bases = {(r, c): _INJECTION_BASES[r][c] for r, c in product(range(small), repeat=2)}
        writer.round(small, bases)
        for basis, check in _INJECTION_CORRECTIONS.items():
            writer.observe(basis, writer.latest[check])
        for _ in range(INJECTION_ROUNDS - 1):
            writer.round(small, {})
        writer.round(distance, _surroundings(small, small, distance))
    else:
        rows, columns = experiment.rows, experiment.columns
        pairs = dict.fromkeys(product(range(rows), range(columns)), "B")
        writer.round(distance, pairs | _surroundings(rows, columns, distance))
    writer.lines.append(f"REPEAT {distance - 1} {{")
    writer.round(distance, {})
    writer.lines.append("}")
    writer.finish()
    return "\n".join(writer.lines)


def boost_circuit(
    noise: Noise,
    *,
    side: Side,
    distance: int,
    gate_error: float | None = None,
    idle_error: float = 0.0,
) -> "stim.Circuit":
    """The Stim circuit in which two nodes put physical Bell pairs into one pair of patches.

    This is entanglement boosting (arXiv:2511.10729). It needs the extra `boost`.

    Args:
        noise: The noise of a physical pair: a depolarizing error, `(px, py, pz)` or a `Channel`.
            A `Link` gives its Bell error and its gate error.
        side: The pairs fill a square of this side, or `(rows, columns)`. More rows suppress X
            errors, and more columns Z errors. With 1, a single pair is injected in the middle of a
            3 by 3 patch, which grows to `distance` after two rounds.
        distance: That of each node's patch, from 3 to 35. The checks run for so many rounds.
        gate_error: The chance that a reset or a measurement flips, and that a CNOT is followed by
            two-qubit depolarizing noise. By default that of the `Link`, or else 0.001.
        idle_error: Depolarizing noise on each data qubit, once a round. By default 0.

    Returns:
        The circuit, which ends with a round that has no noise. Observable 0 is logical ZZ, which X
        errors flip, and observable 1 is XX. A detector's coordinates are x, y, its round, and the
        observable that it helps to decode.

    Raises:
        InputError: If a size or a rate is out of range.
        MissingExtraError: If Stim is not installed.

    >>> circuit = boost_circuit(0.01, side=3, distance=5)
    >>> circuit.num_qubits, len(circuit.shortest_graphlike_error())
    (98, 3)
    """
    return Experiment.checked(noise, side, distance, gate_error, idle_error).circuit()
