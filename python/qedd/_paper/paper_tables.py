"""The paper's three tables, published and computed side by side."""

import polars as pl

from .._hardware.surface_codes import lattice_surgery, physical_qubits
from .._noise.injection import Link
from .._protocols.baselines import bdsw
from .._protocols.evaluation import evaluate
from .._protocols.optimization import search
from .._support.names import SearchModel
from . import published

# Each column's suffix, and the model and catalog behind it.
_SEARCHES: dict[str, tuple[SearchModel, str]] = {
    "": ("bound", "paper"),
    "_known": ("bound", "known"),
    "_pauli": ("pauli", "known"),
    "_twirled": ("twirled", "known"),
}
_KEYS = ("scheme", "buffer", "network_error", "input_error")


def _cell(scheme: str, buffer: int | None, column: int) -> dict[str, object]:
    """From the input error as the paper prints it, with injection's rejection counted."""
    network, error = published.NETWORK_ERRORS[column], published.INPUT_ERRORS[column]
    cell: dict[str, object] = dict(zip(_KEYS, (scheme, buffer, network, error), strict=True))
    cell["published_overhead"] = float(published.OVERHEADS[scheme, buffer][column])
    cell["published_as_upper_bound"] = (buffer, network) in published.UNFINISHED
    cell["published_qubits"] = published.PHYSICAL_QUBITS[scheme, buffer][column]
    if scheme == "lattice_surgery":
        surgery = lattice_surgery(network)
        return cell | {
            "input_error": None,
            "overhead": surgery.bell_pairs,
            "qubits": surgery.qubits,
        }
    for suffix, (model, catalog) in _SEARCHES.items():
        if buffer:
            best = search(error, buffer, model=model, catalog=catalog)
            sequence, levels = best.sequence, best.levels
        else:
            sequence = bdsw(error, order="best" if scheme == "bdsw_y" else "alternating")
            levels = evaluate(sequence, error, model)
        cell[f"overhead{suffix}"] = levels["overhead"][-1] / (1 - Link(network).pair_rejection)
        cell[f"qubits{suffix}"] = physical_qubits(levels["memory"][-1])
        cell[f"sequence{suffix}"] = str(sequence)
    return cell


def tables() -> dict[str, pl.DataFrame]:
    """The overhead, memory and lattice-surgery tables, by name."""
    columns = range(len(published.NETWORK_ERRORS))
    cells = pl.DataFrame([_cell(*row, column) for row in published.OVERHEADS for column in columns])

    def side_by_side(quantity: str, *more: str) -> pl.DataFrame:
        return cells.select(
            *_KEYS,
            *more,
            published=f"published_{quantity}",
            computed=quantity,
            ratio=pl.col(quantity) / pl.col(f"published_{quantity}"),
            **{suffix[1:]: quantity + suffix for suffix in _SEARCHES if suffix},
            **{f"sequence{suffix}": f"sequence{suffix}" for suffix in _SEARCHES},
        )

    surgeries = [lattice_surgery(error) for error in published.NETWORK_ERRORS]
    return {
        "overhead": side_by_side("overhead", "published_as_upper_bound"),
        "memory": side_by_side("qubits"),
        "lattice_surgery": pl.DataFrame(
            {
                "bell_error": published.NETWORK_ERRORS,
                "published_distance": published.SURGERY_DISTANCES,
                "distance": [surgery.distance for surgery in surgeries],
                "published_bell_pairs": published.OVERHEADS["lattice_surgery", None],
                "bell_pairs": [surgery.bell_pairs for surgery in surgeries],
            }
        ),
    }
