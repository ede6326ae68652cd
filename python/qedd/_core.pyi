from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Source: TypeAlias = tuple[float, float, float, float]
_Table: TypeAlias = tuple[list[_Floats], NDArray[np.uint8], NDArray[np.bool_]]
_Levels: TypeAlias = list[tuple[list[float], int, bool, tuple[int, int]]]
_Faults: TypeAlias = tuple[float, float, float, float, float]
_Triples: TypeAlias = Sequence[tuple[float, float, float]]
_Layer: TypeAlias = tuple[
    list[int], list[tuple[int, int, int, int]], list[tuple[int, int]], list[int]
]
_Layers: TypeAlias = tuple[list[_Layer], list[tuple[int, int, int]]]
_Totals: TypeAlias = tuple[float, int, float]
_Point: TypeAlias = tuple[_Source, int, float]
_PlanRows: TypeAlias = tuple[_Levels, list[tuple[int, int, float, float, list[float]]]]
_Machine: TypeAlias = tuple[float, float, float, float, bool, float] | None
_PatchSource: TypeAlias = tuple[int, int, float, float, Sequence[float]]
_Supply: TypeAlias = tuple[int, _Source, tuple[float, float] | None, float]
_Progress: TypeAlias = Callable[[int], object] | None
_Errors: TypeAlias = tuple[float, float, float]
_Heralds: TypeAlias = list[tuple[_Errors, float]]
_SimulationOptions: TypeAlias = tuple[_Heralds, float, int]
_Settings: TypeAlias = tuple[int | None, tuple[float, float], float, float, float, int]
_NamedLayers: TypeAlias = Sequence[Sequence[tuple[str, tuple[int, ...]]]]

class _Options(Protocol):
    @property
    def metric(self) -> str: ...
    @property
    def max_levels(self) -> int: ...
    @property
    def exhaustive(self) -> bool: ...
    @property
    def time_limit(self) -> float | None: ...

__version__: str
CATALOGS: list[str]
METRICS: list[str]
OBJECTIVES: list[str]
ROUNDS: list[str]
SCHEDULES: list[str]
MAX_CIRCUIT_LENGTH: int
FIGURES: list[str]
MAX_BUFFER: int
MAX_LENGTH: int
MAX_LEVELS: int
MAX_THREADS: int
SMALLEST_ERROR: float
SMALLEST_TARGET: float

@final
class Code:
    def __new__(cls, name: str) -> Code: ...
    @staticmethod
    def from_stabilizers(
        checks: Sequence[str], logicals: tuple[Sequence[str], Sequence[str]] | None
    ) -> Code: ...
    @property
    def name(self) -> str: ...
    @property
    def identity(self) -> str: ...
    @property
    def parameters(self) -> tuple[int, int, int]: ...
    @property
    def kind(self) -> str: ...
    @property
    def constructible(self) -> bool: ...
    @property
    def best_known_distance(self) -> int | None: ...
    def operators(self) -> list[list[str]]: ...
    def orientations(self) -> list[Code]: ...
    def streaming(self) -> tuple[list[int], int]: ...
    @property
    def twirls_to_werner(self) -> bool: ...

@final
class Stage:
    def __new__(cls, code: Code, schedule: str) -> Stage: ...
    @staticmethod
    def paper_depth(n: int, k: int) -> int: ...
    def with_operations(self, fields: _Faults) -> Stage: ...
    @property
    def check_ends(self) -> list[int]: ...
    def circuit(self) -> _Layers: ...

@final
class Searcher:
    def __new__(
        cls,
        model: str,
        named: Sequence[str],
        codes: Sequence[Code],
        schedule: str,
        for_faults: bool,
    ) -> Searcher: ...
    def with_operations(self, fields: _Faults) -> Searcher: ...
    def search(
        self,
        point: _Point,
        options: _Options,
        per_buffer: bool,
        threads: int | None,
        progress: Callable[[int, float | None], object],
    ) -> tuple[list[tuple[list[Code], _Totals]], bool, tuple[int, int]]: ...
    def streamed_overhead(
        self,
        point: _Point,
        options: _Options,
        limits: tuple[float, tuple[int, int], int],
        threads: int | None,
    ) -> float | None: ...
    def search_many(
        self, points: Sequence[_Point], options: _Options, threads: int | None, progress: _Progress
    ) -> list[tuple[str, _Totals, bool] | None]: ...

@final
class Plan:
    def __new__(
        cls,
        machine: _Machine,
        supply: _Supply,
        levels: Sequence[tuple[Code, int, str]],
        final_distance: int | None,
        model: str,
        source: _PatchSource | None,
    ) -> Plan: ...
    @property
    def totals(self) -> tuple[float, int, int, float, float, float, float, float, str]: ...
    def design(self) -> tuple[list[tuple[Code, int, str]], int]: ...
    def output_error(self, metric: str) -> float: ...
    def rows(self) -> _PlanRows: ...
    def simulate(
        self, arrivals: int, poisson: bool, paced: bool, seed: int
    ) -> tuple[list[tuple[float, int, int, float, float]], int, list[float]]: ...

@final
class Planner:
    def __new__(
        cls,
        machine: _Machine,
        model: str,
        named: Sequence[str],
        codes: Sequence[Code],
        schedules: Sequence[str],
    ) -> Planner: ...
    def search(
        self,
        supply: tuple[_Supply, bool, Sequence[_PatchSource]],
        asked: tuple[tuple[float, str, bool], _Options],
        tick: float | None,
        threads: int | None,
        progress: Callable[[int, float | None], object],
    ) -> tuple[tuple[Plan, int | None, bool, tuple[int, int]] | None, str, int | None]: ...

def logical_error(prefactor: float, ratio: float, distance: int) -> float: ...
def patch_qubits(distance: int) -> int: ...
def after_waiting(channel: Sequence[float], error: float, cycles: float) -> list[float]: ...
def largest_distance(machine: _Machine, target: float) -> int: ...
def choose(what: str, word: str, options: Sequence[str]) -> str: ...
def models() -> list[tuple[str, dict[str, bool]]]: ...
def parse_sequence(text: str) -> list[Code]: ...
def shipped_codes() -> list[tuple[Code, str]]: ...
def check_channel(px: float, py: float, pz: float) -> None: ...
def depolarizing(error: float) -> float: ...
def bias(px: float, py: float, pz: float) -> tuple[float, int]: ...
def evaluate(
    sequence: Sequence[Stage],
    noise: _Source,
    model: str,
    inputs: _Triples = ...,
    progress: Callable[[float], None] | None = None,
) -> _Levels: ...
def output_error(
    sequence: Sequence[Stage], noise: _Source, model: str, metric: str, inputs: _Triples
) -> tuple[float, bool]: ...
def survival(
    sequence: Sequence[Stage], noise: _Source, model: str, inputs: _Triples
) -> list[list[float]]: ...
def evaluate_circuit(
    text: str, noise: _Source, inputs: _Triples, fields: _Faults
) -> tuple[_Levels, int, float, list[str]]: ...
def sum_error_model(
    symptoms: Sequence[bytes],
    channels: Sequence[Sequence[tuple[int, float]]],
    observable_sets: Sequence[int],
) -> tuple[float, float, list[float], bool]: ...
def twirl_circuit(images: Sequence[bytes]) -> _Layers: ...
def search_order(code: Code, width: int) -> list[int] | None: ...
def summarize(code: Code) -> str | None: ...
def search_attempts(code: Code, schedule: str, effort: int) -> int: ...
def evaluate_many(
    sequence: Sequence[Stage],
    noise: _Floats,
    rejections: _Floats,
    model: str,
    threads: int | None,
    isa: str | None,
) -> tuple[_Table, tuple[int, int]]: ...
def meets_targets(
    sequence: Sequence[Stage],
    points: Sequence[tuple[_Source, float]],
    model: str,
    metric: str,
    threads: int | None,
) -> list[tuple[_Totals, bool] | None]: ...
def joint_tensor(
    sequence: Sequence[Stage],
    noise: _Source,
    inputs: _Triples,
    progress: Callable[[float], None] | None = None,
) -> _Floats: ...
def default_design_steps(n: int, k: int, width: int, method: str) -> int: ...
def design_work(k: int, steps: int) -> int: ...
def design_code(
    size: tuple[int, int],
    noise: _Source,
    seed: int,
    steps: int,
    method: str,
    width: int,
    classical: bool,
    start: Sequence[str] | None,
    peak: int | None,
    threads: int | None,
    progress: _Progress,
) -> Code: ...
def catalog_entry(code: Code, tag: str, recipe: str) -> str: ...
def simulate(
    stages: Sequence[Sequence[tuple[int, int, float, float]]],
    *,
    by_column: bool,
    buffer: int,
    bell_time: float,
    poisson: bool,
    one_at_a_time: bool,
    arrivals: int,
    seed: int,
    progress: _Progress,
) -> tuple[list[tuple[float, list[int], _Floats]], int, bool]: ...
def instruction_sets() -> list[str]: ...
def cosets_counted() -> int: ...
def stabilizer_weights(checks: Sequence[str], isa: str) -> list[int]: ...
def convolve(values: Sequence[float], isa: str) -> list[float]: ...

@final
class HashingSource:
    def __new__(
        cls, circuits: Sequence[tuple[_NamedLayers, Sequence[int], Sequence[int]]]
    ) -> HashingSource: ...

@final
class Controller:
    def step(
        self, outcome: bool | None, herald: _Errors | None
    ) -> tuple[str, list[int], str, str, float | None]: ...

@final
class Policy:
    def __new__(
        cls,
        noise: _Errors,
        faults: tuple[float, float, float, float, float],
        goal: tuple[int, float, str],
        source: HashingSource,
        settings: _Settings,
    ) -> Policy: ...
    def tune(
        self,
        sources: Sequence[HashingSource],
        options: _SimulationOptions,
        threads: int | None,
        progress: _Progress,
    ) -> tuple[int, _Settings]: ...
    def measure(
        self,
        options: _SimulationOptions,
        blocks: int | None,
        threads: int | None,
        progress: _Progress,
    ) -> tuple[tuple[float, float], dict[str, float]]: ...
    def life(self, heralds: _Heralds, seed: int) -> list[tuple[str, int, list[float]]]: ...
    def controller(self, seed: int) -> Controller: ...

@final
class Sampler:
    def __new__(
        cls, model: str, graph_of: bytes, tilts: Sequence[tuple[float, float]]
    ) -> Sampler: ...
    def graphs(self) -> list[tuple[int, NDArray[np.uintp], _Floats]]: ...
    def sample(
        self, shots: int, seed: int, batch: int
    ) -> tuple[list[NDArray[np.uint8]], _Floats]: ...
