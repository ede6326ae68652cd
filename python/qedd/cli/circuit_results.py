"""What `qedd evaluate --circuit` prints."""

import re
from collections.abc import Callable
from typing import Any

from .._noise.inputs import source
from .._protocols import level_reports
from .._protocols.level_reports import OutputError
from .._support.reports import Report
from ..errors import InputError
from . import circuit_files, output

_NOISE = re.compile(r"^\s*(DEPOLARIZE|[XYZ]_ERROR|PAULI_CHANNEL)", re.IGNORECASE | re.MULTILINE)


def show(name: str, pairs: Callable[[bool], Any], operations: Any, json: bool) -> None:
    """`pairs` is the result of `noise_options.pairs`."""
    text = circuit_files.read(name)
    # A file with noise and no detector is told what it lacks, before any noise is asked for.
    if not circuit_files.has_own_noise(text) and (pairs(False) or not _NOISE.search(text)):
        return _show_half(name, text, pairs(True), operations, json)
    if circuit_files.has_own_noise(text) and (pairs(False) or operations):
        raise InputError(
            f"{name} has detectors, so it is taken as a whole circuit with its own noise: "
            "leave out the options for noise and faults"
        )
    _show_whole(name, text, json)


def _show_half(name: str, text: str, noise: Any, operations: Any, json: bool) -> None:
    (row,) = circuit_files.evaluate_half(name, text, noise, operations).to_dicts()
    worst = OutputError(row.pop("worst_pair_error"), row["exact"], row["outputs"])
    note = worst.note(sum(source(noise)[:3]), None, None)
    subject = {"circuit": name} | level_reports.settings("batch", operations, json)
    if json:
        return output.levels_as_json(subject, [row], worst, note)
    heading = level_reports.noise_line(noise, operations) | subject
    print(level_reports.report(heading, [row], worst, {}, note))


def _show_whole(name: str, text: str, json: bool) -> None:
    (row,) = circuit_files.evaluate_whole(name, text).to_dicts()
    if json:
        return output.as_json({"circuit": name} | row)
    if row["pair_errors"]:
        worst = OutputError(row["worst_pair_error"], row["exact"], len(row["pair_errors"]))
        delivered = str(worst)
    else:
        delivered = f"some observable is flipped with chance {row['block_error']:.2e}"
    heading = {
        "noise": "the circuit's own, which holds both nodes",
        "circuit": name,
        "output": delivered,
        "success": level_reports.success_in_words([row["p_fail"]]),
    }
    print(Report(heading, [row], ("block_error", "p_fail", "exact")))
