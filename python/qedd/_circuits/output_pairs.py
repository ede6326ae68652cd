"""Which observables of a Stim circuit belong to the same output pair."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from ..errors import import_extra
from .error_models import measured_product

if TYPE_CHECKING:
    import stim

# A qubit between two of its gates or resets: its number, and how many of those it has had.
Wire = tuple[int, int]
Operator = list[tuple[Wire, str]]


def observable_operators(circuit: "stim.Circuit") -> dict[int, Operator]:
    """For each observable that an unrolled circuit declares, the Paulis that it multiplies."""
    gate_data = import_extra("stim", "stim").gate_data()
    uses, results = Counter[int](), list[Operator]()
    operators = defaultdict[int, Operator](list)
    for instruction in circuit:
        name, gate = instruction.name, gate_data[instruction.name]
        if name == "OBSERVABLE_INCLUDE":
            operator = operators[int(instruction.gate_args_copy()[0])]
            for t in instruction.targets_copy():
                is_result = t.is_measurement_record_target
                operator += (
                    results[t.value] if is_result else [((t.value, uses[t.value]), t.pauli_type)]
                )
        elif gate.produces_measurements:
            for targets in instruction.target_groups():
                # A herald or a padding bit has the Pauli "I", so it is never part of a pair.
                results.append(
                    [((q, uses[q]), pauli) for q, pauli in measured_product(name, targets)]
                )
        if gate.is_unitary or gate.is_reset:
            uses.update(t.qubit_value for t in instruction.targets_copy())
    return dict(operators)


def output_pairs(operators: dict[int, Operator]) -> list[tuple[int, ...]] | None:
    """The observables two by two, if each two are stabilizers of one Bell pair, like XX and ZZ.

    Every Pauli error on that pair then flips at least one of the two. If any observable is of
    another kind, it is not known what the outputs are, and the result is None.
    """
    by_wires = defaultdict[frozenset[Wire], list[int]](list)
    for index, operator in sorted(operators.items()):
        if len(operator) != 2 or any(pauli == "I" for _, pauli in operator):
            return None
        by_wires[frozenset(wire for wire, _ in operator)].append(index)
    for wires, indices in by_wires.items():
        paulis = {factor for index in indices for factor in operators[index]}
        if (len(wires), len(indices), len(paulis)) != (2, 2, 4):
            return None
    return [tuple(indices) for indices in by_wires.values()]
