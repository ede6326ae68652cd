"""Decides which input, if any, each column of a table of points holds.

Headers are compared without their case, spaces and units, and some inputs have other names too.
"""

import re
import unicodedata
from collections.abc import Sequence

import polars as pl

from .. import _core
from .._hardware import planning, sources
from .._noise.operations import FAULTS
from .._support import numerals, units
from ..errors import InputError
from .grid import INPUTS, NOISE, PLAN_OPTIONAL

_FAULT_ROLES = (*FAULTS, "operations_idle")
_ALIASES = {
    "noise": "error",
    "inputerror": "error",
    "buffersize": "buffer",
    "targeterror": "target",
    "biasaxis": "axis",
    "bellerror": "bell_error",
    "roundtrip": "round_trip",
    "roundtriptime": "round_trip",
} | {name.replace("_", ""): name for name in _FAULT_ROLES}
# Sweeps of format 1 took these for labels. So that old tables still work, such a column is an input
# only if its cells suit it, which `why_label` decides.
FORMAT_2_INPUTS = (*_FAULT_ROLES, "schedule")
ROLES = ("error", "fidelity", "bell_error", *NOISE, *INPUTS, *_FAULT_ROLES, *PLAN_OPTIONAL)
_TIME_UNIT = re.compile(r"(.*?)[\s_(\[/]+([pnuμm]?s)[)\]]?\s*", re.DOTALL)
# These say how an error divides among X, Y and Z. They are also copied to the result, as labels.
BIAS_COLUMNS = ("bias", "axis")
_INJECTION = (
    "it would mean injection, for which give Links as the noise (--injection-error). "
    "The distillation's own gates are operations_gate"
)
# Headers that look like settings but are only labels, each with the reason that a warning gives.
UNUSED_REASONS = (
    {"gateerror": _INJECTION, "inject": _INJECTION, "injectionerror": _INJECTION}
    | {"gatefidelity": "to count it, give 5/4 (1 - fidelity) in a column operations_gate"}
    | {"readoutfidelity": "to count it, give 1 - fidelity in a column operations_measure"}
    | {
        name.replace("_", ""): f"give {name} as an argument, for the whole sweep"
        for name in ("catalog", "max_levels", "metric", "exhaustive", "time_limit")
    }
    | {
        field + ending: f"to count it as a fault of the nodes, name it operations_{field}"
        for field in ("gate", "measure", "idle")
        for ending in ("", "noise")
    }
)


def normalized(header: str) -> str:
    """A header without its case, spaces or unit, and under its standard name if it has one."""
    name = _standard(_without_time_unit(header)[0])
    return name if name == "round_trip" else _standard(header)


def _standard(header: str) -> str:
    bare = re.sub(r"[\s_\-()\[\]%\ufeff\u200b]", "", unicodedata.normalize("NFKC", header).lower())
    return _ALIASES.get(bare, bare)


def _without_time_unit(header: str) -> tuple[str, str]:
    """Splits a header such as "round trip (us)" into its name and its unit, which may be empty."""
    text = unicodedata.normalize("NFKC", header).lower()
    # The limit keeps the pattern quick on the long cells that are tried as headers.
    match = _TIME_UNIT.fullmatch(text) if len(text) < 100 else None
    return (match[1], match[2]) if match else (header, "")


def round_trip(header: str, decimal_commas: bool, cell: object) -> float:
    """A cell in seconds. A bare number has the unit of its header, if that has one."""
    typed = unicodedata.normalize("NFKC", str(cell)).strip().lstrip("'")
    unit = _without_time_unit(header)[1]
    if match := re.fullmatch(r"(.*\d)\s*(\D*)", typed):
        # This refuses 1,000 us, which could be one or a thousand.
        number = numerals.ratio(match[1], decimal_commas=decimal_commas)
        typed = f"{number!r} {match[2] or unit}"
    return units.time("round_trip", typed, zero=True)


def role(header: str) -> str | None:
    """The input that a column holds, whatever the other columns are.

    This is how the header row is found, so "source" does not count: a title row often says it.
    """
    name = normalized(header)
    return name if name in ROLES and name != "source" else None


def inputs_of(headers: Sequence[str]) -> list[str | None]:
    """The input that each column holds, or None for a label."""
    names = [normalized(header) for header in headers]
    known = set(ROLES)
    if {"error", "fidelity", *NOISE[:3]} & set(names):
        # Beside another noise it has always been a label.
        known.remove("bell_error")
    if {"error", "fidelity", "bell_error"} & known & set(names):
        known.update(BIAS_COLUMNS)
    return [name if name in known else None for name in names]


def why_label(name: str, column: pl.Series, is_for_plans: bool) -> str | None:
    """Why a column named for an input of format 2 or 3 is a label, or None if it is not.

    The reason is empty if the result would be the same either way, so that no warning is needed.
    """
    if name in PLAN_OPTIONAL and not is_for_plans:
        return ""
    if column.dtype.is_nested() or column.dtype == pl.Object:
        return "it does not hold plain values"
    cells = {str(cell).strip().lower() for cell in column.drop_nulls().unique()}
    if name in ("schedule", "source"):
        schedules = planning.SCHEDULES if is_for_plans else _core.SCHEDULES
        default, *others = sources.NAMES if name == "source" else schedules
        # Every sweep of plans has a column schedule, so no label can have that very name.
        if cells & set(others) or (is_for_plans and column.name == "schedule"):
            return None
        return "" if cells <= {default} else f"no row of it says {' or '.join(others)}"
    is_number = re.compile(r"'?[+-]?[.,]?\d").match if name == "round_trip" else _is_number
    return None if any(map(is_number, cells)) or column.is_empty() else "it holds no number"


def _is_number(cell: str) -> bool:
    try:
        numerals.fraction(cell)
    except InputError:
        return False
    return True
