"""Any bytes are refused with an InputError, or read as something sound.

python fuzz/user_files.py [codes|states|points|circuits|policies] [libFuzzer's flags]

With no name, it tries code files and point files. A run starts from valid files of each format,
since mutation alone seldom finds a header.
"""

import contextlib
import gzip
import io
import json
import random
import re
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris
import numpy as np
import stim

with atheris.instrument_imports(include=["qedd"]):
    import qedd
    from qedd._codes import code_files
    from qedd._codes.readers import arrays  # noqa: F401  Its user imports it too late for this.
    from qedd._noise import density_matrices, state_files  # noqa: F401  As for arrays.
    from qedd._support import files
    from qedd.sweeps import point_files

    AdaptivePolicy, evaluate_circuit = qedd.AdaptivePolicy, qedd.evaluate_circuit

NPY = b"\x93NUMPY"
# The names that an archive gives to its arrays, by their number.
KEYS = {
    1: ["stabilizers"],
    2: ["hx", "hz"],
    4: ["format", "shape", "data", "coords"],
    5: ["format", "shape", "data", "indices", "indptr"],
}
GATES = [name for gate in stim.gate_data().values() for name in gate.aliases]
MARKS = [*"{}[]()!#*-+,.;\\ \t\r\n\0\x0c\xa0\u2028\u0663\udcff", "rec[-1]", str(2**32), str(2**64)]
FAULTS = qedd.Operations(gate=0.01, measure=0.02, idle=(0.001, 0, 0.003))


def unless_refused(call, *arguments, **keywords):
    with contextlib.suppress(qedd.InputError), warnings.catch_warnings(action="ignore"):
        return call(*arguments, **keywords)


def npy(*values):
    file = io.BytesIO()
    for value in values:
        np.save(file, value)
    return file.getvalue()


def npz(data):
    """Packs the arrays that follow one another in `data`. A mutated archive only fails its CRC."""
    file, members = io.BytesIO(), data.split(NPY)[1:]
    with zipfile.ZipFile(file, "w") as archive:
        for key, member in zip(KEYS.get(len(members), []), members, strict=False):
            archive.writestr(f"{key}.npy", NPY + member)
    return file.getvalue()


def codes(data):
    for form in (data, npz(data)) if data.startswith(NPY) else (data,):
        if (code := unless_refused(code_files.parse_code, form, "file")) is not None:
            assert code_files.parse_code(code_files.code_text(code).encode(), "file") == code


def code_seeds():
    five, hx = qedd.code("[[5,1,3]]"), [[1, 1, 1, 1]]
    bits = np.kron(np.eye(2, dtype="u1"), np.array(hx, "u1"))
    banner = "%%MatrixMarket matrix"
    binary = [
        npy(bits),
        npy(five.stabilizers),
        npy(np.array([[1] * 4, [1j] * 4], "c8")),
        npy(np.array(hx, bool), np.array(hx, ">f2")),
        npy(b"coo", [2, 8], [1] * 8, np.array(bits.nonzero(), "i1")),
        npy(b"csr", [2, 8], [1] * 8, np.arange(8, dtype="i1"), [0, 4, 8]),
    ]
    return [
        *binary,
        *map(npz, binary),
        gzip.compress(b"XXXX\nZZZZ\n"),
        code_files.code_text(five),
        "# [[4,2,2]]\n[1 1 1 1|0 0 0 0]\n[0 0 0 0|1 1 1 1]\n",
        "Hx\n1,1,1,1\n\nHz\n1,1,1,1\n",
        "X0*X1*X2*X3\nZ0 Z1 Z2 Z3\n",
        "[1 1 1 1]\n[w w w w]\n",
        "[5, 2, 4] Linear Code over GF(2^2)\n[1 0 2 3 1]\n[0 1 1\n 3 2]\n",
        json.dumps({"n": 5, "stabilizers": five.stabilizers}),
        json.dumps({"code": {"name": "[[4,2,2]]", "hx": hx, "hz": hx}}),
        json.dumps(bits.tolist()),
        f"{banner} coordinate complex general\n% Field: GF(2)\n1 2 2\n1 1 1 0\n1 2 0 1\n",
        f"{banner} array integer general\n1 4\n0\n0\n1\n1\n",
        "4 1\n1 2\n0 0 1 1\n2\n0\n0\n1\n1\n3 4\n",
    ]


def states(data):
    """Alignment never lowers the measured fidelity, and error bars never raise the fidelity."""
    plain = unless_refused(state_files.parse_state, data, "file")
    aligned = unless_refused(state_files.parse_state, data, "file", align=True)
    cautious = unless_refused(state_files.parse_state, data, "file", sigmas=1)
    if plain and aligned:
        assert aligned.measured_fidelity >= plain.measured_fidelity - 1e-12
    if cautious:
        assert cautious.fidelity <= plain.fidelity


def state_seeds():
    rho = np.diag([0.49, 0.01, 0.01, 0.49]).astype(complex)
    rho[0, 3], rho[3, 0] = 0.3 - 0.2j, 0.3 + 0.2j
    rows = [[f"{z.real:g} {z.imag:+g}i" for z in row] for row in rho]
    return [
        npy(rho),
        repr(rho),
        str(np.hstack([rho.real, rho.imag])),
        "rho =\n Columns 1 through 4\n" + "\n".join(map("  ".join, rows)),
        "HH;HV;VH;VV\n" + "\n".join(map(";".join, rows)).replace(".", ","),
        "pauli,mean,std_err\nXX,0.96,0.01\nYY,-0.9,0.01\nZZ,0.9,0.01\nXY,0.1,0.01\nYX,0,0.01\n",
        "<XX> = 0.96(1)\n<YY> = -0.9 +/- 0.01\nZZ 90% 1%\n",
        ",XX,YY,ZZ\nmean,0.9,-0.9,0.9\nsem,0.1,0.1,0.1\n",
        json.dumps({"XX": 0.9, "YY": -0.9, "ZZ": 0.9}),
    ]


def points(data):
    unless_refused(lambda: point_files.parse_csv(files.decode(data, "file")[0], "file").axis())


def point_seeds():
    return ["error,buffer,note\n0.01,30,a\n", "Error (%);bias;schedule\n1,5;3;streamed\n"]


def circuits(data):
    """A circuit that Stim also reads gives the same result in Stim's own spelling."""
    text = data.decode(errors="surrogateescape")
    if (row := unless_refused(evaluate_circuit, text, 0.1, operations=FAULTS)) is None:
        return
    figures = row.select("block_error", "p_fail", "overhead").row(0)
    assert min(figures) >= 0
    assert max(figures[:2]) <= 1 <= figures[2]
    try:
        # qedd also ends a line at a lone carriage return.
        parsed = stim.Circuit(text.replace("\r", "\n") + "\n")
    except (ValueError, TypeError):
        return
    again = evaluate_circuit(parsed, 0.1, operations=FAULTS)
    same = again.select("block_error", "p_fail", "overhead").row(0)
    np.testing.assert_allclose(same, figures, rtol=1e-9)


def circuit_seeds():
    return [
        "CZ 1 0 2 1\nMX 1 2\nTICK\nCX 1 0\nCZ 2 1\nMX 1 !2\n",
        "QUBIT_COORDS(0, 1) 0\nREPEAT 3 {\n  cnot[tag] 0 1  # note\n  MR 1\n  TICK\n}\n",
        "I 3\r\nREPEAT 2 {\r\nREPEAT[a] 2 {\r\nISWAP 0 1\r\n}\r\nSQRT_X_DAG 1\r\nMY 1\r\n}\r\n",
    ]


def mutate_circuit(_data, _size, seed):
    """The reader is in Rust, where Atheris sees no coverage, so each trial starts from a seed."""
    rng = random.Random(seed)
    words = re.split(r"(\W)", rng.choice(circuit_seeds()))
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(words))
        word = rng.choice(rng.choice([words, GATES, MARKS]))
        words[start : start + rng.randint(0, 2)] = [word]
    return "".join(words).encode(errors="surrogateescape")


def policies(data):
    text = data.decode(errors="surrogateescape")
    if (policy := unless_refused(AdaptivePolicy.from_json, text)) is not None:
        assert AdaptivePolicy.from_json(policy.to_json()) == policy
        policy.controller().step()


def policy_seeds():
    own = qedd.Code.from_stabilizers(["XYZ", "YXZ"])
    return [
        AdaptivePolicy(0.01, 8, list_size=None).to_json(),
        AdaptivePolicy(0.01, 200, recovery=8).to_json(),
        AdaptivePolicy(0.05, 20, 0.01, source=[own], operations=FAULTS).to_json(),
    ]


READERS = {
    "": (lambda data: (codes(data), points(data)), lambda: code_seeds() + point_seeds()),
    "codes": (codes, code_seeds),
    "states": (states, state_seeds),
    "points": (points, point_seeds),
    "circuits": (circuits, circuit_seeds),
    "policies": (policies, policy_seeds),
}

if __name__ == "__main__":
    read, seeds = READERS[sys.argv.pop(1) if sys.argv[1:] and sys.argv[1] in READERS else ""]
    # libFuzzer adds what it finds to this folder, and ends the process without cleaning up.
    corpus = Path(tempfile.mkdtemp(prefix="qedd-fuzz-"))
    for i, seed in enumerate(seeds()):
        (corpus / str(i)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    mutator = {"custom_mutator": mutate_circuit} if read is circuits else {}
    flags = [sys.argv[0], "-len_control=0", *sys.argv[1:], str(corpus)]
    atheris.Setup(flags, atheris.instrument_func(read), **mutator)
    atheris.Fuzz()
