import base64
from collections import Counter

import numpy as np
import pytest

from components.frame import workspaces
from isc_core import load_scenario
from isc_core.lab import race, viability
from isc_core.scenario.dotted import assign
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.paths import is_in_use, parameters_in
from isc_core.scenario.presets import PRESETS
from tests.processes import callback_body


@pytest.fixture
def computed(monkeypatch):
    """Counts what is really computed, by controller kind or function name."""
    counts = Counter()

    def count(module, name):
        real = getattr(module, name)

        def counted(scenario, *rest):
            counts[scenario.controllers[0].kind if name == "run_controller" else name] += 1
            return real(scenario, *rest)

        monkeypatch.setattr(module, name, counted)

    for place in ((race, "run_controller"), (race, "find_optimum"), (viability, "viability")):
        count(*place)
    return counts


def test_a_controller_slider_recomputes_that_controller_alone(ask, short, computed):
    ask(short, view="viability")
    assert computed == {"gisc": 1, "hmisc": 1, "fxisc": 1, "find_optimum": 1, "viability": 1}
    computed.clear()
    ask(short.replace({"hmisc.k": 0.5, "name": "renamed"}), view="viability")
    assert computed == {"hmisc": 1}


def test_a_bad_draft_names_its_field_and_draws_the_last_good_run(ask, short):
    draft = short.to_dict()
    draft["controllers"][2]["alpha"] = 1
    reply = ask(draft, last_good=to_token(short))
    assert reply["problem"]["fields"] == ["controllers.2.alpha"]
    assert "scenario" not in reply
    assert reply["text"] == ask(short)["text"]


def test_a_bad_file_or_link_changes_nothing(ask, short):
    damaged = {
        "name": "open_file",
        "file_name": "a.json",
        "content": base64.b64encode(b"{").decode(),
    }
    for action in (damaged, {"name": "open_address", "fragment": "s=1.abc"}):
        reply = ask(short, action)
        assert "damaged" in reply["refusal"] or "not valid JSON" in reply["refusal"]
        assert from_token(reply["link"]) == short


def test_a_controller_comes_back_with_its_gains(ask, short):
    tuned = short.replace({"hmisc.k": 7})
    off = ask(tuned, {"name": "switch_policy", "policy": "hmisc", "on": False})
    on = ask(
        off["scenario"],
        {"name": "switch_policy", "policy": "hmisc", "on": True},
        parked=off["options"]["parked"],
    )
    assert on["scenario"] == tuned.to_dict()
    assert (
        "must stay on"
        in ask(short.alone(0), {"name": "switch_policy", "policy": "gisc", "on": False})["refusal"]
    )


@pytest.mark.parametrize("name", PRESETS)
def test_every_view_draws_every_preset(ask, name):
    for view in workspaces.of(load_scenario(name)).views:
        reply = ask(load_scenario(name), view=view, evidence=view == "race")
        assert not {"refusal", "problem"} & reply.keys(), view


@pytest.mark.parametrize("seed", range(40))
def test_random_slider_positions_draw_or_name_a_field(ask, seed):
    random = np.random.default_rng(seed)
    scenario = load_scenario(list(PRESETS)[seed % len(PRESETS)])
    draft = scenario.to_dict()
    for path, parameter, _ in parameters_in(scenario):
        is_slider = is_in_use(scenario, path) and not path.startswith(
            ("days.demand", "highway.sections")
        )
        if random.random() < 0.35 and is_slider:
            positions = (np.geomspace if parameter.log else np.linspace)(*parameter.slider, 9)
            value = float(random.choice(positions))
            assign(draft, path, round(value) if parameter.whole else value)
    draft["run"] |= {
        "starts": min(draft["run"]["starts"], 4),
        "minutes": min(draft["run"]["minutes"], 120),
    }
    for view in workspaces.of(scenario).views.keys() - {"model", "lessons"}:
        reply = ask(draft, view=view, theory=True, evidence=view == "race")
        assert "refusal" not in reply, view
        assert "problem" not in reply or reply["problem"]["fields"]
        assert view not in ("race", "viability") or reply["text"].count('"figure"') >= 3


def test_an_upload_is_not_kept(client, short, tmp_path):
    upload = {"content": base64.b64encode(b"SecretColumn,Flow (veh/h)\nx,1234\ny,1236\n").decode()}
    body = callback_body(scenario=short.to_dict(), upload=upload, options={"view": "data"})
    assert "Mean flow 1235" in client.post("/_dash-update-component", json=body).text
    assert not any(
        b"SecretColumn" in path.read_bytes() for path in (tmp_path / "results").iterdir()
    )
    body = callback_body(scenario=short.to_dict(), options={"view": "data"})
    assert "SecretColumn" not in client.post("/_dash-update-component", json=body).text
