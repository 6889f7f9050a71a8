"""A plug-in on the page, on the command line and under gunicorn."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from components.frame import workspaces
from isc_core import load_scenario, plugins, simulate
from isc_core.plugins import Objective, SeekingController, register, slider
from isc_core.scenario.links import from_token, to_token
from tests.processes import ROOT, SERVER, answered, callback_body, serving
from tests.web.test_how import blocks, floats, widgets_in
from tests.web.test_old_results import finish

BOUNDED = ROOT / "examples/plugins/bounded.py"
TOUR = load_scenario("tour").replace({"run.starts": 2})


@pytest.fixture
def bounded():
    plugins.load(BOUNDED)
    return TOUR.replace({"controllers": [{"kind": "bounded", "k": 0.002}]})


def test_it_is_switched_on_and_has_a_slider_and_a_link(bounded, ask):
    reply = ask(TOUR, {"name": "switch_policy", "policy": "bounded", "on": True})
    assert "scenario.controllers.bounded.k" in reply["text"]
    assert from_token(reply["link"]).ids[-1] == "bounded"


def test_the_bounded_plugin_is_tuned_on_the_page(bounded, ask):
    options = finish(ask, bounded, "start_tuning", "tune")
    tuned = from_token(ask(bounded, {"name": "apply_tuning"}, **options)["link"])
    assert tuned.controllers[0].k != bounded.controllers[0].k
    assert simulate(tuned).runs[0].mean_cost < simulate(bounded).runs[0].mean_cost / 2


def test_every_view_draws_a_controller_with_no_gain_under_a_users_objective(ask):
    @register
    class Bare(SeekingController):
        def rates(p, x, seen):
            return -1e-5 * seen.cost * seen.wave

    @register
    class Brisk(Objective):
        mph: float = slider("Wanted speed", 55, 30, 65, unit="mph")

        def cost(p, sensed):
            return (sensed.speed - p.mph) ** 2

    scenario = TOUR.replace({"controllers": [{"kind": "bare"}]})
    chosen = ask(scenario, {"name": "set_objective", "value": "brisk"})
    assert "scenario.objective.mph" in chosen["text"]
    for each in (scenario, from_token(chosen["link"])):
        for view in workspaces.of(each).views:
            assert not ask(each, view=view, theory=True, evidence=view == "race").get("refusal")
        assert "Bare" in ask(each, {"name": "save_report"})["download"]["text"]
    back = ask(chosen["scenario"], {"name": "set_objective", "value": "density"})
    assert from_token(back["link"]) == scenario


def test_how_it_works_draws_no_estimate_that_the_plugin_does_not_make(bounded, ask):
    reply = ask(bounded, view="how")
    (clock,) = widgets_in(reply, "HowClock")
    assert blocks(reply) == ["Bounded"]
    assert np.isnan(floats(clock["recording"]["periods"]["estimate"])).all()


def test_a_link_to_a_kind_that_is_not_loaded_is_refused(bounded, ask):
    opening = {"name": "open_address", "fragment": f"s={to_token(bounded)}"}
    assert from_token(ask(TOUR, opening)["link"]) == bounded
    plugins.unregister("bounded")
    reply = ask(TOUR, opening)
    assert "'bounded'" in reply["refusal"]
    assert "--plugin" in reply["refusal"]
    assert from_token(reply["link"]) == TOUR


def command(*arguments):
    return subprocess.run(
        [sys.executable, "app.py", *arguments], cwd=ROOT, capture_output=True, text=True
    )


def test_a_command_takes_the_flag_on_either_side_and_refuses_a_mistake(bounded, tmp_path):
    (scenario := tmp_path / "bounded.json").write_text(bounded.to_json())
    flag, run = ("--plugin", BOUNDED), ("run", scenario, "--json")
    for arguments in ((*flag, *run), (*run, *flag)):
        assert json.loads(command(*arguments).stdout)["controllers"][0]["kind"] == "bounded"
    (broken := tmp_path / "broken.py").write_text("\nclass (")
    refused = command("--plugin", broken)
    assert refused.returncode == 2
    assert f"{broken}, line 2" in refused.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("server", "environment"),
    [
        ([sys.executable, "app.py", "--plugin", BOUNDED], {}),
        (SERVER, {"TOLL_TUNER_PLUGINS": f"{BOUNDED}{os.pathsep}", "WEB_CONCURRENCY": "1"}),
    ],
    ids=["flag", "setting"],
)
def test_a_server_loads_it(bounded, tmp_path, server, environment):
    with serving(tmp_path, server, environment) as process:
        response = answered(process.url, callback_body(scenario=bounded.to_dict()))
    assert from_token(response.json()["response"]["reply"]["data"]["link"]) == bounded
