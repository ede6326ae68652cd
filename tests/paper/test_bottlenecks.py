import qedd
from tolerance import approx


def test_the_inequality():
    assert qedd.bottleneck(10, 1e-6, 1e-5).link_limited
    assert not qedd.bottleneck(9.9, 1e-6, 1e-5).link_limited
    beta = qedd.algorithm_beta("random_circuit", core_qubits=100)
    assert qedd.bottleneck(2, 1e-6, 1e-3, beta).ratio == approx(0.2)
    assert qedd.algorithm_beta("adder") == 1


def test_the_papers_examples():
    rows = qedd.platform_examples().to_dicts()
    times = {(r["platform"], r["scheme"], r["model"]): r["pair_time"] for r in rows}
    # The paper: a pair every 500 microseconds with BDSW, and overheads of about 15 for atoms.
    assert times["superconducting", "bdsw_y", "bound"] == approx(500e-6, rel=0.05)
    assert times["neutral_atom", "distillation", "bound"] == approx(15 * 5e-3, rel=0.5)
