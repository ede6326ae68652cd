"""A circuit in a file: Alice's half in Stim's format or OpenQASM, or a whole Stim circuit."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import qedd

from .._support import arguments, files
from ..errors import InputError

if TYPE_CHECKING:
    import polars as pl

MAX_BYTES = 1 << 20

_ANNOTATION = re.compile(
    r"(?:^|[\n\r{}])[^\S\n\r]*(?:DETECTOR|OBSERVABLE_INCLUDE)\b", re.IGNORECASE
)


def read(name: str) -> str:
    path = arguments.path("--circuit", name)
    # An encoding that had to be guessed matters only to comments.
    return files.decode(files.read_bytes(path, MAX_BYTES), path)[0]


def has_own_noise(text: str) -> bool:
    """Whether `text` is a whole circuit for `evaluate_whole`, as a detector or observable shows."""
    from .._circuits.qiskit_input import is_qasm

    return bool(_ANNOTATION.search(re.sub(r"#[^\n\r]*", "", text))) and not is_qasm(text)


def evaluate_whole(name: str, text: str) -> "pl.DataFrame":
    """The row of `evaluate_stim`."""
    with _naming(name):
        return qedd.evaluate_stim(text)


def evaluate_half(
    name: str, text: str, noise: Any, operations: "qedd.Operations | None"
) -> "pl.DataFrame":
    """The row of `evaluate_circuit`, with `worst_pair_error` as a last column."""
    import polars as pl

    from .._protocols.purification import evaluate_with_worst_pair

    with _naming(name):
        row, worst_pair_error = evaluate_with_worst_pair(text, noise, operations)
    return row.hstack([pl.Series("worst_pair_error", [worst_pair_error])])


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Puts the name of the file before the message of an error."""
    try:
        yield
    except InputError as error:
        separator = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{arguments.path('--circuit', name)}{separator} {error}") from None
