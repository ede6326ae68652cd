"""`qedd compare --qubits`: every scheme on one node."""

import functools
from typing import Annotated, Any

import qedd

from .._support import tables
from ..errors import InputError
from . import noise_options, output, plan_command
from .flags import (
    GOAL,
    NODE,
)
from .noise_options import GivenNoise
from .plan_command import CycleTime, Gates, IdleError, RoundTrip

_SHOWN = ("scheme", "rate", "overhead", "qubits", "error_per_pair", "limited_by", "best", "design")


def machine(
    qubits: Annotated[
        int | None,
        GOAL.count(
            "--qubits",
            "Physical qubits at each node, to compare the pairs that each scheme delivers in "
            "a second.",
        ),
    ] = None,
    bell_rate: Annotated[
        str | None, NODE.text("--bell-rate", "RATE", plan_command.BELL_RATE_HELP, default="inf")
    ] = None,
    cycle_time: CycleTime = None,
    gates: Gates = None,
    idle_error: IdleError = None,
    round_trip: RoundTrip = None,
) -> dict[str, Any]:
    """Those of the node's and the link's options that were given."""
    return {name: value for name, value in locals().items() if value is not None}


@functools.wraps(noise_options.shape)
def shape_flags(**given: Any) -> Any:
    # The flags are kept as they are, since --gate-error means more on a node than in a buffer.
    return given


def compare(
    given: GivenNoise,
    shape: dict[str, Any],
    machine: dict[str, Any],
    target: float,
    *,
    logical: bool,
    quick: bool,
    json: bool,
) -> None:
    from .._hardware.nodes import link_rate, noise_on_node

    gate_errors = {shape["gate_error"], shape["injection_error"]} - {None}
    if len(gate_errors) > 1:
        raise InputError("the same gates inject and distil on a node: give --gate-error alone")
    bell_rate = machine.pop("bell_rate", "inf")
    node = plan_command.node(gate_error=next(iter(gate_errors), None), **machine)
    if shape["inject"] and not given.physical(True, "--logical" if logical else None):
        raise InputError("--inject is for physical pairs, but these are injected already")
    biased = noise_options.shape(shape["bias"], shape["axis"])(GivenNoise(given.noise))
    is_physical = given.physical(True, "--logical" if logical else None)
    noise = plan_command.noise_for(GivenNoise(biased, is_physical), node, False, shape["rejection"])
    rows = qedd.compare_plans(noise, node, bell_rate, target, quick=quick).to_dicts()
    if json:
        return output.as_json(rows)
    rate = link_rate(node, bell_rate)
    output.frame(
        [row | {"best": "*" * row["best"], "design": row["design"] or "-"} for row in rows],
        False,
        _SHOWN,
        noise=noise_on_node(noise, node),
        node=f"{node.qubits} qubits; a cycle of {node.cycle_time:.3g} s; "
        f"{node.gates.replace('_', ' ')} gates; idle error {node.idle_error:.3g} a cycle",
        link=f"{rate:g} pairs a second" if rate < float("inf") else "unlimited",
        target=target,
    )
    print(*tables.notes(f"{row['scheme']}: {row['note']}" for row in rows), sep="\n")
