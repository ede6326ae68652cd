"""The settings of a controller, and what they cost in a simulation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Self

from ... import _core
from ..._codes.sequences import CodeSequence, SequenceLike
from ..._noise import operations as faults
from ..._noise.channels import Channel
from ..._noise.descriptions import percent
from ..._noise.injection import Link, Noise, as_channel, delivered
from ..._noise.operations import Operations
from ..._support import arguments, files
from ..._support.estimates import Estimate
from ..._support.names import Metric
from ..._support.progress import bar
from ..._support.reports import Readable, Report
from ...errors import InputError
from ..level_reports import OutputError, noise_line
from . import policy_files
from .controller import Controller
from .sources import compiled

if TYPE_CHECKING:
    import polars as pl

    from ..._core import _Heralds, _SimulationOptions

Heralds = Mapping[Channel, float] | None
PRECISION = 0.01
MAX_BLOCKS = 10**7


@dataclass(frozen=True)
class AdaptivePolicy:
    """All that a controller needs. `qedd.adaptive` finds good settings; the proof holds for any.

    `noise` is kept as a `Channel`, and a `Link`'s rejection as `rejection`. `source` makes the
    pairs of each load. A `list_size` of None is the complete list, on at most 10 pairs.
    docs/adaptive.md explains `safety`, `growth`, `finish` and `reserve`.

    >>> policy = AdaptivePolicy(0.1, buffer=30, source="[[4,2,2]]")
    >>> AdaptivePolicy.from_json(policy.to_json()) == policy
    True
    """

    noise: Noise
    buffer: int
    target: float = 1e-12
    _: KW_ONLY
    metric: Metric = "per_pair"
    operations: Operations | None = None
    rejection: float = 0.0
    source: SequenceLike = ""
    list_size: int | None = 1024
    safety: tuple[float, float] = (7.0, 11.0)
    growth: float = 0.08
    finish: float = 5.0
    reserve: float = 0.25

    def __post_init__(self) -> None:
        *errors, rejection = delivered(self.noise)
        if isinstance(self.noise, Link) and self.rejection:
            raise InputError("a Link has its own rejection: leave out rejection=")
        if not isinstance(self.safety, tuple | list) or len(self.safety) != 2:
            raise InputError(f"safety must be two numbers, not {arguments.shown(self.safety)}")
        size = self.list_size
        checked = {
            "noise": Channel(*errors),
            "buffer": arguments.buffer(self.buffer),
            "target": arguments.target(self.target),
            "metric": arguments.choice("metric", self.metric, _core.METRICS),
            "operations": Operations() if self.operations is None else self.operations,
            "rejection": rejection or arguments.within("rejection", self.rejection, 0, 1 - 1e-16),
            "source": CodeSequence(self.source),
            "list_size": None if size is None else arguments.integer("list_size", size, 1),
            "safety": tuple(arguments.number("safety", bits) for bits in self.safety),
            **{n: arguments.number(n, getattr(self, n)) for n in ("growth", "finish", "reserve")},
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._native()

    def _native(self) -> _core.Policy:
        return _core.Policy(
            delivered(self.noise)[:3],
            faults.fields(self.operations),
            (self.buffer, self.target, self.metric),
            compiled(CodeSequence(self.source)),
            (self.list_size, self.safety, self.growth, self.finish, self.reserve),
        )

    def controller(self, seed: int = 0) -> Controller:
        """A decoder whose checks follow from `seed`, which must not depend on the errors.

        >>> AdaptivePolicy(0.01, 20).controller(seed=7).step(None).kind
        'load'
        """
        return Controller(self._native().controller(arguments.seed(seed)))

    def measure(
        self,
        *,
        heralds: Heralds = None,
        precision: float = PRECISION,
        blocks: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: bool = True,
    ) -> "AdaptiveResult":
        """Simulates `blocks` blocks, or else enough for `precision`. See `adaptive` for the others.

        >>> AdaptivePolicy(0.0, 20).measure(blocks=10).overhead.value
        1.0
        """
        run = checked_run(heralds, precision, seed)
        count = None if blocks is None else arguments.integer("blocks", blocks, 3, MAX_BLOCKS)
        with bar("Measuring", 100, progress) as report:
            return measured(self, run, count, arguments.threads(threads), report)

    def life(self, seed: int = 0, *, heralds: Heralds = None) -> "pl.DataFrame":
        """One block, a row a step: its `kind`, the `pairs` that it leaves, and the list before it.

        `entropy` is in bits. `unlisted` is U, the weight of the errors that are not listed, and
        `rivals` that of the other listed ones. Both are over the weight of the most likely error.

        >>> AdaptivePolicy(0.01, 20).life()["kind"][-1]
        'deliver'
        """
        import polars as pl

        rows = self._native().life(_checked_heralds(heralds), arguments.seed(seed))
        kinds, pairs, uncertainties = zip(*rows, strict=True)
        columns = zip(
            ("entropy", "unlisted", "rivals"), zip(*uncertainties, strict=True), strict=True
        )
        return pl.DataFrame(
            {"step": range(len(rows)), "kind": kinds, "pairs": pairs, **dict(columns)}
        )

    def to_json(self) -> str:
        """The policy as versioned JSON, with the definitions of any codes of your own.

        >>> '"format_version": 1' in AdaptivePolicy(0.01, 20).to_json()
        True
        """
        return policy_files.write(self)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The policy that `to_json` wrote.

        >>> AdaptivePolicy.from_json(AdaptivePolicy(0.01, 20).to_json()).buffer
        20
        """
        return cls(**policy_files.read(arguments.text("text", text), "the text"))

    def save(self, path: arguments.PathLike) -> None:
        """Writes `to_json` to a file.

        >>> AdaptivePolicy(0.01, 20).save("policy.json")
        """
        files.write_text(arguments.path("path", path), self.to_json())

    @classmethod
    def load(cls, path: arguments.PathLike) -> Self:
        """Reads a file that `save` wrote.

        >>> AdaptivePolicy(0.01, 20).save("policy.json")
        >>> AdaptivePolicy.load("policy.json").target
        1e-12
        """
        file = arguments.path("path", path)
        text, _ = files.decode(files.read_bytes(file, policy_files.MAX_BYTES), file)
        given = policy_files.read(text, file)
        try:
            return cls(**given)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None


@dataclass(frozen=True)
class AdaptiveResult(Readable):
    """What `blocks` simulated blocks cost under `policy`.

    `overhead` is raw pairs for each delivered pair, with a link's rejection counted. It allows
    for the luck of the sampled errors, so it varies less than `pairs_in / pairs_out`.
    `block_error` is the mean of each block's bound on its own error. It estimates a proved bound on
    the chance of a wrong block. `error_per_pair` is that over `pairs_out`, and is never above the
    target. `wrong_blocks` counts the blocks that were in fact wrong.

    `pairs_in`, `pairs_out` and `restarts` are means for a block. `gates` (two-qubit, at each node),
    `round_trips` and `decoder_time` are for each delivered pair. Times are seconds on the clock,
    so they alone do not repeat.
    """

    overhead: Estimate
    error_per_pair: float
    block_error: float
    policy: AdaptivePolicy
    blocks: int
    wrong_blocks: int
    pairs_in: float
    pairs_out: float
    restarts: float
    gates: float
    round_trips: float
    decoder_time: float = field(compare=False)
    mean_step_time: float = field(compare=False)
    worst_step_time: float = field(compare=False)

    def _report(self) -> Report:
        policy = self.policy
        noise = noise_line(policy.noise, policy.operations)
        if policy.rejection:
            injected = f"after injection, which rejects {percent(policy.rejection)}"
            noise["noise"] = noise["noise"].replace("distilled as they are", injected)
        # No pair is wrong more often than its block is.
        output = OutputError(self.block_error, False, max(round(self.pairs_out), 1))
        heading = noise | {
            "overhead": f"{self.overhead.value:.4g} +- {self.overhead.standard_error:.2g}",
            "output": str(output),
            "success": f"{percent(1 / (1 + self.restarts))} of attempts at a block",
            "source": str(self.policy.source) or "raw",
            "list": self.policy.list_size or "complete",
            "blocks": f"{self.blocks}, each with {self.pairs_out:.3g} pairs out and "
            f"{self.restarts:.2g} restarts",
        }
        row = vars(self) | {"decoder_time": f"{self.decoder_time:.3g} s"}
        note = output.note(as_channel(policy.noise).error, policy.target, policy.metric)
        columns = ("error_per_pair", "gates", "round_trips", "decoder_time")
        each = "gates, round_trips and decoder_time are for each delivered pair"
        return Report(heading, [row], columns, (each, note) if note else (each,))


def _checked_heralds(heralds: Any) -> "_Heralds":
    if heralds is not None and not isinstance(heralds, Mapping):
        raise InputError(
            "heralds must map each heralded Channel to its share of the pairs, "
            f"not {arguments.shown(heralds)}"
        )
    found = [
        (delivered(as_channel(noise, "a herald"))[:3], arguments.probability("a share", share))
        for noise, share in (heralds or {}).items()
    ]
    total = sum(share for _, share in found)
    if total > 1 + 1e-12:
        raise InputError(f"the heralds' shares add up to {total:g}, but must to at most 1")
    return found


def checked_run(heralds: Heralds, precision: float, seed: int) -> "_SimulationOptions":
    precision = arguments.within("precision", precision, 0.001, 0.5)
    return _checked_heralds(heralds), precision, arguments.seed(seed)


def measured(
    policy: AdaptivePolicy,
    run: "_SimulationOptions",
    count: int | None,
    threads: int | None,
    report: Callable[[int], None],
) -> AdaptiveResult:
    overhead, totals = policy._native().measure(run, count, threads, report)
    blocks, pairs = totals["blocks"], totals["pairs_out"]

    def over(divisor: float, names: Iterable[str]) -> dict[str, float]:
        return {name: totals[name] / divisor for name in names}

    return AdaptiveResult(
        overhead=Estimate(*(part / (1 - policy.rejection) for part in overhead)),
        error_per_pair=totals["account"] / pairs,
        block_error=totals["account"] / blocks,
        policy=policy,
        blocks=int(blocks),
        wrong_blocks=int(totals["wrong"]),
        **over(blocks, ("pairs_in", "pairs_out", "restarts")),
        **over(pairs, ("gates", "round_trips")),
        decoder_time=totals["seconds"] / pairs,
        mean_step_time=totals["seconds"] / totals["steps"],
        worst_step_time=totals["longest_step"],
    )
