"""What a user typed stays as typed: ramps, counts, tolls, travellers and units."""

import numpy as np
import pytest

from components.controls import tables
from components.entry.fields import Field, Habits, read_column
from isc_core import load_scenario
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.lane_rules import with_rule
from tests.web.test_entry import ONE, THREE, pasting, ran

LENGTH, EXPRESS_LANES, ON_RAMP, OFF_RAMP = 1, 3, 5, 7  # places in the table of sections
RAMP = tables.ramp("Ramp", "highway.sections.2.on_ramp")


def typing(table, text, row, place):
    return pasting(table, text, row, place, "enter_cell")


def typing_demand(flow):
    field = {"storedUnit": "veh/h"}
    return {"name": "enter", "path": "scenario.highway.demand", "field": field, "text": str(flow)}


def after(ask, scenario, actions):
    """The last reply. Like the page, it sends each action with the draft and options so far."""
    reply, options = {"scenario": scenario.to_dict(), "link": None}, {}
    for action in actions:
        reply = reply | {"problem": None} | ask(reply["scenario"], action, reply["link"], **options)
        options |= reply.get("options") or {}
    return {key: value for key, value in reply.items() if value is not None}


def mainline_at(scenario, hours):
    days = scenario.days
    return scenario.highway.demand * days.demand_factor(np.array(hours, float) - days.start_hour)


def joining_at(scenario, section, hours):
    share = ramp_at(scenario.highway.sections[section].on_ramp, np.array(hours, float))
    return share * mainline_at(scenario, hours)


@pytest.mark.parametrize("seed", range(3))
def test_sections_ramps_and_demand_give_the_same_traffic_in_any_order(ask, seed):
    random = np.random.default_rng(seed)
    peak, first, second, leaving = random.integers([4000, 200, 200, 200], [7000, 900, 900, 900])
    steps = [
        pasting(tables.sections(), "1\n3\n2\n1", place=LENGTH),
        typing(tables.sections(), f"{first} veh/h", 1, ON_RAMP),
        typing(tables.sections(), str(leaving), 2, OFF_RAMP),
        pasting(RAMP, f"5:00-7:00\t{2 * second}\n7:00-8:00\t300"),
        pasting(tables.demand(), "5\t0.5\n7\t1\n11\t0.6"),
        typing_demand(peak),
    ]
    orders = [steps, steps[::-1], list(random.permutation(steps))]
    roads = [ran(after(ask, ONE, order)) for order in orders]
    assert roads[0] == roads[1] == roads[2]
    assert joining_at(roads[0], 1, [7]) == pytest.approx(first)
    assert joining_at(roads[0], 2, [5, 6.9, 7]) == pytest.approx([second, second, 300], rel=2e-3)
    assert roads[0].highway.sections[2].off_ramp == pytest.approx(leaving / (peak + first + 300))


@pytest.mark.parametrize(
    ("text", "share", "flow"),
    [
        ("8", 0.08, None),
        ("8 %", 0.08, None),
        ("0.08", 0.08, None),
        ("150%", 1.5, None),
        ("700", 0.1, 700),
        ("700 vph", 0.1, 700),
        ("7 vehicles per hour", 0.001, 7),
        ("On-ramp (%)\n35", 0.35, None),
        ("On-ramp veh/h\n35", 0.005, 35),
        ("On-ramp share\n0.35", 0.35, None),
    ],
)
def test_a_ramp_is_read_as_it_was_meant(ask, text, share, flow):
    section = ran(ask(ONE, pasting(tables.sections(), text, 2, ON_RAMP))).highway.sections[2]
    assert (section.on_ramp, section.on_ramp_flow) == (share, flow)


def test_a_ramp_that_could_be_either_is_asked_about(ask):
    reply = ask(ONE, typing(tables.sections(), "35", 2, ON_RAMP))
    assert ran(reply) == ONE
    answers = reply["notice"]["offers"]
    assert ran(ask(ONE, answers["Percent"])).highway.sections[2].on_ramp == 0.35
    assert ran(ask(ONE, answers["Vehicles"])).highway.sections[2].on_ramp_flow == 35


def test_a_table_of_flows_stays_one_until_shares_replace_it(ask):
    flows = ran(after(ask, ONE, [pasting(RAMP, "5\t600\n7\t700"), typing(RAMP, "15", 0, 1)]))
    assert [point.flow for point in flows.highway.sections[2].on_ramp_flow] == [15, 700]
    shares = ran(ask(flows, pasting(RAMP, "5\t5%\n7\t8%"))).highway.sections[2]
    assert ([point.factor for point in shares.on_ramp], shares.on_ramp_flow) == ([0.05, 0.08], None)


@pytest.mark.parametrize(
    ("text", "hours", "flows"),
    [
        ("5:00-6:00\t2600\n6:00-7:00\t5256", [5, 5.99, 6, 6.99], [2600, 2600, 5256, 5256]),
        ("5:00-6:00 2600\n6:00 - 7:00 5 256", [5, 5.99, 6, 6.99], [2600, 2600, 5256, 5256]),
        ("5:00-5:15\t650\n5:15-5:30\t700", [5, 5.24, 5.25], [2600, 2600, 2800]),
        ("5:00-5:14\t650\n5:15-5:29\t700", [5, 5.24, 5.25], [2600, 2600, 2800]),
        ("From,To,Count\n5,7,5200\n7,7:30,3000", [5, 6.99, 7], [2600, 2600, 6000]),
        ("Time\tveh/h\n5:00-5:15\t2600\n5:15-5:30\t2800", [5, 5.24, 5.25], [2600, 2600, 2800]),
        ("Time\tVolume\n5:00\t650\n5:15\t700", [5, 5.24, 5.49], [2600, 2600, 2800]),
        ("5:00-22:00\t51000\n22:00-5:00\t3500", [5, 21.9, 23, 4.9], [3000, 3000, 500, 500]),
        ("23:00-0:00\t900\n0:00-1:00\t500", [23.9, 0, 0.9], [900, 500, 500]),
    ],
)
def test_a_count_covers_its_interval(ask, text, hours, flows):
    scenario = ran(ask(ONE, pasting(tables.demand(), text)))
    assert mainline_at(scenario, hours) == pytest.approx(flows, rel=1e-5)


@pytest.mark.parametrize("text", ["5-6\t650\n6-7\t1.200", "Time\tCount\n5-6\t1.100\n6-7\t1.200"])
def test_a_count_with_a_thousands_point_is_not_taken_for_about_one(ask, text):
    answer = ask(ONE, pasting(tables.demand(), text))["notice"]["offers"].popitem()[1]
    assert mainline_at(ran(ask(ONE, answer)), [6.5]) == pytest.approx(1200, rel=1e-5)


def test_quarter_hours_with_no_unit_are_asked_about(ask):
    reply = ask(ONE, pasting(tables.demand(), "5:00\t650\n5:15\t700\n5:30\t800"))
    assert ran(reply) == ONE
    for answer, flow in (("Counts", 2600), ("Rates", 650)):
        scenario = ran(ask(ONE, reply["notice"]["offers"][answer]))
        assert mainline_at(scenario, [5]) == pytest.approx(flow, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "7:00-9:00 AM\t$4\n3:00-6:00 PM\t$5",
        "7:00-9:00 AM $4\n3:00-6:00 PM $5",
        "3:00 PM\t5:59 PM\t5\n7:00 AM\t8:59 AM\t4",
        "Start\tEnd\tToll\n7\t9\t4\n15\t18\t5",
        "From,To,Zone 1,Zone 2\n7:00,9:00,4,4\n15:00,18:00,5,5",
    ],
)
def test_a_toll_stops_when_its_interval_does(ask, text):
    slots = ran(ask(THREE, pasting(tables.of_policy(THREE, 0), text))).controllers[0].slots
    expected = [(7, 4), (9, 0), (15, 5), (18, 0)]
    assert [(slot.hour, slot.tolls) for slot in slots] == [(h, (t,) * 3) for h, t in expected]


def test_an_interval_may_be_typed_but_not_overlap(ask):
    sheet = tables.of_policy(THREE, 0)
    slots = ran(ask(THREE, typing(sheet, "7-9", 0, 0))).controllers[0].slots
    assert [(slot.hour, *slot.tolls) for slot in slots] == [(7, 1, 2, 3), (9, 0, 0, 0)]
    overlapping = ask(THREE, pasting(sheet, "7:00-9:00\t4\n8:00-10:00\t5"))
    assert "refusal" in overlapping
    assert "scenario" not in overlapping


@pytest.mark.parametrize("at_once", [True, False])
def test_express_lanes_to_none_and_back_keep_each_zones_tolls(ask, at_once):
    lanes = [each.express_lanes for each in THREE.highway.sections]
    if at_once:
        columns = ["\n".join("0" for _ in lanes), "\n".join(map(str, lanes))]
        steps = [pasting(tables.sections(), text, place=EXPRESS_LANES) for text in columns]
    else:
        rows = np.flatnonzero(lanes).tolist()
        edits = [(row, 0) for row in rows] + [(row, lanes[row]) for row in rows]
        steps = [typing(tables.sections(), str(count), row, EXPRESS_LANES) for row, count in edits]
    assert ran(after(ask, THREE, steps)) == THREE


def test_a_rule_goes_by_the_stated_kind_and_never_by_the_name(ask):
    text = (
        "Name\tShare (%)\tKind\nSolo\t70\tCar\nBusiness vans\t10\tcar\nNon-exempt cars\t10\tCar\n"
        "Clean-air (EV)\t5\tAlways free\nBig ones\t5\ttruck"
    )
    ruled = with_rule(ran(ask(ONE, pasting(tables.travellers(ONE), text))), "hot2")
    assert [each.pays for each in ruled.highway.travellers] == [1, 1, 1, 0, "barred"]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("600 vph", "veh/h", 600),
        ("6.5k veh/hr", "veh/h", 6500),
        ("1800 vphpl", "veh/h/lane", 1800),
        ("22,50 €/h", "$/h", 22.5),
        ("$25 per hour", "$/h", 25),
        ("$25/hr", "$/h", 25),
        ("12 Mio", "$", 12e6),
        ("1,2 Mrd. €", "$", 1.2e9),
        ("4 dollars", "$", 4),
        ("15 minutes", "min", 15),
        ("12 m", "mi", "12 m"),
        ("25 mph", "$/h", "25 mph"),
    ],
)
def test_units_and_magnitudes_are_read_as_people_type_them(text, unit, value):
    assert read_column(Field(storedUnit=unit), [text], Habits("point", {})) == [value]


@pytest.mark.parametrize("hours", [None, [[5, 20]], [[6, 9], [9, 23.5]], [[6, 10], [22, 3]]])
def test_a_new_row_of_priced_hours_is_valid(ask, hours):
    scenario = load_scenario("freeway-one-zone").replace(
        {"run.starts": 1, "operations.hours": hours}
    )
    for row in range(len(hours or [None])):
        adding = {"name": "add_row", "sheet": tables.priced_hours().sheet, "row": row}
        assert len(ran(ask(scenario, adding)).operations.hours) == len(hours or [None]) + 1


def test_a_new_row_among_intervals_is_valid(ask):
    counted = ran(ask(ONE, pasting(tables.demand(), "5:00-6:00\t2600\n6:00-7:00\t5000")))
    for row, hours in ((0, [5, 5.5, 6]), (1, [5, 6, 7])):
        added = ran(ask(counted, {"name": "add_row", "sheet": tables.demand().sheet, "row": row}))
        assert [point.hour for point in added.days.demand] == hours
