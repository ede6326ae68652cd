"""Checks on plain arguments. Each names the value and what would be right."""

import math
import os
import reprlib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeGuard, cast

from .. import _core
from ..errors import InputError
from .names import Metric, Model, Schedule

MODELS = tuple(name for name, _ in _core.models())
PathLike = str | os.PathLike[str]
_MAX_ENTRIES = 10_000


def shown(value: object) -> str:
    """A short, one-line form of anything."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"a {value.bit_length()}-bit integer"
    return " ".join(reprlib.repr(value).split())


def number(name: str, value: object) -> float:
    if type(value) is float:
        return value
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise InputError(f"{name} must be a number that a float can hold") from None


def probability(name: str, value: object) -> float:
    result = number(name, value)
    if not 0 <= result <= 1:
        raise InputError(f"{name} = {result} is not a probability: give a number from 0 to 1")
    return result


def within(name: str, value: object, least: float, most: float, unit: str = "") -> float:
    result = number(name, value)
    if not least <= result <= most:
        raise InputError(f"{name} = {result} must be from {least:g} to {most:g}{unit}")
    return result


def target(value: object) -> float:
    result = number("target", value)
    if not _core.SMALLEST_TARGET <= result < 1:
        raise InputError(
            f"target = {result} must be an error from the limit of {_core.SMALLEST_TARGET:g} "
            "to below 1, such as 1e-12"
        )
    return result


def integer(name: str, value: object, least: int, most: int = 2**63 - 1) -> int:
    """Takes whole floats too, such as 1e6."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        value = number(name, value)
        if not math.isfinite(value) or value % 1:
            raise InputError(f"{name} = {value} must be a whole number")
    result = int(value)
    if result < least:
        raise InputError(f"{name} = {shown(result)} must be at least {least}")
    if result > most:
        raise InputError(f"{name} = {shown(result)} is above the limit of {most}")
    return result


def flag(name: str, value: object) -> bool:
    """A string such as "no" would count as true."""
    if hasattr(value, "__len__"):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def buffer(value: object, name: str = "buffer") -> int:
    return integer(name, value, 1, _core.MAX_BUFFER)


def threads(value: object) -> int | None:
    return None if value is None else integer("threads", value, 1, _core.MAX_THREADS)


def seed(value: object) -> int:
    return integer("seed", value, 0, 2**64 - 1)


def text(name: str, value: object) -> str:
    """A string that the core can take, which rules out lone surrogates."""
    if not isinstance(value, str):
        raise InputError(f"{name} must be a string, not {shown(value)}")
    return value.encode(errors="replace").decode()


def is_many(value: object) -> TypeGuard[Iterable[Any]]:
    """A string is one value, and so is an array with no axis."""
    is_one = isinstance(value, str) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_one


def listed(name: str, values: Iterable[Any], most: int = _MAX_ENTRIES) -> list[Any]:
    """Never reads past the limit, so an endless iterator is refused too."""
    taken = list(islice(values, most + 1))
    if len(taken) > most:
        raise InputError(f"{name} has more entries than the limit of {most:,}")
    return taken


def several(name: str, value: object, most: int = _MAX_ENTRIES) -> list[Any]:
    """One value or many, as a list."""
    return listed(name, value, most) if is_many(value) else [value]


def choice(name: str, value: object, options: Sequence[str]) -> str:
    return _core.choose(name, text(name, value), options)


def model(value: object) -> Model:
    if isinstance(value, str) and value == "adaptive":
        raise InputError(
            "adaptive hashing is no model of a sequence: use qedd.adaptive, or a sweep"
        )
    return cast("Model", choice("model", value, MODELS))


def schedule(value: object) -> Schedule:
    return cast("Schedule", choice("schedule", value, _core.SCHEDULES))


def metric(value: object) -> Metric:
    return cast("Metric", choice("metric", value, _core.METRICS))


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or not str(value):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(os.path.expanduser(value))  # noqa: PTH111 (Path.expanduser raises on ~nobody)
