"""Editing an alternative on the page, which never changes today's road."""

import pytest

from components.controls import tables
from isc_core.model.controllers import CONTROLLERS
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.compare import alternatives
from tests.freeway.test_alternatives import CARPOOL, lanes_added, policy_of

TODAY = CARPOOL.replace({"alternatives": None, "run.starts": 2, "run.minutes": 240})
BLANK = TODAY.replace({"alternatives": [{"name": "Mine"}]})


@pytest.fixture
def edit(ask):
    def act(scenario, name, **arguments):
        action = {"name": name, "index": 0, **arguments}
        reply = ask(scenario, action, view="alternatives", alternative=0)
        assert not reply.get("refusal")
        edited = from_token(reply["link"])
        assert edited.copy_with(alternatives=None) == scenario.copy_with(alternatives=None)
        return edited

    return act


def test_letting_drivers_pay_brings_a_policy_that_charges_them(edit):
    priced = edit(BLANK, "add_change", value="hot2")
    assert priced.alternatives[0].changes == {"highway.travellers.0.pays": 1}
    assert policy_of(priced, 0).charges


@pytest.mark.parametrize("kind", CONTROLLERS)
def test_it_can_run_every_kind_of_policy(edit, kind):
    priced = edit(BLANK, "add_change", value="hot2")
    assert policy_of(edit(priced, "choose_alternatives_policy", value=kind), 0).kind == kind


def test_changes_add_up_and_each_can_be_taken_back(edit):
    scenario = BLANK
    for change in ("wider", "converted lane", "half", "highway.v_free"):
        scenario = edit(scenario, "add_change", value=change)
    assert lanes_added(scenario, 0) == [1, 0, 0, 1]
    narrower = edit(scenario, "remove_change", paths=["added_general_lanes"])
    assert lanes_added(narrower, 0) == [0, -1, -1, 0]


def test_a_mistyped_change_is_kept_until_it_is_mended(edit):
    typing = {"path": "highway.v_free", "field": {"storedUnit": "mph"}}
    mistyped = edit(BLANK, "enter_change", text="6o", **typing)
    assert mistyped.alternatives[0].changes == {"highway.v_free": "6o"}
    mended = edit(mistyped, "enter_change", text="60", **typing)
    assert alternatives.applied(mended, 0).highway.v_free == 60


def test_a_stored_change_of_hours_can_be_opened_and_removed(edit):
    stored = TODAY.replace({"alternatives": [{"changes": {"run.minutes": 120}}]})
    mended = edit(edit(stored, "edit_alternative"), "remove_change", paths=["run.minutes"])
    assert alternatives.applied(mended, 0).run == TODAY.run


def test_a_stored_general_lane_covers_a_section_that_is_added(ask):
    stored = TODAY.copy_with(alternatives=CARPOOL.alternatives[3:])
    action = {"name": "add_row", "sheet": tables.sections().sheet, "row": 1}
    longer = from_token(ask(stored, action, view="road")["link"])
    assert lanes_added(longer, 0) == [1] * 5
    assert lanes_added(longer.replace({"highway.sections.2.general_lanes": 2}), 0) == [1] * 5


def test_a_tab_left_in_the_middle_of_the_older_editing_loses_nothing(ask):
    typed = {"appraisal.years": 12, "alternatives.0.capital_cost": 5e6}
    policies = [{"kind": "free"}, {"kind": "fixed", "toll": 4}]
    edited = BLANK.replace({"highway.travellers.0.pays": 1, "controllers": policies, **typed})
    reply = ask(edited, today=to_token(BLANK), alternative=0, view="road")
    opened = from_token(reply["link"])
    assert reply["options"]["today"] is None
    assert (opened.highway, opened.controllers) == (BLANK.highway, BLANK.controllers)
    assert (opened.appraisal.years, opened.alternatives[0].capital_cost) == (12, 5e6)
    assert opened.alternatives[0].changes == {"highway.travellers.0.pays": 1}
    assert policy_of(opened, 0).toll == 4


@pytest.mark.parametrize(
    ("action", "count"),
    [
        ({"name": "edit_alternative"}, 5),
        ({"name": "remove_alternative", "called": "Carpools of three"}, 3),
    ],
)
def test_a_double_click_adds_or_removes_one_alternative(ask, action, count):
    once = from_token(ask(TODAY.copy_with(alternatives=CARPOOL.alternatives), action)["link"])
    assert len(once.alternatives) == count
    assert from_token(ask(once, action)["link"]) == once
