import json

import pytest

from isc_core import diagnose, load_scenario, simulate
from isc_core.lab.verdicts import explanation, finding, headline
from isc_core.wording import dollars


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
        ("four-controllers", ["disc", "fxisc", "hmisc", "gisc"]),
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
    for label, run in result.by_label.items():
        assert finding(result).figures["swings"][label] == run.swing
        assert dollars(run.swing) in finding(result)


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
    day = load_scenario("rush-hour")
    assert {headline(day, run).code for run in simulate(day).runs} == {"lab.road_varies"}
    for scenario in (day, load_scenario("incident")):
        assert not any(each.fix_path for each in diagnose(scenario).findings)


def test_a_toll_that_only_ends_far_out_has_no_time_of_divergence(tour):
    scenario = tour.alone(1).replace({"hmisc.k": 100})
    ending = headline(scenario, simulate(scenario).runs[0])
    assert ending.figures == {"status": "diverged", "after_hours": None}


@pytest.fixture
def opening():
    return load_scenario("four-controllers").replace({"run.starts": 2})


def at(minutes, changes):
    return {"events": [{"minutes": minutes, "changes": changes}]}


def crash(start_minutes):
    incident = {"lanes": "express", "start_minutes": start_minutes, "minutes": 15}
    return {"days.incidents": [incident | {"capacity_cut": 0.2}]}


@pytest.mark.parametrize(
    ("changes", "cause", "change_minutes"),
    [(at(130, {"highway.demand": 2900}), "event", 130), (crash(130), "incident", 145)],
)
def test_settling_is_counted_from_the_last_change(opening, changes, cause, change_minutes):
    scenario = opening.replace(changes | {"run.starts": 1})
    for run in simulate(scenario).runs:
        ending = headline(scenario, run)
        last_outside = run.traces.hours[abs(run.traces.density[:, 0] - 20) > 1][-1]
        assert (ending.code, ending.figures["cause"]) == ("lab.settled_after_change", cause)
        since = last_outside - change_minutes / 60
        assert ending.figures["hours"] == pytest.approx(since, abs=0.015)


def test_an_event_on_one_controller_is_no_change_for_the_others(opening):
    scenario = opening.replace(at(130, {"fxisc.k": 0.06}))
    endings = [headline(scenario, run).code for run in simulate(scenario).runs]
    assert endings == ["lab.settled", "lab.settled", "lab.stayed_settled", "lab.settled"]


def test_a_crash_that_lasts_to_the_end_leaves_nothing_to_settle_on(opening):
    scenario = opening.alone(0).replace(crash(215))
    assert headline(scenario, simulate(scenario).runs[0]).code == "lab.road_varies"


def test_an_explanation_is_of_the_road_at_the_end(opening):
    late = opening.alone(0).replace(at(222, {"highway.demand": 2900}))
    capped = late.replace({"operations.toll_max": 6})
    reasons = []
    for scenario in (late, capped):
        result = simulate(scenario)
        reasons.append(explanation(scenario, result.optimum, result.runs[0]))
    assert reasons[0].figures["hours_left"] == pytest.approx(3 / 60)
    assert reasons[1].figures["best_toll"] == pytest.approx(6.2, abs=0.01)


def test_the_diagnosis_is_of_the_settings_at_the_end_and_says_so(opening):
    changes = {"dither.eps_p": 0.001, "highway.demand": 2500}
    found = diagnose(opening.replace(at(90, changes)))
    without_events = diagnose(opening.replace(changes))
    assert found.scope.figures == {"from_hours": 1.5}
    assert "scope" not in without_events.summary()
    assert found.controllers == without_events.controllers
    assert (found.findings[0].check, found.findings[0].level) == ("road", "fails")
    assert without_events.findings[0].fix_path == "dither.eps_p"
    assert found.findings[0].fix_path is None  # the event would overrule it


def test_a_jam_at_the_start_is_diagnosed_on_the_first_road(tour):
    jams_later = diagnose(tour.replace({"run.u0": -10} | at(90, {"highway.demand": 4000})))
    jams_at_once = diagnose(tour.replace({"run.u0": -15} | at(90, {"highway.demand": 1000})))
    code = "diagnosis.starts_in_gridlock"
    assert code not in [each.text.code for each in jams_later.findings]
    assert jams_at_once.findings[0].text.code == code


def test_a_controller_that_settled_is_never_said_to_fail():
    scenario = load_scenario("paper-fast").replace({"run.starts": 2})
    assert [each.level for each in diagnose(scenario.alone(0)).findings[:2]] == ["fails"] * 2
    alone = diagnose(scenario.alone(0), simulate(scenario.alone(0)))
    assert {each.level for each in alone.findings} == {"strained", "holds"}
    (shared,) = [f for f in diagnose(scenario, simulate(scenario)).findings if f.level == "fails"]
    assert shared.text.figures["settled"] == ["GISC"]
    assert shared.text.endswith(shared.advice)
