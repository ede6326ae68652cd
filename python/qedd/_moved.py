"""Keeps released module names, such as `qedd.optimization`, working in imports and pickles.

An import hook makes an empty module for each old name. Its `__getattr__` looks each name up in the
module that took its place.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old name, with the module that took its place and the public names that it defined.
MOVED = {
    "circuits": ("_circuits.circuits", "Circuit Gate unencoding_circuit"),
    "stim_export": ("_circuits.stim_export", "to_stim"),
    "catalogs": ("_codes.catalogs", "catalog"),
    "code_files": ("_codes.code_files", "read_code write_code"),
    "codes": ("_codes.codes", "Code code"),
    "designer": ("_codes.designer", "design_code"),
    "sequences": ("_codes.sequences", "CodeSequence"),
    "pair_counts": ("_hardware.pair_counts", "Consumption consumption"),
    "pipelines": ("_hardware.pipelines", "Pipeline Throughput pipeline stage_throughput"),
    "simulation": ("_hardware.simulation", "Estimate Simulation simulate"),
    "surface_codes": (
        "_hardware.surface_codes",
        "LatticeSurgery SurfaceCode lattice_surgery physical_qubits surface_code",
    ),
    "channels": ("_noise.channels", "Channel"),
    "injection": ("_noise.injection", "Link"),
    "bottlenecks": ("_paper.bottlenecks", "Bottleneck algorithm_beta bottleneck platform_examples"),
    "comparison": ("_paper.comparison", "compare"),
    "paper_figures": ("_paper.paper_figures", ""),
    "paper_tables": ("_paper.paper_tables", ""),
    "published": ("_paper.published", ""),
    "reproduction": ("_paper.reproduction", "reproduce"),
    "baselines": ("_protocols.baselines", "bdsw hashing_overhead least_overhead"),
    "evaluation": ("_protocols.evaluation", "evaluate evaluate_many joint_tensor"),
    "frames": ("_protocols.frames", ""),
    "optimization": ("_protocols.optimization", "SearchResult frontier search"),
    "arguments": ("_support.arguments", ""),
    "files": ("_support.files", ""),
    "numerals": ("_support.numerals", ""),
    "progress": ("_support.progress", ""),
    "sweeps.kinds": ("sweeps.solvers", ""),
    "sweeps.split_rows": ("sweeps.decimal_commas", ""),
}


def _successor(new_module: str) -> dict[str, object]:
    """The names that a module defines, or none if that module has since been renamed too."""
    try:
        return vars(import_module(new_module))
    except ModuleNotFoundError as error:
        if error.name != new_module:
            raise
        return {}


def _find(old: str, name: str) -> object:
    """The object that `name` meant in the module `old`.

    A public name is taken from `qedd` itself, so that it is still found after any later move.
    """
    place, public = MOVED[old.removeprefix("qedd.")]
    new_module, package = f"qedd.{place}", import_module("qedd")
    if name in public.split():
        return getattr(package, name)
    if name == "__all__":
        return sorted(
            {*public.split(), *(n for n in _successor(new_module) if not n.startswith("_"))}
        )
    if not name.startswith("__"):
        if name in (names := _successor(new_module)):
            return names[name]
        if name in package.__all__:
            return getattr(package, name)
        # A file that is split leaves its parts in the same folder.
        from pkgutil import walk_packages

        folder = import_module(new_module.rpartition(".")[0])
        parts = walk_packages(folder.__path__, f"{folder.__name__}.")
        found = [names[name] for part in parts if name in (names := _successor(part.name))]
        if found and all(other is found[0] for other in found):
            return found[0]
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


class Importer:
    """Makes a module for each old name. It imports nothing until a name in it is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, submodule = name.partition(".")
        return ModuleSpec(name, self) if package == "qedd" and submodule in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(
            __getattr__=lambda name: _find(module.__name__, name), __dir__=lambda: module.__all__
        )


# The hook comes last, so that a real file of the same name is found first.
sys.meta_path.append(Importer())
