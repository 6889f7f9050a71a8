from collections import Counter

import pytest

from isc_core import calibrate, load_scenario
from isc_core.detectors.fitting.sample import GENERAL_CAPACITY, LENGTH, TRUTH, synthetic_file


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
    assert after.v_free == pytest.approx(
        73.7, abs=0.5
    )  # the kept curve is 3% down at these densities
