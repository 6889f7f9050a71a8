"""Typing and pasting, as the server reads them."""

import json

import numpy as np
import pytest

from components.controls import tables
from components.entry.fields import Field, Habits, read_column
from isc_core import load_scenario
from isc_core.cli import main
from isc_core.model.freeway.sections import ramp_at
from isc_core.scenario.cautions import cautions
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.presets import PRESETS

QUICK = {"run.starts": 1, "run.minutes": 30}
SLOTS = [{"hour": 5, "tolls": [1, 2, 3]}]
ONE = load_scenario("freeway-one-zone").replace(QUICK | {"highway.demand": 7000})
THREE = load_scenario("freeway-three-zones").replace(
    QUICK | {"controllers": [{"kind": "schedule", "slots": SLOTS}]}
)


def pasting(table, text, row=0, place=0, name="paste"):
    return {"name": name, "sheet": table.sheet, "row": row, "place": place, "text": text}


def ran(reply):
    assert not {"problem", "refusal"} & reply.keys()
    return from_token(reply["link"])


def test_a_pasted_road_keeps_nothing_of_the_old_one_and_says_so(ask):
    reply = ask(ONE, pasting(tables.sections(), "A\t1\t4\t0\nB\t3\t3\t1\nC\t2\t3\t1"))
    third = ran(reply).highway.sections[-1]
    assert (third.name, third.express_capacity, third.on_ramp) == ("C", None, 0)
    assert "3 pasted rows in place of 4" in reply["notice"]["text"]
    assert "On-ramp" in reply["notice"]["text"]


def test_one_pasted_column_or_row_leaves_the_rest(ask):
    for text in ("2\n6,4\n1,5", "2\t4"):
        sections = ran(ask(ONE, pasting(tables.sections(), text, place=1))).highway.sections
        assert [each.general_lanes for each in sections] == [4, 3, 3, 5]
        assert (sections[0].length, sections[2].express_capacity) == (2, 1650)


def test_headings_place_the_columns_and_give_their_unit(ask):
    text = "My road\nGeneral lanes;Length (km);Name\n4;1,609344;A\n\n5;3,218688;B"
    sections = ran(ask(ONE, pasting(tables.sections(), text))).highway.sections
    assert [(s.name, s.length, s.general_lanes) for s in sections] == [("A", 1, 4), ("B", 2, 5)]
    misplaced = ask(ONE, pasting(tables.sections(), "Miles or so\tGeneral lanes\n1\t4\n2\t3"))
    assert "would be pasted into Length" in misplaced["refusal"]


def test_a_ramp_in_vehicles_is_a_share_of_the_traffic_at_that_place_and_hour(ask):
    road = ran(ask(ONE, pasting(tables.sections(), "700\t1\t770", 1, 5))).highway
    assert (road.demand, road.sections[1].on_ramp, road.sections[1].off_ramp) == (7000, 0.1, 0.1)
    by_hour = tables.ramp("Ramp", "highway.sections.2.on_ramp")
    scenario = ran(ask(ONE, pasting(by_hour, "5\t630\n7\t700")))
    hours = np.array([5.0, 7.0])
    shares = ramp_at(scenario.highway.sections[2].on_ramp, hours)
    flows = 7000 * scenario.days.demand_factor(hours - 5) * shares
    assert flows == pytest.approx([630, 700], rel=1e-5)


def test_an_agencys_toll_sheet_is_read_and_what_runs_otherwise_is_said(ask):
    text = "0500\tFree\nNoon\t$1.85\n3:00-4:00 PM\t18,40 €\n12:00 AM\t1"
    reply = ask(THREE, pasting(tables.of_policy(THREE, 0), text))
    slots = [(slot.hour, *slot.tolls) for slot in ran(reply).controllers[0].slots]
    ending = [(16, 0, 0, 0), (24, 1, 1, 1)]
    assert slots == [(5, 0, 0, 0), (12, *[1.85] * 3), (15, *[18.4] * 3), *ending]
    assert (
        "$0.00 is posted as $0.25, $1.85 is posted as $1.75 and $18.40 is posted as $15.00"
        in reply["cautions"][0]
    )
    assert "never uses the tolls that start at 12:00" in str(reply["cautions"])


@pytest.mark.parametrize(("peak", "expected"), [(3, []), (3.25, ["scenario.jump_split"])])
def test_a_step_in_a_schedule_is_warned_of_once_it_takes_over_two_updates(peak, expected):
    slots = [{"hour": 5, "tolls": [1]}, {"hour": 7, "tolls": [peak]}]
    changes = {"controllers": [{"kind": "schedule", "slots": slots}], "operations.max_change": 1}
    found = cautions(load_scenario("freeway-one-zone").replace(changes))
    assert [each.code for each in found] == expected


def test_the_command_line_cautions_too(capsys):
    main(["run", "freeway-one-zone", "--set", 'controllers=[{"kind":"fixed","toll":18.4}]'])
    assert "$18.40 is posted as $15.00" in capsys.readouterr().out


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_runs_as_it_is_written(name):
    assert cautions(load_scenario(name)) == []


def test_an_evening_peak_outside_the_run_is_named_and_can_be_run(ask):
    crash = load_scenario("freeway-crash").replace({"run.starts": 1})
    reply = ask(crash, pasting(tables.demand(), "3\t500\n7\t7000\n12\t3000\n17\t7000"))
    assert "05:00 to 11:00 only, and leave out heavy demand at 17:00" in reply["cautions"][0]
    whole = ran(ask(reply["scenario"], reply["notice"]["offers"]["Run the whole day"]))
    assert (whole.run.hours, whole.days.incidents[0].start_minutes / 60) == (24, 7.25)


@pytest.mark.parametrize(
    ("action", "answer", "path"),
    [
        (pasting(tables.demand(), "5\t3.200\n7\t6.400"), "3200", "days.demand"),
        (pasting(tables.sections(), "2,3\n4,2", place=1), "Two columns", "highway.sections"),
    ],
)
def test_what_stays_ambiguous_changes_nothing_until_it_is_answered(ask, action, answer, path):
    reply = ask(ONE, action)
    assert ran(reply) == ONE
    part, name = path.split(".")
    assert len(ran(ask(ONE, reply["notice"]["offers"][answer])).to_dict()[part][name]) == 2


@pytest.mark.parametrize(("row", "text", "tolls"), [(2, "yes", (1, 1, 2, 3)), (3, "no", (1, 3))])
def test_a_zone_keeps_its_own_tolls_when_access_changes(ask, row, text, tolls):
    assert [zone.start for zone in THREE.highway.zones][:2] == [1, 3]
    reply = ask(THREE, pasting(tables.sections(), text, row, 4, "enter_cell"))
    assert ran(reply).controllers[0].slots[0].tolls == tolls
    assert "zones have changed" in reply["notice"]["text"]


def test_a_refused_cell_costs_no_other_edit_and_is_not_saved_in_silence(ask):
    draft = ONE.replace({"highway.demand": 6100}).to_dict()
    draft["highway"]["sections"][2]["on_ramp"] = "lots"
    reply = ask(draft, {"name": "switch_policy", "policy": ONE.ids[0], "on": False}, to_token(ONE))
    assert reply["problem"]["message"].startswith("Section 3: On-ramp must be a number")
    assert reply["scenario"] == draft | {"controllers": draft["controllers"][1:]}
    saving = ask(reply["scenario"], {"name": "save_scenario"}, reply["link"])
    assert json.loads(saving["download"]["text"])["highway"]["demand"] == 6100
    assert "in place of the one that is refused" in saving["notice"]["text"]


@pytest.mark.parametrize(("text", "miles"), [("3.218688 km", 2), ("2 mi", 2), ("2 ft", "2 ft")])
def test_a_unit_that_is_typed_counts(ask, text, miles):
    reply = ask(ONE, pasting(tables.sections(), text, 0, 1, "enter_cell"))
    assert reply["scenario"]["highway"]["sections"][0]["length"] == miles


@pytest.mark.parametrize("text", ["$150M", "150 million", "0.15bn", "150,000k"])
def test_a_large_sum_may_be_abbreviated(text):
    assert read_column(Field(storedUnit="$"), [text], Habits("point", {})) == [150e6]


def test_what_a_class_pays_may_be_typed_as_the_alternatives_write_it(ask):
    reply = ask(ONE, pasting(tables.travellers(ONE), "Free", 0, 3, "enter_cell"))
    assert ran(reply).highway.travellers[0].pays == 0
