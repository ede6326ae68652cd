"""The Pauli twirl of relaxation and dephasing.

With g = 1 - exp(-t/T1) and c = exp(-t/T2), one qubit has px = py = g/4 and pz = (1 - c)/2 - px.
docs/storage.md also gives the formulas for a pair that decays at both halves.
"""

import math

from .._support import units
from ..errors import InputError
from .bell_states import BELL_STATES, bell_index


def decay(
    t1: units.Quantity, t2: units.Quantity, time: units.Quantity, pair: str | None
) -> tuple[float, float, float]:
    """The px, py and pz after `time`, for one qubit, or for both halves of the Bell state `pair`.

    Each is a sum of positive terms, so that a short time loses no digits to cancellation.
    """
    t1 = units.time("t1", t1, infinite=True)
    t2 = units.time("t2", t2, infinite=True)
    time = units.time("time", time, zero=True)
    if t2 > 2 * t1 * (1 + 1e-12):
        raise InputError(
            f"t2 = {t2:g} is above 2 t1 = {2 * t1:g}, which no qubit can have: "
            "for relaxation alone, give t2 = 2 t1"
        )
    relaxing, dephasing = time / t1, max(time / t2 - time / t1 / 2, 0.0)
    relaxed = -math.expm1(-relaxing)
    if pair is None:
        dephased = -math.exp(-relaxing / 2) * math.expm1(-dephasing) / 2
        return relaxed / 4, relaxed / 4, math.expm1(-relaxing / 2) ** 2 / 4 + dephased
    excited = math.exp(-relaxing)
    dephased = -excited * math.expm1(-2 * dephasing) / 2
    if BELL_STATES[bell_index("pair", pair)].startswith("psi"):
        return relaxed / 2, relaxed / 2, dephased
    # If both qubits of 11 relax, the result 00 has the right parity, so it is not a bit flip.
    return relaxed * excited / 2, relaxed * excited / 2, relaxed**2 / 2 + dephased
