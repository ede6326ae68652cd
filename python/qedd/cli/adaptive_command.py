"""The command that tunes and measures adaptive hashing."""

import json as json_format
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import qedd

from .._noise.injection import as_channel
from .._support import arguments, files, numerals
from ..errors import InputError
from . import code_arguments, noise_options, options, output
from .options import Buffer, CodeFiles, Json, Layout, Seed, Target, Threads, expand, text


def _heralds(entries: list[str]) -> dict["qedd.Channel", float]:
    heralds: dict[qedd.Channel, float] = {}
    for entry in entries:
        share, colon, errors = entry.partition(":")
        if not colon:
            raise InputError(f"--herald takes SHARE:ERROR, as in 5%:0.75, not {entry!r}")
        channel = as_channel(noise_options.error_or_channel(errors, "--herald"))
        heralds[channel] = heralds.get(channel, 0) + numerals.fraction(share)
    return heralds


@expand(noise=noise_options.noise, operations=noise_options.faults)
def adaptive(
    noise: Any,
    buffer: Buffer,
    target: Target = 1e-12,
    metric: options.Metric = "per_pair",
    *,
    operations: Any,
    herald: Annotated[
        list[str] | None,
        text("--herald", "SHARE:ERROR", "Pairs known to have another error, or PX,PY,PZ."),
    ] = None,
    source: Annotated[
        list[str] | None, text("--source", "SEQUENCE", "Try just these; raw is the link itself.")
    ] = None,
    code: CodeFiles = None,
    layout: Layout = None,
    list_size: options.ListSize = None,
    precision: options.Precision = 0.01,
    seed: Seed = 0,
    threads: Threads = None,
    out: Annotated[Path | None, text("--out", "FILE", "Save the policy as JSON.")] = None,
    json: Json = False,
) -> None:
    """Tune and measure adaptive hashing, which corrects errors."""
    if out:
        files.require_folder(out)
    sources = [
        code_arguments.sequence([] if words.strip() == "raw" else [words], code, layout)
        for words in source or []
    ]
    best = qedd.adaptive(
        noise,
        buffer,
        target,
        metric=arguments.metric(metric),
        operations=operations,
        heralds=_heralds(herald or []),
        sources=sources or None,
        list_size=list_size,
        precision=precision,
        seed=seed,
        threads=threads,
    )
    if json:
        figures = {field.name: getattr(best, field.name) for field in fields(best)}
        policy = json_format.loads(best.policy.to_json())
        overhead, error = best.overhead
        output.as_json(figures | {"overhead": overhead, "standard_error": error, "policy": policy})
    else:
        print(best)
    if out:
        best.policy.save(out)
