"""Makes the contents of qedd/_patches/fit.json from the measured cells."""

import numpy as np
import polars as pl
from cells import CIRCUIT
from training import trained

from qedd._patches.fit import Curve, curves
from qedd._patches.table import INJECTION_DISCARDS, rows_of

# One cell in so many is left out of a first fit, which is then tried on them.
HELD_OUT = 5


def measured(cell):
    """The curve of a cell, and the effective number of samples at each point of it."""
    rows = cell.drop_nulls("acceptance")
    gaps, kept, *errors, counts = rows.select(
        "gap", "acceptance", "px", "py", "pz", "effective_samples"
    )
    return Curve(
        gaps.to_numpy(), kept.to_numpy() - 1e-9 * gaps.to_numpy(), np.array(errors)
    ), counts


def spreads(frame):
    """The standard deviation of the logarithm of the error, with no threshold and with one.

    Its tails are heavier than a Gaussian's, so it is taken as half of the excess that 2.3% of the
    rows pass, on cells that are left out. That includes the noise of those cells' own shots.
    """
    is_held = pl.col("cell") % HELD_OUT == 0
    networks, excess = trained(frame.filter(~is_held)), {True: [], False: []}
    for cell in frame.filter(is_held).partition_by("cell"):
        rows, highs = rows_of(*curves(networks, cell.head(1).select(CIRCUIT)))
        curve, counts = measured(cell)
        seen = curve.at(rows.acceptance)
        resolved = np.interp(seen.gap, curve.gap, counts) >= 16
        for kept, ratio in np.array([rows.acceptance, seen.errors.sum(0) / highs]).T[resolved]:
            excess[kept == 1].append(np.log(ratio))
    return [np.quantile(each, 0.977) / 2 for each in excess.values()]


def injection(frame):
    """The gap and the errors of each row, by distance and then by gate error."""
    rows = {}
    for cell in frame.partition_by("cell"):
        acceptances = np.exp(-cell["gate_error"][0] * np.array(INJECTION_DISCARDS))
        points = measured(cell)[0].at(acceptances)
        own = rows.setdefault(str(cell["distance"][0]), [])
        own.append(np.vstack([points.gap, points.errors]).T.tolist())
    # The two largest distances give almost the same source, so they differ by their noise alone.
    ratios = np.array(rows["7"])[..., 1:].sum(axis=-1) / np.array(rows["9"])[..., 1:].sum(axis=-1)
    gate_errors = sorted(set(frame["gate_error"]))
    return {"gate_errors": gate_errors, "rows": rows, "spread": np.mean(np.log(ratios) ** 2) ** 0.5}


def coefficients(frame):
    frame = frame.cast({pl.Float32: pl.Float64})
    boosted = frame.filter(pl.col("rows") > 1)
    networks = {name: [a.tolist() for a in layers] for name, layers in trained(boosted).items()}
    return {
        "spreads": spreads(boosted),
        "injection": injection(frame.filter(rows=1)),
        "networks": networks,
    }
