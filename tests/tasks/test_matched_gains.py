import pytest

from isc_core import load_scenario, simulate
from isc_core.scenario.edits import with_highway
from isc_core.tasks.tune.matched_gains import match_gains
from tests.expecting import refused

TOUR = load_scenario("tour")


def statuses(scenario):
    return {run.status for run in simulate(scenario).runs}


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        (TOUR.replace({"objective.kind": "revenue"}), "with a washout"),
        (with_highway(TOUR, "dynamic"), "needs its own dither"),
    ],
)
def test_gains_that_no_longer_settle_are_replaced_by_ones_that_do(changed, said):
    found = match_gains(changed)
    assert "unsettled" in statuses(changed)
    assert statuses(found.scenario) == {"settled"}
    assert (found.scenario.highway, found.scenario.objective) == (
        changed.highway,
        changed.objective,
    )
    assert said in found.text


@pytest.mark.parametrize("name", ["corridor", "paper-dynamic"])
def test_no_controller_comes_back_worse(name):
    changed = with_highway(load_scenario(name), "fast")
    pairs = zip(simulate(changed).runs, simulate(match_gains(changed).scenario).runs, strict=True)
    for before, after in pairs:
        assert after.status == "settled"
        assert after.tmse <= before.tmse


def test_what_no_gain_mends_is_named():
    out_of_reach = TOUR.replace({"highway.demand": 300, "run.starts": 3})
    matched = match_gains(out_of_reach)
    assert matched.failures["GISC"].code == "lab.not_settled"
    assert f"GISC ({matched.failures['GISC']})" in matched.text


def test_a_race_without_a_seeker_is_refused():
    with refused("tuning.no_seeker"):
        match_gains(TOUR.replace({"controllers": [{"kind": "pi"}]}))
