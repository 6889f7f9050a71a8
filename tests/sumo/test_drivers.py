"""Each feature of a real lane, alone and in light traffic, gives in SUMO what the model gives."""

import numpy as np
import pytest

from isc_core.freeway.days import Day
from isc_core.freeway.figures import figures_of
from isc_core.freeway.race import run_policy
from isc_core.freeway.runs import Save, run_days
from isc_core.tasks.sumo.drivers import Drivers
from isc_core.tasks.sumo.measures import totals_of
from isc_core.tasks.sumo.worker import Request, run
from tests.freeway.roads import freeway, plain

TRAVELLERS = [
    {"share": 0.4},
    {"share": 0.3, "occupancy": 2, "pays": 0.5},
    {"share": 0.1, "occupancy": 3, "pays": 0},
    {"share": 0.2, "pays": "barred"},
]
ZONE = {"length": 0.5, "general_lanes": 4, "express_lanes": 2, "access": True}
# One speed, and drivers who heed no small saving: what is left to differ is the luck of the draw.
LIGHT = {
    "highway.demand": 3000,
    "highway.v_free": 60,
    "highway.v_capacity": 60,
    "highway.bonus_minutes": 5,
    "highway.notice_minutes": 20,
    "days.demand": [],
    "days.start_hour": 7,
    "run.minutes": 30,
}


def light(changes, sections=(ZONE,), toll=1):
    return freeway([plain(0.5, 6), *sections], [{"kind": "fixed", "toll": toll}], LIGHT | changes)


@pytest.fixture
def in_sumo(tmp_path):
    return lambda policy: totals_of(policy, [run(Request(policy, 1.0, 0), tmp_path).record])


@pytest.fixture
def both(in_sumo):
    return lambda policy: (run_policy(policy).figures, figures_of(in_sumo(policy)))


def assert_counts_agree(model, sumo, zones=1):
    """To three standard deviations of a count, in which a driver may count once a zone."""
    for name in ("passages", "transactions"):
        ours, theirs = np.array(getattr(model, name)), np.array(getattr(sumo, name))
        assert (abs(theirs - ours) <= 3 * np.sqrt(zones * ours)).all(), (name, ours, theirs)


def test_each_class_enters_and_pays_as_in_the_model(both):
    model, sumo = both(light({"highway.travellers": TRAVELLERS}, toll=2))
    assert_counts_agree(model, sumo)
    assert sumo.paid == pytest.approx(np.multiply(sumo.passages, [2, 1, 0, 0]))
    assert sumo.revenue == sum(sumo.paid)
    assert sumo.transactions == sum(sumo.passages[:2])
    assert sumo.persons_arrived == pytest.approx(model.persons_arrived, rel=0.01)
    assert sumo.express_flow == pytest.approx(2 * sum(sumo.passages), rel=0.03)
    for name in ("general_median_index", "express_median_index"):
        assert getattr(sumo, name) == pytest.approx(getattr(model, name), rel=0.05)


def test_appeal_draws_drivers_as_in_the_model(both):
    assert_counts_agree(*both(light({}, [ZONE | {"appeal": -1.5}])))


@pytest.mark.parametrize("tolls", [[0.25, 6], [0.25, 0.25]], ids=["dear ahead", "cheap"])
def test_drivers_weigh_the_trip_ahead_and_keep_their_choice_as_in_the_model(both, tolls):
    model, sumo = both(light({"highway.trip_miles": 8}, [ZONE, ZONE | {"appeal": -3}], tolls))
    assert_counts_agree(model, sumo, zones=2)
    assert sumo.passages[0] > 1.8 * sumo.transactions


def test_outside_the_hours_everyone_may_enter_and_nobody_pays(both):
    changes = {"highway.travellers": TRAVELLERS, "operations.hours": [[7.11, 7.26]]}
    model, sumo = both(light(changes, toll=4))
    assert_counts_agree(model, sumo)
    assert sumo.passages[3] > 0 == sumo.paid[3]
    assert (sumo.highest_toll, sumo.largest_jump) == (model.highest_toll, 0)


def test_the_signs_follow_the_hours_to_the_minute(tmp_path):
    policy = light({"operations.hours": [[7.06, 7.12]], "run.minutes": 10})
    posted = run(Request(policy, 1.0, 0), tmp_path).record.posted[::6, 0]
    assert np.flatnonzero(posted == 1).tolist() == [4, 5, 6, 7]


def test_each_peak_is_judged_apart_at_the_scenarios_speed(in_sumo):
    crash = {"start_minutes": 15, "minutes": 15, "capacity_cut": 0.9, "segment": 2}
    policy = light(
        {
            "days.peak_hours": [[7.05, 7.2], [7.35, 7.5]],
            "days.incidents": [crash | {"lanes": "express"}],
        },
        toll=0.25,
    )
    assert in_sumo(policy).share_at_speed.tolist() == [[[1, 0]]]
    assert in_sumo(policy.replace({"highway.standard_speed": 90})).share_at_speed.max() == 0


def test_friction_slows_the_express_lane_beside_a_queue_as_in_the_model(both):
    crash = {"start_minutes": 0, "minutes": 30, "capacity_cut": 0.8, "segment": 2}
    barrier = light({"days.incidents": [crash], "run.minutes": 20}, [ZONE | {"length": 1}], 0.25)
    barrier = barrier.replace({"highway.sections.1.appeal": -1})
    (_, unhindered), (model, sumo) = both(barrier), both(barrier.replace({"highway.friction": 0.5}))
    assert sumo.express_speed < 0.9 * unhindered.express_speed
    assert sumo.express_speed == pytest.approx(model.express_speed, rel=0.1)


def test_a_breakpoint_keeps_light_traffic_nearer_the_free_speed(both):
    changes = {"highway.v_free": 68, "highway.v_capacity": 52, "highway.breakpoint": 0.75}
    model, sumo = both(light(changes | {"run.minutes": 15}))
    assert sumo.general_speed == pytest.approx(model.general_speed, rel=0.05)


def test_a_sign_that_reads_stretches_sees_a_queue_in_a_long_section(both):
    crash = {"start_minutes": 0, "minutes": 30, "capacity_cut": 0.85, "segment": 2}
    policy = light(
        {"days.incidents": [crash | {"lanes": "express"}], "run.minutes": 13},
        [ZONE | {"length": 3}],
    ).replace({"controllers": [{"kind": "density_formula"}]})
    by_section = both(policy)
    by_stretch = both(policy.replace({"highway.zone_reading": "stretch"}))
    for section, stretch in zip(by_section, by_stretch, strict=True):
        assert stretch.highest_toll > 1.5 * section.highest_toll


@pytest.mark.parametrize(("chance", "variance"), [(0, 0), (0.5, 0.25), (1, 1)])
def test_a_minutes_arrivals_vary_as_the_models_do(chance, variance):
    steady = {"days.demand": [], "days.chance": chance, "highway.demand": 3000, "run.minutes": 1200}
    drivers = Drivers.of_a_day(freeway([plain(1, 3)], changes=steady), 1, np.random.default_rng(0))
    counts = np.bincount(np.array(drivers.seconds, int) // 60)
    assert counts.mean() == pytest.approx(50, rel=0.02)
    assert counts.var() / counts.mean() == pytest.approx(variance, rel=0.15, abs=0.01)


def test_each_minute_brings_the_models_own_bunch_at_random_times():
    sections = [plain(1, 4), plain(1, 4) | {"on_ramp": 0.3}]
    changes = {"days.chance": 1, "days.variation": 0, "operations.seed": 5, "run.minutes": 120}
    road = freeway(sections, changes=changes)
    seconds = np.array(Drivers.of_a_day(road, 1, np.random.default_rng(0), day=3).seconds)
    in_model = run_days([road], [Day(noise=3)], Save(["arrived"], 6)).saved["arrived"][0, 0]
    assert np.bincount(seconds.astype(int) // 60).cumsum() == pytest.approx(in_model, abs=2)
    headways = np.diff(seconds[-1000:])
    assert headways.std() == pytest.approx(headways.mean(), rel=0.1)


def test_a_sign_that_reads_cells_sees_a_short_queue_in_a_long_section(both):
    crash = {"start_minutes": 0, "minutes": 30, "capacity_cut": 0.85, "segment": 2}
    policy = light(
        {"days.incidents": [crash | {"lanes": "express"}], "run.minutes": 13},
        [ZONE | {"length": 3}],
    ).replace({"controllers": [{"kind": "density_formula"}]})
    by_section, by_cell = both(policy), both(policy.replace({"highway.zone_reading": "cell"}))
    for section, cell in zip(by_section, by_cell, strict=True):
        assert cell.highest_toll > 2 * section.highest_toll


@pytest.mark.parametrize(("demand", "days"), [(1500, 0), (2600, 1)])
def test_vehicles_still_waiting_to_enter_count_as_a_queue_at_the_end(both, demand, days):
    changes = LIGHT | {"highway.demand": demand, "highway.capacity_drop": 0, "run.minutes": 10}
    for side in both(freeway([plain(1, 1)], changes=changes)):
        assert (side.days_queued_at_end, side.longest_queue) == (days, 0)


def test_a_carpools_only_sign_shuts_out_those_who_pay_in_full(in_sumo):
    policy = light({"highway.travellers": TRAVELLERS, "operations.carpools_only_density": 0.5})
    sumo, model = figures_of(in_sumo(policy)), run_policy(policy).figures
    assert sumo.carpools_only_minutes == model.carpools_only_minutes == [27]
    assert sumo.passages[0] < 0.2 * sumo.passages[1]
    assert sum(sumo.passages) == pytest.approx(sum(model.passages), rel=0.15)


@pytest.mark.parametrize(
    "policy",
    [
        {"kind": "table", "rows": [{"density": 0, "tolls": [1]}, {"density": 1, "tolls": [2]}]},
        {
            "kind": "delta_table",
            "rows": [
                {"density": 0, "steps": [0], "toll_min": 1, "toll_max": 1},
                {"density": 1, "steps": [0], "toll_min": 2, "toll_max": 9},
            ],
        },
    ],
    ids=lambda policy: policy["kind"],
)
def test_a_table_follows_sumos_detectors(in_sumo, policy):
    totals = in_sumo(light({"controllers": [policy]}))
    assert (totals.highest_toll.item(), totals.largest_jump.item()) == (2, 1)
