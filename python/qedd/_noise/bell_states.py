"""The four Bell states: their names, and the Pauli errors that their weights stand for.

A Pauli error on one half of a Bell pair turns it into another Bell state. So once the ideal state
is named, the weights of the other three are the chances of an X, a Y and a Z error.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from .._support import arguments
from ..errors import InputError, warn

# What I, X, Y and Z on one half make of phi_plus. Up to a phase, the index of a product of two
# Paulis is the XOR of their indices.
BELL_STATES = ("phi_plus", "psi_plus", "psi_minus", "phi_minus")
# An editor offers the four names, and `str` admits other spellings, such as "psi-".
BellState = Literal["phi_plus", "phi_minus", "psi_plus", "psi_minus"] | str
# A little more than the rounding error of a matrix in single precision.
ROUNDING = 1e-6

_GREEK = str.maketrans({"\u03c6": "phi", "\u03c8": "psi", "\u2212": "-", "\u2013": "-"})
_KET_AND_LATEX = re.compile(r"\\(?:ket|rangle|var)|[\s_^{}()$\\|>\u27e9\u3009]")
_SPELLING = re.compile(r"(phi|psi)(?:(\+|-?plus|p)|-|-?minus|m)")


def bell_index(name: str, value: object) -> int:
    """The place in `BELL_STATES` of the state that the argument `name` spells.

    An unknown name gets no suggestion, since the nearest spelling is often another state.
    """
    typed = unicodedata.normalize("NFKC", arguments.text(name, value)).lower().translate(_GREEK)
    typed = _KET_AND_LATEX.sub("", typed)
    if match := _SPELLING.fullmatch("psi-" if typed == "singlet" else typed):
        return BELL_STATES.index(f"{match[1]}_{'plus' if match[2] else 'minus'}")
    raise InputError(
        f"{name} = {arguments.shown(value)} does not name one Bell state: give phi_plus (00 + 11), "
        "phi_minus (00 - 11), psi_plus (01 + 10) or psi_minus (01 - 10)"
    )


def pauli_errors(weights: Sequence[float], ideal: int) -> tuple[float, float, float]:
    """The px, py and pz of Bell weights, which are in the order of `BELL_STATES`."""
    return weights[ideal ^ 1], weights[ideal ^ 2], weights[ideal ^ 3]


def warn_of_better_target(subject: str, weights: Sequence[float], ideal: int) -> None:
    """Warns if another Bell state has more weight than the one that was named as ideal."""
    best = max(range(4), key=weights.__getitem__)
    if weights[best] > weights[ideal] + ROUNDING:
        warn(
            f"{subject} has a fidelity of {weights[ideal]:.4g} to {BELL_STATES[ideal]}, but of "
            f"{weights[best]:.4g} to {BELL_STATES[best]}: "
            f"did you mean target={BELL_STATES[best]!r}?"
        )


def rounding_allowance(weights: Sequence[float]) -> float:
    """How far rounding can move the sum of printed weights: half a unit in each last digit.

    A float forgets its trailing zeros. So each weight counts as having at least two decimals, and
    a zero as having as many as the longest weight.
    """
    places = [max(2, -int(Decimal(repr(w)).as_tuple().exponent)) for w in weights if w]
    places += [max(places, default=2)] * (len(weights) - len(places))
    return sum(10.0**-place for place in places) / 2 + ROUNDING
