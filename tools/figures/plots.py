"""The pictures that are plots of results. They run searches, so they take longer."""

import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

import qedd
from qedd._paper import paper_figures

BENCHES = Path(__file__).parents[2] / "benches"


def headline(path: Path) -> None:
    """The picture that `qedd reproduce` also writes."""
    figure = Figure(layout="constrained")
    paper_figures.headline(figure)
    figure.savefig(path, dpi=130)


def tradeoff(path: Path) -> None:
    figure = Figure(layout="constrained")
    gates = [qedd.Operations(gate=error, measure=error) for error in (1e-2, 1e-3, 1e-4)]
    qedd.plot.tradeoff(0.1, 6, gates, ax=figure.subplots())
    figure.savefig(path, dpi=90)


def adaptive_life(path: Path) -> None:
    figure = Figure(layout="constrained")
    policy = qedd.AdaptivePolicy(0.052, 50, list_size=8192, reserve=0.5)
    qedd.plot.life(policy.life(), figure.subplots())
    figure.savefig(path, dpi=110)


def best_schemes(path: Path) -> None:
    subprocess.run([sys.executable, BENCHES / "scheme_figures.py", "map", path], check=True)
