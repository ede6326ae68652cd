"""The JSON form of a policy. A change to its fields or their meaning needs a new version.

Version 2 adds `recovery`. A policy without it is still written as version 1, which any qedd reads.
"""

import json
from dataclasses import asdict
from typing import Any

from ..._codes.codes import definition, restore
from ..._noise.channels import Channel
from ..._noise.operations import Operations
from ..._support import arguments
from ...errors import InputError

FORMAT = "qedd adaptive policy"
VERSION = 2
MAX_BYTES = 1 << 20
_ERRORS = ("px", "py", "pz")
_PLAIN = (
    *("rejection", "buffer", "target", "metric"),
    *("list_size", "safety", "growth", "finish", "reserve"),
)


def write(policy: Any) -> str:
    record = {
        "format": FORMAT,
        "format_version": VERSION if policy.recovery else 1,
        "noise": asdict(policy.noise),
        "operations": asdict(policy.operations),
        "source": str(policy.source),
        "codes": {code.name: definition(code) for code in policy.source if code.kind == "user"},
        **{name: getattr(policy, name) for name in _PLAIN},
        **({"recovery": policy.recovery} if policy.recovery else {}),
    }
    return json.dumps(record, indent=2) + "\n"


def read(text: str, origin: object) -> dict[str, Any]:
    """The policy's fields, whose values are still to be checked."""
    try:
        record = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError as error:
        raise InputError(f"{origin} is damaged: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin} is not JSON: {error}") from None
    if not isinstance(record, dict) or record.pop("format", None) != FORMAT:
        raise InputError(f'{origin} is not a policy: it lacks "format": "{FORMAT}"')
    version = record.pop("format_version", None)
    if type(version) is not int or not 1 <= version <= VERSION:
        newer = type(version) is int and version > VERSION
        raise InputError(
            f"{origin} has format_version {arguments.shown(version)}, but this qedd reads the "
            f"numbers 1 to {VERSION}" + (": it may need a newer qedd" if newer else "")
        )
    try:
        return _restored(record, version)
    except (InputError, TypeError, AttributeError) as error:
        cause = arguments.text("the cause", str(error))
        raise InputError(f"{origin} is damaged: {cause}") from None


def _restored(record: dict[str, Any], version: int) -> dict[str, Any]:
    added = ("recovery",) if version >= 2 else ()
    _fields("it", record, (*_PLAIN, *added, "noise", "operations", "source", "codes"))
    for name, operators in record.pop("codes").items():
        restore(name, _fields("a code", operators, ("stabilizers", "logical_x", "logical_z")))
    faults = _fields("operations", record["operations"], ("gate", "measure", "idle"))
    if isinstance(faults["idle"], dict):
        faults["idle"] = Channel(**_fields("idle", faults["idle"], _ERRORS))
    return record | {
        "noise": Channel(**_fields("noise", record["noise"], _ERRORS)),
        "operations": Operations(**faults),
        "source": arguments.text("source", record["source"]),
    }


def _fields(owner: str, record: object, names: tuple[str, ...]) -> dict[str, Any]:
    """No field has a default: a fault that was left out would void the bound on the error."""
    if not isinstance(record, dict):
        raise InputError(f"{owner} must hold {', '.join(names)}, not {arguments.shown(record)}")
    for fault, odd in ("lacks", set(names) - set(record)), ("has unknown", set(record) - {*names}):
        if odd:
            raise InputError(f"{owner} {fault} fields: {', '.join(sorted(odd))}")
    return record


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, value in pairs:
        if name in record:
            raise InputError(f"the field {arguments.shown(name)} is given twice")
        record[name] = value
    return record
