"""Tells a title from a row. A row that passed for a title would be lost, and change the code."""

import re

from . import cells, titles
from .document import HALVES, Row


def without_parameters(text: str) -> str:
    """The text without statements such as [[5,1,3]] or n = 5."""
    return titles.EQUATION.sub("", titles.PARAMETERS.sub("", text))


def is_row(text: str) -> bool:
    """Whether a line is a row. Short titles such as X, Hz or X_L only look like Pauli strings."""
    if not cells.is_data(cells.words(without_parameters(text))):
        return False
    if text.strip("\"',;:\t ").lower() in HALVES:
        return False
    return not (titles.role(text) and re.search("[hl]", text, re.I))


def may_hide_a_row(words: list[str], first: Row) -> bool:
    """Whether a title holds as much as the `first` row, and so may be a row with a remark."""
    width = len(first.symbols or "".join(first.words).lstrip("+-"))
    # A qubit takes one Pauli, or two bits.
    width_of_a_pauli = 2 if first.symbols else 1
    strings = [word.lstrip("+-") for word in words if cells.PAULI.fullmatch(word)]
    numbers = [symbols for word in words if (symbols := cells.symbols([word]))]
    # A word with a 2 or a 3, such as 2020, is more likely a date than a part of a row.
    bits = sum(len(symbols) for symbols in numbers if not {2, 3} & set(symbols))
    factors = sum(len(cells.FACTOR.findall(word)) for word in words if cells.is_sparse(word))

    has_whole_string = any(len(string) * width_of_a_pauli == width > 2 for string in strings)
    has_mostly_cells = 2 < len(words) == len(first.words) < 2 * (len(numbers) + len(strings))
    has_enough_paulis = sum(map(len, strings)) >= width > 2
    has_enough_bits = bits >= max(4, 2 * width // width_of_a_pauli)
    has_sparse_product = factors > 1 and cells.is_sparse(first.words[0])
    return any(
        (has_whole_string, has_mostly_cells, has_enough_paulis, has_enough_bits, has_sparse_product)
    )
