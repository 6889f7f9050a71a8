"""Events change a run from their time on, and leave its past alone."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from isc_core import InputError, Scenario, Sign, load_scenario, signals, simulate, tune
from isc_core.scenario.events import MAX_EVENTS
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.stages import in_force_at
from tests import oracle

REFERENCE = Path(__file__).parent.parent / "reference" / "live"
GISC = {"kind": "gisc", "k": 0.05}
HMISC = {"kind": "hmisc", "k": 0.4, "t0": 0.1, "t_reset": 0.3, "sigma": 0}


@pytest.fixture
def live():
    return load_scenario(REFERENCE / "live.json")


def event(minutes, **changes):
    paths = {path.replace("__", "."): value for path, value in changes.items()}
    return {"minutes": minutes, "changes": paths}


@pytest.mark.parametrize("name", ["live", "data-enabled"])
def test_the_reference_gives_its_answers(name):
    expected = json.loads((REFERENCE / f"{name}.expected.json").read_text())["controllers"]
    summary = simulate(load_scenario(REFERENCE / f"{name}.json")).summary()
    for found, reference in zip(summary["controllers"], expected, strict=True):
        oracle.assert_as_promised(found, reference)


def test_the_past_stays_as_it_was(live):
    surge = [event(60, highway__demand=2900, dither__eps_p=0.02, hmisc__t_reset=0.4)]
    disturbed = simulate(live.replace({"events": surge}))
    calm = simulate(live.replace({"events": None}))
    for after, before in zip(disturbed.runs, calm.runs, strict=True):
        past = before.traces.hours < 0.99
        np.testing.assert_array_equal(after.traces.hours, before.traces.hours)
        np.testing.assert_allclose(
            after.traces.density[past], before.traces.density[past], atol=0.02
        )
        np.testing.assert_allclose(after.traces.toll[past], before.traces.toll[past], atol=0.01)
        assert np.abs(after.traces.density - before.traces.density).max() > 1


AGAINST_THE_ORACLE = {
    "a slower dither": (GISC, [event(7.13, dither__eps_p=0.037)]),
    "a quicker dither, twice": (
        GISC,
        [event(3.01, dither__omega=3.3), event(11.4, dither__eps_p=0.004)],
    ),
    "T lowered below the timer": (HMISC, [event(17, hmisc__t_reset=0.15)]),
    "T lowered, but above the timer": (HMISC, [event(5, hmisc__t_reset=0.2)]),
    "T raised": (HMISC, [event(20, hmisc__t_reset=0.35)]),
    "T raised just as it resets": (HMISC, [event(24, hmisc__t_reset=0.5)]),
    "both ends of the timer": (HMISC, [event(9, hmisc__t0=0.4, hmisc__t_reset=0.45)]),
    "momentum kept": (HMISC, [event(9, hmisc__sigma=1)]),
    "two at one time": (GISC, [event(9, gisc__k=0.2), event(9, highway__eps_0=0.02)]),
    "one at the start": (GISC, [event(0, highway__demand=2500)]),
    "a penalty switched on": (GISC, [event(9, objective__speed_penalty=1, highway__v_free=46)]),
}


@pytest.mark.parametrize("case", AGAINST_THE_ORACLE)
def test_events_agree_with_dop853(live, case):
    controller, events = AGAINST_THE_ORACLE[case]
    scenario = live.replace(
        {"controllers": [controller], "events": events, "run.starts": 1, "run.minutes": 45}
    )
    oracle.assert_as_promised(
        simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
    )


def test_a_new_period_keeps_the_dithers_phase(live):
    scenario = live.replace({"events": [event(7.13, dither__eps_p=0.037)]})
    found = signals(scenario, "gisc", [7.13 - 1e-6, 7.13, 9])
    turns = 7.13 / 60 / 0.01 + np.array([0, 0, (9 - 7.13) / 60 / 0.037])
    np.testing.assert_allclose(
        found.toll - found.nominal_toll, 0.1 * np.cos(math.tau * turns), atol=1e-5
    )


def test_the_timer_resets_at_once_when_t_falls_below_it(live):
    scenario = live.replace({"events": [event(48, hmisc__t_reset=0.3)]})
    timer = signals(scenario, "hmisc", [47.999, 48.001, 71.999, 72.001]).tau
    np.testing.assert_allclose(timer, [0.5, 0.1, 0.3, 0.1], atol=1e-4)


def test_under_sign_rules_a_new_toll_waits_for_the_next_update(live):
    steered = [event(4, fixed__toll=7), event(9, fixed__toll=5)]
    scenario = live.replace({"operations": {"update_minutes": 3}, "events": steered})
    assert signals(scenario, "fixed", [5.9, 6, 8.9, 9]).toll.tolist() == [10, 7, 7, 5]


def test_an_event_may_change_a_schedule_or_one_segment():
    corridor = load_scenario("corridor")
    schedule = {"kind": "schedule", "slots": [{"hour": 0, "tolls": [1, 2, 3]}]}
    changes = {"schedule.slots.0.tolls.1": 5, "highway.segments[2].length": 2}
    scenario = corridor.replace(
        {"controllers": [schedule], "events": [{"minutes": 10, "changes": changes}]}
    )
    assert signals(scenario, 0, [9, 11]).toll.tolist() == [1, 2, 3, 1, 5, 3]
    assert in_force_at(scenario, 11).highway.segments[2].length == 2


def test_a_controllers_run_depends_only_on_its_own_and_the_shared_events(live):
    without_the_hand = live.replace({"events": live.to_dict()["events"][2:]})
    assert live.alone(0) == without_the_hand.alone(0)
    assert live.alone(3) != without_the_hand.alone(3)


def test_overshoot_is_left_out_once_the_road_has_changed(live):
    only_gains = live.replace({"events": [event(9, gisc__k=0.1)]})
    assert simulate(only_gains).runs[0].overshoot is not None
    assert simulate(live).runs[0].overshoot is None


def test_events_travel_in_a_link_and_a_file(live):
    assert from_token(to_token(live)) == live
    assert Scenario.from_dict(json.loads(live.to_json())).events == live.events
    assert "events" not in load_scenario("tour").to_dict()


def test_the_most_events_run(live):
    steering = [event(index * 0.4, fixed__toll=4 + index % 3) for index in range(MAX_EVENTS)]
    result = simulate(live.replace({"events": steering}))
    assert result.runs[3].final_toll.ravel().tolist() == [4 + (MAX_EVENTS - 1) % 3] * 3


REFUSED = {
    "out of order": ([event(9, gisc__k=1), event(8, gisc__k=1)], "events.1.minutes"),
    "past the end": ([event(226, gisc__k=1)], "events.0.minutes"),
    "before the start": ([event(-1, gisc__k=1)], "events.0.minutes"),
    "too many": ([event(1, gisc__k=1)] * (MAX_EVENTS + 1), "events"),
    "nothing to change": ([event(1)], "events.0.changes"),
    "the run": ([event(1, gisc__k=1), event(2, run__minutes=100)], "events.1"),
    "the sign's rules": ([event(1, operations__toll_max=3)], "events.0"),
    "a kind": ([event(1, highway__kind="dynamic")], "events.0"),
    "a whole section": ([event(1, dither={"eps_a": 1})], "events.0"),
    "a misspelling": ([event(1, highway__demnd=1)], "events.0"),
    "an absent controller": ([event(1, pi__kp=1)], "events.0"),
    "a setting that is off": ([event(1, gisc__washout_minutes=5)], "events.0"),
    "switching off": ([event(1, dither__omega=None)], "events.0"),
    "a value out of range": ([event(1, highway__demand=-5)], "events.0"),
    "text with braces": ([event(1, highway__demand="{0} {9}")], "events.0"),
    "a contradiction": ([event(1, hmisc__t0=5)], "events.0"),
    "too many tolls": ([event(1, fixed__toll=[1, 2])], "events.0"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_event_is_refused_by_name(live, case):
    events, field = REFUSED[case]
    with pytest.raises(InputError) as refusal:
        live.replace({"events": events})
    assert field in refusal.value.fields


def test_an_event_that_makes_too_much_work_is_refused(live):
    with pytest.raises(InputError) as refusal:
        simulate(live.replace({"events": [event(1, dither__eps_p=1e-6)]}))
    assert "dither.eps_p" in refusal.value.fields


def test_a_freeway_and_a_sign_take_no_events(live):
    with pytest.raises(InputError) as on_a_freeway:
        load_scenario("freeway-one-zone").replace({"events": [event(1, highway__demand=5000)]})
    with pytest.raises(InputError) as in_a_sign:
        Sign(live.replace({"operations": {"update_minutes": 3}}))
    assert on_a_freeway.value.fields == in_a_sign.value.fields == ("events",)


@pytest.mark.slow
def test_tuning_keeps_the_roads_events_and_replaces_those_of_the_gains(live):
    events = [event(10, highway__demand=2500, gisc__k=1e-4), event(12, dither__eps_a=0.01)]
    scenario = live.replace({"controllers": [GISC], "events": events, "run.minutes": 40})
    tuned = tune(scenario).scenario
    assert [each.changes for each in tuned.events] == [{"highway.demand": 2500}]
    assert simulate(tuned).runs[0].tmse < simulate(scenario).runs[0].tmse


def test_runs_that_share_their_first_events_keep_their_own_stages(live):
    first = event(30, highway__demand=2900)
    for rho_ref, later in [(20, 2000), (20, 2100), (22, 2100)]:
        events = [first, event(60, highway__demand=later)]
        scenario = live.replace({"objective.rho_ref": rho_ref, "events": events})
        stages = [in_force_at(scenario, minutes) for minutes in (0, 45, 90)]
        assert [each.highway.demand for each in stages] == [live.highway.demand, 2900, later]
        assert {each.objective.rho_ref for each in stages} == {rho_ref}
