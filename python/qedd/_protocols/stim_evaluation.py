"""The exact result of a whole two-node circuit, which brings its own noise and checks."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

import polars as pl

from .. import _core
from .._circuits import stim_input
from .._circuits.error_models import noise_channels
from .._circuits.output_pairs import observable_operators, output_pairs
from .._support import arguments
from ..errors import InputError

if TYPE_CHECKING:
    import stim

SCHEMA = pl.Schema(
    {
        "p_fail": pl.Float64(),
        "p_accept": pl.Float64(),
        "block_error": pl.Float64(),
        "worst_pair_error": pl.Float64(),
        "exact": pl.Boolean(),
        "observable_errors": pl.List(pl.Float64()),
        "pair_errors": pl.List(pl.Float64()),
    }
)


def evaluate_stim(
    circuit: "str | stim.Circuit", *, pairs: Iterable[Iterable[int]] | None = None
) -> pl.DataFrame:
    """The exact result of a Stim circuit of both nodes, which brings its own noise and checks.

    A *detector* is a parity of measured bits that is fixed without noise, such as Alice's bit XOR
    Bob's. A shot is kept if noise flips no detector. An *observable* is such a parity that says
    whether the output is right, and a Bell pair has two, XX and ZZ. The result is a sum over all
    errors, and not a sample.

    Args:
        circuit: Stim text or a `stim.Circuit`. Any of Stim's gates and noise channels may appear.
        pairs: The observables of each output pair, such as `[(0, 1), (2, 3)]`. By default they are
            found from the circuit, if every observable is a product on two qubits and they come in
            twos, like XX and ZZ.

    Returns:
        A frame with one row. Its errors are conditional on the shot being kept, and its columns are
        as follows:

        - `p_fail` and `p_accept`: the chance that some detector is flipped, and that none is.
        - `block_error`: the chance that any observable is flipped.
        - `observable_errors`: that chance for each observable, as a list.
        - `pair_errors` and `worst_pair_error`: 1 - fidelity for each output pair, as a list, and
          the largest. Both are null if the pairs are not known.
        - `exact`: false only if the chance to fail, or to be kept with an error, was below 1e-250.
          That figure is then an upper bound.

    Raises:
        InputError: If the circuit has no detector or no observable, one of them is random without
            noise, or more than 24 of them would have to be followed at once. docs/limits.md has the
            limits on length.
        MissingExtraError: If Stim is not installed.

    >>> row = evaluate_stim(qedd.to_stim("[2,1,2]_Z", 0.08)).row(0, named=True)
    >>> round(row["p_fail"], 6), round(row["worst_pair_error"], 6), row["exact"]
    (0.100978, 0.057742, True)
    """
    circuit = stim_input.unrolled(circuit)
    _require_annotations(circuit)
    channels = noise_channels(circuit)
    operators = observable_operators(circuit)
    groups = output_pairs(operators) if pairs is None else _checked_pairs(pairs, operators)
    observables = range(circuit.num_observables)
    sets = [observables, *([index] for index in observables), *(groups or ())]

    # The core takes each distinct symptom once, as whole words of 64 bits.
    symptoms = {s: i for i, s in enumerate(dict.fromkeys(s for own in channels for s in own))}
    size = 8 * (1 + (circuit.num_detectors + 63) // 64)
    p_accept, p_fail, (block_error, *errors), exact = _core.sum_error_model(
        [symptom.to_bytes(size, "little") for symptom in symptoms],
        [[(symptoms[symptom], p) for symptom, p in channel.items()] for channel in channels],
        [sum(1 << index for index in set(own)) for own in sets],
    )
    # Stim counts an observable that is never declared, if one with a higher number is.
    observable_errors = [errors[i] if i in operators else None for i in observables]
    pair_errors = errors[len(observables) :] or None
    worst = max(pair_errors) if pair_errors else None
    row = p_fail, p_accept, block_error, worst, exact, observable_errors, pair_errors
    return pl.DataFrame(
        [
            pl.Series(name, [value], kind)
            for (name, kind), value in zip(SCHEMA.items(), row, strict=True)
        ]
    )


def _require_annotations(circuit: "stim.Circuit") -> None:
    missing = {}
    if not circuit.num_detectors:
        missing["detectors"] = (
            "a line such as DETECTOR rec[-1] rec[-2] wherever the nodes compare their bits"
        )
    if not circuit.num_observables:
        missing["observables"] = (
            "MPP X0*X1 Z0*Z1, OBSERVABLE_INCLUDE(0) rec[-2] and OBSERVABLE_INCLUDE(1) rec[-1] at "
            "the end, for an output pair on qubits 0 and 1"
        )
    if missing:
        other = ". For Alice's half alone, use evaluate_circuit" * (len(missing) == 2)
        advice = "; and ".join(missing.values())
        raise InputError(f"the circuit lacks {' and '.join(missing)}: add {advice}{other}")


def _checked_pairs(pairs: object, declared: Collection[int]) -> list[tuple[int, ...]]:
    groups = []
    for pair in arguments.several("pairs", pairs, stim_input.MAX_OBSERVABLES):
        group = tuple(arguments.integer("pairs", i, 0) for i in arguments.several("pairs", pair))
        if len(set(group)) < 2:
            raise InputError(
                "pairs must list the two observables of each output pair, such as "
                f"[(0, 1), (2, 3)], but has {arguments.shown(pair)}"
            )
        if unknown := set(group).difference(declared):
            raise InputError(f"pairs names observable {min(unknown)}, which the circuit lacks")
        groups.append(group)
    return groups
