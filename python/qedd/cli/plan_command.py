"""The command that plans for a budget of physical qubits."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

import qedd

from .. import _core
from .._codes.sequences import warn_of_unknown
from .._support import numerals
from ..errors import InputError
from . import code_arguments, noise_options, options, output, source_files
from .noise_options import GivenNoise
from .options import Json, Target, count, expand, number, text

_TOTALS: tuple[str, ...]
_TOTALS = ("final_distance", "rate", "overhead", "qubits", "error_per_pair", "block_error", "binds")
_TOTALS += ("limited_by", "worst_output_error", "max_input_error")
CycleTime = Annotated[
    str | None,
    text("--cycle-time", "TIME", "Time of a round of checks, such as 5ms. [default: 1us]"),
]
Gates = Annotated[
    str | None,
    text(
        "--gates", "NAME", "Logical gates: transversal or lattice_surgery. [default: transversal]"
    ),
]
IdleError = Annotated[
    float | None,
    number("--idle-error", "P", "Error of a bare qubit in a cycle. [default: the gate error]"),
]
GateError = Annotated[
    float | None, number("--gate-error", "P", "Error of the node's physical gates. [default: 0.1%]")
]
RoundTrip = Annotated[
    str | None,
    text("--round-trip", "TIME", "Time to exchange bits and decode. [default: 0]"),
]
BELL_RATE_HELP = "Pairs that the link can give, such as 250/s or 1MHz."
GrowAndDistil = Annotated[bool, Option("--grow-and-distil", help="Count as Marqversen et al. do.")]


def node(
    qubits: Annotated[int, count("--qubits", "Physical qubits at each node.")],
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
    bell_rate: Annotated[str, text("--bell-rate", "RATE", BELL_RATE_HELP)] = "inf",
    target: Target = 1e-12,
    objective: Annotated[
        str, text("--objective", "NAME", " or ".join(_core.OBJECTIVES) + ".")
    ] = "rate",
    model: options.Model = "pauli",
    schedule: Annotated[
        str,
        text(
            "--schedule",
            "NAME",
            "batch, streamed, or best to choose for each level. With --sequence, a list such as "
            "streamed,batch.",
        ),
    ] = "batch",
    source: Annotated[
        str,
        text("--source", "NAME|FILE", "injection, boosting, best, or a table of your own sources."),
    ] = "injection",
    injected: Annotated[
        bool, Option("--injected", help="The noise is that of pairs at distance 3.")
    ] = False,
    rejection: noise_options.Rejection = None,
    single_distance: Annotated[
        bool, Option("--single-distance", help="Give all levels one distance.")
    ] = False,
    sequence: Annotated[
        str | None, text("--sequence", "CODES", "Evaluate these codes, with --distances.")
    ] = None,
    distances: Annotated[str | None, text("--distances", "D,D", "One for each level.")] = None,
    final_distance: Annotated[int | None, count("--final-distance", "For --sequence.")] = None,
    *,
    space: dict[str, Any],
    layout: options.Layout = None,
    json: Json = False,
) -> None:
    """Find the most pairs a second from a budget of physical qubits."""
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
