"""Prints what a second thread gives in a new process, and why. It needs Linux and an idle machine.

Each piece of work runs in a few new processes on one core, and in as many on two. An argument
gives their number. Hashing shares nothing and never waits, so it shows what the machine allows.
"""

import json
import os
import sys
from statistics import median

from page_tables import markdown
from processes import run

SEARCH = "qedd.search(0.25, 300, 1e-20)"
JOINT = "qedd.evaluate('[[17,9,4]]', 0.01, 'joint', operations=qedd.Operations(1e-3, 1e-3))"
HASHING = "list(ThreadPoolExecutor(2).map(hashlib.sha3_256, [data] * 2))"
# Each label, with what is done beforehand and what is timed.
WORK = {
    "hashing in two Python threads": ("data = b'1' * 50_000_000", HASHING),
    "a first `search(0.25, 300, 1e-20)`": ("qedd.search", SEARCH),
    "the same search again": (SEARCH, SEARCH),
    "`[[17,9,4]]` with faults, in `joint`": ("qedd.evaluate", JOINT),
}
SCRIPT = """
import hashlib, json, os, resource, time
from concurrent.futures import ThreadPoolExecutor
os.sched_setaffinity(0, {cores})
import qedd

def reading():
    everyone, caller = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_THREAD))
    return time.perf_counter(), time.process_time(), everyone.ru_nvcsw - caller.ru_nvcsw

{setup}
before = reading()
{call}
print(json.dumps([after - start for after, start in zip(reading(), before)]))
"""


def row(label: str, runs: int) -> tuple[str, ...]:
    """The median gain, the range of the cores kept busy, and the workers' median sleeps."""
    (setup, call), cores = WORK[label], sorted(os.sched_getaffinity(0))

    def on(count: int) -> list[float]:
        return json.loads(run("-c", SCRIPT.format(cores=cores[:count], setup=setup, call=call)))

    ones, twos = zip(*((on(1), on(2)) for _ in range(runs)), strict=True)
    gain = median(wall for wall, *_ in ones) / median(wall for wall, *_ in twos)
    busy = [processor / wall for wall, processor, _ in twos]
    sleeps = median(count for *_, count in twos)
    return label, f"{gain:.1f}", f"{min(busy):.1f} to {max(busy):.1f}", f"{sleeps:.0f}"


def table(runs: int = 5) -> str:
    rows = [row(label, runs) for label in WORK]
    return markdown(("work", "times faster", "cores busy", "sleeps"), rows)


if __name__ == "__main__":
    print(table(*map(int, sys.argv[1:])))
