import csv
import json

import pytest

from isc_core import load_scenario, simulate
from isc_core.cli import main
from tests.freeway.roads import figures, freeway, plain

PRESET = "freeway-one-zone"


def printed(capsys, *arguments):
    assert main(arguments) == 0
    return capsys.readouterr().out


def test_run_json_is_the_summary(capsys):
    found = json.loads(printed(capsys, "run", PRESET, "--json"))
    assert found == simulate(load_scenario(PRESET)).summary()
    assert found["no_toll"] == found["controllers"][0]["freeway"]


def test_run_prints_the_headline_and_writes_the_traces(tmp_path, capsys):
    path, only_fixed = tmp_path / "t.csv", 'controllers=[{"kind": "fixed", "toll": [1, 2, 3]}]'
    text = printed(capsys, "run", "freeway-three-zones", "--set", only_fixed, "--csv", str(path))
    assert "Peak time at 45 mph" in text
    assert "judged from 06:00 to 10:00" in text
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    assert {(row["controller"], row["zone"], float(row["toll"])) for row in rows} == {
        *(("Fixed", str(zone), zone) for zone in (1, 2, 3)),
        *(("No toll", str(zone), 0) for zone in (1, 2, 3)),
    }
    assert (rows[0]["clock"], rows[-1]["clock"], float(rows[-1]["minutes"])) == (
        "05:02",
        "11:00",
        360,
    )
    queues = [[float(row[f"queue{end}"]) for end in ("_low", "", "_high")] for row in rows]
    assert all(each == sorted(each) for each in queues)
    assert any(low < high for low, _, high in queues)


def test_the_csv_of_a_road_with_no_express_lane_leaves_its_tolls_empty():
    last = list(csv.DictReader(simulate(freeway([plain(2, 5)])).to_csv().splitlines()))[-1]
    assert (last["zone"], last["toll"], last["express_speed"]) == ("", "", "")
    assert float(last["general_minutes"]) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("pi.ki", "pi.target"),
        ("highway.demand", "highway.value_of_time"),
        ("highway.capacity_drop", "operations.update_minutes"),
        ("highway.sections.2.on_ramp", "days.variation"),
        ("operations.toll_max", "run.u0"),
    ],
)
def test_a_maps_cell_is_what_that_scenario_gives(x, y, capsys):
    arguments = ["map", PRESET, "--x", x, "--y", y, "--size", "2", "--controller", "pi"]
    found = json.loads(printed(capsys, *arguments, "--json"))
    for row, at_y in enumerate(found["y"]["values"]):
        for column, at_x in enumerate(found["x"]["values"]):
            alone = figures(load_scenario(PRESET).replace({x: at_x, y: at_y}))[3]
            assert found["values"][row][column] == pytest.approx(alone["delay_hours"], rel=1e-5)
            meets = alone["meets_federal_standard"]
            assert found["status"][row][column] == ("meets" if meets else "misses")
    assert "Delay (hours)" in printed(capsys, *arguments)


def test_robustness_varies_the_value_of_time(capsys):
    arguments = ["robustness", PRESET, "--values", "3", "--set", "objective.kind=revenue"]
    found = json.loads(printed(capsys, *arguments, "--json"))
    assert found["parameter"] == "highway.value_of_time"
    lowest = load_scenario(PRESET).replace({"highway.value_of_time": 21.25, "run.starts": 5})
    assert [each["scores"][0] for each in found["controllers"]] == pytest.approx(
        [each["revenue"] for each in figures(lowest)], rel=1e-5
    )
    assert "Meets 45 mph" in printed(capsys, *arguments)


def test_a_road_with_no_express_lane_neither_meets_the_standard_nor_misses_it(capsys):
    road = f"highway.sections={json.dumps([plain(2, 4)])}"
    found = json.loads(
        printed(capsys, "robustness", PRESET, "--set", road, "--values", "2", "--json")
    )
    assert found["controllers"][0]["status"] == ["no express lane"] * 2
    assert None not in found["controllers"][0]["scores"]


@pytest.mark.parametrize("command", ["diagnose", "tune"])
def test_what_does_not_apply_says_so_in_a_sentence(command, capsys):
    assert main([command, PRESET]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "does not apply to a freeway" in line
