import numpy as np
import pytest
from hypothesis import given

from isc_core import simulate
from isc_core.freeway.grid import Grid
from tests.freeway.roads import demand_step, each_minute, figures, freeway, plain, random_freeways

V, CAPACITY, JAM = 72, 2000, 180  # at 72 mph a cell is 0.2 miles, so free flow does not smear


def lane_drop(demand, changes):
    """Three lanes narrow to two, with a triangular flow curve."""
    road = {"demand": demand, "v_free": V, "v_capacity": V, "capacity_drop": 0}
    steady = {"days.demand": [], "days.variation": 0}
    return freeway(
        [plain(12, 3), plain(1, 2)],
        changes={f"highway.{name}": value for name, value in road.items()} | steady | changes,
    )


@given(random_freeways)
def test_vehicles_are_conserved(scenario):
    (found,) = figures(scenario)
    accounted = found["vehicles_left"] + found["vehicles_remaining"]
    assert accounted == pytest.approx(found["vehicles_arrived"], rel=1e-10)


@given(random_freeways)
def test_densities_stay_between_empty_and_jammed(scenario):
    road, rho = scenario.freeway, each_minute(scenario, "density")
    assert ((rho >= 0) & (rho <= road.jam_density * Grid.of(road).lanes)).all()


def test_free_flow_has_no_delay():
    (found,) = figures(lane_drop(3900, {}))
    assert found["delay_hours"] == pytest.approx(0, abs=1e-6)
    assert found["general_speed"] == pytest.approx(V)
    assert (found["longest_queue"], found["bottleneck"]) == (0, None)


@pytest.mark.parametrize(("peak", "hours"), [(4400, 1.5), (5000, 1), (7000, 1)])
def test_a_bottlenecks_delay_matches_the_point_queue_formula(peak, hours):
    """The last peak also waits at the entrance."""
    after = 2000
    (found,) = figures(lane_drop(peak, demand_step(hours, 1, after / peak)))
    stored = (peak - 2 * CAPACITY) * hours
    lasts = hours + stored / (2 * CAPACITY - after)
    assert found["delay_hours"] == pytest.approx(stored * lasts / 2, rel=0.005)


@pytest.mark.parametrize("demand", [4500, 5500])
def test_a_queues_tail_moves_at_the_shock_speed(demand):
    traces = simulate(lane_drop(demand, {"run.minutes": 80})).runs[0].traces
    wave = CAPACITY / (JAM - CAPACITY / V)
    queued = 3 * JAM - 2 * CAPACITY / wave
    growing = traces.hours > 0.3
    slope = np.polyfit(traces.hours[growing], traces.queue[1, growing], 1)[0]
    assert slope == pytest.approx((demand - 2 * CAPACITY) / (queued - demand / V), rel=0.02)


@pytest.mark.parametrize("drop", [0, 0.07, 0.3])
def test_discharge_falls_by_the_capacity_drop(drop):
    def discharge(demand):
        early, late = (
            figures(lane_drop(demand, {"highway.capacity_drop": drop, "run.minutes": minutes}))[0]
            for minutes in (60, 120)
        )
        return late["vehicles_left"] - early["vehicles_left"]

    assert discharge(3990) == pytest.approx(3990)
    assert discharge(4600) == pytest.approx(2 * CAPACITY * (1 - drop))


@pytest.mark.parametrize("lanes", range(1, 7))
@pytest.mark.parametrize("v_capacity", [47, 52, 55, 61])
def test_a_road_with_no_bottleneck_carries_its_capacity_and_never_breaks_down(lanes, v_capacity):
    changes = {"highway.demand": 2200 * lanes, "highway.v_capacity": v_capacity, "days.demand": []}
    (found,) = figures(freeway([plain(2, lanes)], changes=changes | {"highway.capacity_drop": 0.2}))
    assert found["longest_queue"] == 0
    assert found["vehicles_left"] == pytest.approx(6 * lanes * CAPACITY, rel=0.01)
