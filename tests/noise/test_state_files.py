"""Files of states, as programs and people write them."""

import gzip
import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qiskit.quantum_info import DensityMatrix
from two_qubits import (
    BELL,
    ONE,
    UP,
    X,
    Y,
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
from qedd import Channel, InputError, QeddWarning
from tolerance import approx

WERNER = state(Channel(0.01, 0.01, 0.01))
# No two entries are alike, so a misplaced one changes the aligned channel.
RHO = turned(random_state(5), kron(ONE, 0.8 * ONE + 0.36j * X + 0.48j * Y)).round(4)
LABELS = ["00", "01", "10", "11"]
MEASURED = {
    "XX": (0.962, 0.008),
    "YY": (-0.948, 0.008),
    "ZZ": (0.981, 0.005),
    "XY": (0.021, 0.011),
    "YX": (0.017, 0.011),
    "ZI": (0.006, 0.010),
    "IZ": (0.004, 0.010),
}


def read(content, *target, **options):
    Path("state.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return qedd.read_state("state.csv", *target, **options)


def grid(rho, cell="{0.real:.4f}{0.imag:+.4f}j", between=",", end="\n"):
    return end.join(between.join(cell.format(entry) for entry in row) for row in rho) + "\n"


def table(row="{},{},{}", header="observable,expectation,std_err\n", measured=MEASURED):
    return header + "".join(row.format(label, *pair) + "\n" for label, pair in measured.items())


def saved(save, rho=RHO, **options):
    file = io.BytesIO()
    save(file, rho, **options)
    return file.getvalue()


def matlab(rho):
    return grid(rho, "   {0.real:7.4f} + {0.imag:.4f}i", "").replace("+ -", "- ")


def test_a_phase_is_aligned_only_on_request():
    text = grid(with_phase(WERNER, 1.4))
    for form in (text, text.replace("j", "i")):
        with pytest.warns(QeddWarning, match=r"make that 0\.97\..*align=True"):
            assert read(form).fidelity == approx(0.5716)
        aligned = read(form, align=True)
        assert aligned.fidelity == approx(0.97, abs=5e-5)
        assert (aligned.aligned, aligned.repaired, aligned.standard_error) == (True, False, None)


def test_linear_inversion_is_repaired_with_a_warning():
    weights = {"phi_plus": 0.99, "phi_minus": -0.015, "psi_plus": 0.02, "psi_minus": 0.005}
    text = grid(sum(weight * BELL[name] for name, weight in weights.items()))
    with pytest.warns(QeddWarning, match=r"measured fidelity is 0\.99\..* is 0\.985\."):
        link = read(text)
    assert (link.measured_fidelity, link.fidelity, link.px) == approx((0.99, 0.985, 0.015))
    assert link.repaired
    with pytest.raises(InputError, match=r"eigenvalue -0\.015.*repair=True"):
        read(text, repair=False, tolerance=0.01)


def test_a_single_click_state_is_aligned_and_could_be_filtered():
    rho = with_phase(0.8 * BELL["psi_plus"] + 0.2 * kron(UP, UP), -0.7)
    with pytest.warns(QeddWarning, match="filters out 00"):
        assert read(grid(rho), "psi_plus", align=True).fidelity == approx(0.8, abs=5e-5)


def test_expectations_give_errors_and_an_error_bar():
    link = read(table())
    assert (link.px, link.py, link.pz) == approx((0.00825, 0.00125, 0.01775))
    assert link.measured_fidelity == approx(0.97275)
    assert link.standard_error == approx(0.0031, abs=1e-5)
    cautious, shift = read(table(), sigmas=2), 2 * link.standard_error
    assert (cautious.px, cautious.py, cautious.pz) == approx(
        (0.00825 + shift, 0.00125 + shift, 0.01775 + shift)
    )
    assert cautious.measured_fidelity == link.measured_fidelity


def test_the_error_bar_of_an_aligned_state_is_the_scatter_of_its_fidelity():
    rng, means = np.random.default_rng(0), pauli_means(RHO)
    errors = dict(zip(means, rng.uniform(0.0005, 0.004, 15), strict=True))

    def measure(scatter):
        drawn = {k: (rng.normal(means[k], scatter * errors[k]), errors[k]) for k in means}
        return read(table(measured=drawn), align=True)

    exact = measure(0)
    assert same(state(exact), state(Channel.from_density_matrix(RHO / RHO.trace(), align=True)))
    scatter = np.std([measure(1).measured_fidelity for _ in range(400)])
    # The scatter of 400 draws is itself known to 3.5%.
    assert exact.standard_error == approx(scatter, rel=0.12)


def test_a_phase_can_be_aligned_from_five_correlators():
    means = pauli_means(with_phase(WERNER, 1.4))
    five = {label: (means[label], 0.01) for label in ("XX", "YY", "ZZ", "XY", "YX")}
    with pytest.warns(QeddWarning, match="only by a rotation about Z"):
        assert same(state(read(table(measured=five), align=True)), WERNER)
    del five["YX"]
    with pytest.raises(InputError, match="also needs YX, XZ"):
        read(table(measured=five), align=True)


def test_unmeasured_means_do_not_cause_a_repair():
    # This state is physical, but would not be with 0 for its ZI.
    rho = np.outer([0.8, 0, 0, 0.6], [0.8, 0, 0, 0.6])
    means = {k: (v, 0.01) for k, v in pauli_means(rho).items() if k != "ZI"}
    link = read(table(measured=means))
    assert same(state(link), twirled(rho))
    assert not link.repaired


MATRICES = {
    "savetxt": saved(np.savetxt),
    "savetxt with commas": saved(np.savetxt, delimiter=",", header="rho, 2024"),
    "npy": saved(np.save),
    "gzip": gzip.compress(grid(RHO).encode()),
    "print": str(RHO),
    "repr": f"rho = np.{RHO!r}",
    "wrapped": np.array2string(RHO, max_line_width=40),
    "list": str(RHO.tolist()),
    "qiskit": repr(DensityMatrix(RHO)),
    "qutip": "Quantum object: dims=[[2, 2], [2, 2]], shape=(4, 4), type='oper', dtype=Dense, "
    f"isherm=True\nQobj data =\n{RHO}",
    "matlab": f">> rho\n\nrho =\n\n{matlab(RHO)}",
    "matlab in blocks": f"rho =\n\n  Columns 1 through 3\n\n{matlab(RHO[:, :3])}\n  Column 4\n\n"
    + matlab(RHO[:, 3:]),
    "matlab literal": f"% run 7\nrho = [{grid(RHO, between=' ', end='; ').strip()}];",
    "mathematica": "{{" + grid(RHO, "{0.real} + {0.imag}*I", ", ", "}, {").strip() + "}}",
    "pandas": pd.DataFrame(RHO).to_csv(),
    "labels": pd.DataFrame(RHO, LABELS, LABELS).to_csv(sep="\t"),
    "kets": pd.DataFrame(RHO, *[[f"|{a}{b}>" for a in "HV" for b in "HV"]] * 2).to_csv(),
    "decimal commas": "Run 7;;;\r\n;;;\r\n" + grid(RHO, between=";").replace(".", ","),
    "quoted decimal commas": grid(RHO, '"{0.real}{0.imag:+}i"').replace(".", ","),
    "spaced decimal commas": grid(RHO, between=" ").replace(".", ","),
    "remarks": grid(RHO, end=",,looks fine\n"),
    "utf-16": grid(RHO, between="\t").replace("-", "\u2212").encode("utf-16"),
    "parts above": f"Re\n{grid(RHO.real, '{}')}\nIm\n{grid(RHO.imag, '{}')}",
    "parts beside": saved(np.savetxt, np.hstack([RHO.real, RHO.imag])),
    "parts in turn": saved(np.savetxt, RHO.view(float)),
}


@pytest.mark.parametrize("form", MATRICES)
def test_forms_of_a_matrix(form):
    assert read(MATRICES[form], align=True) == Channel.from_density_matrix(RHO, align=True)


TABLES = {
    "no header": table(header=""),
    "spaces": table("{}  {:6}  {}", "# Monday\nPauli mean standard error\n"),
    "decimal commas": table("{};{};{}", "Observable;Mean;Std. error\n").replace(".", ","),
    "other order": table("{2},1000,{0},{1}", "sem,shots,label,value\n"),
    "plus or minus": table("<{}> = {} \u00b1 {}", "Run 7, with XX first\n"),
    "ascii plus or minus": table("{}: {} +/- {}", ""),
    "concise": "XX 0.962(8)\nYY -0.948(8)\nZZ 0.9810(50)\n",
    "percent": table("{},{:.1%},{:.1%}"),
    "percent in the header": "op,mean (%),error (%)\nxx,96.2,.8\n-yy,94.8,.8\nzz,98.1,.5\n",
    "two columns of labels": table("{0[0]},{0[1]},{1},{2}", "alice,bob,mean,err\n"),
    "markdown": table("| {} | {} | {} |", "| P | mean | se |\n|---|---|---|\n"),
    "pandas": pd.DataFrame(
        [(label, *pair) for label, pair in MEASURED.items()], columns=["pauli", "mean", "sem"]
    ).to_csv(),
    "pandas index": pd.DataFrame(MEASURED, ["mean", "std_err"]).T.to_csv(),
    "wide": pd.DataFrame(MEASURED, ["mean", "std_err"]).to_csv(),
    "json": json.dumps(MEASURED),
}


@pytest.mark.parametrize("form", TABLES)
def test_forms_of_a_table(form):
    link = read(TABLES[form])
    assert (link.px, link.py, link.pz) == approx((0.00825, 0.00125, 0.01775))
    assert link.standard_error == approx(np.hypot(np.hypot(0.008, 0.008), 0.005) / 4)


def test_a_column_that_may_not_be_a_standard_error_is_left_out():
    with pytest.warns(QeddWarning, match="'variance' is not used"):
        assert read(table(header="pauli,mean,variance\n")).standard_error is None


@pytest.mark.parametrize(
    "text",
    [
        "basis,00,01,10,11\nXX,480,12,9,499\nYY,11,490,485,14\nZZ,495,4,6,495\n",
        "XX,480,12,9,499\nYY,11,490,485,14\nZZ,495,4,6,495\n",
        "setting,outcome,counts\nXX,00,480\nXX,01,12\n",
        "XX,979\nYY,25\nZZ,990\n",
        "HH,34749\nHV,324\nVH,444\nVV,35805\n",
        "495,4,6,495\n480,12,9,499\n11,490,485,14\n",
        '{"00": 495, "01": 4, "10": 6, "11": 495}',
    ],
)
def test_counts_are_sent_to_a_tomography_tool(text):
    with pytest.raises(InputError, match=r"counts.*Qiskit Experiments"):
        read(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no state here"),
        ("0,1\n" * 5000, "5000 lines.* Qiskit Experiments"),
        (grid(RHO[:3]), "line 3: .* has 3"),
        (grid(RHO) + grid(RHO), "line 5: .* has 8"),
        (grid(RHO.real, "{}") * 2, "line 5: .* has 8"),
        (grid(RHO[:, :3]), "line 1: .* has 3"),
        ("0.5,0,0,0.5\n0,0,0,0\n0,#NAME?,0,0\n0.5,0,0,0.5", "line 3: '#name.' is not a number"),
        ("0.5,0,0,0.5\n0,,0,0\n0,0,0,0\n0.5,0,0,0.5", "line 2: an empty cell"),
        ("HH,HV,VV,VH\n" + grid(RHO), "line 1: the basis is in the order HH, HV, VV, VH"),
        (grid(np.triu(WERNER)), "not Hermitian .* row 1, column 4"),
        (grid(2 * RHO), "trace of 2"),
        (saved(np.save, np.eye(2)), r"shape \(2, 2\)"),
        (saved(np.save, RHO.astype(object)), "never loaded"),
        (saved(np.savez), "numpy.save"),
        (pickle.dumps(RHO), "pickle"),
        (b"MATLAB 5.0 MAT-file", "writematrix"),
        ("XX,0.9\nZZ,0.9\n", "there is no YY"),
        (table() + "XX,0.9,0.01\n", "line 9: XX is also on line 2"),
        (table() + "XW,0.1,0.01\n", "line 9: a row has two Paulis"),
        (table().replace("XX", "XW"), "line 2: a row has two Paulis"),
        (table().replace("0.962", ""), "line 2: this row has no mean"),
        (table() + "XZ,nan,nan\n", "line 9: a row has two Paulis"),
        (table() + "II,0.5,0\n", "line 9: the mean of II"),
        ("XX,96.2\nYY,-94.8\nZZ,98.1\n", "line 1: .* % sign"),
        ("XX,0,962\nYY,-0,948\nZZ,0,981\n", "line 1: .* decimal comma"),
        ("XX,0.9,0.01\nYY,-0.9\nZZ,0.9,0.01\n", "line 2: YY has no standard error"),
        ("XX,0.96\nYY,0.95\nZZ,0.98\n", "check the signs"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "binary",
)
def test_a_bad_file_gets_its_cause_and_its_line(content, message):
    with pytest.raises(InputError, match=f"^state.csv.*{message}"):
        read(content)


def test_sigmas_need_standard_errors():
    with pytest.raises(InputError, match="needs standard errors"):
        read(grid(WERNER), sigmas=1)
    with pytest.raises(InputError, match="sigmas = -1"):
        read(table(), sigmas=-1)


def test_a_measured_channel_serves_as_a_plain_one():
    link = read(table())
    plain = Channel(link.px, link.py, link.pz)
    assert {link, plain} == {plain}
    assert vars(pickle.loads(pickle.dumps(link))) == vars(link)
    assert "standard_error=0.00309" in repr(link)
    assert qedd.AdaptivePolicy(link, 8).to_json() == qedd.AdaptivePolicy(plain, 8).to_json()
    assert qedd.sweep(link, 4, 1e-3).equals(qedd.sweep(plain, 4, 1e-3))


def test_numpy_is_imported_only_to_read_a_state(python):
    script = "import sys, qedd; qedd.read_state; qedd.search(0.01, 8, 1e-4); print(*sys.modules)"
    assert not {"numpy", "polars"} & set(python(script).split())
