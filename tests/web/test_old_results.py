"""A result knows its scenario, and acting on it changes only what it is about."""

import threading
from types import SimpleNamespace

import pytest

from components.jobs.board import JobBoard
from components.jobs.request import Status
from components.server.config import Config
from components.server.dashboard import create_app
from components.state import visitor_jobs
from components.state.options import Options
from components.state.page import Page
from components.views import map as map_view
from components.views import robustness, tune
from components.views.freeway import alternatives, check, learn, recommend
from isc_core import InputError, load_scenario
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.recommend import job
from isc_core.tasks.robustness import RobustnessJob
from tests.freeway.roads import reference
from tests.processes import callback_body, wait_until

SCHEDULE = {"kind": "schedule", "slots": [{"hour": 7, "tolls": [9]}]}
ROAD = reference("freeway-one-zone").replace(
    {"run.starts": 1, "run.minutes": 45, "days.start_hour": 7, "controllers": [SCHEDULE]}
)
LAB = load_scenario("tour").replace({"run.starts": 2, "gisc.k": 0.002}).alone(0)
OLD = "This result is out of date"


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
        assert adopted.highway == edited.highway
        assert adopted.controllers[-1] == ROAD.controllers[0].copy_with(today=True)
        assert len(adopted.controllers) > 1
    assert OLD in ask(edited, **options)["text"]

    def report(scenario):
        return ask(scenario, {"name": "save_report"}, **options)["download"]["text"]

    adopted = from_token(ask(ROAD, {"name": "adopt_policy"}, **options)["link"])
    assert "What to enter" in report(adopted)
    for action in ("adopt_policy", "race_tuned"):
        acted_on = from_token(ask(ROAD, {"name": action}, **options)["link"])
        assert OLD not in ask(acted_on, **options)["text"]
    for scenario in (ROAD, adopted):
        own = len(scenario.controllers) - 1
        rival_edited = scenario.replace({f"controllers.{own}.slots.0.tolls.0": 2})
        assert OLD in ask(rival_edited, **options)["text"]
        assert "What to enter" not in report(rival_edited)

    again = options | {"incidents": 0.2}
    again |= ask(ROAD, {"name": "start_recommending"}, **again)["options"]
    again |= ask(ROAD, {"name": "cancel_job", "kind": "recommend"}, **again)["options"]
    options = again | {"incidents": Options().incidents}
    assert "What to enter" in report(ROAD)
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
    twice = ask(reply["scenario"], {"name": "apply_tuning"}, **tuned | reply["options"])
    assert twice["link"] == reply["link"]
    assert "pinned" not in twice.get("options", {})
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


def test_stopping_a_shared_search_takes_nothing_from_another_visitor(ask):
    road = load_scenario("freeway-one-zone")
    start, cancel = {"name": "start_recommending"}, {"name": "cancel_job", "kind": "recommend"}
    stopper = ask(road, start)["options"]
    sharer = ask(road, start)["options"]
    wait_until(lambda: "The best so far" in ask(road, **stopper)["text"])
    stopper |= ask(road, {"name": "cut_job_short", "kind": "recommend"}, **stopper)["options"]
    wait_until(lambda: "stopped early" in ask(road, **stopper)["text"])
    stopper |= ask(road, **stopper)["options"]

    for reply in (ask(road, **sharer), ask(road, start)):
        assert reply["options"]["jobs"]["recommend"]["attempt"] == 1
        assert "stopped early" not in reply["text"]
        assert "poll" in reply
    assert "stopped early" in ask(road, **stopper)["text"]

    restarted = ask(road, start, **stopper)
    assert "poll" in restarted
    cancelled = ask(road, cancel, **stopper | restarted["options"])
    assert "stopped early" in cancelled["text"]


@pytest.mark.parametrize("ending", ["cancelled", "failed", "finished"])
def test_the_last_result_stays_until_a_new_one_finishes(ask, monkeypatch, ending):
    options = finish(ask, LAB, "start_study", "robustness", study_values=2)

    def act(name, **arguments):
        reply = ask(LAB, {"name": name, **arguments}, **options)
        options.update(reply.get("options", {}))
        return reply

    def saved():
        return act("save_job", kind="robustness")["download"]["text"]

    first, release, real = saved(), threading.Event(), RobustnessJob.compute

    def compute(job, progress):
        while not release.wait(0.01):
            progress(0.5)
        if ending == "failed":
            raise InputError("It cannot be done.")
        return real(job, progress)

    monkeypatch.setattr(RobustnessJob, "compute", compute)
    options["study_values"] = 3
    running = act("start_study")
    assert "poll" in running
    assert OLD in running["text"]
    assert saved() == first
    if ending == "cancelled":
        for _ in range(2):  # a double click
            act("cancel_job", kind="robustness")
    release.set()
    wait_until(lambda: "poll" not in ask(LAB, **options))
    assert (saved() == first) == (ending != "finished")
    assert (OLD in ask(LAB, **options)["text"]) == (ending != "finished")


class InstantBoard(JobBoard):
    """Every job is done at once, with the answer that it is given."""

    def __init__(self, answer):
        self.answer = answer

    def start(self, request):
        return request

    def watch(self, request, restart=True):
        return Status("done", answer=self.answer)

    def was_cut_short(self, request):
        return False


@pytest.mark.parametrize(
    ("view", "scenario", "change"),
    [
        (tune, LAB, {"max_swing": 0.4}),
        (tune, LAB, {"move_dither": True}),
        (map_view, load_scenario("tour"), {"map_metric": "swing"}),
        (map_view, load_scenario("tour"), {"map_size": 7}),
        (map_view, load_scenario("tour"), {"map_y_high": 0.9}),
        (map_view, load_scenario("tour"), {"map_controller": 1}),
        (robustness, LAB, {"study_path": "highway.demand"}),
        (robustness, LAB, {"study_spread": 3}),
        (recommend, ROAD, {"incidents": 0.7}),
        (learn, ROAD, {"learn_days": 33}),
        (check, ROAD, {"check_days": 2}),
        (alternatives, ROAD, {"tune_alternatives": True}),
    ],
)
def test_a_result_is_old_once_a_setting_of_its_job_or_a_policy_changes(view, scenario, change):
    page = Page(scenario, Options(), None, InstantBoard(None))
    view.JOB.start(page)
    settings = page.options.jobs[view.JOB.kind].settings
    page.jobs.answer = SimpleNamespace(
        scenario=scenario,
        controller=0,
        x_path=settings.get("x"),
        y_path=settings.get("y"),
        policies=(),
        options=(),
    )
    assert visitor_jobs.status(page, view.JOB.kind).state == "done"

    def is_current(scenario, **options):
        chosen = Options.model_validate(page.options.model_dump(mode="json") | options)
        return view.JOB.result(Page(scenario, chosen, None, page.jobs)).is_current

    assert is_current(scenario)
    assert is_current(scenario.replace({"name": "Renamed"}), theme="dark")
    assert not is_current(scenario, **change)
    assert not is_current(scenario.replace({"controllers.0": {"kind": "pi"}}))
