"""Prints, for seeded random links, the exact models' gain and what the default search misses.

An argument gives the number of links of each kind.
"""

import contextlib
import random
import sys
from statistics import geometric_mean

import qedd
from page_tables import markdown

LINKS = 100
Point = tuple[qedd.Channel, int, float]


def link(rng: random.Random, biased: bool, largest_buffer: int) -> Point:
    error, bias = 10 ** rng.uniform(-2.7, -0.8), 10 ** rng.uniform(0, 3) if biased else 0.5
    buffer = round(10 * (largest_buffer / 10) ** rng.random())
    return qedd.Channel.biased(error, bias, rng.choice("XYZ")), buffer, 10 ** -rng.uniform(8, 16)


def measure(links: list[Point], model: str, schedule: str) -> tuple[int, str, str]:
    gains, excesses = [], []
    for point in links:
        with contextlib.suppress(qedd.InfeasibleError):
            found = qedd.search(*point, model, schedule=schedule).overhead
            best = qedd.search(*point, model, exhaustive=True, schedule=schedule).overhead
            excesses.append(found / best - 1)
            gains.append(qedd.search(*point, "bound", "paper").overhead / found)
    return len(gains), f"{geometric_mean(gains):.2f}", f"{max(excesses):.1g}"


def table(count: int = LINKS) -> str:
    rng, rows = random.Random(987), []
    for kind in ("depolarizing", "biased"):
        links = [link(rng, kind == "biased", 200) for _ in range(LINKS)][:count]
        for schedule in ("batch", "streamed"):
            for model in ("pauli", "twirled"):
                rows.append((kind, f"`{model}`", schedule, *measure(links, model, schedule)))
    return markdown(("noise", "model", "schedule", "links", "gain", "worst excess"), rows)


if __name__ == "__main__":
    print(table(*map(int, sys.argv[1:])))
