"""How a flag is declared: under a heading of the help, with a plain phrase and its default."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from typer import Argument, BadParameter, Option

from .._support import numerals
from ..errors import InputError


def _parser(read: Callable[[str], float]) -> Callable[[object], float]:
    def parse(value: object) -> float:
        try:
            return read(str(value))
        except InputError as error:
            raise BadParameter(str(error)) from None

    return parse


def _number(typed: str) -> float:
    return math.inf if typed.lower() == "inf" else numerals.fraction(typed)


@dataclass(frozen=True)
class Heading:
    """Each method declares a flag that the help lists under this heading.

    The help shows the default of the function's parameter. A `default` is shown in its place,
    which is needed where the parameter is None and is filled in later.
    """

    title: str

    def text(
        self, flag: str, metavar: str | None, help: str, default: str | None = None, **more: Any
    ) -> Any:
        return Option(
            flag,
            metavar=metavar,
            help=help,
            show_default=default or True,
            rich_help_panel=self.title,
            **more,
        )

    def number(
        self,
        flag: str,
        metavar: str,
        help: str,
        default: str | None = None,
        *,
        read: Callable[[str], float] = _number,
        hidden: bool = False,
    ) -> Any:
        return self.text(flag, metavar, help, default, parser=_parser(read), hidden=hidden)

    def count(self, flag: str, help: str, default: str | None = None) -> Any:
        return self.number(flag, "N", help, default, read=numerals.count)

    def switch(self, flag: str, help: str) -> Any:
        return self.text(flag, None, help)


def size(metavar: str, help: str) -> Any:
    """A positional argument that is a whole number."""
    return Argument(metavar=metavar, help=help, parser=_parser(numerals.count))


# Every command's help has its headings in this order.
HEADINGS = (
    PAIRS := Heading("Noise of the input pairs (give one)"),
    GOAL := Heading("Resources and goal"),
    NODE := Heading("Hardware"),
    PROTOCOL := Heading("Protocol"),
    FAULTS := Heading("Faults of the distillation itself"),
    DETAILS := Heading("More about the input pairs"),
    INJECTION := Heading("Injection into surface codes"),
    CODES := Heading("Codes"),
    GIVEN := Heading("Evaluating instead of searching"),
    EFFORT := Heading("Computation"),
    OUTPUT := Heading("Output"),
)
