"""Writes the lines of a Stim circuit for both nodes, with their noise.

Pair i is qubit 2i at Alice and qubit 2i + 1 at Bob. Bob runs the complex conjugate of Alice's
gates. A level runs several copies of a code's circuit side by side, and each is called a column.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from .._noise.inputs import Triple
from .._noise.operations import Fields
from .layers import Gate, Layer, conjugated, conjugation, line

# For each column, the pair that each qubit of the code's circuit acts on.
Columns = Sequence[Sequence[int]]
ALICE, BOB, BOTH = (0,), (1,), (0, 1)


class Writer:
    """Collects `lines` as text, which keeps every digit of the probabilities."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, name: str, targets: Sequence[object]) -> None:
        if targets:
            self.lines.append(line(name, targets))

    def bell_pairs(self, pairs: Sequence[int], channels: Iterable[Triple]) -> None:
        """Prepares perfect pairs, and applies each pair's channel to Bob's qubit."""
        self.add("H", [2 * pair for pair in pairs])
        self.add("CX", [2 * pair + node for pair in pairs for node in BOTH])
        alike = defaultdict(list)
        for pair, channel in zip(pairs, channels, strict=False):
            alike[channel].append(2 * pair + 1)
        for (px, py, pz), qubits in alike.items():
            self.add(f"PAULI_CHANNEL_1({px!r},{py!r},{pz!r})", qubits)

    def rotate(self, gates: Sequence[Gate], columns: Columns) -> None:
        """Applies one-qubit gates, which have no noise, in every column."""
        for alices, bobs in zip(gates, conjugated(gates), strict=True):
            self.add(alices.name, _qubits(alices.qubits, columns, ALICE))
            self.add(bobs.name, _qubits(bobs.qubits, columns, BOB))

    def layer(self, layer: Layer, columns: Columns, faults: Fields) -> None:
        """Writes a layer's gates, noise and rotations, but not its arrivals or measurements."""
        if not (layer.gates or layer.checks):
            return
        gate, _, px, py, pz = faults
        self.lines.append("TICK")
        # A layer's gates share no qubit and Paulis commute up to sign, so any order will do.
        self._grouped_by_name(layer.gates, columns, BOTH)
        self._grouped_by_name(conjugation(layer.gates), columns, BOB)
        if gate:
            gated = [qubit for each in layer.gates for qubit in each.qubits]
            self.add(f"DEPOLARIZE2({gate!r})", _qubits(gated, columns, BOTH))
        if px or py or pz:
            is_depolarizing = px == py == pz <= 0.25
            name = (
                f"DEPOLARIZE1({3 * px!r})"
                if is_depolarizing
                else f"PAULI_CHANNEL_1({px!r},{py!r},{pz!r})"
            )
            self.add(name, _qubits(layer.idlers, columns, BOTH))
        self.rotate(layer.rotations, columns)

    def _grouped_by_name(
        self, gates: Iterable[Gate], columns: Columns, nodes: Sequence[int]
    ) -> None:
        by_name = defaultdict[str, list[int]](list)
        for name, qubits in gates:
            by_name[name] += qubits
        for name, targets in by_name.items():
            self.add(name, _qubits(targets, columns, nodes))

    def check(self, pair: int, faults: Fields, coordinates: Iterable[int]) -> None:
        """Measures both qubits of a pair in Z, with a detector that compares the two bits."""
        self.add(f"M({faults[1]!r})" if faults[1] else "M", (2 * pair, 2 * pair + 1))
        self.add(f"DETECTOR({','.join(map(str, coordinates))})", ("rec[-1]", "rec[-2]"))

    def observe(self, pairs: Iterable[int]) -> None:
        """Measures XX and ZZ on output pair j without noise, as observables 2j and 2j + 1."""
        for index, (pair, basis) in enumerate((pair, basis) for pair in pairs for basis in "XZ"):
            self.add("MPP", [f"{basis}{2 * pair}*{basis}{2 * pair + 1}"])
            self.add(f"OBSERVABLE_INCLUDE({index})", ["rec[-1]"])


def _qubits(local: Sequence[int], columns: Columns, nodes: Sequence[int]) -> list[int]:
    return [2 * column[q] + node for column in columns for node in nodes for q in local]
