"""Which schemes with no levels do clearly better than a plan, for its report and its errors."""

from contextlib import suppress

from .._noise.injection import Link, Noise
from ..errors import InfeasibleError
from .direct_schemes import DIRECT, Scheme, leanest_boosting
from .nodes import Node
from .performance import Performance, TooFewQubitsError, rounded

# The models of the other schemes are estimates, so a smaller gain than this factor is not named.
CLEARLY = 1.2
_NAMES = {
    "boosting": "boosting alone",
    "transversal": "a transversal pair",
    "lattice_surgery": "lattice surgery",
}
_SEE = "compare_plans (qedd compare --qubits) sets every scheme side by side"


def _schemes(noise: Noise, node: Node, objective: str) -> dict[str, Scheme]:
    """They all start from raw pairs, and the accounting of Marqversen et al. has none."""
    if not (isinstance(noise, Link) and node._counts_circuits):
        return {}
    return DIRECT | {"boosting": leanest_boosting} if objective == "overhead" else DIRECT


def clearly_better(
    noise: Noise, node: Node, bell_rate: float, target: float, objective: str, value: float
) -> dict[str, Performance]:
    """The schemes that beat a plan whose `objective` has this `value`, the best first."""

    def gain(other: Performance) -> float:
        return other.rate / value if objective == "rate" else value / other.overhead

    found = {}
    for name, scheme in _schemes(noise, node, objective).items():
        with suppress(InfeasibleError):
            found[name] = scheme(noise, node, bell_rate, target)
    ranked = sorted(found.items(), key=lambda item: -gain(item[1]))
    return {name: other for name, other in ranked if gain(other) >= CLEARLY}


def _caveat(name: str) -> str:
    return ", if its pairs take no noise while they wait" * (name == "lattice_surgery")


def note_on(better: dict[str, Performance], objective: str) -> str:
    """The note under a plan's report."""
    each = [
        f"{_NAMES[name]} gives about {rounded(other.rate)} pairs a second"
        + f" at an overhead of {rounded(other.overhead)}" * (objective == "overhead")
        + _caveat(name)
        for name, other in better.items()
    ]
    return f"a scheme with no levels does better here: {'; '.join(each)}. {_SEE}"


def advice_on(
    noise: Noise, node: Node, bell_rate: float, target: float, enough: int | None
) -> list[str]:
    """Sentences on the schemes that fit in a node where no plan does, or that need clearly fewer
    qubits than the `enough` of a plan."""
    each = []
    for name, scheme in _schemes(noise, node, "rate").items():
        try:
            found = scheme(noise, node, bell_rate, target)
            claim = f"does it in {found.qubits} qubits, at about {rounded(found.rate)} a second"
        except TooFewQubitsError as error:
            if enough is not None and error.enough * CLEARLY > enough:
                continue
            claim = f"needs {error.enough} qubits"
        except InfeasibleError:
            continue
        each.append(f"{_NAMES[name]} {claim}{_caveat(name)}")
    return [f"With no levels, {'; '.join(each)}", _SEE] if each else []
