"""Writes the tables of docs/paper.md: `python benches/paper_figures.py`.

The overheads of adaptive hashing take long to measure, so they are read from docs/adaptive.md. Run
this again after `adaptive_overheads.py`.
"""

import re
from collections.abc import Sequence
from statistics import geometric_mean

import qedd
from page_tables import DOCS, write_table
from qedd._paper import published

BUFFERS = (10, 30, 50, 100)
LINKS = [f"{100 * error:g}%" for error in published.NETWORK_ERRORS]
KEPT = 1 - qedd.Link(0.01).pair_rejection
PAPERS_MODEL = "`bound`, its codes"
# The model, the catalog and the schedule of each row.
SEARCHES = {
    PAPERS_MODEL: ("bound", "paper", "batch"),
    "`bound`": ("bound", "known", "batch"),
    "`pauli`": ("pauli", "known", "batch"),
    "`twirled`": ("twirled", "known", "batch"),
    "`twirled`, streamed": ("twirled", "known", "streamed"),
}


def searched(buffer: int, model: str, catalog: str, schedule: str) -> list[float]:
    return [
        qedd.search(error, buffer, model=model, catalog=catalog, schedule=schedule).overhead / KEPT
        for error in published.INPUT_ERRORS
    ]


def hashed(buffer: int) -> list[float]:
    """A column of the first table of overheads in docs/adaptive.md."""
    text = (DOCS / "adaptive.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| [\d.]+% \| ([\d.]+ \(.*)", text, re.M)[: len(LINKS)]
    return [float(row.split(" | ")[BUFFERS.index(buffer)].split()[0]) / KEPT for row in rows]


def cells(name: str, buffer: int | None, overheads: Sequence[float]) -> list[str]:
    digits = 1 if name == "adaptive hashing" else 2
    return [
        "≤ " * (name == "published" and (buffer, link) in published.UNFINISHED) + f"{x:.{digits}f}"
        for link, x in zip(published.NETWORK_ERRORS, overheads, strict=True)
    ]


def codes() -> None:
    """The paper's 20 cells under each protocol, and the mean gain over them."""
    found = {"published": {size: published.OVERHEADS["distillation", size] for size in BUFFERS}}
    found |= {
        name: {size: searched(size, *how) for size in BUFFERS} for name, how in SEARCHES.items()
    }
    found["adaptive hashing"] = {size: hashed(size) for size in BUFFERS}
    rows = [
        [size, name, *cells(name, size, found[name][size])] for size in BUFFERS for name in found
    ]
    write_table("paper.md", "overheads", ["buffer", "protocol", *LINKS], rows)

    def gain(name: str, base: str) -> str:
        mean = geometric_mean(
            theirs / ours
            for size in BUFFERS
            for theirs, ours in zip(found[base][size], found[name][size], strict=True)
        )
        return f"{mean:.{1 if name == 'adaptive hashing' else 2}f}"

    better = [name for name in found if name != "published" and "bound" not in name]
    rows = [[name, gain(name, "published"), gain(name, PAPERS_MODEL)] for name in better]
    header = ["protocol", "against the published figures", f"against {PAPERS_MODEL}"]
    write_table("paper.md", "gains", header, rows)


def baselines() -> None:
    def overhead(error: float, order: str) -> float:
        return qedd.evaluate(qedd.bdsw(error, order=order), error, "bound")["overhead"][-1] / KEPT

    rows = []
    for scheme, name, order in (("bdsw", "BDSW", "alternating"), ("bdsw_y", "BDSW with Y", "best")):
        ours = [overhead(error, order) for error in published.INPUT_ERRORS]
        for who, overheads in (("published", published.OVERHEADS[scheme, None]), ("qedd", ours)):
            rows.append([name, who, *cells(who, None, overheads)])
    write_table("paper.md", "baselines", ["scheme", "from", *LINKS], rows)


if __name__ == "__main__":
    codes()
    baselines()
