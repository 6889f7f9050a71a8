"""The two "Your data" tabs: answers, refusals, and the result that outlasts them."""

import base64
import json
import re
from types import SimpleNamespace

import pytest

from components.jobs.board import JobBoard
from components.jobs.request import Status
from components.views.freeway import build
from isc_core import load_scenario
from isc_core.units import KM_A_MILE
from tests.detectors.test_corridor_layouts import SPEED, csv, traffic
from tests.processes import callback_body
from tests.web.test_units import having, nodes

SPEEDS = b"Speed (mph)\n60\n62\n"
FREEWAY = load_scenario("freeway-one-zone").replace({"run.minutes": 15})


class Tab:
    """Holds the options between requests, as the browser does."""

    def __init__(self, client, scenario):
        self.client, self.scenario, self.options = client, scenario.to_dict(), {"view": "data"}

    def send(self, upload=None, action=None, **options):
        self.options |= options
        body = callback_body(
            scenario=self.scenario, upload=upload, action=action, options=self.options
        )
        response = self.client.post("/_dash-update-component", json=body).json["response"]
        self.reply, self.view = response["reply"]["data"], response["view"]
        self.options |= self.reply.get("options", {})
        return json.dumps(self.view, ensure_ascii=False)

    def choose(self, name, content, **options):
        return self.send({"name": name, "content": base64.b64encode(content).decode()}, **options)

    def choose_corridor(self, table, **options):
        name, content = csv(table)
        files = [[name, base64.b64encode(content).decode()]]
        return self.send({"name": name, "files": files}, **options)


@pytest.fixture
def lab(client, short):
    return Tab(client, short)


@pytest.fixture
def freeway(client, monkeypatch):
    """It reads, and notes the stations' mileposts in place of building."""
    tab = Tab(client, FREEWAY)

    def start(board, request):
        stations = request.settings["observed"]["stations"]
        tab.mileposts = [station["milepost"] for station in stations]
        return request

    monkeypatch.setattr(JobBoard, "start", start)
    monkeypatch.setattr(JobBoard, "watch", lambda *_, **__: Status("queued"))
    return tab


@pytest.mark.parametrize("content", [b"", b"speed\n60\n61\n", b"Name,Colour\na,b\n"])
def test_a_file_that_gives_no_fit_leaves_the_last_under_its_own_name(lab, content):
    lab.choose("good.csv", SPEEDS)
    fit = lab.options["calibration"]
    assert "Speed (mph)" not in lab.choose("wrong.csv", content)
    assert lab.options["calibration"] == fit
    assert having(lab.view, name="good.csv", unread=True)
    assert having(lab.view, type="WhileChosen")["props"]["name"] == "wrong.csv"


def test_a_build_stays_under_its_own_files_name_while_another_runs_or_is_cancelled(
    freeway, monkeypatch
):
    def watch(board, request, restart=True):
        if request.origin[0] == "first.csv":
            return Status("done", answer=SimpleNamespace(fitted=()))
        return Status("running")

    monkeypatch.setattr(JobBoard, "watch", watch)
    monkeypatch.setattr(build, "_verdict", lambda *_: None)
    monkeypatch.setattr(build, "_details", lambda *_: [])
    files = [["a.csv", base64.b64encode(csv(traffic())[1]).decode()]]
    for name in ("first.csv", "second.csv"):
        freeway.send({"name": name, "files": files}, corridor={"direction": "increasing"})
    assert freeway.reply["poll"]
    assert having(freeway.view, name="first.csv", path="options.corridor")
    freeway.send(action={"name": "cancel_job", "kind": "build"})
    assert "poll" not in freeway.reply
    assert having(freeway.view, name="first.csv", path="options.corridor")


def test_a_refused_answer_is_named_by_its_label_and_costs_no_other(lab):
    lab.choose("a.csv", SPEEDS)
    shown = lab.choose("a.csv", SPEEDS, answers={"lanes": 99, "zone": "UTC-7"})
    assert "“Lanes” (99) must be from 1 to 20." in shown
    assert having(lab.view, path="options.answers.zone")
    assert having(lab.view, type="Origin")["props"]["unread"]
    assert "problem" not in lab.reply


def test_a_refused_role_stays_in_its_box(lab):
    content = b"Speed (mph),Note\n60,x\n62,y\n"
    lab.choose("a.csv", content)
    lab.choose("a.csv", content, answers={"columns": ["speed", "flow:mph"]})
    assert lab.options["file_refusal"].startswith("“Columns”: the unit of flow")
    assert having(lab.view, label="Role of Note")["value"] == "flow"


@pytest.mark.parametrize(
    ("content", "answers", "told"),
    [
        (SPEEDS, {"units": "metric"}, "“Units” does not apply"),
        (SPEEDS, {"zone": "UTC-7"}, "set their unit under “Columns”."),
        (SPEEDS, {"dates": "day-first"}, "“Dates” does not apply"),
        (SPEEDS, {"station": "Elm"}, "Leave out “Station”"),
        (SPEEDS, {"columns": ["speed", "flow"]}, "“Columns” names 2 columns"),
        (SPEEDS + b"124\n", {}, "choose “Keep faulty rows”."),
        (b"Speed (mph)\n123\n124\n", {}, "(“Units” or “Columns”)"),
    ],
)
def test_the_page_names_labels_and_no_flag(lab, content, answers, told):
    shown = lab.choose("a.csv", content, answers=answers)
    assert told in shown
    assert not re.search(r"--[a-z]", shown)


def test_a_length_is_in_the_pages_unit_whatever_the_files(lab):
    answers = {"length": 8 / KM_A_MILE, "units": "metric"}
    assert "Length: 8 km." in lab.choose("a.csv", SPEEDS, answers=answers, units="metric")
    assert having(lab.view, label="Length (km)")["scale"] == KM_A_MILE
    refused = lab.choose("a.csv", SPEEDS, answers={"length": 200 / KM_A_MILE})
    assert "“Length (km)” (200 km) must be from 0.0161 to 160.9 km." in refused


@pytest.mark.parametrize("speed", [SPEED, "Speed (km/h)"])
def test_positions_and_posts_are_in_the_pages_unit_whatever_the_files(freeway, speed):
    table = traffic().drop(columns="Milepost").rename(columns={SPEED: speed})
    freeway.choose_corridor(table, units="metric", corridor={"direction": "increasing"})
    assert having(freeway.view, type="Positions")["props"]["unit"] == "km"
    typed = {"101": "1", "102": "2,5", "103": "far"}
    freeway.send(action={"name": "place_stations", "typed": typed})
    assert freeway.reply["refusal"] == "The position of 103 must be a number, not 'far'."
    freeway.send(action={"name": "place_stations", "typed": typed | {"103": "4"}})
    answers = freeway.options["corridor"] | {"from_milepost": 2.5 / KM_A_MILE}
    freeway.choose_corridor(table, corridor=answers)
    assert freeway.mileposts == pytest.approx([2.5 / KM_A_MILE, 4 / KM_A_MILE])
    assert having(freeway.view, type="Positions")["props"]["stations"][1] == ["102", "2.5"]
    beyond = freeway.choose_corridor(table, corridor=answers | {"from_milepost": 9})
    assert "stations run from 1 to 4 km." in beyond


def test_every_answer_about_a_corridor_keeps_its_box(freeway):
    answers = {"direction": "increasing", "lanes": 3, "units": "us", "dates": "day-first"}
    answers |= {"zone": "UTC-7", "interval": 5, "road": "N", "leave_out": ["nowhere"]}
    freeway.choose_corridor(traffic(), corridor=answers)
    assert freeway.options["file_refusal"]
    paths = {node.get("path") for node in nodes(freeway.view) if isinstance(node, dict)}
    assert paths >= {f"options.corridor.{name}" for name in answers}


def test_a_corridors_columns_are_listed_and_a_role_is_corrected(freeway):
    table = traffic().rename(columns={SPEED: "Pace"})
    assert "has only flows" in freeway.choose_corridor(table, corridor={"direction": "increasing"})
    assert having(freeway.view, label="Role of Pace")["value"] == "ignore"
    correction = {"tab": "corridor", "heading": "Pace", "value": "speed"}
    freeway.send(action={"name": "set_role", **correction})
    freeway.choose_corridor(table)
    assert having(freeway.view, label="Unit of Pace")["value"] == "mph"
    assert freeway.mileposts == [1, 1.5, 2.25]
