"""Draws weighted shots of a circuit, and finds the gap of each with PyMatching."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..errors import import_extra
from .circuits import Experiment

Floats = NDArray[np.float64]

# The strength and the length factor of each tilt: see rust/core/src/rare/paths.rs. They change only
# the variance. A stronger tilt serves a higher threshold, where short paths matter more.
TILTS = ((0.5, 1.4), (0.6, 1.2), (0.7, 1.0), (0.8, 0.8))
# A batch has about this many shots times detectors, which take a tenth of a second or so.
_BATCH_WORK = 400_000


class Shots(NamedTuple):
    """`gaps` and `wrong` have a row for X errors and a row for Z errors, and a column a shot."""

    gaps: Floats
    wrong: NDArray[np.bool_]
    weights: Floats


class GapDecoder:
    """Matches each syndrome once for each value of one observable.

    The observable is one more node of the matching graph, after the detectors. A fault that flips
    the observable and no detector is left out, since no syndrome says anything about it.
    """

    def __init__(self, detectors: int, ends: NDArray[np.uintp], probabilities: Floats) -> None:
        pymatching = import_extra("pymatching", "boost")
        sparse = import_extra("scipy.sparse", "boost")
        self.observable = detectors
        nodes = ends.reshape(-1, 2).astype(np.int64)
        seen = nodes[:, 0] < detectors
        nodes, probabilities, count = nodes[seen], probabilities[seen], int(seen.sum())
        self.matching: Any = None
        if count:
            incidence = sparse.csc_matrix(
                (np.ones(2 * count, np.uint8), nodes.ravel(), np.arange(0, 2 * count + 1, 2)),
                shape=(detectors + 2, count),
            )
            # The last node is the boundary, which PyMatching takes as a column with one entry.
            self.matching = pymatching.Matching.from_check_matrix(
                incidence[:-1],
                weights=np.log1p(-probabilities) - np.log(probabilities),
                faults_matrix=incidence[[detectors]],
                use_virtual_boundary_node=True,
            )
        # No syndrome has a larger gap than the empty one, by the triangle inequality.
        self.largest_gap = float(self.decode(np.zeros((1, detectors // 8 + 1), np.uint8))[0][0])

    def decode(self, syndromes: NDArray[np.uint8]) -> tuple[Floats, NDArray[np.bool_]]:
        """Each shot's gap in nats, and whether the lighter matching has the wrong observable.

        A row of `syndromes` holds the detectors and then the true observable, as packed bits.
        """
        byte, bit = self.observable // 8, np.uint8(1 << self.observable % 8)
        flipped = syndromes[:, byte] & bit > 0
        if self.matching is None:
            return np.full(len(flipped), np.inf), flipped
        rows, weights = syndromes.copy(), []
        for value in (np.uint8(0), bit):
            rows[:, byte] = rows[:, byte] & ~bit | value
            weights.append(
                self.matching.decode_batch(rows, return_weights=True, bit_packed_shots=True)[1]
            )
        return np.abs(weights[1] - weights[0]), (weights[1] < weights[0]) != flipped


class GapSampler:
    """The importance sampler of one experiment, with a decoder for each observable."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, circuit = experiment, experiment.circuit()
        # Stim turns the link's channel into independent X, Y and Z errors. That is exact unless one
        # of the three is rarer than the other two together, and then it is right to first order.
        model = circuit.detector_error_model(approximate_disjoint_errors=True).flattened()
        graph_of = bytes(int(place[3]) for place in circuit.get_detector_coordinates().values())
        self.sampler = _core.Sampler(str(model), graph_of, TILTS)
        self.decoders = [GapDecoder(*graph) for graph in self.sampler.graphs()]
        self.batch_size = max(_BATCH_WORK // len(graph_of), 16)

    def batch(self, seed: int, index: int) -> Shots:
        syndromes, weights = self.sampler.sample(self.batch_size, seed, index)
        decoded = [
            decoder.decode(rows.reshape(self.batch_size, -1))
            for decoder, rows in zip(self.decoders, syndromes, strict=True)
        ]
        gaps, wrong = zip(*decoded, strict=True)
        return Shots(np.array(gaps), np.array(wrong), weights)
