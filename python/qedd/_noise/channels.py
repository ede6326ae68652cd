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
    """The probabilities of an X, a Y and a Z error on one half of a Bell pair.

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
        """A third of `error` on each axis.

        >>> Channel.depolarizing(0.03)
        Channel(px=0.01, py=0.01, pz=0.01)
        """
        third = _core.depolarizing(arguments.number("error", error))
        return cls(third, third, third)

    @classmethod
    def biased(cls, error: float, bias: float, axis: str = "Z") -> Self:
        """`bias` is the error on `axis` over the sum of the other two, which are equal.

        A bias of 0.5 is depolarizing, and infinity puts all the error on one axis.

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
        """The Werner state with this fidelity to the Bell pair.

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
        """The Bell-diagonal state with these weights. They are keywords, since orders differ.

        `target` is the Bell state that the source aims at, "phi_plus" by default. A warning says
        if another has more weight. Weights that add up to 1 only to their printed digits are
        divided by their sum, and a larger gap raises InputError.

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
        """The Pauli twirl of a state in which XX, YY and ZZ have the means `xx`, `yy` and `zz`.

        Each mean is from -1 to 1, with its sign: a perfect phi_plus has 1, -1 and 1. `target` is
        the Bell state that the source aims at, "phi_plus" by default.

        Means that no state has are replaced by the nearest that one has, with a warning. If they
        are far from any, as when a sign is lost, InputError is raised.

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
        """The Pauli twirl of a two-qubit state: its weights on the four Bell states.

        `rho` is a 4 by 4 array, or an object such as QuTiP's, in the basis 00, 01, 10, 11. It must
        be Hermitian, positive and of trace 1, each to within `tolerance`, or InputError is raised.
        `target` is the Bell state that the source aims at, "phi_plus" by default.

        `align` first applies `aligning_rotation` to Bob's qubit, which the lab must then do too.
        `repair` takes the nearest physical state if `rho` has a negative eigenvalue, and warns.
        Both are off by default.

        A warning says if another target, a rotation or a protocol that filters would do better.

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
        """The Pauli twirl of relaxation to 0 and dephasing, on one qubit that waits for `time`.

        Each time is in seconds, or has a unit, as in "20us". `t2` is the whole coherence time, so
        it is at most 2 `t1`. Either can be infinite. For a pair that decays at both halves, name
        its Bell state as `pair`, such as "phi_plus".

        >>> one = Channel.from_decay(t1=1.0, t2=0.1, time=1e-3)
        >>> both = Channel.from_decay(t1="1s", t2="100ms", time="1ms", pair="phi_plus")
        >>> f"{one.px:.3g} {one.pz:.3g}, {both.px:.3g} {both.pz:.3g}"
        '0.00025 0.00473, 0.000499 0.0094'
        """
        return cls(*decay(t1, t2, time, pair))

    @property
    def error(self) -> float:
        """The chance of any error."""
        return min(self.px + self.py + self.pz, 1.0)

    @property
    def fidelity(self) -> float:
        return 1 - self.error

    @property
    def bias(self) -> float:
        """The largest component over the sum of the other two: 0.5 if depolarizing."""
        return _core.bias(self.px, self.py, self.pz)[0]

    @property
    def bias_axis(self) -> str:
        """The axis of the largest component, or the first of those that tie."""
        return AXES[_core.bias(self.px, self.py, self.pz)[1] - 1]
