"""Measures the cells to which the shipped table is fitted, and keeps them in cells.parquet.

A cell is one circuit, chosen at random from the table's range. Cell i and its shots depend on i
alone, so a run can be stopped and resumed, and more cells can be added later.
"""

import math
import random
from pathlib import Path

import numpy as np
import polars as pl

import qedd
from qedd._patches.circuits import Experiment
from qedd._patches.curves import Tally
from qedd._patches.decoding import GapSampler, Shots

FILE = Path(__file__).with_name("cells.parquet")
# Injection is measured on a grid, with a perfect link, since the link's error simply adds to it.
INJECTIONS = [
    Experiment(qedd.Channel(0, 0, 0), 1, 1, distance, gate_error)
    for gate_error in (1e-4, 3e-4, 1e-3, 2e-3)
    for distance in (3, 5, 7, 9)
]
SIDES = range(2, 16)
# The columns that describe a circuit, in the order that the fit takes them.
CIRCUIT = ("link_px", "link_py", "link_pz", "gate_error", "rows", "columns", "distance")
MIN_ACCEPTANCE = 0.15
# Small squares have the sharpest steps and cost the least, so cells from this one on are all small.
FIRST_SMALL, SMALL_SIDES = 800, range(2, 9)


def log_uniform(rng, low, high):
    return low * (high / low) ** rng.random()


def experiment(index):
    if index < len(INJECTIONS):
        return INJECTIONS[index]
    return random_circuit(index, SIDES if index < FIRST_SMALL else SMALL_SIDES)


def random_circuit(seed, sides):
    """The ranges are a little wider than the table's, so that it never has to extrapolate."""
    rng = random.Random(seed)
    error, gate_error = log_uniform(rng, 7e-4, 0.12), log_uniform(rng, 8e-5, 2.4e-3)
    link = qedd.Channel.depolarizing(error)
    if rng.random() < 0.5:
        error = log_uniform(rng, 3e-3, 0.12)
        link = qedd.Channel.biased(error, log_uniform(rng, 1, 300), rng.choice("XXXYZZZ"))
    rows = columns = rng.choices(sides, [1 / (side + 3) for side in sides])[0]
    margin = rng.choice([0, 0, 2, 2, 4, 6] if rows < 10 else [0, 2, 4])
    distance = (rows | 1) + margin
    if rng.random() < 0.55:
        # The shorter side is near that which makes X and Z errors equally likely.
        x, z = (-math.log(link.py + flip + 2 * gate_error) for flip in (link.px, link.pz))
        short = min(max(round(rows * min(x / z, z / x) + rng.uniform(-2, 1)), 2), rows)
        is_wide = x > z if x != z else rng.random() < 0.5
        rows, columns = (short, rows) if is_wide else (rows, short)
    return Experiment(link, rows, columns, distance, gate_error)


def measure(index, cell=None):
    """One row a threshold. The columns that end in _x or _z apply it to that gap alone."""
    cell = cell or experiment(index)
    sampler = GapSampler(cell)
    largest = [decoder.largest_gap for decoder in sampler.decoders]
    tallies = {"": Tally(min(largest)), "_x": Tally(largest[0]), "_z": Tally(largest[1])}
    batches = 2 * cell.distance + 10 if cell.pairs == 1 else 3 + cell.pairs // 2
    for batch in range(batches):
        gaps, wrong, weights = shots = sampler.batch(index, batch)
        tallies[""].add(shots)
        for basis, suffix in enumerate(("_x", "_z")):
            tallies[suffix].add(
                Shots(gaps[[basis]], wrong & np.eye(2, dtype=bool)[:, [basis]], weights)
            )
    frame = None
    for suffix, tally in tallies.items():
        names = ["acceptance", "error", "effective_samples"] + (
            [] if suffix else ["px", "py", "pz"]
        )
        curve = pl.DataFrame(tally.curve(MIN_ACCEPTANCE))
        curve = curve.select(
            "gap", pl.col(names).round_sig_figs(4).cast(pl.Float32).name.suffix(suffix)
        )
        frame = curve if frame is None else frame.join(curve, "gap", "full", coalesce=True)
    sizes = {"rows": cell.rows, "columns": cell.columns, "distance": cell.distance}
    rates = {f"link_{name}": value for name, value in vars(cell.link).items()}
    rates |= {"gate_error": cell.gate_error, "largest_x": largest[0], "largest_z": largest[1]}
    return frame.sort("gap").with_columns(cell=index, shots=tallies[""].shots, **sizes, **rates)


def measure_up_to(count):
    cells = pl.read_parquet(FILE) if FILE.exists() else None
    for index in range(0 if cells is None else cells["cell"].max() + 1, count):
        cells = measure(index) if cells is None else pl.concat([cells, measure(index)])
        partial = FILE.with_suffix(".partial")
        cells.rechunk().write_parquet(partial, compression_level=19, statistics=False)
        partial.replace(FILE)
        print(f"cell {index + 1} of {count}", end="\r", flush=True)
