from collections import Counter

import numpy as np
import pytest

from isc_core import calibrate, load_scenario
from isc_core.tasks.calibrate.sample import GENERAL_CAPACITY, LENGTH, TRUTH, synthetic_file
from tests.expecting import refused


def test_the_stated_margins_cover_the_truth_about_as_often_as_they_say():
    truth, covered, trials = TRUTH | {"gamma": TRUTH["gamma_el"]}, Counter(), 40
    for seed in range(trials):
        found = calibrate(synthetic_file(seed=seed), length=LENGTH)
        assert found.undetermined == []
        for fit in (found.speed_curve, found.lane_choice):
            for name, value in fit.values.items():
                covered[name] += abs(value - truth[name]) <= fit.margins[name]
                assert fit.margins[name] < 0.15 * truth[name]
    assert len(covered) == 7
    assert min(covered.values()) >= 0.85 * trials, covered  # 95% is meant; 40 trials scatter


def test_applying_carries_the_fit_and_nothing_else():
    before = load_scenario("rush-hour")
    found = calibrate(synthetic_file(), length=LENGTH)
    after = found.apply(before)
    assert {name: getattr(after.highway, name) for name in TRUTH} == pytest.approx(TRUTH, rel=0.08)
    assert after.highway.segments[0].gp_capacity == pytest.approx(GENERAL_CAPACITY, rel=0.03)
    assert after.highway.demand == pytest.approx(max(found.profiles["weekday"]), rel=1e-3)
    assert (after.controllers, after.operations, len(after.days.demand)) == (
        before.controllers,
        before.operations,
        24,
    )
    assert found.apply(before, "weekend").highway.demand < 0.7 * after.highway.demand
    assert found.apply(before, "steady").conditions.is_steady


def test_a_road_that_never_slows_gives_its_free_flow_speed_alone(tour):
    rows = "".join(f"{1 + n % 9},{71 + n % 5 * 0.3}\n" for n in range(200))
    found = calibrate(f"Density,Speed (mph)\n{rows}".encode())
    after = found.apply(tour).highway
    assert found.speed_curve.undetermined == ("v_jam", "rho_critical", "rho_jam")
    assert after == tour.highway.model_copy(update={"v_free": after.v_free})
    assert after.v_free == pytest.approx(71.6)


def curve_file(density, speed):
    rows = "".join(f"{k:.2f},{v:.2f}\n" for k, v in zip(density, speed, strict=True))
    return f"Density (veh/mi),Speed (mph)\n{rows}".encode()


DENSITY = np.random.default_rng(0).uniform(2, 90, 600)
SPEED = 8 + 62 / (1 + np.exp((DENSITY - 47) / 12.5))


def test_apply_sets_the_values_that_were_reported(tour):
    density = DENSITY / 2
    found = calibrate(curve_file(density, 33 + 42 / (1 + np.exp((density - 29) / 7))))
    after, shown = found.apply(tour).highway, found.summary()["speed_curve"]
    assert found.speed_curve.undetermined == ("v_jam", "rho_jam")
    for name, truth in (("v_free", 75), ("rho_critical", 15)):
        assert getattr(after, name) == pytest.approx(shown[name], rel=1e-3)
        assert shown[name] == pytest.approx(truth, rel=0.01)


def test_single_vehicles_in_short_rows_give_a_free_speed_and_no_curve():
    random = np.random.default_rng(1)
    rows = "".join(f"{random.integers(1, 3)},{random.normal(65, 11):.0f}\n" for _ in range(300))
    found = calibrate(f"Count,Speed (mph)\n{rows}".encode(), lanes=1, interval=1 / 3)
    assert found.determined == {"v_free": pytest.approx(65, abs=2)}


@pytest.mark.parametrize(
    ("density", "speed", "left", "cause"),
    [
        (DENSITY / 1.3, 1.6 * SPEED, [], "not plausible"),
        (2 * DENSITY, SPEED, ["v_free"], "impossible"),
    ],
)
def test_an_impossible_curve_is_not_determined(density, speed, left, cause):
    found = calibrate(curve_file(density, speed))
    assert list(found.determined) == left
    assert cause in " ".join(found.cautions)


def test_speeds_alone_give_a_free_speed(tour):
    found = calibrate(b"Speed (mph)\n" + b"66\n65\n66\n30\n20\n" * 9)
    assert found.summary()["speed_curve"]["v_free"] == found.apply(tour).highway.v_free == 66


def test_a_weekend_that_the_file_lacks_is_not_replaced_by_its_weekdays(tour):
    with refused("calibration.no_weekend"):
        calibrate(synthetic_file(days=2), length=LENGTH).apply(tour, "weekend")
