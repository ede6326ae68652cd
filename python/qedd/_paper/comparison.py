"""Every scheme side by side."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import polars as pl

from .. import theorem
from .._codes.sequences import CodeSequence
from .._hardware.surface_codes import lattice_surgery, surface_code
from .._noise.injection import PAPER_GATE_ERROR, Link, Noise, as_channel
from .._noise.operations import PERFECT, Operations, fields
from .._protocols.baselines import bdsw, hashing_overhead, least_overhead
from .._protocols.evaluation import evaluate, meets
from .._protocols.hashing.tuning import adaptive
from .._protocols.models import MODELS, SEARCHABLE
from .._protocols.optimization import search
from .._support import arguments
from .._support.names import Model, Schedule
from ..errors import InfeasibleError

_SCHEMA = {
    "scheme": str,
    "model": str,
    "overhead": float,
    "memory": int,
    "physical_qubits": int,
    "error_per_pair": float,
    "fits": bool,
    "sequence": str,
    "note": str,
    "best": bool,
    "needs": str,
}
FURTHER = ("streamed", "adaptive")
# A short list and a loose precision, so that the row takes a second or two.
QUICK_TUNING: dict[str, Any] = {"list_size": 2048, "precision": 0.03, "progress": False}
_QUICK_BUFFER = 256
_TWO_PAIRS = "gates between two pairs; a round trip a level"
_ANY_PAIRS = "gates between any held pairs"
_NEEDS = {
    "lattice_surgery": "surface-code checks across the link",
    "bdsw": _TWO_PAIRS,
    "bdsw_y": _TWO_PAIRS,
    "theorem": f"{_ANY_PAIRS}; a round trip a level",
    "distillation": f"{_ANY_PAIRS}; a round trip a level",
    "streamed": f"{_ANY_PAIRS}; measured qubits reused; a round trip a check",
    "adaptive": f"{_ANY_PAIRS}; measured qubits reused; a round trip a check; a live decoder",
}


def compare(
    link: Noise,
    buffer: int,
    target: float = 1e-12,
    *,
    operations: Operations | None = None,
    schedule: Schedule = "batch",
    also: str | Iterable[str] = (),
) -> pl.DataFrame:
    """Sets the schemes side by side, by the Bell pairs and qubits that each needs on one link.

    This is the paper's comparison, in a buffer of logical qubits. For rates within a budget of
    physical qubits, use `compare_plans`.

    Polars shortens a wide frame. `qedd compare` prints every cell whole, and so does `print` inside
    `with polars.Config(tbl_cols=-1, tbl_rows=-1, fmt_str_lengths=200)`.

    Args:
        link: A `Link`, whose physical pairs are injected into surface codes. A depolarizing error,
            a `(px, py, pz)` triple or a `Channel` is taken to need no injection, and its patches
            are sized for gate errors of 0.001.
        buffer: The logical qubits that each node has for distillation.
        target: The error that the output must be below, from 1e-200 to below 1. By default 1e-12.
        operations: The faults of the distillation's own gates. They reach adaptive hashing, and
            every model but `bound`. By default there are none.
        schedule: "batch", the default, or "streamed", as in `search`. It reaches every model but
            `bound`.
        also: Further schemes to add, by default none. "streamed" adds the best streamed sequences
            beside the batches. "adaptive" adds adaptive hashing, which is tuned briefly in a buffer
            of at most 256, so `adaptive` may do better.

    Returns:
        A frame with a row for each scheme and model. A scheme that cannot meet the target has nulls
        for its figures. The columns are:

        - `scheme`: "lattice_surgery" uses raw pairs, with no distillation. "bdsw" and "bdsw_y" are
          the recurrence of `bdsw`, without Y checks and with them. "theorem" is `theorem.sequence`,
          and "distillation" is what `search` finds. "hashing" and "lower_bound" are the limits
          `hashing_overhead` and `least_overhead`.
        - `model`: the model of a sequence's figures. `joint` has no search, so its row is the
          cheapest of the other models' sequences that meets the target in it.
        - `overhead`: the mean number of physical pairs for each logical pair.
        - `memory`: the most logical qubits that one node holds at a time.
        - `physical_qubits`: so many patches, each just large enough to hold one pair below the
          target for one cycle, or the one patch of lattice surgery. It leaves out the faults of
          logical gates and the noise of waiting, so on those qubits the error would be well above
          the target. `plan` counts both.
        - `error_per_pair`: the chance of any error in a block of outputs, over the block's size.
        - `fits`: whether the scheme fits in `buffer` patches.
        - `sequence`: its codes, as text.
        - `note`: why it has no figures, whether they are bounds or estimates, and whether they
          leave out the faults or the streaming that you asked for.
        - `best`: true for the cheapest row that fits. With faults, only rows that count them
          compete.
        - `needs`: what the scheme asks of the hardware.
        - `operations_share`: only with faults, the part of the error that perfect operations would
          remove.

    Raises:
        ThresholdError: If the link's gate error is at or above the threshold of 0.011.
        InputError: If an argument is out of range, or the pairs to distil have an error of 1/2 or
            more.

    >>> table = compare(Link(0.01), buffer=30)
    >>> table.filter(scheme="lattice_surgery").select("overhead", "physical_qubits").row(0)
    (1369.0, 1369)
    """
    buffer, target = arguments.buffer(buffer), arguments.target(target)
    bell = link.bell_channel if isinstance(link, Link) else as_channel(link, "link")
    gate_error = link.worst_gate_error if isinstance(link, Link) else PAPER_GATE_ERROR
    patch = surface_code(gate_error, target).qubits
    noisy, schedule = fields(operations) != PERFECT, arguments.schedule(schedule)

    further = {arguments.choice("also", name, FURTHER) for name in arguments.several("also", also)}

    def settings(model: str, schedule: Schedule = schedule) -> dict[str, Any]:
        given = {"operations": operations, "schedule": schedule}
        return {name: given[name] for name in followed("distillation", model)}

    def surgery() -> dict[str, object]:
        found = lattice_surgery(bell.error, gate_error, target)
        return {
            "overhead": found.bell_pairs,
            "physical_qubits": found.qubits,
            "error_per_pair": found.logical_error,
            "fits": found.qubits <= buffer * patch,
            "note": f"distance {found.distance}",
        }

    def distil(
        find: Callable[[], CodeSequence], model: Model, schedule: Schedule = schedule
    ) -> dict[str, object]:
        sequence = find()
        last = evaluate(sequence, link, model, **settings(model, schedule)).row(-1, named=True)
        return {name: last[name] for name in ("overhead", "memory", "error_per_pair")} | {
            "physical_qubits": last["memory"] * patch if last["memory"] * patch < 2**63 else None,
            "fits": last["memory"] <= buffer,
            "sequence": str(sequence),
            "note": None if last["exact"] else "upper bounds",
            "operations_share": last["operations_share"] if settings(model) else None,
        }

    @cache
    def best(model: Any, schedule: Schedule = schedule) -> CodeSequence:
        return search(link, buffer, target, model, **settings(model, schedule)).sequence

    def hashing() -> dict[str, object]:
        held = min(buffer, _QUICK_BUFFER)
        found = adaptive(link, held, target, operations=operations, **QUICK_TUNING)
        return {
            "overhead": found.overhead.value,
            "memory": held,
            "physical_qubits": held * patch,
            "error_per_pair": found.error_per_pair,
            "fits": True,
            "note": f"an estimate, +- {found.overhead.standard_error:.2g}, from a quick tuning",
        }

    def best_for_joint() -> CodeSequence:
        """`joint` has no search, so take the cheapest of the others' answers that it confirms."""
        confirmed = []
        for model in SEARCHABLE:
            with suppress(InfeasibleError):
                sequence = best(model)
                known = all(code.kind != "parameters" for code in sequence)
                if known and meets(sequence, link, target, "joint", operations, schedule):
                    levels = evaluate(sequence, link, "joint", **settings("joint"))
                    confirmed.append((levels["overhead"][-1], sequence))
        if not confirmed:
            raise InfeasibleError("no sequence of the other models meets the target in this one")
        return min(confirmed, key=lambda pair: pair[0])[1]

    distillations: list[tuple[str, Model, Callable[[], CodeSequence]]] = [
        ("bdsw", "bound", lambda: bdsw(link, target)),
        ("bdsw_y", "bound", lambda: bdsw(link, target, "best")),
        ("theorem", "bound", lambda: theorem.sequence(link, target)),
        ("distillation", "bound", partial(best, "bound")),
        ("distillation", "joint", best_for_joint),
        ("distillation", "pauli", partial(best, "pauli")),
        ("distillation", "twirled", partial(best, "twirled")),
    ]
    rows = [_row("lattice_surgery", None, surgery)]
    rows += [_row(name, model, partial(distil, find, model)) for name, model, find in distillations]
    if "streamed" in further and schedule == "batch":
        for model in (name for name in SEARCHABLE if MODELS[name].needs_stabilizers):
            find = partial(best, model, "streamed")
            rows.append(_row("streamed", model, partial(distil, find, model, "streamed")))
    if "adaptive" in further:
        rows.append(_row("adaptive", None, hashing))
    rows += [
        {
            "scheme": "hashing",
            "overhead": hashing_overhead(link),
            "note": "perfect pairs, with unlimited memory",
        },
        {
            "scheme": "lower_bound",
            "overhead": least_overhead(link),
            "note": "perfect pairs, by any protocol after injection",
        },
    ]
    _annotate(rows, noisy, schedule)
    return pl.DataFrame(rows, schema=_SCHEMA | ({"operations_share": float} if noisy else {}))


def followed(scheme: str, model: str | None) -> tuple[str, ...]:
    """Those of the arguments `operations` and `schedule` that a row's figures count."""
    if model is not None and MODELS[model].needs_stabilizers:
        return "operations", "schedule"
    return ("operations",) if scheme == "adaptive" else ()


def _annotate(rows: list[dict[str, Any]], noisy: bool, schedule: str) -> None:
    """Adds what each row leaves out and needs. With faults, only rows that count them compete."""
    rivals = []
    for row in rows:
        scheme, model = row["scheme"], row.get("model")
        follows = followed(scheme, model)
        if not follows:
            # A limit on all protocols holds under any schedule.
            unstreamed = schedule != "batch" and scheme != "lower_bound"
            notes = ["faults not counted"] * noisy + ["not streamed"] * unstreamed
            row["note"] = "; ".join(filter(None, [*notes, row.get("note")])) or None
        streams = "schedule" in follows and schedule == "streamed"
        row["needs"] = _NEEDS.get("streamed" if streams else scheme)
        if model and MODELS[model].twirls_rows:
            row["needs"] += "; shared random Cliffords between levels"
        row["best"] = False
        if row.get("fits") and (follows or not noisy):
            rivals.append(row)
    if rivals:
        # A tie goes to the earlier row, which needs no more.
        min(rivals, key=lambda row: float(f"{row['overhead']:.12g}"))["best"] = True


def _row(
    scheme: str, model: str | None, work: Callable[[], dict[str, object]]
) -> dict[str, object]:
    try:
        return {"scheme": scheme, "model": model} | work()
    except InfeasibleError as error:
        return {"scheme": scheme, "model": model, "note": str(error)}
