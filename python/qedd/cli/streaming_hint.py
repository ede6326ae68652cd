"""Whether a batch search would be clearly beaten by a streamed one."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import qedd

from .._noise.injection import delivered
from .._noise.operations import fields
from .._protocols.lowest_error import LEAST_TARGET
from .._protocols.models import MODELS
from .._protocols.search_options import SearchOptions
from .._support import arguments
from ..errors import QeddError

_CLEAR_SAVING = 0.15
# The most checks of an inner level and of the last.
_CHECKS = 8, 22
_STATES = 2000
# In more room than this, streaming saves little and the search for it is slow.
_LARGE_BUFFER = 200
# With faults and no answer to beat, nothing else would cut the search short.
_NOISY_LEVELS = 3


def hint(given: Mapping[str, Any], batch: "qedd.SearchResult | None") -> str | None:
    """`given` holds the arguments of a search, and `batch` its answer, if it had one.

    The streamed search is a brief one, so a whole one may do better. No clock has a say, so the
    same command always gives the same line.
    """
    model = arguments.model(given["model"])
    can_stream = MODELS[model].needs_stabilizers
    # A batch search that the clock cut short is no fair comparison.
    if not can_stream or given["schedule"] != "batch" or given["time_limit"] is not None:
        return None
    if batch and (not batch.sequence or given["buffer"] > _LARGE_BUFFER):
        return None
    options, operations = SearchOptions.among(given), given["operations"]
    if operations and not batch:
        options = replace(options, max_levels=min(_NOISY_LEVELS, options.max_levels))
    point = delivered(given["noise"]), given["buffer"], given["target"]
    most = (1 - _CLEAR_SAVING) * batch.overhead if batch else math.inf
    limits = most, _CHECKS, _STATES
    try:
        searcher = options.searcher(model, "batch", fields(operations))
        overhead = searcher.streamed_overhead(
            point, options, limits, arguments.threads(given["threads"])
        )
    except QeddError:
        return None
    if overhead is None or overhead > most:
        return None
    figure = f"an overhead of {overhead:.4g}"
    if batch is None:
        return f"--schedule streamed does meet the target, with {figure}"
    saving = 1 - overhead / batch.overhead
    return f"--schedule streamed can spend {saving:.0%} fewer pairs, with {figure}"


def lower_error(given: Mapping[str, Any], lowest: "qedd.SearchResult") -> str | None:
    """As `hint`, where `lowest` is the batch sequence with the least error."""
    target = (1 - _CLEAR_SAVING) * lowest.worst_output_error
    if target > LEAST_TARGET and hint({**given, "target": target, "metric": "marginal"}, None):
        return f"--schedule streamed can reach an error at least {_CLEAR_SAVING:.0%} lower"
    return None
