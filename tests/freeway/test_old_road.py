"""What the freeway changed on the lab's highways."""

import json

import numpy as np
import pytest

from isc_core import diagnose, load_scenario, simulate, tune
from isc_core.findings import codes
from isc_core.lab import verdicts
from isc_core.scenario import edits
from isc_core.tasks.tune import tuning

SCHEDULE = {
    "kind": "schedule",
    "slots": [{"hour": 0.5, "tolls": [1, 4]}, {"hour": 23.5, "tolls": [3, 2]}],
}
RULES = {"update_minutes": 3, "toll_min": 1.5, "toll_max": 8}


def corridor(controllers, changes=None):
    road = edits.with_segments(load_scenario("corridor"), 2)
    return road.replace(
        {"controllers": controllers, "run.starts": 1, "run.minutes": 120} | (changes or {})
    )


def test_the_standard_is_judged_in_peak_hours():
    def board(changes):
        day = {"highway.demand": 8400, "days.start_hour": 0, "run.minutes": 1440}
        scenario = load_scenario("rush-hour").replace(day | changes)
        return simulate(scenario.alone(scenario.controller_index("Minnesota"))).runs[0].scoreboard

    in_peaks, all_day = board({}), board({"days.peak_hours": [[0, 24]]})
    assert in_peaks.share_at_45_mph < 0.8
    assert not in_peaks.meets_federal_standard
    assert all_day.share_at_45_mph == pytest.approx(0.93, abs=0.01)


@pytest.mark.parametrize(("factor", "warned"), [(0.6, False), (1.5, True)])
def test_general_lanes_over_their_capacity_are_warned_of(factor, warned):
    scenario = corridor([{"kind": "fixed", "toll": 8}], {"operations": RULES})
    result = simulate(scenario.replace({"highway.demand": factor * scenario.highway.demand}))
    assert codes(verdicts.remarks(result)).count("lab.general_lanes_overloaded") == int(warned)


@pytest.mark.parametrize("rules", [None, RULES], ids=["continuous", "sampled"])
def test_no_toll_is_a_toll_of_zero_whatever_the_signs_limits(rules):
    free = simulate(corridor([{"kind": "free"}], {"operations": rules})).runs[0]
    zero = corridor([{"kind": "fixed", "toll": 0}], {"operations": RULES | {"toll_min": 0}})
    assert not free.traces.toll_high.any()
    assert free.tmse == pytest.approx(simulate(zero).runs[0].tmse, rel=5e-3)


@pytest.mark.parametrize(
    ("rules", "by_day"), [(None, [1, 4]), (RULES, [1.5, 4])], ids=["continuous", "sampled"]
)
def test_a_schedule_follows_the_clock_past_midnight(rules, by_day):
    scenario = corridor([SCHEDULE], {"operations": rules, "days": {"start_hour": 23}})
    traces = simulate(scenario).runs[0].traces
    posted = [traces.toll[np.searchsorted(traces.hours, hours)] for hours in (0.25, 1, 1.75)]
    np.testing.assert_allclose(posted, [by_day, [3, 2], by_day])


def test_pi_holds_its_own_target():
    pi = {"kind": "pi", "kp": 0.05, "ki": 2, "target": 16}
    run = simulate(corridor([pi], {"operations": RULES | {"toll_min": -20, "toll_max": 20}})).runs[
        0
    ]
    np.testing.assert_allclose(run.final_density, 16, atol=0.1)


def test_the_tuner_copes_with_the_new_controllers():
    controllers = [
        {"kind": "free"},
        SCHEDULE,
        {"kind": "fixed", "toll": [7, 8]},
        {"kind": "pi", "target": 21},
    ]
    days = {"demand": [{"hour": 0, "factor": 0.9}, {"hour": 2, "factor": 1}]}
    scenario = corridor(controllers, {"operations": RULES, "days": days, "run.minutes": 60})
    tuned = tune(scenario)
    assert tuned.scenario.controllers[:2] == scenario.controllers[:2]
    assert tuned.scenario.controllers[3].target == 21
    assert all(each.score_after <= each.score_before for each in tuned.outcomes)
    assert tuned.outcomes[2].score_after < tuned.outcomes[2].score_before
    changes = [row[-1] for row in tuning.report(tuned)[1]]
    assert changes[:2] == ["nothing to tune"] * 2
    assert changes[2].startswith("toll 7, 8 → ")
    assert "Fixed,toll" in tuned.to_csv()
    json.dumps([tuned.summary(), diagnose(scenario).summary()], allow_nan=False)
