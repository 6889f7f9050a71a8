import json

import pytest

from isc_core import diagnose, load_scenario, simulate
from isc_core.lab.verdicts import explanation, finding, headline


def test_a_jam_is_reported_with_its_time_and_a_remedy(short):
    scenario = short.alone(0).replace({"run.u0": -14, "gisc.k": 1e-4})
    result = simulate(scenario)
    run = result.runs[0]
    first_jammed = run.traces.hours[run.traces.density_high[:, 0] > 80][0]
    assert run.failed_after_hours == pytest.approx(first_jammed, abs=0.002)
    ending = headline(scenario, run)
    assert ending.code == "lab.failed"
    assert ending.figures == {"status": "gridlock", "after_hours": run.failed_after_hours}
    why = explanation(scenario, result.optimum, run)
    assert why.code == "lab.lane_jammed"
    assert why.figures["fold"] == pytest.approx(-11.40, abs=0.005)
    assert "−$11.40" in why
    assert finding(result).code == "lab.controller_fails"
    assert finding(result).figures["label"] == "GISC"


def test_a_runaway_is_a_result_in_plain_json(short):
    summary = simulate(short.replace({"fxisc.k": 1e4, "fxisc.alpha": 0.99})).summary()
    gisc, _, fxisc = json.loads(json.dumps(summary, allow_nan=False))["controllers"]
    assert (fxisc["status"], fxisc["tmse"]) == ("diverged", None)
    assert gisc == simulate(short).summary()["controllers"][0]


def test_settling_and_overshoot_match_the_trace(tour):
    run = simulate(tour.alone(1).replace({"run.starts": 1})).runs[0]
    error = run.traces.density[:, 0] - 20
    assert run.overshoot == pytest.approx(error.max(), abs=1e-6)
    assert run.settling_hours == pytest.approx(run.traces.hours[abs(error) > 1][-1], abs=0.01)


@pytest.mark.parametrize(
    ("name", "best_first"),
    [
        ("tour", ["fxisc", "hmisc", "gisc"]),
        ("paper-fast", ["gisc", "fxisc", "hmisc"]),
        ("paper-fast-separated", ["fxisc", "hmisc", "gisc"]),
        ("paper-dynamic", ["gisc", "hmisc"]),
        ("paper-dynamic-separated", ["hmisc", "gisc"]),
    ],
)
def test_a_preset_ranks_as_its_sentence_says(name, best_first):
    result = simulate(load_scenario(name))
    assert [run.kind for run in sorted(result.runs, key=lambda run: run.tmse)] == best_first
    assert finding(result).code == "lab.winner"
    assert finding(result).figures["label"].lower() == best_first[0]


def test_a_best_toll_past_the_limits_is_named_and_equal_scores_tie(short):
    pinned = [{"kind": "fixed", "toll": -1}, {"kind": "fixed", "toll": 0}]
    scenario = short.replace(
        {"controllers": pinned, "operations.toll_min": 0.25, "days.drift_per_day": 0.1}
    )
    result = simulate(scenario)
    why = explanation(scenario.alone(0), result.optimum, result.runs[0])
    assert why.code == "lab.optimum_outside_limits"
    assert finding(result).code == "lab.tie"
    assert finding(result).figures["labels"] == ["Fixed", "Fixed 2"]
    first = diagnose(scenario).findings[0]
    assert (first.fix_path, first.fix_value) == ("operations.toll_min", -7)


def test_a_changing_road_gets_no_settling_verdict_and_no_advice_against_its_tuning():
    for name in ("rush-hour", "incident"):
        scenario = load_scenario(name)
        endings = {headline(scenario, run).code for run in simulate(scenario).runs}
        assert endings == {"lab.road_varies"}
        assert not any(each.fix_path for each in diagnose(scenario).findings)


def test_a_toll_that_only_ends_far_out_has_no_time_of_divergence(tour):
    scenario = tour.alone(1).replace({"hmisc.k": 100})
    ending = headline(scenario, simulate(scenario).runs[0])
    assert ending.figures == {"status": "diverged", "after_hours": None}
