"""What each fault in a Stim circuit does to its detectors and observables.

This is the circuit's detector error model, but with the outcomes of a channel kept together as
cases that exclude one another. Stim's own model makes every error independent. That only
approximates PAULI_CHANNEL_1, PAULI_CHANNEL_2, ELSE_CORRELATED_ERROR and heralded noise, and the
conversion of a depolarizing channel rounds each probability by about 1e-16, which is a tenth of an
error of 1e-15.

The method is the one that Stim uses. The circuit is read backwards, while keeping for each qubit
the *symptom* of an X and of a Z at that point: the detectors and observables that it would flip.
A symptom is an integer, with bit j for observable j and bit 64 + d for detector d.
"""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError, import_extra
from .stim_input import MAX_OBSERVABLES

if TYPE_CHECKING:
    import stim

# The probability of each symptom that one channel can cause, the empty symptom included.
Distribution = dict[int, float]
# A product of Paulis, as qubits with "X", "Y" or "Z".
Product = list[tuple[int, str]]

_MEASURED = {"M": "Z", "MX": "X", "MY": "Y", "MXX": "X", "MYY": "Y", "MZZ": "Z"}
_RESET = {"R": "Z", "RX": "X", "RY": "Y", "MR": "Z", "MRX": "X", "MRY": "Y"}
_SMALLEST_PRODUCT = 1e-290
_NO_EFFECT = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS", "I_ERROR", "II_ERROR")
# The Pauli that a gate applies to its first or its second target, if the other is a classical bit.
_FEEDBACK = {"CX": " X", "CY": " Y", "CZ": "ZZ", "XCZ": "X ", "YCZ": "Y "}


def noise_channels(circuit: "stim.Circuit") -> list[Distribution]:
    """The independent channels of an unrolled circuit, in the order in which they first act."""
    tracker = _SymptomTracker(circuit.num_measurements, circuit.num_detectors)
    for index in reversed(range(len(circuit))):
        tracker.undo(circuit[index])
    return tracker.finish()


def measured_product(name: str, targets: Sequence[Any]) -> Product:
    """The Pauli product that the targets of one measurement or correlated error stand for."""
    basis = _MEASURED.get(name) or _RESET.get(name)
    return [(t.value, basis or t.pauli_type) for t in targets if not t.is_combiner]


def _require_hermitian(name: str, product: Product) -> None:
    """Stim parses a product such as X0*Z0, but it is no observable, so it cannot be run."""
    if len({qubit for qubit, _ in product}) < len(product):
        text = "*".join(f"{pauli}{qubit}" for qubit, pauli in product)
        if import_extra("stim", "stim").PauliString(text).sign.imag:
            raise InputError(f"{name} {text[:70]} is not Hermitian")


class _SymptomTracker:
    """The state of the backward pass, at a point between two instructions."""

    def __init__(self, measurements: int, detectors: int) -> None:
        # How many of each come before this point.
        self.measurements, self.detectors = measurements, detectors
        # The symptoms of an X and of a Z on each qubit here, and of a flip of each earlier result.
        self.x, self.z = defaultdict[int, int](int), defaultdict[int, int](int)
        self.results = defaultdict[int, int](int)
        # The channels after this point, the latest first. See `_add` for the keys.
        self.channels: dict[object, Distribution] = {}
        # The ELSE_CORRELATED_ERRORs whose E is still to be met, as probabilities and symptoms.
        self.chain: list[tuple[float, int]] = []

    def undo(self, instruction: "stim.CircuitInstruction") -> None:
        """Moves the point to just before `instruction`."""
        name, numbers = instruction.name, instruction.gate_args_copy()
        if name in _NO_EFFECT:
            return
        if name == "DETECTOR":
            self.detectors -= 1
            self._include(instruction.targets_copy(), 1 << MAX_OBSERVABLES + self.detectors)
        elif name == "OBSERVABLE_INCLUDE":
            self._include(instruction.targets_copy(), 1 << int(numbers[0]))
        elif name in ("E", "ELSE_CORRELATED_ERROR"):
            product = measured_product(name, instruction.targets_copy())
            self.chain.append((numbers[0], self._symptom(product)))
            if name == "E":
                self._end_chain()
        else:
            for targets in reversed(instruction.target_groups()):
                self._undo_on(name, numbers, targets)

    def finish(self) -> list[Distribution]:
        self._end_chain()
        # Every qubit starts in |0>.
        self._require_deterministic(functools.reduce(operator.or_, self.z.values(), 0))
        return list(reversed(self.channels.values()))

    def _undo_on(self, name: str, numbers: list[float], targets: Sequence[Any]) -> None:
        qubits = [target.value for target in targets]
        if name in ("MPP", "SPP", "SPP_DAG"):
            _require_hermitian(name, measured_product(name, targets))
        if name in _RESET or name in _MEASURED or name == "MPP":
            product = measured_product(name, targets)
            self._require_deterministic(self._symptom(product))
            if name in _RESET:
                self.x[qubits[0]] = self.z[qubits[0]] = 0
            if name.startswith("M"):
                self._flip_if_anticommuting(product, self._undo_result(numbers))
        elif name == "MPAD":
            self._undo_result(numbers)
        elif name in ("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1"):
            herald = self._undo_result([])
            each = numbers if len(numbers) == 4 else [numbers[0] / 4] * 4
            heralded = (herald ^ own for own in self._paulis(qubits))
            self._add(zip(each, heralded, strict=True), _none_of(numbers))
        elif name in ("X_ERROR", "Y_ERROR", "Z_ERROR"):
            self._add([(numbers[0], self._symptom([(qubits[0], name[0])]))])
        elif name.startswith(("DEPOLARIZE", "PAULI_CHANNEL")):
            errors = self._paulis(qubits)[1:]
            each = numbers if len(numbers) > 1 else [numbers[0] / len(errors)] * len(errors)
            self._add(zip(each, errors, strict=True), _none_of(numbers))
        elif name in ("SPP", "SPP_DAG"):
            product = measured_product(name, targets)
            self._flip_if_anticommuting(product, self._symptom(product))
        elif name in _FEEDBACK and not all(target.is_qubit_target for target in targets):
            self._undo_feedback(name, targets)
        else:
            images = [[(qubits[i], pauli) for i, pauli in image] for image in _images(name)]
            symptoms = iter([self._symptom(image) for image in images])
            for qubit in qubits:
                self.x[qubit], self.z[qubit] = next(symptoms), next(symptoms)

    def _symptom(self, product: Product) -> int:
        symptom = 0
        for qubit, pauli in product:
            symptom ^= (self.x[qubit] if pauli != "Z" else 0) ^ (
                self.z[qubit] if pauli != "X" else 0
            )
        return symptom

    def _paulis(self, qubits: Sequence[int]) -> list[int]:
        """The symptoms of I, X, Y and Z, or of II, IX and so on to ZZ."""
        symptoms = [0]
        for qubit in qubits:
            x, z = self.x[qubit], self.z[qubit]
            symptoms = [earlier ^ own for earlier in symptoms for own in (0, x, x ^ z, z)]
        return symptoms

    def _flip_if_anticommuting(self, product: Product, symptom: int) -> None:
        """Adds `symptom` to that of every error that anticommutes with `product`."""
        for qubit, pauli in product:
            if pauli != "X":
                self.x[qubit] ^= symptom
            if pauli != "Z":
                self.z[qubit] ^= symptom

    def _include(self, targets: Sequence[Any], symptom: int) -> None:
        """Adds `symptom` to that of each error that changes the parity of `targets`."""
        for target in targets:
            if not target.is_measurement_record_target:
                self._flip_if_anticommuting([(target.value, target.pauli_type)], symptom)
            elif self.measurements + target.value < 0:
                raise InputError(f"rec[{target.value}] looks back past the first measurement")
            else:
                self.results[self.measurements + target.value] ^= symptom

    def _undo_result(self, flip_probability: list[float]) -> int:
        """Steps back over one entry of the measurement record, and returns its symptom."""
        self.measurements -= 1
        symptom = self.results.pop(self.measurements, 0)
        self._add((p, symptom) for p in flip_probability)
        return symptom

    def _undo_feedback(self, name: str, targets: Sequence[Any]) -> None:
        """A wrong result applies a wrong Pauli. A sweep bit is no result, and is never wrong."""
        for target, control, pauli in zip(targets, targets[::-1], _FEEDBACK[name], strict=True):
            if target.is_qubit_target and pauli == " ":
                raise InputError(f"{name} cannot use a qubit to flip a classical bit")
            if target.is_qubit_target and control.is_measurement_record_target:
                self._include([control], self._symptom([(target.value, pauli)]))

    def _end_chain(self) -> None:
        """Each error of a chain can happen only if none before it did."""
        outcomes, none_yet = [], 1.0
        for probability, symptom in reversed(self.chain):
            outcomes.append((_product(none_yet, probability), symptom))
            none_yet = _product(none_yet, 1 - probability)
        self.chain = []
        self._add(outcomes, none_yet)

    def _add(self, outcomes: Iterable[tuple[float, int]], nothing: float | None = None) -> None:
        """Records a channel. `nothing` is the chance of none of `outcomes`, if it is known."""
        outcomes = list(outcomes)
        if nothing is None:
            nothing = _none_of(p for p, _ in outcomes)
        channel = _distribution([(nothing, 0), *outcomes])
        if not any(channel):
            return
        # Channels with the same symptoms, such as the faults of one gate at Alice and at Bob, are
        # merged into the earliest. That saves work as long as the merger has no further symptoms.
        key = frozenset(channel)
        later = self.channels.get(key)
        # A product that underflowed here would be lost, where the core bounds it.
        if later and min(channel.values()) * min(later.values()) < _SMALLEST_PRODUCT:
            self.channels[object()] = channel
        elif later:
            both = _distribution(
                (p * q, a ^ b) for a, p in channel.items() for b, q in later.items()
            )
            if both.keys() == key:
                del self.channels[key]
                self.channels[key] = both
            else:
                self.channels[object()] = channel
        else:
            self.channels[key] = channel

    def _require_deterministic(self, symptom: int) -> None:
        """`symptom` is that of a Pauli which leaves the state as it is, so it should be empty."""
        if not symptom:
            return
        bit = symptom.bit_length() - 1
        which = (
            f"observable {bit}" if bit < MAX_OBSERVABLES else f"detector {bit - MAX_OBSERVABLES}"
        )
        raise InputError(
            f"{which} is not deterministic: its value is random even without noise. It must be a "
            "parity that the noiseless circuit fixes, such as Alice's bit XOR Bob's. Stim's "
            "circuit.detector_error_model() shows where it goes wrong"
        )


def _none_of(probabilities: Iterable[float]) -> float:
    """Give it the circuit's own numbers: thirds of a total near 1 would have lost its digits."""
    return max(0.0, math.fsum([1, *(-p for p in probabilities)]))


def _product(a: float, b: float) -> float:
    """It is never rounded to 0. The core marks a result that rests on so small a number."""
    return max(a * b, _SMALLEST_PRODUCT) if a and b else 0.0


def _distribution(outcomes: Iterable[tuple[float, int]]) -> Distribution:
    total: Distribution = {}
    for probability, symptom in outcomes:
        if probability > 0:
            total[symptom] = total.get(symptom, 0.0) + probability
    return total


@functools.cache
def _images(name: str) -> list[Product]:
    """What a unitary gate makes of X and Z on its first target, and then on its second."""
    try:
        tableau = import_extra("stim", "stim").Tableau.from_named_gate(name)
    except (ValueError, IndexError):
        raise InputError(f"{name} is an instruction that qedd cannot evaluate") from None
    images = [
        image(i) for i in range(len(tableau)) for image in (tableau.x_output, tableau.z_output)
    ]
    return [[(i, "IXYZ"[image[i]]) for i in image.pauli_indices()] for image in images]
