"""The policy that spends the fewest Bell pairs."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ..._codes.sequences import SequenceLike
from ..._noise.injection import Noise
from ..._noise.operations import Operations
from ..._support import arguments
from ..._support.names import Metric
from ..._support.progress import bar
from ...errors import InfeasibleError
from .policy import PRECISION, AdaptivePolicy, AdaptiveResult, Heralds, checked_run, measured
from .sources import candidates, compiled


def adaptive(
    noise: Noise,
    buffer: int,
    target: float = 1e-12,
    *,
    metric: Metric = "per_pair",
    operations: Operations | None = None,
    heralds: Heralds = None,
    sources: Iterable[SequenceLike] | str | None = None,
    list_size: int | None = None,
    precision: float = PRECISION,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = True,
) -> AdaptiveResult:
    """Tunes adaptive hashing by simulating its controller, and then measures it on fresh seeds.

    `sources` lists the small sequences that may feed it, with "" for the link's own pairs.
    `list_size` is tuned unless given: a longer list spends fewer pairs and more time. `heralds`
    maps each `Channel` that the link may announce to its share of the pairs; the others have
    `noise`. `precision` is the standard error to reach, over the overhead. The result repeats for
    a `seed`, on any number of threads.

    Raises InfeasibleError if no policy that was tried reaches the target.

    >>> best = adaptive(0.0125, buffer=30, list_size=256, precision=0.03)
    >>> best.overhead.value < 3.5, best.error_per_pair < 1e-12
    (True, True)
    """
    if arguments.buffer(buffer) == 1:
        raise InfeasibleError("hashing needs a buffer of at least 2, to check one pair by another")
    problem = AdaptivePolicy(
        noise, buffer, target, metric=metric, operations=operations, list_size=list_size
    )
    run, threads = checked_run(heralds, precision, seed), arguments.threads(threads)
    tried = candidates(sources)
    with bar("Tuning and measuring", 200, progress) as report:
        index, settings = problem._native().tune(list(map(compiled, tried)), run, threads, report)
        size, safety, growth, finish, reserve = settings
        policy = replace(
            problem,
            source=tried[index],
            list_size=size,
            safety=safety,
            growth=growth,
            finish=finish,
        )

        def measure(part: float) -> AdaptiveResult:
            careful = replace(policy, reserve=reserve * part)
            return measured(careful, run, None, threads, lambda done: report(100 + done))

        # A rare block, unseen in tuning, can be too small to cover the reserve.
        for part in 1, 0.6:
            with suppress(InfeasibleError):
                return measure(part)
        return measure(0.3)
