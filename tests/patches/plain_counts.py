"""Gaps from Stim's own sampler and PyMatching's own reader. Only the circuit is qedd's."""

import numpy as np
import pymatching
import stim


class Decoder:
    """Decodes one observable, which it treats as one more detector."""

    def __init__(self, circuit, observable):
        places = circuit.get_detector_coordinates()
        self.own = [index for index, place in places.items() if place[3] == observable]
        names = {f"D{index}": f"D{new}" for new, index in enumerate(self.own)}
        names[f"L{observable}"] = last = f"D{len(self.own)}"
        lines = [f"detector {last}"]
        for fault in circuit.detector_error_model(approximate_disjoint_errors=True).flattened():
            if fault.type == "error":
                targets = [names[str(t)] for t in fault.targets_copy() if str(t) in names]
                if targets not in ([], [last]):
                    lines.append(f"error({fault.args_copy()[0]!r}) {' '.join(targets)}")
        self.matching = pymatching.Matching(stim.DetectorErrorModel("\n".join(lines)))

    def signed_gaps(self, detectors, flips):
        """Negative where the decoder is wrong. A tie goes to the observable that is not flipped."""
        zero, one = (
            self.matching.decode_batch(
                np.column_stack([detectors, np.full(len(flips), value)]), return_weights=True
            )[1]
            for value in (False, True)
        )
        return np.where(flips, -1, 1) * (one - zero + 1e-12)


def sample(circuit, shots, seed=0):
    """The detectors of each shot, and its signed gaps for X errors and for Z errors."""
    sampler = circuit.compile_detector_sampler(seed=seed)
    detectors, flips = sampler.sample(shots, separate_observables=True)
    decoders = [Decoder(circuit, observable) for observable in (0, 1)]
    gaps = [d.signed_gaps(detectors[:, d.own], flips[:, i]) for i, d in enumerate(decoders)]
    return detectors, np.array(gaps)


def counts(gaps, threshold):
    """The shots that are kept, and those of them with an X, a Y and a Z error."""
    x, z = gaps[:, np.abs(gaps).min(axis=0) >= threshold] < 0
    return len(x), (x & ~z).sum(), (x & z).sum(), (z & ~x).sum()
