import math
import pickle

import numpy as np
import pytest

import qedd
from qedd import Channel, InputError
from tolerance import approx


def test_bell_weights_follow_from_the_states():
    paulis = {"px": [[0, 1], [1, 0]], "py": [[0, -1j], [1j, 0]], "pz": [[1, 0], [0, -1]]}
    states = {
        "phi_minus": [1, 0, 0, -1],
        "psi_plus": [0, 1, 1, 0],
        "psi_minus": [0, 1, -1, 0],
    }
    weights = {"phi_minus": 0.05, "psi_plus": 0.03, "psi_minus": 0.02}
    channel = Channel.from_bell_weights(phi_plus=0.9, **weights)
    for name, pauli in paulis.items():
        hit = np.kron(np.eye(2), pauli) @ [1, 0, 0, 1]
        (state,) = (key for key, vector in states.items() if abs(np.vdot(vector, hit)) > 1)
        assert getattr(channel, name) == weights[state]
    with pytest.raises(TypeError):
        Channel.from_bell_weights(0.9, 0.05, 0.03, 0.02)


@pytest.mark.parametrize("bias", [0.5, 1, 300, math.inf])
def test_biased_channel_has_its_error_and_bias(bias):
    channel = Channel.biased(0.06, bias, axis="x")
    assert (channel.error, channel.bias) == approx((0.06, bias))
    assert channel.bias_axis == "X"
    assert pickle.loads(pickle.dumps(channel)) == channel


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (-0.01, "-0.01 is not a probability"),
        (math.nan, "NaN is not a probability"),
        (1.25, "1.25 is not a probability"),
        (0.99, "0.99. Is it a fidelity"),
        ((0.5, 0.4, 0.3), "sum must be at most 1"),
        ((0.1, -0.1, 0), "py = -0.1"),
        ((0.1, 0.1), "triple"),
        ("1%", "not '1%'"),
        (True, "must be a number"),
        (None, "not None"),
    ],
)
def test_bad_noise_is_named(noise, message):
    with pytest.raises(InputError, match=message):
        qedd.evaluate("[[4,2,2]]", noise)


def test_bell_weights_must_add_up():
    with pytest.raises(InputError, match=r"add up to 0\.95"):
        Channel.from_bell_weights(phi_plus=0.75, phi_minus=0.2, psi_plus=0, psi_minus=0)
