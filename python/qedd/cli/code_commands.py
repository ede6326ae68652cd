"""The commands that list and design codes."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import qedd

from .. import _core
from .._codes.code_files import code_text
from .._noise.descriptions import noise_in_words
from .._support import files
from . import code_arguments, noise_options, output
from .flags import (
    CODES,
    EFFORT,
    OUTPUT,
    size,
)
from .options import Json, Layout, Seed, Threads, expand


def _show(code: "qedd.Code", json: bool, **more: Any) -> None:
    names = ("name", "n", "k", "d", "stabilizers", "logical_x", "logical_z")
    streaming = {"peak_memory": code.peak_memory, "arrival_order": code.arrival_order}
    if json:
        return output.as_json({name: getattr(code, name) for name in names} | streaming | more)
    print(code_text(code), end="")
    for key, value in (streaming | more).items():
        print("#", key, *(value if isinstance(value, list) else [f"{value:.6g}"]))


def codes(
    name: Annotated[
        str | None, Argument(metavar="CODE", help="Name or file of the code to show.")
    ] = None,
    hz: Annotated[
        str | None,
        Argument(metavar="HZ", help="File with the Z checks, if CODE is a file with the X checks."),
    ] = None,
    n: Annotated[
        int | None, CODES.count("--n", "List only the codes that take this many pairs.")
    ] = None,
    k: Annotated[
        int | None, CODES.count("--k", "List only the codes that leave this many pairs.")
    ] = None,
    layout: Layout = None,
    json: Json = False,
) -> None:
    """List the codes that come with qedd, or show one in full.

    The code [[n,k,d]] takes n pairs, leaves k, and has distance d. Given a CODE, it prints that
    code's checks and logical operators.
    """
    if name is not None:
        return _show(code_arguments.one(name, layout, hz), json)
    shipped = qedd.catalog()
    rows = [row for row in shipped.to_dicts() if n in (None, row["n"]) and k in (None, row["k"])]
    output.frame(rows, json, [name for name in shipped.columns if name != "arrival_order"])


@expand(noise=noise_options.noise)
def design(
    n: Annotated[int, size("N", "Number of pairs that the code takes.")],
    k: Annotated[int, size("K", "Number of pairs that it leaves.")],
    noise: Any,
    steps: Annotated[
        int | None,
        EFFORT.count(
            "--steps", "Number of candidate codes to try.", default="set by the code's size"
        ),
    ] = None,
    seed: Seed = 0,
    method: Annotated[
        str,
        EFFORT.text(
            "--method",
            "NAME",
            "Codes to start from: anneal (random ones), twisted (for an even number of "
            "checks), cyclic (for an odd number, or biased noise), long (for 20 to 24 checks) "
            "or mixed (both anneal and twisted).",
        ),
    ] = "mixed",
    start: Annotated[
        str | None,
        EFFORT.text(
            "--start", "CODE", "Start instead from this code, given by its name or its file."
        ),
    ] = None,
    layout: Layout = None,
    width: Annotated[
        int,
        CODES.count(
            "--width",
            "Pairs in each input row. Above 1, the code is for a later level of the twirled "
            "model, and the noise is that of a whole row.",
        ),
    ] = 1,
    classical: Annotated[
        bool, CODES.switch("--classical", "Allow only checks that are products of Z.")
    ] = False,
    peak: Annotated[
        int | None,
        CODES.count(
            "--peak",
            "Most rows that a node may hold at once when the checks are streamed.",
            default="no limit",
        ),
    ] = None,
    threads: Threads = None,
    out: Annotated[
        Path | None,
        OUTPUT.text("--out", "FILE", "Also save the code in this file, replacing what it holds."),
    ] = None,
    entry: Annotated[
        bool, OUTPUT.switch("--entry", "Print the code as a line for qedd's own catalog.")
    ] = False,
    json: Json = False,
) -> None:
    """Design a new code for your noise.

    It looks for a code that turns N pairs into K and lets the least error through undetected. The
    search is random, so the code is not proved to be the best. Other commands can use a saved code
    with --code.
    """
    if out:
        files.require_folder(out)
    origin = None if start is None else code_arguments.one(start, layout)
    settings: dict[str, Any] = {
        "method": method,
        "start": origin,
        "width": width,
        "classical": classical,
        "peak": peak,
    }
    code = qedd.design_code(n, k, noise, seed, steps=steps, threads=threads, **settings)
    try:
        if entry:
            steps = steps or _core.default_design_steps(n, k, width, method)
            print(
                _core.catalog_entry(code._core, "", _recipe(code, noise, steps, seed, **settings))
            )
        else:
            last = qedd.evaluate(code, noise).row(-1, named=True)
            figures = {name: last[name] for name in ("block_error", "marginal_error", "p_fail")}
            if not json:
                print(f"# designed for {noise_in_words(noise)}")
            _show(code, json, **figures)
    finally:
        # Neither a closed pipe nor a full disk alone may lose the code.
        if out:
            files.write_text(out, code_text(code))


def _recipe(code: "qedd.Code", noise: Any, steps: int, seed: int, **settings: Any) -> str:
    """The shortest command that makes the same code."""
    words = ["qedd", "design", code.n, code.k]
    if isinstance(noise, float):
        words += ["--error", noise]
    else:
        channel = getattr(noise, "channel", noise)
        words += ["--pauli", f"{channel.px},{channel.py},{channel.pz}"]
    words += ["--steps", steps]
    defaults = {"seed": 0, "method": "mixed", "width": 1, "classical": False}
    for name, value in ({"seed": seed} | settings).items():
        if value != defaults.get(name):
            words += [f"--{name}"] if value is True else [f"--{name}", value]
    return shlex.join(map(str, words))
