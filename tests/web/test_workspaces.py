import pytest

from components.controls import tables
from isc_core import load_scenario
from isc_core.model.controllers import CONTROLLERS
from isc_core.scenario.links import from_token


@pytest.fixture
def freeway():
    return load_scenario("freeway-one-zone").replace({"run.starts": 2})


def test_a_view_of_the_other_workspace_falls_back_to_the_race(ask, freeway):
    assert ask(freeway, view="viability")["options"]["view"] == "race"


def test_the_freeway_speaks_no_lab(ask, freeway):
    text = ask(freeway.replace({"controllers": [{"kind": "gisc"}]}))["text"]
    assert "No toll" in text
    assert "tMSE" not in text
    assert "ε" not in text


@pytest.mark.parametrize("name", ["freeway-three-zones", "corridor"])
@pytest.mark.parametrize("kind", CONTROLLERS)
def test_any_controller_joins_a_race_on_either_road(ask, name, kind):
    scenario = load_scenario(name).replace({"run.starts": 1, "run.minutes": 30}).alone(0)
    reply = ask(scenario, {"name": "add_controller", "kind": kind})
    assert not {"refusal", "problem"} & reply.keys()
    assert set(from_token(reply["link"]).ids) == {*scenario.ids, kind}


def test_a_road_with_no_express_lane_is_drawn(ask, freeway):
    plain = freeway.replace({f"highway.sections.{index}.express_lanes": 0 for index in (1, 2)})
    assert "nothing to toll" in ask(plain)["text"]
    for request in ({"view": "road"}, {"action": {"name": "save_report"}}):
        assert "refusal" not in ask(plain, **request)


@pytest.mark.parametrize("draft", [{}, {"highway": 3}, {"days": {"incidents": [1]}}])
def test_a_row_added_to_a_draft_that_makes_no_sense_names_what_is_wrong(ask, freeway, draft):
    given = freeway.to_dict() | draft | {"controllers": [4]}
    reply = ask(given, {"name": "add_row", "sheet": tables.sections().sheet, "row": 0})
    assert "fault of its own" not in reply.get("refusal", "")
    assert "must be" in reply["problem"]["message"]


def test_the_corridor_is_called_a_teaching_model(ask):
    assert "simple teaching model" in ask(load_scenario("corridor"))["text"]


def test_a_map_opens_on_a_policy_and_two_settings_that_matter(ask):
    text = ask(load_scenario("freeway-three-zones"), view="map")["text"]
    assert '"value": "controllers.density_formula.scale"' in text
    assert '"value": "controllers.density_formula.exponent"' in text
    assert "dither.eps_a" not in text


def test_a_lab_run_with_a_clock_is_drawn_by_it_and_its_noisy_error_is_smoothed(ask):
    by_clock, plain = (ask(load_scenario(name))["text"] for name in ("rush-hour", "tour"))
    for sign in ("Time of day", '"06:00"', "Bold lines are averaged over 60 min"):
        assert sign in by_clock
        assert sign not in plain
