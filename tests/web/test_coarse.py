"""Past capacity the answers get coarser, and say so. Presets and lessons are ready beforehand."""

import json

import pytest
from flask import Flask

from components.exchange import callback
from components.server import admission
from components.server.config import Config
from components.server.dashboard import create_app
from isc_core import load_scenario, simulate
from isc_core.engine.result import unkept
from isc_core.freeway import race as freeway
from isc_core.lab import race as lab
from isc_core.lab.kernel.accuracy import TooLongForAGlanceError
from isc_core.scenario.links import from_token
from isc_core.scenario.presets import DEFAULT_PRESET, OPENING_FREEWAY
from tests.processes import callback_body

MOVED = {
    "4 of 60 initial conditions": load_scenario("tour").replace(
        {"highway.demand": 2200, "run.minutes": 30}
    ),
    "8 of 16 days": load_scenario("freeway-one-zone").replace({"highway.demand": 6900}),
}
LAB = MOVED["4 of 60 initial conditions"]
OPEN = {"evidence": True}


def verdicts_in(regions):
    """Each controller's verdict, from the cards or from Simulate's drawer."""
    found = {}

    def note(node):
        if node.get("type") == "Verdict":
            found[node["props"]["label"]] = node["props"]
        return node

    json.loads(json.dumps(regions), object_hook=note)
    return list(found.values())


def post(client, scenario=None, **request):
    body = callback_body(scenario=scenario and scenario.to_dict(), **request)
    regions = client.post("/_dash-update-component", json=body).json["response"]
    return regions.pop("reply")["data"], regions


@pytest.fixture
def pressed(monkeypatch):
    monkeypatch.setattr(admission.Admission, "is_pressed", True)


@pytest.mark.parametrize(("said", "scenario"), MOVED.items())
def test_a_drag_is_drawn_from_fewer_runs_and_leaves_no_trace(client, said, scenario):
    reply, coarse = post(client, scenario, options=OPEN, dragging=True)
    assert said in reply["coarse"]
    assert from_token(reply["link"]) == scenario
    fewer = scenario.replace({"run.starts": int(said[0])})
    assert verdicts_in(coarse) == verdicts_in(post(client, fewer, options=OPEN)[1])
    reply, full = post(client, scenario, options=OPEN, filling_in=True, last_good=reply["link"])
    assert reply["coarse"] == ""
    assert verdicts_in(full) != verdicts_in(coarse)


def test_a_quick_look_is_not_kept_as_the_checked_run_of_as_few_starts(client, monkeypatch):
    scenario = LAB.replace({"highway.demand": 2211})
    post(client, scenario, dragging=True)
    checked = []
    real = lab.run_controller
    monkeypatch.setattr(lab, "run_controller", lambda *given: checked.append(1) or real(*given))
    post(client, scenario.replace({"run.starts": 4}))
    assert len(checked) == len(scenario.controllers)


def test_a_drag_that_is_too_long_for_a_glance_is_still_drawn_whole(client):
    scenario = LAB.replace({"run.minutes": 3000, "controllers": [{"kind": "gisc"}]})
    fewer = scenario.replace({"run.starts": 4})
    with pytest.raises(TooLongForAGlanceError):
        lab.glance(fewer, unkept)
    while "pending" in (answer := post(client, scenario, options=OPEN, dragging=True))[0]:
        pass
    (verdict,) = verdicts_in(answer[1])
    assert verdict["status"] == "settled"
    assert verdict["flag"] is None


@pytest.mark.parametrize(
    "changes",
    [
        {"controllers": [{"kind": "fixed"}], "highway.eps_0": 100, "run.minutes": 30_000},
        {"run.minutes": 1100, "dither.eps_a": 10},
    ],
    ids=["few steps but many samples", "more steps than estimated"],
)
def test_a_glance_is_given_up_whatever_makes_it_long(changes):
    with pytest.raises(TooLongForAGlanceError):
        lab.glance(LAB.replace({"run.starts": 4} | changes), unkept)


@pytest.mark.parametrize("name", [DEFAULT_PRESET, "rush-hour", "corridor"])
def test_a_glance_scores_a_preset_as_the_checked_race_does(name):
    scenario = load_scenario(name).replace({"run.starts": 4})
    for glanced, checked in zip(
        lab.glance(scenario, unkept).runs, simulate(scenario).runs, strict=True
    ):
        assert glanced.status == checked.status
        assert glanced.mean_cost == pytest.approx(checked.mean_cost, rel=0.01)


def test_the_drawer_is_written_only_while_it_is_open(client):
    assert not verdicts_in({"view": post(client, LAB)[1]["view"]})
    assert len(verdicts_in({"view": post(client, LAB, options=OPEN)[1]["view"]})) == 3


def test_under_pressure_filling_in_waits_and_a_file_is_still_whole(client, pressed):
    reply, regions = post(client, LAB)
    assert reply["coarse"]
    assert "view" in regions
    reply, regions = post(client, LAB, filling_in=True, last_good=reply["link"])
    assert reply["coarse"]
    assert "view" not in regions
    saved = post(client, LAB, action={"name": "save_traces"})[0]["download"]["text"]
    assert saved.lstrip("\ufeff") == simulate(LAB).to_csv()


def test_what_is_drawn_in_full_does_not_get_coarser_again(client, pressed):
    link = post(client, LAB)[0]["link"]
    assert post(client, LAB, last_good=link, options={"theme": "dark"})[0]["coarse"] == ""


def test_a_request_that_must_queue_presses_the_server(monkeypatch):
    monkeypatch.setattr(admission, "AT_ONCE", 0)
    monkeypatch.setattr(admission, "QUEUE_SECONDS", 0.001)
    monkeypatch.setattr(admission, "PRESSED_SECONDS", 3600)
    server = Flask("other")
    gate = admission.Admission(server)
    assert not gate.is_pressed
    with server.test_request_context(), pytest.raises(admission.BusyError):
        gate.admit(has_file=False)
    assert gate.is_pressed


def test_presets_and_lessons_cost_no_simulation_even_with_no_cache(tmp_path, monkeypatch, pressed):
    lessons = callback.catalogue()[0]
    monkeypatch.setattr(callback, "PRESETS", [DEFAULT_PRESET, OPENING_FREEWAY])
    monkeypatch.setattr(callback, "catalogue", lambda: ({"momentum": lessons["momentum"]}, []))
    monkeypatch.setattr("components.storage.results._RECENT_BYTES", 0)
    config = Config(cache_dir=tmp_path, cache_bytes=0, prepares=True)
    client = create_app(config).server.test_client()
    monkeypatch.delattr(lab, "run_controller")
    monkeypatch.delattr(freeway, "run_policy")
    lesson = {"action": {"name": "open_lesson", "value": "momentum", "step": 1}}
    for request in ({}, {"workspace": "freeway"}, lesson):
        reply, regions = post(client, **request)
        assert (reply["coarse"], reply.get("refusal")) == ("", None)
        assert "figure" in json.dumps(regions["view"])
