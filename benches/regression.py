"""Runs the quick benchmarks and compares them with baseline.json, or rewrites it with --update.

Counts must match exactly. Times are processor times on one thread, so other work on the machine
hardly moves them. Machines differ, so each is taken as a ratio to a calibration workload of the
same run, and fails only past a wide margin.
"""

import json
import math
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import Any

# A benchmark may slow down by this factor more than the median one does.
MARGIN = 2.5
# The median one may slow down by this factor. It is wider, since a processor with narrower vectors
# slows most of the set but not the calibration.
COMMON_MARGIN = 4
ATTEMPTS = 3
HERE = Path(__file__).parent
BASELINE = HERE / "baseline.json"
REPORT = HERE.parent / ".benchmarks" / "quick.json"
Summary = dict[str, dict[str, Any]]


def summarize(report: dict[str, Any]) -> Summary:
    runs = {bench["name"]: bench for bench in report["benchmarks"]}
    unit = runs.pop("test_calibration")["stats"]["min"]
    return {
        name: {"time": float(f"{bench['stats']['min'] / unit:.3g}"), "counts": bench["extra_info"]}
        for name, bench in runs.items()
    }


def changed_counts(now: Summary, baseline: Summary) -> list[str]:
    found = [
        f"{name} is in only one of the run and the baseline"
        for name in sorted(now.keys() ^ baseline.keys())
    ]
    for name in sorted(now.keys() & baseline.keys()):
        if now[name]["counts"] != baseline[name]["counts"]:
            found.append(f"{name} counts {now[name]['counts']}, not {baseline[name]['counts']}")
    return found


def slowdowns(ratios: dict[str, float]) -> list[str]:
    """`ratios` has each benchmark's time over its time in the baseline."""
    common = median(ratios.values())
    limit = MARGIN * max(common, 1) if common <= COMMON_MARGIN else COMMON_MARGIN
    return [
        f"{name} takes {ratio:.1f} times as long as in the baseline"
        for name, ratio in ratios.items()
        if ratio > limit
    ]


def measure() -> Summary:
    REPORT.parent.mkdir(exist_ok=True)
    options = ["-q", f"--benchmark-json={REPORT}", "--benchmark-columns=min,median,rounds"]
    options.append("--benchmark-timer=time.process_time")
    subprocess.run([sys.executable, "-m", "pytest", HERE / "test_quick.py", *options], check=True)
    return summarize(json.loads(REPORT.read_text()))


def main() -> None:
    if sys.argv[1:] == ["--update"]:
        # One lucky time in the baseline would make every later run look slow.
        runs = [measure() for _ in range(5)]
        for name, entry in runs[0].items():
            entry["time"] = median(run[name]["time"] for run in runs)
        BASELINE.write_text(json.dumps(runs[0], indent=2) + "\n")
        return
    baseline = json.loads(BASELINE.read_text())
    # A busy machine can slow one run, through the caches that it shares. A regression slows them
    # all, so each benchmark keeps its least ratio.
    ratios = dict.fromkeys(baseline, math.inf)
    for _ in range(ATTEMPTS):
        now = measure()
        if found := changed_counts(now, baseline):
            break
        for name, least in ratios.items():
            ratios[name] = min(least, now[name]["time"] / baseline[name]["time"])
        if not (found := slowdowns(ratios)):
            worst = max(ratios.values())
            print(
                f"No regression: counts match, and the worst time is {worst:.2f} of its baseline."
            )
            return
    sys.exit("\n".join([*found, "If that is meant, run: python benches/regression.py --update"]))


if __name__ == "__main__":
    main()
