"""Times and rates, as numbers or typed with their units."""

import math
import re
import unicodedata
from decimal import Decimal

from ..errors import InputError
from . import arguments

Quantity = float | str

_SECONDS = {"ps": "1e-12", "ns": "1e-9", "us": "1e-6", "μs": "1e-6", "ms": "1e-3", "s": "1"}
_SECONDS |= {"min": "60", "h": "3600"}
# Letter case is kept, since mHz is not MHz.
_HERTZ = {"mHz": "1e-3", "Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9"}
_TIMES = {"": Decimal(1)} | {unit: Decimal(size) for unit, size in _SECONDS.items()}
_RATES = {"": Decimal(1)} | {unit: Decimal(size) for unit, size in _HERTZ.items()}
_RATES |= {f"/{unit}": 1 / Decimal(size) for unit, size in _SECONDS.items()}
_TYPED = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?|inf)\s*(/?)\s*(\D*)")


def _typed(name: str, value: object, units: dict[str, Decimal], examples: str) -> float:
    if not isinstance(value, str):
        return arguments.number(name, value)
    match = _TYPED.fullmatch(unicodedata.normalize("NFKC", value).strip())
    if not match or match[2] + match[3] not in units:
        raise InputError(
            f"{name} = {arguments.shown(value)} is not understood: write it as {examples}. "
            f"The units are {', '.join(unit for unit in units if unit)}"
        )
    # Scaling in decimal makes 5 us the very same float as 5e-6.
    return float(Decimal(match[1]) * units[match[2] + match[3]])


def time(
    name: str, value: object, *, zero: bool = False, infinite: bool = False, most: float = 1e30
) -> float:
    """A time in seconds. The default range keeps every ratio of two times finite."""
    seconds = _typed(name, value, _TIMES, "1e-6, 1us or 5 ms")
    if zero and seconds == 0:
        return 0.0
    return arguments.within(name, seconds, 1e-30, math.inf if infinite else most, " seconds")


def bell_interval(bell_time: object, bell_rate: object) -> float:
    """The seconds between the link's pairs, from either that time or their rate."""
    if (bell_time is None) == (bell_rate is None):
        raise InputError(
            "give the link's speed by one of bell_time, such as '1us', and bell_rate, such as "
            "'1 MHz'"
        )
    if bell_rate is None:
        return time("bell_time", bell_time)
    if (pairs_a_second := rate("bell_rate", bell_rate)) == math.inf:
        raise InputError("bell_rate must be finite here")
    return 1 / pairs_a_second


def rate(name: str, value: object) -> float:
    """In events a second. It may be infinite."""
    result = _typed(name, value, _RATES, "250, 250/s or 100 kHz")
    if not (1e-30 <= result <= 1e30 or result == math.inf):
        raise InputError(f"{name} = {result} must be from 1e-30 to 1e30 a second, or inf")
    return result


def has_unit(value: object) -> bool:
    match = isinstance(value, str) and _TYPED.fullmatch(value.strip())
    return bool(match and match[3])
