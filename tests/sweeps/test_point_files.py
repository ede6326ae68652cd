import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import qedd
from tolerance import approx

CLEAN = "error,buffer,target,site\n0.0125,30,1e-12,Z\u00fcrich\n0.007,1000,1e-9, 007\n"
SEMICOLONS = (
    "error;buffer;target;site\r\n0,0125;30;1,00E-12;Z\u00fcrich\r\n0,007;1 000;1E-09; 007\r\n"
)


def sweep(data, **options):
    Path("points.csv").write_bytes(data)
    return qedd.sweep(points="points.csv", model="bound", **options)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("utf-16-le"),
        CLEAN.replace("\n", "\r\r\n").encode(),
        SEMICOLONS.encode(),
        f"sep=;\nLink survey, March;;;\n;;;\n{SEMICOLONS};;;\n\n".encode(),
        CLEAN.replace("error,buffer", " Error , BUFFER ").replace("\n", ",,\n").encode(),
        CLEAN.replace("0.0125", "1.25%").replace("0.007", '"0,7 %"').encode(),
        CLEAN.replace("error", "Error (%)")
        .replace("0.0125", "1.25")
        .replace("0.007", ".7")
        .encode(),
    ],
)
def test_however_a_spreadsheet_saved_it(data):
    points = {"error": [0.0125, 0.007], "buffer": [30, 1000], "target": [1e-12, 1e-9]}
    expected = qedd.sweep(pl.DataFrame(points | {"site": ["Z\u00fcrich", " 007"]}), model="bound")
    assert_frame_equal(sweep(data), expected, check_exact=True)


def test_a_code_page_is_not_guessed_in_silence():
    with pytest.warns(qedd.QeddWarning, match="Windows-1252"):
        assert sweep(CLEAN.encode("cp1252"))["site"][0] == "Z\u00fcrich"
    assert sweep(CLEAN.encode("mac_roman"), encoding="mac_roman")["site"][0] == "Z\u00fcrich"


def test_other_ways_to_give_the_noise():
    assert sweep(b"error\n0,03\n", buffer=10)["px"].to_list() == [0.01]
    assert sweep(b"fidelity\n97%\n", buffer=10)["px"].to_list() == approx([0.01])
    row = sweep(b"P_X,py,pz,rejection\n0,0.01,0.02,10%\n", buffer=10).row(0)
    assert row[:4] == (0, 0.01, 0.02, 0.1)
    pl.DataFrame({"error": [0.03], "day": [7]}).write_parquet("points.parquet")
    assert qedd.sweep(points="points.parquet", buffer=10).select("px", "day").row(0) == (0.01, 7)


@pytest.mark.parametrize(
    ("text", "channel"),
    [
        ("error,bias\n0.04,3\n", (0.005, 0.005, 0.03)),
        ("Fidelity (%);Bias;Axis\n96;3,0;x\n", (0.03, 0.005, 0.005)),
        ("error,bias,bias_axis\n0.04,inf,Y\n", (0, 0.04, 0)),
        ("error,bias\n0.1001,1 000\n", (5e-5, 5e-5, 0.1)),
        ("px,py,pz,bias,axis\n0.01,0.02,0.03,high,north\n", (0.01, 0.02, 0.03)),
    ],
)
def test_bias_shapes_an_error_and_only_labels_a_channel(text, channel):
    runs = sweep(text.encode(), buffer=10)
    assert runs.row(0)[:3] == approx(channel, rel=1e-12)
    assert text.rstrip().endswith(runs.row(0)[-1])


@pytest.mark.parametrize(("name", "value"), [("error", 0.05), ("fidelity", 0.93)])
def test_a_bias_column_gives_what_the_flags_give(cli, name, value):
    row = sweep(f"{name},bias,axis,buffer\n{value},100,Y,30\n".encode()).row(0, named=True)
    flags = f"--{name} {value} --bias 100 --axis Y --json".split()
    first = json.loads(cli("evaluate", "[2,1,2]_X", *flags).out)["levels"][0]
    assert [row[p] for p in ("px", "py", "pz")] == [first[p] for p in ("px", "py", "pz")]


@pytest.mark.parametrize(
    ("header", "message"), [("Gate error (%)", "injection"), ("max_levels", "as an argument")]
)
def test_a_column_that_reads_as_a_setting_warns(header, message):
    with pytest.warns(qedd.QeddWarning, match=f"not used.*{message}"):
        assert sweep(f"error,buffer,{header}\n0.03,10,1\n".encode())["px"][0] == 0.01


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("error,buffer,remark\n0,02,20\n", "0,02"),
        ("error,buffer,remark\n0.01,20,x\n0,02,20\n", "0,02"),
        ("error,buffer,remark\n0,1,20\n", "0,1"),
        ("error (%),buffer,remark\n1,25,20\n", "1,25"),
        ("buffer,error,remark\n20,0,15\n", "0,15"),
        ("error,buffer,,\n0.01,20,,\n0,1,20,\n", "0,1"),
        ("error,buffer,remark\n0.01,20,\n0,1,20,\n", "0,1"),
        ("buffer,px,py,pz,a,b,c\n20,0,1,0,2,0,1\n", "0,1"),
        ("buffer,error,rejection,remark\n20,1%,0,08\n", "0,08"),
        ("error,bias,buffer,remark\n1%,0,5,20\n", "0,5"),
        ("error,buffer,remark\n0.01,1,000\n", "1,000"),
        ("error,km,buffer,remark\n0.01,2,05,20\n", "2,05"),
        ("error,km,buffer,remark\n0.01,2,20,\n0.01,2,5,20,\n", "2,5"),
    ],
)
def test_a_row_that_a_comma_has_split_is_refused(text, number):
    with pytest.raises(qedd.InputError, match=f"row {text.count(chr(10))}, .*: {number} could be"):
        sweep(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        "error,buffer\n0,20\n",
        "error,buffer,remark\n0,20,lab\n0,20,\n",
        "error,buffer,seed\n0.0,20,7\n",
        'error,buffer,seed\n"0",20,7\n',
        "error;buffer;seed\n0;20;7\n",
        "error,buffer,site\n0.01,20,007\n",
        "error,bias,buffer,seed\n1e-3,100,20,7,\n",
        "buffer,px,py,pz,run\n20,0.01,0,0,3\n",
    ],
)
def test_whole_numbers_side_by_side_are_not_a_split_row(text):
    assert set(sweep(text.encode())["buffer"]) == {20}


def test_a_row_that_is_probably_whole_is_read_with_a_warning():
    with pytest.warns(qedd.QeddWarning, match="row 2.*0,20 could be one number"):
        assert set(sweep(b"error,buffer,seed\n0,20,7\n0.01,20,8\n")["buffer"]) == {20}


@pytest.mark.parametrize(
    "points",
    [
        {"error": [0, 0.03]},
        {"error": (0, np.float32(0.03)), "km": [1, 2.5]},
        {"error": [0, "3%"]},
        {"error": np.array([0, 0.03], object)},
        [{"error": 0}] * 200 + [{"error": 0.03}],
    ],
)
def test_a_list_may_mix_kinds_of_number(points):
    px = qedd.sweep(points=points, buffer=10, model="bound")["px"]
    assert (px[0], px[-1]) == (0, approx(0.01))


def test_a_list_that_cannot_be_one_column_is_named():
    for errors in ([0.01, [0.02]], [0, True, 0.5]):
        with pytest.raises(qedd.InputError, match="column 'error'"):
            qedd.sweep(points={"error": errors}, buffer=10)


def test_a_misspelt_header_warns():
    with pytest.warns(qedd.QeddWarning, match="is it 'target'"):
        sweep(b"error,buffer,traget\n0.01,10,1e-6\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "title\n\nerror,buffer\n0.01,10\n\nabc,10\n",
            "row 6, column 'error': 'abc' is not a number",
        ),
        ("error,Buffer\n0.01,\n", "row 2, column 'Buffer': the cell is empty"),
        ("error,buffer\n0.01,1.000\n", "row 2, column 'buffer'.* write 1000 or 1"),
        ("error,buffer\n0.01,2.5\n", "row 2, column 'buffer'.*whole number"),
        ("error,buffer\n0.01,5\n0.99,5\n", "row 3, column 'error'.*fidelity"),
        ("error,buffer\n1.25,5\n", "row 2, column 'error'.*not a probability"),
        ("px,py,pz,buffer\n.5,.5,.5,5\n", "row 2, column 'px' and 'py' and 'pz'"),
        ("error,buffer\n0,01,10\n", "row 2: it has 3 cells under 2 headers"),
        ('error,buffer,note\n0.01,10,"open\n0.02,10,x\n', "row 2: unexpected end of data"),
        ("error,Error,buffer\n0.1,0.1,5\n", "has both"),
        ("px,buffer\n0.1,5\n", "needs a column error"),
        ("0.01,10\n", "no header row"),
        ("error,axis,buffer\n0.1,X,5\n", "'axis' but no bias"),
        ("error,bias,buffer\n0.1,-1,5\n", "row 2, column 'bias'"),
        ("error,bias,axis,buffer\n0.1,1,W,5\n", "row 2, column 'axis'"),
        ('error,bias,buffer\n0.1,"1,000",5\n', "thousands or a decimal"),
        ("error;bias;buffer\n0,1;1.000;5\n", "thousands or a decimal"),
    ],
)
def test_a_bad_cell_is_placed(text, message):
    with pytest.raises(qedd.InputError, match=message):
        sweep(text.encode())
