"""A merge, an access point and an express entrance, each alone, pass the scenario's flow."""

import numpy as np
import pytest

from isc_core.freeway.grid import Grid
from isc_core.tasks.sumo.drivers import Drivers
from isc_core.tasks.sumo.measures import totals_of
from isc_core.tasks.sumo.worker import Request, run
from tests.freeway.roads import freeway, plain

CAPACITY, EXPRESS_CAPACITY, DROP = 3 * 2000, 1800, 0.07
SETTLED, MINUTES = 10, 25
STEADY = {
    "highway.general_capacity": 2000,
    "highway.express_capacity": EXPRESS_CAPACITY,
    "highway.capacity_drop": DROP,
    "days.demand": [],
    "days.start_hour": 7,
    "run.minutes": MINUTES,
}
ZONE = {"length": 0.6, "general_lanes": 3, "express_lanes": 1, "access": True}
# Whatever it saves, a fifth of the drivers take each zone's express lane, each choosing afresh.
CROSSING = {"highway.travellers": [{"share": 1, "pays": 0}], "highway.notice_minutes": 100}
A_FIFTH = {"appeal": float(np.log(3 / 4))}


def road(sections, demand, changes=None):
    return freeway(sections, changes=STEADY | {"highway.demand": demand} | (changes or {}))


def entrance(wanting, *beyond):
    """Of 5,500 veh/h, all who may take the express lane want to."""
    share = wanting / 5500
    classes = [{"share": share, "pays": 0}, {"share": 1 - share, "pays": "barred"}]
    sections = [plain(0.6, 4), ZONE | {"appeal": 20}, *beyond]
    return road(sections, 5500, {"highway.travellers": classes})


@pytest.fixture
def day(tmp_path):
    return lambda policy: run(Request(policy, 1.0, 0), tmp_path).record


@pytest.fixture
def flows(day):
    """In veh/h, out of the general and the express lanes at the road's end."""
    return lambda policy: (
        60 * day(policy).miles[SETTLED:, :, -1].mean(axis=0) / Grid.of(policy.freeway).miles[-1]
    )


@pytest.mark.parametrize(("load", "passing"), [(0.97, 0.97), (1.03, 1 - DROP), (1.15, 1 - DROP)])
def test_a_merge_passes_its_demand_or_once_queued_the_dropped_capacity(flows, load, passing):
    merge = road([plain(1, 3), plain(0.6, 3) | {"on_ramp": 0.12}], load * CAPACITY / 1.12)
    assert flows(merge).sum() == pytest.approx(passing * CAPACITY, rel=0.03)


@pytest.mark.parametrize(("before", "demand"), [([], 5518), ([plain(1, 4)], 6600)])
def test_a_ramp_gets_in_beside_a_mainline_that_could_fill_the_merge_alone(day, before, demand):
    record = day(road([*before, plain(1, 3), plain(0.6, 3) | {"on_ramp": 0.12}], demand))
    on_the_ramp = record.waiting_at_end - record.at_entrance[-1]
    assert on_the_ramp < 0.03 * 0.12 * demand * MINUTES / 60


@pytest.mark.parametrize(("load", "passing"), [(0.97, 0.97), (1.1, 1 - DROP)])
def test_an_access_point_loses_nothing_to_those_who_cross(flows, load, passing):
    sections = [plain(0.6, 5), ZONE | {"general_lanes": 4}, ZONE | A_FIFTH]
    access = road(sections, load * CAPACITY / 0.8, CROSSING)
    assert flows(access).sum() == pytest.approx(passing * CAPACITY / 0.8, rel=0.03)


@pytest.mark.parametrize("wanting", [1100, 1650])
def test_an_express_entrance_with_room_takes_those_who_want_it(day, wanting):
    policy = entrance(wanting)
    drivers = Drivers.of_a_day(policy, 1.0, np.random.default_rng(0).spawn(1)[0])
    in_time = np.array(drivers.seconds) < 60 * MINUTES - 3600 * 0.6 / policy.freeway.v_capacity
    came = np.count_nonzero(in_time & (np.array(drivers.kind) == 0))
    assert day(policy).by_class[0].sum() == pytest.approx(came, rel=0.03)


@pytest.mark.parametrize(
    ("beyond", "passing"), [(EXPRESS_CAPACITY, EXPRESS_CAPACITY), (1300, 1300 * (1 - DROP))]
)
def test_a_full_express_lane_passes_its_flow_and_blocks_nobody_else(flows, beyond, passing):
    general, express = flows(entrance(2400, {"length": 0.4, "express_capacity": beyond}))
    assert express == pytest.approx(passing, rel=0.03)
    assert general + express == pytest.approx(5500, rel=0.03)


def test_chance_bunches_queue_at_an_express_bottleneck_that_is_nearly_full(day):
    def densest(wanting):
        policy = entrance(wanting, {"length": 2}, {"length": 0.8, "express_capacity": 1650})
        policy = policy.replace({"run.minutes": 40, "highway.breakpoint": 0.5})
        vehicles = day(policy).vehicle_steps[SETTLED:, 1].mean(axis=0) / 6
        return (vehicles / Grid.of(policy.freeway).miles).max()

    assert densest(1200) == pytest.approx(1200 / 64, rel=0.15)
    assert densest(1600) > 1.5 * 1650 / 52


def test_waiting_at_a_full_entrance_is_delay_but_does_not_slow_a_short_zone(day):
    policy = entrance(2400)
    totals = totals_of(policy, [day(policy)])
    assert totals.share_at_speed.min() == 1
    assert totals.waiting_hours > 0 == totals.waiting_at_end


def test_an_express_entrance_inside_a_queue_still_fills(flows):
    policy = entrance(4950, {"length": 0.4, "general_lanes": 2}).replace({"highway.demand": 7400})
    assert flows(policy) == pytest.approx([2 * 2000 * (1 - DROP), EXPRESS_CAPACITY], rel=0.03)


def test_drivers_turn_off_from_a_section_of_one_cell(flows):
    sections = [plain(0.6, 3), plain(0.2, 3) | {"off_ramp": 0.2}, plain(0.4, 3)]
    assert flows(road(sections, 5000)).sum() == pytest.approx(0.8 * 5000, rel=0.03)
