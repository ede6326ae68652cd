"""The table of large buffers in docs/adaptive-protocol.md: `python benches/adaptive_recovery.py`.

It measures the tuned policy for a buffer of 1,000, and the same policy without recovery at several
safeties. Without recovery, one cost falls only as the other rises.
"""

from dataclasses import replace

import qedd

ERROR, BUFFER, BLOCKS = 0.0125, 1000, 128

if __name__ == "__main__":
    tuned = qedd.adaptive(ERROR, BUFFER).policy
    plain = [replace(tuned, recovery=0, safety=(bits, bits)) for bits in (tuned.safety[1], 12, 15)]
    print("| recovery | safety | restarts a block | overhead |")
    for policy in [*plain, tuned]:
        result = policy.measure(blocks=BLOCKS)
        value, error = result.overhead
        print(
            f"| {policy.recovery} | {policy.safety[1]:.1f} | {result.restarts:.2f} | "
            f"{value:.3f} ± {error:.3f} |"
        )
    print(
        f"with recovery: {result.gates:.0f} gates, {result.round_trips:.2f} round trips and "
        f"{result.decoder_time * 1e3:.2g} ms a pair; slowest step {result.worst_step_time:.2g} s"
    )
