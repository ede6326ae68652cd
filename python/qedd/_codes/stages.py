"""Builds the core's stages. A stage is a code with its schedule and the faults of its operations.

A stage works out its circuit and its tables on first use, so recent stages are cached here.
"""

from collections.abc import Sequence
from functools import lru_cache

from .. import _core
from .._noise.operations import PERFECT, Fields, OperationsLike, by_level
from .._support import arguments
from .codes import Code


@lru_cache(maxsize=512)
def stage(code: Code, schedule: str = "batch", faults: Fields = PERFECT) -> _core.Stage:
    """The stage for one level. The caller must have checked `schedule`."""
    if faults == PERFECT:
        return _core.Stage(code._core, schedule)
    return stage(code, schedule, PERFECT).with_operations(faults)


def stages(
    codes: Sequence[Code], operations: OperationsLike = None, schedule: str = "batch"
) -> list[_core.Stage]:
    schedule, faults = arguments.schedule(schedule), by_level(operations, len(codes))
    return [stage(code, schedule, own) for code, own in zip(codes, faults, strict=True)]
