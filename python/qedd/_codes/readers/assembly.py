"""Builds a code from the operators that a layout gave, and compares it with the stated parameters.

The core would find the same errors in the operators, but could not name the rows that have them.
"""

from ... import _core
from ..._support.parsing import ParseError
from ...errors import InputError
from ..codes import Code
from .document import CHECKS, Document, Row, Statement


def assemble(operators: list[tuple[Row, str]]) -> Code:
    first, n = operators[0][0], len(operators[0][1])
    for row, string in operators:
        if len(string) != n:
            raise ParseError(
                f"this operator has {len(string)} qubits, but the one on {first.place} has {n}: "
                "all must have one length",
                row.place,
            )
    if n > _core.MAX_LENGTH:
        raise ParseError(f"{n} qubits are more than the limit of {_core.MAX_LENGTH}", first.place)
    checks = [(row, string) for row, string in operators if row.role in CHECKS]
    _require_commuting(checks)
    logicals = {
        role: [string for row, string in operators if row.role == role]
        for role in ("logical_x", "logical_z")
    }
    try:
        return Code.from_stabilizers(
            [string for _, string in checks], **(logicals if any(logicals.values()) else {})
        )
    except InputError as error:
        raise ParseError(str(error)) from None


def _require_commuting(checks: list[tuple[Row, str]]) -> None:
    """Refuses two checks that anticommute.

    Commutation is linear, so each check need only be compared with the independent ones before it.
    There are at most n of those, and Gaussian elimination on `basis` finds them.
    """
    x_bits, z_bits = str.maketrans("IXYZ", "0110"), str.maketrans("IXYZ", "0011")
    kept: list[tuple[Row, str, int]] = []
    basis: list[int] = []
    for row, string in checks:
        x, z = string.translate(x_bits), string.translate(z_bits)
        vector = int(x + z, 2)
        for earlier, other, swapped in kept:
            if (vector & swapped).bit_count() % 2:
                raise ParseError(
                    f"the checks on {earlier.place} ({other}) and {row.place} ({string}) "
                    "do not commute, but all checks of a code must"
                )
        for element in basis:
            vector = min(vector, vector ^ element)
        if vector:
            basis.append(vector)
            kept.append((row, string, int(z + x, 2)))


def paulis_in(code: Code) -> set[str]:
    """Which of X, Y and Z occur in the code's checks."""
    return set("".join(code.stabilizers)) - {"I"}


def _differences(statement: Statement, code: Code) -> list[str]:
    # The distance of a classical code is quoted for the errors that it can detect.
    names = "nk" if len(paulis_in(code)) == 1 else "nkd"
    return [p for p in names if statement.values.get(p, getattr(code, p)) != getattr(code, p)]


def contradiction(document: Document, code: Code, *, incidental: bool) -> ParseError | None:
    """How the code differs from the file's `incidental` statements, or else from its others."""
    matches_one = any(
        c.bracketed and (incidental or "k" in c.values) and not _differences(c, code)
        for c in document.statements
    )
    for statement in document.statements:
        wrong = _differences(statement, code)
        if (
            wrong
            and statement.incidental == incidental
            and not (statement.bracketed and matches_one)
        ):
            stated = ", ".join(f"{p} = {statement.values[p]}" for p in wrong)
            found = ", ".join(f"{p} = {getattr(code, p)}" for p in wrong)
            return ParseError(
                f"the title says {stated}, but {code.n - code.k} independent checks give {found}",
                statement.place,
            )
    return None
