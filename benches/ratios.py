"""The speed targets, each as a ratio of the least times of two benchmarks in test_*.py."""

import json
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from page_tables import markdown, rounded
from processes import run
from qedd import _core


class Ratio(NamedTuple):
    """`factor` times the time of the benchmark `slow`, over that of `fast`."""

    work: str
    against: str
    slow: str
    fast: str
    target: float | None = None
    factor: float = 1


PYTHON, NUMPY = "the search in Python", "NumPy"
# Those that docs/performance.md shows.
SPEED = [
    Ratio("`bound`, 20 searches", PYTHON, "python_cells", "cells[bound]", 200),
    Ratio("`pauli`, 20 searches", PYTHON, "python_cells", "cells[pauli]", 10),
    Ratio("`twirled`, 20 searches", PYTHON, "python_cells", "cells[twirled]", 4),
    Ratio("a `bound` sweep, for each point", PYTHON, "python_cells", "sweep[10000-2]", 300, 500),
    Ratio("`pauli` with faults", "no faults", "cells[pauli]", "other_cells[noisy]", 0.2),
    Ratio("`pauli` with poor measurements", "no faults", "cells[pauli]", "other_cells[misread]"),
    *(
        Ratio(f"`{m}`, streamed", "batch", f"cells[{m}]", f"other_cells[{m}-streamed]", 1 / 3)
        for m in ("pauli", "twirled")
    ),
    Ratio("`evaluate_circuit`", "sampling in Stim", "sampled_circuit", "exact_circuit", 1000),
    Ratio("`evaluate_many`", NUMPY, "numpy_million", "million", 10),
    Ratio("importing `qedd.search`", "importing Polars", "start[polars]", "start[library]"),
    Ratio("`qedd --help`", "importing Polars", "start[polars]", "start[help]"),
]
KERNELS = {
    "walk": "counting the weights of a stabilizer group",
    "lanes": "weight enumerators on eight channels",
    "convolution": "convolution, in `joint`",
}
VECTORS = _core.instruction_sets()[1:]
VECTOR_NAMES = [isa.upper().replace("512", "-512") for isa in VECTORS]
RATIOS = [
    *SPEED,
    Ratio("12 `bound` plans", "a search in Python", "python_plans", "plans", 200),
    Ratio("`evaluate_many`", "NumPy on whole arrays", "numpy_million_unsliced", "million"),
    Ratio("a hard search", "one thread", "hard_search[1]", "hard_search[2]", 1.7),
    Ratio("work that shares nothing", "one thread", "hashing[1]", "hashing[2]"),
    Ratio("a sweep", "one thread", "sweep[10000-1]", "sweep[10000-2]", 1.7),
    Ratio("a sweep", "ten times the points", "sweep[100000-2]", "sweep[10000-2]"),
    Ratio("adaptive blocks", NUMPY, "numpy_blocks", "blocks[1]", 10),
    Ratio("adaptive blocks", "one thread", "blocks[1]", "blocks[2]", 1.7),
    *(
        Ratio(f"{kernel}, {isa}", "scalar", f"{kernel}[scalar]", f"{kernel}[{isa}]", 3)
        for kernel in KERNELS
        for isa in VECTORS
    ),
]


def measured(names: Iterable[str], *options: str) -> dict[str, float]:
    """Runs these benchmarks, and gives the least time of each."""
    chosen = " or ".join(f"test_{name}" for name in sorted(set(names)))
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        here = str(Path(__file__).parent)
        run("-m", "pytest", here, "-k", chosen, f"--benchmark-json={report}", *options)
        runs = json.loads(report.read_text())["benchmarks"]
    return {bench["name"].removeprefix("test_"): bench["stats"]["min"] for bench in runs}


def speed_table() -> str:
    least, rows = measured(name for ratio in SPEED for name in (ratio.slow, ratio.fast)), []
    for work, against, slow, fast, target, factor in SPEED:
        aim = f"{float(f'{target:.2g}'):,g}" if target else ""
        rows.append((work, against, rounded(factor * least[slow] / least[fast]), aim))
    return markdown(("work", "against", "times faster", "target"), rows)


def kernel_table() -> str:
    names = (f"{kernel}[{isa}]" for kernel in KERNELS for isa in ("scalar", *VECTORS))
    # These run on one thread, and their processor time does not count the machine's other work.
    least = measured(names, "--benchmark-timer=time.process_time", "--benchmark-max-time=0.5")
    rows = [
        (
            label,
            *(rounded(least[f"{kernel}[scalar]"] / least[f"{kernel}[{isa}]"]) for isa in VECTORS),
        )
        for kernel, label in KERNELS.items()
    ]
    return markdown(("kernel", *VECTOR_NAMES), rows)
