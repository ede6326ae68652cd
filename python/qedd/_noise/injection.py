"""A physical link, whose pairs are injected into surface codes (Lao and Criger's scheme)."""

from dataclasses import KW_ONLY, dataclass

from .._support import arguments
from ..errors import InputError, warn
from .channels import Channel

PAPER_GATE_ERROR = 0.001


class _PaperRejection(float):
    """The default, told apart from the same number given on purpose."""


PAPER_REJECTION = _PaperRejection(0.08)


@dataclass(frozen=True, init=False)
class Link:
    """Physical Bell pairs, and the state injection that turns them into logical ones.

    To *inject* a pair, each node encodes its half in a small surface code. That adds depolarizing
    noise of 6/5 the two-qubit error and 4/3 the one-qubit error, to first order, and a node rejects
    the pair if its checks see a fault. A `Link` can be the noise of any protocol, whose overhead
    then counts the rejected pairs too.

    Args:
        bell_error: The noise of a physical pair, as a depolarizing error, a `(px, py, pz)` triple
            or a `Channel`.
        gate_error: The error of the physical gates that inject a pair. By default 0.001. It does
            not make the gates of the distillation noisy: `Operations` does that.
        rejection: The chance that one node rejects its injection. By default 0.08, which is the
            paper's figure for gate errors of 0.001.
        one_qubit_error: The error of injection's one-qubit gates. By default `gate_error`.
        two_qubit_error: The error of injection's two-qubit gates. By default `gate_error`.
        injection_gate_error: Another name for `gate_error`, which is used by default. Give only one
            of the two.

    Raises:
        InputError: If an error is not a probability, `rejection` is 1, the injected pair's error
            would be above 1, or the two names of the gate error are given different values.

    Warns:
        QeddWarning: If `rejection` is left at its default and the gate errors are not 0.001.

    >>> link = Link(0.01)
    >>> round(link.error, 6), round(link.pair_rejection, 4)
    (0.012533, 0.1536)
    """

    bell_error: float | tuple[float, float, float] | Channel
    gate_error: float = PAPER_GATE_ERROR
    rejection: float = PAPER_REJECTION
    _: KW_ONLY
    one_qubit_error: float | None = None
    two_qubit_error: float | None = None

    def __init__(
        self,
        bell_error: float | tuple[float, float, float] | Channel,
        gate_error: float = PAPER_GATE_ERROR,
        rejection: float = PAPER_REJECTION,
        *,
        one_qubit_error: float | None = None,
        two_qubit_error: float | None = None,
        injection_gate_error: float | None = None,
    ) -> None:
        if injection_gate_error is not None:
            error = arguments.probability("injection_gate_error", injection_gate_error)
            if arguments.probability("gate_error", gate_error) not in (PAPER_GATE_ERROR, error):
                raise InputError("injection_gate_error and gate_error are one thing: give just one")
            gate_error = error
        vars(self).update(bell_error=bell_error, gate_error=gate_error, rejection=rejection)
        vars(self).update(one_qubit_error=one_qubit_error, two_qubit_error=two_qubit_error)
        self._check()

    def _check(self) -> None:
        assumed = isinstance(self.rejection, _PaperRejection)
        for name in ("gate_error", "rejection", "one_qubit_error", "two_qubit_error"):
            if getattr(self, name) is not None or name in ("gate_error", "rejection"):
                object.__setattr__(self, name, arguments.probability(name, getattr(self, name)))
        bell = as_channel(self.bell_error, "bell_error")
        if hasattr(self.bell_error, "__len__"):
            object.__setattr__(self, "bell_error", bell)
        if self.pair_rejection == 1:
            raise InputError(f"rejection = {self.rejection} lets no pair through: give less")
        if bell.error + self.injection_error > 1:
            raise InputError(
                f"injection adds {self.injection_error:g} to an error of {bell.error:g}, "
                "which is more than 1: give smaller gate errors"
            )
        if assumed and self._gate_errors != (PAPER_GATE_ERROR, PAPER_GATE_ERROR):
            warn(
                "the default rejection of 0.08 holds only for gate errors of 0.001, "
                "so overheads after plain injection may be off: give rejection= for your own "
                "gates. It is about 75 times their error"
            )

    @property
    def injection_gate_error(self) -> float:
        """The error of the physical gates that inject a pair."""
        return self.gate_error

    @property
    def _gate_errors(self) -> tuple[float, float]:
        one, two = self.one_qubit_error, self.two_qubit_error
        return self.gate_error if one is None else one, self.gate_error if two is None else two

    @property
    def worst_gate_error(self) -> float:
        """The larger of the one- and two-qubit errors, for models that know only one."""
        return max(self._gate_errors)

    @property
    def bell_channel(self) -> Channel:
        """The noise of a physical pair, before injection."""
        return as_channel(self.bell_error, "bell_error")

    @property
    def injection_error(self) -> float:
        """The error that injection at both nodes adds to a pair."""
        one, two = self._gate_errors
        return 6 / 5 * two + 4 / 3 * one

    @property
    def channel(self) -> Channel:
        """The noise of an injected pair, which is what the first level of distillation receives."""
        bell, third = self.bell_channel, self.injection_error / 3
        return Channel(bell.px + third, bell.py + third, bell.pz + third)

    @property
    def error(self) -> float:
        """The chance of any error on an injected pair."""
        return self.channel.error

    @property
    def pair_rejection(self) -> float:
        """The chance that a pair is lost because either node rejects its injection."""
        return self.rejection * (2 - self.rejection)


Noise = float | tuple[float, float, float] | Channel | Link


def as_channel(noise: object, name: str = "noise") -> Channel:
    if isinstance(noise, Channel):
        return noise
    if hasattr(noise, "tolist"):
        noise = noise.tolist()
    if isinstance(noise, tuple | list) and len(noise) == 3:
        return Channel(*noise)
    if type(noise).__name__ == "Inputs":
        raise InputError(
            f"{name} must be alike for all pairs here: Inputs go with one given sequence or "
            "circuit, as in evaluate. Their .mean is a Channel"
        )
    if noise is None or hasattr(noise, "__len__"):
        is_list = name == "noise" and isinstance(noise, tuple | list) and len(noise) > 1
        raise InputError(
            f"{name} must be an error such as 0.0125, a (px, py, pz) triple or a Channel, "
            f"not {arguments.shown(noise)}"
            + (". Unequal pairs go in qedd.Inputs, and several links to sweep" if is_list else "")
        )
    return Channel.depolarizing(arguments.number(name, noise))


def as_noise(noise: object) -> Channel | Link:
    """A checked noise that cannot change, as a list or an array could."""
    return noise if isinstance(noise, Link) else as_channel(noise)


def from_delivered(source: tuple[float, float, float, float]) -> Channel | Link:
    """A noise of which `delivered` gives `source`, up to rounding in the rejection."""
    channel, rejection = Channel(*source[:3]), source[3]
    return Link(channel, 0.0, 1 - (1 - rejection) ** 0.5) if rejection else channel


def delivered(noise: object) -> tuple[float, float, float, float]:
    """The px, py and pz that reach the first level, and the share of pairs rejected before it."""
    if isinstance(noise, Link):
        channel, rejection = noise.channel, noise.pair_rejection
    else:
        channel, rejection = as_channel(noise), 0.0
    return channel.px, channel.py, channel.pz, rejection
