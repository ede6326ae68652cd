"""`design_code`, which searches for a code that suits a channel.

The search is simulated annealing in the core, as docs/codes.md describes. This module checks its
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
    """Searches for the [[n, k]] code with the least undetected error on `noise`.

    `steps` is the number of candidates tried; the default takes a second or two. The same
    arguments give the same code on any number of threads. `method` is "anneal", "twisted" or
    "cyclic" (random codes with that symmetry, then annealing), "mixed" (the first two), or "long"
    (twisted, for 20 checks or more). `start` is a code of any size, which is punctured or padded
    to fit and then annealed. `classical` allows Z checks alone. A `width` above 1 asks for an
    outer code of the `twirled` model, on rows of that many pairs. `peak` is a limit on the code's
    `peak_memory`, the rows that it holds at once when streamed. The logical basis is then chosen
    to keep the mean output channel low.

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
