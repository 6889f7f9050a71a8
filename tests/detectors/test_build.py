import json
from dataclasses import replace

import numpy as np
import pytest

from isc_core import InputError, Scenario, build, load_scenario, simulate
from isc_core.cli import main
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.corridor.survey import Station, Survey
from isc_core.detectors.read.answers import Answers
from isc_core.findings import codes
from isc_core.scenario.cautions import cautions
from isc_core.scenario.edits import with_express_lane
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.build import files as building
from isc_core.tasks.build import sample
from isc_core.tasks.build.job import BuildJob
from isc_core.tasks.build.observed import observed
from isc_core.tasks.build.sections import SectionPlan
from tests.detectors.known_road import known_road
from tests.expecting import refused
from tests.processes import ROOT

I405 = sorted((ROOT.parent / "shared/data/i405").glob("*.xlsx"))


def from_survey(survey):
    return BuildJob.of(scenario=load_scenario("freeway-one-zone"), observed=observed(survey)).run()


def steady(stations, flows, days=1, speed=60.0):
    flow = np.tile(np.array(flows, float), (days, 8, 1))
    names = tuple(f"day {day + 1}" for day in range(days))
    return Survey(tuple(stations), names, 23.0, flow, np.full(flow.shape, speed), (), ())


def station(milepost, kind="general", lanes=3):
    return Station(f"{kind}{milepost}", None, milepost, lanes, kind)


@pytest.mark.parametrize(("where", "capacity"), [((26, 26.75), 1850), ((23.75, 24.5), 1700)])
def test_a_known_bottleneck_is_found_with_its_capacity(tmp_path, capsys, where, capacity):
    (tmp_path / "stations.csv").write_bytes(sample.detector_file(known_road(where, capacity)))
    assert main(["build", str(tmp_path), "--direction", "increasing", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    scenario = Scenario.from_dict(found["scenario"])
    section = scenario.highway.sections[found["bottleneck"] - 1]
    assert where[0] <= section.milepost <= where[1]
    assert section.general_capacity == pytest.approx(capacity, rel=0.05)
    assert not found["poor_fit"]
    assert found["held_out"] != found["fit"]
    assert ["S5" in each["what"] for each in found["left_out"]] == [True]
    assert scenario.days.start_hour < 5
    assert (scenario.days.start_hour + scenario.run.hours, from_token(to_token(scenario))) == (
        11,
        scenario,
    )


@pytest.mark.skipif(not I405, reason="needs the public detector files in ../shared/data")
def test_one_week_of_i405_foretells_the_next():
    built = build([path for path in I405 if path.stem[-2:] < "08"])
    files = [(path.name, path.read_bytes()) for path in I405 if path.stem[-2:] >= "08"]
    second = observed(read_survey(files, Answers(to_milepost=13), building.MAX_BYTES))
    posts = [section.milepost for section in built.scenario.highway.sections]
    modelled = built.modelled_speed[:, [posts.index(each.milepost) for each in second.stations]]
    measured = second.every_day.speed
    assert len(second.stations) >= 15
    assert np.sqrt(np.nanmean((modelled - measured) ** 2)) <= 6
    assert ((modelled >= 45) == (measured >= 45))[np.isfinite(measured)].mean() >= 0.9
    road, peaks = built.scenario.highway, built.scenario.days.peak_hours
    assert road.sections[0].general_capacity * road.sections[0].general_lanes > 1.08 * road.demand
    assert (built.figures.days_queued_to_entrance, peaks) == (0, ((15, 19),))
    converted = with_express_lane(built.scenario, 2, road.parts, convert=True)
    assert "scenario.ramps_without_access" in codes(cautions(converted))


def test_counted_ramps_are_kept_and_the_rest_is_estimated():
    stations = [station(9), station(8.6, "on_ramp", 1), station(8), station(7)]
    seen = observed(steady(stations, [4000, 800, 4400, 3300]))
    first, second, _ = SectionPlan.of(seen, 65).sections(seen.every_day, 65)
    shares = [
        ramp[0]["factor"] for ramp in (first["off_ramp"], second["on_ramp"], second["off_ramp"])
    ]
    assert shares == [0.1, 0.2, 0.25]


def test_express_stations_give_an_express_lane_and_one_day_is_called_untested():
    stations = [station(1), station(2), station(2, "express", 1), station(3.5)]
    built = from_survey(steady(stations, [4000, 3300, 700, 4000]))
    assert [each.express_lanes for each in built.scenario.highway.sections] == [1, 1, 0]
    assert codes(built.finding().parts)[-2:] == ["build.untested", "build.no_queue"]
    assert built.assumptions()[0].code == "build.value_of_time_assumed"


def test_speeds_that_no_road_could_give_are_called_a_poor_fit():
    survey = steady([station(1), station(2), station(3)], [1000] * 3, days=3)
    wild = np.random.default_rng(0).choice([8.0, 70.0], survey.speed.shape[1:])
    built = from_survey(replace(survey, speed=np.tile(wild, (3, 1, 1))))
    assert built.finding().code == "build.poor_fit"


def test_what_is_no_corridor_or_too_much_is_refused(tmp_path, monkeypatch):
    with refused("build.too_few_stations"):
        observed(steady([station(1)], [1000]))
    with refused("build.too_long", "80"):
        observed(steady([station(1), station(81)], [1000, 1000]))
    with refused("file.unreadable"):
        build(tmp_path / "absent.csv")
    monkeypatch.setattr(building, "MAX_BYTES", 15)
    for name in "ab":
        (tmp_path / name).write_bytes(b"x" * 10)
    with refused("reader.files_too_large"):
        build(tmp_path)


@pytest.mark.parametrize(("convert", "general"), [(False, 4), (True, 3)])
def test_one_step_prices_a_road(convert, general):
    priced = with_express_lane(known_road(capacity=1700), 3, 30, convert)
    narrow = priced.highway.sections[25]
    assert (narrow.general_lanes, narrow.express_lanes, narrow.express_capacity) == (
        general,
        1,
        1700,
    )
    assert priced.highway.zones == [range(2, 30)]
    assert simulate(priced.replace({"run.starts": 1})).runs[-1].figures.revenue > 0
    with pytest.raises(InputError, match="from 1 to 32"):
        with_express_lane(known_road(), 3, 40, convert)


def test_no_capacity_is_fitted_past_what_the_reader_calls_possible():
    built = from_survey(steady([station(1, lanes=2), station(2, lanes=2)], [5800, 5800], days=3))
    assert max(each.general_capacity for each in built.scenario.highway.sections) < 3000
    said = {part.code: part.figures for part in built.finding().parts}
    assert said["build.baseline"]["rmse"] < 0.05
