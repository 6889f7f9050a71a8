"""Facts of a lane with travellers, trips, friction and hours."""

import numpy as np
import pytest

from isc_core import load_scenario, simulate
from isc_core.freeway.verdicts import finding
from isc_core.model.freeway.travellers import RULES, rule_of
from isc_core.scenario import lane_rules
from tests.expecting import refused_field
from tests.freeway.roads import PI, SEEKERS, each_minute, figures, posted_tolls
from tests.freeway.test_references import REFERENCE

ONE_ZONE = load_scenario(REFERENCE / "freeway-one-zone.json")
REAL = load_scenario(REFERENCE / "freeway-real-lane.json").replace({"run.starts": 1})
SCHEDULED = REAL.alone(1)


def cut(scenario, parts, **each_part):
    """Its four-mile section, into so many."""
    first, long, *rest = scenario.to_dict()["highway"]["sections"]
    return [first, *[long | {"length": 4 / parts} | each_part] * parts, *rest]


def test_cutting_a_zone_into_five_that_share_its_toll_hardly_changes_the_delay():
    whole = ONE_ZONE.replace(
        {"highway.trip_miles": 8, "controllers": [{"kind": "fixed", "toll": 2}]}
    )
    sections = cut(whole, 4, access=True)
    sections[-2] |= {"access": True}
    five = whole.replace({"highway.sections": sections, "fixed.toll": 0.4})
    assert five.highway.tolls == 5
    assert figures(five)[0]["delay_hours"] == pytest.approx(figures(whole)[0]["delay_hours"], 0.1)


@pytest.mark.parametrize(
    "road",
    [
        ONE_ZONE.replace({"highway.zone_reading": "cell"}),
        load_scenario("freeway-one-zone").replace({"days.chance": None}),
    ],
)
def test_cutting_a_section_into_eight_hardly_changes_the_delay_under_pi(road):
    whole = road.replace({"controllers": [PI]})
    eight = whole.replace({"highway.sections": cut(whole, 8)})
    assert figures(eight)[0]["delay_hours"] == pytest.approx(figures(whole)[0]["delay_hours"], 0.05)


def test_persons_are_vehicles_when_everyone_drives_alone():
    alone = {f"highway.travellers.{index}.occupancy": 1 for index in range(5)}
    (found,) = figures(SCHEDULED.replace(alone))
    assert found["person_delay_hours"] == pytest.approx(found["delay_hours"])
    assert found["persons_arrived"] == pytest.approx(found["vehicles_arrived"])


def test_the_classes_payments_add_up_to_the_revenue():
    (found,) = figures(SCHEDULED)
    assert sum(found["paid"]) == pytest.approx(found["revenue"])
    assert found["paid"][2:] == [0, 0, 0]
    assert 0 < found["transactions"] < sum(found["passages"][:2])


def test_no_money_is_taken_outside_the_hours():
    taken = np.diff(each_minute(SCHEDULED, "revenue")[0].sum(axis=1), prepend=0)
    clock = 5 + np.arange(len(taken)) / 60
    priced = ((clock >= 6) & (clock < 10)) | ((clock >= 14.5) & (clock < 19))
    assert ((taken > 0) == priced).all()
    assert not posted_tolls(SCHEDULED)[0, ~priced].any()


@pytest.mark.parametrize("controller", [PI, SEEKERS["hmisc"]], ids=["pi", "hmisc"])
def test_nothing_winds_up_while_the_open_lane_jams(controller):
    opening_late = {"controllers": [controller], "run.starts": 1, "operations.hours": [[8, 11]]}
    tolls = posted_tolls(ONE_ZONE.replace(opening_late))[0, :, 0]
    assert 0 < tolls[180] <= 3


def test_a_quiet_evening_does_not_change_a_failed_morning():
    morning = ONE_ZONE.replace({"controllers": [{"kind": "free"}]})
    (short,), (long,) = figures(morning), figures(morning.replace({"run.minutes": 900}))
    assert long["share_at_45_mph"] == pytest.approx(short["share_at_45_mph"])
    assert not long["meets_federal_standard"]


def test_the_standard_is_the_scenarios():
    slower = {"highway.standard_speed": 20, "highway.standard_percent": 80}
    assert not figures(SCHEDULED)[0]["meets_federal_standard"]
    assert figures(SCHEDULED.replace(slower))[0]["meets_federal_standard"]


def test_friction_slows_the_express_lane_beside_a_queue():
    priced = ONE_ZONE.replace({"controllers": [{"kind": "fixed", "toll": 4}]})
    barrier, stripe = (figures(priced.replace({"highway.friction": f}))[0] for f in (0, 0.3))
    assert stripe["express_speed"] < barrier["express_speed"] - 1


def test_a_priced_lane_is_more_reliable_and_an_empty_road_wholly_so():
    (busy,) = figures(ONE_ZONE.replace({"controllers": [PI]}))
    assert (
        1 < busy["express_median_index"] < busy["express_95th_index"] < busy["general_95th_index"]
    )
    (empty,) = figures(SCHEDULED.replace({"highway.demand": 100}))
    assert empty["general_95th_index"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"highway.travellers.0.share": 0.7}, ["highway.travellers", "0.945"]),
        ({"highway.travellers.1.pays": 1.5}, ["highway.travellers.1.pays", "1.5"]),
        ({"highway.travellers.1.occupancy": 0.9}, ["highway.travellers.1.occupancy", "0.9"]),
        ({"operations.hours": [[14, 19], [6, 10]]}, ["operations.hours.0"]),
        ({"operations.hours": [[6, 10], [22, 7]]}, ["operations.hours.1"]),
        ({"highway.friction": 1}, ["highway.friction"]),
        ({"highway.breakpoint": 1}, ["highway.breakpoint"]),
    ],
)
def test_nonsense_is_refused_by_name(changes, cause):
    with refused_field(*cause):
        REAL.replace(changes)


def test_a_file_may_not_contradict_its_travellers_but_a_program_may_still_set_the_exempt_share():
    data = REAL.to_dict()
    data["highway"]["exempt_share"] = 0.2
    with refused_field("highway.exempt_share", "0.2", "highway.travellers"):
        load_scenario(data)
    road = REAL.replace({"highway.exempt_share": 0.07}).highway
    assert (road.exempt_share, road.barred_share) == pytest.approx((0.07, 0.1))
    assert [each.share for each in road.travellers[2:4]] == pytest.approx([0.06, 0.01])


def test_each_usual_rule_can_follow_any_other():
    scenario = REAL
    for rule in (*RULES, "half"):
        scenario = lane_rules.with_rule(scenario, rule)
        assert rule_of(scenario.highway.travellers) == rule
    assert scenario == REAL


def test_a_toll_on_a_carpool_lane_does_nothing_and_it_is_said():
    result = simulate(lane_rules.with_rule(REAL, "hov2"))
    assert result.runs[0].figures.delay_hours == result.runs[1].figures.delay_hours
    assert finding(result).code == "freeway.no_payers"
