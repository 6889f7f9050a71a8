"""Each kind of verdict, on a road that calls for it."""

import pytest

from isc_core import load_scenario, simulate
from isc_core.scenario import today
from isc_core.scenario.presets import OPENING_FREEWAY
from isc_core.tasks.decide import account, proposals, verdict
from isc_core.tasks.decide.decision import decide
from isc_core.units import Units, writing_in

PI = {"kind": "pi", "kp": 0.04, "ki": 1, "target": 29}


def decided(name=OPENING_FREEWAY, key="", **changes):
    scenario = load_scenario(name).replace({"run.starts": 4} | changes)
    proposal = proposals.chosen(simulate(scenario), proposals.offered(scenario), key)
    assert key in ("", proposal.key)
    return decide(scenario, proposal)


def test_the_opening_road_is_worth_pricing_whatever_time_is_worth():
    found = decided(**{"run.starts": load_scenario(OPENING_FREEWAY).run.starts})
    headline = verdict.headline(found)
    assert headline.code == "decide.price_it"
    assert not any(headline.figures.values())
    assert verdict.sensitivity(found).code == "decide.holds"
    assert account.cautions(found) == []
    assert found.general_minutes(found.proposed) < found.general_minutes(found.today) - 5
    assert found.net_revenue_range(found.proposed)[0] > 0


def test_a_toll_that_buys_a_reliable_lane_with_more_delay_says_so():
    found = decided("freeway-one-zone")
    assert verdict.headline(found).code == "decide.price_it"
    assert verdict.headline(found).figures["has_drawback_for_goal"]
    assert verdict.reasons(found).parts[1].figures["person_hours_saved"] < 0


def test_a_fast_lane_is_not_advised_at_any_cost_in_delay():
    found = decided("freeway-one-zone", "policy:fixed")
    assert found.proposed.figures.meets_federal_standard
    assert verdict.headline(found).code == "decide.reliable_at_a_heavy_cost"


def test_dropping_the_toll_is_not_advised_where_the_lane_would_still_be_slow():
    found = decided("i-880", "policy:free")
    assert found.hours_saved() > 0
    assert verdict.headline(found).code == "decide.helps_but_misses_standard"


def test_a_toll_that_costs_more_to_collect_than_it_brings_in_says_so():
    found = decided(**{"appraisal": {"transaction_cost": 20}})
    assert verdict.headline(found).figures["loses_money"]
    assert found.net_revenue_range(found.proposed)[1] < 0


def test_a_toll_that_only_adds_delay_is_not_advised():
    found = decided("freeway-one-zone", "policy:fixed", **{"highway.demand": 6000})
    assert found.today.figures.meets_federal_standard
    assert found.hours_saved() < 0
    assert verdict.headline(found).code == "decide.keep_today"


def test_a_change_that_saves_time_but_slows_the_lane_is_not_advised():
    found = decided(key="alternative:2")
    assert found.hours_saved() > 0
    assert not found.proposed.figures.meets_federal_standard
    assert verdict.headline(found).code == "decide.keep_today"


def test_no_toll_meets_the_standard_when_free_riders_fill_the_lane():
    found = decided("freeway-one-zone", **{"highway.exempt_share": 0.6})
    headline = verdict.headline(found)
    assert headline.code == "decide.no_toll_meets_standard"
    assert headline.figures["best_share"] < 0.9


def test_a_toll_that_is_too_low_is_not_taken_for_the_failure_of_all_tolls():
    policies = [{"kind": "free"}, {"kind": "fixed", "toll": 0.25}]
    found = decided("freeway-one-zone", "policy:fixed", controllers=policies)
    assert verdict.headline(found).code == "decide.another_toll_needed"


def test_nearly_the_same_toll_is_too_close_to_call():
    found = decided("freeway-one-zone", "policy:pi-2", controllers=[PI, PI | {"ki": 1.01}])
    assert verdict.headline(found).code == "decide.too_close"


def test_an_added_lane_is_not_advised_without_its_cost():
    found = decided(alternatives=[{"added_general_lanes": 1}])
    assert verdict.headline(found).code == "decide.helps_at_a_cost"


def test_a_slower_road_is_no_saving():
    found = decided("freeway-carpool", alternatives=[{"changes": {"highway.v_free": 56}}])
    assert found.hours_saved() < 0


def test_a_verdict_that_rests_on_the_value_of_time_says_so():
    policies = [{"kind": "free"}, {"kind": "fixed", "toll": 5}]
    found = decided("freeway-one-zone", "policy:fixed", controllers=policies)
    doubled = found.proposed.cases["Value of time doubled"]
    assert found.proposed.figures.meets_federal_standard and not doubled.meets_federal_standard
    assert verdict.sensitivity(found).figures["cases"] == ["Value of time doubled"]


def test_the_policy_marked_as_todays_is_the_baseline_and_never_a_proposal():
    scenario = today.marked(load_scenario("freeway-one-zone").replace({"run.starts": 2}), "pi")
    offered = proposals.offered(scenario)
    assert "policy:pi" not in [each.key for each in offered]
    assert decide(scenario, offered[0]).today.policy.controllers[0].kind == "pi"


@pytest.mark.parametrize(
    ("span", "shown"),
    [
        ((412_345, 1_380_000), "€0.4 to €1.4 million"),
        ((-52_300, 240_000), "−€52,000 to €0.2 million"),
        ((-2_500_000, -1_200_000), "Loses €1.2 to €2.5 million"),
        ((12_400_000, 12_300_000), "€12 million"),
    ],
)
def test_revenue_is_a_rounded_range(span, shown):
    with writing_in(Units("metric", "€")):
        assert account.money_range(span) == shown
