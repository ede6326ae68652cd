"""Prints each speed target as a ratio of two benchmarks from this run. No timing can fail."""

import pytest

# What is measured, the slower and the faster benchmark, a factor on their ratio, and the target.
RATIOS = [
    ("bound, 20 cells, against Python", "python_cells", "cells[bound]", 1, 200),
    ("pauli, 20 cells, against Python bound", "python_cells", "cells[pauli]", 1, 10),
    ("twirled, 20 cells, against Python bound", "python_cells", "cells[twirled]", 1, 4),
    ("noisy pauli cells, speed against perfect", "cells[pauli]", "other_cells[noisy]", 1, 1 / 5),
    ("the same with bad measurements", "cells[pauli]", "other_cells[misread]", 1, None),
    *(
        (
            f"streamed {m} cells, speed against batch",
            f"cells[{m}]",
            f"other_cells[{m}-streamed]",
            1,
            1 / 3,
        )
        for m in ("pauli", "twirled")
    ),
    ("evaluate_circuit against Stim's sampling", "sampled_circuit", "exact_circuit", 1, 1000),
    ("plans, 12 bound cells, against Python", "python_plans", "plans", 1, 200),
    ("hard search, two threads against one", "hard_search[1]", "hard_search[2]", 1, 1.7),
    ("work that shares nothing, two threads", "hashing[1]", "hashing[2]", 1, None),
    ("evaluate_many against NumPy", "numpy_million", "million", 1, 10),
    ("evaluate_many against NumPy on whole arrays", "numpy_million_unsliced", "million", 1, None),
    *(
        (f"{kernel}, {isa} against scalar", f"{kernel}[scalar]", f"{kernel}[{isa}]", 1, 3)
        for kernel in ("walk", "lanes", "convolution")
        for isa in ("avx2", "avx512", "neon")
    ),
    ("sweep, points a second against Python", "python_cells", "sweep[10000-2]", 10_000 / 20, 300),
    ("sweep, two threads against one", "sweep[10000-1]", "sweep[10000-2]", 1, 1.7),
    ("sweep, time for ten times the points", "sweep[100000-2]", "sweep[10000-2]", 1, None),
    ("adaptive blocks against NumPy", "numpy_blocks", "blocks[1]", 1, 10),
    ("adaptive blocks, two threads against one", "blocks[1]", "blocks[2]", 1, 1.7),
    ("import qedd and search against polars", "start[library]", "start[polars]", 1, None),
    ("qedd --help against importing polars", "start[help]", "start[polars]", 1, None),
]


def pytest_terminal_summary(
    terminalreporter: pytest.TerminalReporter, config: pytest.Config
) -> None:
    session = config._benchmarksession  # type: ignore[attr-defined]
    done = {bench.name.removeprefix("test_"): bench for bench in session.benchmarks if bench}
    for label, slow, fast, factor, target in RATIOS:
        if slow in done and fast in done:
            ratio = factor * done[slow].stats.min / done[fast].stats.min
            verdict = (
                f"  (target {target:.3g}: {'met' if ratio >= target else 'MISSED'})"
                if target
                else ""
            )
            terminalreporter.write_line(f"{label:<46}{ratio:9.2f}{verdict}")
    for name, bench in done.items():
        facts = dict(bench.extra_info)
        if "operations" in facts:
            facts["per_second"] = f"{facts.pop('operations') / bench.stats.min:.3g}"
        if facts:
            terminalreporter.write_line(f"{name:<46}{facts}")
