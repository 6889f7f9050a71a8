"""The claims in the freeway presets' descriptions."""

from isc_core import load_scenario, simulate


def policies(name, changes=None):
    return simulate(load_scenario(name).replace(changes or {})).policies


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
    assert fixed.share_at_45_mph < free.share_at_45_mph < 0.9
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
    assert crash["PI"].figures.express_speed > 50 > 45 > crash["No toll"].figures.express_speed
    assert crash["PI"].figures.share_at_45_mph > crash["No toll"].figures.share_at_45_mph + 0.25
