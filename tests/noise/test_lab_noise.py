"""Density matrices, decay and swapping, against plain calculations with matrices."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from two_qubits import (
    BELL,
    DOWN,
    ONE,
    PAULIS,
    UP,
    X,
    Y,
    Z,
    kron,
    random_state,
    same,
    state,
    turned,
    twirled,
)

import qedd
from qedd import Channel, InputError, QeddWarning
from tolerance import approx


@pytest.mark.parametrize("target", BELL)
def test_a_density_matrix_gives_its_twirl(target):
    for seed in range(10):
        rho = random_state(seed, target)
        assert same(state(Channel.from_density_matrix(rho, target), target), twirled(rho))


def test_a_level_gives_the_same_with_no_twirl():
    rho = random_state(0)
    # The qubits are Alice's and Bob's halves of one pair, and then of the other.
    alice = kron(UP, ONE, ONE, ONE) + kron(DOWN, ONE, X, ONE)
    bob = kron(ONE, UP, ONE, ONE) + kron(ONE, DOWN, ONE, X)
    after = turned(kron(rho, rho), alice @ bob).reshape(4, 4, 4, 4)
    kept = after[:, 0, :, 0] + after[:, 3, :, 3]
    row = qedd.evaluate("[2,1,2]_Z", Channel.from_density_matrix(rho)).row(-1, named=True)
    output = state(Channel(row["px"], row["py"], row["pz"]))
    assert same((1 - row["p_fail"]) * output, twirled(kept))


@pytest.mark.parametrize("method", ["full", "toarray", "__array__"])
def test_other_libraries_objects_are_taken(method):
    rho = random_state(1)
    wrapped = type("Wrapped", (), {method: lambda *_, **__: rho})()
    assert Channel.from_density_matrix(wrapped) == Channel.from_density_matrix(rho.tolist())


def test_rounded_matrices_are_taken():
    rho = random_state(2)
    exact = Channel.from_density_matrix(rho, tolerance=0)
    for rounded in (rho.round(3), rho.astype(np.complex64), rho * 1.005):
        assert Channel.from_density_matrix(rounded).error == approx(exact.error, abs=1e-3)


def test_a_better_target_is_named():
    with pytest.warns(QeddWarning, match="did you mean target='psi_minus'"):
        assert Channel.from_density_matrix(BELL["psi_minus"]) == Channel(0, 1, 0)


@pytest.mark.parametrize("axis", [X, Y, Z, (X + Y + Z) / math.sqrt(3)])
def test_a_coherent_error_draws_a_warning_with_its_cure(axis):
    rotation = kron(ONE, math.cos(0.2) * ONE + 1j * math.sin(0.2) * axis)
    rho = turned(state(Channel.from_fidelity(0.97)), rotation)
    with pytest.warns(QeddWarning, match=r"make that 0\.97\..*align=True"):
        Channel.from_density_matrix(rho)


def test_a_negative_weight_draws_a_warning():
    rho = 0.98 * BELL["phi_plus"] + 0.025 * BELL["phi_minus"] - 0.005 * BELL["psi_plus"]
    with pytest.warns(QeddWarning, match=r"psi_plus the weight -0\.005"):
        channel = Channel.from_density_matrix(rho)
    assert (channel.px, channel.pz) == approx((0, 0.025 / 1.005))


@pytest.mark.parametrize(
    ("rho", "message"),
    [
        (np.eye(2) / 2, r"shape \(2, 2\)"),
        ([1, 0, 0, 1], "state vector"),
        (np.eye(4), "trace of 4"),
        (np.triu(BELL["phi_plus"]), "not Hermitian"),
        (np.diag([0.6, 0.5, 0, -0.1]), "eigenvalue -0.1"),
        (np.full((4, 4), np.nan), "missing"),
        (np.full((4, 4), None), "missing"),
        (np.full((4, 4), "1"), "matrix of numbers"),
        ([[1, 0], [0]], "matrix of numbers"),
        (None, "not None"),
    ],
)
def test_what_is_no_density_matrix_is_refused(rho, message):
    with pytest.raises(InputError, match=message):
        Channel.from_density_matrix(rho)


@pytest.mark.parametrize("form", [".2f", ".3f", ".4f", ".2g", ".3g"])
def test_printed_bell_weights_are_taken(form):
    for weights in np.random.default_rng(0).dirichlet([40, 2, 1, 0.3], 300):
        printed = dict(zip(BELL, (float(format(w, form)) for w in weights), strict=True))
        rho = sum(w * BELL[name] for name, w in printed.items())
        assert same(state(Channel.from_bell_weights(**printed)), rho / rho.trace())


@pytest.mark.parametrize(
    "weights", [(0.9, 0.1, 0.1, 0), (0.912, 0.041, 0.031, 0.013), (0.999, 1e-4, 1e-4, 0), (0,) * 4]
)
def test_weights_that_rounding_does_not_explain_are_refused(weights):
    with pytest.raises(InputError, match="further from 1"):
        Channel.from_bell_weights(**dict(zip(BELL, weights, strict=True)))


def decayed(target, t1, t2, time, halves):
    """Solves the master equation, with many digits, and gives the chances of X, Y and Z."""
    with mpmath.workdps(50):
        rates = 1 / mpmath.mpf(t1), (1 / mpmath.mpf(t2) - 0.5 / mpmath.mpf(t1)) / 2
        generator = mpmath.zeros(4)
        for rate, jump in zip(rates, (UP @ X, Z), strict=True):
            loss = jump.T @ jump
            term = kron(jump, jump) - (kron(loss, ONE) + kron(ONE, loss)) / 2
            generator += rate * mpmath.matrix(term.real.tolist())
        step = np.array(mpmath.expm(generator * time).tolist())
        # Rows are the first qubit's two indices, and columns the second's.
        by_qubit = lambda rho: rho.real.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4)  # noqa: E731
        rho = step @ by_qubit(BELL[target])
        rho = rho @ step.T if halves == 2 else rho
        wrong = (by_qubit(turned(BELL[target], kron(ONE, p))) for p in (X, Y, Z))
        return [float((rho * projector).sum()) for projector in wrong]


@pytest.mark.parametrize("time", [0, 1e-12, 0.3, 50])
@pytest.mark.parametrize(("t1", "t2"), [(1, 0.2), (1, 2), (math.inf, 1), (math.inf, math.inf)])
def test_decay_solves_the_master_equation(t1, t2, time):
    for pair in (None, *BELL):
        channel = Channel.from_decay(t1=t1, t2=t2, time=time, pair=pair)
        expected = decayed(pair or "phi_plus", t1, t2, time, halves=2 if pair else 1)
        assert [channel.px, channel.py, channel.pz] == approx(expected, rel=1e-12, abs=1e-45)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t2": 2.1}, "above 2 t1"),
        ({"t1": 0}, "t1 = 0"),
        ({"t2": math.nan}, "t2 = nan"),
        ({"time": -1}, "time = -1"),
        ({"time": "1 us/s"}, "not understood"),
        ({"pair": "both"}, "phi_plus"),
    ],
)
def test_impossible_decay_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Channel.from_decay(**{"t1": 1, "t2": 1, "time": 1} | change)


def test_decay_takes_units():
    typed = Channel.from_decay(t1="inf", t2="50 ms", time="20us", pair="singlet")
    assert typed == Channel.from_decay(t1=math.inf, t2=0.05, time=2e-5, pair="psi_minus")


def swapped(first, second, gate=0, measure=0, idle=(0, 0, 0)):
    """The middle two qubits are the repeater's. The last one takes the correction."""
    rho = kron(state(first), state(second))
    rho = turned(rho, kron(ONE, kron(UP, ONE) + kron(DOWN, X), ONE))
    faults = [kron(ONE, p, q, ONE) for p, q in itertools.product(PAULIS, repeat=2)][1:]
    rho = (1 - gate) * rho + gate * sum(turned(rho, fault) for fault in faults) / 15
    for end in ([kron(p, np.eye(8)) for p in PAULIS], [kron(np.eye(8), p) for p in PAULIS]):
        rho = sum(w * turned(rho, p) for w, p in zip((1 - sum(idle), *idle), end, strict=True))
    rho = turned(rho, kron(ONE, (X + Z) / math.sqrt(2), ONE, ONE)).reshape([2] * 8)
    pair = 0
    for z, x, read_z, read_x in itertools.product((0, 1), repeat=4):
        chance = math.prod(measure if wrong else 1 - measure for wrong in (z ^ read_z, x ^ read_x))
        ends = chance * rho[:, z, x, :, :, z, x, :].reshape(4, 4)
        pair += turned(ends, kron(ONE, (Z if read_z else ONE) @ (X if read_x else ONE)))
    return pair


def test_swap_is_a_bell_measurement():
    for a, b in np.random.default_rng(0).dirichlet([3, 1, 1, 1], (20, 2)):
        first, second = Channel(*a[1:]), Channel(*b[1:])
        assert same(state(qedd.swap(first, second)), swapped(first, second))


@pytest.mark.parametrize(
    "faults",
    [{"gate": 0.1}, {"measure": 0.2}, {"gate": 0.03, "measure": 0.05, "idle": (0.01, 0.02, 0.07)}],
)
def test_swap_counts_the_repeaters_faults(faults):
    first, second = Channel(0.01, 0.02, 0.04), Channel(0.08, 0, 0.03)
    pair = qedd.swap(first, second, operations=qedd.Operations(**faults))
    assert same(state(pair), swapped(first, second, **faults))


def test_decay_serves_as_idle_noise():
    idle = Channel.from_decay(t1=1, t2=0.3, time=0.1)
    pair = qedd.swap(0, 0, operations=qedd.Operations(idle=idle))
    assert same(state(pair), state(Channel.from_decay(t1=1, t2=0.3, time=0.2)))


def test_swap_takes_any_noise_and_keeps_small_errors():
    link = qedd.Link(0.01)
    assert same(state(qedd.swap(link, 0.03)), swapped(link.channel, Channel(0.01, 0.01, 0.01)))
    assert qedd.swap(np.array([1e-30, 0, 0]), (0, 0, 1e-30)).py == approx(1e-60, rel=1e-12)
    with pytest.raises(InputError, match="second must be"):
        qedd.swap(0.01, "1%")
