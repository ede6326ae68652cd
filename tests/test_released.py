"""Imports and pickles from the release before the modules moved into folders.

data/released_modules.txt lists its modules, each with the public names that it defined.
data/released.pickle was written by running this file on that release. Never write it again.
"""

import copy
import dataclasses
import importlib
import inspect
import pickle
import sys
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import oracle
import qedd
from tolerance import approx

DATA = Path(__file__).parent / "data"
MODULES = [line.split() for line in (DATA / "released_modules.txt").read_text().splitlines()]
SEQUENCE = "[2,1,2]_X -> [[4,2,2]]"
CHECKS = ["XZZXIY", "IXZZXI", "XIXZZI"]
ERRORS = ["QeddError", "InputError", "InfeasibleError", "ThresholdError", "MissingExtraError"]


class Writer(pickle.Pickler):
    """Stores a frame as plain columns, since Polars does not keep its own pickles readable."""

    def persistent_id(self, thing):
        return thing.to_dict(as_series=False) if isinstance(thing, pl.DataFrame) else None


class Reader(pickle.Unpickler):
    def persistent_load(self, columns):
        return pl.DataFrame(columns)


def plain_values():
    """Objects that must equal the same ones made today."""
    user = qedd.Code.from_stabilizers(CHECKS).orientations()[3]
    return {
        "shipped": qedd.code("[[5,1,3]]_YZX"),
        "parameters": qedd.code("[[30,1,11]]"),
        "user": user,
        "sequence": qedd.CodeSequence(["[2,1,2]_X", user]),
        "channel": qedd.Channel(0.002, 0.0005, 0.03),
        "link": qedd.Link(0.01),
        "own_link": qedd.Link((0.01, 0, 0.02), rejection=0.1, two_qubit_error=0.002),
        "gate": qedd.Gate("H", (0,)),
        "estimate": qedd.Estimate(2.5, 0.125),
        "throughput": qedd.stage_throughput(4, 2, 0.5, 1.0, 24.0, 8),
        "patch": qedd.surface_code(),
        "surgery": qedd.lattice_surgery(0.01),
        "bottleneck": qedd.bottleneck(15, 5e-3, 1e-3),
        "function": qedd.search,
    }


def write():
    found, looked_at = (qedd.search(qedd.Link(0.01), 8, 1e-6) for _ in range(2))
    assert looked_at.levels.height > 1
    objects = plain_values() | {
        "result": found,
        "result_with_levels": looked_at,
        "circuit": qedd.unencoding_circuit("[[5,1,3]]"),
        "pipeline": qedd.pipeline(SEQUENCE, 0.01, 1e-6, 1e-5),
        "simulation": qedd.simulate(SEQUENCE, 0.01, 1e-6, 1e-5, arrivals=20_000),
        "consumption": qedd.consumption("[2,1,2]_Z", 0.15),
        **{name: getattr(qedd, name)("why") for name in [*ERRORS, "QeddWarning"]},
    }
    with (DATA / "released.pickle").open("xb") as file:
        Writer(file, protocol=4).dump(objects)


@pytest.fixture(scope="module")
def old():
    with (DATA / "released.pickle").open("rb") as file:
        return Reader(file).load()


@pytest.mark.parametrize("line", MODULES, ids=lambda line: line[0])
def test_released_modules_have_their_public_names(line):
    module = importlib.import_module(line[0])
    owner = module if module in (qedd.plot, qedd.theorem) else qedd
    assert module.__name__ == line[0]
    assert all(getattr(module, name) is getattr(owner, name) for name in line[1:])
    assert set(line[1:]) <= set(dir(module))


@pytest.mark.parametrize(
    "script",
    [
        "from qedd.optimization import search; import qedd; assert search is qedd.search",
        "import qedd.codes; assert qedd.codes.Code is qedd.Code",
        "import qedd; assert qedd.injection.Link is qedd.Link",
        "from qedd import channels; assert channels.AXES == ('X', 'Y', 'Z')",
        "from qedd.injection import *; assert Link(0.01).gate_error == PAPER_GATE_ERROR",
        "import qedd, sys; assert not {'numpy', 'polars', 'qedd._core'} & set(sys.modules)",
    ],
)
def test_each_form_of_import_in_a_new_process(script, python):
    python(script)


def test_unknown_names_fail_as_usual():
    assert not hasattr(qedd, "nothing")
    assert not hasattr(qedd.channels, "nothing")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("qedd.nothing")
    assert "qedd.nothing" not in sys.modules


@pytest.mark.parametrize("home", ["_noise.renamed", "_noise.channels"])
def test_names_are_found_after_a_rename_or_a_split(home, monkeypatch):
    monkeypatch.setitem(qedd._moved.MOVED, "injection", (home, "Link"))
    assert qedd.injection.Link is qedd.Link
    assert qedd.injection.PAPER_GATE_ERROR == 0.001


def test_the_pickle_has_every_released_class(old):
    public = [getattr(qedd, name, None) for line in MODULES for name in line[1:]]
    assert set(filter(inspect.isclass, public)) == set(map(type, old.values())) - {type(write)}


def test_a_users_code_loads_where_it_was_never_seen(python):
    script = """if True:
        import sys
        sys.path.insert(0, sys.argv[1])
        from test_released import DATA, Reader
        print(*Reader((DATA / "released.pickle").open("rb")).load()["user"].stabilizers)
    """
    assert python(script, DATA.parent).split() == plain_values()["user"].stabilizers


def test_loaded_values_equal_new_ones(old):
    for name, new in plain_values().items():
        assert (old[name], hash(old[name])) == (new, hash(new)), name
    for noise in ("channel", "link", "own_link"):
        new = qedd.evaluate(str(old["sequence"]), plain_values()[noise])
        assert_frame_equal(qedd.evaluate(old["sequence"], old[noise]), new)


def test_loaded_objects_have_every_field_and_pickle_again(old):
    for thing in old.values():
        again = pickle.loads(pickle.dumps(thing))
        assert repr(again) == repr(copy.copy(thing)) == repr(thing)
        if dataclasses.is_dataclass(thing):
            assert all(hasattr(thing, field.name) for field in dataclasses.fields(thing))
    assert all(str(old[name]) == "why" for name in ERRORS)


def test_loaded_search_results_give_their_levels(old):
    assert old["result"] == old["result_with_levels"]
    assert "levels" in vars(old["result_with_levels"])
    new = qedd.evaluate(old["result"].sequence, qedd.Link(0.01))
    assert_frame_equal(old["result"].levels, new)
    for result in (old["result"], old["result_with_levels"]):
        assert result.levels["overhead"][-1] == approx(result.overhead)


def test_a_loaded_circuit_unencodes(old):
    stim = pytest.importorskip("stim")
    circuit = old["circuit"]
    assert circuit.conjugate().depth == circuit.depth > 0
    back = stim.Circuit(str(circuit)).to_tableau().inverse()
    for qubit in circuit.check_qubits:
        check = str(back.z_output(qubit))[1:].replace("_", "I")
        assert oracle.effect(qedd.code("[[5,1,3]]"), check) == "I"


def test_loaded_hardware_results_work(old):
    # Two pairs pass with chance 0.9^2 + 0.1^2, and over four are spent if two attempts fail.
    assert old["consumption"].tail(4) == approx(0.18**2)
    plan, run = old["pipeline"], old["simulation"]
    assert plan.total_space == approx(plan.stages["space"].sum())
    assert run.throughput.value == approx(1 / plan.time_per_pair, rel=0.02)


if __name__ == "__main__":
    write()
