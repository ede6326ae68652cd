"""Lets the result of a search stand in for a sequence."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from ..errors import InputError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Value = TypeVar("_Value")


class FoundSequence(Protocol):
    """A search's result, as the layers below the search see it."""

    def _arguments(self) -> dict[str, Any]:
        """Its sequence and the settings that it was found with, by the names of arguments."""


def accepts_result(function: _Function) -> _Function:
    """Replaces a result that is given as `sequence` by its codes.

    The result also supplies each of its settings that `function` takes and the caller left out.
    Without that, a sequence that was found for one model would silently be run in another.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*given: Any, **named: Any) -> Any:
        first = given[0] if given else named.get("sequence")
        if not hasattr(first, "_arguments"):
            return function(*given, **named)
        settings = cast("FoundSequence", first)._arguments()
        taken = {name: value for name, value in settings.items() if name in signature.parameters}
        explicit = signature.bind_partial(*given, **named).arguments
        if explicit.get("noise") is None:
            explicit.pop("noise", None)
        if explicit.get("gate_error"):
            # This is the older way to give `to_stim` its operations.
            del taken["operations"]
        return function(**taken | explicit | {"sequence": settings["sequence"]})

    return cast("_Function", call)


def resolved(sequence: _Value | FoundSequence) -> _Value:
    """Tells a type checker that `accepts_result` has already replaced any result."""
    return cast("_Value", sequence)


def required(name: str, value: _Value | None) -> _Value:
    """An argument that may be left out only where something else supplies it."""
    if value is None:
        raise InputError(f"{name} is missing: it needs a value here, not None")
    return value
