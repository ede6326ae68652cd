"""`design_code`, which searches for a code that suits a channel.

The search is simulated annealing in `rust/core/src/design/`. This module checks its
arguments and shows its progress.
"""

from .. import _core
from .._noise.injection import Noise, delivered
from .._support import arguments
from .._support.progress import bar
from .codes import Code, code


def design_code(
    n: int,
    k: int,
    noise: Noise,
    seed: int = 0,
    *,
    steps: int | None = None,
    method: str = "mixed",
    start: str | Code | None = None,
    width: int = 1,
    classical: bool = False,
    peak: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Code:
    """Searches for an [[n, k]] code that lets little of this noise through undetected.

    The search is by simulated annealing, so the code is not proved to be the best. Its logical
    operators are then chosen to keep the mean error of an output pair low.

    Args:
        n: The number of pairs that go in, from 2 to 64.
        k: The number that come out. It is below n, and n - k is at most 24.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes.
        seed: The same arguments and seed give the same code on any number of threads. By default 0.
        steps: The number of candidate codes to try. By default as many as take a second or two.
        method: The codes from which the annealing starts. By default "mixed".

            - "anneal": random codes, which suit up to about nine checks.
            - "twisted": quasi-twisted codes, which are linear over GF(4). They suit an even number
              of checks and depolarizing noise.
            - "cyclic": additive quasi-cyclic codes, for an odd number of checks or biased noise.
            - "long": quasi-twisted codes that are first screened, for 20 to 24 checks.
            - "mixed": both of the first two.
        start: A `Code` or a name from which to start instead. It is punctured, padded, or given
            more or fewer checks to fit. By default there is none.
        width: Above 1, this asks for a later level of the `twirled` model, in which each qubit of
            the code stands for a row of so many pairs. The error of `noise` is then that of a whole
            row. It is at most 64, and 1 by default.
        classical: Whether to allow Z checks alone. By default any checks are allowed.
        peak: A limit on the code's `peak_memory`, the pairs that a node holds at once when the
            checks are streamed. It is at least k, and it takes k + 1 to check every pair. By
            default there is no limit.
        threads: The number of threads, up to 1024. By default one for each core.
        progress: Whether a terminal or a notebook shows progress. By default it does.

    Returns:
        The best `Code` found. `write_code` saves it.

    Raises:
        InputError: If an argument is out of range, or a `classical` design starts from a code with
            other checks than Z.

    >>> design_code(8, 3, noise=0.001, steps=20_000).d
    3
    >>> small = design_code(9, 1, noise=0.001, steps=20_000, peak=3)
    >>> small.d, small.peak_memory
    (3, 3)
    """
    n = arguments.integer("n", n, 2, _core.MAX_LENGTH)
    k = arguments.integer("k", k, 1, _core.MAX_LENGTH)
    width = arguments.integer("width", width, 1, 64)
    method = arguments.text("method", method)
    if steps is None:
        steps = _core.default_design_steps(n, k, width, method)
    steps = arguments.integer("steps", steps, 1)
    checks = None if start is None else code(start).stabilizers
    settings = (
        delivered(noise),
        arguments.seed(seed),
        steps,
        method,
        width,
        arguments.flag("classical", classical),
        checks,
        None if peak is None else arguments.integer("peak", peak, 1),
    )
    with bar(f"Designing [[{n},{k}]]", _core.design_work(k, steps), progress) as report:
        return Code(_core.design_code((n, k), *settings, arguments.threads(threads), report))
