"""The example that gives a plan's factory to the resource estimator of qdk."""

import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "resource_estimate.py"


def test_the_estimate_respects_the_rate_of_the_link(monkeypatch, capsys):
    monkeypatch.setenv("QDK_PYTHON_TELEMETRY", "none")
    example = runpy.run_path(str(EXAMPLE))
    plan, best, steps = example["plan"], example["best"], example["program"].steps
    assert "On one link" in capsys.readouterr().out

    def pairs_a_second(entry):
        return steps * plan.overhead / (entry.runtime / 1e9)

    assert 0.9 * 50_000 < pairs_a_second(best) <= 50_000
    # Left to itself, the estimator would draw several times what the link can give.
    assert max(map(pairs_a_second, example["table"])) > 3 * 50_000
    assert best.factories[example["BELL_PAIR"]].states == steps
