"""How much rate the search for a plan loses: `python benches/plan_losses.py [COUNT [SEED]]`.

Each random question has five neighbours, each harder in one way. A neighbour's design also serves
the question itself, so the search should find a rate at least as high as that design gives there.
Half of the questions have a budget within 50% of the least. A quarter leave the schedule and the
source to the search, and their neighbours also include each narrower choice.
"""

import random
import sys
import time
from typing import Any

import qedd
from qedd._hardware.planning import NoPlanError, PlanOptions

SHORT_CODES = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]"]
NARROWER = {
    "batches": {"schedule": "batch"},
    "streaming": {"schedule": "streamed"},
    "injection": {"source": "injection"},
    "boosting": {"source": "boosting"},
}


def search(
    error: float, qubits: int, bell_rate: float, target: float, advise: bool, **given: Any
) -> qedd.Plan:
    """The search of `qedd.plan`, without the further ones behind the advice of its errors."""
    options = PlanOptions.among(qedd.plan.__kwdefaults__ | given)
    return options.find(qedd.Link(error), qedd.Node(qubits), bell_rate, target, 1, advise=advise)


def best(**asked: Any) -> qedd.Plan | None:
    try:
        return search(advise=False, **asked)
    except qedd.InfeasibleError:
        return None


def least_budget(**asked: Any) -> int:
    """The budget that the error of a hopeless search names."""
    try:
        search(qubits=10, advise=True, **asked)
    except NoPlanError as refusal:
        return refusal.enough
    raise AssertionError("ten qubits hold no patch")


def question(seed: int) -> dict[str, Any]:
    draw = random.Random(seed)
    asked = {
        "error": 0.003 * 20 ** draw.random(),
        "bell_rate": 10 ** draw.uniform(3, 8),
        "target": 10.0 ** -draw.choice([6, 8, 9, 10, 12]),
    }
    wide = {"schedule": "best", "source": "best"}
    asked |= draw.choice([{}, {}, {"schedule": "streamed"}, wide])
    factor = draw.uniform(1, 1.5) if seed % 2 else 1.5 * 8 ** draw.random()
    return asked | {"qubits": round(factor * least_budget(**asked))}


def neighbours(asked: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return (NARROWER if "source" in asked else {}) | {
        "fewer qubits": {"qubits": round(0.96 * asked["qubits"])},
        "a slower link": {"bell_rate": 0.8 * asked["bell_rate"]},
        "a worse link": {"error": 1.08 * asked["error"]},
        "a tighter target": {"target": 0.7 * asked["target"]},
        "a smaller catalog": {"catalog": SHORT_CODES},
    }


def rate_here(other: qedd.Plan, asked: dict[str, Any]) -> float:
    """The rate of a neighbour's design, or its own if that design misses the target here."""
    here = qedd.Link(asked["error"]), qedd.Node(asked["qubits"]), asked["bell_rate"]
    options = {"schedule": other.schedules or "batch", "source": other.source}
    design = qedd.evaluate_plan(other.sequence, other.distances, *here, **options)
    return design.rate if design.error_per_pair < asked["target"] else other.rate


def losses(asked: dict[str, Any]) -> dict[str, tuple[float, float]]:
    """For each neighbour, the share lost against its rate, and against its design's rate here."""
    own, found = best(**asked), {}
    rate = own.rate if own else 0.0
    for name, change in neighbours(asked).items():
        if other := best(**asked | change):
            found[name] = 1 - rate / other.rate, 1 - rate / rate_here(other, asked)
    return found


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    first, worst = int(sys.argv[2]) if sys.argv[2:] else 0, [0.0, 0.0]
    for done, seed in enumerate(range(first, first + count), 1):
        asked = question(seed)
        for name, both in losses(asked).items():
            worst = [max(pair) for pair in zip(worst, both, strict=True)]
            if max(both) > (0 if name in NARROWER else 0.002):
                print(f"{seed} {asked}, against {name}: {both[0]:.3%}, {both[1]:.3%}", flush=True)
        if done % 10 == 0 or done == count:
            print(
                f"{done} questions in {time.process_time():.0f} s: at worst {worst[0]:.2%} "
                f"below a harder question, and {worst[1]:.2%} below its design",
                flush=True,
            )
