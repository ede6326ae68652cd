"""Bulk sweeps: a search, an evaluation or a plan at every point of a grid.

`run` builds a `Grid` from the arguments or from a table of `points`. `work` cuts it into chunks,
and a `worker` solves each, in this process or through `executors`. `store` saves the finished
chunks, and joins them into one Parquet file, which `format` describes.
"""

from .format import read_sweep, sweep_metadata
from .run import sweep

__all__ = ["read_sweep", "sweep", "sweep_metadata"]
