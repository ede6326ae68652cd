"""Prints how long the slowest ordinary calls take in a new process, imports and all.

Each time is the least of a few runs, and is also given as a multiple of the time of a process that
only imports Polars. An argument gives the number of runs.
"""

import sys
from pathlib import Path

import plan_questions
from page_tables import markdown, rounded
from processes import polars_seconds, seconds

# A call is not run again once its runs have taken this many seconds.
PATIENCE = 12
COMPARE = """
import inspect, qedd
schemes = inspect.signature(qedd.compare_plans).parameters["schemes"].default
others = [name for name in schemes if name != "adaptive"]
noise = qedd.Channel.biased({0.error}, {0.bias}) if {0.bias} else {0.error}
node = qedd.Node({0.qubits})
qedd.compare_plans(qedd.Link(noise), node, float("{0.bell_rate}"), {0.target}, schemes=others)
"""
# `compare_plans` is timed on this many of the first questions.
COMPARED = 6

Command = tuple[str, ...]


def alone(call: str, target: int) -> tuple[str, list[Command], int]:
    return (
        f"`{call}`",
        [("-c", f"from qedd import Link, Node, {call.split('(')[0]}; {call}")],
        target,
    )


def rows() -> list[tuple[str, list[Command], int]]:
    """Each row's label, the commands of which it shows the slowest, and its target."""
    questions, script = plan_questions.QUESTIONS, str(Path(plan_questions.__file__))
    return [
        alone("search(0.0125, 30)", 1),
        alone("plan(Link(0.01), Node(2000), target=1e-6)", 4),
        alone("plan(Link(0.1), Node(20_000), 1e6)", 4),
        (
            f"the slowest of {len(questions)} plans, with the best source and schedule",
            [(script, "--here", "--wide", str(index)) for index in range(len(questions))],
            6,
        ),
        (
            f"the slowest of {COMPARED} calls of `compare_plans`, without its adaptive row",
            [("-c", COMPARE.format(question)) for question in questions[:COMPARED]],
            10,
        ),
        alone("adaptive(0.0125, 300)", 10),
        alone("adaptive(0.0125, 1000)", 50),
    ]


def slowest(commands: list[Command], runs: int) -> float:
    """The greatest of the commands' least times. Only the slowest so far is ever run again."""
    times = [[seconds(*command)] for command in commands]
    while True:
        own, command = max(zip(times, commands, strict=True), key=lambda pair: min(pair[0]))
        if len(own) >= runs or sum(own) > PATIENCE:
            return min(own)
        own.append(seconds(*command))


def table(runs: int = 3) -> str:
    measured, units = [], []
    for label, commands, target in rows():
        units.append(polars_seconds(1))
        measured.append((label, slowest(commands, runs), target))
    unit = min(units)
    lines = [(label, rounded(time), rounded(time / unit), aim) for label, time, aim in measured]
    header = "call", "seconds", "imports", "target"
    return markdown(header, [("`import polars`", rounded(unit), "1", ""), *lines])


if __name__ == "__main__":
    print(table(*map(int, sys.argv[1:])))
