"""Prints the overheads and costs in docs/adaptive.md and docs/adaptive-protocol.md.

Run it as `python benches/adaptive_overheads.py [THREADS]`.
"""

import sys
import time
from statistics import geometric_mean

import qedd
from qedd._paper.published import INPUT_ERRORS, OVERHEADS

# The paper's overheads count the pairs that injection rejects.
KEPT = 1 - qedd.Link(0.01).pair_rejection
OTHER_LINKS = [
    (0.025, 40),
    (0.075, 70),
    (0.2, 60),
    (0.02, 16),
    (0.01, 256),
    (qedd.Channel.biased(0.05, 10), 50),
    (qedd.Channel.biased(0.15, 100), 30),
]


def report(noise, buffer):
    """Returns the adaptive overhead, and that of the best fixed sequence."""
    start = time.process_time()
    best = qedd.adaptive(noise, buffer, threads=int(sys.argv[1]) if sys.argv[1:] else None)
    seconds = time.process_time() - start
    fixed = qedd.search(noise, buffer, model="twirled").overhead
    print(
        f"{noise} {buffer}: {best.overhead} (twirled {fixed:.4g}), {best.restarts:.3f} restarts, "
        f"{best.pairs_out:.1f} out, {best.gates:.1f} gates, {best.round_trips:.2f} round trips, "
        f"{best.decoder_time * 1e6:.0f} us, source '{best.policy.source}', "
        f"list {best.policy.list_size}, tuned and measured in {seconds:.1f} CPU seconds",
        flush=True,
    )
    return best.overhead.value, fixed


if __name__ == "__main__":
    large, every = [], []
    for buffer in 30, 50, 100, 10:
        for error, paper in zip(INPUT_ERRORS, OVERHEADS["distillation", buffer], strict=True):
            overheads = report(error, buffer)
            large += [paper * KEPT / overheads[0]] * (buffer >= 30)
            every.append(paper * KEPT / min(overheads))
    print(f"times below the paper, buffers of 30 and up: {geometric_mean(large):.3f}")
    print(f"times below the paper, the better protocol in each cell: {geometric_mean(every):.3f}")
    for link in OTHER_LINKS:
        report(*link)
