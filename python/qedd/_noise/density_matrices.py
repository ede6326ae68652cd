"""From the density matrix of a pair to its Pauli errors.

The errors are the diagonal of the matrix in the Bell basis, which is what a twirl leaves. Two
optional steps come first. To *align* is to rotate Bob's qubit so that the fidelity is highest, and
to *repair* is to replace a matrix with a negative eigenvalue by the nearest physical state.

Matrices are in the basis 00, 01, 10, 11, with Alice's qubit first. This module imports NumPy, so
the others import it only when they need it.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import arguments
from ..errors import InputError, warn
from .bell_states import (
    BELL_STATES,
    ROUNDING,
    BellState,
    bell_index,
    pauli_errors,
    warn_of_better_target,
)

Matrix = NDArray[Any]

PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
# Each row is one of `BELL_STATES`, times sqrt(2). With these phases they are the "magic basis": a
# state is maximally entangled just when its coefficients are real, up to a global phase.
_MAGIC = np.array([(1, 0, 0, 1), (0, 1j, 1j, 0), (0, 1, -1, 0), (1j, 0, 0, -1j)])
# Linear tomography with 100 shots a setting leaves eigenvalues down to about -0.1. A matrix far
# below that is more likely a mistake, such as a lost sign, and a repair would hide it.
_LEAST_REPAIRABLE = -0.15


class Twirl(NamedTuple):
    """The Pauli errors of a state, and what was done to the state first."""

    errors: tuple[float, float, float]
    # After any rotation, but before any repair. Noisy data can put it above 1.
    measured_fidelity: float
    # The unitary that was applied to Bob's qubit. It is the identity without alignment.
    rotation: Matrix
    repaired: bool


def aligning_rotation(
    rho: object, target: BellState = "phi_plus", *, tolerance: float = 0.01
) -> Matrix:
    """The rotation of Bob's qubit that gives a state its highest fidelity to a Bell state.

    It undoes a fixed unitary error, such as a phase from a fibre. No rotation of both qubits does
    better.

    Args:
        rho: A 4 by 4 density matrix in the basis 00, 01, 10, 11, with Bob's qubit second. It can be
            nested lists, a NumPy array, or an object such as QuTiP's `Qobj`.
        target: The Bell state that the source aims at, "phi_plus" by default. `Channel` lists the
            names.
        tolerance: How far `rho` may be from Hermitian and from trace 1. It is at most 0.5, and 0.01
            by default.

    Returns:
        The 2 by 2 unitary U that `align=True` applies, as `kron(I, U)`. Its global phase makes the
        larger entry of its first row positive.

    Raises:
        InputError: If `rho` is not such a matrix, or `target` names no Bell state.

    >>> import numpy as np
    >>> pair = np.array([1, 0, 0, np.exp(0.5j)]) / np.sqrt(2)
    >>> rotation = aligning_rotation(np.outer(pair, pair.conj()))
    >>> print(f"{np.angle(rotation[1, 1]):.3f}")
    -0.500
    """
    return _best_rotation(checked(rho, tolerance), bell_index("target", target))


def rotation_in_words(rotation: Matrix) -> str:
    """The angle t and the axis n of a unitary that is exp(-i t n.sigma / 2), up to a phase."""
    special = rotation / np.sqrt(complex(np.linalg.det(rotation)))
    cosine = np.trace(special).real / 2
    sines = np.array([-np.trace(PAULIS[axis] @ special).imag / 2 for axis in "XYZ"])
    if (size := np.linalg.norm(sines)) < 1e-3:
        return "0 rad"
    main = abs(sines).argmax()
    angle = 2 * math.atan2(size, abs(cosine)) * math.copysign(1, sines[main] * cosine)
    axis = (sines / size * np.sign(sines[main])).round(2) + 0.0
    along = "XYZ"[main] if np.count_nonzero(axis) == 1 else f"the axis {tuple(axis.tolist())}"
    return f"{angle:.3f} rad about {along}"


def checked(given: Any, tolerance: float, subject: str = "rho") -> Matrix:
    """The Hermitian part of a 4 by 4 matrix, divided by its trace. It need not be positive."""
    tolerance = arguments.within("tolerance", tolerance, 0, 0.5)
    # QuTiP's objects and SciPy's sparse matrices do not convert to arrays by themselves.
    dense = getattr(given, "full", None) or getattr(given, "toarray", None)
    try:
        entries = np.asarray(dense() if callable(dense) else given)
        with np.errstate(all="ignore"):
            rho = entries.astype(complex) if entries.dtype.kind in "iufcO" else None
    except (TypeError, ValueError, OverflowError):
        rho = None
    if rho is None or not rho.ndim:
        hint = (
            ". For a file, use qedd.read_state, whose result has a .rotation"
            if isinstance(given, str)
            else ""
        )
        raise InputError(
            f"{subject} must be a 4 by 4 matrix of numbers, not {arguments.shown(given)}{hint}"
        )
    if rho.shape != (4, 4):
        is_vector = rho.size == 4 == max(rho.shape)
        hint = ". For a state vector v, give outer(v, v.conj())" if is_vector else ""
        raise InputError(f"{subject} has shape {rho.shape}, but two qubits need (4, 4){hint}")
    if not (np.maximum(abs(rho.real), abs(rho.imag)) < 1e100).all():
        raise InputError(f"{subject} has an entry that is missing, infinite or far too large")
    skew = abs(rho - rho.conj().T)
    if skew.max() > tolerance + ROUNDING:
        i, j = (index + 1 for index in divmod(int(skew.argmax()), 4))
        wanted = "real" if i == j else f"the conjugate of that in row {j}, column {i}"
        raise InputError(
            f"{subject} is not Hermitian to within tolerance = {tolerance:g}: "
            f"the entry in row {i}, column {j} is not {wanted}"
        )
    rho = (rho + rho.conj().T) / 2
    if abs((trace := rho.trace().real) - 1) > tolerance + ROUNDING:
        raise InputError(
            f"{subject} has a trace of {trace:.6g}, not 1. Check its diagonal, and divide by the "
            "trace if it is only not normalised"
        )
    return np.asarray(rho / trace)


def from_expectations(means: Mapping[str, float]) -> Matrix:
    """The matrix with these means of Pauli operators such as "XZ", and 0 for all the others."""
    terms = (
        mean * np.kron(PAULIS[label[0]], PAULIS[label[1]])
        for label, mean in {**means, "II": 1.0}.items()
    )
    return np.asarray(sum(terms) / 4, dtype=complex)


def fidelity_standard_error(standard_errors: Mapping[str, float], rotation: Matrix) -> float:
    """The standard error of each Bell weight, from independent errors of the Pauli means.

    A weight is (1 +- XX +- YY +- ZZ)/4. After the rotation U, the mean of PP is the sum over Q of
    the measured PQ times tr(P U Q U^dagger)/2. The rotation itself is taken as fixed.
    """
    terms = (
        error * np.trace(PAULIS[a] @ rotation @ PAULIS[b] @ rotation.conj().T).real / 2
        for a in "XYZ"
        for b in "XYZ"
        if (error := standard_errors.get(a + b))
    )
    return math.hypot(*terms) / 4


def twirl(
    rho: Matrix,
    ideal: int,
    *,
    align: bool,
    repair: bool,
    tolerance: float,
    subject: str = "rho",
    complete: bool = True,
) -> Twirl:
    """The Pauli errors of a Hermitian matrix of trace 1. Warns where they could mislead.

    `ideal` is an index of `BELL_STATES`, and `subject` names the state in messages. A matrix is not
    `complete` if unmeasured Pauli means were set to 0. That alone can make an eigenvalue negative,
    so only the Bell weights of such a matrix are checked and repaired.
    """
    rotation = _best_rotation(rho, ideal) if align else np.eye(2)
    on_bob = np.kron(np.eye(2), rotation)
    bell = _in_bell_basis(on_bob @ rho @ on_bob.conj().T)
    measured = bell.diagonal().real
    values, vectors = np.linalg.eigh(bell) if complete else (measured, np.eye(4))
    least = float(values.min())
    flaw = f"{subject} is not a physical state: it has the eigenvalue {least:.3g}"
    if least < -(max(tolerance, -_LEAST_REPAIRABLE) if repair else tolerance) - ROUNDING:
        raise InputError(f"{flaw}. {_advice_on_negative(least, complete)}")

    repaired = repair and least < -1e-12
    if repaired:
        # The nearest state in the Frobenius norm has the same eigenvectors (Smolin, Gambetta and
        # Smith, arXiv:1106.5458).
        weights = abs(vectors) ** 2 @ _nearest_distribution(values)
        # Rounding a matrix to four decimals needs a repair too, but one that changes no result.
        moved = abs(weights - measured).max()
        if least < -1e-3 or moved > 0.01 * (1 - weights[ideal]) + ROUNDING:
            warn(
                f"{flaw}. Its measured fidelity is {measured[ideal]:.6g}. The nearest physical "
                f"state is used, whose fidelity is {weights[ideal]:.6g}. The data do not resolve "
                f"errors below about {-least:.2g}"
            )
    else:
        weights = _without_negatives(measured, subject)

    best_fidelity = float(np.linalg.eigvalsh(bell.real)[-1])
    if not align:
        _warn_of_better_frame(subject, measured, ideal, best_fidelity)
    _warn_of_product_state(subject, rho, 1 - best_fidelity)
    return Twirl(pauli_errors(weights.tolist(), ideal), float(measured[ideal]), rotation, repaired)


def _in_bell_basis(rho: Matrix) -> Matrix:
    return np.asarray(_MAGIC.conj() @ rho @ _MAGIC.T / 2)


def _best_rotation(rho: Matrix, ideal: int) -> Matrix:
    """Finds the maximally entangled state nearest to `rho`, and turns it into the ideal one.

    Such states are the real unit vectors in the magic basis, so the nearest is the top eigenvector
    of the real part of `rho` there.
    """
    values, vectors = np.linalg.eigh(_in_bell_basis(rho).real)
    # Where several states tie, the one nearest to the ideal needs the least rotation.
    top = vectors[:, values > values[-1] - 1e-12]
    nearest = top @ top[ideal] if np.linalg.norm(top[ideal]) > ROUNDING else top[:, -1]
    # The amplitudes of (I x V)(00 + 11), written as a 2 by 2 matrix, are the transpose of V.
    actual = (nearest / np.linalg.norm(nearest) @ _MAGIC).reshape(2, 2).T
    rotation = _MAGIC[ideal].reshape(2, 2).T @ actual.conj().T
    pivot = rotation[0, abs(rotation[0]).argmax()]
    return np.asarray(rotation * abs(pivot) / pivot)


def _nearest_distribution(values: Matrix) -> Matrix:
    """The Euclidean projection on the simplex: lowers all values alike, but none below 0."""
    partial_sums = np.sort(values)[::-1].cumsum()
    shift = ((partial_sums - 1) / np.arange(1, len(values) + 1)).max()
    return np.asarray((values - shift).clip(0))


def _advice_on_negative(least: float, complete: bool) -> str:
    if least >= _LEAST_REPAIRABLE:
        return "For the nearest physical state, give repair=True"
    if complete:
        return "That is too far for a repair: check the signs, and the order 00, 01, 10, 11"
    return (
        "That is too far for a repair: check the signs. The product of XX, YY and ZZ is -1 in "
        "every Bell state, and phi_plus has YY = -1"
    )


def _without_negatives(weights: Matrix, subject: str) -> Matrix:
    if weights.min() < -1e-15:
        warn(
            f"{subject} gives {BELL_STATES[weights.argmin()]} the weight {weights.min():.3g}, "
            "which is taken as 0: the data do not resolve that error, so results may be optimistic"
        )
    return np.asarray(weights.clip(0) / math.fsum(weights.clip(0)))


def _warn_of_better_frame(subject: str, weights: Matrix, ideal: int, best_fidelity: float) -> None:
    """Names the simpler cure, if either matters: another target, or else a rotation."""
    # A gain matters if it is a tenth of the error, or 0.01. But tomography seldom resolves 0.001.
    if best_fidelity - weights.max() > np.clip((1 - weights.max()) / 10, 0.001, 0.01):
        warn(
            f"{subject} has a fidelity of {weights[ideal]:.4g} to {BELL_STATES[ideal]}, and a "
            f"fixed rotation of Bob's qubit would make that {min(best_fidelity, 1):.4g}. If you "
            "can apply one, give align=True"
        )
    else:
        warn_of_better_target(subject, weights.tolist(), ideal)


def _warn_of_product_state(subject: str, rho: Matrix, error: float) -> None:
    """Warns if most of the error is one state such as 00, as after single-click heralding."""
    populations = rho.diagonal().real
    # The Bell state lies in 00 and 11, or in 01 and 10. The other two basis states are errors.
    wrong = min((0, 3), (1, 2), key=lambda pair: populations[list(pair)].sum())
    rarer, commoner = sorted(wrong, key=populations.__getitem__)
    if populations[commoner] - populations[rarer] > max(0.1, error / 2) - ROUNDING:
        warn(
            f"most of the error of {subject} is the state {commoner:02b}, with a population of "
            f"{populations[commoner]:.3g}. qedd's figures hold, but they treat it as a random bit "
            f"flip. A protocol that filters out {commoner:02b}, such as extreme photon loss (EPL) "
            "distillation, can do better"
        )
