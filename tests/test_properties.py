"""Whatever the input: a sound result or a qedd error."""

import json
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import qedd
from qedd._codes.code_files import code_text, parse_code
from qedd.sweeps.point_files import parse_csv
from soundness import (
    check,
    codes,
    counts,
    fractions,
    junk,
    models,
    mostly,
    noises,
    refusal_allowed,
    sequences,
    sound,
    targets,
    text,
    times,
)
from tolerance import approx


@given(sequences, noises, models)
def test_evaluation(sequence, noise, model):
    levels = sound(qedd.evaluate, sequence, noise, model)
    many = sound(qedd.evaluate_many, sequence, [noise], model)
    if levels is not None:
        assert (levels["overhead"] >= 1).all()
        assert many["block_error"][0] == approx(levels["block_error"][-1], rel=1e-9)


@given(
    noises,
    counts,
    targets,
    models,
    mostly(st.integers(0, 7)),
    st.sampled_from(["per_pair", "marginal"]),
    st.sampled_from([qedd.frontier, qedd.sweep]),
)
def test_search(noise, buffer, target, model, levels, metric, other):
    if isinstance(buffer, int | float) and buffer > 24:
        buffer = 10**7
    best = sound(qedd.search, noise, buffer, target, model, max_levels=levels, metric=metric)
    sound(
        other, [noise] if other is qedd.sweep else noise, buffer, target, model, max_levels=levels
    )
    if best is not None:
        assert best.memory <= buffer
        assert best.error_per_pair < target


@given(sequences, noises, times, times, st.sampled_from(["bound", "pauli", "twirled"]), counts)
def test_pipelines(sequence, noise, bell_time, gate_time, model, size):
    sound(qedd.pipeline, sequence, noise, bell_time, gate_time, model)
    sound(qedd.simulate, sequence, noise, bell_time, gate_time, model, buffer=size, arrivals=500)
    used = sound(qedd.consumption, sequence, noise, model)
    if used is not None and used.mean < 1000:
        for pairs in (used.least, round(3 * used.mean)):
            assert 0 <= used.tail(pairs) <= used.tail_bound(pairs) * (1 + 1e-6) <= 1 + 1e-6


@given(noises, mostly(fractions), mostly(fractions), targets, counts, times)
def test_formulas(noise, a, b, target, count, time):
    for call, arguments in (
        (qedd.Channel, (a, b, target)),
        (qedd.Channel.biased, (a, count, "Z")),
        (qedd.Channel.from_fidelity, (a,)),
        (qedd.Link, (noise, a, b)),
        (qedd.lattice_surgery, (noise, time, target)),
        (qedd.surface_code, (time, target)),
        (qedd.physical_qubits, (count, time)),
        (qedd.hashing_overhead, (noise,)),
        (qedd.least_overhead, (noise,)),
        (qedd.bdsw, (noise, target)),
        (qedd.bottleneck, (count, time, a, b)),
        (qedd.stage_throughput, (4, count, a, time, b, count)),
        (qedd.theorem.sequence, (noise, target)),
        (qedd.theorem.error_bound, (time, count)),
        (qedd.theorem.overhead_bound, (time, count)),
        (qedd.theorem.levels_needed, (time, target)),
    ):
        sound(call, *arguments)


@given(
    mostly(st.integers(2, 10)),
    mostly(st.integers(1, 5)),
    noises,
    counts,
    st.booleans(),
    st.none() | codes,
)
def test_design(n, k, noise, width, classical, start):
    code = sound(
        qedd.design_code, n, k, noise, steps=40, width=width, classical=classical, start=start
    )
    if code is not None:
        operators = {"logical_x": code.logical_x, "logical_z": code.logical_z}
        assert qedd.Code.from_stabilizers(code.stabilizers, **operators) == code


@given(mostly(st.lists(codes, max_size=2)), noises, st.booleans())
def test_circuits(sequence, noise, twirl):
    sound(qedd.to_stim, sequence, noise, twirl=twirl)


@given(text() | text("[]0123456789,_xyz:->{}\\ u") | junk)
def test_notation(written):
    sequence = sound(qedd.CodeSequence, written)
    if sequence is not None:
        assert qedd.CodeSequence(str(sequence)) == sequence


@given(st.binary() | text("IXYZ_01|[], \n#-").map(str.encode))
def test_code_files(data):
    code = sound(parse_code, data, "file")
    assert code is None or 1 <= code.k < code.n


@given(mostly(st.lists(text("IXYZ_-", max_size=5) | st.lists(st.integers(0, 1)) | junk)))
def test_stabilizers(rows):
    sound(qedd.Code.from_stabilizers, rows)


@given(text('0123456789.,;%e-"\n \t'))
def test_point_files(body):
    with refusal_allowed():
        check(parse_csv(f"error;buffer\n{body}", "file").axis())


def test_the_fuzzers_corpus():
    """Inputs that reached new code under libFuzzer and Atheris. Files are stored as Latin-1."""
    corpus = json.loads((Path(__file__).parent / "data" / "fuzz_corpus.json").read_text())
    sequences = [s for line in corpus["notation"] if (s := sound(qedd.CodeSequence, line))]
    assert sequences
    assert all(qedd.CodeSequence(str(sequence)) == sequence for sequence in sequences)
    for file in corpus["files"]:
        code = sound(parse_code, file.encode("latin-1"), "file")
        assert code is None or parse_code(code_text(code).encode(), "file") == code
        with refusal_allowed():
            check(parse_csv(file, "file").axis())
