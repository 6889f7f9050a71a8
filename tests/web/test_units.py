import base64
import json
import re

import numpy as np
import pytest

from components.frame import workspaces
from components.lessons import catalogue
from isc_core import load_scenario
from isc_core.charts.freeway import speed_contour
from isc_core.charts.theme import Theme
from isc_core.tasks.sumo import processes
from isc_core.units import Units, writing_in
from tests.processes import callback_body, wait_until

KM = 1.609344
METRIC = {"units": "metric", "currency": "€"}
LEFT_OVER = re.compile(
    r"mph|\bmi\b(?!\)²)|\bmiles?\b|milepost \d|\$|dollar|\bcents\b|\{[\d$]", re.I
)
PACKED = re.compile(r"[A-Za-z0-9+/]{200,}=*")  # whose letters may spell anything
# Packed arrays, the players' own table, and the units that go back to the server with typed text.
UNREAD = {"bdata", "runs", "speeds", "units", "storedUnit"}


def nodes(tree):
    """All but the formulas, whose dollar signs are LaTeX's."""
    yield tree
    if isinstance(tree, dict):
        if not tree.get("mathjax"):
            yield from nodes([value for key, value in tree.items() if key not in UNREAD])
    elif isinstance(tree, list):
        for each in tree:
            yield from nodes(each)


def left_over(tree):
    texts = (re.sub(r'href="[^"]*"', "", each) for each in nodes(tree) if isinstance(each, str))
    lines = (line for text in texts if not PACKED.fullmatch(text) for line in text.splitlines())
    return set(filter(LEFT_OVER.search, lines))


def having(tree, **properties):
    return next(
        node
        for node in nodes(tree)
        if isinstance(node, dict) and properties.items() <= node.items()
    )


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


@pytest.fixture
def send(client):
    """Gives the reply and the regions."""

    def post(scenario, action=None, upload=None, **options):
        draft = scenario if isinstance(scenario, dict) else scenario.to_dict()
        body = callback_body(scenario=draft, action=action, upload=upload, options=options)
        regions = client.post("/_dash-update-component", json=body).json["response"]
        reply = regions.pop("reply")["data"]
        assert "refusal" not in reply
        return reply, regions

    return post


@pytest.fixture
def finish(send):
    """Runs a job, and gives the options under which its view shows the answer."""

    def run(scenario, action, upload=None, **options):
        options |= send(scenario, action and {"name": action}, upload, **options)[0]["options"]
        wait_until(lambda: "poll" not in send(scenario, **options)[0])
        return options

    return run


def brief(name):
    return load_scenario(name).replace({"run.starts": 1, "run.minutes": 60})


@pytest.mark.parametrize("name", ["tour", "rush-hour", "revenue", "freeway-three-zones"])
def test_no_view_report_or_export_is_left_in_miles_or_dollars(send, name):
    scenario = load_scenario(name)  # as it ships, so that its description is shown
    for view in workspaces.of(scenario).views:
        assert left_over(send(scenario, view=view)[1])
        assert left_over(send(scenario, view=view, **METRIC)[1]) == set(), view
    for view in workspaces.of(scenario).views.keys() & {"race", "decision"}:
        assert left_over(send(scenario, view=view, evidence=True, **METRIC)[1]) == set(), view
    for action in ("save_report", "save_traces"):
        assert left_over(send(scenario, {"name": action}, **METRIC)[0]["download"]) == set()


def test_no_lesson_is(send):
    for name, lesson in catalogue()[0].items():
        for step in range(len(lesson.steps)):
            shown = {"view": "lessons", "lesson": name, "lesson_step": step}
            assert left_over(send(lesson.scenario(step), **shown, **METRIC)[1]) == set()


@pytest.mark.parametrize(
    ("name", "action", "options"),
    [
        ("rush-hour", "start_tuning", {}),
        ("rush-hour", "start_map", {"view": "map", "map_size": 5}),
        ("freeway-one-zone", "start_study", {"view": "robustness", "study_values": 2}),
        ("freeway-one-zone", "start_recommending", {}),
        ("freeway-one-zone", "start_rehearsal", {"learn_days": 10}),
        pytest.param(
            "freeway-one-zone",
            "start_check",
            {"check_days": 1},
            marks=pytest.mark.skipif(not processes.is_installed(), reason="needs SUMO"),
        ),
    ],
)
def test_no_job_is(send, finish, name, action, options):
    scenario = brief(name).replace({"controllers": [{"kind": "pi"}], "run.minutes": 20})
    options = finish(scenario, action, **options) | METRIC
    assert left_over(send(scenario, **options)[1]) == set()
    for saving in (
        {"name": "save_job", "kind": next(iter(options["jobs"]))},
        {"name": "save_report"},
    ):
        assert left_over(send(scenario, saving, **options)[0]["download"]) == set()


def test_a_built_freeway_is_converted(send, finish):
    scenario, answers = brief("freeway-one-zone"), {"direction": "increasing"}
    options = finish(scenario, None, {"files": []}, view="data", corridor=answers)
    regions = send(scenario, **options, **METRIC)[1]
    miles, kilometres = (
        having(each, name="measured")["figure"]["layout"]["yaxis"]["range"][1]
        for each in (send(scenario, **options)[1], regions)
    )
    assert kilometres == pytest.approx(miles * KM)
    columns = {"Speed (mph)", "Toll ($)"}  # as the file has them
    pickers = {f"{what} of {column}" for what in ("Role", "Unit") for column in columns}
    assert left_over(regions) == columns | pickers | {"mph", "mi", "miles", "$", "cents"}


def test_a_file_keeps_its_own_words_while_its_fit_is_converted(send, short):
    regions = send(short, None, {"content": None}, view="data", answers={"length": 2}, **METRIC)[1]
    columns = {"Express speed (mph)", "General speed (mph)", "Toll ($)"}
    pickers = {f"{what} of {column}" for what in ("Role", "Unit") for column in columns}
    units = {"mph", "miles", "$", "cents"}
    assert left_over(regions) == columns | pickers | units
    assert "Length: 3.219 km." in json.dumps(regions)


def test_a_section_keeps_its_name(send):
    scenario = brief("freeway-one-zone").replace(
        {"highway.sections.0.name": "mile 3, $2 at 45 mph"}
    )
    report = send(scenario, {"name": "save_report"}, **METRIC)[0]["download"]["text"]
    length = scenario.highway.sections[0].length * KM
    assert f"<td>1 mile 3, $2 at 45 mph</td><td>{length:.1f}" in report


def test_a_chart_moves_its_data_its_marks_and_its_log_range(send, short):
    miles, kilometres = (send(short, view=view, **METRIC)[1] for view in ("race", "viability"))
    density = having(miles, name="density")["figure"]
    before = having(send(short)[1], name="density")["figure"]
    for trace, original in zip(density["data"], before["data"], strict=True):
        assert trace["x"] == original["x"]
        assert unpacked(trace["y"]) == pytest.approx(unpacked(original["y"]) / KM, rel=1e-6)
    target = having(density["layout"], type="line")
    assert (target["y0"], target["y1"]) == pytest.approx((12.427424, 12.427424))
    assert target["label"]["text"] == "target<br>12.4"
    field = having(kilometres, name="field")["figure"]
    densities = unpacked(field["data"][0]["y"])
    assert 10 ** np.array(field["layout"]["yaxis"]["range"]) == pytest.approx(densities[[0, -1]])


def test_a_contour_has_round_ticks_in_either_system():
    speeds, edges = np.array([[10.0, 50.0]]), np.array([0.0, 1.0, 2.0])
    assert speed_contour(Theme(), speeds, edges, 5, 1)["data"][0]["colorbar"]["dtick"] == 15
    with writing_in(Units("metric", "€")):
        [cells] = speed_contour(Theme(), speeds, edges, 5, 1)["data"]
    assert [*unpacked(cells["z"]), cells["zmax"]] == pytest.approx([16.09344, 80.4672, 120.7008])
    assert unpacked(cells["y"]) == pytest.approx(edges * KM)
    assert (cells["colorbar"]["tick0"], cells["colorbar"]["dtick"]) == (0, 20)
    assert cells["hovertemplate"] == "%{x}, %{y:.1f} km: %{z:.0f} km/h<extra></extra>"


def test_a_map_of_a_speed_has_its_axis_its_boxes_and_its_csv_in_km_h(send, finish, short):
    axis = {"map_x": "highway.v_free", "map_x_low": 50, "map_x_high": 70}
    options = finish(short, "start_map", view="map", map_size=5, **axis) | METRIC
    regions = send(short, **options)[1]
    speeds = [80.4672, 88.51392, 96.56064, 104.60736, 112.65408]
    chart = having(regions, name="map")
    assert chart["figure"]["data"][0]["x"] == pytest.approx(speeds)
    click = {"name": "load_cell", "x": speeds[1], "y": chart["figure"]["data"][0]["y"][0]}
    assert send(short, click, **options)[0]["scenario"]["highway"]["v_free"] == 55
    assert having(regions, path="options.map_x_low")["scale"] == KM
    text = send(short, {"name": "save_job", "kind": "map"}, **options)[0]["download"]["text"]
    assert [row.split(",")[0] for row in text.split("\n")[:6]] == [
        "highway.v_free (km/h)",
        *map(str, speeds),
    ]


def test_files_and_links_keep_miles(send, short):
    saving = {"name": "save_scenario"}
    (miles, _), (kilometres, _) = send(short, saving), send(short, saving, **METRIC)
    assert (kilometres["download"], kilometres["link"]) == (miles["download"], miles["link"])
    assert "scenario" not in kilometres
