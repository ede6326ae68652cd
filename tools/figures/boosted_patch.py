"""The two patches of entanglement boosting as they start, read from the Stim circuit."""

import math
from dataclasses import dataclass, field

from canvas import BLUE, GREY, INK, PALE_BLUE, PALE_ORANGE, VERMILION, WHITE, Canvas, Point
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Wedge

import qedd

SIDE, DISTANCE = 3, 5
SCALE, RADIUS = 4.05, 2.35
FILLS, LINES = {"X": PALE_ORANGE, "Z": PALE_BLUE}, {"X": VERMILION, "Z": BLUE}


@dataclass
class Layout:
    """Each qubit is given by its coordinates in the circuit."""

    pairs: list[tuple[Point, Point]] = field(default_factory=list)
    # The basis of each reset, which for a measurement qubit is that of its check.
    bases: dict[Point, str] = field(default_factory=dict)
    checks: dict[Point, list[Point]] = field(default_factory=dict)
    # The checks that have a detector in the first round. The others are random there.
    detected: set[Point] = field(default_factory=set)
    logicals: dict[str, list[Point]] = field(default_factory=dict)


def layout() -> Layout:
    circuit = qedd.boost_circuit(0.01, side=SIDE, distance=DISTANCE)
    places = {qubit: tuple(xy) for qubit, xy in circuit.get_final_qubit_coordinates().items()}
    found, links, measured, last_product = Layout(), [], [], ("", [])
    in_first_round = True
    for step in circuit.flattened():
        targets = [target for target in step.targets_copy() if not target.is_combiner]
        qubits = [places[t.qubit_value] for t in targets if t.qubit_value is not None]
        if step.name == "MPP":
            last_product = targets[0].pauli_type, qubits
        elif step.name == "OBSERVABLE_INCLUDE":
            found.logicals[last_product[0]] = last_product[1]
        elif not in_first_round:
            continue
        elif step.name in ("R", "RX"):
            in_first_round = not measured
            found.bases |= dict.fromkeys(qubits, "X" if step.name == "RX" else "Z")
        elif step.name == "CX":
            links += zip(qubits[::2], qubits[1::2], strict=True)
        elif step.name in ("M", "MX"):
            measured += qubits
        elif step.name == "DETECTOR":
            found.detected |= {measured[target.value] for target in targets}
    found.pairs = [link for link in links if not set(link) & set(measured)]
    for check in measured:
        found.checks[check] = [q for link in links if check in link for q in link if q != check]
    return found


def draw() -> Figure:
    found, page = layout(), Canvas(112)

    def at(qubit: Point) -> Point:
        node, x = divmod(qubit[0], 2 * DISTANCE + 2)
        return 5.5 + 49.5 * node + SCALE * x, 17 + SCALE * qubit[1]

    for check, qubits in found.checks.items():
        (x, y), corners = at(check), [at(qubit) for qubit in qubits]
        style = {"facecolor": FILLS[found.bases[check]], "edgecolor": GREY, "linewidth": 0.6}
        if len(corners) == 4:
            corners.sort(key=lambda corner: math.atan2(corner[1] - y, corner[0] - x))
            page.axes.add_patch(Polygon(corners, **style))
        else:
            # A check on the boundary has two qubits, and is half a disc.
            middle = [(a + b) / 2 for a, b in zip(*corners, strict=True)]
            angle = math.degrees(math.atan2(y - middle[1], x - middle[0]))
            page.axes.add_patch(Wedge(middle, SCALE, angle - 90, angle + 90, **style))
            x, y = (x + middle[0]) / 2, (y + middle[1]) / 2
        if check not in found.detected:
            page.text(x, y + 0.2, "?")

    for basis, qubits in found.logicals.items():
        for node in (0, 1):
            line = sorted(at(qubit) for qubit in qubits if (qubit[0] > 2 * DISTANCE) == node)
            page.line(*line, colour=LINES[basis], width=5.5, zorder=3)
    numbers = {qubit: number for number, pair in enumerate(found.pairs, 1) for qubit in pair}
    for qubit, basis in found.bases.items():
        if qubit not in found.checks:
            _data_qubit(page, *at(qubit), str(numbers.get(qubit, basis)))

    alice, bob = map(at, found.pairs[0])
    arc = {"connectionstyle": "bar,fraction=-0.11", "arrowstyle": "-", "linestyle": "--"}
    page.arrow((alice[0], alice[1] - RADIUS), (bob[0], bob[1] - RADIUS), **arc)
    page.text((alice[0] + bob[0]) / 2, 10, "Bell pair 1")
    page.text(50, 4, f"{len(found.pairs)} Bell pairs in two patches of distance {DISTANCE}")
    for node, name in enumerate(("Alice", "Bob")):
        page.heading(at((DISTANCE + node * (2 * DISTANCE + 2), 0))[0], 61.5, name)

    page.line((2, 67), (98, 67), colour=GREY, width=0.6)
    _data_qubit(page, 5, 73, "1")
    page.text(10, 73, "half of a Bell pair: equal numbers are partners", "left")
    for x, basis, state in ((5, "X", "+"), (54, "Z", "0")):
        _data_qubit(page, x, 80.5, basis)
        page.text(x + 5, 80.5, f"a qubit started in |{state}\u27e9", "left")
        page.square(x, 88, 4.8, FILLS[basis])
        page.text(x + 5, 88, f"{'an' if basis == 'X' else 'a'} {basis} check", "left")
        page.line((x - 2, 95.5), (x + 2, 95.5), colour=LINES[basis], width=5.5)
        page.text(x + 5, 95.5, f"logical {basis}", "left")
    page.text(5, 103, "?")
    page.text(10, 103, "a check whose first outcome is random, since it", "left")
    page.text(10, 107.3, "touches a qubit started in the other basis", "left")
    return page.figure


def _data_qubit(page: Canvas, x: float, y: float, label: str) -> None:
    is_paired = label.isdigit()
    page.disc(x, y, RADIUS, INK if is_paired else WHITE)
    page.text(x, y + 0.25, label, color=WHITE if is_paired else INK, fontsize=10.5)
