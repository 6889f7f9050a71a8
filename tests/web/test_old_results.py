"""A result knows its scenario, and acting on it changes only what it is about."""

import pytest

from components.server.config import Config
from components.server.dashboard import create_app
from isc_core import load_scenario
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.recommend import job
from tests.freeway.roads import reference
from tests.processes import callback_body, wait_until

SCHEDULE = {"kind": "schedule", "slots": [{"hour": 7, "tolls": [9]}]}
ROAD = reference("freeway-one-zone").replace(
    {"run.starts": 1, "run.minutes": 45, "days.start_hour": 7, "controllers": [SCHEDULE]}
)
LAB = load_scenario("tour").replace({"run.starts": 2, "gisc.k": 0.002}).alone(0)
OLD = "This result is old"


def finish(ask, scenario, action, view, **options):
    options |= ask(scenario, {"name": action}, **options)["options"] | {"view": view}
    wait_until(lambda: "poll" not in ask(scenario, **options))
    return options | ask(scenario, **options)["options"]


def test_a_recommendation_keeps_edits_and_own_policies_and_leaves_a_later_report(ask, monkeypatch):
    monkeypatch.setattr(job, "_WORK_AIMED_AT", 1)
    options = finish(ask, ROAD, "start_recommending", "recommend")
    edited = ROAD.replace({"highway.demand": 6800})
    assert OLD not in ask(ROAD, **options)["text"]
    for action in ("adopt_policy", "race_tuned"):
        reply = ask(edited, {"name": action}, **options)
        adopted = from_token(reply["link"])
        assert (adopted.highway, adopted.controllers[-1]) == (edited.highway, ROAD.controllers[0])
        assert len(adopted.controllers) > 1
    assert OLD in ask(edited, **options)["text"]

    def report(scenario):
        return ask(scenario, {"name": "save_report"}, **options)["download"]["text"]

    adopted = from_token(ask(ROAD, {"name": "adopt_policy"}, **options)["link"])
    assert "What to enter" in report(adopted)
    text = report(adopted.replace({"controllers.0": {"kind": "pi", "target": 21.5}}))
    assert "What to enter" not in text
    assert "21.5 veh/mi" in text
    assert "earlier settings is left out" in text


def test_a_cell_or_a_tuning_of_before_an_edit_keeps_the_edit(ask):
    edited = LAB.replace({"highway.demand": 2300})
    mapped = finish(ask, LAB, "start_map", "map", map_size=4)
    tuned = finish(ask, LAB, "start_tuning", "tune", pinned=to_token(LAB))
    cell = {"name": "load_cell", "x": 1, "y": 1}
    for options, action in ((mapped, cell), (tuned, {"name": "apply_tuning"})):
        assert OLD in ask(edited, **options)["text"]
        reply = ask(edited, action, **options)
        assert reply.get("refusal") is None
        assert from_token(reply["link"]).highway == edited.highway
        assert from_token(reply["link"]).controllers != edited.controllers
    assert from_token(reply["options"]["pinned"]) == edited
    opening = {"name": "open_preset", "value": "tour"}
    assert ask(edited, opening, **tuned)["options"]["pinned"] is None


def test_a_result_that_the_server_has_lost_is_said_to_have_expired(ask, tmp_path):
    options = finish(ask, LAB, "start_map", "map", map_size=4)
    another = create_app(Config(cache_dir=tmp_path / "empty")).server.test_client()
    body = callback_body(scenario=LAB.to_dict(), options=options)
    assert "has expired" in another.post("/_dash-update-component", json=body).text


@pytest.mark.parametrize("view", ["road", "data", "check", "learn", "map", "robustness", "model"])
def test_an_old_link_opens_the_view_that_it_did(ask, view):
    reply = ask(LAB, {"name": "open_address", "fragment": f"s={to_token(ROAD)}&view={view}"})
    assert (from_token(reply["link"]), reply["shown"]) == (ROAD, f"view={view}")


def test_a_link_carries_what_is_shown(ask):
    shown = {"policy": "No toll", "day": 2, "units": "metric", "incidents": 0.5}
    fragment = f"s={to_token(ROAD)}&{ask(ROAD, **shown)['shown']}&segment=nonsense"
    assert (
        shown.items() <= ask(LAB, {"name": "open_address", "fragment": fragment})["options"].items()
    )


def test_a_search_shows_its_best_so_far_and_a_stopped_one_never_passes_for_whole(ask):
    road = load_scenario("freeway-one-zone")
    options = ask(road, {"name": "start_recommending"})["options"]
    wait_until(lambda: "Provisional" in ask(road, **options)["text"])
    ask(road, {"name": "cut_job_short", "kind": "recommend"}, **options)
    wait_until(lambda: "stopped early" in ask(road, **options)["text"])
    assert "poll" in ask(road, {"name": "start_recommending"}, **options)
    ask(road, {"name": "cancel_job", "kind": "recommend"}, **options)
