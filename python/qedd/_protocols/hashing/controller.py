"""The decoder that a node runs, and the steps that it gives."""

import re
from dataclasses import dataclass
from typing import Any

from ... import _core
from ..._noise.channels import Channel
from ..._support import arguments
from ...errors import InputError


@dataclass(frozen=True)
class Step:
    """One instruction from a `Controller`, which both nodes carry out.

    Attributes:
        kind: What to do. With "load", put a raw pair in the slot. With "measure", run the
            circuit and then measure the slot in Z, which frees it. With "drop", discard the
            pairs. With "deliver", let the pairs leave once Bob has applied `correction`.
        slots: The places in the buffer that it acts on, numbered from 0.
        circuit: For "measure", Alice's circuit as Stim text, whose qubits are slots. A `TICK`
            ends a layer of two-qubit gates. Bob runs `conjugate`.
        correction: For "deliver", the Pauli that Bob applies to each of `slots`.
        account: For "deliver", the block's bound on its own error, and otherwise None. Its mean
            over blocks is at least the chance that a block is wrong.

    >>> Step("measure", (1,), "S_DAG 1\\nCX 1 0\\nTICK\\nH 1\\n").conjugate.split("\\n")[0]
    'S 1'
    """

    kind: str
    slots: tuple[int, ...]
    circuit: str = ""
    correction: str = ""
    account: float | None = None

    @property
    def conjugate(self) -> str:
        """Bob's circuit: the complex conjugate of `circuit`, which swaps S and S_DAG."""
        return re.sub(r"(?m)^S(_DAG)? ", lambda gate: "S " if gate[1] else "S_DAG ", self.circuit)


class Controller:
    """The program that tells a node what to do next in adaptive hashing.

    It comes from `AdaptivePolicy.controller`, and goes on from block to block. Each node runs its
    own, with the same policy, seed and version of qedd, and passes it the same reports. The two
    then give the same steps, so the nodes exchange nothing but measured bits and heralds.

    >>> controller = qedd.AdaptivePolicy(0.01, buffer=20).controller(seed=1)
    >>> step = controller.step(None)
    >>> step.kind, step.slots
    ('load', (0,))
    """

    def __init__(self, _native: _core.Controller) -> None:
        if not isinstance(_native, _core.Controller):
            raise InputError("a Controller comes from a policy: call policy.controller(seed=...)")
        self._core = _native

    def step(self, report: "int | Channel | list[Channel | None] | None" = None) -> Step:
        """Takes the report on the last step, and gives the next.

        Args:
            report: After "measure", the XOR of the two nodes' bits. After "load", the pair's own
                `Channel`, alone or in a list, if the link has heralded one. The bound on the
                error needs every herald to be passed. A pair that is worse than usual and has a
                bit of entropy or more is dropped at once. Otherwise None, the default.

        Returns:
            What both nodes do next.

        Raises:
            InputError: If the report does not fit the last step. Nothing has then changed.
            InfeasibleError: If the block is given up. Discard the pairs, and take a new
                controller with a new seed. This happens once the block has used up its allowed
                error, or after 100 restarts, 20 (buffer + 32) loads without a restart, or 100,000
                drops in one load.

        >>> controller = qedd.AdaptivePolicy(0.01, buffer=20).controller(seed=1)
        >>> erased = Channel(0.25, 0.25, 0.25)
        >>> controller.step().kind, controller.step(erased).kind
        ('load', 'drop')
        """
        given: Any = getattr(report, "tolist", lambda: report)()
        if isinstance(given, list | tuple) and len(given) == 1:
            given = given[0]
        if isinstance(given, Channel):
            kind, slots, *rest = self._core.step(None, (given.px, given.py, given.pz))
        elif given is None or (isinstance(given, int) and given in (0, 1)):
            kind, slots, *rest = self._core.step(None if given is None else bool(given), None)
        else:
            raise InputError(
                "a report is 0 or 1 after a measurement, a Channel after a load, or None, "
                f"not {arguments.shown(report)}"
            )
        return Step(kind, tuple(slots), *rest)  # type: ignore[arg-type]
