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
    """What both nodes do next to `slots`, which are below the buffer.

    | kind    | the nodes                                                                    |
    | load    | put a raw pair in the slot                                                   |
    | measure | run `circuit` (Bob `conjugate`), then measure the slot in Z, which frees it  |
    | drop    | discard the pairs                                                            |
    | deliver | let the pairs leave, once Bob has applied a Pauli of `correction` to each    |

    A delivery's `account` is that block's bound on its own error. Its mean over blocks bounds the
    chance of a wrong block.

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
        """Bob's circuit. The only complex gates are S and S_DAG."""
        return re.sub(r"(?m)^S(_DAG)? ", lambda gate: "S " if gate[1] else "S_DAG ", self.circuit)


class Controller:
    """The decoder, from `AdaptivePolicy.controller`. It goes on from block to block.

    Each node runs its own, with the same policy, seed and version of qedd.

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
        """The next step, given the report on the last.

        After a "measure" the report is the XOR of the two nodes' bits. After a "load" it may be
        the pair's own `Channel`, alone or in a list. Otherwise it is None. A report that does not
        fit raises InputError and changes nothing. InfeasibleError means that the block is given up:
        discard the pairs, and take a new controller with a new seed.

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
