"""The commands that list and design codes."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import qedd

from .. import _core
from .._codes.code_files import code_text
from .._noise.descriptions import noise_in_words
from .._support import files
from . import code_arguments, noise_options, options, output
from .options import Json, Layout, Seed, Threads, expand, text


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
        str | None, Argument(metavar="[CODE]", help="A name or a file to show.")
    ] = None,
    hz: Annotated[str | None, Argument(metavar="[HZ]", help="Hz, if CODE is Hx.")] = None,
    n: Annotated[int | None, options.count("--n", "List only this length.")] = None,
    k: Annotated[int | None, options.count("--k", "List only this dimension.")] = None,
    layout: Layout = None,
    json: Json = False,
) -> None:
    """List the shipped codes, or show one code's operators."""
    if name is not None:
        return _show(code_arguments.one(name, layout, hz), json)
    shipped = qedd.catalog()
    rows = [row for row in shipped.to_dicts() if n in (None, row["n"]) and k in (None, row["k"])]
    output.frame(rows, json, [name for name in shipped.columns if name != "arrival_order"])


@expand(noise=noise_options.noise)
def design(
    n: Annotated[int, options.size("N", "Input pairs.")],
    k: Annotated[int, options.size("K", "Output pairs.")],
    noise: Any,
    steps: Annotated[int | None, options.count("--steps", "Candidates to try.")] = None,
    seed: Seed = 0,
    method: Annotated[
        str, text("--method", "NAME", "anneal, twisted, cyclic, long, mixed.")
    ] = "mixed",
    start: Annotated[str | None, text("--start", "CODE", "A name or a file to start from.")] = None,
    layout: Layout = None,
    width: Annotated[int, options.count("--width", "Design for twirled rows this wide.")] = 1,
    classical: Annotated[bool, Option("--classical", help="Allow Z checks alone.")] = False,
    peak: Annotated[int | None, options.count("--peak", "Most rows held, if streamed.")] = None,
    threads: Threads = None,
    out: Annotated[Path | None, text("--out", "FILE", "Write or replace a code file.")] = None,
    entry: Annotated[bool, Option("--entry", help="Print a line for the catalog.")] = False,
    json: Json = False,
) -> None:
    """Search for the code with the least undetected error."""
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
