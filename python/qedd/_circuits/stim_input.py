"""A whole Stim circuit from a user, checked for size before anything unrolls it."""

import itertools
import re
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from .._support import arguments
from ..errors import InputError, import_extra

if TYPE_CHECKING:
    import stim

# Reading a circuit takes some microseconds of Python for each target, and keeps a bit for each
# detector with each distinct fault. These two limits hold that to seconds and to well under 1 GiB.
MAX_SIZE = 200_000
MAX_DETECTORS = 4096
# The core keeps the observables in one word.
MAX_OBSERVABLES = 64
# Stim's parser recurses into each block.
MAX_NESTING = 100

_FILE_NAME = re.compile(r"[^#\n]*\.(?:stim|txt|qasm[23]?)")
_TAG_OR_COMMENT = re.compile(r"^(\s*\w+)\[[^]]*\]|#.*")


def refuse_file_name(circuit: object) -> None:
    if isinstance(circuit, PurePath) or (
        isinstance(circuit, str) and _FILE_NAME.fullmatch(circuit)
    ):
        raise InputError(
            "circuit is the text of a circuit, not the name of its file: "
            f"give Path({str(circuit)!r}).read_text()"
        )


def is_stim_circuit(circuit: object) -> bool:
    """Tells without importing Stim, which is optional."""
    return type(circuit).__module__.startswith("stim") and type(circuit).__name__ == "Circuit"


def unrolled(circuit: object) -> "stim.Circuit":
    """`circuit`, which is Stim text or a `stim.Circuit`, with its REPEAT blocks written out."""
    refuse_file_name(circuit)
    if not (isinstance(circuit, str) or is_stim_circuit(circuit)):
        raise InputError(
            f"circuit must be Stim text or a stim.Circuit, not {arguments.shown(circuit)}. "
            "For a sequence of codes, give qedd.to_stim(sequence, noise)"
        )
    parsed: Any = _parse(circuit) if isinstance(circuit, str) else circuit
    for count, limit, what in (
        (_size(parsed), MAX_SIZE, "instructions and targets with its REPEATs unrolled"),
        (parsed.num_detectors, MAX_DETECTORS, "detectors"),
        (parsed.num_observables, MAX_OBSERVABLES, "observables"),
    ):
        if count > limit:
            raise InputError(
                f"the circuit has {count:,} {what}, above the limit of {limit:,} for an exact sum. "
                "Sample it with Stim instead"
            )
    return parsed.flattened()


def _parse(text: str) -> "stim.Circuit":
    stim = import_extra("stim", "stim")
    lines = re.split(r"\r\n?|\n", arguments.text("circuit", text).lstrip("\ufeff"))
    # Text that was pasted from a page may have unusual spaces, which Stim does not take.
    lines = [" ".join(_TAG_OR_COMMENT.sub(r"\1", line).split()) for line in lines]
    text = "\n".join(lines) + "\n"
    depths = itertools.accumulate(1 if brace == "{" else -1 for brace in re.findall("[{}]", text))
    if max(depths, default=0) > MAX_NESTING:
        raise InputError(f"the REPEAT blocks are nested deeper than the limit of {MAX_NESTING}")
    try:
        return stim.Circuit(text)
    except (ValueError, IndexError) as error:
        where, cause = "", error
    # Stim does not say on which line it stopped.
    for number, line in enumerate(lines, 1):
        try:
            if not re.search("[{}]", line):
                stim.Circuit(line + "\n")
        except (ValueError, IndexError) as error:
            where, cause = f"line {number}: ", error
            break
    reason = "the line is not ASCII" if isinstance(cause, UnicodeError) else str(cause)
    raise InputError(f"{where}Stim cannot read the circuit: {' '.join(reason.split())[:200]}")


def _size(circuit: "stim.Circuit") -> int:
    """The number of instructions and targets, with the blocks unrolled."""
    size = 0
    for item in circuit:
        if item.name == "REPEAT":
            size += item.repeat_count * max(1, _size(item.body_copy()))
        else:
            size += 1 + len(item.targets_copy())
    return size
