"""Finds rows of a comma-separated file in which a comma may stand inside a number.

Under `error,buffer,note`, the row `0,01,30` has the right number of cells, but probably means an
error of 0.01. A row is ambiguous if joining two of its cells also gives every input a valid value.
Whether that is an error, a warning or harmless depends on how the other rows write their numbers.
"""

import re
from collections.abc import Iterator

from .._support import numerals
from ..errors import InputError, warn
from .headers import inputs_of

_WHOLE = re.compile(r"\s*[+-]?\d+")
_DECIMALS = re.compile(r"\d+([eE][+-]?\d+)?\s*%?\s*")
_FRACTION = re.compile(r"\.\d|\d\.|\d[eE]-\d")
_PADDED = re.compile(r",0\d")
_TEXT_INPUTS = ("model", "sequence", "axis")


class DecimalCommaCheck:
    """Call `check_row` on each row, and then `finish`. Either may raise InputError."""

    def __init__(self, headers: list[str], source: str) -> None:
        self.headers, self.source = headers, source
        # A schedule, a source or a round trip may prove to be a label, which can hold anything.
        self.roles = [
            None if name in ("schedule", "source") else name for name in inputs_of(headers)
        ]
        self.last = max((i for i, name in enumerate(self.roles) if name), default=0)
        self.last_needed = max(
            (i for i, name in enumerate(self.roles) if name not in (None, "round_trip")), default=0
        )
        self.unnamed = [i for i, header in enumerate(headers) if not header.strip()]
        # A target or a time such as 1e-12 is written alike with either separator.
        self.fractions = [
            i
            for i, name in enumerate(self.roles)
            if name not in (None, "target", "round_trip", *_TEXT_INPUTS)
        ]
        # Whether any row has a decimal point, and whether any has no more cells than the header.
        self.has_points = self.has_even_rows = False
        # The message for the first ambiguous row of each kind: one with too many cells, one whose
        # fractions are all whole numbers, and one whose bias may have been split.
        self.long: str | None = None
        self.whole: str | None = None
        self.biased: str | None = None

    def check_row(self, number: int, row: list[str], line: str) -> None:
        has_point = any(_FRACTION.search(row[i]) for i in self.fractions if i < len(row))
        long = len(row) > len(self.headers) or any(
            row[i].strip() for i in self.unnamed if i < len(row)
        )
        self.has_points |= has_point
        self.has_even_rows |= not long
        if has_point and not long and not _PADDED.search(line):
            return
        for column, whole, decimals in self._joins(row, line, 0, 0):
            name = self.roles[column]
            message = (
                f"{self.source}, row {number}, column {self.headers[column].strip()!r}: "
                f"{whole},{decimals} could be one number that its comma has split. Write "
                f"{whole + decimals if name == 'buffer' else f'{whole}.{decimals}'} if so, "
                f"and {whole}.0,{decimals} if it is two"
            )
            # No one writes a whole number with a leading zero, so 0,01 is surely one number.
            padded = decimals == "000" if name == "buffer" else _PADDED.match(f",{decimals}")
            if (padded and any(self.roles[column : column + 2])) or (long and not has_point):
                raise InputError(message)
            if long:
                self.long = self.long or message
            elif not has_point and name == "bias" and int(whole):
                self.biased = self.biased or message
            elif not has_point and name not in (None, "buffer"):
                self.whole = self.whole or message

    def finish(self) -> None:
        if self.long and self.has_even_rows:
            raise InputError(self.long)
        if self.whole and not self.has_points:
            raise InputError(self.whole)
        if message := self.whole or self.biased:
            warn(f"{message}. It is read as two")

    def _joins(
        self, row: list[str], line: str, column: int, at: int
    ) -> Iterator[tuple[int, str, str]]:
        """For each valid reading that joins cells, the column and the parts of its first join."""
        while column <= self.last and at < len(row):
            joined = self._joined(row, line, column, at)
            if joined and self._completes(row, line, column + 1, at + 2):
                yield column, row[at].strip(), row[at + 1].strip()
            if not self._fits(column, row[at]):
                return
            column, at = column + 1, at + 1

    def _completes(self, row: list[str], line: str, column: int, at: int) -> bool:
        """Whether the cells from `at` can fill the inputs from `column`, joined or not."""
        places = {at}
        for later in range(column, self.last_needed + 1):
            places = {
                place + step
                for place in places
                if place < len(row)
                for step, valid in (
                    (1, self._fits(later, row[place])),
                    (2, self._joined(row, line, later, place)),
                )
                if valid
            }
        return bool(places)

    def _joined(self, row: list[str], line: str, column: int, at: int) -> bool:
        if at + 1 >= len(row) or not (
            _WHOLE.fullmatch(row[at]) and _DECIMALS.fullmatch(row[at + 1])
        ):
            return False
        # Quotes around either cell settle it.
        if f"{row[at]},{row[at + 1]}" not in line:
            return False
        if self.roles[column] == "buffer" and re.fullmatch(r"\d{3}", row[at + 1]):
            return True
        return self.roles[column] not in _TEXT_INPUTS and self._fits(
            column, f"{row[at]}.{row[at + 1]}"
        )

    def _fits(self, column: int, cell: str) -> bool:
        name = self.roles[column]
        try:
            if name in (None, "round_trip"):
                return True
            if name in _TEXT_INPUTS:
                return bool(cell.strip()) and not _DECIMALS.fullmatch(cell)
            if name == "buffer":
                return numerals.count(cell) >= 1
            if name == "bias":
                return numerals.ratio(cell) >= 0
            return 0 <= numerals.fraction(cell, percent="%" in self.headers[column]) <= 1
        except InputError:
            return False
