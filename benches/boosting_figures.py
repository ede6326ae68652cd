"""The figures of docs/boosting-checks.md: `python benches/boosting_figures.py PART ...`.

The parts are the functions in PARTS. Each runs on one core, and takes ten minutes at most.
"""

import math
import random
import sys
import time
import warnings
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pymatching

import qedd
from page_tables import write_table
from qedd import Channel, _core
from qedd._hardware.surface_codes import PREFACTOR, THRESHOLD
from qedd._paper.published import NETWORK_ERRORS
from qedd._patches.calibration import calibrate
from qedd._patches.circuits import Experiment
from qedd._patches.curves import Tally
from qedd._patches.decoding import GapSampler, Shots
from qedd._patches.table import shipped_sources, transversal_source

sys.path.append(str(Path(__file__).parents[1] / "tests/patches"))
import plain_counts

# By side, distance and link error, the error at each acceptance, with gate errors of 0.1%. These
# are for X errors alone, from a separate circuit and sampler.
SEPARATE = {
    (3, 7, 0.01): {1: 3.11e-3, 0.991: 1.67e-3, 0.955: 7.96e-4, 0.854: 2.08e-5, 0.72: 5.07e-6},
    (5, 9, 0.01): {1: 4.21e-4, 0.99: 3.14e-5, 0.951: 9.62e-7, 0.854: 3.8e-7, 0.703: 1.36e-8},
    (7, 11, 0.01): {1: 5.65e-5, 0.991: 1.49e-7, 0.951: 8.55e-9, 0.851: 4.43e-10, 0.734: 1.93e-10},
    (5, 7, 0.05): {1: 1.13e-2, 0.992: 9.43e-3, 0.957: 5.52e-3, 0.85: 2.94e-4, 0.814: 2.32e-4},
}
# These are for both observables, from github.com/sakanact/entanglement-boosting.
AUTHORS = {
    (3, 3, 0.01): {1: 4.6e-3, 0.9: 4.6e-4},
    (3, 7, 0.01): {1: 5.3e-3, 0.9: 7.7e-4},
    (5, 7, 0.01): {1: 7.3e-4},
    (5, 7, 0.05): {1: 2.2e-2, 0.9: 7.7e-3, 0.7: 2.7e-4},
}


def boost(noise, side, distance, **options):
    return qedd.boost(noise, side=side, distance=distance, threads=1, time_limit=None, **options)


def error_at(curve, acceptance):
    """Between two thresholds, it keeps a random share of the pairs whose gaps lie between them."""
    if acceptance == 1:
        return curve["error"][0]
    kept = np.array(curve["acceptance"])[::-1]
    return np.interp(acceptance, kept, kept * np.array(curve["error"])[::-1]) / acceptance


def references():
    """qedd's error over that of each reference, at equal acceptance."""
    for (side, distance, link), errors in SEPARATE.items():
        sampler = GapSampler(Experiment.checked(link, side, distance, 1e-3, 0))
        tally = Tally(sampler.decoders[0].largest_gap)
        for gaps, wrong, weights in (
            sampler.batch(0, i) for i in range(40_000 // sampler.batch_size)
        ):
            tally.add(Shots(gaps[:1], wrong & [[True], [False]], weights))
        ratios = {a: f"{error_at(tally.curve(0.1), a) / e:.2f}" for a, e in errors.items()}
        print("separate", side, distance, link, ratios)
    for (side, distance, link), errors in AUTHORS.items():
        curve = boost(link, side, distance, precision=0.01, max_shots=60_000)
        ratios = {a: f"{error_at(curve, a) / e:.2f}" for a, e in errors.items()}
        print("authors", side, distance, link, ratios)


def counts():
    """Against plain counts from Stim's sampler, at each threshold with 20 failures or more."""
    scores, least = [], 1.0
    for link, side, distance, shots in [
        (0.01, 3, 3, 6_000_000),
        (0.01, 5, 5, 1_000_000),
        (0.05, 5, 7, 100_000),
        (Channel.biased(0.05, 10), (3, 5), 5, 300_000),
        (0.01, 1, 5, 300_000),
    ]:
        circuit = qedd.boost_circuit(link, side=side, distance=distance)
        parts = [plain_counts.sample(circuit, shots // 10, seed)[1] for seed in range(10)]
        gaps = np.concatenate(parts, axis=1)
        for row in boost(link, side, distance, precision=0.01, max_shots=60_000).to_dicts():
            kept, *wrong = plain_counts.counts(gaps, row["gap"])
            if row["error"] * kept >= 20:
                spread = math.hypot(row["standard_error"], math.sqrt(row["error"] / kept))
                scores.append((row["error"] - sum(wrong) / kept) / spread)
                least = min(least, row["error"])
    print(f"{len(scores)} thresholds, down to an error of {least:.1e}. In standard errors:")
    typical, most = np.sqrt(np.mean(np.square(scores))), max(scores, key=abs)
    print(f"root mean square {typical:.2f}, most {most:.2f}")


def timed(noise, side, distance, **options):
    """Runs `boost`, and prints its processor time and the part of that spent in PyMatching."""
    decode, decoding = pymatching.Matching.decode_batch, [0.0]

    def timed_decode(*given, **named):
        decoding[0] -= time.process_time()
        result = decode(*given, **named)
        decoding[0] += time.process_time()
        return result

    pymatching.Matching.decode_batch, start = timed_decode, time.process_time()
    curve = boost(noise, side, distance, **options)
    pymatching.Matching.decode_batch, whole = decode, time.process_time() - start
    print(
        f"{curve['shots'][0]} shots in {whole:.0f} s, {whole / decoding[0]:.2f} times the decoding"
    )
    return curve


def speed():
    """The time to take every row to 25%, down to an error below 1e-12."""
    last = timed(0.01, 9, 13, precision=0.25, min_acceptance=0.6).row(-1, named=True)
    print({name: last[name] for name in ("gap", "acceptance", "error", "standard_error")})


def headline():
    """The fewest pairs for an error of 1e-10 from a 1% link, in 721 qubits."""
    for side in (9, (8, 9), 8):
        curve = timed(0.01, side, 19, precision=0.01, max_shots=30_000, min_acceptance=0.6)
        for margin in (0, 2):
            row = curve.filter(curve["error"] + margin * curve["standard_error"] < 1e-10).row(
                0, named=True
            )
            print(
                f"side {side}, with a margin of {margin} standard errors: gap {row['gap']}, "
                f"error {row['error']:.2e} +- {row['standard_error']:.1e}, "
                f"{row['pairs'] / row['acceptance']:.1f} pairs "
                f"+- {row['acceptance_standard_error'] / row['acceptance']:.1%}"
            )


def injected(distance, gate_error=1e-3, shots=400_000):
    """The signed gaps with a perfect link, and the shots whose first two rounds were quiet."""
    circuit = qedd.boost_circuit(0, side=1, distance=distance, gate_error=gate_error)
    early = [i for i, place in circuit.get_detector_coordinates().items() if place[2] < 2]
    parts = [plain_counts.sample(circuit, shots // 10, seed) for seed in range(10)]
    quiet = np.concatenate([~detectors[:, early].any(axis=1) for detectors, _ in parts])
    return np.concatenate([gaps for _, gaps in parts], axis=1), quiet


def formulas():
    """The paper's formulas for a patch, for injection and for growth, against the circuits."""
    for gate_error, idle_error in [(1e-4, 0), (1e-3, 0), (1e-3, 1e-3), (2e-3, 0)]:
        start = time.process_time()
        threshold, prefactor = calibrate(gate_error, idle_error, threads=1)
        ratios = {
            d: _core.logical_error(prefactor, gate_error / threshold, d)
            / _core.logical_error(PREFACTOR, gate_error / THRESHOLD, d)
            for d in (5, 11, 19)
        }
        print(
            f"gate {gate_error}, idle {idle_error}: threshold {threshold:.4f}, "
            f"prefactor {prefactor:.3f}, {time.process_time() - start:.0f} s. Over the formula:",
            {d: f"{ratio:.2f}" for d, ratio in ratios.items()},
        )
    for gate_error in (1e-4, 1e-3, 2e-3):
        errors = []
        for distance in (3, 7):
            gaps, quiet = injected(distance, gate_error)
            errors.append((gaps[:, quiet] < 0).any(axis=0).mean())
            if distance == 3:
                kept, *wrong = plain_counts.counts(gaps, np.abs(gaps).min(axis=0).max() - 1e-3)
        print(
            f"gate {gate_error}: injection keeps {quiet.mean():.3f} and adds "
            f"{sum(wrong) / kept:.2e} (formula {(6 / 5 + 4 / 3) * gate_error:.2e}). "
            f"With growth to 7 it adds {errors[1]:.2e}, and with three more rounds at distance 3 "
            f"{errors[0]:.2e}. The formula for growth is "
            f"{2 * 3 * _core.logical_error(PREFACTOR, gate_error / THRESHOLD, 3):.2e}"
        )


def injection():
    """The overheads of `search` on the paper's 20 cells, after strict and after soft injection."""
    gaps, quiet = injected(7)
    rules = [(gaps[:, quiet], 0), *((gaps, threshold) for threshold in (1, 2, 3.5, 5, 6.5))]
    sources = [plain_counts.counts(*rule) for rule in rules]
    for (kept, *wrong), (_, threshold) in zip(sources, rules, strict=True):
        print(f"gap {threshold}: keeps {kept / len(quiet):.3f}, adds {sum(wrong) / kept:.2e}")
    gains = []
    for buffer in (10, 30, 50, 100):
        for link in NETWORK_ERRORS:
            strict, *soft = (
                qedd.search(
                    [link / 3 + (1 - 4 * link / 3) * count / kept for count in wrong], buffer
                ).overhead
                * (len(quiet) / kept)
                for kept, *wrong in sources
            )
            gains.append(strict / min(soft))
            print(f"buffer {buffer}, link {link}: strict {strict:.2f}, soft {min(soft):.2f}")
    print(
        f"times fewer pairs: {geometric_mean(gains):.3f}, from {min(gains):.3f} to {max(gains):.3f}"
    )


def fresh_ratios(link, gate_error, sources):
    """For each source: a fresh error over its own, at equal acceptance and at the best within 1% of
    it, and the most that its margin allows."""
    side, distance = sources[0].side, sources[0].distance
    options = {"gate_error": gate_error, "min_acceptance": 0.3, "max_shots": 25_000, "seed": 1}
    with warnings.catch_warnings(action="ignore"):
        curve = boost(link, side, distance, precision=0.02 if side == 1 else 0.05, **options)
    for source in sources:
        rows = curve.filter(curve["acceptance"] >= source.acceptance).height
        if curve["resolved"][rows - 1 : rows + 1].all():
            near = [min(source.acceptance * share, 1) for share in (1, 0.99, 1.01)]
            equal, low, high = (error_at(curve, each) / source.error for each in near)
            best = equal if source.acceptance == 1 else min(max(1, low), high)
            yield equal, best, 1 + 2 * source.standard_error / source.error


def table():
    """The shipped sources against fresh samples, at random points that they were not fitted on."""
    rng, found = random.Random("held out"), {"boosting": [], "injection": []}
    for index in range(50):
        error, gate_error = 1e-3 * 100 ** rng.random(), 1e-4 * 20 ** rng.random()
        link = Channel.biased(error, rng.choice([0.5, 0.5, 3, 30]), rng.choice("XZ"))
        sources = shipped_sources(link, gate_error, 17)
        useful = [s for s in sources if s.error > 1e-13 and (s.side == 1) == (index % 6 == 0)]
        side = rng.choice(list(dict.fromkeys(s.side for s in useful)))
        distance = rng.choice(sorted({s.distance for s in useful if s.side == side})[:4])
        own = [s for s in useful if (s.side, s.distance) == (side, distance)]
        ratios = list(fresh_ratios(link, gate_error, own))
        found["injection" if side == 1 else "boosting"] += ratios
        shown = [f"{ratio:.2f}" for ratio, _, _ in ratios]
        print(f"{error:.4f} {link.bias:.1f} {gate_error:.5f}", side, distance, shown, flush=True)
    boosted, near, margins = np.array(found["boosting"]).T
    soft = np.array(found["injection"])[:, 0]
    rows = [
        (
            name,
            len(own),
            f"{own.min():.2f} to {own.max():.2f}",
            f"{np.mean(abs(np.log2(own)) < 1):.1%}",
            "" if own is soft else f"{np.mean(own <= margins):.1%}",
        )
        for name, own in [
            ("boosting, at equal acceptance", boosted),
            ("boosting, if the acceptance may be 1% off", near),
            ("injection", soft),
        ]
    ]
    header = (
        "sources",
        "rows",
        "fresh error over fitted",
        "within a factor of 2",
        "below the margin",
    )
    write_table("boosting-checks.md", "fit", header, rows)


def order():
    """How often a slightly better link or gate gives a worse source."""
    rng, excesses = random.Random(1), defaultdict(list)
    for index in range(70):
        error, gate_error = 1e-3 * 100 ** rng.random(), 1e-4 * 16 ** rng.random()
        bias, axis = rng.choice([0.5, 0.5, 3, 30]), rng.choice("XZ")
        factor = rng.choice([1.03, 1.1, 1.2])
        more = (error * factor, gate_error) if index % 3 else (error, gate_error * factor)
        better, worse = (
            shipped_sources(Channel.biased(link, bias, axis), gates, 15)
            for link, gates in ((error, gate_error), more)
        )
        shapes = defaultdict(list)
        for source in better:
            shapes[source.side, source.distance].append(source)
        for source in worse:
            others = shapes[source.side, source.distance]
            if others and source.side != 1 and source.error > 1e-16:
                # The fifth power makes 1% of acceptance count as much as 5% of error.
                excess = min(
                    max(
                        (other.error + 2 * other.standard_error)
                        / (source.error + 2 * source.standard_error),
                        (source.acceptance / other.acceptance) ** 5,
                    )
                    for other in others
                )
                link = "depolarizing" if bias == 0.5 else "biased"
                kept = "0.7 or more" if source.acceptance >= 0.7 else "below 0.7"
                excesses[link, kept].append(excess)
    rows = [
        (*kind, f"{len(own):,}", f"{np.mean(np.array(own) > 1.05):.1%}", f"{max(own):.2f}")
        for kind, own in sorted(excesses.items())
    ]
    header = "link", "acceptance", "rows", "break the rule", "worst factor in the error"
    write_table("boosting-checks.md", "order", header, rows)


def extrapolation():
    """The transversal source and the calibrated patch, at distances beyond those fitted."""
    threshold, prefactor = calibrate(1e-3, threads=1)
    for link, distance in [(0, 17), (0.01, 19), (0.05, 21)]:
        row = boost(link, distance, distance, precision=0.2, min_acceptance=1, max_shots=25_000)
        error, spread = row["error"][0], row["standard_error"][0]
        if link:
            fitted = transversal_source(Channel.depolarizing(link), 1e-3, distance).error
        else:
            fitted = 2 * distance * _core.logical_error(prefactor, 1e-3 / threshold, distance)
        print(f"link {link}, distance {distance}: {error:.1e} +- {spread:.0e}, fit {fitted:.1e}")


PARTS = [references, counts, speed, headline, formulas, injection, table, order, extrapolation]

if __name__ == "__main__":
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
