"""A node's physical qubits, gates and clock."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from .._noise.channels import Channel
from .._noise.descriptions import channel_in_words, percent
from .._noise.injection import PAPER_GATE_ERROR, Link, Noise, delivered
from .._support import arguments, units
from ..errors import InputError
from .surface_codes import PREFACTOR, THRESHOLD, below_threshold

if TYPE_CHECKING:
    from .._core import _Machine, _Supply

MAX_QUBITS = 10**9
GATES = ("transversal", "lattice_surgery")
ACCOUNTINGS = ("circuits", "grow_and_distil")


@dataclass(frozen=True, init=False)
class Node:
    """The physical qubits that each node gives to distillation, and how good and quick they are.

    A node keeps a logical qubit in a surface-code *patch*. At distance d, a patch takes 2d^2 - 1
    physical qubits and has the error `prefactor * (gate_error / threshold)^((d + 1) / 2)` in each
    *cycle*, which is one round of its checks. The two nodes of a link are alike. Each argument is
    kept as an attribute, with times in seconds.

    Args:
        qubits: The budget of physical qubits at each node, up to 1e9. It leaves out the link's own
            qubits, and those that route lattice surgery.
        gate_error: The error of a physical gate or measurement. By default 0.001. A `Link` that is
            used with this node must have the same.
        cycle_time: The time of one cycle, in seconds or with a unit, as in "1us". By default 1
            microsecond.
        gates: How logical gates are done. A layer of them takes one cycle if "transversal", the
            default, and d cycles if "lattice_surgery".
        idle_error: The error of a bare physical qubit that waits for one cycle. It is at most 0.75,
            and by default `gate_error`.
        threshold: The surface code's threshold, in the formula above. By default 0.011.
        prefactor: The factor in front of that formula. It is at most 1, and 0.02 by default.
        accounting: The rules by which time, space and noise are counted. "circuits", the default,
            follows each level's real circuit. For the other, use `Node.grow_and_distil`.
        round_trip: The time that the nodes take to exchange their measured bits and decode, in
            seconds or with a unit. Whatever waits for that holds its qubits and takes noise
            meanwhile. By default 0.

    Raises:
        ThresholdError: If `gate_error` is at or above `threshold`.
        InputError: If an argument is out of range.

    >>> Node(20_000, gate_error=1e-3, cycle_time="5 ms").cycle_time
    0.005
    """

    qubits: int
    gate_error: float
    cycle_time: float
    _: KW_ONLY
    gates: str
    idle_error: float
    threshold: float
    prefactor: float
    accounting: str
    round_trip: float = 0.0

    def __init__(
        self,
        qubits: int,
        gate_error: float = PAPER_GATE_ERROR,
        cycle_time: units.Quantity = 1e-6,
        *,
        gates: str = "transversal",
        idle_error: float | None = None,
        threshold: float = THRESHOLD,
        prefactor: float = PREFACTOR,
        accounting: str = "circuits",
        round_trip: units.Quantity = 0.0,
    ) -> None:
        gate_error = arguments.probability("gate_error", gate_error)
        below_threshold("the gate error", gate_error, threshold)
        idle_error = gate_error if idle_error is None else idle_error
        vars(self).update(
            qubits=arguments.integer("qubits", qubits, 1, MAX_QUBITS),
            gate_error=gate_error,
            cycle_time=units.time("cycle_time", cycle_time),
            gates=arguments.choice("gates", gates, GATES),
            idle_error=arguments.within("idle_error", idle_error, 0, 0.75),
            threshold=float(threshold),
            prefactor=arguments.within("prefactor", prefactor, 1e-30, 1),
            accounting=arguments.choice("accounting", accounting, ACCOUNTINGS),
            round_trip=units.time("round_trip", round_trip, zero=True),
        )
        if not self._counts_circuits:
            fixed = vars(Node(self.qubits, cycle_time=1)) | {"accounting": self.accounting}
            if changed := [name for name, value in vars(self).items() if value != fixed[name]]:
                raise InputError(
                    f"the grow_and_distil accounting fixes {changed[0]} at {fixed[changed[0]]}: "
                    "use Node.grow_and_distil(qubits), or an ordinary Node"
                )

    @classmethod
    def calibrated(
        cls,
        qubits: int,
        gate_error: float = PAPER_GATE_ERROR,
        cycle_time: units.Quantity = 1e-6,
        *,
        idle_error: float = 0.0,
        gates: str = "transversal",
        round_trip: units.Quantity = 0.0,
        precision: float = 0.15,
        seed: int = 0,
        threads: int | None = None,
        progress: bool = True,
    ) -> Self:
        """A node whose `threshold` and `prefactor` are fitted to samples of its own patches.

        Patches of distances 5 to 11 are measured as in `boost`, which takes some seconds and needs
        the extra `boost`. The fit holds for this gate error and idle error only.

        Args:
            qubits: The physical qubits that each node gives to distillation.
            gate_error: The error of each physical reset, CNOT and measurement. By default 0.001.
            cycle_time: The time of one round of checks, in seconds or with a unit. By default 1
                microsecond.
            idle_error: The error of a data qubit in each round, and of a bare qubit that waits. By
                default 0, as in `boost`.
            gates: How logical gates are done: "transversal", the default, or "lattice_surgery".
            round_trip: The time to exchange bits and decode, in seconds or with a unit. By default
                0.
            precision: The relative standard error of each patch's error, up to 0.25. By default
                0.15.
            seed: The same seed gives the same node on any number of cores. By default 0.
            threads: The number of cores to use. By default all.
            progress: Whether a terminal or a notebook shows progress. By default it does.

        Returns:
            The `Node`.

        Raises:
            ThresholdError: If `gate_error` is 0.011 or more, or a larger patch is no better than a
                smaller one.
            InputError: If an argument is out of range, or `gate_error` is 0.
            MissingExtraError: If PyMatching or Stim is not installed.

        Warns:
            QeddWarning: If the samples do not resolve the error of a patch.

        >>> node = Node.calibrated(20_000, gate_error=2e-3, precision=0.25)
        >>> 0.005 < node.threshold < 0.02
        True
        """
        from .._patches.calibration import calibrate

        node = cls(
            qubits,
            gate_error,
            cycle_time,
            gates=gates,
            idle_error=idle_error,
            round_trip=round_trip,
        )
        sampling: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}
        threshold, prefactor = calibrate(gate_error, idle_error, precision=precision, **sampling)
        return replace(node, threshold=threshold, prefactor=prefactor)

    @classmethod
    def grow_and_distil(cls, qubits: int) -> Self:
        """A node whose costs are counted as Marqversen et al. count them, for a comparison.

        The rules are those of the program for Marqversen, Baranes, Sirotin and Borregaard,
        "Fault-tolerant interfaces for modular quantum computing on diverse qubit platforms"
        (arXiv:2510.05221). Time is in physical gates, so every rate is in pairs a gate. The noise
        is that of an injected pair, the target is on the error of a whole block of outputs, and
        pairs take no noise while they wait. Distances can be even.

        Args:
            qubits: The budget of physical qubits at each node, up to 1e9.

        Returns:
            The `Node`, whose other settings are fixed.

        Raises:
            InputError: If `qubits` is out of range.

        >>> node = Node.grow_and_distil(5000)
        >>> round(qedd.plan(0.0125, node, 1, 1e-6, model="bound", catalog="paper").rate, 6)
        0.034631
        """
        return cls(qubits, cycle_time=1, accounting="grow_and_distil")

    @property
    def _counts_circuits(self) -> bool:
        """Whether this is qedd's own accounting, and not that of Marqversen et al."""
        return self.accounting == "circuits"

    @property
    def _machine(self) -> "_Machine":
        if not self._counts_circuits:
            return None
        surgery, cycles = self.gates == "lattice_surgery", self.round_trip / self.cycle_time
        return self.gate_error, self.idle_error, self.threshold, self.prefactor, surgery, cycles


def as_node(node: object) -> Node:
    if not isinstance(node, Node):
        raise InputError(f"node must be a Node, such as Node(20_000), not {arguments.shown(node)}")
    return node


def link_rate(node: Node, bell_rate: object) -> float:
    if not node._counts_circuits and units.has_unit(bell_rate):
        raise InputError(
            f"bell_rate = {bell_rate!r} has a unit, but Node.grow_and_distil counts time in "
            "physical gates: give the pairs that arrive in one gate"
        )
    return units.rate("bell_rate", bell_rate)


def noise_on_node(noise: Noise, node: Node) -> str:
    """How the noise was taken, for the first line of a printed result."""
    if isinstance(noise, Link) and node._counts_circuits:
        pairs = f"physical pairs with {channel_in_words(noise.bell_channel)}"
    else:
        pairs = f"pairs with {channel_in_words(Channel(*delivered(noise)[:3]))}, already injected"
    delay = f"; a round trip of {node.round_trip:.3g} s" * bool(node.round_trip)
    return f"{pairs}; physical gates with error {percent(node.gate_error)}{delay}"


def supply(noise: Noise, node: Node, bell_rate: float) -> "_Supply":
    """What the core needs to know of a node and its link."""
    source, injection = delivered(noise), None
    if isinstance(noise, Link):
        if not math.isclose(noise.worst_gate_error, node.gate_error, rel_tol=1e-9):
            raise InputError(
                f"the link's gate error is {noise.worst_gate_error:g} and the node's is "
                f"{node.gate_error:g}, but the same gates inject and distil: "
                f"give the Link gate_error={node.gate_error:g}"
            )
        if node._counts_circuits:
            source = delivered(noise.bell_channel)
            injection = noise.injection_error, noise.pair_rejection
    return node.qubits, source, injection, 1 / (bell_rate * node.cycle_time)
