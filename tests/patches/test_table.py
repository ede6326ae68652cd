"""The shipped sources: what must hold of them, and some of them sampled again."""

import runpy
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import qedd
from qedd import Channel
from qedd._patches.table import ACCEPTANCES, shipped_sources, transversal_source
from qedd.errors import InputError
from tolerance import approx

TOOL = Path(__file__).parents[2] / "tools/boosting"
CORNERS = [
    (link, gate_error)
    for error in (1e-3, 0.12)
    for link in (Channel.depolarizing(error), Channel(error, 0, 0), Channel(0, error, 0))
    for gate_error in (1e-4, 2e-3)
]


def by_shape(link, gate_error, max_distance):
    shapes = defaultdict(list)
    for source in shipped_sources(link, gate_error, max_distance):
        shapes[source.side, source.distance].append(source)
    return shapes


@pytest.mark.parametrize(("link", "gate_error"), CORNERS)
def test_every_source_is_valid(link, gate_error):
    for (side, distance), sources in by_shape(link, gate_error, 20).items():
        rows, columns = side if isinstance(side, tuple) else (side, side)
        assert distance in range(max(rows, columns, 3) | 1, 20, 2)
        for source in sources:
            assert (source.pairs, source.cycles) == (rows * columns, distance + 2 * (side == 1))
            assert 0 < source.acceptance <= 1
            assert min(source.px, source.py, source.pz, source.standard_error) > 0
            assert source.error < 0.3
        for loose, strict in pairwise(sources):
            assert strict.acceptance < loose.acceptance
            assert strict.gap >= loose.gap
            assert strict.error <= loose.error * (1 + 1e-12)


@pytest.mark.parametrize(
    "worsening",
    [
        [(Channel.depolarizing(error), 1e-4) for error in np.geomspace(1e-3, 0.12, 7)],
        [(Channel.depolarizing(error), 2e-3) for error in np.geomspace(1e-3, 0.12, 7)],
        [(Channel.depolarizing(error), 1e-3) for error in (0.01, 0.0101, 0.0102)],
        [(Channel.depolarizing(0.01), gate_error) for gate_error in np.geomspace(1e-4, 2e-3, 7)],
    ],
)
def test_less_noise_is_never_worse(worsening):
    for better, worse in pairwise(by_shape(*each, 13) for each in worsening):
        for shape, sources in worse.items():
            # Lower errors are far below any target, and were too rare to be measured for the fit.
            for source in (s for s in sources if shape in better and s.error > 1e-18):
                # The row at the end of a curve is off the grid of acceptances that others share.
                share = 0.995 if source.acceptance in ACCEPTANCES or source.side == 1 else 0.9
                assert any(
                    other.error <= 1.05 * source.error
                    and other.acceptance >= share * source.acceptance
                    for other in better[shape]
                ), source


def test_a_source_on_a_step_has_a_wider_margin():
    # With good gates, the error falls a hundredfold once every attempt with one error is discarded.
    # That leaves the share (1 - p)^pairs, so the row at 0.8 is on the step for p = 1.4%.
    def relative_margin(error):
        sources = by_shape(Channel.depolarizing(error), 1e-4, 9)[4, 9]
        source = min(sources, key=lambda source: abs(source.acceptance - 0.8))
        return source.standard_error / source.error

    assert relative_margin(0.014) > 2 * relative_margin(0.03)


def test_a_rectangle_is_long_against_the_commoner_error():
    for link, is_wide in [(Channel.biased(0.05, 100, "Z"), True), (Channel(0.05, 0, 0), False)]:
        sources = [s for s in shipped_sources(link, 3e-4, 19) if s.error < 1e-8]
        rows, columns = min(sources, key=lambda s: s.pairs / s.acceptance).side
        assert (columns > rows) == is_wide


def test_it_reaches_its_targets():
    def fewest_pairs(error, gate_error, max_distance, target):
        sources = shipped_sources(Channel.depolarizing(error), gate_error, max_distance)
        good = [s for s in sources if s.error + 2 * s.standard_error < target]
        return min(s.pairs / s.acceptance for s in good)

    assert fewest_pairs(0.01, 1e-3, 19, 1e-10) < 95
    assert fewest_pairs(0.02, 1e-3, 25, 1e-12) < 250


@pytest.mark.parametrize(
    ("link", "gate_error"), [(5e-4, 1e-3), (0.15, 1e-3), (0.01, 0), (0.01, 3e-3)]
)
@pytest.mark.parametrize("call", [shipped_sources, transversal_source])
def test_outside_its_range_it_names_boost(call, link, gate_error):
    with pytest.raises(InputError, match=r"cover a .* qedd\.boost"):
        call(Channel.depolarizing(link), gate_error, 9)


def test_a_transversal_source_is_a_full_square_with_nothing_discarded():
    link = Channel.biased(0.02, 2)
    assert transversal_source(link, 1e-3, 7) == approx(by_shape(link, 1e-3, 7)[7, 7][0])
    errors = np.array([transversal_source(link, 1e-3, d).error for d in range(9, 31, 2)])
    assert errors[1:] / errors[:-1] == approx((errors[-1] / errors[0]) ** 0.1, rel=0.4)
    with pytest.raises(InputError, match="odd"):
        transversal_source(link, 1e-3, 8)


def test_it_needs_no_heavy_import(python):
    script = (
        "import sys, qedd; from qedd._patches.table import shipped_sources\n"
        "shipped_sources(qedd.Channel.depolarizing(0.01), 1e-3, 9)\n"
        "print({'scipy', 'polars', 'stim', 'pymatching'} & set(sys.modules))"
    )
    assert python(script) == "set()\n"


@pytest.mark.parametrize(
    ("link", "gate_error", "side", "distance", "factor"),
    [
        (Channel.depolarizing(0.015), 7e-4, 5, 7, 2),
        (Channel.biased(0.04, 10), 1.5e-3, (4, 6), 7, 2),
        (Channel.biased(0.005, 2, "X"), 6e-4, 1, 5, 1.15),
    ],
)
def test_fresh_samples_agree(link, gate_error, side, distance, factor):
    pytest.importorskip("pymatching")
    circuit = {"side": side, "distance": distance, "gate_error": gate_error}
    curve = qedd.boost(
        link, **circuit, precision=0.04 if side == 1 else 0.2, min_acceptance=0.72
    ).reverse()
    sources = [
        s for s in by_shape(link, gate_error, distance)[side, distance] if s.acceptance > 0.75
    ]
    assert len(sources) >= 7
    # On a step of the curve, a small error in the acceptance is a large one in the error.
    for source in sources:
        near = np.minimum(source.acceptance * np.array([0.99, 1.01]), 1)
        wrong = np.interp(near, curve["acceptance"], curve["acceptance"] * curve["error"])
        least, most = wrong / near
        assert least / factor < source.error < most * factor, source


def test_the_tool_measures_a_stored_cell_again():
    pytest.importorskip("pymatching")
    tool = runpy.run_path(str(TOOL / "cells.py"))
    cells = pl.read_parquet(tool["FILE"])
    index = cells.filter(rows=3, columns=3, distance=3)["cell"][0]
    stored, fresh = (
        cells.filter(cell=index).row(0, named=True),
        tool["measure"](index).row(0, named=True),
    )
    assert fresh["gate_error"] == approx(stored["gate_error"])
    # Another version of Stim may list the faults in another order, and so give other shots.
    assert fresh["error"] == approx(stored["error"], rel=0.2)
