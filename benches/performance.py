"""Measures the tables of docs/performance.md, and rewrites them in place.

`python benches/performance.py` does them all. Name some parts to do only those. Run it on an idle
machine, since most of the tables are of wall times.
"""

import os
import platform
import re
import sys
import time
from pathlib import Path

import first_calls
import growth
import quality
import ratios
import threads
from page_tables import write_text


def machine() -> str:
    described = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = described[1] if described else platform.machine()
    cores, vectors = len(os.sched_getaffinity(0)), ratios.VECTOR_NAMES[-1]
    return (
        f"The figures are from {cores} cores ({processor}, with {vectors}), "
        f"under Linux and Python {platform.python_version()}."
    )


PARTS = {
    "machine": machine,
    "first-calls": first_calls.table,
    "speed": ratios.speed_table,
    "growth": growth.table,
    "threads": threads.table,
    "kernels": ratios.kernel_table,
    "quality": quality.table,
}


def main(parts: list[str]) -> None:
    if unknown := [part for part in parts if part not in PARTS]:
        sys.exit(f"unknown part {unknown[0]!r}: the parts are {', '.join(PARTS)}")
    for part in parts or PARTS:
        start = time.perf_counter()
        write_text("performance.md", part, PARTS[part]())
        print(f"{part} took {time.perf_counter() - start:.0f} s\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
