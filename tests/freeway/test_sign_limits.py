"""`max_change` and `trip_max`, in all three places that post tolls."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isc_core import Seeker, load_scenario, simulate
from isc_core.scenario import edits
from tests.freeway.roads import PI, SEEKERS, demand_step, freeway, posted_tolls, zones

SLACK = 1e-8


@st.composite
def limits(draw, tolls):
    step, low = draw(st.sampled_from([0.05, 0.25, 0.3, 1])), draw(st.floats(-2, 2))
    return {
        "update_minutes": 3,
        "toll_step": step,
        "toll_min": low,
        "toll_max": low + draw(st.floats(2, 12)),
        "max_change": step + draw(st.floats(0, 2)),
        "trip_max": tolls * (low + step) + draw(st.floats(0, 6)),
    }


def eager(tolls):
    """Controllers that ask for far more than the limits allow."""
    slots = [
        {"hour": hour / 4, "tolls": [20 * ((hour + zone) % 2) - 5 for zone in range(tolls)]}
        for hour in range(96)
    ]
    return st.sampled_from(
        [
            PI | {"kp": 1, "ki": 10, "target": 12},
            {"kind": "fixed", "toll": 30},
            {"kind": "density_formula", "scale": 0.3},
            {"kind": "schedule", "slots": slots},
            *(each | {"k": 30 * each["k"]} for each in SEEKERS.values()),
        ]
    )


def assert_kept(tolls, rules):
    """`tolls` ends in the axes (updates, signs)."""
    assert rules["toll_min"] - SLACK <= tolls.min() <= tolls.max() <= rules["toll_max"] + SLACK
    assert abs(np.diff(tolls, axis=-2)).max() <= rules["max_change"] + SLACK
    assert tolls.sum(axis=-1).max() <= rules["trip_max"] + SLACK
    steps = tolls / rules["toll_step"]
    np.testing.assert_allclose(steps, steps.round(), atol=1e-6)


def corridor(changes):
    road = edits.with_segments(load_scenario("corridor"), 2)
    return road.replace({"run.starts": 1, "dither.eps_p": 0.5, "dither.eps_a": 1} | changes)


def lab_tolls(scenario, minutes):
    """What stands on the signs at each of these times."""
    ends = (simulate(scenario.replace({"run.minutes": each})).runs[0] for each in minutes)
    return np.array([run.final_toll[0] for run in ends])


@given(st.data(), st.integers(1, 8), st.floats(-9, 20))
def test_a_freeways_tolls_keep_every_limit(data, count, u0):
    rules = data.draw(limits(count))
    changes = {"operations": rules | {"sensor_noise": 0.2}, "run.u0": u0, "run.starts": 3}
    scenario = freeway(zones(count), [data.draw(eager(count))], changes | {"dither.eps_a": 2})
    assert_kept(posted_tolls(scenario), rules)


@given(limits(2), eager(2), st.floats(-9, 20))
def test_the_labs_tolls_keep_every_limit(rules, controller, u0):
    scenario = corridor({"operations": rules, "controllers": [controller], "run.u0": u0})
    assert_kept(lab_tolls(scenario, range(1, 22, 3)), rules)


@given(limits(3), st.sampled_from(list(SEEKERS.values())), st.floats(-9, 20))
def test_a_seekers_tolls_keep_every_limit(rules, controller, u0):
    seeker = Seeker(controller, {"eps_a": 2, "eps_p": 0.5, "omega": [1, 1.25, 1.5]}, rules, u0)
    costs = np.random.default_rng(0).normal(0, 3e4, 12)
    assert_kept(np.array([seeker.tolls, *map(seeker.step, costs)]), rules)


def test_a_limited_toll_moves_as_fast_as_it_may():
    slots = [{"hour": 5, "tolls": [1]}, {"hour": 5.1, "tolls": [3.25]}]
    scenario = freeway(None, [{"kind": "schedule", "slots": slots}], {"operations.max_change": 1.1})
    assert posted_tolls(scenario)[0, :18:3, 0].tolist() == [1, 1, 2, 3, 3.25, 3.25]


def test_a_capped_trip_uses_the_whole_cap_and_keeps_the_tolls_in_order():
    fixed = {"kind": "fixed", "toll": [2, 9, 5]}
    tolls = posted_tolls(freeway(zones(3), [fixed], {"operations.trip_max": 8.1}))[0, -1]
    assert tolls.sum() == 8
    assert tolls[0] < tolls[2] < tolls[1]


@pytest.mark.parametrize("limit", [{"trip_max": 6}, {"max_change": 0.25}], ids=str)
@pytest.mark.parametrize("road", ["freeway", "lab"])
def test_tolls_that_were_held_back_fall_as_soon_as_the_traffic_does(road, limit):
    """Wound up, the integral would be tens of dollars above the sign when the road empties."""
    changes = demand_step(1, 1, 0.01) | {
        "controllers": [{"kind": "pi", "kp": 0, "ki": 20, "target": 1}],
        "operations": {"update_minutes": 3, "average_minutes": 3, "toll_min": 0, "toll_max": 99}
        | limit,
    }
    if road == "freeway":
        held, later = posted_tolls(freeway(zones(2), changes=changes | {"highway.demand": 4000}))[
            0, [61, 100]
        ]
    else:
        held, later = lab_tolls(corridor(changes), [62, 101])
    assert held.sum() >= 6
    assert later.sum() < held.sum() - 0.5


@pytest.mark.parametrize("limit", [{"trip_max": 6}, {"max_change": 0.3}], ids=str)
@pytest.mark.parametrize("kind", SEEKERS)
def test_a_seekers_estimate_stays_with_the_tolls_that_it_may_post(kind, limit):
    dither = {"eps_a": 0.2, "eps_p": 0.5, "omega": [1, 1.25]}
    seeker = Seeker(SEEKERS[kind], dither, {"update_minutes": 3, "toll_min": 0} | limit, 2)
    highest = 0
    for _ in range(60):
        seeker.step(-1e4 * sum(seeker.tolls))
        assert seeker.nominal_tolls == pytest.approx(seeker.tolls, abs=0.2 + SLACK)
        highest = max(highest, sum(seeker.tolls))
    assert highest > 5.9
