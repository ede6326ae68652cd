"""Translates the core's circuits to Stim's gates.

The core has only controlled Paulis, and measurements and outputs in any basis. Here each basis
becomes explicit one-qubit gates. A Pauli is a number from 0 to 3, for I, X, Y and Z.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .._core import _Layers

PAULIS = "IXYZ"
X, Y, Z = 1, 2, 3
# For two Paulis on a qubit, the gates that map the first to X and the second to Z, up to sign.
TO_XZ = {(X, Z): "", (Z, X): "H", (Y, Z): "S", (Y, X): "HS", (Z, Y): "SH", (X, Y): "HSH"}


class Gate(NamedTuple):
    """One gate of a `Circuit`.

    Attributes:
        name: Its name in Stim. A name of the form PCQ, such as "XCZ", applies the Pauli Q to the
            second qubit if P on the first is -1.
        qubits: The one or two qubits on which it acts, numbered from 0.
    """

    name: str
    qubits: tuple[int, ...]


class Layer(NamedTuple):
    """One time step.

    The qubits in `arrivals` first receive their pairs. Then there are either two-qubit `gates`, or
    `rotations` followed by Z measurements of the qubits in `checks`, or neither. `idlers` are the
    qubits that hold a pair and have no gate or measurement.
    """

    arrivals: list[int]
    gates: list[Gate]
    rotations: list[Gate]
    checks: list[int]
    idlers: list[int]


class Layers(NamedTuple):
    """A circuit. The `rotations` of its `outputs` come after everything else."""

    layers: list[Layer]
    outputs: list[int]
    rotations: list[Gate]

    @classmethod
    def of(cls, native: "_Layers") -> "Layers":
        layers = [
            Layer(
                arrivals,
                [Gate(f"{PAULIS[p]}C{PAULIS[q]}", (u, v)) for u, v, p, q in gates],
                rotations((qubit, Z if pauli == X else X, pauli) for qubit, pauli in checks),
                [qubit for qubit, _ in checks],
                idlers,
            )
            for arrivals, gates, checks, idlers in native[0]
        ]
        return cls(layers, [output[0] for output in native[1]], rotations(native[1]))


def rotations(frames: Iterable[tuple[int, int, int]]) -> list[Gate]:
    """The gates that map two Paulis to X and Z. Each of `frames` is a qubit and its two Paulis."""
    return [Gate(name, (qubit,)) for qubit, x, z in frames for name in TO_XZ[x, z]]


def conjugation(gates: Iterable[Gate]) -> Iterator[Gate]:
    """The Paulis that must follow two-qubit `gates` to make their complex conjugates."""
    for name, (u, v) in gates:
        # Conjugation negates Y, and controlling on -Y adds the other qubit's Pauli.
        if name[0] == "Y":
            yield Gate(name[2], (v,))
        if name[2] == "Y":
            yield Gate(name[0], (u,))


def conjugated(rotations: Iterable[Gate]) -> Iterator[Gate]:
    """The complex conjugates of one-qubit gates. Only S and S_DAG change by more than a phase."""
    swap = {"S": "S_DAG", "S_DAG": "S"}
    return (Gate(swap.get(name, name), qubits) for name, qubits in rotations)


def line(name: str, targets: Iterable[object]) -> str:
    return f"{name} {' '.join(map(str, targets))}"
