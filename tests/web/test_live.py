"""The server's part in a live run."""

import json

import pytest

from components.views import live
from isc_core import load_scenario
from isc_core.scenario.events import MAX_EVENTS
from isc_core.scenario.happenings import happenings
from isc_core.tasks.simulation import require_within_limits

RACE = load_scenario("four-controllers").replace({"run.starts": 2})
SURGE = {"minutes": 60, "changes": {"highway.demand": 2900}, "name": "Demand surge"}


def typed(path, text, minutes):
    action = {"name": "enter_live", "path": f"scenario.{path}", "field": {}}
    return action | {"text": text, "minutes": minutes}


def test_a_typed_value_is_checked_against_the_values_in_force(ask):
    scenario = RACE.replace({"events": [{"minutes": 60, "changes": {"hmisc.t_reset": 2}}]})
    early = ask(scenario, typed("controllers.hmisc.t0", "1", 30))
    assert "refusal" in early
    assert "scenario" not in early
    late = ask(scenario, typed("controllers.hmisc.t0", "1", 90))
    assert late["scenario"]["events"][-1] == {"minutes": 90, "changes": {"controllers.hmisc.t0": 1}}


def test_a_typed_value_past_the_limit_on_events_is_refused(ask):
    events = [{"minutes": n / 4, "changes": {"gisc.k": 0.06}} for n in range(MAX_EVENTS)]
    reply = ask(RACE.replace({"events": events}), typed("highway.demand", "2000", 200))
    assert str(MAX_EVENTS) in reply["refusal"]
    assert "scenario" not in reply


def test_a_live_run_grows_until_it_would_pass_a_limit():
    scenario = load_scenario("four-controllers")
    while longer := live.next_horizon(scenario):
        scenario = scenario.replace({"run.minutes": longer})
        require_within_limits(scenario)
    assert scenario.run.minutes > 24 * 60
    with pytest.raises(ValueError, match="limit"):
        require_within_limits(scenario.replace({"run.minutes": 2 * scenario.run.minutes}))
    assert live.stop_notice(scenario).code == "live.run_stops"


def test_a_new_race_keeps_the_events_but_drops_the_earlier_moves(ask):
    joined = ask(RACE, {"name": "join_race"})["scenario"]
    assert joined["controllers"][-1] == {"kind": "fixed", "id": "you", "toll": RACE.run.u0}
    joined["events"] = [{"minutes": 5, "changes": {"you.toll": 4}}, SURGE]
    again = ask(joined, {"name": "join_race"})
    assert again["scenario"]["events"] == [SURGE]
    assert again["options"]["by_hand"]


def test_the_best_toll_is_not_said_until_the_race_is_over(ask):
    joined = ask(RACE, {"name": "join_race"})["scenario"]
    assert "$4.53" in ask(joined, view="viability")["text"]
    assert "$4.53" not in ask(joined, view="viability", by_hand=True)["text"]
    assert not ask(joined, {"name": "open_preset", "value": "tour"}, by_hand=True)["options"][
        "by_hand"
    ]


def test_the_list_and_the_report_hold_every_event(ask):
    moves = [{"minutes": minutes, "changes": {"you.toll": 4}} for minutes in (5, 6)]
    scenario = RACE.replace(
        {
            "controllers": [{"kind": "gisc"}, {"kind": "fixed", "id": "you"}],
            "events": [*moves, SURGE],
            "days.incidents": [live.CRASH.copy_with(start_minutes=30).model_dump()],
        }
    )
    lines = happenings(scenario)
    assert [(each.minutes, len(each.entries)) for each in lines] == [(5, 2), (30, 1), (60, 1)]
    report = ask(scenario, {"name": "save_report"})["download"]["text"]
    assert all(each.text in report for each in lines)
    saved = ask(scenario, {"name": "save_scenario"})["download"]["text"]
    assert json.loads(saved)["events"] == [*moves, SURGE]
