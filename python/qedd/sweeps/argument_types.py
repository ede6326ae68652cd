"""The types of `sweep`'s arguments. They serve editors and type checkers, and check nothing."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Literal, Protocol, TypeAlias, TypeVar

import polars as pl

from .._hardware.sources import SourcesLike
from .._noise.injection import Noise
from .._noise.operations import Operations
from .._support.arguments import PathLike
from .._support.names import Model
from .points import Table

_Value = TypeVar("_Value")
# One axis of the grid: a single value, or many.
OneOrMany: TypeAlias = _Value | Iterable[_Value]


class PandasFrame(Protocol):
    """A pandas frame, described by its attributes since qedd does not depend on pandas."""

    @property
    def columns(self) -> object: ...
    def notna(self) -> object: ...


class DaskClient(Protocol):
    """A Dask `Client`, described by its methods since Dask is optional."""

    def get_executor(self) -> Executor: ...
    def nthreads(self) -> object: ...


Frame = pl.DataFrame | pl.LazyFrame | PandasFrame
# A frame given as the noise is taken as the points.
Noises = Noise | Iterable[Noise | Sequence[float]] | Frame
Points = PathLike | Frame | Table | Mapping[str, object] | Iterable[Mapping[str, object]]
Models = OneOrMany[Model | Literal["adaptive"]]
Sources = OneOrMany[SourcesLike | Frame]
# A dictionary has an axis for each of the fields gate, measure and idle. Its values are left
# open, since mypy infers `object` for a dictionary that mixes numbers and lists.
OperationsAxes = OneOrMany[Operations | None] | Mapping[str, object]
