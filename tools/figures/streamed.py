"""One code as a batch and streamed: when each pair is held, and the memory that this takes."""

from canvas import BLUE, GREY, INK, PALE_GREY, VERMILION, Canvas
from matplotlib.figure import Figure

import qedd

CODE = "[[20,4,6]]"
LEFT, RIGHT, LINE_PITCH = 13, 87, 1.85
COLOURS = {"batch": GREY, "streamed": BLUE}


def lifetimes(schedule: str) -> list[tuple[int, int | None]]:
    """For each pair, how many pairs have arrived when it arrives, and when it is measured.

    An output is never measured, and has None.
    """
    circuit = qedd.unencoding_circuit(CODE, schedule=schedule)
    arrived: list[int] = []
    measured: dict[int, int] = {}
    for arrivals, measurements in zip(circuit.arrivals, circuit.measurements, strict=True):
        arrived += arrivals
        measured |= dict.fromkeys(measurements, len(arrived))
    return [(time, measured.get(qubit)) for time, qubit in enumerate(arrived, 1)]


def memory(schedule: str) -> list[tuple[float, int]]:
    """The times at which the number of qubits in use changes, each with its new value.

    Checks are measured half way between two arrivals.
    """
    pairs = lifetimes(schedule)
    times = [step / 2 for step in range(2, 2 * len(pairs) + 2)]
    return [
        (time, sum(start <= time and (end is None or time < end + 0.5) for start, end in pairs))
        for time in times
    ]


def draw() -> Figure:
    code, page = qedd.code(CODE), Canvas(158)

    def x(time: float) -> float:
        return LEFT + (RIGHT - LEFT) * time / (code.n + 0.5)

    def measurement(at: float, y: float) -> None:
        page.line((at, y), colour=VERMILION, marker="s", markersize=4.6, zorder=4)

    def output(at: float, y: float) -> None:
        page.line((at, y), colour=INK, marker=">", markersize=5.5, zorder=4)

    def arrival(at: float, y: float) -> None:
        page.line((at, y), colour=INK, marker="o", markersize=4.2, markerfacecolor="w", zorder=4)

    page.text(50, 4, f"{CODE} turns {code.n} pairs into {code.k}. Each line is one pair.")
    for at, mark, words in ((8, arrival, "arrives"), (30, measurement, "is measured")):
        mark(at, 9.5)
        page.text(at + 2.5, 9.5, words, "left")
    output(62, 9.5)
    page.text(64.5, 9.5, "is kept as output", "left")

    titles = {"batch": "Batch: wait for every pair", "streamed": "Streamed: measure early"}
    for top, schedule in ((22, "batch"), (66, "streamed")):
        page.heading(2, top - 4.5, titles[schedule], "left")
        for place, (start, end) in enumerate(lifetimes(schedule)):
            y, stop = top + LINE_PITCH * place, x(code.n + 2.5 if end is None else end + 0.5)
            page.line((x(start), y), (stop, y), colour=COLOURS[schedule], width=1.5)
            arrival(x(start), y)
            (output if end is None else measurement)(stop, y)
    page.text(2, 51, "Every pair holds a qubit\nuntil the last has come.", "left")
    page.text(2, 95, "Each measurement frees\na qubit for a later pair.", "left")

    base, scale = 145, 1.5
    page.heading(2, 108.5, "Qubits in use at each node", "left")
    for count in range(0, code.n + 1, 10):
        y = base - scale * count
        page.line((LEFT, y), (x(code.n + 2.5), y), colour=PALE_GREY if count else INK, width=0.9)
        page.text(LEFT - 1.5, y, str(count), "right")
    for time in (1, *range(5, code.n + 1, 5)):
        page.line((x(time), base), (x(time), base + 1), width=0.9)
        page.text(x(time), base + 3.8, str(time))
    page.text(x(code.n / 2 + 1), base + 9, "time, counted in pairs that have arrived")
    peaks = {}
    for schedule, colour in COLOURS.items():
        steps = memory(schedule)
        peaks[schedule] = max(held for _, held in steps)
        steps = [(0, 0), *steps, (code.n + 2.5, code.k)]
        points = [(x(time), base - scale * held) for time, held in steps]
        page.line(*points, colour=colour, width=1.8, drawstyle="steps-post")
    page.text(x(16), base - scale * 18, f"batch: up to {peaks['batch']}", "right", color=GREY)
    page.text(x(14.5), base - scale * 3.5, f"streamed: up to {peaks['streamed']}", color=BLUE)
    return page.figure
