import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from isc_core import InputError, Seeker, Sign, load_scenario
from isc_core.freeway.days import Day
from isc_core.freeway.runs import Save, run_days
from isc_core.tasks.recommend import handover
from tests.expecting import refused, refused_field, warned
from tests.freeway.roads import DISC, PI, SEEKERS
from tests.freeway.test_references import REFERENCE

STORED = Path(__file__).parent.parent / "fixtures" / "sign-v1.json"
CONTROLLERS = {
    "free": {"kind": "free"},
    "fixed": {"kind": "fixed", "toll": [1, 2, 3]},
    "schedule": {
        "kind": "schedule",
        "slots": [{"hour": 6, "tolls": [4, 1, 2]}, {"hour": 8.25, "tolls": [1, 5, 1]}],
    },
    "density_formula": {"kind": "density_formula"},
    "pi": PI,
    **SEEKERS,
}
ROAD = load_scenario(REFERENCE / "freeway-three-zones.json").replace(
    {
        "controllers": list(CONTROLLERS.values()),
        "objective.speed_penalty": 2,
        "operations.average_minutes": 7.5,
        "operations.max_change": 1,
        "operations.trip_max": 9,
    }
)


def a_run(kind, road=ROAD, toll_steps=18):
    """Each update's readings, as `step` takes them, and the tolls that stood meanwhile."""
    names = [f"sensed_{each}" for each in ("density", "speed", "revenue", "vehicle_hours")]
    policy, steps = road.alone(road.controller_index(kind)), 18
    saved = run_days([policy], [Day(1.0)], Save(names, steps), Save(["toll"], toll_steps)).saved
    sums = np.stack([saved[name][0, 0] for name in names], axis=1)
    return np.diff(sums, axis=0, prepend=0) / steps, saved["toll"][0, 0]


@pytest.mark.parametrize("kind", CONTROLLERS)
def test_fed_a_runs_readings_it_posts_that_runs_tolls_even_if_saved_at_every_step(kind):
    (readings, tolls), sign, resumed = a_run(kind), Sign(ROAD, kind), Sign(ROAD, kind)
    posted = [sign.tolls]
    for reading in readings[:-1]:
        posted.append(sign.step(*reading))
        resumed = Sign.from_json(resumed.to_json())
        assert resumed.step(*reading) == posted[-1]
    assert posted == tolls.tolist()
    assert resumed.to_json() == sign.to_json()
    assert kind in ("free", "fixed") or len(np.unique(tolls)) > 3


@pytest.mark.parametrize("hours", [[[5.52, 7.07], [7.6, 9]], [[8, 9.5], [23, 6.51]]])
@pytest.mark.parametrize("kind", ["schedule", "pi", "hmisc", "disc"])
def test_with_hours_it_posts_the_kernels_tolls_minute_by_minute(kind, hours):
    controllers = [(CONTROLLERS | {"disc": DISC})[kind]]
    road = ROAD.replace({"operations.hours": hours, "run.minutes": 300, "controllers": controllers})
    (readings, tolls), sign, posted = a_run(kind, road, toll_steps=6), Sign(road, kind), []
    for reading in readings:
        posted += [sign.tolls, sign.tolls_after(1), sign.tolls_after(2)]
        sign = Sign.from_json(sign.to_json())
        assert sign.step(*reading) == sign.tolls
    assert posted == tolls.tolist()
    assert tolls.min() == 0 < tolls.max()


def test_a_steady_cost_does_not_move_a_seeker_that_starts_before_the_hours():
    def tolls_from(start_hour, waited):
        sign = Sign(
            ROAD.replace({"operations.hours": [[6, 9]], "days.start_hour": start_hour}), "gisc"
        )
        return [sign.step(vehicle_hours=[900] * 3, speed=[60] * 3) for _ in range(waited + 20)][
            -20:
        ]

    assert tolls_from(5, waited=20) == tolls_from(6, waited=0)


def test_outside_the_hours_not_even_a_fallback_is_posted():
    road = ROAD.replace({"operations.hours": [[20, 22]]})
    sign = Sign(road, "pi", fallback=3, fallback_after_minutes=0)
    with warned("live.no_reading"):
        assert sign.step(density=None) == [0, 0, 0]
    with refused("live.bad_minutes"):
        sign.tolls_after(-1)


@pytest.mark.parametrize(("minutes", "updates"), [(0.4, 300), (0.3, 400), (0.05, 2400)])
def test_it_keeps_the_clock_whatever_the_update_interval(minutes, updates):
    rules = {"update_minutes": minutes}
    slots = [{"hour": 5, "tolls": [1] * 3}, {"hour": 7, "tolls": [2] * 3}]
    road = ROAD.replace(
        {"operations": rules, "controllers": [{"kind": "schedule", "slots": slots}]}
    )
    sign = Sign(road)
    assert [sign.step()[0] for _ in range(updates)][-2:] == [1, 2]


def test_told_the_time_it_posts_that_times_toll_and_goes_on_from_there():
    sign = Sign(ROAD.replace({"operations": {"hours": [[6, 9]]}}), "schedule")
    assert sign.step(hour=8.2) == [4, 1, 2]
    sign = Sign.from_json(sign.to_json())
    assert [sign.step(), sign.step(hour=7), sign.step(hour=24)] == [[1, 5, 1], [4, 1, 2], [0] * 3]
    before = sign.to_json()
    with refused("live.bad_hour", "730", "24"):
        sign.step(hour=730)
    assert sign.to_json() == before


@pytest.mark.parametrize(("road", "kind"), [(ROAD, "pi"), (load_scenario("rush-hour"), "pi")])
def test_a_change_of_clock_does_not_jolt_a_controller(road, kind):
    told, untold, density = Sign(road, kind), Sign(road, kind), [31] * road.highway.tolls
    for hour in (9, 3, 3, 20):
        assert told.step(density, hour=hour) == untold.step(density)


def test_a_seeker_refuses_hours_that_it_could_not_keep():
    with refused_field("operations.hours", "Sign"):
        Seeker({"kind": "gisc"}, {}, {"update_minutes": 3, "hours": [[6, 9]]}, 1)


def test_an_operator_is_told_the_hours():
    policy = ROAD.replace({"operations.hours": [[6, 10], [22.5, 1]]}).alone(1)
    assert "priced from 06:00 to 10:00 and from 22:30 to 01:00" in handover.sign_rules(policy)
    assert handover.entries(policy)[1] == [["06:00", 1, 2, 3]]
    assert "priced" not in handover.sign_rules(ROAD.alone(1))


def test_a_stored_state_of_version_1_goes_on():
    stored = json.loads(STORED.read_text())
    sign = Sign.from_json(json.dumps(stored["state"]))
    assert [sign.step(**readings) for readings in stored["readings"]] == stored["tolls"]


def test_a_missing_reading_holds_the_toll_and_then_falls_back_within_the_limits():
    sign = Sign(ROAD, "pi", fallback=[5, 2, 1], fallback_after_minutes=9)
    for _ in range(3):
        held = sign.step(density=[40, 40, 20])[0]
    assert [sign.step(density=[None, 45, 20])[0] for _ in range(2)] == [held, held]
    assert sign.status == ["holding", "live", "live"]
    with warned("live.no_reading", zone=1, minutes=9, falls_back=True):
        assert sign.step(density=[None, 29, 20])[0] == held + 1
    assert [sign.step(density=[None, 10, 10])[0] for _ in range(4)][-1] == 5
    assert Sign.from_json(sign.to_json()).status == ["fallback", "live", "live"]
    assert (sign.step(density=[20, 29, 20])[0], sign.status[0]) == (4, "live")


def test_a_schedule_can_be_the_fallback():
    sign = Sign(ROAD, "gisc", fallback=CONTROLLERS["schedule"], fallback_after_minutes=0)
    with warned("live.no_reading"):
        tolls = [sign.step(vehicle_hours=None, speed=None) for _ in range(30)]
    assert (tolls[10], tolls[-1]) == ([1, 5, 1], [4, 1, 2])


@pytest.mark.parametrize(
    ("readings", "said"),
    [
        ({"density": [20, -1, 20]}, ["live.bad_reading", "density", "zone 2"]),
        ({"density": [20, float("nan"), 20]}, ["live.bad_reading", "zone 2"]),
        ({"density": [20, 20, 900]}, ["live.bad_reading", "270"]),
        ({"density": [20, "20", 20]}, ["live.bad_reading", "zone 2"]),
        ({"density": [20, 20]}, ["live.wrong_number_of_readings", "3"]),
        ({"density": [20] * 3, "speed": [60, 60, 500]}, ["live.bad_reading", "speed", "zone 3"]),
        ({"speed": [60] * 3}, ["live.reading_missing", "density"]),
    ],
)
def test_an_impossible_reading_is_refused_and_changes_nothing(readings, said):
    sign = Sign(ROAD, "pi")
    before = sign.to_json()
    with refused(*said):
        sign.step(**readings)
    assert sign.to_json() == before


@pytest.mark.parametrize(
    "damage", [{"version": 2}, {"tables": {}}, {"unread": [0]}, {"updates": -1}, {"rested": 1}]
)
def test_a_damaged_state_is_refused(damage):
    with pytest.raises(InputError):
        Sign.from_json(json.dumps(json.loads(Sign(ROAD, "pi").to_json()) | damage))


def test_it_runs_a_lab_scenario_that_has_an_update_interval():
    assert Sign(load_scenario("rush-hour"), "density_formula").step(density=30) == [2.0]
    with refused_field("operations.update_minutes"):
        Sign(load_scenario("tour"), "gisc")


def test_a_dither_that_cannot_teach_is_warned_of_and_one_that_can_is_not():
    rules = {"update_minutes": 3}
    with warned("live.useless_dither", causes=["live.dither_too_quick"]):
        Seeker({"kind": "gisc"}, {}, rules, 1)
    with warned("live.useless_dither", causes=["live.dither_too_small"]):
        Sign(ROAD.replace({"dither.eps_a": 0.1}), "gisc")
    with warnings.catch_warnings(action="error"):
        assert Seeker({"kind": "gisc"}, {"eps_p": 0.5}, rules, 1).tolls == [1.1]
