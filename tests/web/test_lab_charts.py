import base64

import numpy as np
import pytest

from components.storage import results
from components.views.map import _axes
from isc_core import load_scenario, simulate
from isc_core.charts.theme import Theme
from isc_core.charts.timeline import Timeline
from isc_core.charts.viability import vector_field
from isc_core.lab.viability import viability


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
