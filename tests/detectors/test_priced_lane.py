"""Building a road whose express lane was counted, and perhaps priced."""

import json
from dataclasses import replace

import numpy as np
import pytest

from isc_core import Scenario, build, load_scenario, simulate
from isc_core.cli import main
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.runs import run_days
from isc_core.freeway.stations import Stations
from isc_core.scenario.lane_rules import with_rule
from isc_core.tasks.build import sample
from tests.expecting import refused
from tests.processes import ROOT

I880 = ROOT.parent / "shared/data/i880"
# Its drivers answer to price as a build assumes, so that they can be recovered.
TRUTH = sample.priced_corridor().replace({"highway.value_shape": 2})


def shares(scenario, days=None):
    """By hour of the run, and zone."""
    runs = run_days([scenario.alone(0)], days or even_days(16), Stations.to_save(60))
    flow = Stations.of(scenario.highway, runs, 60).flow.mean(axis=0)
    return (flow[:, 1] / flow.sum(axis=1))[:, [zone[-1] for zone in scenario.highway.zones]]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "stations.csv").write_bytes(sample.detector_file(TRUTH, dead_station=None))
    return tmp_path / "stations.csv"


def test_known_drivers_are_recovered_and_their_mix_gives_the_revenue(path, capsys):
    hours = {"days.start_hour": 6, "run.minutes": 240}
    true = simulate(TRUTH.replace(hours)).runs[0].figures
    mix = zip(("solo", "two", "three", "free"), true.passages, strict=False)
    main(["build", str(path), "--json", "--mix", ",".join(f"{k}={v:.0f}" for k, v in mix)])
    found = json.loads(capsys.readouterr().out)
    built = Scenario.from_dict(found["scenario"])
    assert found["freeway"]["revenue"] == pytest.approx(true.revenue, rel=0.1)
    counted = shares(TRUTH.replace(hours), [Day(z) for z in sample._DAYS])
    assert shares(built.replace(hours)) == pytest.approx(counted, abs=0.02)
    assert built.operations.hours == ((6, 10),)
    assert built.controllers[0].scheduled(7.5).tolist() == [1, 1.5]
    sources = {each["what"]: each["source"] for each in found["numbers"]}
    assert [
        sources[name] for name in ("Tolls and their hours", "Share: Two people", "Value of time")
    ] == ["measured", "fitted", "assumed"]
    assert found["baseline"]["share_rmse"] > 0


def test_a_days_revenue_is_honoured_and_pins_the_range(path):
    built = build(path, revenue=3000)
    assert built.figures.revenue == pytest.approx(3000, rel=0.05)
    assert built.revenue_range is None
    unlike = replace(
        built,
        measured=replace(built.measured, at_speed=np.array([0.7, 0.95])),
        modelled=replace(built.modelled, at_speed=np.array([0.85, 0.75])),
    )
    zones = [each.figures for each in unlike.cautions() if each.code == "build.zone_far_off"]
    assert zones == [
        {"zone": 1, "measured": 0.7, "modelled": 0.85},
        {"zone": 2, "measured": 0.95, "modelled": 0.75},
    ]
    assert ["high" in each for each in unlike.cautions() if "zone" in each.figures] == [True, False]


def test_a_carpool_lane_is_fitted_with_no_toll_log(tmp_path):
    carpool = with_rule(TRUTH, "hov2").replace({"highway.demand": 3700})
    rows = sample.detector_file(carpool, None).splitlines()
    (tmp_path / "a.csv").write_bytes(b"\n".join(row.rpartition(b",")[0] for row in rows))
    with refused("build.needs_toll_log"):
        build(tmp_path, revenue=1000)
    built = build(tmp_path)
    assert not built.scenario.highway.has_payers
    assert built.held_out.share_rmse < 0.02


@pytest.mark.skipif(not I880.is_dir(), reason="needs the public detector files in ../shared/data")
def test_i880_is_reproduced_on_days_held_out():
    built = build(I880)
    assert built.held_out.share_rmse < 0.036
    assert max(built.held_out.rmse, built.held_out.express_rmse) < 5.5
    assert built.held_out.at_speed_rmse < 0.12
    measured = built.spreads.measured
    delays = run_days([built.scenario.alone(0)], even_days(32)).totals.delay_hours
    assert np.percentile(delays, [5, 95]) == pytest.approx([measured.light, measured.heavy], 0.2)
    assert built.scenario.operations.toll_range == (0.5, 5)
    by_zone = built.scenario.evidence.highest_by_zone
    assert by_zone == load_scenario("i-880").evidence.highest_by_zone
    assert by_zone[:2] == (2.94, 3.5)
    assert built.scenario.evidence.leaves_open("highway.travellers")
    assert built.revenue_range[0] < built.figures.revenue < built.revenue_range[1]
    assert np.diff(built.scenario.highway.edges) == pytest.approx(
        [5.754, 3.165, 3.46, 2.105, 7.16], abs=0.002
    )


def test_a_dearer_afternoon_barely_moves_i880s_last_zone():
    road = load_scenario("i-880")
    slots = road.to_dict()["controllers"][0]["slots"]
    for slot in slots:
        slot["tolls"][-1] *= 1.37 if 14 <= slot["hour"] < 19 else 1
    before, after = (
        shares(each)[10:14, -1].mean() for each in (road, road.replace({"schedule.slots": slots}))
    )
    assert 0.92 * before < after < before
