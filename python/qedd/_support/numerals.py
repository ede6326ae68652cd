"""Reads numbers as people type them and spreadsheets save them.

Decimal commas, percent signs and thousands separators are understood. A number such as 1,250 that
could be read in two ways is refused, unless only one reading makes sense for its kind.
"""

import math
import re
import unicodedata
from decimal import Decimal

from ..errors import InputError
from . import arguments

_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,4})?)(%?)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")


def _normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip().lstrip("'").lower()


def _ungrouped(text: str, grouped: re.Match[str], as_decimal: str) -> str:
    """The digits of a number with thousands separators, such as 1,250,000.

    With only one point or comma it could also mean `as_decimal`, so it is refused.
    """
    digits = grouped[0].replace(grouped[1], "")
    if grouped[1] in ".," and grouped[0].count(grouped[1]) == 1:
        raise InputError(
            f"{arguments.shown(text)} could have a thousands or a decimal separator: "
            f"write {digits} or {as_decimal}"
        )
    return digits


def fraction(text: str, *, percent: bool = False) -> float:
    """Reads 0.0125, 1.25e-2, 1.25% or 0,0125. No fraction has a thousands separator."""
    match = _NUMBER.fullmatch(re.sub(r"\s+%", "%", _normalized(text)).replace(",", "."))
    if not match:
        raise InputError(f"{arguments.shown(text)} is not a number: write it as 0.0125 or 1.25%")
    # Scaling in decimal makes 1.25% the very same float as 0.0125.
    value = Decimal(match[1]).scaleb(-2 if match[2] or percent else 0)
    if value and not float(value):
        raise InputError(f"{arguments.shown(text)} is too small for a float: give 0 or more")
    return float(value)


def ratio(text: str, *, decimal_commas: bool = False) -> float:
    """Reads a number that may be in the thousands, or inf."""
    normalized = _normalized(text)
    if normalized in ("inf", "infinity", "\u221e"):
        return math.inf
    grouped = _GROUPED.fullmatch(normalized)
    if grouped and (decimal_commas or grouped[1] != "." or normalized.count(".") > 1):
        return float(_ungrouped(text, grouped, f"{normalized}0"))
    return fraction(text)


def count(text: str) -> int:
    """Reads 1000, 1e3, 1000.0 or 1 000."""
    normalized = _normalized(text)
    if grouped := _GROUPED.fullmatch(normalized):
        normalized = _ungrouped(text, grouped, normalized[:-4])
    match = _NUMBER.fullmatch(normalized.replace(",", "."))
    value = Decimal(match[1]) if match and not match[2] else None
    if value is None or abs(value) >= 2**63 or value != int(value):
        raise InputError(f"{arguments.shown(text)} must be a whole number, such as 30")
    return int(value)
