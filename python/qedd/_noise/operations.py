"""`Operations`, the faults of the nodes' own gates, measurements and memories.

The core and the sweep files take them as five numbers, which `fields` gives.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from .._support import arguments
from ..errors import InputError
from .channels import Channel
from .injection import as_channel

# The gate error, the measurement error, and the px, py and pz of an idle qubit.
Fields = tuple[float, float, float, float, float]
# The names of those five numbers as columns of a frame.
IDLE = ("operations_idle_px", "operations_idle_py", "operations_idle_pz")
FAULTS = ("operations_gate", "operations_measure", *IDLE)
# On d = 4 levels, a Pauli error of chance p gives an average gate fidelity of 1 - p d/(d + 1).
_ERROR_PER_INFIDELITY = 5 / 4


@dataclass(frozen=True)
class Operations:
    """The faults of the nodes' own gates, measurements and memories during distillation.

    Each node suffers them independently. One-qubit Clifford gates have no fault and take no time.
    The `bound` model takes no faults.

    Args:
        gate: The chance of an error after each two-qubit gate, which is then one of the 15
            two-qubit Paulis at random. It is at most 15/16, and 0 by default.
        measure: The chance that a measured bit flips. It is at most 0.5, and 0 by default.
        idle: The noise on a qubit that holds a pair, in each layer of the circuit that leaves it
            alone. It is a depolarizing error, a `(px, py, pz)` triple or a `Channel`, and 0 by
            default.

    Raises:
        InputError: If a chance is out of range.

    >>> Operations(gate=1e-3, idle=3e-5).idle_channel
    Channel(px=1e-05, py=1e-05, pz=1e-05)
    """

    gate: float = 0.0
    measure: float = 0.0
    idle: float | tuple[float, float, float] | Channel = 0.0

    def __post_init__(self) -> None:
        for name, most, fidelity in (("gate", 15 / 16, "gate"), ("measure", 0.5, "readout")):
            value = arguments.probability(name, getattr(self, name)) + 0.0
            if value > most:
                error = (1 - value) * (_ERROR_PER_INFIDELITY if name == "gate" else 1)
                raise InputError(
                    f"{name} = {value} is above {most}, which already leaves pure noise. "
                    f"Is it a fidelity? The error is then {error:.2e}, as "
                    f"Operations.from_fidelities({fidelity}={value}) gives"
                )
            object.__setattr__(self, name, value)
        idle = as_channel(self.idle, "idle")
        is_channel = isinstance(self.idle, Channel) or arguments.is_many(self.idle)
        kept = idle if is_channel else arguments.number("idle", self.idle)
        object.__setattr__(self, "idle", kept)

    @classmethod
    def from_fidelities(
        cls,
        *,
        gate: float = 1.0,
        readout: float = 1.0,
        idle: float | tuple[float, float, float] | Channel = 0.0,
    ) -> Self:
        """The faults of a node whose gates and readout have these fidelities.

        Args:
            gate: The average fidelity F of a two-qubit gate, as randomized benchmarking reports it.
                By default 1.
            readout: The chance that a measured bit is right, averaged over 0 and 1. By default 1.
            idle: As in `Operations`, so it is an error and not a fidelity. By default 0.

        Returns:
            Operations with a gate error of 5/4 (1 - F), and a measurement error of 1 - readout. The
            factor 5/4 arises because a Pauli error leaves some states unchanged.

        Raises:
            InputError: If a fidelity is above 1, or below that of pure noise: 0.25 for a gate, and
                0.5 for readout.

        >>> node = Operations.from_fidelities(gate=0.99, readout=0.995)
        >>> round(node.gate, 6), round(node.measure, 6)
        (0.0125, 0.005)
        """
        infidelities = []
        for name, given, least in (("gate", gate, 0.25), ("readout", readout, 0.5)):
            fidelity = arguments.probability(f"the {name} fidelity", given)
            if fidelity < least:
                raise InputError(
                    f"a {name} fidelity of {fidelity} is below {least}, which is that of pure "
                    f"noise. Is it an infidelity? The fidelity is then {1 - fidelity:.12g}"
                )
            infidelities.append(1 - fidelity)
        return cls(_ERROR_PER_INFIDELITY * infidelities[0], infidelities[1], idle)

    @property
    def idle_channel(self) -> Channel:
        """The noise on one qubit in one idle layer, as a `Channel`."""
        return as_channel(self.idle, "idle")


PERFECT: Fields = (0.0, 0.0, 0.0, 0.0, 0.0)
OperationsLike = Operations | Iterable[Operations | None] | None


def fields(operations: object) -> Fields:
    """The gate and measurement errors, and the idle px, py and pz."""
    if operations is None:
        return PERFECT
    if not isinstance(operations, Operations):
        raise InputError(
            "operations must be one qedd.Operations here, such as Operations(gate=1e-3), "
            f"not {arguments.shown(operations)}"
        )
    idle = operations.idle_channel
    return operations.gate, operations.measure, idle.px, idle.py, idle.pz


def by_level(operations: object, levels: int) -> list[Fields]:
    """The fields for each level, from one `Operations` or from a list of them."""
    if isinstance(operations, dict) or not arguments.is_many(operations):
        return [fields(operations)] * levels
    each = [fields(one) for _, one in zip(range(levels + 1), operations, strict=False)]
    if len(each) != levels:
        count = "more" if len(each) > levels else len(each)
        raise InputError(
            f"operations must list one for each of the {levels} levels, but lists {count}"
        )
    return each
