"""A code's unencoding circuit, as the public `Circuit`.

The circuit maps each check of the code to Z on one qubit, which is then measured, and each logical
qubit to one of the other qubits. It needs no ancillas. The core builds it.
"""

from dataclasses import dataclass, replace

from .. import _core
from .._codes.codes import Code, code
from .._codes.stages import stage
from .._support import arguments
from .._support.names import Schedule
from ..errors import warn
from .layers import Gate, Layers, conjugated, conjugation, line

__all__ = ["Circuit", "Gate", "paper_depth", "unencoding_circuit"]


@dataclass(frozen=True)
class Circuit:
    """One node's circuit on n qubits.

    Measuring Z on each of `check_qubits` gives a full set of checks, and logical qubit j ends on
    `output_qubits[j]`. `layers` holds the two-qubit gates, which in any one layer share no qubit.
    `rotations` holds the one-qubit gates that follow each layer. The qubits in `arrivals` receive
    their input pairs before each layer, and those in `measurements` are measured after its
    rotations.

    >>> circuit = unencoding_circuit("[[6,4,2]]")
    >>> circuit.depth, circuit.gate_count, circuit.output_qubits
    (4, 8, (1, 2, 3, 4))
    """

    n: int
    layers: tuple[tuple[Gate, ...], ...]
    rotations: tuple[tuple[Gate, ...], ...]
    check_qubits: tuple[int, ...]
    output_qubits: tuple[int, ...]
    arrivals: tuple[tuple[int, ...], ...] = ()
    measurements: tuple[tuple[int, ...], ...] = ()

    @property
    def depth(self) -> int:
        """The number of two-qubit layers."""
        return sum(map(bool, self.layers))

    @property
    def gate_count(self) -> int:
        """The number of two-qubit gates."""
        return sum(map(len, self.layers))

    @property
    def gates(self) -> list[Gate]:
        """Every gate, in order."""
        return [g for two, one in zip(self.layers, self.rotations, strict=True) for g in two + one]

    def conjugate(self) -> "Circuit":
        """The complex conjugate, which is Bob's circuit if this is Alice's."""
        steps = zip(self.layers, self.rotations, strict=True)
        return replace(self, rotations=tuple((*conjugation(a), *conjugated(b)) for a, b in steps))

    def with_measurements(self) -> str:
        """The whole circuit in Stim's format, as `evaluate_circuit` reads it. I loads a pair.

        >>> print(unencoding_circuit("[3,1,3]_Z", schedule="streamed").with_measurements())
        I 0 1
        XCZ 1 0
        TICK
        M 1
        TICK
        I 2
        XCZ 2 0
        TICK
        M 2
        TICK
        """
        none = ((),) * (len(self.layers) - 1)
        arrivals = self.arrivals or (tuple(range(self.n)), *none)
        checks = self.measurements or (*none, self.check_qubits)
        lines = []
        for new, two, one, measured in zip(
            arrivals, self.layers, self.rotations, checks, strict=True
        ):
            lines += [line("I", new)] * bool(new)
            lines += [line(*gate) for gate in two] + ["TICK"] * bool(two)
            lines += [line(*gate) for gate in one if gate.qubits[0] in measured]
            lines += [line("M", measured), "TICK"] * bool(measured)
            # The outputs are rotated last, since biased idle noise acts before their rotation.
            lines += [line(*gate) for gate in one if gate.qubits[0] not in measured]
        return "\n".join(lines)

    def __str__(self) -> str:
        """The gates in Stim's format."""
        return "\n".join(line(*gate) for gate in self.gates)


def paper_depth(n: int, k: int) -> int:
    """The layers that the paper allows for unencoding an [[n, k]] code."""
    return _core.Stage.paper_depth(n, k)


def unencoding_circuit(name: str | Code, *, schedule: Schedule = "batch") -> Circuit:
    """Alice's circuit for a code, which realises the code's own logical operators.

    Of many candidate circuits it is the one with the fewest undetected faults, and it depends only
    on the code's name. With `schedule="batch"`, the default, all checks are measured at the end.
    With `"streamed"`, each is measured as soon as the pairs that it acts on have arrived.

    >>> print(unencoding_circuit("[2,1,2]_Z"))
    XCZ 1 0
    """
    target, schedule = code(name), arguments.schedule(schedule)
    circuit = as_circuit(Layers.of(stage(target, schedule).circuit()))
    allowed = paper_depth(target.n, target.k)
    if schedule == "batch" and circuit.depth > allowed:
        warn(
            f"the logical basis of {target} takes {circuit.depth} layers, more than the paper's "
            f"{allowed}: the same checks with their default basis take fewer"
        )
    return circuit


def as_circuit(source: Layers) -> Circuit:
    """The public form, in which each layer of measurements is part of the layer before it."""
    # Each step holds its two-qubit gates, rotations, arrivals and measurements.
    steps: list[list[tuple[object, ...]]] = []
    for layer in source.layers:
        if layer.gates or layer.arrivals or not steps:
            steps.append([tuple(layer.gates), (), tuple(layer.arrivals), ()])
        steps[-1][1] += tuple(layer.rotations)
        steps[-1][3] += tuple(layer.checks)
    steps[-1][1] += tuple(source.rotations)
    layers, rotations, arrivals, measurements = zip(*steps, strict=True)
    checks = tuple(qubit for layer in source.layers for qubit in layer.checks)
    n = len(checks) + len(source.outputs)
    return Circuit(n, layers, rotations, checks, tuple(source.outputs), arrivals, measurements)
