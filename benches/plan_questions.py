"""Questions that users bring to `plan`: `python benches/plan_questions.py [--wide] [INDEX ...]`.

Each is asked in a new process, so its time includes the imports and every table that is built on
first use. With `--wide`, each has the best source and schedule. A line gives the rate, the
processor time, and the wall time as a multiple of that of a process that only imports Polars.
"""

import math
import random
import resource
import subprocess
import sys
import time
from typing import NamedTuple

import qedd


class Question(NamedTuple):
    """`bias` is that of the link toward Z errors, or None for a depolarizing link."""

    error: float
    bias: float | None
    qubits: int
    bell_rate: float
    target: float
    schedule: str = "batch"
    source: str = "injection"

    def plan(self, threads: int | None = None) -> qedd.Plan:
        noise = qedd.Channel.biased(self.error, self.bias) if self.bias else self.error
        asked = qedd.Link(noise), qedd.Node(self.qubits), self.bell_rate, self.target
        options = {"schedule": self.schedule, "source": self.source, "threads": threads}
        return qedd.plan(*asked, **options, progress=False)


def drawn(seed: int) -> Question:
    """A third of the budgets are a few patches, which is near the least, or even below it."""
    draw = random.Random(seed)
    error = float(f"{0.001 * 100 ** draw.random():.2g}")
    bias = draw.choice([None, None, None, 10, 100])
    target = 10.0 ** -draw.choice([6, 8, 9, 10, 12, 12, 15])
    patch = qedd.surface_code(1e-3, target).qubits
    least, most = [(4.5 * patch, 8 * patch), (8 * patch, 1e5), (1e5, 2e6)][seed % 3]
    qubits = int(float(f"{least * (most / least) ** draw.random():.2g}"))
    bell_rate = draw.choice([1e3, 1e4, 1e5, 1e6, 1e7, 1e8, math.inf, math.inf])
    options = [
        ("batch", "injection"),
        ("best", "best"),
        ("streamed", "injection"),
        ("best", "best"),
    ]
    return Question(error, bias, qubits, bell_rate, target, *options[seed % 4])


QUESTIONS = (
    Question(0.01, None, 2000, math.inf, 1e-6),
    Question(0.1, None, 20_000, 1e6, 1e-12),
    Question(0.01, None, 4400, 1e6, 1e-12),
    Question(0.01, None, 3000, 1e6, 1e-12),
    Question(0.01, None, 20_000, 1e6, 1e-12, "best", "best"),
    Question(0.01, None, 2_000_000, math.inf, 1e-12, "best", "best"),
    *map(drawn, range(24)),
)


def timed(*arguments: str) -> tuple[str, float, float]:
    """What a new Python process prints, and its processor time and wall time."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    printed = subprocess.check_output([sys.executable, *arguments], text=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed.strip(), sum(after[:2]) - sum(before[:2]), wall


def answer(question: Question) -> str:
    try:
        return f"{question.plan().rate:.6g} a second"
    except qedd.InfeasibleError:
        return "no plan"


if __name__ == "__main__":
    flags = [word for word in sys.argv[1:] if word.startswith("--")]
    indices = [int(word) for word in sys.argv[1:] if word not in flags] or range(len(QUESTIONS))
    wide = {"schedule": "best", "source": "best"} if "--wide" in flags else {}
    if "--here" in flags:
        print(*(answer(QUESTIONS[index]._replace(**wide)) for index in indices), sep="\n")
        sys.exit()
    polars = min(timed("-c", "import polars")[2] for _ in range(3))
    for index in indices:
        found, seconds, wall = timed(__file__, "--here", *flags, str(index))
        asked = tuple(QUESTIONS[index]._replace(**wide))
        print(f"{index} {asked}: {found}, {seconds:.2f} s, {wall / polars:.1f} imports", flush=True)
