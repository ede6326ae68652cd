"""Batches of decoded shots, from several processes, in an order that does not depend on them.

PyMatching holds Python's global interpreter lock, so threads would not help. The workers are plain
subprocesses that run this module. Unlike those of `multiprocessing`, they never import the user's
script, so they work without a main guard and from a notebook.
"""

import itertools
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Generator
from contextlib import ExitStack

from ..errors import QeddError
from .circuits import Experiment
from .decoding import GapSampler, Shots

# Starting the workers takes about a second, so a run that is shorter than this uses none.
_SECONDS_ALONE = 2.0
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def batches(sampler: GapSampler, seed: int, threads: int | None) -> Generator[Shots, None, None]:
    """Yields batches 0, 1, 2 and so on without end. Closing the generator stops the workers."""
    workers, start, done = threads or _cores(), time.monotonic(), 0
    while workers == 1 or time.monotonic() - start < _SECONDS_ALONE:
        yield sampler.batch(seed, done)
        done += 1
    with ExitStack() as stack:
        pipes = []
        for first in range(done, done + workers):
            # In a session of its own a worker does not see Ctrl-C, which the parent handles.
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            assert process.stdin
            assert process.stdout
            with process.stdin as request:
                pickle.dump(sys.path, request)
                pickle.dump((sampler.experiment, seed, first, workers), request)
            pipes.append(process.stdout)
        for pipe in itertools.cycle(pipes):
            try:
                shots = pickle.load(pipe)
            except (EOFError, pickle.UnpicklingError):
                raise QeddError(
                    "a sampling process ended early, perhaps for lack of memory: "
                    "give fewer threads, or threads=1 to use none"
                ) from None
            yield shots


def serve() -> None:
    """Writes every `step`-th batch to standard output, until the parent stops reading."""
    experiment: Experiment
    experiment, seed, first, step = pickle.load(sys.stdin.buffer)
    sampler = GapSampler(experiment)
    try:
        for index in itertools.count(first, step):
            pickle.dump(sampler.batch(seed, index), sys.stdout.buffer)
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        os._exit(0)
