import base64

import numpy as np
import pytest

from components.storage import results
from components.views.map import _axes
from components.views.standings import mean_cost_so_far
from isc_core import load_scenario, simulate
from isc_core.charts.stretches import MOST_ROADS, chief_stretches, event_marks, road_stretches
from isc_core.charts.theme import Theme
from isc_core.charts.timeline import Timeline
from isc_core.charts.viability import vector_field
from isc_core.lab.optimum import find_optimum
from isc_core.lab.viability import viability
from isc_core.scenario.links import to_token


def points(figure, name, axis):
    (trace,) = (each for each in figure["data"] if each["name"] == name)
    return np.frombuffer(base64.b64decode(trace[axis]["bdata"]), "<f4")


@pytest.mark.parametrize("chart", [Timeline.density, Timeline.toll, Timeline.mse])
def test_a_pinned_run_that_diverged_stays_within_the_present_runs_range(short, chart):
    now, (wild,) = simulate(short), simulate(short.alone(1).replace({"hmisc.k": 1000})).runs
    assert wild.failed_starts
    traces, ghosts = [run.traces for run in now.runs], [("HMISC", wild, wild.traces)]
    figure = chart(Timeline(now, Theme(), traces, ghosts=ghosts))
    drawn = {each["name"]: points(figure, each["name"], "y") for each in figure["data"]}
    ghost, present = drawn.pop("HMISC pinned"), np.concatenate(list(drawn.values()))
    assert not ((ghost < present.min()) | (ghost > present.max())).any()


def test_a_path_in_the_vector_field_starts_at_the_starting_toll():
    result = simulate(load_scenario("paper-fast").replace({"run.starts": 3, "run.minutes": 30}))
    figure = vector_field(
        Theme(), viability(result.scenario, result.optimum), result, result.optimum, 0
    )
    for label in result.scenario.labels:
        assert points(figure, label, "x").reshape(2, -1)[:, 0].tolist() == [1, 1]


def test_a_schedules_map_opens_on_the_tolls_of_the_busiest_slots_in_the_run():
    slots = [{"hour": hour, "tolls": [2]} for hour in (0, 4, 6, 7, 9, 15)]
    scenario = load_scenario("freeway-one-zone").replace(
        {"controllers": [{"kind": "schedule", "slots": slots}]}
    )
    assert _axes(scenario, 0)[:2] == [f"controllers.0.slots.{slot}.tolls.0" for slot in (3, 4)]


def test_no_view_races_a_remedy_until_it_is_asked_for(ask, short, monkeypatch):
    monkeypatch.delattr(results, "find_remedies")
    for view in ("race", "tune"):
        text = ask(short.replace({"gisc.k": 10}), view=view)["text"]
        assert "Find a remedy" in text
        assert "Try it" not in text


def test_the_score_so_far_ends_at_the_runs_score():
    scenario = load_scenario("four-controllers").replace({"run.starts": 3})
    for run in simulate(scenario).runs:
        _, so_far = mean_cost_so_far(run.traces, scenario.run.hours)
        assert so_far[-1] == pytest.approx(run.mean_cost, rel=0.01)


def test_the_best_toll_steps_at_an_event_that_is_marked_by_name(short):
    surge = {"minutes": short.run.minutes / 2, "changes": {"highway.demand": 2900}, "name": "Surge"}
    result = simulate(short.replace({"events": [surge]}))
    shapes = Timeline(result, Theme(), [run.traces for run in result.runs]).toll()["layout"][
        "shapes"
    ]
    levels = [
        (each["x1"], each["y0"])
        for each in shapes
        if each.get("xref") == "paper" and "y0" in each and each["type"] == "line"
    ]
    after = find_optimum(short.replace(surge["changes"]))
    assert levels == [(0.5, result.optimum.tolls[0]), (1, after.tolls[0])]
    assert [each["name"] for each in shapes if "name" in each] == ["Surge"]


def test_hundreds_of_events_give_few_roads_and_marks(short):
    step = short.run.minutes / 400
    events = [{"minutes": n * step, "changes": {"highway.demand": 2000 + n}} for n in range(1, 301)]
    scenario = short.replace({"events": events})
    roads = chief_stretches(road_stretches(scenario))
    assert len(roads) == MOST_ROADS
    assert [roads[0].start, roads[-1].scenario.highway.demand] == [0, 2300]
    assert 30 < len(event_marks(scenario, 0, scenario.run.hours)) <= 60


@pytest.mark.parametrize(("window", "has_ghost"), [((0.8, 1), False), ((0.4, 0.6), True)])
def test_a_zoom_shows_only_what_a_shorter_pinned_run_has_there(ask, short, window, has_ghost):
    pinned = to_token(short.replace({"run.minutes": short.run.minutes / 2}))
    hours = [share * short.run.hours for share in window]
    assert ("GISC pinned" in ask(short, pinned=pinned, window=hours)["text"]) == has_ghost
