import polars as pl
import pytest

import qedd
from tolerance import approx


def test_every_scheme_on_the_papers_link():
    table = qedd.compare(qedd.Link(0.01), 30)
    rows = {(row["scheme"], row["model"]): row for row in table.to_dicts()}
    assert rows["lattice_surgery", None]["overhead"] == 1369
    assert rows["bdsw", "bound"]["overhead"] == approx(78.89, rel=0.025)
    assert rows["bdsw_y", "bound"]["physical_qubits"] == 4326
    assert not rows["theorem", "bound"]["fits"]
    for model in ("bound", "joint", "pauli", "twirled"):
        row = rows["distillation", model]
        assert rows["hashing", None]["overhead"] < row["overhead"] < 7.7
        assert row["physical_qubits"] == 721 * row["memory"] <= 721 * 30
        assert row["error_per_pair"] < 1e-12
    assert table["overhead"].min() == rows["lower_bound", None]["overhead"]


def test_schemes_that_fail_say_why():
    failed = qedd.compare(qedd.Link(0.2), 5).filter(pl.col("overhead").is_null())
    notes = dict(failed.select("scheme", "note").rows())
    assert "threshold" in notes["lattice_surgery"]
    assert "buffer of 5" in notes["distillation"]


def test_rows_that_cannot_count_faults_or_stream_say_so():
    settings = {"operations": qedd.Operations(gate=1e-4), "schedule": "streamed"}
    table, plain = qedd.compare(0.03, 5, 1e-3, **settings), qedd.compare(0.03, 5, 1e-3)
    assert table.columns == [*plain.columns, "operations_share"]
    for row, before in zip(table.to_dicts(), plain.to_dicts(), strict=True):
        if row["model"] in ("pauli", "joint", "twirled"):
            levels = qedd.evaluate(row["sequence"], 0.03, row["model"], **settings)
            for name in ("overhead", "memory", "error_per_pair", "operations_share"):
                assert row[name] == levels[name][-1] > 0
            assert row["error_per_pair"] < 1e-3
        else:
            assert (row["overhead"], row["operations_share"]) == (before["overhead"], None)
            assert row["note"].startswith("faults not counted")
            assert ("not streamed" in row["note"]) == (row["scheme"] != "lower_bound")
    labels = qedd.plot.comparison(table).get_yticklabels()
    assert sum("faults not counted" in label.get_text() for label in labels) == 7


def test_further_schemes_are_added_and_the_best_that_fits_is_marked():
    link = qedd.Link(0.05)
    plain, table = qedd.compare(link, 20), qedd.compare(link, 20, also=["streamed", "adaptive"])
    added = pl.col("scheme").is_in(["streamed", "adaptive"])
    assert table.filter(~added).drop("best").equals(plain.drop("best"))
    rows = {(row["scheme"], row["model"]): row for row in table.to_dicts()}
    streamed = rows["streamed", "pauli"]
    levels = qedd.evaluate(streamed["sequence"], link, schedule="streamed")
    assert (
        levels["overhead"][-1] == streamed["overhead"] < rows["distillation", "pauli"]["overhead"]
    )
    assert rows["lower_bound", None]["overhead"] < rows["adaptive", None]["overhead"] < 20
    assert "decoder" in rows["adaptive", None]["needs"]
    for frame in plain, table:
        (best,) = frame.filter("best").to_dicts()
        assert best["overhead"] == approx(frame.filter("fits")["overhead"].min(), rel=1e-11)
    with pytest.raises(qedd.InputError, match="also"):
        qedd.compare(link, 20, also="plans")


def test_a_row_that_leaves_out_faults_is_never_best():
    table = qedd.compare(0.03, 4, 1e-6, operations=qedd.Operations(gate=1e-3))
    assert table["fits"].any()
    assert not table["best"].any()
