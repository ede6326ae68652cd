"""Results as a terminal and a real notebook show them, and the manual's notebooks."""

import re
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path

import nbclient
import nbformat
import pytest

import qedd
from qedd._support.reports import Report

DOCS = Path(__file__).parents[1] / "docs"


def words(html):
    found, parser = [], HTMLParser()
    parser.handle_data = lambda text: found.extend(text.split())
    parser.feed(html)
    return found


def test_print_shows_what_the_command_line_shows(cli):
    best = qedd.search(0.1, 4, 0.02, operations=qedd.Operations(gate=1e-3), schedule="streamed")
    flags = "--error 0.1 --buffer 4 --target 0.02 --gate-noise 1e-3 --schedule streamed"
    assert cli("search", *flags.split()).out == f"{best}\n"
    assert {"bias", "error_per_pair", "p_fail"} <= set(str(best).split())
    assert "\n" not in repr(best)


def test_simulations_print_their_estimates():
    plan = qedd.evaluate_plan("[[4,2,2]]", [3], 0.0, qedd.Node(100, 0.0), bell_rate=1e4)
    runs = qedd.simulate(plan, arrivals=2000), qedd.simulate("[[4,2,2]]", 0.0, 1e-4, 1e-6)
    for run in runs:
        assert "throughput, a second 5000" in " ".join(str(run).split())
        assert words(run._repr_html_()) == str(run).split()


def test_names_cannot_become_markup():
    html = Report({"circuit": "<b>.stim"}, [{"code": "<i>"}], ["code"]).html()
    assert words(html) == ["circuit", "<b>.stim", "code", "<i>"]


def tables_of(notebook, pictures):
    """Runs one of the manual's notebooks, checks what it shows, and returns its tables as words."""
    notebook = nbformat.read(DOCS / f"{notebook}.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the stored outputs"
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND", raising=False)
        nbclient.execute(notebook, kernel_name="python3")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if "data" in output]
    tables = [words(data["text/html"]) for data in shown if "<table" in data.get("text/html", "")]
    assert not any("…" in word for table in tables for word in table)
    assert sum("image/png" in data for data in shown) == pictures
    assert not [output for output in outputs if output.get("name") == "stderr"]

    texts = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    texts += [output.get("text", "") for output in outputs] + [" ".join(t) for t in tables]
    prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert unsupported(prose, " ".join(texts)) == []
    return tables


def unsupported(prose, shown):
    """The figures of the prose that are no number in `shown`, rounded or as a percentage."""
    numbers = [float(x) for x in re.findall(r"\d[\d_]*(?:\.\d+)?(?:e-?\d+)?", shown)]
    numbers += [x * scale for x in numbers for scale in (100, 0.01)]

    def is_shown(figure):
        exact = Decimal(figure.replace(",", ""))
        half_a_digit = 0.5 * 10.0 ** exact.as_tuple().exponent
        return any(abs(x - float(exact)) <= half_a_digit * (1 + 1e-9) for x in numbers)

    figures = re.findall(r"\d+\.\d+(?:e-\d+)?|\d+(?:,\d{3})+", prose)
    return [figure for figure in figures if not is_shown(figure)]


def test_a_stale_figure_is_noticed():
    prose = "9.28 and 9.27 pairs, 15.4% of 14,775 or 14,776, at 8.9e-13 or 8.9e-12"
    shown = "9.277 1.54e-01 14775.4 8.86e-13"
    assert unsupported(prose, shown) == ["9.27", "14,776", "8.9e-12"]


def test_the_labs_notebook():
    *_, search, circuit = tables_of("lab", pictures=1)
    assert circuit[-3] == search[search.index("fidelity") + 1]


def test_the_architects_notebook():
    plan, _, schemes, *_ = tables_of("architect", pictures=1)
    assert "mostly_from" in plan
    _, rate, _, _, is_best = schemes[schemes.index('"distillation"') :][:5]
    assert float(rate) > 20_000
    assert is_best == "true"


def test_the_theorists_notebook():
    search, _, _, comparison, hashing = tables_of("theorist", pictures=3)
    assert search == str(qedd.search(0.052, 30)).split()
    assert "Cliffords" in comparison
    assert "round_trips" in hashing
    assert float(hashing[hashing.index("overhead") + 1]) < qedd.search(0.052, 30).overhead
