import base64
import json

import numpy as np
import pytest

from isc_core.charts.theme import faded
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.scenario.files import preset

SLOW = preset("slow-dither").replace({"run.starts": 1})


def widgets_in(reply, kind):
    found = []

    def note(item):
        if item.get("type") == kind:
            found.append(item["props"])
        return item

    json.loads(reply["text"], object_hook=note)
    return found


def floats(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), "<f4")


def blocks(reply):
    (loop,) = widgets_in(reply, "HowLoop")
    nodes = [*loop["lanes"]["back"], *loop["lanes"]["side"]]
    return [node["title"] for node in nodes if node["shape"] != "scope"]


def test_the_slopes_that_are_sent_to_be_drawn_agree_and_then_reverse(ask):
    (clock,) = widgets_in(ask(SLOW, view="how"), "HowClock")
    periods = clock["recording"]["periods"]
    true_slopes = floats(periods["true_slope"])[:30]
    assert floats(periods["estimate"])[:30] == pytest.approx(true_slopes, rel=0.1)

    dynamic = preset("paper-dynamic").replace({"run.starts": 1})
    reply = ask(dynamic, view="how", how_controller="hmisc", how_minutes=61)
    periods = widgets_in(reply, "HowClock")[0]["recording"]["periods"]
    assert (floats(periods["estimate"]) * floats(periods["true_slope"]) < 0).all()


def test_the_blocks_come_from_the_policy_and_one_with_none_gets_a_single_block(ask, monkeypatch):
    reply = ask(SLOW, view="how", how_controller="hmisc")
    assert blocks(reply) == ["Demodulation", "Gather momentum", "Follow", "Timer"]
    monkeypatch.setattr(Hmisc, "diagram", None)
    reply = ask(SLOW, view="how", how_controller="hmisc")
    assert blocks(reply) == ["Demodulation", "HMISC"]
    assert "scenario.controllers.hmisc.t_reset" in reply["text"]


def test_a_reset_drops_the_momentum_only_where_sigma_is_zero(ask):
    (contrast,) = widgets_in(ask(SLOW, view="how", how_controller="hmisc"), "HowContrast")
    after_reset = []
    for case in contrast["cases"]:
        _, momentum, timer = map(floats, case["rows"])
        after_reset.append(abs(momentum[np.argmax(np.diff(timer) < 0) + 1]))
    assert after_reset[0] < 0.25 * after_reset[1]


def test_only_the_controller_that_is_not_in_the_paper_is_marked_so(ask):
    for identity in SLOW.ids:
        reply = ask(SLOW, view="how", how_controller=identity)
        assert ("how-badge" in reply["text"]) == (identity == "disc")


@pytest.mark.parametrize("name", ["corridor", "rush-hour", "incident", "revenue"])
def test_every_policy_of_a_preset_is_drawn_and_the_scenario_is_left_alone(ask, name):
    scenario = preset(name).replace({"run.starts": 1})
    for identity in scenario.ids:
        reply = ask(scenario, view="how", how_controller=identity, segment=1)
        assert widgets_in(reply, "HowChoice")[0]["chosen"] == identity
        assert "scenario" not in reply


def test_a_lesson_may_show_the_parts_on_one_clock(ask, tmp_path, monkeypatch):
    (tmp_path / "parts.toml").write_text(
        'title = "Parts"\nquestion = "Why?"\npreset = "slow-dither"\nsliders = ["fxisc.k"]\n'
        'charts = ["arrival", "ball", "loop"]\n[[steps]]\nnotice = "Look."\n'
    )
    monkeypatch.setenv("TOLL_TUNER_LESSONS", str(tmp_path))
    reply = ask(action={"name": "open_lesson", "value": "parts"})
    for kind in ("HowArrival", "HowBall", "HowClock"):
        assert len(widgets_in(reply, kind)) == 1
    assert "Low-pass filter" in blocks(reply)


def test_viability_draws_the_road_as_it_is_at_the_playhead(ask):
    surge = {"minutes": 60, "changes": {"highway.demand": 2900}}
    scenario = SLOW.replace({"events": [surge]})
    assert "u* $4.53" in ask(scenario, view="viability", moment=59)["text"]
    after = ask(scenario, view="viability", moment=61)["text"]
    assert "u* $4.53" not in after
    assert "after 61 min" in after


@pytest.mark.parametrize("dark", [False, True])
def test_the_vector_field_is_shaded_in_no_policys_colour(ask, dark):
    reply = ask(SLOW, view="viability", theme="dark" if dark else "light")
    (field,) = [chart for chart in widgets_in(reply, "Chart") if chart["name"] == "field"]
    (heatmap,) = [trace for trace in field["figure"]["data"] if trace["type"] == "heatmap"]
    shades = {colour.rpartition(",")[0] for _, colour in heatmap["colorscale"]}
    policies = {faded(each.colours[dark], 1).rpartition(",")[0] for each in CONTROLLERS.values()}
    assert shades
    assert not shades & policies
