"""Decides which input, if any, each column of a table of points holds.

Headers are compared without their case, spaces and units, and some inputs have other names too.
"""

import re
import unicodedata
from collections.abc import Sequence

import polars as pl

from .. import _core
from .._noise.operations import FAULTS
from .._support import numerals
from ..errors import InputError
from .grid import INPUTS, NOISE

_FAULT_ROLES = (*FAULTS, "operations_idle")
_ALIASES = {
    "noise": "error",
    "inputerror": "error",
    "buffersize": "buffer",
    "targeterror": "target",
    "biasaxis": "axis",
} | {name.replace("_", ""): name for name in _FAULT_ROLES}
# Sweeps of format 1 took these for labels. So that old tables still work, such a column is an input
# only if its cells suit it, which `why_label` decides.
FORMAT_2_INPUTS = (*_FAULT_ROLES, "schedule")
ROLES = ("error", "fidelity", *NOISE, *INPUTS, *_FAULT_ROLES)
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
    """A header without its case, spaces or "(%)", and under its standard name if it has one."""
    bare = re.sub(r"[\s_\-()\[\]%\ufeff\u200b]", "", unicodedata.normalize("NFKC", header).lower())
    return _ALIASES.get(bare, bare)


def role(header: str) -> str | None:
    """The input that a column holds, whatever the other columns are."""
    return normalized(header) if normalized(header) in ROLES else None


def inputs_of(headers: Sequence[str]) -> list[str | None]:
    """The input that each column holds, or None for a label."""
    names = [normalized(header) for header in headers]
    known = (*ROLES, *BIAS_COLUMNS) if {"error", "fidelity"} & set(names) else ROLES
    return [name if name in known else None for name in names]


def why_label(name: str, column: pl.Series) -> str | None:
    """Why a column with one of FORMAT_2_INPUTS as its name is a label, or None if it is not.

    The reason is empty if the result would be the same either way, so that no warning is needed.
    """
    if column.dtype.is_nested() or column.dtype == pl.Object:
        return "it does not hold plain values"
    cells = {str(cell).strip().lower() for cell in column.drop_nulls().unique()}
    if name == "schedule":
        default, *others = _core.SCHEDULES
        if cells & set(others):
            return None
        return "" if cells <= {default} else f"no row of it says {' or '.join(others)}"
    return None if any(map(_is_number, cells)) or column.is_empty() else "it holds no number"


def _is_number(cell: str) -> bool:
    try:
        numerals.fraction(cell)
    except InputError:
        return False
    return True
