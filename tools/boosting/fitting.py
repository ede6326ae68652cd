"""Finds the coefficients of qedd/_patches/fit.py from the measured cells."""

import functools
import random
from dataclasses import dataclass

import numpy as np
import polars as pl
from cells import INJECTIONS, experiment, log_uniform
from scipy.optimize import least_squares

from qedd import Channel
from qedd._patches.fit import Point, at_acceptance, both_bases, combined, curves, leading_terms
from qedd._patches.table import ACCEPTANCES, INJECTION_DISCARDS

# The smooth threshold terms are multiplied by all circuit terms, and the others by the main ones.
SMOOTH_TERMS, MAIN_TERMS = 8, 12
# The ridge penalties on smooth times main, on periodic times main, and on the rest.
PENALTIES = (0.1, 1.0, 5.0)
# However well a point is measured, the fit is not expected to come closer to its logarithm.
ROUGHNESS = {"error": 0.2, "discard": 0.07}
FOLDS = 5
# The penalty on a fit that breaks an order which must hold, and the circuits on which it is tried.
DISORDER_PENALTY, ORDERED_CIRCUITS = 300.0, 8000


@dataclass
class Cell:
    frame: pl.DataFrame

    def __post_init__(self):
        self.facts = facts = self.frame.row(0, named=True)
        link = Channel(facts["link_px"], facts["link_py"], facts["link_pz"])
        self.bases = both_bases(link, facts["gate_error"], facts["rows"], facts["columns"])
        self.joint = self.frame.filter(pl.col("acceptance") > 0.3).drop_nulls()
        self.points = [Point(*row) for row in self.joint.select(Point._fields).rows()]


def largest_gap(cells):
    """Weighted towards good gates, where the steps are sharp and must be in the right place."""
    terms, values = [], []
    for cell in cells:
        for basis, name in zip(cell.bases, ("largest_x", "largest_z"), strict=True):
            weight = 1 / (0.2 + basis.gate_share)
            terms.append(weight * np.array(basis.gap_terms()))
            values.append(weight * (cell.facts[name] - basis.length * basis.weight))
    return np.linalg.lstsq(np.array(terms), np.array(values), rcond=None)[0].tolist()


def samples(fit, cell, name):
    """For each basis: its terms, each measured value over its leading term, and the weights."""
    for basis, suffix in zip(cell.bases, ("_x", "_z"), strict=True):
        columns = [column + suffix for column in ("acceptance", "error", "effective_samples")]
        gaps, kept, errors, counts = cell.frame.select("gap", *columns).drop_nulls().to_numpy().T
        top = basis.largest_gap(fit)
        # One count for the whole curve, since a point that reads low also looks more precise.
        counts = np.full(len(gaps), max(np.median(counts), 1))
        values, used = errors, (kept > 0.25) & (gaps < top)
        if name == "discard":
            values, used = -np.log(kept), used & (kept < 0.9985)
            counts = np.maximum(counts, values * cell.facts["shots"] / 5)
        if used.any():
            leading = [leading_terms(top, gap)[name == "discard"] for gap in gaps[used]]
            weights = min(1, 15 / used.sum()) / (1 / counts[used] + ROUGHNESS[name] ** 2)
            thresholds = np.array([basis.threshold_terms(top, gap) for gap in gaps[used]])
            circuit = basis.circuit_terms(cell.facts["distance"])
            yield thresholds[:, :, None] * circuit, values[used] / leading, weights


@functools.cache
def orders(gap_coefficients, name):
    """Linear conditions, terms @ coefficients + offsets >= 0, at random points of the range.

    A worse link has a higher error and discards more, at the same distance below the largest gap.
    A higher threshold has a lower error and discards more. No measurement is needed to know that.
    """
    fit, rng, terms, offsets = {"largest_gap": gap_coefficients}, random.Random(0), [], []

    def logarithm(basis, distance, edges):
        top = basis.largest_gap(fit)
        gap = max(top - edges * basis.weight, 1e-3)
        own = np.outer(basis.threshold_terms(top, gap), basis.circuit_terms(distance))
        return own, np.log(leading_terms(top, gap)[name == "discard"])

    for index in range(len(INJECTIONS), ORDERED_CIRCUITS):
        cell, which = experiment(index), rng.randrange(2)
        flip, gate_error = log_uniform(rng, 1e-4, 0.1), cell.gate_error
        if index % 3:
            # The fit is most apt to waver where the gates matter more than the link.
            gate_error = rng.uniform(5e-4, 2.2e-3)
            flip = rng.uniform(0, 3 * gate_error)
        basis, worse = (
            both_bases(Channel(p, 0, p), gate_error, cell.rows, cell.columns)[which]
            for p in (flip, 1.1 * flip + 0.1 * gate_error)
        )
        most = min(basis.largest_gap(fit) / basis.weight - 0.25, 8)
        for edges in (0.25, *(rng.uniform(0.25, most) for _ in range(3))):
            here, lower = (logarithm(basis, cell.distance, edges + step) for step in (0, 0.25))
            pairs = [(logarithm(worse, cell.distance, edges), here)]
            pairs.append((here, lower) if name == "discard" else (lower, here))
            terms += [(large[0] - small[0]).astype(np.float32) for large, small in pairs]
            offsets += [large[1] - small[1] for large, small in pairs]
    return np.array(terms), np.array(offsets)


def one_basis(fit, cells, name):
    """A ridge-penalised gamma regression, which unlike a fit to logarithms keeps the mean."""
    parts = [part for cell in cells for part in samples(fit, cell, name)]
    penalties = np.full(parts[0][0].shape[1:], np.inf)
    penalties[:SMOOTH_TERMS], penalties[:, :MAIN_TERMS] = PENALTIES[2], PENALTIES[1]
    penalties[:SMOOTH_TERMS, :MAIN_TERMS] = PENALTIES[0]
    used = np.isfinite(penalties)
    terms = np.concatenate([part[0][:, used] for part in parts])
    values, weights = (np.concatenate([part[i] for part in parts]) for i in (1, 2))
    curvature = terms.T @ (terms * weights[:, None]) + np.diag(penalties[used])
    conditions, offsets = orders(tuple(fit["largest_gap"]), name)
    conditions, pull = conditions[:, used].astype(float), np.zeros(used.sum())
    # Fisher scoring, from the fit to the logarithms. The cap keeps one outlier from upsetting it.
    working = np.log(np.where(values > 0, values, np.median(values)))
    for _ in range(15):
        solution = np.linalg.solve(curvature, terms.T @ (weights * working) + pull)
        # Each time that a condition is broken, it is pulled harder towards being just met.
        broken = conditions @ solution + offsets < 0.01
        curvature += DISORDER_PENALTY * conditions[broken].T @ conditions[broken]
        pull += DISORDER_PENALTY * conditions[broken].T @ (0.03 - offsets[broken])
        logarithms = terms @ solution
        working = logarithms + np.minimum(values / np.exp(logarithms), 8) - 1
    table = np.zeros(penalties.shape)
    table[used] = solution
    return [row[own].tolist() for row, own in zip(table, used, strict=True)]


def correlations(fit, cells):
    """Fits `combined` to the joint figures, given the measured figures of each basis alone."""
    inputs, measured = [], []
    for cell in cells:
        tops = [basis.largest_gap(fit) for basis in cell.bases]
        for row in cell.joint.filter(pl.col("effective_samples") > 10).to_dicts()[::5]:
            errors = row["error_x"], row["error_z"]
            discards = -np.log([row["acceptance_x"], row["acceptance_z"]])
            inputs.append((cell.bases, tops, row["gap"], errors, discards.tolist()))
            measured.append([row[name] for name in Point._fields])
    _, kept, px, py, pz = np.array(measured).T

    def acceptance(fitted):
        return np.log((1e-3 - np.log(fitted[1])) / (1e-3 - np.log(kept)))

    def error(fitted):
        return np.log(fitted[2:].sum(axis=0) / (px + py + pz))

    def logical_y(fitted):
        # The Poisson deviance of its share, which is often measured as zero.
        share, seen = fitted[3] / fitted[2:].sum(axis=0) + 1e-300, py / (px + py + pz)
        return np.sqrt(np.abs(share - seen + seen * np.log((seen + 1e-300) / share)))

    found = {"overlap": [0] * 5, "caught": [0] * 4, "logical_y": [-2, -1, 0, 0]}
    for name, residuals in [("overlap", acceptance), ("caught", error), ("logical_y", logical_y)]:

        def of(values, name=name, residuals=residuals):
            trial = found | {name: values.tolist()}
            return residuals(np.array([combined(trial, *each) for each in inputs]).T)

        found[name] = least_squares(of, found[name], loss="soft_l1", ftol=1e-4).x.tolist()
    return found


def spreads(fit, cells):
    """At each acceptance, the root mean square error of the logarithm on cells that are left out.

    The noise of those cells' own measurements is subtracted.
    """
    squares = {acceptance: [] for acceptance in ACCEPTANCES}
    for fold in range(FOLDS):
        others = [cell for index, cell in enumerate(cells) if index % FOLDS != fold]
        blind = fit | {name: one_basis(fit, others, name) for name in ("error", "discard")}
        for cell in cells[fold::FOLDS]:
            [curve] = curves(blind, cell.bases, [cell.facts["distance"]], ACCEPTANCES[1])
            for acceptance in ACCEPTANCES:
                fitted, seen = (at_acceptance(c, acceptance) for c in (curve, cell.points))
                count = np.interp(seen.gap, cell.joint["gap"], cell.joint["effective_samples"])
                if fitted.acceptance == seen.acceptance and count >= 10:
                    squares[acceptance].append(np.log(fitted.error / seen.error) ** 2 - 1 / count)
    # No spread is below that of a higher acceptance, so that the margins keep the rows in order.
    return np.maximum.accumulate([np.mean(each) ** 0.5 for each in squares.values()]).tolist()


def injection(cells):
    """The gap and the errors of each row, by distance and then by gate error."""
    rows = {}
    for cell in cells:
        acceptances = np.exp(-cell.facts["gate_error"] * np.array(INJECTION_DISCARDS))
        points = [at_acceptance(cell.points, acceptance) for acceptance in acceptances]
        own = rows.setdefault(str(cell.facts["distance"]), [])
        own.append([[point.gap, point.px, point.py, point.pz] for point in points])
    # The two largest distances give almost the same source, so they differ by their noise alone.
    ratios = np.array(rows["7"])[..., 1:].sum(axis=-1) / np.array(rows["9"])[..., 1:].sum(axis=-1)
    gate_errors = sorted({cell.facts["gate_error"] for cell in cells})
    return {"gate_errors": gate_errors, "rows": rows, "spread": np.mean(np.log(ratios) ** 2) ** 0.5}


def coefficients(frame):
    cells = [Cell(part) for part in frame.cast({pl.Float32: pl.Float64}).partition_by("cell")]
    injected = [cell for cell in cells if cell.facts["rows"] == 1]
    boosted = [cell for cell in cells if cell.facts["rows"] > 1]
    fit = {"largest_gap": largest_gap(boosted)}
    fit |= {name: one_basis(fit, boosted, name) for name in ("error", "discard")}
    fit |= correlations(fit, boosted)
    return fit | {"spreads": spreads(fit, boosted), "injection": injection(injected)}
