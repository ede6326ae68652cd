"""Whether the link limits a distributed algorithm: beta t_e alpha >= t_intra."""

from dataclasses import dataclass

import polars as pl

from .._noise.injection import Link
from .._support import arguments, forks, units
from .._support.results import required
from .comparison import compare

ALGORITHMS = ("adder", "clifford_adder", "random_circuit")

# The paper's two examples: the Bell error, and the seconds per pair and per local logical layer.
# It gives ranges for the first (15 to 20%, and 10 to 30 microseconds).
_PLATFORMS = {"superconducting": (0.15, 1e-6, 20e-6), "neutral_atom": (0.06, 5e-3, 1e-3)}


@dataclass(frozen=True)
class Bottleneck:
    """Whether the link holds up a distributed algorithm, as `bottleneck` returns it.

    Attributes:
        pair_time: The seconds that the link takes for one distilled pair.
        ratio: The link's time for the pairs of one circuit layer, over that layer's local time.
        link_limited: Whether `ratio` is 1 or more, so that the link sets the algorithm's speed.

    >>> bottleneck(overhead=15, bell_time=5e-3, local_time=1e-3).ratio
    75.0
    """

    pair_time: float
    ratio: float
    link_limited: bool


def algorithm_beta(algorithm: str, core_qubits: int | None = None) -> float:
    """The remote operations that a node needs for each layer of an algorithm's local gates.

    The paper calls this beta, and `bottleneck` takes it.

    Args:
        algorithm: One of the paper's examples.

            - "adder": a ripple-carry adder whose CCZ states are teleported in, for which beta is 1.
            - "clifford_adder": that adder with only its carries counted, 1 / `core_qubits`.
            - "random_circuit": `core_qubits`, which is an order of magnitude.
        core_qubits: The algorithm's logical qubits at one node. By default it is not given, which
            only "adder" allows.

    Returns:
        Beta, in remote operations for each layer.

    Raises:
        InputError: If the algorithm is unknown, or it needs `core_qubits` and has no valid one.

    >>> algorithm_beta("clifford_adder", core_qubits=50)
    0.02
    """
    algorithm = arguments.choice("algorithm", algorithm, ALGORITHMS)
    if algorithm == "adder":
        return 1.0
    size = arguments.integer("core_qubits", core_qubits, 1)
    return float(size) if algorithm == "random_circuit" else 1 / size


def bottleneck(
    overhead: float,
    bell_time: units.Quantity | None = None,
    local_time: units.Quantity | None = None,
    beta: float = 1.0,
    *,
    bell_rate: units.Quantity | None = None,
) -> Bottleneck:
    """Tests whether the link or the local gates set the speed of a distributed algorithm.

    The link does if `beta * overhead * bell_time` is at least `local_time`.

    Args:
        overhead: The link's pairs that one distilled pair costs. It is at least 1.
        bell_time: The time between the link's pairs, in seconds or with a unit, as in "1us". Give
            this or `bell_rate`.
        local_time: The time of one layer of local logical gates, in seconds or with a unit. It must
            be given.
        beta: The remote operations for each such layer, as `algorithm_beta` gives them. Each takes
            one distilled pair. By default 1.
        bell_rate: The pairs that the link makes in a second, or text such as "100 kHz". Give this
            or `bell_time`.

    Returns:
        A `Bottleneck`, whose `link_limited` is the answer.

    Raises:
        InputError: If an argument is missing or out of range, or both `bell_time` and `bell_rate`
            are given.

    >>> bottleneck(overhead=60, bell_time=1e-6, local_time=20e-6, beta=0.02).link_limited
    False
    """
    pair_time = arguments.within("overhead", overhead, 1, 1e100)
    pair_time *= units.bell_interval(bell_time, bell_rate)
    ratio = arguments.within("beta", beta, 0, 1e30) * pair_time
    ratio /= units.time("local_time", required("local_time", local_time))
    return Bottleneck(pair_time, ratio, ratio >= 1 - 1e-12)


def platform_examples(buffer: int = 30, beta: float = 1.0) -> pl.DataFrame:
    """The test of `bottleneck` on the paper's two example platforms, under each scheme.

    The superconducting link has an error of 15%, a pair every microsecond, and local layers of 20
    microseconds. For neutral atoms those figures are 6%, 5 ms and 1 ms. The target is 1e-12.

    Args:
        buffer: The logical qubits that each node has for distillation. By default 30.
        beta: The remote operations for each layer of local gates. By default 1.

    Returns:
        A frame with a row for each platform and each distillation scheme of `compare` that fits in
        the buffer. Its columns are:

        - `platform`: "superconducting" or "neutral_atom".
        - `bell_error`: the error of a physical pair.
        - `bell_time` and `local_time`: the seconds between pairs, and of one local layer.
        - `scheme`, `model` and `overhead`: as in `compare`.
        - `pair_time`, `ratio` and `link_limited`: as in `Bottleneck`.

    Raises:
        InputError: If an argument is out of range.
        QeddError: If the process was forked after Polars had started its threads.

    >>> platform_examples().filter(scheme="bdsw_y")["link_limited"].to_list()
    [True, True]
    """
    forks.require_polars("platform_examples")
    rows = []
    for platform, (bell_error, bell_time, local_time) in _PLATFORMS.items():
        schemes = compare(Link(bell_error), buffer).filter(
            pl.col("fits") & pl.col("model").is_not_null()
        )
        for row in schemes.select("scheme", "model", "overhead").iter_rows(named=True):
            link = {"bell_error": bell_error, "bell_time": bell_time, "local_time": local_time}
            test = bottleneck(row["overhead"], bell_time, local_time, beta)
            rows.append({"platform": platform} | link | row | vars(test))
    return pl.DataFrame(rows)
