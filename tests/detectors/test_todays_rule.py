"""What a build takes from the single days: today's rule, the sign's limits and the spread."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from isc_core import InputError, load_scenario
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import Answers
from isc_core.findings import codes
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.freeway.stations import Stations
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.freeway.road import steps_in
from isc_core.scenario.messages import validated
from isc_core.tasks.build import sample, sources
from isc_core.tasks.build.daily import logged_range
from isc_core.tasks.build.files import MAX_BYTES, fitted
from isc_core.tasks.build.observed import observed
from isc_core.tasks.build.sections import SectionPlan
from isc_core.tasks.build.unknowns import Unknowns
from isc_core.tasks.build.users import Known

TRUTH = sample.priced_corridor()


def surveyed(content, **answers):
    return read_survey([("stations.csv", content)], Answers(**answers), MAX_BYTES)


@pytest.fixture(scope="module")
def survey():
    return surveyed(sample.synthetic_files()[0][1])


@pytest.fixture(scope="module")
def built(survey):
    return fitted(survey, Known(), None)


def test_a_lane_that_runs_a_schedule_has_it_marked_and_keeps_to_its_tolls(built):
    schedule, table = built.scenario.controllers
    assert (schedule.kind, schedule.today, table.kind, table.today) == (
        "schedule",
        True,
        "table",
        False,
    )
    assert built.rule_test.schedule.overall < 0.1 < built.rule_test.table.overall
    assert (np.diff(table.stated_tolls(2), axis=0) >= 0).all()
    rules = built.scenario.operations
    evidence = built.scenario.evidence
    assert rules.toll_range == (evidence.lowest_toll, evidence.highest_toll) == (0.25, 1.5)
    assert rules.max_change == 1
    stated = np.max(TRUTH.controllers[0].stated_tolls(2), axis=0)
    assert evidence.highest_by_zone == pytest.approx(stated)


def test_a_lane_that_runs_a_table_has_it_learned_and_marked(survey):
    rows = [{"density": density, "tolls": [0.5 + density / 16]} for density in range(0, 60, 4)]
    road = TRUTH.replace(
        {"controllers": [{"kind": "table", "rows": rows}], "highway.zone_reading": "stretch"}
    )
    days = [Day(z) for z in sample._DAYS]
    traffic = Stations.of(road.freeway, run_days([road], days, Stations.to_save(15)), 15)
    tolls = run_days([road], days, Save(["toll"], steps_in(1))).saved["toll"][0]
    tolls = tolls.reshape(len(days), -1, 15, 2).mean(axis=2)[:, 2:]
    groups = [int(each.kind == "express") for each in survey.stations]
    pieces = [int((each.milepost - 20) / 0.25) for each in survey.stations]
    zones = [int(each.toll_zone) - 1 for each in survey.stations]
    measured = replace(
        survey,
        flow=traffic.flow[:, 2:, groups, pieces],
        speed=traffic.speed[:, 2:, groups, pieces],
        toll=tolls[..., zones],
    )
    built = fitted(measured, Known(), None)
    assert [each.today for each in built.scenario.controllers] == [False, True]
    assert built.rule_test.finding().figures["today"] == "table"
    table = built.scenario.controllers[1]
    near_20 = min(table.rows, key=lambda row: abs(row.density - 20))
    assert near_20.tolls == pytest.approx([0.5 + near_20.density / 16] * 2, abs=0.3)


def test_the_days_spread_as_the_measured_ones_do(built):
    measured = built.spreads.measured
    modelled = built.spreads.modelled
    assert measured.heavy > 2 * measured.light
    assert modelled.light == pytest.approx(measured.light, rel=0.2)
    assert modelled.heavy == pytest.approx(measured.heavy, rel=0.2)
    assert "build.spread_far_off" not in codes(built.cautions())
    wide = replace(built.spreads, modelled=replace(modelled, heavy=1.3 * measured.heavy))
    assert "build.spread_far_off" in codes(replace(built, spreads=wide).cautions())


@pytest.mark.parametrize("name", ["built", "i-880"])
def test_revenue_has_a_peak(built, name):
    road = built.scenario if name == "built" else load_scenario(name)
    uncapped = road.replace({"operations.toll_max": 100})
    policies = [uncapped.under(FixedToll(toll=toll)) for toll in (3, 30)]
    cheap, dear = run_days(policies, even_days(8)).totals.revenue.mean(axis=1)
    assert dear < cheap


def test_a_quarter_hour_that_is_priced_in_part_does_not_set_the_lowest_toll(survey):
    toll = np.full_like(survey.toll, 2.0)
    toll[:, 0] = 0
    toll[:, 1] = 0.4
    toll[:, 5] = 0.75
    assert logged_range(replace(survey, toll=toll)) == (0.75, 2)


def test_a_value_on_its_bound_is_undetermined(survey, built):
    seen = observed(survey)
    plan = SectionPlan.of(seen, 68)
    unknowns = Unknowns(plan, seen.every_day, TRUTH, Known(), 68)
    point = unknowns.bounds.mean(axis=0)
    assert unknowns.undetermined(point) == []
    point[unknowns.names == "free"] = unknowns.bounds[1, unknowns.names == "free"]
    point[2] = unknowns.bounds[0, 2]
    paths = unknowns.undetermined(point)
    assert paths == ["highway.sections.2.general_capacity", "highway.travellers.3.share"]
    doubted = replace(built, scenario=built.scenario.replace({"evidence.undetermined": paths}))
    origins = {what: source for what, _, source in doubted.sources()[1]}
    assert origins["Share: Exempt or cheating"] == origins["Share: Solo"] == sources.UNDETERMINED
    assert origins["General capacities"].endswith("section 3")
    assert origins["Capacity drop"] == sources.FITTED
    assert "build.shares_undetermined" in codes(doubted.cautions())


@pytest.mark.parametrize("left_out", [["S1"], ["S3"], ["S6"], ["E3"], ["S3", "E3"]])
def test_leaving_out_a_station_keeps_the_roads_length_and_flows(left_out):
    table = pd.read_csv(io.BytesIO(sample.synthetic_files()[0][1]))
    content = table.assign(**{"Length (mi)": 0.75}).to_csv(index=False).encode()
    seen = observed(surveyed(content, leave_out=left_out))
    plan = SectionPlan.of(seen, 68)
    assert plan.lengths(68).sum() == pytest.approx(4.5)
    assert len(plan.general) == 6 - (len(left_out) == 2)
    flows = plan.through_flows(seen.every_day).mean(axis=0)
    assert flows.min() > 0.85 * flows.max()


@pytest.mark.parametrize(
    ("mix", "shares"),
    [
        ({"free": 10}, [np.nan, np.nan, np.nan, 0.1]),
        ({"free": 0.1, "two": 0}, [np.nan, 0, np.nan, 0.1]),
        ({"solo": 60, "free": 40}, [0.6, 0, 0, 0.4]),
        ({"solo": 500, "two": 100, "three": 100, "free": 300}, [0.5, 0.1, 0.1, 0.3]),
    ],
)
def test_part_of_a_mix_is_a_share_of_the_lane(mix, shares):
    assert Known(mix=mix).shares == pytest.approx(np.array(shares), nan_ok=True)


def test_counts_of_only_some_users_are_refused():
    with pytest.raises(InputError, match="900"):
        validated(Known, {"mix": {"free": 900}})
