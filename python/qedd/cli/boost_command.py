"""The command that measures entanglement boosting on its physical circuit."""

import re
from typing import Annotated, Any

import qedd

from .._noise.injection import PAPER_GATE_ERROR, as_channel
from .._support import arguments
from ..errors import InputError
from . import noise_options, output
from .flags import (
    EFFORT,
    GOAL,
    NODE,
    OUTPUT,
    PAIRS,
)
from .options import Json, Seed, Threads, expand

# Unless all are asked for, the table has the highest threshold that keeps each of these shares.
_SHOWN_ACCEPTANCES = (0.99, 0.97, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0)


def _side(typed: str) -> int | tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9})(?:[xX,](\d{1,9}))?", typed.strip())):
        raise InputError(
            f"--side takes a number or ROWSxCOLUMNS, as 5 or 3x7, not {arguments.shown(typed)}"
        )
    return (int(match[1]), int(match[2])) if match[2] else int(match[1])


def _printed(row: dict[str, Any]) -> dict[str, Any]:
    return {
        "gap": row["gap"],
        "acceptance": row["acceptance"],
        "overhead": row["pairs"] / row["acceptance"],
        "error_per_pair": row["error"],
        "standard_error": f"{row['standard_error']:.1e}",
        "effective_samples": round(row["effective_samples"]),
        "resolved": row["resolved"],
    }


@expand(given=noise_options.given_noise)
def boost(
    given: noise_options.GivenNoise,
    side: Annotated[
        str,
        GOAL.text(
            "--side",
            "N|ROWSxCOLUMNS",
            "Side of the square of physical pairs, or a rectangle such as 3x7. A side of 1 "
            "injects a single pair.",
        ),
    ],
    distance: Annotated[
        int, GOAL.count("--distance", "Distance of the surface-code patch at each node.")
    ],
    gate_error: Annotated[
        float,
        NODE.number(
            "--gate-error",
            "P",
            "Error of each physical reset, CNOT and measurement.",
            default="0.1%",
        ),
    ] = PAPER_GATE_ERROR,
    idle_error: Annotated[
        float,
        NODE.number(
            "--idle-error",
            "P",
            "Error that each data qubit takes in one round of checks.",
            default="0",
        ),
    ] = 0.0,
    precision: Annotated[
        float,
        EFFORT.number(
            "--precision",
            "P",
            "Stop once every error is known to this relative standard error.",
            default="10%",
        ),
    ] = 0.1,
    min_acceptance: Annotated[
        float,
        GOAL.number(
            "--min-acceptance",
            "P",
            "Leave out thresholds that keep less than this share of the attempts.",
        ),
    ] = 0.5,
    time_limit: Annotated[
        str,
        EFFORT.text(
            "--time-limit", "TIME", "Stop after this long, such as 30s, or inf for no limit."
        ),
    ] = "2min",
    max_shots: Annotated[
        int | None,
        EFFORT.count(
            "--max-shots", "Stop after simulating this many attempts.", default="no limit"
        ),
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    every: Annotated[
        bool,
        OUTPUT.switch(
            "--all", "Print a row for every threshold, as --json does, and not just a selection."
        ),
    ] = False,
    json: Json = False,
    input_error: Annotated[
        float | None, PAIRS.number("--input-error", "P", "Refused: give --bell-error.", hidden=True)
    ] = None,
) -> None:
    """Simulate putting many physical pairs into one logical pair.

    This is entanglement boosting. An attempt is kept if the decoder's confidence, the gap, reaches
    a threshold. For each threshold, it prints the share that is kept and the error of a kept pair.
    It needs the extra qedd[boost].
    """
    if input_error is not None:
        raise InputError("boosting takes physical pairs: give --bell-error, not --input-error")
    noise = given.noise
    rows = qedd.boost(
        noise,
        side=_side(side),
        distance=distance,
        gate_error=gate_error,
        idle_error=idle_error,
        precision=precision,
        min_acceptance=min_acceptance,
        time_limit=time_limit,
        max_shots=max_shots,
        seed=seed,
        threads=threads,
    ).to_dicts()
    if json:
        return output.as_json(rows)
    link, first = as_channel(noise), rows[0]
    kind = (
        "depolarizing"
        if link.px == link.py == link.pz
        else f"bias {link.bias:.3g} to {link.bias_axis}"
    )
    output.fields(
        noise=f"physical pairs with error {link.error:g} ({kind}), "
        f"gate error {gate_error:g}, idle error {idle_error:g}",
        pairs=f"{first['side']} by {first['columns']}",
        patch=f"distance {distance}, {2 * distance**2 - 1} qubits, {first['cycles']} cycles",
        shots=first["shots"],
    )
    print()
    kept = [sum(row["acceptance"] >= share for row in rows) - 1 for share in _SHOWN_ACCEPTANCES]
    output.table([_printed(rows[i]) for i in (range(len(rows)) if every else sorted({0, *kept}))])
