"""A measured two-qubit state, from a file to a `Channel`.

A file holds a density matrix (`matrix_text`) or a table of Pauli means (`pauli_tables`). Either
becomes a matrix, which `density_matrices` aligns, repairs and twirls.
"""

from typing import Any

from .._support import arguments, files
from .._support.parsing import MAX_BYTES, ParseError, normalized, unpacked
from ..errors import InputError, warn
from .bell_states import BellState, bell_index
from .channels import Channel
from .matrix_text import read_matrix
from .pauli_tables import Expectation, read_table
from .state_lines import lines_of

_DIAGONAL = ("XX", "YY", "ZZ")
_OFF_DIAGONAL = ("XY", "YX", "XZ", "ZX", "YZ", "ZY")
_ALL_PAULIS = 15
_BINARY_FORMATS = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, which is never loaded. Save the array with numpy.save, as rho.full() in QuTiP"
    ),
    (b"MATLAB 5", b"MATLAB 7"): "a MAT-file. Save the matrix as text, with writematrix",
    (b"PK\x03\x04",): "a workbook or an archive. Save the state as CSV, or with numpy.save",
}


class MeasuredChannel(Channel):
    """A `Channel` from `read_state`, which also tells what was measured and what was done to it.

    It equals any channel with the same errors. Each argument is kept as an attribute.

    Args:
        px: The chance of an X error.
        py: The chance of a Y error.
        pz: The chance of a Z error.
        measured_fidelity: The fidelity of the data, after any alignment but before a repair or
            `sigmas`. Noisy data can put it above 1. By default that of the channel.
        standard_error: The error bar of that fidelity, which is also that of px, py and pz. By
            default None, as for a file that gives no errors.
        aligned: Whether Bob's qubit was rotated to raise the fidelity. By default False.
        repaired: Whether the data were replaced by the nearest physical state. By default False.
        rotation: If it was aligned, the 2 by 2 unitary that Bob must apply, as `aligning_rotation`
            gives it. By default None.

    Raises:
        InputError: If a chance is negative, or the three add up to more than 1.
    """

    # These are not dataclass fields, so that a saved policy or sweep holds a plain channel.
    def __init__(
        self,
        px: float,
        py: float,
        pz: float,
        *,
        measured_fidelity: float | None = None,
        standard_error: float | None = None,
        aligned: bool = False,
        repaired: bool = False,
        rotation: Any = None,
    ) -> None:
        super().__init__(px, py, pz)
        self.measured_fidelity = self.fidelity if measured_fidelity is None else measured_fidelity
        self.standard_error = standard_error
        self.aligned = aligned
        self.repaired = repaired
        self.rotation = rotation

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in vars(self).items() if name != "rotation")
        return f"MeasuredChannel({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        """It equals any channel with the same errors."""
        if not isinstance(other, Channel):
            return NotImplemented
        return (self.px, self.py, self.pz) == (other.px, other.py, other.pz)

    __hash__ = Channel.__hash__


def read_state(
    path: arguments.PathLike,
    target: BellState = "phi_plus",
    *,
    align: bool = False,
    repair: bool = True,
    sigmas: float = 0.0,
    tolerance: float = 0.02,
) -> MeasuredChannel:
    """Reads a measured two-qubit state from a file, and returns its Pauli errors.

    Args:
        path: A file of at most 1 MiB and 2,000 lines. It holds a 4 by 4 density matrix in the basis
            00, 01, 10, 11, as text or .npy. Or it holds a table with rows such as `XX,0.96,0.01`: a
            Pauli operator, its mean, and perhaps its standard error. XX, YY and ZZ are enough.
            docs/state-formats.md lists the forms of both.
        target: The Bell state that the source aims at, "phi_plus" by default. `Channel` lists the
            names.
        align: Whether to apply the rotation of Bob's qubit that gives the highest fidelity. It is
            off by default, since the lab must then apply that rotation to every pair. A table then
            needs all nine means from XX to ZZ, or for a rotation about Z alone, XY and YX too.
        repair: Whether to replace data that no state can give by the nearest physical state. It is
            on by default.
        sigmas: The number of standard errors to add to each of px, py and pz, for a cautious
            design. By default 0.
        tolerance: How far a matrix may be from Hermitian and from trace 1, and without `repair`
            from positive. By default 0.02, which allows for entries with two decimals.

    Returns:
        A `MeasuredChannel`, which is a `Channel` that also has `measured_fidelity`,
        `standard_error`, `aligned`, `repaired` and `rotation`.

    Raises:
        InputError: If the file cannot be read or holds no state, the data are too far from any
            state for a repair, or `sigmas` is given for a file with no standard errors.

    Warns:
        QeddWarning: If another target, a rotation, or a protocol that filters out one basis state
            would do better. Also if a repair matters, a negative weight is taken as 0, or a table
            can be aligned about only one axis.

    >>> from pathlib import Path
    >>> _ = Path("pair.csv").write_text("XX,0.96,0.01\\nYY,-0.94,0.01\\nZZ,0.98,0.01")
    >>> link = read_state("pair.csv")
    >>> print(f"{link.fidelity:.4f} +- {link.standard_error:.4f}")
    0.9700 +- 0.0043
    """
    file = arguments.path("path", path)
    return parse_state(
        files.read_bytes(file, MAX_BYTES),
        str(file),
        target,
        align=align,
        repair=repair,
        sigmas=sigmas,
        tolerance=tolerance,
    )


def parse_state(
    data: bytes,
    source: str,
    target: BellState = "phi_plus",
    *,
    align: bool = False,
    repair: bool = True,
    sigmas: float = 0.0,
    tolerance: float = 0.02,
) -> MeasuredChannel:
    """As `read_state`, on the bytes of a file. `source` names the file in messages."""
    from . import density_matrices  # NumPy is slow to import.

    ideal = bell_index("target", target)
    align, repair = arguments.flag("align", align), arguments.flag("repair", repair)
    sigmas = arguments.within("sigmas", sigmas, 0, 100)
    try:
        content = _content(unpacked(data, source), source)
        table = _usable(content, align, source) if isinstance(content, dict) else {}
        standard_errors = _standard_errors(table, align)
    except ParseError as error:
        raise error.within(source) from None
    if sigmas and not standard_errors:
        raise InputError(
            f"sigmas = {sigmas:g} needs standard errors, and {source} has none: "
            "give a table with rows such as XX,0.96,0.01"
        )
    if table:
        content = density_matrices.from_expectations({k: row.mean for k, row in table.items()})
    twirl = density_matrices.twirl(
        density_matrices.checked(content, tolerance, source),
        ideal,
        align=align,
        repair=repair,
        tolerance=tolerance,
        subject=source,
        complete=len(table) in (0, _ALL_PAULIS),
    )
    spread = density_matrices.fidelity_standard_error(standard_errors, twirl.rotation)
    errors = [error + sigmas * spread for error in twirl.errors]
    if sigmas and sum(errors) > 1:
        raise InputError(f"sigmas = {sigmas:g} takes the error of {source} above 1: give fewer")
    return MeasuredChannel(
        *errors,
        measured_fidelity=twirl.measured_fidelity,
        standard_error=spread if standard_errors else None,
        aligned=align,
        repaired=twirl.repaired,
        rotation=twirl.rotation if align else None,
    )


def _content(data: bytes, source: str) -> Any:
    """A table of expectations as a dictionary, or else a matrix."""
    if data.startswith(b"\x93NUMPY"):
        from .._support import npy

        return npy.load(data, "", max_rows=MAX_BYTES)
    for starts, description in _BINARY_FORMATS.items():
        if data.startswith(starts):
            raise ParseError(f"this is {description}")
    lines = lines_of(normalized(files.decode(data, source)[0]))
    table = read_table(lines, source)
    return read_matrix(lines) if table is None else table


def _usable(table: dict[str, Expectation], align: bool, source: str) -> dict[str, Expectation]:
    """The rows that can be used without taking a mean that was not measured for 0.

    Any rotation can be judged from all nine correlators. One about Z mixes only XX, XY, YX and YY,
    so it can be judged from those, and likewise for the other two axes.
    """
    if missing := [label for label in _DIAGONAL if label not in table]:
        raise ParseError(
            f"the fidelity needs XX, YY and ZZ, but there is no {' or '.join(missing)}"
        )
    pairs = [label for label in _OFF_DIAGONAL if label in table and label[::-1] in table]
    if align and len(pairs) < len(_OFF_DIAGONAL):
        absent = ", ".join(label for label in _OFF_DIAGONAL if label not in table)
        if len(pairs) != 2:
            raise ParseError(f"to align, the table also needs {absent}")
        (axis,) = set("XYZ") - set(pairs[0])
        warn(f"{source} has no {absent}, so it is aligned only by a rotation about {axis}")
    if len(table) == _ALL_PAULIS:
        return table
    # ZI and IZ together give the populations, which show an error that could be filtered out.
    populations = ("ZI", "IZ") if "ZI" in table and "IZ" in table else ()
    kept = (*_DIAGONAL, *(pairs[:2] if len(pairs) == 4 else pairs), *populations)
    return {label: table[label] for label in kept}


def _standard_errors(table: dict[str, Expectation], align: bool) -> dict[str, float]:
    """Those of the means that the fidelity depends on. A table must give all of them, or none."""
    labels = [label for label in _DIAGONAL + _OFF_DIAGONAL * align if label in table]
    known = {label: e for label in labels if (e := table[label].standard_error) is not None}
    for label in labels:
        if known and label not in known:
            raise ParseError(f"{label} has no standard error, but others do", table[label].place)
    return known
