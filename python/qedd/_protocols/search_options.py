"""The options that every kind of search takes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from .. import _core
from .._codes.codes import Code
from .._codes.sequences import codes_in, native
from .._noise.operations import PERFECT, Fields
from .._support import arguments, units
from .._support.names import Metric

CatalogLike = str | Iterable[str | Code]
CATALOG = "known"
MAX_CATALOG = 1_000_000


@dataclass(frozen=True)
class SearchOptions:
    """Which sequences a search may try, and how hard. Signatures take their defaults from here."""

    named: tuple[str, ...] = (CATALOG,)
    codes: tuple[Code, ...] = ()
    max_levels: int = 7
    metric: Metric = "per_pair"
    exhaustive: bool = False
    time_limit: float | None = None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Checks the options among a call's arguments."""
        limit = given["time_limit"]
        return cls(
            *_catalog(given["catalog"]),
            arguments.integer("max_levels", given["max_levels"], 0, _core.MAX_LEVELS),
            arguments.metric(given["metric"]),
            arguments.flag("exhaustive", given["exhaustive"]),
            None if limit is None else units.time("time_limit", limit, zero=True, infinite=True),
        )

    def searcher(
        self, model: str, schedule: str = "batch", faults: Fields = PERFECT
    ) -> _core.Searcher:
        perfect = _searcher(model, self.named, self.codes, schedule, faults != PERFECT)
        return perfect if faults == PERFECT else _with_faults(perfect, faults)


DEFAULT = SearchOptions()


def _catalog(catalog: Any) -> tuple[tuple[str, ...], tuple[Code, ...]]:
    named, codes = [], list[Code]()
    if "name" in getattr(catalog, "columns", ()):
        catalog = catalog["name"]
    for item in arguments.several("catalog", catalog, MAX_CATALOG):
        if (
            isinstance(item, str)
            and item.strip().isalpha()
            and item.strip().lower() not in _core.ROUNDS
        ):
            named.append(arguments.choice("catalog", item, _core.CATALOGS))
        else:
            codes.extend(codes_in("a catalog", [item]))
    return tuple(named), tuple(codes)


@lru_cache(maxsize=16)
def _searcher(
    model: str, named: tuple[str, ...], codes: tuple[Code, ...], schedule: str, for_faults: bool
) -> _core.Searcher:
    return _core.Searcher(model, named, native(codes), schedule, for_faults)


@lru_cache(maxsize=16)
def _with_faults(searcher: _core.Searcher, faults: Fields) -> _core.Searcher:
    return searcher.with_operations(faults)
