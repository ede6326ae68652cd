"""An exact evaluation of a purification circuit, against sampling its error to 1% in Stim."""

import numpy as np
import stim

import qedd
from tolerance import approx

# "stringent", from Krastanov et al. (arXiv:1712.09762).
EXPEDIENT = "CZ 1 0;CZ 2 1;MX 1;MX 2;CX 1 0;CZ 2 1;MX 1;MX 2"
ROUND = "CX 2 1;MX 2;CZ 2 1;MX 2;{} 1 0;CZ 2 1;MX 2;MX 1"
STRINGENT = ";".join([EXPEDIENT, ROUND.format("CZ"), ROUND.format("CX")]).replace(";", "\n")
ERROR, GATE, MEASURE = 0.1, 0.009375, 0.01


def exact():
    faults = qedd.Operations(GATE, MEASURE)
    return qedd.evaluate_circuit(STRINGENT, ERROR, operations=faults)["block_error"][0]


def both_nodes() -> stim.Circuit:
    lines, live = [], set()
    for name, *qubits in map(str.split, STRINGENT.splitlines()):
        alice = [2 * int(qubit) for qubit in qubits]
        both = " ".join(str(qubit + node) for node in (0, 1) for qubit in alice)
        for a in set(alice) - live:
            lines += [f"RX {a}", f"R {a + 1}", f"CX {a} {a + 1}", f"DEPOLARIZE1({ERROR}) {a + 1}"]
        live |= set(alice)
        if name == "MX":
            lines += [f"MX({MEASURE}) {both}", "DETECTOR rec[-1] rec[-2]"]
            live -= set(alice)
        else:
            lines += [f"{name} {both}", f"DEPOLARIZE2({GATE}) {both}"]
    lines += ["MPP X0*X1 Z0*Z1", "OBSERVABLE_INCLUDE(0) rec[-1]", "OBSERVABLE_INCLUDE(1) rec[-2]"]
    return stim.Circuit("\n".join(lines))


def sampled(circuit: stim.Circuit) -> float:
    """Ten thousand errors give a standard error of 1%."""
    sampler, kept, wrong = circuit.compile_detector_sampler(seed=0), 0, 0
    while wrong < 10_000:
        detectors, errors = sampler.sample(1 << 16, separate_observables=True, bit_packed=True)
        passed = detectors.view(np.uint16)[:, 0] == 0
        kept, wrong = (
            kept + np.count_nonzero(passed),
            wrong + np.count_nonzero(errors[:, 0] * passed),
        )
    return wrong / kept


def test_exact_circuit(benchmark):
    assert benchmark(exact) == approx(0.00945813238456, rel=1e-9)


def test_sampled_circuit(benchmark):
    assert benchmark.pedantic(sampled, (both_nodes(),), rounds=3) == approx(exact(), rel=0.04)
