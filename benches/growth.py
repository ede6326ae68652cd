"""Prints what one search costs in a new process, imports and all, as a Markdown table.

Times are over that of a process that only imports Polars. Each is the least of a few runs, and
an argument gives their number. Each result is put in the form that `print` shows.
"""

import sys
import time

from page_tables import markdown
from processes import measure, polars_seconds

SEARCHES = {
    "`bound`": "qedd.search({}, 'bound')",
    "`pauli`": "qedd.search({}, 'pauli')",
    "`twirled`": "qedd.search({}, 'twirled')",
    "`pauli`, streamed": "qedd.search({}, 'pauli', schedule='streamed')",
    "`twirled`, streamed": "qedd.search({}, 'twirled', schedule='streamed')",
}
CASES = [
    *((error, buffer, 1e-12) for error in (0.0125, 0.15) for buffer in (10, 100, 1000, 10_000)),
    *((error, 1000, 1e-30) for error in (0.0125, 0.15)),
]


def cell(call: str, unit: float, runs: int) -> str:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        _, peak = measure(f"str({call})")
        times.append(time.perf_counter() - start)
    return f"{min(times) / unit:.1f} ({peak:.0f})"


def table(runs: int = 2) -> str:
    rows = []
    for error, buffer, target in CASES:
        unit, point = polars_seconds(runs), f"{error}, {buffer}, {target}"
        cells = (cell(call.format(point), unit, runs) for call in SEARCHES.values())
        rows.append((f"{100 * error:g}%", f"{buffer:,}", target, *cells))
    return markdown(("error", "buffer", "target", *SEARCHES), rows)


if __name__ == "__main__":
    print(table(*map(int, sys.argv[1:])))
