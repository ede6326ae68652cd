"""The exact result of Alice's half of a purification circuit, which Bob mirrors."""

import re
from typing import TYPE_CHECKING

import polars as pl

from .. import _core
from .._circuits import qiskit_input, stim_input
from .._noise.injection import Noise
from .._noise.inputs import Inputs, source, triples
from .._noise.operations import Operations, fields
from .._support import arguments
from ..errors import InputError, warn
from . import frames
from .level_rows import level_rows

if TYPE_CHECKING:
    import stim
    from qiskit import QuantumCircuit


def evaluate_circuit(
    circuit: "str | stim.Circuit | QuantumCircuit",
    noise: Noise | Inputs,
    *,
    operations: Operations | None = None,
) -> pl.DataFrame:
    """The exact result of your own Clifford purification circuit.

    The circuit is Alice's alone, and Bob runs its complex conjugate. A qubit takes a fresh pair at
    its first use, and at each use after it was measured. Each measurement is a check, in which the
    nodes compare their bits, and a failed check starts the circuit again. TICK, or a barrier, ends
    a layer. The qubits that hold a pair at the end are the outputs. For a circuit that holds both
    nodes, use `evaluate_stim`.

    Args:
        circuit: Stim text, a `stim.Circuit`, a Qiskit `QuantumCircuit`, or OpenQASM 2 or 3 text.
            The last two need the extra `qiskit`. docs/circuit-formats.md lists what each may hold.
        noise: The noise of each input pair. It is a depolarizing error such as 0.01, a
            `(px, py, pz)` triple, a `Channel`, or a `Link`, whose pairs are first injected into
            surface codes. `Inputs` gives each pair its own, in the order in which they are loaded.
        operations: The faults of each node's gates, measurements and memories. By default none.

    Returns:
        A frame with one row, whose columns `evaluate` explains. Here `code` is "circuit", `n` is
        the number of pairs that a successful run loads, `k` the number of outputs, and `d` is null.
        `memory` is the most pairs that are held at once, and `p_fail` the chance that any check
        fails. `overhead` does not count the pairs that a failed run had yet to load.

    Raises:
        InputError: If the circuit has noise of its own, classical control or a gate that is not
            Clifford, holds over 12 pairs at once, or is too long.
        MissingExtraError: If the circuit is OpenQASM and Qiskit is not installed.

    Warns:
        QeddWarning: If the circuit seems to hold both nodes, an output is a fresh pair that met no
            check, or there is idle noise but no qubit is ever idle.

    >>> faults = qedd.Operations(gate=0.009375, measure=0.01)
    >>> row = evaluate_circuit("CX 0 1\\nCX 2 1\\nM 1\\nMX 2", 0.1, operations=faults)
    >>> row.select("n", "k", "block_error", "p_fail").with_columns(pl.col(float).round(4)).row(0)
    (3, 1, 0.0513, 0.2824)
    """
    return evaluate_with_worst_pair(circuit, noise, operations)[0]


def evaluate_with_worst_pair(
    circuit: object, noise: Noise | Inputs, operations: Operations | None
) -> tuple[pl.DataFrame, float]:
    """The row of `evaluate_circuit`, and the error of the worst output pair."""
    text, is_translated = _stim_text(circuit)

    def worded(message: str) -> str:
        """The user has never seen the lines of a translation."""
        if not is_translated:
            return message
        return re.sub(
            r"\bwith I\b", "with an id gate", re.sub(r"line \d+: |(?<=with I) \d+", "", message)
        )

    try:
        levels, pairs, worst_pair_error, warnings = _core.evaluate_circuit(
            text, source(noise), triples(noise), fields(operations)
        )
    except InputError as error:
        if not is_translated:
            raise
        raise InputError(worded(str(error))) from None
    for message in warnings:
        warn(worded(message))
    [row] = level_rows((), levels)
    named = {"level": 1, "code": "circuit", "n": pairs, "k": row["outputs"]}
    return frames.levels_frame([row | named]), worst_pair_error


def _stim_text(circuit: object) -> tuple[str, bool]:
    """The circuit in Stim's format, and whether it had to be translated."""
    stim_input.refuse_file_name(circuit)
    if isinstance(circuit, str):
        text = arguments.text("circuit", circuit).lstrip("\ufeff")
        return (qiskit_input.stim_text(text), True) if qiskit_input.is_qasm(text) else (text, False)
    if stim_input.is_stim_circuit(circuit):
        return str(circuit), False
    if qiskit_input.is_qiskit_circuit(circuit):
        return qiskit_input.stim_text(circuit), True
    raise InputError(
        "circuit must be Stim or OpenQASM text, a stim.Circuit or a Qiskit QuantumCircuit, not "
        f"{arguments.shown(circuit)}. For one of qedd's own, give its .with_measurements()"
    )
