"""Alignment, repair, correlators, targets and fidelities, and the advice that comes with them."""

import itertools
import warnings

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation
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
    pauli_means,
    random_state,
    same,
    state,
    turned,
    twirled,
    with_phase,
)

import qedd
from qedd import Channel, InputError, Operations, QeddWarning
from tolerance import approx

WERNER = state(Channel(0.01, 0.01, 0.01))


def random_unitary(seed):
    x, y, z, w = Rotation.random(random_state=seed).as_quat()
    return w * ONE - 1j * (x * X + y * Y + z * Z)


@pytest.mark.parametrize("target", BELL)
def test_alignment_reaches_the_fully_entangled_fraction(target):
    for seed in range(10):
        rho = turned(random_state(seed, share=0.2), kron(*map(random_unitary, (seed, seed + 99))))
        # The best fidelity under rotations of both qubits, from the matrix of correlators.
        means = pauli_means(rho)
        correlators = np.array([[means[a + b] for b in "XYZ"] for a in "XYZ"])
        sizes = np.linalg.svd(correlators, compute_uv=False)
        best = (1 + sizes[0] + sizes[1] - np.sign(np.linalg.det(correlators)) * sizes[2]) / 4
        rotation = qedd.aligning_rotation(rho, target)
        channel = Channel.from_density_matrix(rho, target, align=True)
        assert same(rotation @ rotation.conj().T, ONE)
        assert channel.fidelity == approx(best, rel=1e-12)
        assert same(state(channel, target), twirled(turned(rho, kron(ONE, rotation))))


def test_a_phase_is_undone_on_bobs_qubit():
    assert same(qedd.aligning_rotation(with_phase(WERNER, 1.4)), np.diag([1, np.exp(-1.4j)]))


@pytest.mark.parametrize("rho", [WERNER, np.eye(4) / 4, np.diag([0.5, 0, 0, 0.5])])
def test_a_state_that_no_rotation_helps_is_left_alone(rho):
    assert same(qedd.aligning_rotation(rho), ONE)


@pytest.mark.parametrize(("fidelity", "gain"), [(0.97, 0.0005), (0.998, 0.0005), (0.8, 0.008)])
def test_a_small_gain_draws_no_warning(fidelity, gain):
    # A phase moves weight between phi_plus and phi_minus, by the square of sin(phase / 2).
    phase = 2 * np.arcsin(np.sqrt(gain / (fidelity - (1 - fidelity) / 3)))
    rho = with_phase(state(Channel.from_fidelity(fidelity)), phase)
    with warnings.catch_warnings(action="error"):
        assert Channel.from_density_matrix(rho).fidelity == approx(fidelity - gain)


def test_a_rotation_is_advised_where_another_target_is_not_enough():
    with pytest.warns(QeddWarning, match=r"make that 0\.97\..*align=True"):
        Channel.from_density_matrix(with_phase(WERNER, 2))


@pytest.mark.parametrize(("target", "index"), [("psi_plus", 0), ("psi_minus", 3), ("phi_plus", 1)])
def test_a_product_state_that_can_be_filtered_is_named(target, index):
    rho = 0.8 * BELL[target] + 0.2 * np.diag(np.eye(4)[index])
    with pytest.warns(QeddWarning, match=f"filters out {index:02b}"):
        Channel.from_density_matrix(rho, target)


def test_filtering_does_beat_the_twirl_on_a_single_click_state():
    rho = 0.8 * BELL["psi_plus"] + 0.2 * kron(UP, UP)
    alice = kron(UP, ONE, ONE, ONE) + kron(DOWN, ONE, X, ONE)
    bob = kron(ONE, UP, ONE, ONE) + kron(ONE, DOWN, ONE, X)
    # Extreme photon loss distillation keeps the first pair if both halves of the second read 1.
    kept = turned(kron(rho, rho), alice @ bob).reshape(4, 4, 4, 4)[:, 3, :, 3]
    assert same(kept / kept.trace(), BELL["psi_plus"])
    assert qedd.evaluate("[2,1,2]_Z", Channel(0.1, 0.1, 0))["block_error"][-1] > 0.05


def test_a_repair_finds_the_nearest_state():
    noise = np.random.default_rng(0).normal(size=(4, 4, 2)) @ [0.01, 0.01j]
    noise = noise + noise.conj().T
    rho = BELL["phi_plus"] + noise - noise.trace() * np.eye(4) / 4

    def physical(numbers):
        root = numbers.reshape(4, 4, 2) @ [1, 1j]
        return root @ root.conj().T / np.linalg.norm(root) ** 2

    start = np.random.default_rng(1).normal(size=32)
    fit = minimize(lambda x: np.linalg.norm(physical(x) - rho) ** 2, start, tol=1e-9)
    with pytest.warns(QeddWarning, match="nearest physical state"):
        channel = Channel.from_density_matrix(rho, repair=True)
    np.testing.assert_allclose(state(channel), twirled(physical(fit.x)), atol=1e-5)
    with pytest.raises(InputError, match="repair=True"):
        Channel.from_density_matrix(rho)


def test_a_repair_leaves_a_state_alone_and_refuses_what_is_far_from_one():
    rho = random_state(0)
    assert Channel.from_density_matrix(rho, repair=True) == Channel.from_density_matrix(rho)
    with pytest.raises(InputError, match="too far for a repair"):
        Channel.from_density_matrix(np.diag([1, 0.5, 0, -0.5]), repair=True)


@pytest.mark.parametrize("target", BELL)
def test_correlators_and_bell_weights_give_the_twirl(target):
    rho = random_state(3, target)
    means = pauli_means(rho)
    weights = {name: np.trace(rho @ projector).real for name, projector in BELL.items()}
    for channel in (
        Channel.from_correlators(xx=means["XX"], yy=means["YY"], zz=means["ZZ"], target=target),
        Channel.from_bell_weights(**weights, target=target),
    ):
        assert same(state(channel, target), twirled(rho))


def test_correlators_that_no_state_has():
    with pytest.warns(QeddWarning, match=r"measured fidelity is 0\.99\..* is 0\.986667"):
        channel = Channel.from_correlators(xx=1, yy=-1, zz=0.96)
    # The weights 0.99, 0.01, 0.01 and -0.01: the first three each give up a third of 0.01.
    assert (channel.px, channel.py, channel.pz) == approx((0.02 / 3, 0.02 / 3, 0))
    with pytest.raises(InputError, match="check the signs"):
        Channel.from_correlators(xx=0.96, yy=0.95, zz=0.98)
    with pytest.raises(InputError, match="xx = 96"):
        Channel.from_correlators(xx=96, yy=-95, zz=98)
    with pytest.warns(QeddWarning, match="target='psi_minus'"):
        Channel.from_correlators(xx=-0.9, yy=-0.9, zz=-0.9)


def test_bell_weights_need_their_target():
    weights = {"psi_plus": 0.92, "psi_minus": 0.05, "phi_plus": 0.02, "phi_minus": 0.01}
    channel = Channel.from_bell_weights(**weights, target="psi_plus")
    error = qedd.evaluate("dejmps -> dejmps", channel)["block_error"][-1]
    assert error == approx(0.005330, abs=5e-7)
    with pytest.warns(QeddWarning, match="did you mean target='psi_plus'"):
        Channel.from_bell_weights(**weights)


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("psi_minus", ["psi-", "Psi-", "singlet", "Psi^-", "|\u03a8\u207b\u27e9", "psi-minus"]),
        ("psi_plus", ["psi+", "PSI_PLUS", r"\ket{\Psi^+}", "psi-plus", "PsiPlus"]),
        ("phi_plus", ["phi+", "|Phi+>", "\u03d5+", "phi plus"]),
        ("phi_minus", ["phi-", "\u03a6\u2212", "phi_m"]),
    ],
)
def test_a_bell_state_has_many_spellings(meant, spellings):
    for spelling in spellings:
        assert Channel.from_density_matrix(BELL[meant], spelling).error < 1e-15


@pytest.mark.parametrize("name", ["psi", "triplet", "psi_minsu", "phi+-", ""])
def test_an_unclear_name_gets_no_guess(name):
    with pytest.raises(InputError, match="does not name one Bell state") as refusal:
        Channel.from_density_matrix(WERNER, name)
    assert "did you mean" not in str(refusal.value)


def test_a_gate_fidelity_is_the_average_over_states():
    node = Operations.from_fidelities(gate=0.99, readout=0.995, idle=1e-4)
    faults = [kron(p, q) for p, q in itertools.product(PAULIS, repeat=2)][1:]
    # Depolarizing noise treats all pure states alike, so any one gives the average.
    pure = BELL["phi_plus"]
    noisy = (1 - node.gate) * pure + node.gate * sum(turned(pure, f) for f in faults) / 15
    assert np.trace(noisy @ pure).real == approx(0.99, rel=1e-12)
    assert (node.measure, node.idle) == approx((0.005, 1e-4))
    assert Operations.from_fidelities() == Operations()
    assert Operations.from_fidelities(gate=0.25, readout=0.5) == Operations(15 / 16, 0.5)


@pytest.mark.parametrize(
    ("call", "given", "advice"),
    [
        (Operations, {"gate": 0.99}, r"1\.25e-02.*from_fidelities\(gate=0\.99\)"),
        (Operations, {"measure": 0.99}, r"1\.00e-02.*from_fidelities\(readout=0\.99\)"),
        (Operations.from_fidelities, {"gate": 0.01}, r"fidelity is then 0\.99$"),
        (Operations.from_fidelities, {"readout": 99.5}, "readout fidelity = 99.5"),
    ],
)
def test_errors_and_fidelities_are_told_apart(call, given, advice):
    with pytest.raises(InputError, match=advice):
        call(**given)
