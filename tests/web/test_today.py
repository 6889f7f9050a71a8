"""Choosing today's policy on the page."""

from isc_core import Scenario, load_scenario

ROAD = load_scenario("freeway-one-zone").replace({"run.starts": 2})


def test_a_new_policy_is_offered_as_todays_and_then_cannot_be_switched_off(ask):
    added = ask(ROAD, {"name": "add_controller", "kind": "schedule"})
    assert "Which policy runs today?" in added["text"]
    (offer,) = added["notice"]["offers"].values()
    marked = ask(added["scenario"], offer)
    scenario = Scenario.from_dict(marked["scenario"])
    assert scenario.controllers[scenario.today_index].kind == "schedule"
    assert "Which policy runs today?" not in marked["text"]
    off = ask(scenario, {"name": "switch_policy", "policy": "schedule", "on": False})
    assert "Schedule" in off["refusal"]
    assert "scenario" not in off


def test_a_policy_that_takes_the_first_place_does_not_become_todays(ask):
    only_pi = ROAD.replace({"controllers": [{"kind": "pi"}]})
    added = Scenario.from_dict(ask(only_pi, {"name": "add_controller", "kind": "gisc"})["scenario"])
    assert added.ids == ["gisc", "pi"]
    assert added.today_index == 1
