"""How a result about a sequence or a circuit is printed.

Every such result starts with how it took its noise, and shows the error of an output pair and the
chance of success, since `error_per_pair` alone is easily taken for the first of those.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._noise.descriptions import noise_in_words, percent
from .._noise.injection import Noise
from .._noise.inputs import Inputs
from .._noise.operations import Operations, OperationsLike
from .._support.reports import Report
from .level_rows import Row

_COLUMNS = (
    *("level", "code", "bias", "bias_axis", "error_per_pair", "p_fail"),
    *("outputs", "overhead", "memory", "exact"),
)
# An output pair that misses the target by less than this factor draws no note.
_CLEAR_MISS = 1.1
METRICS_IN_WORDS = {"per_pair": "error_per_pair", "marginal": "each pair's error"}


class OutputError(NamedTuple):
    """The error of the worst of `pairs` output pairs, or an upper bound on it."""

    error: float
    exact: bool
    pairs: int

    def __str__(self) -> str:
        most, least = ("", "") if self.exact else ("at most ", "at least ")
        words = f"error {most}{self.error:.2e}"
        if self.error >= 1e-5:
            words += f", fidelity {least}{1 - self.error:.{4 if self.error >= 1e-3 else 6}f}"
        return words + (f", for the worst of {self.pairs} pairs" if self.pairs > 1 else "")

    def note(self, input_error: float, target: float | None, metric: str | None) -> str | None:
        """What a reader of `error_per_pair` would not expect, if anything.

        `target` and `metric` are those of a search, and None for a design that was given.
        """
        misses = target is not None and self.error > _CLEAR_MISS * target
        # A level can leave an error exactly as it was, and rounding must not hide that.
        is_no_better = self.error >= input_error * (1 - 1e-9) > 0
        faults = [f"{'misses' if self.exact else 'may miss'} the target of {target}"] * misses
        faults += [f"{'is' if self.exact else 'may be'} no better than the input"] * is_no_better
        if not faults:
            return None
        words = f"{'an' if self.pairs > 1 else 'the'} output pair {' and '.join(faults)}"
        if self.pairs == 1 or metric == "marginal":
            return words
        return (
            f"{words}. error_per_pair is the error of a block divided among its pairs. To hold "
            'each pair to a target, search with --metric marginal (metric="marginal")'
        )


def success_in_words(failures: Iterable[float]) -> str:
    """The chance that an attempt passes its checks, from each level's chance of failure."""
    chances = ["over 99.99%" if 0 < p_fail < 1e-4 else percent(1 - p_fail) for p_fail in failures]
    if len(chances) > 1:
        return f"{', '.join(chances)} of attempts, level by level"
    return f"{chances[0]} of attempts" if chances else "certain, since nothing is checked"


def noise_line(noise: Noise | Inputs, operations: OperationsLike) -> dict[str, str]:
    gates = "noisy" if operations not in (None, Operations()) else "perfect"
    return {"noise": f"{noise_in_words(noise)}; {gates} distillation gates"}


def settings(schedule: str, operations: Operations | None, json: bool = False) -> dict[str, Any]:
    """The schedule and the faults, each only if it differs from the default."""
    shown: dict[str, Any] = {} if schedule == "batch" else {"schedule": schedule}
    if operations is None:
        return shown
    idle: Any = operations.idle
    if not isinstance(idle, float):
        idle = [idle.px, idle.py, idle.pz]
    faults = {"gate": operations.gate, "measure": operations.measure, "idle": idle}
    if json:
        return shown | {"operations": faults}
    listed = (
        f"{name} {p if name == 'idle' else format(p, '.6g')}" for name, p in faults.items() if p
    )
    return shown | {"faults": ", ".join(listed)}


def report(
    subject: dict[str, Any],
    levels: list[Row],
    output: OutputError,
    claims: dict[str, str],
    note: str | None,
) -> Report:
    """`subject` says what was evaluated and how, and `claims` holds what a search adds."""
    heading = {name: value or "none" for name, value in subject.items()}
    heading |= {"overhead": levels[-1]["overhead"], "output": str(output)}
    heading |= {
        "success": success_in_words(row["p_fail"] for row in levels if row["code"]),
        **claims,
    }
    rows = [row | {"code": row["code"] or "input"} for row in levels]
    columns = [*_COLUMNS, *["operations_share"] * ("faults" in subject)]
    return Report(heading, rows, columns, (note,) if note else ())
