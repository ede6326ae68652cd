"""The options that describe the input pairs and the faults of the distillation.

Two flags say by their names what they mean, in every command: `--bell-error` is the error of a
physical pair that is then injected, and `--input-error` that of a pair that is distilled as it is.
The older `--error`, and `--gate-error` where it means injection, are accepted but not shown.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import qedd

from .._support import arguments, numerals
from ..errors import InputError
from . import output
from .flags import (
    DETAILS,
    FAULTS,
    INJECTION,
    PAIRS,
)
from .options import expand

Rejection = Annotated[
    float | None,
    INJECTION.number(
        "--rejection", "P", "Chance that one node rejects an injected pair.", default="8%"
    ),
]
_InputError = Annotated[
    float | None,
    PAIRS.number(
        "--input-error",
        "P",
        "Error (1 - fidelity) of pairs that are distilled as they are, such as 0.0125 or 1.25%.",
    ),
]
_BellError = Annotated[
    float | None,
    PAIRS.number(
        "--bell-error", "P", "Error of physical pairs that are first put into surface-code patches."
    ),
]
_Error = Annotated[
    float | None,
    PAIRS.number("--error", "P", "Error of the pairs, read as --fidelity is.", hidden=True),
]
_Fidelity = Annotated[
    float | None, PAIRS.number("--fidelity", "F", "Fidelity of the pairs, such as 0.95.")
]
_Pauli = Annotated[
    str | None,
    PAIRS.text("--pauli", "PX,PY,PZ", "Chances that a pair has an X, a Y and a Z error."),
]
_State = Annotated[
    Path | None,
    PAIRS.text(
        "--state",
        "FILE",
        "File with the measured state of a pair: a density matrix, or a table with the "
        "means of XX, YY and ZZ.",
    ),
]


class GivenNoise(NamedTuple):
    """An error or a channel. `is_physical` is None where the flag leaves that to the command."""

    noise: Any
    is_physical: bool | None = None

    def physical(self, by_default: bool, contrary_flag: str | None = None) -> bool:
        """`contrary_flag` names a flag that was given and that reverses the command's default."""
        if self.is_physical is None:
            return by_default != bool(contrary_flag)
        if contrary_flag and self.is_physical == by_default:
            own, other = ("--input-error", "--bell-error")[:: -1 if self.is_physical else 1]
            raise InputError(f"{own} contradicts {contrary_flag}: give {other} in its place")
        return self.is_physical


def one_of(given: dict[str, Any]) -> str:
    """The one flag among those of `given` that has a value."""
    flags = [flag for flag, value in given.items() if value not in (None, [], ())]
    if len(flags) != 1:
        *first, last = (flag for flag in given if flag != "--error")
        found = f", not by {' and '.join(flags)}" if flags else ""
        raise InputError(f"give the noise by one of {', '.join(first)} and {last}{found}")
    return flags[0]


IS_PHYSICAL = {"--input-error": False, "--bell-error": True}


def channel(pauli: str) -> "qedd.Channel":
    parts = [numerals.fraction(part) for part in pauli.split(",")]
    if len(parts) != 3:
        raise InputError(f"--pauli takes px,py,pz, three numbers, not {len(parts)}")
    return qedd.Channel(*parts)


def error_or_channel(typed: str, flag: str) -> "float | qedd.Channel":
    """P or PX,PY,PZ. One comma could be a decimal comma or a short list, so it is refused."""
    if typed.count(",") not in (0, 2):
        raise InputError(
            f"{flag} takes one error, with a decimal point, or px,py,pz, "
            f"not {arguments.shown(typed)}"
        )
    try:
        return channel(typed) if "," in typed else numerals.fraction(typed)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def state_reader(
    bell_state: Annotated[
        str | None,
        DETAILS.text(
            "--bell-state",
            "NAME",
            "Bell state that the pairs of --state should be in: phi_plus, phi_minus, psi_plus "
            "or psi_minus.",
            default="phi_plus",
        ),
    ] = None,
    align: Annotated[
        bool,
        DETAILS.switch(
            "--align", "First rotate Bob's qubit so as to give --state its highest fidelity."
        ),
    ] = False,
    sigmas: Annotated[
        float,
        DETAILS.number(
            "--sigmas",
            "N",
            "Number of standard errors to add to each Pauli error of --state, for a cautious "
            "design.",
        ),
    ] = 0,
) -> Callable[[list[Path]], list["qedd.Channel"]]:
    """Returns what reads the files of `--state`, and says what it found in each."""

    def read(paths: list[Path]) -> list["qedd.Channel"]:
        if not paths and (bell_state or align or sigmas):
            raise InputError("--bell-state, --align and --sigmas go with --state")
        return [one(path) for path in paths]

    def one(path: Path) -> "qedd.Channel":
        target: Any = bell_state or "phi_plus"
        found = qedd.read_state(path, target, align=align, sigmas=sigmas)
        spread = f" +- {found.standard_error:.2g}" if found.standard_error else ""
        steps = ""
        if found.aligned:
            from .._noise.density_matrices import rotation_in_words  # NumPy is slow to import.

            steps = f", once aligned by turning Bob's qubit {rotation_in_words(found.rotation)}"
        steps += f", and is taken as {found.fidelity:.5g}" * (found.repaired or sigmas > 0)
        fidelity = f"{found.measured_fidelity:.5g}{spread}"
        output.say("note", f"{path} has a fidelity of {fidelity} to {target}{steps}")
        return found

    return read


@expand(read=state_reader)
def noise_flags(
    input_error: _InputError = None,
    bell_error: _BellError = None,
    error: _Error = None,
    fidelity: _Fidelity = None,
    pauli: _Pauli = None,
    state: _State = None,
    *,
    read: Callable[[list[Path]], list["qedd.Channel"]],
) -> dict[str, Any]:
    """The noise that each flag gives, or None where the flag is absent."""
    return {
        "--input-error": input_error,
        "--bell-error": bell_error,
        "--error": error,
        "--fidelity": None if fidelity is None else qedd.Channel.from_fidelity(fidelity).error,
        "--pauli": None if pauli is None else channel(pauli),
        "--state": next(iter(read([state] if state else [])), None),
    }


@expand(flags=noise_flags)
def given_noise(flags: dict[str, Any]) -> GivenNoise:
    flag = one_of(flags)
    return GivenNoise(flags[flag], IS_PHYSICAL.get(flag))


def shape(
    bias: Annotated[
        float | None,
        DETAILS.number(
            "--bias",
            "B",
            "Chance of an error on --axis, divided by the sum of the other two. At 0.5, X, Y "
            "and Z are equally likely.",
            default="0.5",
        ),
    ] = None,
    axis: Annotated[
        str | None,
        DETAILS.text("--axis", "X|Y|Z", "Kind of error that --bias refers to.", default="Z"),
    ] = None,
    inject: Annotated[
        bool,
        INJECTION.switch(
            "--inject",
            "Take the input as physical pairs, and first inject each into a surface code. "
            "--injection-error and --rejection imply this.",
        ),
    ] = False,
    injection_error: Annotated[
        float | None,
        INJECTION.number(
            "--injection-error",
            "P",
            "Error of the physical gates that inject a pair.",
            default="0.1%",
        ),
    ] = None,
    gate_error: Annotated[
        float | None,
        INJECTION.number("--gate-error", "P", "Another name for --injection-error.", hidden=True),
    ] = None,
    rejection: Rejection = None,
) -> Callable[[GivenNoise], Any]:
    """Returns what adds the bias and the injection that these options describe."""
    if axis is not None and bias is None:
        raise InputError("--axis needs --bias")
    if injection_error is not None and gate_error not in (None, injection_error):
        raise InputError("--injection-error and --gate-error both set the gates that inject")
    gates = gate_error if injection_error is None else injection_error
    settings = {"injection_gate_error": gates, "rejection": rejection}
    link: dict[str, Any] = {name: value for name, value in settings.items() if value is not None}

    def apply(given: GivenNoise) -> Any:
        noise = given.noise
        if bias is not None:
            if not isinstance(noise, float):
                raise InputError("--bias shapes an error or a fidelity, not --pauli or --state")
            noise = qedd.Channel.biased(noise, bias, axis or "Z")
        asked = "the options of injection" if inject or link else None
        return qedd.Link(noise, **link) if given.physical(False, asked) else noise

    return apply


@expand(given=given_noise, shaped=shape)
def noise(given: GivenNoise, shaped: Callable[[GivenNoise], Any]) -> Any:
    return shaped(given)


@expand(flags=noise_flags, shaped=shape)
def pairs(
    flags: dict[str, Any],
    pair: Annotated[
        list[str] | None,
        PAIRS.text(
            "--pair",
            "P|PX,PY,PZ",
            "Error of one pair, if the pairs differ. Repeat it for each pair of the first "
            "code, in order.",
        ),
    ] = None,
    *,
    shaped: Callable[[GivenNoise], Any],
) -> Callable[[bool], Any]:
    """Returns what gives the noise, for the commands that take unequal pairs too.

    Its argument says whether a noise is needed. If not, as for a circuit that has its own, it
    returns whether any of these options was given.
    """

    def noise(is_needed: bool) -> Any:
        every = flags | {"--pair": pair or None}
        if not is_needed:
            is_shaped = shaped(GivenNoise(0.0)) != 0.0
            return is_shaped or any(value is not None for value in every.values())
        flag = one_of(every)
        if not pair:
            return shaped(GivenNoise(flags[flag], IS_PHYSICAL.get(flag)))
        each = [shaped(GivenNoise(error_or_channel(typed, "--pair"))) for typed in pair]
        if isinstance(each[0], qedd.Link):
            raise InputError("--pair rules out --inject, --injection-error and --rejection")
        return qedd.Inputs(each)

    return noise


def faults(
    gate_noise: Annotated[
        float,
        FAULTS.number("--gate-noise", "P", "Chance of a Pauli error after each two-qubit gate."),
    ] = 0,
    gate_fidelity: Annotated[
        float | None,
        FAULTS.number(
            "--gate-fidelity",
            "F",
            "Average fidelity of a two-qubit gate, in place of --gate-noise.",
            default="1",
        ),
    ] = None,
    measure_noise: Annotated[
        float,
        FAULTS.number("--measure-noise", "P", "Chance that a measurement gives the wrong bit."),
    ] = 0,
    readout_fidelity: Annotated[
        float | None,
        FAULTS.number(
            "--readout-fidelity",
            "F",
            "Chance that a measurement gives the right bit, in place of --measure-noise.",
            default="1",
        ),
    ] = None,
    idle_noise: Annotated[
        str | None,
        FAULTS.text(
            "--idle-noise",
            "P|PX,PY,PZ",
            "Chance of an error on a qubit that waits during one layer of gates.",
            default="0",
        ),
    ] = None,
) -> "qedd.Operations | None":
    """None where there is no fault."""
    refuse_both("--gate-noise", gate_noise, "--gate-fidelity", gate_fidelity)
    refuse_both("--measure-noise", measure_noise, "--readout-fidelity", readout_fidelity)
    if gate_fidelity is not None:
        gate_noise = qedd.Operations.from_fidelities(gate=gate_fidelity).gate
    if readout_fidelity is not None:
        measure_noise = qedd.Operations.from_fidelities(readout=readout_fidelity).measure
    idle = 0.0 if idle_noise is None else error_or_channel(idle_noise, "--idle-noise")
    operations = qedd.Operations(gate_noise, measure_noise, idle)
    return operations if gate_noise or measure_noise or operations.idle_channel.error else None


def refuse_both(error_flag: str, error: object, fidelity_flag: str, fidelity: object) -> None:
    if error and fidelity is not None:
        raise InputError(f"{error_flag} and {fidelity_flag} say the same thing: give just one")
