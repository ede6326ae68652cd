"""Turns a user's table of points into an axis of the grid.

A column is either an *input*, such as the error or the buffer, or a *label*, which is copied to the
result unread. Each cell of an input is checked, and an error names its row and its column.
"""

import difflib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._hardware import planning, sources
from .._noise.channels import AXES, Channel
from .._noise.operations import IDLE
from .._support import arguments, numerals
from ..errors import InputError, NoiseError, warn
from . import faults
from .format import FORMAT_VERSION, RESULTS
from .grid import INPUTS, PLAN_OPTIONAL, noise_axis
from .headers import (
    BIAS_COLUMNS,
    FORMAT_2_INPUTS,
    UNUSED_REASONS,
    inputs_of,
    normalized,
    role,
    round_trip,
    why_label,
)


@dataclass(frozen=True)
class Table:
    """A table of points, with `source` as its name in messages.

    `numbers` holds each row's number in its file. The columns that became inputs after the sweep
    format `as_format` are labels, so that a file of that format still matches.
    """

    frame: pl.DataFrame
    source: str = "points"
    numbers: Sequence[int] | None = None
    is_for_plans: bool = False
    as_format: int = FORMAT_VERSION

    def cell_error(self, index: int, headers: str, cause: object) -> InputError:
        row = f"index {index}" if self.numbers is None else self.numbers[index]
        return InputError(f"{self.source}, row {row}, column {headers}: {cause}")

    def checked(self, header: str, check: Callable[[Any], object], dtype: Any) -> pl.Series:
        """The column, with each distinct value read and checked once."""
        column, known = self.frame.get_column(header), dict[Any, object]()
        name = normalized(header)
        read: Callable[[str], float] = partial(numerals.fraction, percent="%" in header)
        if name == "buffer":
            read = numerals.count
        elif name == "bias" and "%" not in header:
            read = partial(numerals.ratio, decimal_commas=self._has_decimal_commas())
        if column.dtype.is_nested() or column.dtype == pl.Object:
            raise InputError(
                f"{self.source}, column {header!r}: {column.dtype} is not plain values"
            )
        parts = [pl.Series(dtype=dtype)]
        for start in range(0, len(column), 1 << 16):
            values = column.slice(start, 1 << 16).to_list()
            known.clear()
            for i, value in enumerate(values):
                try:
                    if value is None or (name != "sequence" and not str(value).strip()):
                        raise InputError("the cell is empty")
                    if value not in known:
                        numeric = dtype != pl.String and (isinstance(value, str) or "%" in header)
                        # A time can have a unit, so its own check reads it.
                        numeric &= name != "round_trip"
                        known[value] = check(read(str(value)) if numeric else value)
                except InputError as error:
                    raise self.cell_error(start + i, repr(header), error) from None
            parts.append(pl.Series([known[value] for value in values], dtype=dtype))
        return pl.concat(parts, rechunk=True)

    def _has_decimal_commas(self) -> bool:
        return any(
            column.dtype == pl.String and column.str.contains(",", literal=True).any()
            for column in self.frame
            if role(column.name) in ("error", "fidelity", "bell_error")
        )

    def has_physical_pairs(self) -> bool:
        """Whether the noise is that of pairs which are still to be injected."""
        return "bell_error" in inputs_of(self.frame.columns)

    def _inputs(self, headers: dict[str, str]) -> dict[str, tuple[Callable[[Any], object], Any]]:
        """For each input other than the noise and the faults: its check, and its type."""
        if not self.is_for_plans:
            return INPUTS
        read_time = partial(round_trip, headers.get("round_trip", ""), self._has_decimal_commas())
        return INPUTS | {
            "schedule": (partial(_choice, "schedule", planning.SCHEDULES), pl.String),
            "round_trip": (read_time, pl.Float64),
            "source": (partial(_choice, "source", sources.NAMES), pl.String),
        }

    def axis(self) -> tuple[pl.DataFrame, tuple[str, ...]]:
        """A frame of the inputs and then the labels, and the names of the labels."""
        headers = self._headers()
        columns = self._noise(headers).get_columns()
        for name, (check, dtype) in self._inputs(headers).items():
            if name in headers:
                columns.append(self.checked(headers[name], check, dtype).alias(name))
        columns += self._faults(headers)
        read = {header for name, header in headers.items() if name not in BIAS_COLUMNS}
        labels = [column for column in self.frame if column.name not in read]
        if twice := {column.name for column in columns} & {label.name for label in labels}:
            raise InputError(f"{self.source} has a label {min(twice)!r}, as results do: rename it")
        return pl.DataFrame([*columns, *labels]), tuple(label.name for label in labels)

    def _why_label(self, name: str | None, header: str) -> str | None:
        """Why a column that looks like an input is only a label, or None if there is no reason."""
        if name is None and self.is_for_plans and normalized(header).startswith("roundtrip"):
            return "to count it, name it round_trip, or with a unit such as round_trip (us)"
        if name is None or name not in (*FORMAT_2_INPUTS, *PLAN_OPTIONAL):
            return UNUSED_REASONS.get(normalized(header))
        why = why_label(name, self.frame.get_column(header), self.is_for_plans)
        if why is None and self.as_format < (3 if name in PLAN_OPTIONAL else 2):
            return (
                f"the sweep at out has format {self.as_format}, in which it is a label. "
                "Overwrite it to use it"
            )
        return why

    def _headers(self) -> dict[str, str]:
        """The header of each input's column. Warns of labels that may have been meant as inputs."""
        headers: dict[str, str] = {}
        names = inputs_of(self.frame.columns)
        for name, (header, dtype) in zip(names, self.frame.schema.items(), strict=True):
            if (why := self._why_label(name, header)) is not None:
                name = None
            if name in headers:
                raise InputError(
                    f"{self.source} has both {headers[name]!r} and {header!r}: keep one"
                )
            if header in RESULTS and not name:
                raise InputError(
                    f"{self.source} has a column {header!r}, as results do: drop or rename it"
                )
            if dtype == pl.Object:
                raise InputError(f"{self.source} has Python objects in {header!r}: drop the column")
            if name:
                headers[name] = header
            elif why:
                warn(f"{self.source}: the column {header!r} is passed through, and not used: {why}")
        wanted = ("rejection", *self._inputs(headers), *faults.AXIS_COLUMNS)
        absent = [name for name in wanted if name not in (*names, "operations")]
        for header in (header for header in self.frame.columns if not role(header)):
            for near in difflib.get_close_matches(header.strip().lower(), absent, 1, 0.8):
                warn(f"{self.source}: the column {header!r} is passed through; is it {near!r}?")
        return headers

    def _noise(self, headers: dict[str, str]) -> pl.DataFrame:
        errors = ["error", *["bell_error"] * self.is_for_plans]
        given = [name for name in (*errors, "fidelity", "px", "py", "pz") if name in headers]
        if given not in (["error"], ["bell_error"], ["fidelity"], ["px", "py", "pz"]):
            raise InputError(
                f"{self.source} needs a column {', or '.join(errors)}, or fidelity, "
                "or all of px, py and pz, "
                f"and only one of these; it has {arguments.shown(self.frame.columns)}"
            )
        checks: dict[str, Callable[[Any], float]] = {
            name: partial(arguments.probability, name) for name in given
        }
        if given == ["fidelity"]:
            part = "error" if "bias" in headers else "px"
            checks = {"fidelity": lambda value: getattr(Channel.from_fidelity(value), part)}
        values = [self.checked(headers[name], checks[name], pl.Float64) for name in given]
        if "bias" in headers or "axis" in headers:
            array = self._biased(values[0], headers)
        elif given[0] in errors:
            array = values[0].to_numpy()
        else:
            array = np.column_stack(values * 3 if given == ["fidelity"] else values)
        try:
            noise = noise_axis(array)
        except NoiseError as error:
            names = " and ".join(repr(headers[name]) for name in given)
            raise self.cell_error(error.index, names, error.cause) from None
        if "rejection" not in headers:
            # Physical pairs then have the rejection that a Link has by default.
            return noise.with_columns(rejection=None) if given == ["bell_error"] else noise
        return noise.with_columns(
            rejection=self.checked(headers["rejection"], _rejection, pl.Float64)
        )

    def _faults(self, headers: dict[str, str]) -> list[pl.Series]:
        columns = list[pl.Series]()
        for name, filled in faults.AXIS_COLUMNS.items():
            if name in headers:
                # An idle error is depolarizing, so its three parts are equal.
                cell = self.checked(headers[name], partial(_first_cell, name), pl.Float64)
                columns += map(cell.alias, filled)
        parts = [name for name in IDLE if name in headers]
        if not parts:
            return columns
        if len(parts) < 3 or "operations_idle" in headers:
            raise InputError(
                f"{self.source} may have a column operations_idle, or all of "
                f"{', '.join(IDLE)}, and only one of these"
            )
        idle = [
            self.checked(headers[name], partial(arguments.probability, name), pl.Float64)
            for name in parts
        ]
        try:
            noise_axis(np.column_stack(idle))
        except NoiseError as error:
            names = " and ".join(repr(headers[name]) for name in parts)
            raise self.cell_error(error.index, names, error.cause) from None
        return [*columns, *map(pl.Series.alias, idle, parts)]

    def _biased(self, errors: pl.Series, headers: dict[str, str]) -> NDArray[np.float64]:
        if "bias" not in headers:
            raise InputError(
                f"{self.source} has a column {headers['axis']!r} but no bias: add one, or rename it"
            )
        bias = partial(arguments.within, "bias", least=0, most=math.inf)
        columns = [errors, self.checked(headers["bias"], bias, pl.Float64)]
        if "axis" in headers:
            axis = partial(arguments.choice, "axis", options=AXES)
            columns.append(self.checked(headers["axis"], axis, pl.String))
        channels = map(lru_cache(1 << 16)(Channel.biased), *columns)
        triples = ((channel.px, channel.py, channel.pz) for channel in channels)
        return np.fromiter(triples, np.dtype((np.float64, 3)), len(errors))


def _choice(name: str, options: Sequence[str], value: object) -> str:
    return arguments.choice(name, value, options)


def _first_cell(name: str, value: object) -> float:
    return faults.checked(name, value)[0]


def _rejection(value: object) -> float:
    rejection = arguments.probability("rejection", value)
    if rejection == 1:
        raise InputError("rejection = 1 lets no pair through: give less")
    return rejection
