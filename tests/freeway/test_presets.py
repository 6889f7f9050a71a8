"""The claims in the freeway presets' descriptions."""

import pytest

from isc_core import load_scenario, simulate
from isc_core.scenario.lane_rules import with_rule
from isc_core.scenario.presets import GROUPS
from tests.freeway.roads import PI


def policies(name, changes=None):
    return simulate(load_scenario(name).replace(changes or {})).policies


@pytest.mark.parametrize("name", GROUPS["Freeways with queues"])
def test_a_program_may_set_a_presets_exempt_share(name):
    road = load_scenario(name).replace({"highway.exempt_share": 0.2}).highway
    assert sum(each.share for each in road.travellers if each.pays == 0) == pytest.approx(0.2)
    assert road.has_payers == load_scenario(name).highway.has_payers


def test_on_one_zone_a_toll_buys_a_reliable_lane_and_costs_delay():
    found = {label: run.figures for label, run in policies("freeway-one-zone").items()}
    by_delay = sorted(found, key=lambda label: found[label].delay_hours)
    assert by_delay == ["No toll", "PI", "Minnesota", "Fixed"]
    assert [label for label in by_delay if found[label].meets_federal_standard] == ["PI", "Fixed"]
    assert found["No toll"].longest_queue > 1


def test_on_three_zones_a_high_toll_blocks_the_access_points_and_slows_the_express_lane():
    found = policies("freeway-three-zones")
    fixed, free = found["Fixed"].figures, found["No toll"].figures
    assert fixed.longest_queue > 7  # from the last merge back past both inner access points
    assert fixed.delay_hours > 3 * free.delay_hours
    assert not fixed.meets_federal_standard
    lowest = found["Fixed"].traces.express_speed[1].min(axis=0)
    assert lowest[0] < 45 < lowest[2]


def test_after_a_crash_the_queue_lasts_and_feedback_keeps_the_express_lane_moving():
    crash, calm = policies("freeway-crash"), policies("freeway-crash", {"days.incidents": []})
    traces, usual = crash["PI"].traces, calm["PI"].traces
    clock = 5 + traces.hours
    extra_queue, extra_toll = traces.queue[1] - usual.queue[1], traces.toll[1] - usual.toll[1]
    assert not extra_queue[clock <= 7.25].any()
    assert extra_queue[(clock > 7.5) & (clock < 8.75)].min() > 1
    assert extra_toll.max() > 1
    assert crash["PI"].figures.express_speed > max(50, crash["No toll"].figures.express_speed)
    assert [label for label in crash if crash[label].figures.meets_federal_standard] == ["PI"]
    assert crash["PI"].figures.share_at_45_mph > crash["No toll"].figures.share_at_45_mph + 0.25


def test_a_carpool_lane_is_half_empty_beside_a_queue_and_letting_others_in_cuts_the_delay():
    road = load_scenario("freeway-carpool")
    roads = road, with_rule(road, "hot2").replace({"controllers": [PI]}), with_rule(road, "open")
    today, priced, opened = (simulate(each).runs[0].figures for each in roads)
    assert today.passages[0] == today.revenue == 0
    assert today.express_speed > 65
    assert today.express_flow < road.highway.express_capacity / 2
    assert today.longest_queue > 3
    assert max(priced.person_delay_hours, opened.person_delay_hours) < today.person_delay_hours / 2
    assert priced.meets_federal_standard
    assert priced.revenue > opened.revenue == 0


def test_most_of_i880s_users_pay_nothing_and_it_is_slow_in_the_afternoon():
    today = policies("i-880")["Mean logged tolls"]
    assert sum(today.figures.passages[2:4]) > sum(today.figures.passages) / 2
    slow = 4.25 + today.traces.hours[today.traces.express_speed[1].min(axis=1) < 45]
    assert 13 < slow.min() < slow.max() < 20
