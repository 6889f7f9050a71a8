"""Traffic that comes in bunches, and a sign that reads a stretch of road."""

import numpy as np
import pytest

from isc_core import load_scenario
from isc_core.freeway.days import Day, even_days
from isc_core.freeway.runs import Save, run_days
from tests.expecting import refused_field
from tests.freeway.roads import PI, each_minute, figures, freeway, plain, reference

BUNCHED = reference("freeway-three-zones").replace({"days.chance": 1, "run.starts": 3})
STEADY = {"days.demand": [], "days.variation": 0, "highway.demand": 3000, "run.starts": 8}


def by_minute(scenario, total):
    """It leaves out the minutes in which the road fills."""
    return np.diff(each_minute(scenario, total), axis=1)[:, 10:]


def test_vehicles_and_money_are_conserved():
    for found in figures(BUNCHED):
        accounted = found["vehicles_left"] + found["vehicles_remaining"]
        assert accounted == pytest.approx(found["vehicles_arrived"], rel=1e-12)
        assert sum(found["paid"]) == pytest.approx(found["revenue"], rel=1e-12)


def test_every_policy_meets_the_same_traffic():
    assert len({found["vehicles_arrived"] for found in figures(BUNCHED)}) == 1


def test_a_seed_gives_the_same_days_and_another_gives_others():
    assert figures(BUNCHED) == figures(BUNCHED.replace({"operations.seed": 0}))
    assert figures(BUNCHED) != figures(BUNCHED.replace({"operations.seed": 1}))


def test_a_days_luck_goes_by_its_own_number_and_not_by_its_place():
    days = [Day(noise=7), Day(noise=2**31 - 1), Day(noise=7)]
    first, other, again = run_days([BUNCHED.alone(3)], days).totals.delay_hours[0]
    assert first == again != other


def test_no_chance_is_smooth_traffic():
    assert figures(BUNCHED.replace({"days.chance": 0})) == figures(
        BUNCHED.replace({"days.chance": None})
    )


@pytest.mark.parametrize("chance", [0.5, 1])
def test_a_minutes_arrivals_have_the_poisson_spread(chance):
    sections = [plain(1, 4), plain(1, 4) | {"on_ramp": 0.5}]
    counts = by_minute(freeway(sections, changes=STEADY | {"days.chance": chance}), "arrived")
    assert counts.mean() == pytest.approx(75, rel=0.01)
    assert counts.var() == pytest.approx(75 * chance**2, rel=0.1)


def test_a_binomial_share_of_a_poisson_stream_is_poisson_too():
    indifferent = {"days.chance": 1, "highway.v_free": 60, "highway.v_capacity": 60}
    entries = by_minute(freeway([{"length": 1}], changes=STEADY | indifferent), "entries")
    assert entries.var() == pytest.approx(entries.mean(), rel=0.1)


def test_the_lab_refuses_chance():
    with refused_field("days.chance"):
        load_scenario("rush-hour").replace({"days.chance": 1})


@pytest.mark.parametrize("miles", [0.6, 3.3])
def test_a_sign_reads_the_densest_mile_or_the_whole_of_a_shorter_zone(miles):
    crash = {"lanes": "express", "start_minutes": 0, "minutes": 30, "capacity_cut": 0.8}
    changes = {"highway.zone_reading": "stretch", "days.incidents": [crash], "run.minutes": 9}
    every_step = {"operations.update_minutes": 1 / 6}
    road = freeway([{"length": miles, "express_lanes": 2}], changes=STEADY | changes | every_step)
    before = run_days([road.replace({"run.minutes": 9 - 1 / 6})], even_days(1))
    runs = run_days([road], even_days(1), Save(["sensed_density"], 1))
    reading = np.diff(runs.saved["sensed_density"][0, 0, :, 0])[-1]
    finely = np.repeat(before.final("density")[0, 0, 1] / 2, 1000)
    width = round(len(finely) * min(1 / miles, 1))
    means = np.convolve(finely, np.ones(width) / width, "valid")
    assert reading == pytest.approx(means.max(), rel=1e-3)
    assert reading < 0.9 * finely.max()


def test_the_reading_and_the_luck_do_not_depend_on_how_the_road_is_cut():
    def cut_into(parts):
        sections = [plain(1, 4), *[{"length": 4 / parts}] * parts, {"length": 1, "on_ramp": 0.1}]
        changes = {"highway.zone_reading": "stretch", "days.chance": 1, "highway.v_free": 60}
        return figures(freeway(sections, [PI], changes))[0]

    whole = cut_into(1)
    assert whole["revenue"] > 1000
    for name in ("delay_hours", "revenue", "highest_toll"):
        assert cut_into(8)[name] == pytest.approx(whole[name], rel=1e-6)
