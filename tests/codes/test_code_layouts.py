"""Each text is set beside the checks that it spells."""

import random
from pathlib import Path

import numpy as np
import pytest

import oracle
import qedd
from qedd._codes.code_files import code_text, parse_code
from qedd._codes.readers.layouts import LAYOUTS

FOUR, SIX = "XXXX ZZZZ", "XXXXXX ZZZZZZ"
LOPSIDED = "XXXX ZZII IIZZ"
FIVE = "XZZXI IXZZX XIXZZ ZXIXZ"
SHOR = "XXXXXXIII IIIXXXXXX ZZIIIIIII IZZIIIIII IIIZZIIII IIIIZZIII IIIIIIZZI IIIIIIIZZ"
STEANE = "IIIXXXX IXXIIXX XIXIXIX IIIZZZZ IZZIIZZ ZIZIZIZ"
LINEAR_FIVE = "XIZYX ZIYXZ IXXYZ IZZXY"
MAGMA = "Linear Code over GF(2^2)\nGenerator matrix:\n"


def read(text, layout=None):
    return parse_code(text.encode(), "file", layout=layout)


def matrix(checks, *parts):
    return [[int(c in part) for part in parts for c in row] for row in checks.split()]


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def xz(checks):
    return matrix(checks, "XY", "ZY")


READ = [
    # Hx and Hz.
    ("# Hx\n1 1 1 1 1 1\n\n# Hz\n1 1 1 1 1 1\n", SIX),
    ("Hx\n1 1 1 1 1 1\n\nHz\n1 1 1 1 1 1\n", SIX),
    (lines(matrix(SHOR, "X")[:2]) + "\n" + lines(matrix(SHOR, "Z")[2:]), SHOR),
    ("H_Z (2 x 4):\n1100\n0011\nH_X (1 x 4):\n1111\n", LOPSIDED),
    ("# Z checks of my own code\n1100\n0011\n# and its X-type checks\n1111\n", LOPSIDED),
    ("X\n1111\nZ\n1100\n0011\n", LOPSIDED),
    ("X stabilizers,,,\n1,1,1,1\n,,,\nZ stabilizers,,,\n1,1,0,0\n0,0,1,1\n", LOPSIDED),
    ("hx = np.array([[1, 1, 1, 1]])\nhz = np.array([[1, 1, 0, 0],\n  [0, 0, 1, 1]])\n", LOPSIDED),
    ("Hx = [1 1 1 1];\nHz = [1 1 0 0; 0 0 1 1];\n", LOPSIDED),
    ("type,q1,q2,q3,q4\nZ,1,1,0,0\nX,1,1,1,1\nZ,0,0,1,1\n", LOPSIDED),
    ("[[4,2,2]]\n1111\n\n1111\n", FOUR),
    ("Hx\n11110\n00000\nHz\n00000\n11110\n", "XXXXI ZZZZI"),
    ("X part\n" + lines(matrix(FIVE, "X")) + "Z part\n" + lines(matrix(FIVE, "Z")), FIVE),
    # Rows (X | Z), also where gaps and titles might suggest Hx and Hz.
    (" . . . . 1 1 1 1\n 1 1 1 1 1 1 1 1\n", "ZZZZ YYYY"),
    ("1111....\n....1111\n", FOUR),
    ("4,2,2\n11110000\n00001111\n", FOUR),
    ("2 8\n11110000\n00001111\n", FOUR),
    ("[1 1 1 1 0 0 0 0; 0 0 0 0 1 1 1 1]", FOUR),
    ("11110000, 00001111", FOUR),
    ("[1 1 1 1] [0 0 0 0]\n[0 0 0 0] [1 1 1 1]\n", FOUR),
    ("1111,0000\n0000,1111\n", FOUR),
    ("Name, date\n1111,0000\n0000,1111\n", FOUR),
    ("a,b,c,d\nX,Z,Z,X\nZ,X,X,Z\n", "XZZX ZXXZ"),
    ("Table 1 of 2020\n0011\n", "ZZ"),
    ("0000,1111\n", "ZZZZ"),
    ("[1100]\n", "XX"),
    ("# X checks\n11110000\n# Z checks\n00001111\n", FOUR),
    ("# the X checks come first\n11110000\n00001111\n", FOUR),
    ("# H = (Hx|Hz)\n11110000\n00001111\n", FOUR),
    ("# Z checks\n000110\n000011\n", "ZZI IZZ"),
    (lines(xz(STEANE)[:3]) + "\n" + lines(xz(STEANE)[3:]), STEANE),
    ("11110000\n\n11111111\n", "XXXX YYYY"),
    (",0,1,2,3,4,5,6,7\n0,1,1,1,1,0,0,0,0\n1,0,0,0,0,1,1,1,1\n", FOUR),
    ("0,1,2,3,4,5,6,7\n1,1,1,1,0,0,0,0\n0,0,0,0,1,1,1,1\n", FOUR),
    ("# columns are (Z|X)\n00001111\n11000000\n00110000\n", LOPSIDED),
    ("# z0 x0 z1 x1 z2 x2\n1 0 1 0 0 0\n0 0 1 0 1 0\n", "ZZI IZZ"),
    ("name,x1,z1,x2,z2\nparity,0,1,0,1\n", "ZZ"),
    (str(np.array(xz(f"{'X' * 20} {'Z' * 20}"))), f"{'X' * 20} {'Z' * 20}"),
    (repr(np.array(xz(FIVE), dtype=np.uint8)), FIVE),
    (str(np.array(xz(FIVE), dtype=bool)), FIVE),
    (str(np.array(xz(FIVE), dtype=float)), FIVE),
    ("[ [ 0*Z(2), 0*Z(2), Z(2)^0, Z(2)^0 ] ]", "ZZ"),
    # GF(4).
    ("[  w   w   w   w]\n[  1   1   1   1]\n", "ZZZZ XXXX"),
    ("1 \u03c9 \u03c9\u00b2 0\n\u03c9 1 0 \u03c9\u0304\n[[4,2]]\n", "XZYI ZXIY"),
    ("[[4,2]]\n1 w W 0\nw 1 0 W\n", "XZYI ZXIY"),
    ("[a + 1 a + 1 a + 1 a + 1]\n[a a a a]\n", "YYYY ZZZZ"),
    ("[[5,1,3]]\n1 w w 1 0\n0 1 w w 1\n", "XZZXI ZYYZI IXZZX IZYYZ"),
    (f"[8, 1, 8] {MAGMA}[1 1 1 1 1 1 1 1]\n", "XXXXXXXX ZZZZZZZZ"),
    (f"[5, 2, 4] {MAGMA}[  1   0   w w^2   1]\n[  0   1   1 w^2   w]\n", LINEAR_FIVE),
    (f"[5, 2] {MAGMA}[  1   0   w\n    w^2   1]\n[  0   1   1\n    w^2   w]\n", LINEAR_FIVE),
    ("# a linear [5,2,4]2..3 code over GF(4)\n1 0 2 3 1\n0 1 1 3 2\n", LINEAR_FIVE),
    ("[[5,1,3]]\n1 0 2 3 1\n0 1 1 3 2\n", LINEAR_FIVE),
    ("[5, 1 : 2] GF(2)-Additive Code over GF(2^2)\n[1 w w 1 0]\n[0 1 w w 1]\n", "XZZXI IXZZX"),
    ("[[4, 2, 2]] Quantum code over GF(2^2), stabilised by:\n[1 1 1 1]\n", FOUR),
    # Under such a title, rows can still be binary.
    ("[[4, 2, 2]] Quantum code over GF(2^2)\n[1 1 1 1|0 0 0 0]\n[0 0 0 0|1 1 1 1]\n", FOUR),
    ("[[4, 2, 2]] Quantum code over GF(2^2)\n11110000\n00001111\n", FOUR),
    ("# from a linear code over GF(4)\n11110000\n00001111\n", FOUR),
    ("# a GF(4) code\n11110000\n00001111\n", FOUR),
    ("[[4,1,2]] over GF(4)\n1111\n\n1100\n0011\n", LOPSIDED),
    ("# a BCH code over GF(8)\n11110000\n00001111\n", FOUR),
    # Sparse Paulis.
    ("X0*X1*X2*X3\nZ0*Z1*Z2*Z3\n", FOUR),
    ("X1 X2 X3 X4\nZ1 Z2 Z3 Z4\n", FOUR),
    ("g1 = X_1X_2X_3X_4\ng2 = -Z_{1} Z_{2}\ng3 = Z\u2083Z\u2084\n", LOPSIDED),
    ("MPP X0*X1*X2*X3 Z0*Z1 Z2*Z3\n", LOPSIDED),
    ("X 0 1 2 3\nZ 0 1\nZ 2 3\n", LOPSIDED),
    ("X: 1 2 3 4\nZ: 1 2\nZ: 3 4\n", LOPSIDED),
    ("n = 3\nZ0 Z1\n", "ZZI"),
    # Pauli strings.
    ("check,remark\nXXXX,phase parity\nZZZZ,bit parity\n", FOUR),
    ("name;stabilizer;weight\ng1;XXXX;4\ng2;ZZZZ;4\n", FOUR),
    ("| generator | operator |\n| --- | --- |\n| g1 | XXXX |\n| g2 | ZZZZ |\n", FOUR),
    ('check,remark\nXXXX,"two\nlines"\nZZZZ,"50%, or so"\n', FOUR),
    ("\x1b[32mXXXX\x1b[0m\nZZZZ\n", FOUR),
    ("1. XXXX\n2. ZZZZ\n", FOUR),
    ("g1 XXXX\ng2 ZZZZ\n", FOUR),
    ("n: 4\nk: 2\nstabilizers:\n  - XXXX\n  - ZZZZ\n", FOUR),
    ("X & X & X & X \\\\\nZ & Z & Z & Z \\\\\n", FOUR),
    ('[stim.PauliString("+XXXX"), stim.PauliString("-ZZ__"), stim.PauliString("__ZZ")]', LOPSIDED),
    ("ZZ.\n.ZZ\n", "ZZI IZZ"),
    ("# [[3,1,3]] bit-flip code\nZZI\nIZZ\n", "ZZI IZZ"),
    ("[[4,2,2]], from [[5,1,3]]\nXXXX\nZZZZ\n", FOUR),
]


@pytest.mark.parametrize(("text", "checks"), READ)
def test_what_is_read(text, checks):
    assert read(text).stabilizers == checks.split()
    assert read(text.replace("\n", "\r\n\r\n")).stabilizers == checks.split()


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1 1 1 1\n\n1 1 1 1\n", {"css": FOUR, "xz": "YY"}),
        ("1 w w 1 0\n0 1 w w 1\n", {"gf4": "XZZXI IXZZX", "gf4-linear": "XZZXI ZYYZI IXZZX IZYYZ"}),
        (
            "1 2 2 1 0\n0 1 2 2 1\n",
            {"ixyz": "XYYXI IXYYX", "ixzy": "XZZXI IXZZX", "gf4-linear": "XZZXI ZYYZI IXZZX IZYYZ"},
        ),
        ("Linear code over GF(4)\n1 1 1 1\n", {"xz": "YY", "gf4-linear": FOUR}),
        ("n = 3\nZ1 Z2\n", {"sparse0": "IZZ", "sparse1": "ZZI"}),
        ("X part\n1111\nZ part\n1111\n", {"css": FOUR, "parts": "YYYY"}),
    ],
)
def test_two_codes_are_refused_and_each_can_be_chosen(text, readings):
    with pytest.raises(qedd.InputError, match=f"could be {len(readings)} codes") as refusal:
        read(text)
    for layout, checks in readings.items():
        assert f'layout="{layout}"' in str(refusal.value)
        assert read(text, layout).stabilizers == checks.split()


def test_codes_over_gf4_have_their_parameters():
    for code, parameters in [
        (read(f"[8, 1, 8] {MAGMA}[1 1 1 1 1 1 1 1]\n"), (8, 6, 2)),
        (read(f"[5, 2, 4] {MAGMA}[1 0 w w^2 1]\n[0 1 1 w^2 w]\n"), (5, 1, 3)),
        (read("1 0 2 3 1\n0 1 1 3 2\n", "gf4-linear"), (5, 1, 3)),
    ]:
        assert (code.n, code.k, code.d) == parameters


@pytest.mark.parametrize(
    ("layout", "checks"),
    [("xz", "XXI"), ("zx", "ZZI"), ("interleaved", "YII"), ("classical", "ZZIIII")],
)
def test_layouts_on_request(layout, checks):
    assert read("1 1 0 0 0 0\n", layout).stabilizers == [checks]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[5,1,3]]\nXZZXI\nIXZZX\nXIXZZ\n", "line 1: the title says k = 1.* give k = 2"),
        ("# The [[4,2,3]] code\nXXXX\nZZZZ\n", "says d = 3.* give d = 2"),
        ("4 1 2\n11110000\n00001111\n", "says k = 1"),
        ("# n = 6, k = 2\nXXXX\nZZZZ\n", "says n = 6"),
        ("# Hx\n1 1 1 1 1 1\n", "this is Hx, half of a CSS code: give Hz"),
        ("Hx\n1111\nHz\n1000\n", r"line 2 \(XXXX\) and line 4 \(ZIII\) do not commute"),
        ("1111\nHx\n1111\nHz\n1111\n", "line 1: is this row in Hx or in Hz"),
        ("Hx\n" + lines(matrix(FIVE, "X")) + "Hz\n" + lines(matrix(FIVE, "Z")), 'layout="parts"'),
        ("1 1 0\n0 1 1\n", 'has 3 bits.* layout="classical"'),
        ("XXXX\nZZZZ\n# gauge operators\nXXII\n", "line 4: qedd has no subsystem codes"),
        ("[[1 1 1 ... 0 0 0]\n [0 0 0 ... 1 1 1]]", "line 1: cannot read"),
        ("1\t\t1\t\t1\t1\n", "empty cell"),
        ("w w w q\n1 1 1 1\n", "line 1: cannot read"),
        ("X1 X2 X3 Q4\nZ1 Z2 Z3 Z4\n", "line 1: cannot read"),
        ("first X1 X2 X3 X4\nZ1 Z2 Z3 Z4\n", "line 1: a check or a title"),
        ("first X X X X\nZ Z Z Z\n", "line 1: "),
        ("S1 = QQQQ\nS2 = ZZZZ\n", "line 1: cannot read"),
        ("remark,check\nfirst,XXXX\n50% sure,ZZZZ\n", "line 3: this row has no check"),
        ('check,remark\nXXXX,"open\nZZZZ,shut\n', "quotation mark is not closed"),
        ("x1,z1,x2,z2\nNaN,0,1,0\n0,1,0,1\n", "line 2: a check or a title"),
        ("missing,X,X,X\nZ,Z,Z,Z\n", "line 1: a check or a title"),
        ("1 w w 1 0\n0 1 2 2 1\n", "line 2: write GF.4. with w and w.2, or with 2 and 3"),
        (f"[4, 1, 3] {MAGMA}[1 1 1 0]\n", "do not commute.* Hermitian dual"),
        ("[4, 1, 4] Linear Code over GF(3^2)\n[1 w w 1]\n", "a field other than"),
        ("X0*X999999999\n", "limit of 64"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(qedd.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message", "checks"),
    [
        ("1 1 1 1 1 1\n", "If the rows are Hx and Hz", "YYY"),
        ("# made from [[5,1,3]]\nXZZXI\nIXZZX\n", "the title says k = 1", "XZZXI IXZZX"),
        (f"[5, 2, 4] {MAGMA}[1 0 w w^2 1]\n", "the title says k = 1", "XIZYX ZIYXZ"),
        ("XXXX\nZZZZ\n# logical operators\nXXII\n", "line 4: not used", FOUR),
    ],
)
def test_what_draws_a_warning(text, message, checks):
    with pytest.warns(qedd.QeddWarning, match=message):
        assert read(text).stabilizers == checks.split()


@pytest.mark.parametrize(
    "text",
    [
        "XXXX\nZZII\nIIZZ\n# logical X\nIIXX\n# logical Z\nIZIZ\n",
        "XXXX\nZZII\nIIZZ\nIIXX  # logical X\nIZIZ  # logical Z\n",
        "X_L = IIXX\nZ_L = IZIZ\nXXXX\nZZII\nIIZZ\n",
        "XXXX\nZZII\nIIZZ\nLogical operators:\nX = IIXX\nZ = IZIZ\n",
        "Hx\n1111\nHz\n1100\n0011\nLx\n0011\nLz\n0101\n",
        "operator,type\nXXXX,check\nZZII,check\nIIZZ,check\nIIXX,logical X\nIZIZ,logical Z\n",
        "stabilizer,logical_x,logical_z\nXXXX,IIXX,IZIZ\nZZII,,\nIIZZ,,\n",
    ],
)
def test_logical_operators_are_not_taken_for_checks(text):
    code = read(text)
    assert (code.stabilizers, code.logical_x, code.logical_z) == (
        LOPSIDED.split(),
        ["IIXX"],
        ["IZIZ"],
    )


@pytest.mark.parametrize("name", ["[3,1,3]_X", "[5,4,2]_Y", "[[5,1,3]]_YZX", "[[19,10,4]]:b"])
def test_the_title_of_a_written_code_agrees_with_it(name):
    assert read(code_text(qedd.code(name))).stabilizers == qedd.code(name).stabilizers


@pytest.mark.filterwarnings("ignore::qedd.QeddWarning")
@pytest.mark.parametrize("seed", range(20))
def test_random_codes_keep_their_checks(seed):
    rng = random.Random(seed)
    n = rng.randint(4, 9)
    checks = oracle.random_checks(rng, n, rng.randint(1, n - 1))
    rows = xz(" ".join(checks))
    sparse = [[f"{letter}{q}" for q, letter in enumerate(row)] for row in checks]
    for text in "\n".join(checks), lines(rows), str(rows), str(np.array(rows)), lines(sparse):
        assert read(text).stabilizers == checks


@pytest.mark.parametrize(
    ("hx", "hz"),
    [("parity_hx.txt", "parity_hz.txt"), ("myHX.csv", "myHZ.csv"), ("QX6.txt", "QZ6.txt")],
)
def test_half_a_code_is_not_a_code(hx, hz):
    Path(hx).write_text("1 1 1 1 1 1\n")
    Path(hz).write_text("1 1 1 1 1 1\n")
    for path, missing in (hx, "Hz"), (hz, "Hx"):
        with pytest.raises(qedd.InputError, match=f"half of a CSS code: give {missing}"):
            qedd.read_code(path)
    assert qedd.read_code([hx, hz]).stabilizers == SIX.split()
    assert qedd.read_code(hz, layout="classical").stabilizers == ["ZZZZZZ"]
    with pytest.raises(qedd.InputError, match="are both Hx"):
        qedd.read_code([hx, hx])


def test_two_files_go_by_their_names_or_else_their_order():
    for name, text in {"a": "1111", "b": "1100\n0011", "hz": "1100\n0011", "c": "XXXX"}.items():
        Path(name).write_text(text)
    assert qedd.read_code(("a", "b")).stabilizers == LOPSIDED.split()
    assert qedd.read_code(["hz", "a"]).stabilizers == LOPSIDED.split()
    assert qedd.read_code(["b", "a"]).stabilizers == ["XXII", "IIXX", "ZZZZ"]
    with pytest.raises(qedd.InputError, match="line 1 of c: cannot read"):
        qedd.read_code(["c", "b"])
    with pytest.raises(qedd.InputError, match="one code file, or two"):
        qedd.read_code(["a", "b", "c"])


@pytest.mark.parametrize("name", ["ghz.txt", "hx_hz.txt", "rep_z.txt"])
def test_names_that_are_no_half(name):
    Path("rep_x.txt").write_text("110000\n011000\n")
    Path(name).write_text("000110\n000011\n")
    assert qedd.read_code(name).stabilizers == ["ZZI", "IZZ"]


def test_a_layout_must_exist_and_fit():
    with pytest.raises(qedd.InputError, match="did you mean 'css'"):
        read("1111", "ccs")
    with pytest.raises(qedd.InputError, match="cannot read 'XXXX' as Hx and Hz"):
        read("XXXX", "css")


def test_the_docs_list_every_layout():
    page = (Path(__file__).parents[2] / "docs" / "code-formats.md").read_text()
    assert [name for name in LAYOUTS if f"| `{name}` |" not in page] == []
