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
    """The problem and the settings of adaptive hashing, on which the two nodes must agree.

    `adaptive` finds good settings. They decide only how many pairs are spent: the bound on the
    error holds for any. The controller keeps a *list* of the likely errors, each with a weight in
    proportion to its probability. The lightest are *truncated*, or dropped from the list, and U
    estimates their weight. docs/adaptive-protocol.md describes the protocol.

    Args:
        noise: The noise of a raw pair: a depolarizing error, a `(px, py, pz)` triple, a `Channel`,
            or a `Link`, whose pairs are injected first. It is kept as a `Channel`.
        buffer: The most pairs that a node can hold at once, from 2 to 1,024.
        target: The error to reach. By default 1e-12.
        metric: Which error must meet the target. "per_pair", the default, is the chance that a
            block is wrong, divided among its pairs. "marginal" is that chance itself, which
            bounds the error of each pair.
        operations: The faults of the nodes' own gates, measurements and memories. By default none.
        rejection: The share of pairs that are lost before they are loaded, which raises the
            overhead. A `Link` sets it. By default 0.
        source: The sequence of codes that cleans the pairs of each load, run as in the `joint`
            model. By default "", the link's own pairs.
        list_size: The most errors on the list, up to 32,768, and 1,024 by default. None lists
            every error, and then uses at most 10 pairs of the buffer beside the source's.
        safety: While the buffer fills, a load may truncate at most 2^-safety of the list's
            weight, and otherwise a check comes first. The two numbers, in bits, are for an empty
            buffer and a full one. By default (7, 11).
        growth: Once the buffer has been full, a load may raise U by at most this part. By default
            0.08.
        finish: Loading stops once this many checks would make U small enough or, if every error
            is listed, end the block. By default 5.
        reserve: The part of a full block's allowed error that is kept for truncation, between 0
            and 1. A buffer that drains below about that part must fill again. By default 0.25.
        recovery: If the list loses the true error, the controller makes this many trials to find
            it before each further check, and more as time goes on. It is at most 1,024. With 0,
            the default, the nodes drop their pairs and start again instead.

    Raises:
        InputError: If an argument is out of range, or the source does not fit in the buffer.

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
    recovery: int = 0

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
            "recovery": arguments.integer("recovery", self.recovery, 0),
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
            (self.list_size, self.safety, self.growth, self.finish, self.reserve, self.recovery),
        )

    def controller(self, seed: int = 0) -> Controller:
        """Makes the program that tells one node what to do next.

        Args:
            seed: Decides the random checks. Both nodes must use the same one, and it must not
                depend on the errors. Give each new controller a new seed. By default 0.

        Returns:
            A controller with an empty buffer.

        Raises:
            InputError: If the seed is out of range, or the source's checks can never pass.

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
        """Estimates the costs of this policy, by simulating it on sampled errors.

        Args:
            heralds: A mapping from each `Channel` that the link may announce to its share of the
                pairs. A policy does not keep these, so give them again. By default there are none.
            precision: The standard error to reach, as a part of the overhead, from 0.001 to 0.5.
                By default 0.01.
            blocks: The number of blocks to simulate, at least 3. By default as many as
                `precision` needs, and at least 128.
            seed: The same seed gives the same result on any number of threads. By default 0.
            threads: The number of threads. By default one for each core.
            progress: Whether a terminal or a notebook shows progress. By default it does.

        Returns:
            The overhead and the other costs.

        Raises:
            InputError: If an argument is out of range.
            InfeasibleError: If a block is given up, because it cannot reach the target.

        >>> AdaptivePolicy(0.0, 20).measure(blocks=10).overhead.value
        1.0
        """
        run = checked_run(heralds, precision, seed)
        count = None if blocks is None else arguments.integer("blocks", blocks, 3, MAX_BLOCKS)
        with bar("Measuring", 100, progress) as report:
            return measured(self, run, count, arguments.threads(threads), report)

    def life(self, seed: int = 0, *, heralds: Heralds = None) -> "pl.DataFrame":
        """Simulates one block, and records each step. `qedd.plot.life` draws the result.

        Args:
            seed: Decides the errors and the checks. By default 0.
            heralds: A mapping from each `Channel` that the link may announce to its share of the
                pairs. A policy does not keep these, so give them again. By default there are none.

        Returns:
            A frame with a row for each step. The last three columns describe the list before it.

            - `step`: its number, from 0.
            - `kind`: "load", "measure", "drop" or "deliver", as in `Step`.
            - `pairs`: the number of pairs that are held after it.
            - `entropy`: that of the listed errors, in bits.
            - `unlisted`: U, the weight of the errors that are not listed, over that of the most
              likely error. It is infinite if the list is empty.
            - `rivals`: the weight of the other listed errors, over that of the most likely one.

        Raises:
            InputError: If an argument is out of range.
            InfeasibleError: If the block is given up, because it cannot reach the target.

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
        """Writes the policy as JSON.

        Returns:
            Text with every field, and the definitions of any codes of your own. Its
            `format_version` is 2 if the policy has `recovery`, and otherwise 1.

        >>> '"format_version": 1' in AdaptivePolicy(0.01, 20).to_json()
        True
        """
        return policy_files.write(self)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Reads a policy from JSON.

        Args:
            text: What `to_json` wrote, in this version of qedd or an earlier one.

        Returns:
            The policy.

        Raises:
            InputError: If the text is not a policy, is damaged, or needs a newer qedd.

        >>> AdaptivePolicy.from_json(AdaptivePolicy(0.01, 20).to_json()).buffer
        20
        """
        return cls(**policy_files.read(arguments.text("text", text), "the text"))

    def save(self, path: arguments.PathLike) -> None:
        """Writes `to_json` to a file.

        Args:
            path: The file, which is replaced if it exists.

        Raises:
            InputError: If the file cannot be written.

        >>> AdaptivePolicy(0.01, 20).save("policy.json")
        """
        files.write_text(arguments.path("path", path), self.to_json())

    @classmethod
    def load(cls, path: arguments.PathLike) -> Self:
        """Reads a policy from a file.

        Args:
            path: A file that `save` wrote, in this version of qedd or an earlier one.

        Returns:
            The policy.

        Raises:
            InputError: If the file cannot be read, is not a policy, or needs a newer qedd.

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
    """The costs of adaptive hashing, from `adaptive` or `AdaptivePolicy.measure`.

    A *block* is all that happens up to one delivery of pairs. The three times are read from the
    clock, so they alone do not repeat for a seed.

    Attributes:
        overhead: The raw pairs spent for each delivered pair, with its standard error. It counts
            the pairs that a link rejects. It allows for the luck of the sampled errors, so it
            varies less than `pairs_in / pairs_out`.
        error_per_pair: `block_error` over `pairs_out`. It is never above the target.
        block_error: The mean of each block's bound on its own error. It estimates a proved bound
            on the chance of a wrong block, and the real chance can be well below it.
        policy: The policy that was simulated.
        blocks: The number of blocks that were simulated.
        wrong_blocks: How many of them were in fact wrong.
        pairs_in: The mean number of pairs that a block loads.
        pairs_out: The mean number that it delivers.
        restarts: The mean number of times that it drops all its pairs and starts again.
        gates: The two-qubit gates at each node, for each delivered pair.
        round_trips: The exchanges of measured bits between the nodes, for each delivered pair.
        decoder_time: The seconds that a controller computes, for each delivered pair.
        mean_step_time: The mean seconds that it takes to choose a step.
        worst_step_time: The most seconds that it took for one.

    >>> result = AdaptivePolicy(0.01, 20).measure(blocks=10)
    >>> result.blocks, result.wrong_blocks, result.pairs_out < 20 < result.pairs_in
    (10, 0, True)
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
