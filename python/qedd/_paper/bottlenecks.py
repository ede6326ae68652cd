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
    """`ratio` is the link's time for one circuit layer over the layer's local time.

    >>> bottleneck(overhead=15, bell_time=5e-3, local_time=1e-3).ratio
    75.0
    """

    pair_time: float
    ratio: float
    link_limited: bool


def algorithm_beta(algorithm: str, core_qubits: int | None = None) -> float:
    """The remote operations that a core of `core_qubits` needs for each local circuit layer.

    "adder" is a ripple-carry adder with its CCZ states teleported in (1), "clifford_adder" counts
    only its carries (1 / core_qubits), and "random_circuit" is core_qubits, the paper's order of
    magnitude.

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
    """Tests a link that makes a pair every `bell_time` against layers that take `local_time`.

    `bell_rate` may take the place of `bell_time`. Times are in seconds or carry a unit.

    >>> bottleneck(overhead=60, bell_time=1e-6, local_time=20e-6, beta=0.02).link_limited
    False
    """
    pair_time = arguments.within("overhead", overhead, 1, 1e100)
    pair_time *= units.bell_interval(bell_time, bell_rate)
    ratio = arguments.within("beta", beta, 0, 1e30) * pair_time
    ratio /= units.time("local_time", required("local_time", local_time))
    return Bottleneck(pair_time, ratio, ratio >= 1 - 1e-12)


def platform_examples(buffer: int = 30, beta: float = 1.0) -> pl.DataFrame:
    """The test for the paper's superconducting and neutral-atom links, under each scheme.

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
