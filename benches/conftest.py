"""Prints each speed target as a ratio of two benchmarks from this run. No timing can fail."""

import pytest

from ratios import RATIOS


def pytest_terminal_summary(
    terminalreporter: pytest.TerminalReporter, config: pytest.Config
) -> None:
    session = config._benchmarksession  # type: ignore[attr-defined]
    done = {bench.name.removeprefix("test_"): bench for bench in session.benchmarks if bench}
    for work, against, slow, fast, target, factor in RATIOS:
        if slow in done and fast in done:
            ratio = factor * done[slow].stats.min / done[fast].stats.min
            verdict = (
                f"  (target {target:.3g}: {'met' if ratio >= target else 'MISSED'})"
                if target
                else ""
            )
            label = f"{work}, against {against}".replace("`", "")
            terminalreporter.write_line(f"{label:<64}{ratio:9.2f}{verdict}")
    for name, bench in done.items():
        facts = dict(bench.extra_info)
        if "operations" in facts:
            facts["per_second"] = f"{facts.pop('operations') / bench.stats.min:.3g}"
        if facts:
            terminalreporter.write_line(f"{name:<46}{facts}")
