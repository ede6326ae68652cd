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
    """One node's circuit for a code, as `unencoding_circuit` returns it.

    It runs in steps. In each, pairs arrive, a layer of two-qubit gates and then some one-qubit
    gates are applied, and qubits are measured in Z. `str()` gives the gates in Stim's format.

    Attributes:
        n: The number of qubits, each of which is this node's half of an input pair.
        layers: For each step, its two-qubit gates, of which no two share a qubit.
        rotations: For each step, the one-qubit gates that follow those.
        check_qubits: The n - k qubits whose measurement in Z gives a full set of checks.
        output_qubits: The k qubits that are left. Logical qubit j ends on `output_qubits[j]`.
        arrivals: For each step, the qubits that receive their pairs before it. If it is empty, the
            default, all arrive at the start.
        measurements: For each step, the qubits that are measured after it. If it is empty, the
            default, all checks are measured at the end.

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
        """The complex conjugate, which is Bob's circuit if this is Alice's.

        If Bob ran Alice's own circuit, a check with an odd number of Y would always fail.

        Returns:
            A circuit with the same two-qubit gates, and other `rotations`.
        """
        steps = zip(self.layers, self.rotations, strict=True)
        return replace(self, rotations=tuple((*conjugation(a), *conjugated(b)) for a, b in steps))

    def with_measurements(self) -> str:
        """The whole circuit in Stim's format, with its arrivals and measurements.

        Returns:
            Text that `evaluate_circuit` reads, in which `I` loads a pair and `TICK` ends a layer.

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
    """Alice's circuit for a code, which moves each check onto one qubit so that it can be measured.

    The other qubits end as the code's own logical qubits, and no ancilla is needed. Of many
    candidate circuits it is the one with the fewest undetected faults, and it depends only on the
    code's name. Bob runs its `conjugate()`.

    Args:
        name: A `Code` of at most 512 qubits, or its name.
        schedule: With "batch", the default, all checks are measured at the end. With "streamed",
            each is measured as soon as the pairs that it acts on have arrived.

    Returns:
        The `Circuit`.

    Raises:
        InputError: If the name or the schedule is not valid, the code is too long, or qedd has no
            stabilizers for it.

    Warns:
        QeddWarning: If the logical operators of your own code make a batch circuit deeper than the
            paper's 3n - 2 - k layers.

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
