"""The tables of docs/platforms.md and the picture of docs/schemes.md.

Run `python benches/scheme_figures.py platforms`, or `python benches/scheme_figures.py map FILE`.
"""

import sys

import polars as pl

import qedd
from qedd import Link, Node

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


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def platforms() -> None:
    for name, machine in PLATFORMS.items():
        print(f"\n{name}\n\n| scheme | pairs a second | overhead | limited by | design |")
        print("| --- | ---: | ---: | --- | --- |")
        for row in qedd.compare_plans(*machine).to_dicts():
            scheme, cells = f"`{row['scheme']}`", ["", "", "", row["note"]]
            if row["rate"] is not None:
                figures = map(three_digits, (row["rate"], row["overhead"]))
                cells = [*figures, row["limited_by"], f"`{row['design']}`"]
            print("|", " | ".join([f"**{scheme}**" if row["best"] else scheme, *cells]), "|")
        sys.stdout.flush()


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


if __name__ == "__main__":
    {"platforms": platforms, "map": draw_map}[sys.argv[1]](*sys.argv[2:])
