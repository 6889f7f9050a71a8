"""Limits and constants by zone and by the mile, and the carpools-only state."""

import json

import numpy as np
import pytest

from isc_core import InputError, ScheduleLearner, Seeker, Sign, load_scenario, simulate
from isc_core.freeway import verdicts
from isc_core.scenario import edits
from isc_core.tasks.recommend import handover, spaces
from tests.freeway import oracle
from tests.freeway.roads import PI, figures, freeway, posted_tolls, reference

ROAD = reference("freeway-three-zones").replace({"run.starts": 3, "controllers": [PI]})
FORMULA = {"kind": "density_formula", "scale": [0.02, 0.045, 0.09], "exponent": [1.4, 1.1, 1]}
BY_ZONE = {"operations.toll_min": [0.5, 1, 0.25], "operations.toll_max": [2, 9, 1.5]}
BY_MILE = {"operations.toll_min_per_mile": 0.3, "operations.toll_max_per_mile": 0.8}
CARPOOLS = {"operations.carpools_only_density": 30}
CHEAP = {"controllers": [{"kind": "fixed", "toll": 0.5}]}
UNAVERAGED = {"operations.average_minutes": 3}
CLASSES = [{"share": 0.8, "pays": 1}, {"share": 0.1, "pays": 0.5}, {"share": 0.1, "pays": 0}]


@pytest.mark.parametrize(
    "changes",
    [
        BY_ZONE,
        BY_MILE,
        BY_ZONE | {"controllers": [FORMULA | {"trip_max": 4}]},
        {"controllers": [FORMULA]},
        {"pi.target": [18, 29, 24]},
        CHEAP | CARPOOLS,
        CHEAP | CARPOOLS | {"highway.trip_miles": 6, "highway.travellers": CLASSES},
        CHEAP | CARPOOLS | {"operations.hours": [[6.1, 7.52], [8, 10]]},
    ],
    ids=["zone", "mile", "trip", "formula", "target", "carpools", "classes", "hours"],
)
def test_the_kernel_agrees_with_the_oracle(changes):
    scenario = ROAD.replace(changes)
    data = scenario.to_dict()
    expected, _ = oracle.run(data, data["controllers"][0])
    [found] = figures(scenario)
    assert found["revenue"] != pytest.approx(figures(ROAD)[0]["revenue"], rel=0.01)
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=0.005, abs=1e-6), name


def test_each_zone_reaches_its_own_limits():
    tolls = posted_tolls(ROAD.replace(BY_ZONE | {"pi.target": 1, "pi.ki": 3}))
    assert tolls.min(axis=(0, 1)).tolist() == [0.5, 1, 0.25]
    assert tolls.max(axis=(0, 1)).tolist() == [2, 9, 1.5]


def test_a_limit_by_the_mile_holds_where_it_is_the_tighter():
    sections = [{"length": miles, "access": True} for miles in (0.5, 2, 30)]
    scenario = freeway(sections, [PI], BY_MILE)
    assert scenario.site.rules.limits == ((0.25, 0.75, 9), (0.25, 1.5, 15))


def test_a_search_proposes_only_tolls_that_each_zone_can_show():
    space = spaces.fixed(ROAD.replace(BY_ZONE))
    assert space.policy_at(np.ones(3)).controllers[0].toll == (2, 9, 1.5)


def test_the_learner_keeps_each_zones_limits():
    schedule = {"kind": "schedule", "slots": [{"hour": 6, "tolls": [5, 5]}]}
    learner = ScheduleLearner(schedule, {"toll_min": [0, 7], "toll_max": [2, 9]})
    assert learner.schedule["slots"][0]["tolls"] == [2, 7]


def test_limits_follow_a_change_of_zones():
    before = ROAD.replace(BY_ZONE).to_dict()
    draft = ROAD.replace(BY_ZONE).to_dict()
    sections = draft["highway"]["sections"]
    sections[ROAD.freeway.zones[1].start]["access"] = False
    edits.follow_sections(draft, before, list(range(len(sections))))
    assert load_scenario(draft).operations.toll_max == (2, 1.5)


def test_the_formulas_table_has_a_column_for_each_zone_that_the_sign_bears_out():
    scenario = ROAD.replace({"controllers": [FORMULA], **UNAVERAGED, **BY_ZONE})
    _, rows = handover.entries(scenario)
    for reading in (3, 17, 41):
        row = [each for each in rows if float(each[0]) <= reading][-1]
        assert Sign(scenario).step([reading] * 3) == row[1:]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"toll_max": [4, 5]}, ["toll_max"]),
        ({"toll_min": []}, ["toll_min"]),
        ({"toll_min": [1, 6, 1], "toll_max": 5}, ["toll_min.1", "toll_max"]),
        (
            {"toll_min": [1, 1, 1.1], "toll_max": [2, 2, 1.2]},
            ["toll_step", "toll_min.2", "toll_max.2"],
        ),
        (
            {"toll_min_per_mile": 2, "toll_max_per_mile": 1},
            ["toll_min_per_mile", "toll_max_per_mile"],
        ),
        ({"toll_min_per_mile": 50}, ["toll_min_per_mile", "toll_max"]),
        ({"toll_max_per_mile": 0.01}, ["toll_min", "toll_max_per_mile"]),
        ({"toll_min": [1, 2, 3], "trip_max": 5}, ["trip_max", "toll_min"]),
    ],
)
def test_limits_that_cannot_hold_are_refused_by_name(changes, named):
    with pytest.raises(InputError) as refusal:
        ROAD.replace({f"operations.{name}": value for name, value in changes.items()})
    assert list(refusal.value.fields) == [f"operations.{name}" for name in named]


@pytest.mark.parametrize("rule", [{"toll_max_per_mile": 1}, {"carpools_only_density": 30}])
def test_a_rule_that_needs_a_freeway_is_refused_without_one(rule):
    with pytest.raises(InputError) as in_lab:
        load_scenario("tour").replace({"operations": rule})
    with pytest.raises(InputError) as in_seeker:
        Seeker({"kind": "gisc"}, {}, {"update_minutes": 0.01, **rule}, 1)
    for refusal in (in_lab, in_seeker):
        assert list(refusal.value.fields) == [f"operations.{name}" for name in rule]


def carpools_sign(**options):
    return Sign(freeway(changes=CHEAP | CARPOOLS | UNAVERAGED), **options)


def states_after(sign, readings):
    states = []
    for reading in readings:
        sign.step(reading)
        states += sign.carpools_only
    return states


def test_the_lane_is_for_carpools_from_above_the_density_until_a_tenth_below_it():
    sign = carpools_sign()
    assert sign.needs == ("density",)
    states = states_after(sign, [30, 30.1, 27.1, 27, 29, 31])
    assert states == [False, True, True, False, False, True]


def test_the_state_outlasts_a_restart_and_a_gap_but_not_a_fallback():
    sign = carpools_sign(fallback=2, fallback_after_minutes=6)
    sign.step(35)
    with pytest.warns(UserWarning, match="fallback"):
        assert states_after(Sign.from_json(sign.to_json()), [None, None]) == [True, False]


def test_a_state_saved_before_the_rule_existed_opens():
    sign = Sign(ROAD)
    sign.step([35] * 3)
    state = json.loads(sign.to_json())
    for zone in state["tables"]["sign"]:
        del zone["carpools_only"]
    assert Sign.from_json(json.dumps(state)).step([40] * 3) == sign.step([40] * 3)


def test_the_time_is_reported_and_a_lane_with_no_toll_is_never_shut():
    policies = {"controllers": [*CHEAP["controllers"], {"kind": "free"}]}
    shut, free = (run.figures for run in simulate(ROAD.replace(policies | CARPOOLS)).runs)
    assert max(shut.carpools_only_minutes) > 30
    assert free.carpools_only_minutes == [0, 0, 0]
    assert len(verdicts.table({"": shut})[1]) == len(verdicts.table({"": free})[1]) + 1


def test_a_cap_on_a_trip_scales_every_zone_and_without_one_each_is_minnesotas():
    sections = [{"length": 1, "access": True}] * 5
    uncapped = freeway(sections, [{"kind": "density_formula"}])
    assert Sign(uncapped).step([45] * 5) == [3] * 5
    tolls = Sign(uncapped.replace({"controllers.0.trip_max": 8})).step([45] * 5)
    assert (sum(tolls), set(tolls)) == (8, {1.5, 1.75})
