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
    """Finds the overhead of adaptive hashing, which corrects errors instead of discarding pairs.

    It tunes the protocol's settings, its *policy*, by simulation on sampled errors, and then
    measures that policy on fresh samples. The overhead is an estimate, and the policy is the best
    that was met, not an optimum. The error is proved to meet the target, as a mean over blocks.

    Args:
        noise: The noise of a raw pair: a depolarizing error, a `(px, py, pz)` triple, a `Channel`,
            or a `Link`, whose pairs are injected first.
        buffer: The most pairs that a node can hold at once, from 2 to 1,024.
        target: The error to reach. By default 1e-12.
        metric: Which error must meet the target. "per_pair", the default, is the chance that a
            block is wrong, divided among its pairs. "marginal" is that chance itself, which
            bounds the error of each pair.
        operations: The faults of the nodes' own gates, measurements and memories. By default none.
        heralds: For a link that announces worse pairs, a mapping from each `Channel` that it may
            announce to its share of the pairs. The other pairs have `noise`. For a `Link` these
            are channels after injection. By default there are none.
        sources: The short sequences of codes that may clean the pairs before they are hashed,
            with "" for none. By default it tries none, up to four levels of `[2,1,2]`, a small
            code after at most two of those, and `[[6,4,2]]`.
        list_size: The most errors that the controller lists, up to 32,768. A longer list spends
            fewer pairs and more time. By default it is chosen, up to 8,192.
        precision: The standard error to reach, as a part of the overhead, from 0.001 to 0.5. By
            default 0.01.
        seed: The same seed gives the same result on any number of threads. By default 0.
        threads: The number of threads. By default one for each core.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        The tuned policy with its overhead and its other costs.

    Raises:
        InputError: If an argument is out of range.
        InfeasibleError: If no policy that was tried reaches the target.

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
        size, safety, growth, finish, reserve, recovery = settings
        policy = replace(
            problem,
            source=tried[index],
            list_size=size,
            safety=safety,
            growth=growth,
            finish=finish,
            recovery=recovery,
        )

        def measure(part: float) -> AdaptiveResult:
            careful = replace(policy, reserve=reserve * part)
            return measured(careful, run, None, threads, lambda done: report(100 + done))

        # A rare block, unseen in tuning, can be too small to cover the reserve.
        for part in 1, 0.6:
            with suppress(InfeasibleError):
                return measure(part)
        return measure(0.3)
