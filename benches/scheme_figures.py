"""Writes the measured figures of the pages on schemes, boosting and platforms into docs/.

Run `python benches/scheme_figures.py [PART ...]`. With no part, it runs all of `PARTS`.
`python benches/scheme_figures.py map FILE` draws the picture of docs/schemes.md.
"""

import math
import sys
from itertools import dropwhile, takewhile

import polars as pl

import hashing_on_a_node
import qedd
from page_tables import printed_by, three_digits, write_output, write_table
from qedd import Link, Node
from qedd._hardware.direct_schemes import transversal as transversal_pairs
from qedd._hardware.hashing_plans import HashingProblem

PLATFORMS = {
    "superconducting": (
        Link(0.01),
        Node(20_000, 1e-3, "1.1us", gates="lattice_surgery", round_trip="63us"),
        "1 MHz",
    ),
    "atoms": (Link(0.02), Node(10_000, 1e-3, "1ms", idle_error=1e-4, round_trip="1ms"), "100 kHz"),
    "ions": (
        Link(0.04, injection_gate_error=3e-4, rejection=0.03),
        Node(5000, 3e-4, "5ms", idle_error=1e-5, round_trip="1ms"),
        "250/s",
    ),
}
BUDGETS, BELL_RATES = (1500, 20_000, 200_000), (1e3, 1e5, 1e7, 1e9)
# A single distance is a special case of distillation, so it cannot win.
CONTENDERS = ["distillation", "boosting", "transversal", "lattice_surgery", "adaptive"]
# The distances of transversal pairs by target, from Table II of Stack et al., arXiv:2504.05611.
STACK_DISTANCES = {"1e-8": 19, "1e-10": 25, "1e-12": 29}


def examples() -> None:
    """What the examples of `qedd compare` and `qedd boost` print."""
    command = "qedd compare --bell-error 1% --qubits 3000 --bell-rate 100MHz --target 1e-4 --quick"
    write_output("schemes.md", "example", command, before="note:")
    lines = printed_by("qedd boost --bell-error 1% --side 5 --distance 7 --min-acceptance 0.8")
    # The table stands between the first two blank lines.
    header, *rows = (line.split() for line in takewhile(bool, [*dropwhile(bool, lines)][1:]))
    write_table("boosting.md", "example", header, rows)


def transversal() -> None:
    """The distance of a transversal pair whose raw pairs do not wait."""
    ours = [
        transversal_pairs(Link(0.01), Node(20_000), math.inf, float(target)).distances[0]
        for target in STACK_DISTANCES
    ]
    rows = zip(STACK_DISTANCES, ours, STACK_DISTANCES.values(), strict=True)
    write_table("scheme-models.md", "transversal", ["target", "qedd", "Stack et al."], rows)


def hashing() -> None:
    """The stated rate of the adaptive row, and that of its controller when it is timed."""
    rows = []
    for bell_error, node, bell_rate in hashing_on_a_node.CASES:
        plan = HashingProblem(Link(bell_error), node, bell_rate, 1e-12).solve()
        stated, timed = plan.performance, hashing_on_a_node.run(plan, bell_rate, blocks=100)
        machine = f"{node.qubits:,} qubits"
        machine += f", round trip {node.round_trip * 1e6:g} µs" * bool(node.round_trip)
        machine += ", lattice surgery" * (node.gates == "lattice_surgery")
        link = f"{bell_error:.0%}, {bell_rate / 1e3:,g} kHz"
        layout = f"{plan.layout.copies} of {plan.layout.buffer}", plan.layout.distance
        rates = map(three_digits, (stated.rate, timed.rate))
        rows.append([link, machine, *layout, f"{stated.overhead:.2f}", *rates])
    header = ["link", "node", "buffers", "distance", "overhead", "stated rate", "timed rate"]
    write_table("scheme-models.md", "hashing", header, rows)


def platforms() -> None:
    for name, machine in PLATFORMS.items():
        rows = []
        for row in qedd.compare_plans(*machine).to_dicts():
            scheme, cells = f"`{row['scheme']}`", ["", "", "", row["note"]]
            if row["rate"] is not None:
                figures = map(three_digits, (row["rate"], row["overhead"]))
                cells = [*figures, row["limited_by"], f"`{row['design']}`"]
            rows.append([f"**{scheme}**" if row["best"] else scheme, *cells])
        header = ["scheme", "pairs a second", "overhead", "limited by", "design"]
        write_table("platforms.md", name, header, rows)


def draw_map(path: str) -> None:
    frames = [
        qedd.compare_plans(Link(0.01), Node(budget), rate, schemes=CONTENDERS).with_columns(
            budget=budget, bell_rate=rate
        )
        for budget in BUDGETS
        for rate in BELL_RATES
    ]
    table = pl.concat(frames)
    print(table.select("budget", "bell_rate", "scheme", "rate", "best").write_csv())
    figure = qedd.plot.best_schemes(table).figure
    figure.set_size_inches(7, 3.2)
    figure.savefig(path, dpi=110)


PARTS = {part.__name__: part for part in (examples, transversal, hashing, platforms)}

if __name__ == "__main__":
    if sys.argv[1:2] == ["map"]:
        draw_map(*sys.argv[2:])
    else:
        for name in sys.argv[1:] or PARTS:
            PARTS[name]()
