"""Ramps in veh/h and counts for intervals, as the model runs them."""

import pytest

from isc_core import Scenario, load_scenario
from isc_core.freeway.days import Day
from isc_core.freeway.descriptions import class_names
from isc_core.freeway.runs import run_days
from isc_core.scenario.traffic import what_if, with_traffic_times
from isc_core.tasks.compare.alternatives import changes_between
from tests.expecting import refused_field

FLOW = "highway.sections.2.on_ramp_flow"
SHARED = load_scenario("freeway-one-zone").replace(
    {
        "controllers": [{"kind": "free"}],
        "highway.demand": 4000,
        "days.start_hour": 5,
        "days.variation": 0,
        "days.chance": None,
        "days.demand": [
            {"hour": 5, "until": 6, "factor": 0.5},
            {"hour": 6, "until": 7, "factor": 1},
        ],
        "run.minutes": 120,
    }
)
COUNTS = [{"hour": 5, "until": 5.25, "flow": 800}, {"hour": 5.25, "until": 7, "flow": 400}]
COUNTED = SHARED.replace({FLOW: COUNTS})
MAINLINE, RAMP = 2000 + 4000, 200 + 700  # vehicles in the run


def arrivals(scenario, day=None):
    return run_days([scenario], [day or Day(0.0)]).totals.arrived.item()


def test_just_the_counted_vehicles_arrive_whatever_the_mainlines_demand():
    assert arrivals(COUNTED) == pytest.approx(MAINLINE + RAMP)
    assert arrivals(COUNTED.replace({"highway.demand": 2000})) == pytest.approx(MAINLINE / 2 + RAMP)


def test_a_ramp_keeps_its_flow_while_the_mainline_rises():
    rising = COUNTED.replace(
        {"days.demand": [{"hour": 5, "factor": 0.1}, {"hour": 7, "factor": 1}]}
    )
    assert arrivals(rising) - arrivals(rising.replace({FLOW: 0})) == pytest.approx(RAMP, rel=1e-3)


def test_whatever_scales_the_traffic_scales_a_ramp_in_vehicles():
    scaled = with_traffic_times(COUNTED, 1.1)
    asked = what_if(COUNTED, {"highway.demand": 4400})
    for scenario in (scaled, Scenario.from_dict(scaled.to_dict()), asked):
        assert arrivals(scenario) == pytest.approx(1.1 * (MAINLINE + RAMP))
    heavy = Day(2.0)
    varied = arrivals(COUNTED.replace({"days.variation": 0.05}), heavy)
    assert varied == pytest.approx(heavy.demand_factor(0.05) * (MAINLINE + RAMP))


def test_a_share_and_a_flow_replace_each_other():
    assert COUNTED.replace(changes_between(COUNTED, SHARED)) == SHARED
    assert SHARED.replace(changes_between(SHARED, COUNTED)) == COUNTED
    assert COUNTED.replace({"highway.sections.2.on_ramp": 0.2}).highway.sections[2].on_ramp == 0.2


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("highway.sections.1.off_ramp_flow", 4500, "highway.sections.1.off_ramp_flow"),
        ("highway.sections.0.on_ramp_flow", 100, "highway.sections.0.on_ramp_flow"),
        ("highway.sections.2.on_ramp_flow", -1, FLOW),
        ("highway.sections.2", {"on_ramp": 0.1, "on_ramp_flow": 100}, "highway.sections.2.on_ramp"),
        ("days.demand.0.factor", 0, FLOW),
        ("days.demand.0.until", 6.5, "days.demand.0.until"),
    ],
)
def test_a_flow_or_an_interval_that_cannot_be_is_refused_by_name(path, value, field):
    with refused_field(field):
        COUNTED.replace({path: value})


def test_classes_without_a_kind_take_it_from_their_figures_and_never_share_a_name():
    classes = [
        {"name": "Business vans", "share": 0.3},
        {"name": "Cars", "share": 0.5, "pays": 0},
        {"name": "Cars", "share": 0.1, "pays": 0, "occupancy": 2},
        {"name": "Other", "share": 0.1, "pays": "barred"},
    ]
    road = SHARED.replace({"highway.travellers": classes}).highway
    assert [each.kind for each in road.travellers] == ["car", "exempt", "car", "truck"]
    assert len(set(class_names(road))) == 4
