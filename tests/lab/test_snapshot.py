import pytest

import isc_core
from isc_core.lab.optimum import find_optimum
from isc_core.lab.snapshot import road_changes, snapshot
from isc_core.scenario.files import preset

CRASH = {"lanes": "express", "start_minutes": 100, "minutes": 30, "capacity_cut": 0.2}
SURGE = {"minutes": 60, "changes": {"highway.demand": 2900}}


@pytest.mark.parametrize("minutes", [50, 90, 125, 200])
def test_the_best_toll_of_a_snapshot_holds_the_simulated_road_at_its_target(minutes):
    scenario = preset("four-controllers").replace({"days.incidents": [CRASH], "events": [SURGE]})
    (best,) = find_optimum(snapshot(scenario, minutes).scenario).tolls
    held = scenario.replace({"controllers": [{"kind": "fixed", "toll": best}]})
    assert isc_core.signals(held, 0, minutes).density[0] == pytest.approx(20, abs=1e-3)


def test_a_crash_that_a_steady_road_cannot_stand_for_is_said_to_be_left_out():
    scenario = preset("incident")
    start = scenario.conditions.incidents[0].start_minutes
    assert snapshot(scenario, start + 1).left_out == ["the crash"]
    assert snapshot(scenario, start - 1).left_out == []


def test_an_event_that_changes_only_a_controller_leaves_the_road_as_it_was():
    scenario = preset("four-controllers")
    retuned = {"minutes": 60, "changes": {"gisc.k": 0.1}}
    assert not road_changes(scenario.replace({"events": [retuned]}))
    assert road_changes(scenario.replace({"events": [SURGE]}))
