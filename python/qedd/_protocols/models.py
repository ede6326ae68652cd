"""What each model's protocol does. Ask these, never a model's name."""

from dataclasses import dataclass
from typing import cast

from .. import _core
from .._support import arguments
from .._support.names import SearchModel


@dataclass(frozen=True)
class Capabilities:
    """The core's `Capabilities` explains each flag."""

    drops_grid: bool
    twirls_rows: bool
    needs_stabilizers: bool
    searchable: bool


MODELS = {name: Capabilities(**flags) for name, flags in _core.models()}
SEARCHABLE = tuple(arguments.model(name) for name, can in MODELS.items() if can.searchable)


def searchable(value: object) -> SearchModel:
    """As `arguments.model`, but a typo is not steered to a model that the core will then refuse."""
    is_known = isinstance(value, str) and value.strip().lower() in (*MODELS, "adaptive")
    name = arguments.model(value) if is_known else arguments.choice("model", value, SEARCHABLE)
    return cast("SearchModel", name)
