"""Checks the importance sampler by splitting: `python benches/boosting_splitting.py`.

The event is that an X error is kept, with 7 by 7 pairs from a 1% link in a patch of distance 9.
Splitting (Bravyi and Vargo, arXiv:1308.6270) starts from failures at a noise so high that they can
be counted, with no threshold. It then lowers the noise and raises the threshold in small steps.
Each step reweights and resamples the failures, and mixes them by Metropolis moves. The product of
the mean weights is an unbiased estimate. The decoder is fixed throughout.

It shares only the circuit with qedd's sampler, and knows nothing of paths.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse

import qedd
from qedd._patches.circuits import Experiment
from qedd._patches.decoding import GapSampler

sys.path.append(str(Path(__file__).parents[1] / "tests/patches"))
from plain_counts import Decoder

CIRCUIT = {"noise": 0.01, "side": 7, "distance": 9, "gate_error": 1e-3, "idle_error": 0}
THRESHOLD = 21.0
POPULATION, STEPS, MOVES, RUNS = 600, 60, 3, 8
FIRST_SCALE = 5.0


class Graph:
    """A population is a sparse matrix, which counts the Poisson events on each member's edges."""

    def __init__(self):
        self.decoder = Decoder(qedd.boost_circuit(**CIRCUIT), 0)
        edges = self.decoder.matching.edges()
        boundary = self.decoder.matching.num_detectors
        self.ends = np.array([(a, boundary if b is None else b) for a, b, _ in edges])
        self.rates = -np.log1p(-2 * np.array([e["error_probability"] for *_, e in edges])) / 2
        entries = np.ones(self.ends.size, int), self.ends.ravel(), np.arange(len(edges) + 1) * 2
        self.nodes_of = sparse.csr_array(entries)
        self.edges_at = self.nodes_of.T.tocsr()

    def gaps(self, events):
        parities = (events @ self.nodes_of).toarray()[:, :-1] % 2 == 1
        return self.decoder.signed_gaps(parities[:, :-1], parities[:, -1])

    def counted(self, members, edges, size, sign=1):
        entries = np.full(len(members), sign), (members, edges)
        return sparse.csr_array(entries, shape=(size, len(self.rates)))

    def draw(self, size, scale, rng):
        members = np.repeat(np.arange(size), rng.poisson(scale * self.rates.sum(), size))
        edges = rng.choice(len(self.rates), len(members), p=self.rates / self.rates.sum())
        return self.counted(members, edges, size)

    def refreshed(self, events, scale, rng, share=0.12):
        """Draws a share of the noise again, which leaves its distribution as it is."""
        kept = events.copy()
        kept.data = rng.binomial(kept.data, 1 - share)
        return kept + self.draw(events.shape[0], share * scale, rng)

    def shifted(self, events, rng):
        """Moves one event of each member to a neighbouring edge, by the Metropolis rule."""
        size, totals = events.shape[0], events.sum(axis=1)
        old = np.repeat(events.indices, events.data)[totals.cumsum() - 1 - rng.integers(totals)]
        nodes, starts = self.ends[old, rng.integers(2, size=size)], self.edges_at.indptr
        new = self.edges_at.indices[rng.integers(starts[nodes], starts[nodes + 1])]
        moves = np.flatnonzero(rng.random(size) < self.rates[new] / self.rates[old])
        removed = self.counted(moves, old[moves], size, -1)
        return events + self.counted(moves, new[moves], size) + removed


def split(graph, rng):
    scales = np.geomspace(FIRST_SCALE, 1, STEPS + 1)
    thresholds = np.minimum(np.linspace(0, 1.3 * THRESHOLD, STEPS + 1), THRESHOLD)
    events = graph.draw(10 * POPULATION, FIRST_SCALE, rng)
    gaps, estimate = graph.gaps(events), 1.0
    for before, scale, threshold in zip([FIRST_SCALE, *scales], scales, thresholds, strict=False):
        ratios = (scale / before) ** events.sum(axis=1)
        weights = ratios * np.exp((before - scale) * graph.rates.sum()) * (gaps <= -threshold)
        estimate *= weights.mean()
        points = (np.arange(POPULATION) + rng.random()) / POPULATION
        chosen = np.searchsorted(weights.cumsum() / weights.sum(), points)
        events, gaps = events[chosen], gaps[chosen]
        for move in range(MOVES):
            proposed = (
                graph.shifted(events, rng) if move % 2 else graph.refreshed(events, scale, rng)
            )
            new = graph.gaps(proposed)
            chosen = np.arange(POPULATION) + POPULATION * (new <= -threshold)
            events, gaps = (
                sparse.vstack([events, proposed], "csr")[chosen],
                np.r_[gaps, new][chosen],
            )
    return estimate


def by_importance_sampling(batches=250):
    sampler = GapSampler(Experiment.checked(**CIRCUIT))
    shots = (sampler.batch(0, index) for index in range(batches))
    return np.concatenate([s.weights * s.wrong[0] * (s.gaps[0] >= THRESHOLD) for s in shots])


def report(method, values):
    error = np.std(values, ddof=1) / np.sqrt(len(values))
    print(f"{method}: {np.mean(values):.2e} +- {error:.1e}", flush=True)


if __name__ == "__main__":
    report("importance sampling", by_importance_sampling())
    graph = Graph()
    estimates = [split(graph, np.random.default_rng(run)) for run in range(RUNS)]
    report(f"splitting, from {' '.join(f'{each:.1e}' for each in estimates)}", estimates)
