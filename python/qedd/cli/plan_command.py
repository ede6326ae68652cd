"""The command that plans for a budget of physical qubits."""

from dataclasses import asdict
from typing import Annotated, Any

import qedd

from .. import _core
from .._codes.sequences import warn_of_unknown
from .._support import numerals
from ..errors import InputError
from . import code_arguments, noise_options, options, output, source_files
from .flags import (
    GIVEN,
    GOAL,
    INJECTION,
    NODE,
    PROTOCOL,
)
from .noise_options import GivenNoise
from .options import Json, Target, expand

_TOTALS: tuple[str, ...]
_TOTALS = ("final_distance", "rate", "overhead", "qubits", "error_per_pair", "block_error", "binds")
_TOTALS += ("limited_by", "worst_output_error", "max_input_error")
CycleTime = Annotated[
    str | None,
    NODE.text(
        "--cycle-time",
        "TIME",
        "Time of one cycle, which is a round of surface-code checks, such as 5ms.",
        default="1us",
    ),
]
Gates = Annotated[
    str | None,
    NODE.text(
        "--gates",
        "NAME",
        "How a gate between two patches is done: transversal (in one cycle) or "
        "lattice_surgery (in as many as their distance).",
        default="transversal",
    ),
]
IdleError = Annotated[
    float | None,
    NODE.number(
        "--idle-error",
        "P",
        "Error that a qubit outside any patch takes while it waits for one cycle.",
        default="the gate error",
    ),
]
GateError = Annotated[
    float | None,
    NODE.number("--gate-error", "P", "Error of the node's physical gates.", default="0.1%"),
]
RoundTrip = Annotated[
    str | None,
    NODE.text(
        "--round-trip",
        "TIME",
        "Time that the nodes take to exchange their measured bits and decode them, such as 10us.",
        default="0",
    ),
]
BELL_RATE_HELP = "Rate at which the link makes pairs, such as 250/s or 1MHz, or inf for no limit."
GrowAndDistil = Annotated[
    bool,
    NODE.switch(
        "--grow-and-distil",
        "Count qubits, time and errors as Marqversen et al. do (arXiv:2510.05221). Time "
        "is then in physical gates, and the input is injected already.",
    ),
]


def node(
    qubits: Annotated[
        int, GOAL.count("--qubits", "Physical qubits that each node has for distillation.")
    ],
    gate_error: GateError = None,
    cycle_time: CycleTime = None,
    gates: Gates = None,
    idle_error: IdleError = None,
    grow_and_distil: GrowAndDistil = False,
    round_trip: RoundTrip = None,
) -> Any:
    given = {name: value for name, value in locals().items() if value is not None}
    if given.pop("grow_and_distil"):
        given = {"cycle_time": 1, "accounting": "grow_and_distil"} | given
    return qedd.Node(**given)


def noise_for(given: GivenNoise, node: Any, injected: bool, rejection: float | None) -> Any:
    flag = "--grow-and-distil" if node.accounting == "grow_and_distil" else None
    if not given.physical(True, "--injected" if injected else flag):
        if rejection is not None:
            raise InputError(
                "--rejection is that of injection, but these pairs are injected already"
            )
        return given.noise
    own: dict[str, Any] = {} if rejection is None else {"rejection": rejection}
    return qedd.Link(given.noise, node.gate_error, **own)


def _whole_numbers(listed: str) -> list[int]:
    return [numerals.count(word) for word in listed.replace(",", " ").split()]


def _better_schemes(best: Any) -> list[dict[str, Any]]:
    return [{"scheme": name} | other._asdict() for name, other in best._better_schemes.items()]


@expand(given=noise_options.given_noise, node=node, space=options.space)
def plan(
    given: GivenNoise,
    node: Any,
    bell_rate: Annotated[str, NODE.text("--bell-rate", "RATE", BELL_RATE_HELP)] = "inf",
    target: Target = 1e-12,
    objective: Annotated[
        str,
        GOAL.text("--objective", "NAME", f"What to aim for: {options.choices(_core.OBJECTIVES)}."),
    ] = "rate",
    model: Annotated[
        str,
        PROTOCOL.text(
            "--model",
            "NAME",
            f"{options.MODEL_HELP}: {options.choices(['pauli', 'twirled'])}. "
            "With --sequence it may also be joint, and with --grow-and-distil bound.",
        ),
    ] = "pauli",
    schedule: Annotated[
        str,
        PROTOCOL.text(
            "--schedule",
            "NAME",
            "When a level measures its checks: batch (all together), streamed (each as soon "
            "as it can) or best (chosen for each level). With --sequence, it may be a list "
            "such as streamed,batch.",
        ),
    ] = "batch",
    source: Annotated[
        str,
        PROTOCOL.text(
            "--source",
            "NAME|FILE",
            "How physical pairs become a first pair of patches: injection (one at a time), "
            "boosting (many in one patch), best (either), or a file such as qedd boost --json "
            "prints.",
        ),
    ] = "injection",
    injected: Annotated[
        bool,
        INJECTION.switch(
            "--injected", "Take the input as pairs that are already in patches of distance 3."
        ),
    ] = False,
    rejection: noise_options.Rejection = None,
    single_distance: Annotated[
        bool, PROTOCOL.switch("--single-distance", "Give every level the same full-size patches.")
    ] = False,
    sequence: Annotated[
        str | None,
        GIVEN.text("--sequence", "CODES", "Evaluate this sequence of codes. It needs --distances."),
    ] = None,
    distances: Annotated[
        str | None,
        GIVEN.text(
            "--distances",
            "D,D",
            "Distance of the patches at each level of --sequence, such as 15,21.",
        ),
    ] = None,
    final_distance: Annotated[
        int | None,
        GIVEN.count(
            "--final-distance",
            "Distance to which the outputs of --sequence grow.",
            default="the last level's",
        ),
    ] = None,
    *,
    space: dict[str, Any],
    layout: options.Layout = None,
    json: Json = False,
) -> None:
    """Find the fastest design for a budget of physical qubits.

    It chooses a code and a surface-code distance for each level, so as to deliver the most logical
    pairs a second with an error below --target. Noisy gates and waiting are counted.

    The input is physical pairs, unless --input-error or --injected says that they are already in
    patches of distance 3.
    """
    shared: dict[str, Any] = {"model": model, "schedule": schedule}
    shared["source"] = source_files.named_or_read(source)
    if "," in schedule and sequence is not None:
        shared["schedule"] = schedule.split(",")
    noise = noise_for(given, node, injected, rejection)
    if (sequence is None) != (distances is None) or (final_distance and sequence is None):
        raise InputError("--sequence and --distances go together, and --final-distance with them")
    if sequence is None or distances is None:
        aim: dict[str, Any] = {"objective": objective, "single_distance": single_distance}
        best = qedd.plan(noise, node, bell_rate, target, **aim, **shared, **space)
        if "paper" in space["catalog"]:
            warn_of_unknown(best.sequence)
    elif (target, objective, single_distance, space) != (1e-12, "rate", False, options.space()):
        raise InputError("--sequence is only evaluated: it rules out --target and search options")
    else:
        codes, each = code_arguments.sequence([sequence], None, layout), _whole_numbers(distances)
        best = qedd.evaluate_plan(
            codes, each, noise, node, bell_rate, final_distance=final_distance, **shared
        )
    if not json:
        return print(best)
    output.as_json(
        {"sequence": str(best.sequence), "distances": list(best.distances)}
        | {name: getattr(best, name) for name in (*_TOTALS, "optimal", "model", "schedule")}
        | {"schedules": list(best.schedules), "is_estimate": best.is_estimate}
        | {"source": best.source if isinstance(best.source, str) else best.source._asdict()}
        | {"factory": asdict(best.factory), "node": asdict(best.node), "bell_rate": best.bell_rate}
        | {"better_schemes": _better_schemes(best), "levels": best._rows}
    )
