"""`Channel`, the Pauli noise on one Bell pair, with a constructor for each way that it is quoted.

An error on either half of a Bell pair has the same effect, up to a phase. So three numbers, the
chances of X, Y and Z on one half, describe any Bell-diagonal state.
"""

import math
from dataclasses import dataclass
from typing import Self

from .. import _core
from .._support import arguments
from .._support.units import Quantity
from ..errors import InputError
from .bell_states import (
    BELL_STATES,
    BellState,
    bell_index,
    pauli_errors,
    rounding_allowance,
    warn_of_better_target,
)
from .decay import decay

AXES = ("X", "Y", "Z")


@dataclass(frozen=True)
class Channel:
    """The noise on one Bell pair, as the chances of an X, a Y and a Z error on one half.

    An error on either half has the same effect, so these three numbers describe any mixture of the
    four Bell states. The class methods make a channel from what a lab measures. Some take the name
    of the Bell state that the source aims at:

    - "phi_plus" or "phi+" is 00 + 11, and "phi_minus" or "phi-" is 00 - 11.
    - "psi_plus" or "psi+" is 01 + 10, and "psi_minus", "psi-" or "singlet" is 01 - 10.

    Args:
        px: The chance of an X error, which is a bit flip.
        py: The chance of a Y error, which flips both the bit and the phase.
        pz: The chance of a Z error, which is a phase flip.

    Raises:
        InputError: If a chance is negative, or the three add up to more than 1.

    >>> channel = Channel(0.002, 0.0005, 0.03)
    >>> channel.error, channel.bias, channel.bias_axis
    (0.0325, 12.0, 'Z')
    """

    px: float
    py: float
    pz: float

    def __post_init__(self) -> None:
        for name in ("px", "py", "pz"):
            object.__setattr__(self, name, arguments.number(name, getattr(self, name)) + 0.0)
        _core.check_channel(self.px, self.py, self.pz)

    @classmethod
    def depolarizing(cls, error: float) -> Self:
        """The channel in which X, Y and Z errors are equally likely.

        Args:
            error: The chance of any error, which is 1 - fidelity. It is from 0 to 0.75.

        Returns:
            A channel with a third of `error` on each axis.

        Raises:
            InputError: If `error` is out of range.

        >>> Channel.depolarizing(0.03)
        Channel(px=0.01, py=0.01, pz=0.01)
        """
        third = _core.depolarizing(arguments.number("error", error))
        return cls(third, third, third)

    @classmethod
    def biased(cls, error: float, bias: float, axis: str = "Z") -> Self:
        """The channel in which one kind of error has its own chance, and the other two are equal.

        Args:
            error: The chance of any error, from 0 to 1.
            bias: The chance of an error on `axis` over the sum of the other two. A bias of 0.5 is
                depolarizing, and infinity puts all the error on that axis.
            axis: "X", "Y" or "Z". By default "Z", which is dephasing.

        Returns:
            The channel.

        Raises:
            InputError: If `error` is not a probability, `bias` is negative, or `axis` is unknown.

        >>> Channel.biased(0.04, bias=3, axis="X")
        Channel(px=0.03, py=0.005, pz=0.005)
        """
        error = arguments.probability("error", error)
        bias = arguments.within("bias", bias, 0, math.inf)
        axis = arguments.choice("axis", axis, AXES)
        along = error if bias == math.inf else error * (bias / (bias + 1))
        return cls(*(along if other == axis else error / (bias + 1) / 2 for other in AXES))

    @classmethod
    def from_fidelity(cls, fidelity: float) -> Self:
        """The Werner state with this fidelity, in which X, Y and Z errors are equally likely.

        Args:
            fidelity: The overlap of the pair with the ideal Bell state, from 0.25 to 1.

        Returns:
            The depolarizing channel whose error is 1 - fidelity.

        Raises:
            InputError: If `fidelity` is out of range.

        >>> Channel.from_fidelity(0.625)
        Channel(px=0.125, py=0.125, pz=0.125)
        """
        fidelity = arguments.probability("fidelity", fidelity)
        if fidelity < 0.25:
            raise InputError(
                f"a Werner state's fidelity is at least 0.25, not {fidelity}. "
                "Is it an error? Then use Channel.depolarizing"
            )
        return cls.depolarizing(1 - fidelity)

    @classmethod
    def from_bell_weights(
        cls,
        *,
        phi_plus: float,
        phi_minus: float,
        psi_plus: float,
        psi_minus: float,
        target: BellState = "phi_plus",
    ) -> Self:
        """The mixture of the four Bell states that has these weights.

        The weights are keywords, since papers list them in different orders. Weights that add up to
        1 only to their printed digits are divided by their sum.

        Args:
            phi_plus: The weight of 00 + 11, from 0 to 1.
            phi_minus: The weight of 00 - 11.
            psi_plus: The weight of 01 + 10.
            psi_minus: The weight of 01 - 10.
            target: The Bell state that the source aims at, "phi_plus" by default. `Channel` lists
                the names.

        Returns:
            The channel whose errors are the weights of the three states other than `target`.

        Raises:
            InputError: If a weight is not a probability, their sum is further from 1 than rounding
                explains, or `target` names no Bell state.

        Warns:
            QeddWarning: If another Bell state has more weight than `target`.

        >>> Channel.from_bell_weights(phi_plus=0.9, phi_minus=0.06, psi_plus=0.03, psi_minus=0.01)
        Channel(px=0.03, py=0.01, pz=0.06)
        """
        ideal = bell_index("target", target)
        given = zip(BELL_STATES, (phi_plus, psi_plus, psi_minus, phi_minus), strict=True)
        weights = [arguments.probability(name, weight) for name, weight in given]
        px, py, pz = pauli_errors(weights, ideal)
        total = weights[ideal] + px + py + pz
        if abs(total - 1) > rounding_allowance(weights):
            raise InputError(
                f"the four Bell-state weights add up to {total:.12g}, which is further from 1 than "
                "rounding to their digits explains: check them, or divide each by the sum"
            )
        warn_of_better_target("this state", weights, ideal)
        scale = total if abs(total - 1) > 1e-9 else max(1, px + py + pz)
        return cls(px / scale, py / scale, pz / scale)

    @classmethod
    def from_correlators(
        cls, *, xx: float, yy: float, zz: float, target: BellState = "phi_plus"
    ) -> Self:
        """The channel of a pair on which the means of XX, YY and ZZ have been measured.

        These three means fix the weights of the four Bell states. Give them with their signs, and
        not as visibilities: a perfect phi_plus has 1, -1 and 1.

        Args:
            xx: The mean of XX, from -1 to 1.
            yy: The mean of YY, from -1 to 1.
            zz: The mean of ZZ, from -1 to 1.
            target: The Bell state that the source aims at, "phi_plus" by default. `Channel` lists
                the names.

        Returns:
            The channel. Means that no state has are first replaced by the nearest that one has.

        Raises:
            InputError: If a mean is out of range, the three are far from those of any state, as
                when a sign is lost, or `target` names no Bell state.

        Warns:
            QeddWarning: If replacing the means moves them by more than rounding would, or another
                Bell state has more weight than `target`.

        >>> round(Channel.from_correlators(xx=0.96, yy=-0.95, zz=0.98).fidelity, 4)
        0.9725
        """
        from .density_matrices import from_expectations, twirl  # NumPy is slow to import.

        given = {"xx": xx, "yy": yy, "zz": zz}
        means = {name.upper(): arguments.within(name, mean, -1, 1) for name, mean in given.items()}
        twirled = twirl(
            from_expectations(means),
            bell_index("target", target),
            align=False,
            repair=True,
            tolerance=0,
            subject="a pair with these correlators",
            complete=False,
        )
        return cls(*twirled.errors)

    @classmethod
    def from_density_matrix(
        cls,
        rho: object,
        target: BellState = "phi_plus",
        *,
        tolerance: float = 0.01,
        align: bool = False,
        repair: bool = False,
    ) -> Self:
        """The channel of a two-qubit state, from its weights on the four Bell states.

        Those weights are the diagonal of the matrix in the Bell basis. They are what is left after
        a *twirl*, in which both nodes apply the same random Pauli.

        Args:
            rho: A 4 by 4 density matrix in the basis 00, 01, 10, 11, with Bob's qubit second. It
                can be nested lists, a NumPy array, or an object such as QuTiP's `Qobj`.
            target: The Bell state that the source aims at, "phi_plus" by default. `Channel` lists
                the names.
            tolerance: How far `rho` may be from Hermitian, from trace 1 and from positive. It is at
                most 0.5, and 0.01 by default.
            align: Whether to apply `aligning_rotation` to Bob's qubit first. It is off by default,
                since the lab must then apply that rotation to every pair.
            repair: Whether to take the nearest physical state if `rho` has a negative eigenvalue.
                It is off by default.

        Returns:
            The channel.

        Raises:
            InputError: If `rho` is not a state to within `tolerance`, or `target` names no Bell
                state. With `repair`, eigenvalues down to -0.15 are allowed.

        Warns:
            QeddWarning: If another target, a rotation, or a protocol that filters out one basis
                state would do better. Also if a repair matters, or a negative weight is taken as 0.

        >>> rho = [[0.0625, 0, 0, 0], [0, 0.4375, -0.375, 0], [0, -0.375, 0.4375, 0]]
        >>> Channel.from_density_matrix([*rho, [0, 0, 0, 0.0625]], target="psi_minus")
        Channel(px=0.0625, py=0.0625, pz=0.0625)
        """
        from .density_matrices import checked, twirl  # NumPy is slow to import.

        ideal = bell_index("target", target)
        twirled = twirl(
            checked(rho, tolerance),
            ideal,
            align=arguments.flag("align", align),
            repair=arguments.flag("repair", repair),
            tolerance=tolerance,
        )
        return cls(*twirled.errors)

    @classmethod
    def from_decay(
        cls, *, t1: Quantity, t2: Quantity, time: Quantity, pair: BellState | None = None
    ) -> Self:
        """The Pauli errors of a qubit, or of a pair, that relaxes to 0 and dephases for a time.

        Each time is in seconds, or has a unit, as in "20us".

        Args:
            t1: The relaxation time T1. It can be infinite.
            t2: The whole coherence time T2, which is at most twice `t1`. It can be infinite if `t1`
                is.
            time: How long the qubit waits.
            pair: The name of a Bell state, such as "phi_plus", if both halves of that pair decay.
                By default just one qubit does, which is what the `idle` of `Operations` needs.

        Returns:
            The channel that the decay gives once it is twirled, or averaged over random Paulis.

        Raises:
            InputError: If a time is negative or not understood, `t1` or `t2` is 0, `t2` is above
                twice `t1`, or `pair` names no Bell state.

        >>> one = Channel.from_decay(t1=1.0, t2=0.1, time=1e-3)
        >>> both = Channel.from_decay(t1="1s", t2="100ms", time="1ms", pair="phi_plus")
        >>> f"{one.px:.3g} {one.pz:.3g}, {both.px:.3g} {both.pz:.3g}"
        '0.00025 0.00473, 0.000499 0.0094'
        """
        return cls(*decay(t1, t2, time, pair))

    @property
    def error(self) -> float:
        """The chance of any error, which is px + py + pz."""
        return min(self.px + self.py + self.pz, 1.0)

    @property
    def fidelity(self) -> float:
        """The overlap of the pair with the ideal Bell state, which is 1 - error."""
        return 1 - self.error

    @property
    def bias(self) -> float:
        """The largest of px, py and pz over the sum of the other two.

        It is 0.5 for a depolarizing or noiseless pair, and infinite if all errors are of one kind.
        """
        return _core.bias(self.px, self.py, self.pz)[0]

    @property
    def bias_axis(self) -> str:
        """The likeliest error, as "X", "Y" or "Z". A tie goes to the first of those."""
        return AXES[_core.bias(self.px, self.py, self.pz)[1] - 1]
