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
    """The faults that each node suffers by itself. One-qubit Cliffords are free.

    `gate` is the chance of one of the 15 Pauli errors after each two-qubit gate, and `measure` the
    chance that a measured bit flips. `idle` is a depolarizing error or a `Channel`, on each live
    qubit that a layer leaves alone.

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
        """The faults of a node with these fidelities, which are 1 by default.

        `gate` is the average fidelity F of a two-qubit gate, as randomized benchmarking reports it.
        The chance of a Pauli error is then 5/4 (1 - F). `readout` is the chance that a measured bit
        is right, averaged over 0 and 1. `idle` is an error and not a fidelity, as in `Operations`.

        Raises InputError for a fidelity below that of pure noise: 0.25 for a gate, 0.5 for readout.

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
        """What one idle layer does to one qubit."""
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
