"""Editing an alternative in place. Today's road stays the page's scenario throughout."""

from contextlib import suppress
from typing import Any

from components.entry.actions import Index, Text, Told, reading
from components.entry.fields import Field, read_column
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.model.controllers.registry import controller_from
from isc_core.model.freeway.travellers import RULES
from isc_core.scenario import edits
from isc_core.scenario.appraisal import Alternative
from isc_core.scenario.links import from_token
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives, description, proposals

OWN_NAME = "Your own"
COPY_OF = "copy of "  # before the identity of one of today's policies, as a choice of policy
GENERAL_LANES = {"wider": 1, "narrower": -1}
CONVERTS_A_LANE = {"new express lane": False, "converted lane": True}


def _listed(page: Page, index: int) -> Alternative:
    listed = page.scenario.alternatives or ()
    if index >= len(listed):
        raise InputError("That alternative is no longer in the list.")
    return listed[index]


def _road(today: Scenario, alternative: Alternative) -> Scenario:
    """The alternative's road with no toll, which serves even if its policy does not fit."""
    untolled = alternatives.running(today, alternative, alternatives.NO_TOLL)
    return alternatives.changed_by(today, untolled)


def _can_charge(scenario: Scenario) -> bool:
    return bool(scenario.freeway.tolls) and scenario.freeway.has_payers


def _store(page: Page, index: int, edited: Alternative) -> None:
    """An edit that first lets drivers pay also brings a policy that charges them."""
    today = page.scenario
    with suppress(InputError):  # its card says what is wrong
        changed = alternatives.changed_by(today, edited)
        could_charge = _can_charge(_road(today, _listed(page, index)))
        if _can_charge(changed) and not could_charge:
            policy = proposals.suited_policy(changed)
            if policy != alternatives.policy_of(changed):
                edited = alternatives.running(today, edited, policy)
    page.adopt(alternatives.with_alternative(today, index, edited))


def edit_alternative(page: Page, index: Index | None = None) -> None:
    """Opens an alternative's editor. With no `index`, it opens that of a new alternative."""
    today = page.scenario
    if index is None:
        blank = Alternative(name=OWN_NAME)
        listed = today.alternatives or ()
        index = listed.index(blank) if blank in listed else len(listed)
        page.adopt(alternatives.with_alternative(today, index, blank))
    alternative = _listed(page, index)
    if any(alternatives.is_of_a_policy(today, path) for path in alternative.changes):
        with suppress(InputError):  # an older file gives its policy among its changes
            policy = alternatives.policy_of(alternatives.changed_by(today, alternative))
            page.adopt(alternatives.with_policy(today, index, policy))
    page.choose(alternative=index)


def remove_alternative(page: Page, called: str) -> None:
    """It goes by its name, so that a second click does not remove the next one too."""
    names = alternatives.names(page.scenario)[1:]
    if called not in names:
        return
    page.adopt(edits.without(page.scenario, f"alternatives.{names.index(called)}"))
    page.choose(alternative=None)
    page.tell(f"“{called}” is removed.", {"Undo": {"name": "undo"}})


def add_change(page: Page, index: Index, value: str) -> None:
    """`value` is a rule on who pays, a change of lanes, or the path of one of today's numbers."""
    today = page.scenario
    alternative = _listed(page, index)
    numbers = description.numbers_of(today)
    if value in GENERAL_LANES:
        added = (alternative.added_general_lanes or 0) + GENERAL_LANES[value]
        edited = alternative.copy_with(added_general_lanes=added or None)
        _road(today, edited)  # it refuses a section with no lane, or with too many
    elif value in RULES or value in CONVERTS_A_LANE:
        edited = _with_usual_change(today, alternative, value)
    elif value in numbers:
        parameter, now = numbers[value]
        start = parameter.when_on if now is None else now
        changes = dict(alternative.changes)
        changes.setdefault(value, start)
        edited = alternative.copy_with(changes=changes)
    else:
        raise InputError("Choose a change from the list.")
    if edited == alternative:
        page.tell("That is so already, so nothing has changed.")
    _store(page, index, edited)


def _with_usual_change(today: Scenario, alternative: Alternative, change: str) -> Alternative:
    before = alternatives.changed_by(today, alternative.copy_with(added_general_lanes=None))
    if change in RULES:
        after = proposals.under_rule(before, change)
    else:
        after = proposals.with_express_lane(before, CONVERTS_A_LANE[change])
    edited = alternatives.leading_to(today, after, alternative)
    added = (edited.added_general_lanes or 0) + (alternative.added_general_lanes or 0)
    return edited.copy_with(added_general_lanes=added or None)


def enter_change(
    page: Page, index: Index, path: str, field: Field, text: Text, told: Told = None
) -> None:
    """A value that is refused stays in its box, and the alternative's card says why."""
    alternative = _listed(page, index)
    with reading(page, told) as habits:
        value: Any = read_column(field, [text], habits)[0]
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e9:
            value = int(value)  # so that a number of lanes is a whole one
        _store(page, index, alternative.copy_with(changes=alternative.changes | {path: value}))


def remove_change(page: Page, index: Index, paths: list[str]) -> None:
    alternative = _listed(page, index)
    kept = {path: value for path, value in alternative.changes.items() if path not in paths}
    edited = alternative.copy_with(changes=kept)
    if description.ADDED_LANES in paths:
        edited = edited.copy_with(added_general_lanes=None)
    _store(page, index, edited)


def choose_alternatives_policy(page: Page, index: Index, value: str) -> None:
    """`value` is a kind of policy, a copy of one of today's, or empty for today's own."""
    today = page.scenario
    alternative = _listed(page, index)
    if value.startswith(COPY_OF):
        policy = today.controllers[today.controller_index(value.removeprefix(COPY_OF))]
    elif value:
        policy = controller_from(edits.usual_controller(_road(today, alternative), value))
    else:
        policy = alternatives.policy_of(today)
    edited = alternatives.running(today, alternative, policy)
    if not value:
        edited = edited.copy_with(policy=None)
    page.adopt(alternatives.with_alternative(today, index, edited))


def take_back_today(page: Page) -> None:
    """A tab from an earlier release may hold an edited road, with today's set aside in `today`.

    Today's road comes back, and the edits become the alternative that they were meant for.
    """
    token = page.options.today
    if not token:
        return
    page.choose(today=None)
    edited = page.scenario
    today = from_token(token)
    listed = today.alternatives or ()
    index = min(page.options.alternative or 0, len(listed))
    # Names, costs and assumptions were typed on the edited road.
    today = today.copy_with(name=edited.name, appraisal=edited.appraisal)
    if len(edited.alternatives or ()) == len(listed):
        today = today.copy_with(alternatives=edited.alternatives)
    alternative = next(iter((today.alternatives or ())[index:]), Alternative(name=OWN_NAME))
    kept = alternatives.leading_to(today, _running_what_was_edited(today, edited), alternative)
    page.propose(alternatives.with_alternative(today, index, kept).to_dict())
    page.choose(alternative=index, view="alternatives")
    page.tell("Today's road is back on the page, and your edits are kept in their alternative.")


def _running_what_was_edited(today: Scenario, edited: Scenario) -> Scenario:
    """A toll that was typed is the one that was meant, even if it was not the first policy."""
    known = [each.anonymous for each in today.controllers]
    own = alternatives.policy_of(edited)
    typed = [each for each in (own, *edited.controllers) if each.anonymous not in known]
    if typed:
        return edited.copy_with(controllers=(typed[0],))
    if _can_charge(edited) and not _can_charge(today):
        return edited.copy_with(controllers=(proposals.suited_policy(edited),))
    return edited


ACTIONS = (
    edit_alternative,
    remove_alternative,
    add_change,
    enter_change,
    remove_change,
    choose_alternatives_policy,
)
