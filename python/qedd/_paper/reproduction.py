"""The paper's tables and figures as files."""

from pathlib import Path

import polars as pl

from .._support import arguments, files, forks
from .._support.progress import bar
from ..errors import import_extra
from . import paper_figures, paper_tables
from .bottlenecks import platform_examples


def reproduce(folder: arguments.PathLike, *, progress: bool = True) -> list[Path]:
    """Recomputes the paper's tables and figures, and writes them to a folder.

    Each table is a CSV file, with the published and the computed values side by side. Each figure
    is a PNG file, with its data as CSV. docs/paper.md lists them. It needs the extra `plot`.

    Args:
        folder: Where to write. It is made if need be, and files of the same names are replaced.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        The paths of the files that were written.

    Raises:
        InputError: If `folder` is not a path.
        MissingExtraError: If matplotlib is not installed.
        QeddError: If a file cannot be written, or the process was forked after Polars had started
            its threads.

    >>> [path.name for path in reproduce("paper")[:3]]  # doctest: +SKIP
    ['overhead.csv', 'memory.csv', 'lattice_surgery.csv']
    """
    forks.require_polars("reproduce")
    folder, written = arguments.path("folder", folder), []
    figures = import_extra("matplotlib.figure", "plot")
    with files.writing(folder):
        folder.mkdir(parents=True, exist_ok=True)

    def save(name: str, frame: pl.DataFrame) -> None:
        written.append(folder / f"{name}.csv")
        files.write_text(written[-1], files.csv_text(frame))

    with bar("Reproducing", 1 + len(paper_figures.FIGURES), progress) as report:
        for name, table in (paper_tables.tables() | {"platforms": platform_examples()}).items():
            save(name, table)
        for done, (name, draw) in enumerate(paper_figures.FIGURES.items(), 1):
            report(done)
            figure = figures.Figure(layout="constrained")
            save(name, draw(figure))
            written.append(folder / f"{name}.png")
            with files.replacing(written[-1]) as scratch:
                figure.savefig(scratch, format="png", dpi=130)
    return written
