"""Measurements that need a fresh process."""

import os
import subprocess
import sys
import time

# ru_maxrss would carry over the peak of the process that started this one.
_MEASURED = """
import re, time, qedd
{setup}
start = time.perf_counter()
{call}
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - start, int(peak) / 1024)
"""


def run(*arguments: str) -> str:
    command = [sys.executable, *arguments]
    # An installed package has its bytecode, so an editable one must be allowed to keep it too.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.run(command, check=True, capture_output=True, text=True, env=env).stdout


def measure(call: str, setup: str = "") -> tuple[float, float]:
    """The seconds that `call` takes with no table built, and the process's peak MiB (on Linux)."""
    seconds, peak = run("-c", _MEASURED.format(call=call, setup=setup)).split()
    return float(seconds), float(peak)


def seconds(*arguments: str) -> float:
    """The wall time of a new Python process, from its start to its exit."""
    start = time.perf_counter()
    run(*arguments)
    return time.perf_counter() - start


def polars_seconds(runs: int = 3) -> float:
    """The least time of a process that only imports Polars. It is the unit of times here."""
    return min(seconds("-c", "import polars") for _ in range(runs))
