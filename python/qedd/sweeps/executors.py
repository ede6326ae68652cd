"""Runs chunks on a concurrent.futures executor or a Dask client.

Only two chunks for each worker are submitted at a time, which bounds the memory of a large sweep.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

from .._support import arguments
from ..errors import InputError, QeddError
from .worker import Columns, Job, Results, solve


def check_executor(executor: Any) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            "executor must be a concurrent.futures executor or a Dask Client (from the dask "
            f'extra: pip install ".[dask]" in a clone of qedd), not {arguments.shown(executor)}'
        )


@contextmanager
def _executor_errors(advice: str) -> Iterator[None]:
    """Turns any executor's own exception, as for a dead worker or a shutdown, into a QeddError."""
    try:
        yield
    except QeddError:
        raise
    except Exception as error:
        cause = ": ".join(filter(None, (type(error).__name__, " ".join(str(error).split()))))
        raise QeddError(f"the executor failed or was stopped ({cause}){advice}") from error


def run_on_executor(
    executor: Any,
    job: Job,
    chunks: Iterable[range],
    points: Callable[[range], Columns],
    advice: str,
) -> Iterator[tuple[range, Results]]:
    """Yields each chunk with its results as it finishes, in any order."""
    client = executor if hasattr(executor, "get_executor") else None

    def window() -> int:
        workers = (
            sum(client.nthreads().values()) if client else getattr(executor, "_max_workers", 0)
        )
        return 2 * (workers or os.cpu_count() or 1)

    waiting, running = iter(chunks), dict[Future[Results], range]()
    try:
        with _executor_errors(advice):
            if client:
                # Dask reruns the chunks of a worker that dies.
                executor = client.get_executor(pure=False)
            while True:
                for _, chunk in zip(range(window() - len(running)), waiting, strict=False):
                    running[executor.submit(solve, job, points(chunk))] = chunk
                if not running:
                    return
                wait(running, timeout=1, return_when=FIRST_COMPLETED)
                # `wait` never reports a future that a shutdown cancelled.
                finished = [future for future in running if future.done()]
                # Those that succeeded are saved before any failure is raised.
                for future in sorted(finished, key=lambda f: f.cancelled() or bool(f.exception())):
                    yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()
