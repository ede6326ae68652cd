import pickle

import pytest

import qedd
from qedd import Link
from tolerance import approx


def test_the_papers_link():
    link = Link(0.01)
    assert link.pair_rejection == approx(0.1536)
    assert link.error == approx(0.012533, abs=5e-7)
    assert pickle.loads(pickle.dumps(link)) == link


def test_gate_errors_can_differ_and_bias_survives():
    link = Link((0, 0, 0.05), rejection=0.1, one_qubit_error=0.0003, two_qubit_error=0.002)
    third = (1.2 * 0.002 + 0.0004) / 3
    channel = link.channel
    assert (channel.px, channel.py, channel.pz) == approx((third, third, 0.05 + third))


def test_default_rejection_is_not_passed_off_for_other_gates():
    for gates in ({"gate_error": 0.003}, {"two_qubit_error": 0.003}):
        with pytest.warns(qedd.QeddWarning, match="only for gate errors of 0.001") as caught:
            Link(0.01, **gates)
        assert caught[0].filename == __file__
    assert Link(0.01, gate_error=0.003, rejection=0.08).pair_rejection == approx(0.1536)


def test_a_link_is_its_channel_plus_rejection():
    link = Link(0.01)
    plain, linked = (qedd.search(noise, 12) for noise in (link.channel, link))
    assert linked.sequence == plain.sequence
    assert linked.overhead == approx(plain.overhead / 0.8464)
    many = qedd.evaluate_many(plain.sequence, [link.channel, link])
    assert many["overhead"].to_list() == approx([plain.overhead, linked.overhead])
