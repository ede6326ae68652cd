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
from .flags import (
    CODES,
    DETAILS,
    OUTPUT,
)
from .options import Buffer, CodeFiles, Json, Layout, Seed, Target, Threads, expand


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
        DETAILS.text(
            "--herald",
            "SHARE:ERROR",
            "Share of the pairs that the link marks as having another error, and that error, "
            "such as 5%:0.75 or 5%:0,0,0.5. Repeat it for more kinds.",
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        CODES.text(
            "--source",
            "SEQUENCE",
            "Codes that clean the pairs before hashing, or raw for none. Repeat it to try several.",
            default="tuned",
        ),
    ] = None,
    code: CodeFiles = None,
    layout: Layout = None,
    list_size: options.ListSize = None,
    precision: options.Precision = 0.01,
    seed: Seed = 0,
    threads: Threads = None,
    out: Annotated[
        Path | None,
        OUTPUT.text(
            "--out", "FILE", "Also save the tuned settings, the policy, in this JSON file."
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Tune and simulate adaptive hashing, which corrects errors.

    The nodes keep a list of the likely errors, and choose each check from the results so far. This
    often spends fewer pairs than a fixed sequence does. The overhead, which is the input pairs
    spent for each output, is an estimate from random runs.
    """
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
