"""A level on twirled rows whose twirls have no fault, from Stim's model of one column."""

import functools

import numpy as np

import qedd
import stim_oracle
from qedd import Code, Inputs


def effects(code, schedule):
    """For each pair, the detectors and observables that its X and its Z flip."""
    for pair in range(code.n):
        both = []
        for channel in (0.1, 0, 0), (0, 0, 0.1):
            noise = Inputs(channel if other == pair else 0.0 for other in range(code.n))
            found = stim_oracle.errors([(qedd.to_stim([code], noise, schedule=schedule), 1)])
            both.append(next((bits for bits, _ in found), set()))
        yield both


def last_level(code, width, error, faults, schedule="batch"):
    """Pairs with no gate make the rows. Also gives their block error."""
    first = Code.from_stabilizers(["Z" + "I" * width])
    levels = qedd.evaluate(
        [first, code], error, "twirled", operations=[None, faults], schedule=schedule
    )
    return levels.row(2, named=True), levels["block_error"][1], levels["overhead"][1]


class BySets:
    """A parity of the detectors and observables has a mean of 0 if it sees a depolarized row, and
    otherwise that of the faults. These sums cancel, so they resolve errors down to about 1e-12.
    """

    def __init__(self, code, faults, schedule="batch"):
        self.n, self.checks, bits = code.n, code.n - code.k, code.n + code.k
        circuit = qedd.to_stim([code], 0.0, operations=faults, schedule=schedule)
        found = [(sum(1 << b for b in own), q) for own, q in stim_oracle.errors([(circuit, 1)])]
        self.means = np.exp(stim_oracle.log_means(found, bits))
        seen, rows = np.zeros((2, 1), np.uint32), list(effects(code, schedule))
        for bit in range(bits):
            own = [[sum((bit in row[i]) << j for j, row in enumerate(rows))] for i in (0, 1)]
            seen = np.hstack([seen, seen ^ np.array(own, np.uint32)])
        self.unseen = ~(seen[0] | seen[1]) & (1 << code.n) - 1
        self.sizes = functools.reduce(np.add.outer, [np.arange(2, dtype=np.uint8)] * code.n).ravel()
        self.accept, self.right = self.silent(self.checks), self.silent(bits)

    def silent(self, bits):
        """For each set of depolarized rows, the chance that the first bits of a column are 0."""
        sums = np.bincount(self.unseen[: 1 << bits], self.means[: 1 << bits], 1 << self.n)
        for row in range(self.n):
            halves = sums.reshape(-1, 2, 1 << row)
            halves[:, 0] += halves[:, 1]
        return sums / (1 << bits)

    def mean(self, by_set, width, error):
        e, sizes = error / (1 - 4.0**-width), np.arange(self.n + 1)
        return np.bincount(self.sizes, by_set) @ (e**sizes * (1 - e) ** (self.n - sizes))

    def level(self, width, error):
        """The block error and the chance to fail."""
        accept = self.mean(self.accept**width, width, error)
        return self.mean(self.accept**width - self.right**width, width, error) / accept, 1 - accept

    def passing(self, width, error):
        return [self.mean(self.silent(j) ** width, width, error) for j in range(self.checks + 1)]
