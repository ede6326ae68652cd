"""A plan's report and its errors name the schemes, schedules and sources that do better."""

import json
import re

import pytest

import qedd
from qedd import InfeasibleError, Link, Node
from tolerance import approx

LINK = Link(0.01)
SMALL = ["[2,1,2]_X", "[2,1,2]_Y", "[2,1,2]_Z", "[[4,2,2]]"]


def advice(*asked, **options):
    with pytest.raises(InfeasibleError) as error:
        qedd.plan(*asked, **options)
    return str(error.value)


def test_a_report_names_a_faster_scheme_only_where_there_is_one(cli):
    fast, slow = (qedd.plan(LINK, Node(20_000), rate, catalog=SMALL) for rate in ("inf", 1e5))
    # Fourteen seams of 1,369 qubits each take 19 cycles.
    assert "lattice surgery gives about 737,000 pairs a second" in " ".join(str(fast).split())
    assert "no levels" not in str(slow)
    words = "plan", "--error", "1%", "--qubits", 20_000, "--catalog", " ".join(SMALL), "--json"
    better = {row["scheme"]: row for row in json.loads(cli(*words).out)["better_schemes"]}
    assert better["lattice_surgery"]["rate"] == approx(14e6 / 19)
    assert all(row["rate"] > fast.rate for row in better.values())


def test_a_plan_for_the_least_overhead_is_not_told_of_faster_schemes():
    assert "no levels" not in str(
        qedd.plan(LINK, Node(20_000), objective="overhead", catalog=SMALL)
    )


def test_a_report_that_names_a_scheme_does_not_load_polars_or_the_decoder(python):
    script = (
        "import sys, qedd; link, node = qedd.Link(0.01), qedd.Node(900); "
        "print(qedd.plan(link, node, target=1e-4, catalog=['[[4,2,2]]'])); "
        "print([m for m in ('polars', 'pymatching', 'stim') if m in sys.modules])"
    )
    printed = python(script)
    assert "boosting alone" in printed
    assert printed.endswith("[]\n")


def test_an_error_names_a_scheme_that_fits_or_needs_less():
    assert "lattice surgery does it in 1369 qubits" in advice(LINK, Node(3000), 1e6, catalog=SMALL)
    assert "lattice surgery needs 1369 qubits" in advice(LINK, Node(1000), 1e6, catalog=SMALL)


def test_an_error_that_the_other_schedule_avoids_says_so():
    """A streamed repetition code holds two rows at a time, and a batch holds all four."""
    asked, options = (0.002, Node(500), 1e6, 1e-5), {"catalog": ["[4,1,4]_X", "[4,1,4]_Z"]}
    assert qedd.plan(*asked, schedule="best", **options).error_per_pair < 1e-5
    assert 'With schedule="best" (--schedule best), a plan fits' in advice(*asked, **options)
    smaller = advice(0.002, Node(100), 1e6, 1e-5, **options)
    enough = int(re.search(r'schedule="best".*?(\d+) qubits are enough', smaller)[1])
    assert qedd.plan(0.002, Node(enough), 1e6, 1e-5, schedule="best", **options).qubits <= enough


def test_an_error_gives_the_budget_that_another_source_needs():
    message = advice(LINK, Node(100), 1e9, 1e-8, catalog=SMALL)
    enough = int(re.search(r'source="best".*?(\d+) qubits are enough', message)[1])
    assert enough < int(re.search(r"(\d+) would be enough", message)[1])
    assert qedd.plan(LINK, Node(enough), 1e9, 1e-8, catalog=SMALL, source="best").qubits <= enough
