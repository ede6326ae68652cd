import qedd
from tolerance import approx

SEQUENCE = "[2,1,2]_X -> [[4,2,2]] -> [[6,4,2]]"


def test_the_papers_formulas():
    link = qedd.Link(0.01)
    plan = qedd.pipeline(SEQUENCE, link, bell_time=1e-6, gate_time=3e-6, model="bound")
    levels = qedd.evaluate(SEQUENCE, link, "bound")
    a0, a1, a2, _ = (1 - p for p in levels["p_fail"])
    inputs = [2e-6 / a0, 4e-6 * 2 / (a0 * a1), 6e-6 * 8 / (a0 * a1 * a2)]
    times = [9e-6, 24e-6, 36e-6]
    space = [3] + [(t / i + 1) * size for t, i, size in zip(times, inputs, (2, 4, 12), strict=True)]
    assert plan.stages["input_time"][1:].to_list() == approx(inputs)
    assert plan.stages["distill_time"][1:].to_list() == approx(times)
    assert plan.stages["space"].to_list() == approx(space)
    assert plan.total_space == approx(sum(space))
    assert plan.time_per_pair == approx(1e-6 * levels["overhead"][-1])


def test_real_depths_and_twirls():
    stages = qedd.pipeline(SEQUENCE, 0.01, 1, 1, "twirled", depth="circuit").stages
    assert stages.select("depth", "twirl_depth").rows() == [(0, 0), (1, 0), (2, 0), (4, 3)]
    assert stages["distill_time"].to_list() == [0, 1, 2, 7]


def test_three_regimes_and_more_space_never_slows():
    assert qedd.stage_throughput(4, 2, 0.2, 1.0, 3.0) == qedd.Throughput(2.5, "fast")
    flows = [qedd.stage_throughput(4, 2, 0.2, 1.0, 16.0, space) for space in (4, 7, 8, 15, 16, 99)]
    assert [f.output_time for f in flows] == approx([10, 10, 5, 10 / 3, 2.5, 2.5])
    assert [f.regime for f in flows] == ["space_limited"] * 4 + ["parallel"] * 2


def test_a_narrow_stage_slows_those_after_it():
    plan = qedd.pipeline("[2,1,2]_X [[4,2,2]]", 0.0, 1.0, 10.0, space=[None, 2, None])
    assert plan.stages["regime"].to_list() == ["fast", "space_limited", "fast"]
    assert plan.time_per_pair == 60
    assert plan.stages["space"][1] == 2 + 2
