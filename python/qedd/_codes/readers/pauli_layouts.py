"""The layouts that give each qubit's Pauli as one symbol.

The symbol is I, X, Y or Z (`paulis`), a digit (`digits`) or an element of GF(4) (`gf4`). The layout
`sparse` lists only the qubits that a check acts on, as in X0*Z3.
"""

import re

from ... import _core
from ..._support.parsing import ParseError
from . import cells
from .bit_layouts import Operators, blocks, is_marked, symbols
from .document import CHECKS, HALVES, Document, Row


def fits_paulis(row: Row) -> bool:
    are_paulis = all(map(cells.PAULI.fullmatch, row.words)) and bool(row.words)
    return are_paulis and ("|" not in row.text.strip("| ") or max(map(len, row.words)) == 1)


def paulis(document: Document) -> Operators:
    for row in document.rows:
        strings = [re.sub("[_.]", "I", word.lstrip("+-").upper()) for word in row.words]
        if all(len(string) == 1 for string in strings):
            strings = ["".join(strings)]
        listed = re.search(r"[,;]\s*\S", cells.unwrapped(row.text))
        if len(strings) > 1 and len(document.rows) > 1 and not listed:
            raise ParseError(
                f"'{row.text[:70]}' could be one check or {len(strings)}: "
                "take out the spaces, or put commas between checks",
                row.place,
            )
        yield from ((row, string) for string in strings)


def _support(row: Row) -> tuple[str, list[str]] | None:
    """The Pauli and the qubits of a row such as X 0 1 2 3, or of 0 1 2 3 under a title."""
    pauli, qubits = row.role[-1].upper(), row.words
    if qubits and qubits[0].upper() in ("X", "Y", "Z"):
        pauli, qubits = qubits[0].upper(), qubits[1:]
    listed = len(qubits) > 1 and all(map(cells.is_index, qubits))
    return (pauli, qubits) if listed and pauli in "XYZ" else None


def fits_sparse(row: Row) -> bool:
    return bool(row.words) and (all(map(cells.is_sparse, row.words)) or bool(_support(row)))


def _products(row: Row) -> list[list[tuple[str, int]]]:
    """Each operator on a row, as a list of its Paulis with their qubits."""
    if support := _support(row):
        return [[(support[0], int(qubit)) for qubit in support[1]]]
    text = cells.unwrapped(row.text)
    # Commas separate checks, and so do the spaces in X0*X1 Z0*Z1. But if every part is a single
    # factor, as in "X0, X1", the whole row is one check.
    starred = re.search(r"\d\*\w", text)
    products = [
        [(pauli.upper(), int(qubit)) for pauli, qubit in cells.FACTOR.findall(part)]
        for part in re.split(r"[,;]|(?<=\d)\s+(?=[\w+-])" if starred else "[,;]", text)
    ]
    products = [product for product in products if product]
    return products if any(p[1:] for p in products) else [[factor for (factor,) in products]]


def lists_qubits(document: Document) -> bool:
    """Whether the rows can be sparse: under a title Hx, a row of bits is no list of qubits."""
    return any(row.symbols is None or max(row.symbols) > 1 for row in document.rows)


def counts_from_zero(document: Document) -> bool:
    """Whether qubits may count from 0: one is named 0, or the stated n is above every index."""
    qubits = [qubit for row in document.rows for p in _products(row) for _, qubit in p]
    return 0 in qubits or max(qubits) < (document.stated_length or 0)


def counts_from_one(document: Document) -> bool:
    return all(qubit for row in document.rows for p in _products(row) for _, qubit in p)


def sparse(document: Document, first: int) -> Operators:
    products = [(row, product) for row in document.rows for product in _products(row)]
    n = max(qubit for _, product in products for _, qubit in product) + 1 - first
    n = max(n, document.stated_length or 0)
    if n > _core.MAX_LENGTH:
        raise ParseError(f"{n} qubits are more than the limit of {_core.MAX_LENGTH}")
    for row, product in products:
        by_qubit = {qubit - first: pauli for pauli, qubit in product}
        if len(by_qubit) < len(product):
            raise ParseError("this operator names a qubit twice", row.place)
        if -1 in by_qubit:
            raise ParseError(
                "this operator has a qubit 0, so qubits do not count from 1", row.place
            )
        yield row, "".join(by_qubit.get(qubit, "I") for qubit in range(n))


def fits_digits(row: Row) -> bool:
    return row.symbols is not None and max(row.symbols, default=4) < 4


def fits_gf4(row: Row) -> bool:
    return bool(row.symbols)


def is_titled_gf4(document: Document) -> bool:
    """Whether a title puts the rows over GF(4), so that they are neither bits nor Pauli digits.

    Binary rows (X | Z) come with such titles too, so rows of 0 and 1 need a length that fits.
    """
    if "gf4" not in document.hints or not all(map(fits_gf4, document.rows)):
        return False
    if is_marked(document) or any(row.role in HALVES for row in document.rows):
        return False
    fits_length = len(document.checks[0].symbols or []) in document.mentioned_lengths
    return largest_symbol(document) > 1 or (fits_length and not blocks(document))


def may_be_gf4(document: Document, *, linear: bool) -> bool:
    """Whether to try the rows as generators of a linear, or else an additive, code over GF(4)."""
    if ("additive" if linear else "linear") in document.hints:
        return False
    largest = largest_symbol(document)
    if largest >= cells.OMEGA or is_titled_gf4(document):
        return True
    # Without such a sign, only the linear reading is new. The additive one gives the layout ixzy
    # for digits, and nothing but X checks for bits.
    if not linear or is_marked(document) or any(row.role != "checks" for row in document.rows):
        return False
    return largest > 1 or ("linear" in document.hints and not document.mentioned_lengths)


def largest_symbol(document: Document) -> int:
    return max(symbol for row in document.rows for symbol in row.symbols or [0])


def digits(document: Document, order: str) -> Operators:
    return ((row, "".join(order[digit] for digit in symbols(row))) for row in document.rows)


def gf4(document: Document, *, linear: bool) -> Operators:
    """The element x + zw stands for the Pauli (x | z). A linear code also has w times each row."""
    # Beside w, a capital W is its square.
    capitals = {"w", "W"} <= {word for row in document.rows for word in row.words}
    has_omega = largest_symbol(document) >= cells.OMEGA
    paulis = {0: "I", 1: "X", 2: "Z", 3: "Y", cells.OMEGA: "Z", cells.OMEGA_SQUARED: "Y"}
    for row in document.rows:
        rewritten = Row(row.place, re.sub(r"\bW\b(?!\^)", "w^2", row.text)) if capitals else row
        if has_omega and {2, 3} & set(symbols(rewritten)):
            raise ParseError("write GF(4) with w and w^2, or with 2 and 3, but not both", row.place)
        string = "".join(paulis[symbol] for symbol in symbols(rewritten))
        yield row, string
        if linear and row.role in CHECKS:
            yield row, string.translate(str.maketrans("XZY", "ZYX"))
