"""`CodeSequence`, the codes of a protocol in the order of its levels. The core parses the text."""

from collections.abc import Iterable
from typing import Self

from .. import _core
from .._support import arguments
from ..errors import InputError, warn
from . import other_packages
from .codes import Code

SequenceLike = str | Code | Iterable[str | Code]


class CodeSequence(tuple[Code, ...]):
    """The codes of a protocol, as a tuple of `Code` objects.

    Each code is one *level*, which distils the outputs of the level before. `str()` gives the
    notation, which parses back to the same codes.

    Args:
        codes: The codes, first level first, as text such as `"[2,1,2]_X -> [[4,2,2]]"` or as a list
            of names and `Code` objects. Text that is pasted from LaTeX or a PDF is understood too.
            By default there is no level.

    Raises:
        InputError: If a name is not valid, or there are over 64 levels.

    >>> str(CodeSequence(r"[3,1,3]_{x} \\rightarrow [2,1,2]_Y, [[4,2,2]]"))
    '[3,1,3]_X -> [2,1,2]_Y -> [[4,2,2]]'
    """

    __slots__ = ()

    def __new__(cls, codes: SequenceLike = ()) -> Self:
        found: list[Code] = []
        for item in codes_in("a sequence", codes):
            found.append(item)
            if len(found) > _core.MAX_LEVELS:
                raise InputError(f"the sequence is above the limit of {_core.MAX_LEVELS} levels")
        return super().__new__(cls, found)

    def __str__(self) -> str:
        return " -> ".join(code.name for code in self)

    def __repr__(self) -> str:
        return f"qedd.CodeSequence({str(self)!r})"


def codes_in(name: str, items: object) -> Iterable[Code]:
    """Each code in a string, or in a list of strings and codes."""
    for item in [items] if other_packages.is_code(items) else arguments.several(name, items):
        if isinstance(item, Code):
            yield item
        elif other_packages.is_code(item):
            yield Code.from_stabilizers(item)
        elif isinstance(item, str):
            yield from map(Code, _core.parse_sequence(arguments.text(name, item)))
        else:
            raise InputError(
                f"{name} is a string such as '[2,1,2]_X -> [[4,2,2]]', or a list of names and "
                f"Codes, but this one has {arguments.shown(item)}"
            )


def native(codes: Iterable[Code]) -> list[_core.Code]:
    """The core's objects for these codes."""
    return [code._core for code in codes]


def warn_of_unknown(codes: Iterable[Code]) -> None:
    """Warns of each code that is given only by parameters that no known code has."""
    for code in dict.fromkeys(code for code in codes if not code._core.constructible):
        best = code._core.best_known_distance
        listed = f"best distance {best}" if best else "qedd holds them to n = 30"
        warn(
            f"{code} has no known construction in Grassl's tables ({listed}): "
            "this result may not be reachable"
        )
