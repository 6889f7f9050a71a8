"""What the header's and the panel's buttons do. A view keeps its own actions beside its layout."""

import base64
import binascii
import math
from collections.abc import Callable
from urllib.parse import parse_qsl

from components.actions import todays_rule
from components.actions.by_zone import set_by_zone
from components.state import address, parking
from components.state.options import Parked
from components.state.page import Page
from components.views import lessons
from isc_core.errors import InputError, quoted
from isc_core.model.operations import OF_A_FREEWAY, Operations
from isc_core.parameters import declared
from isc_core.scenario import edits
from isc_core.scenario.dotted import by_identity
from isc_core.scenario.events import Event
from isc_core.scenario.files import parse_scenario, preset
from isc_core.scenario.links import from_token
from isc_core.scenario.presets import OPENING_FREEWAY

Action = Callable[..., None]


def uploaded(content: str) -> bytes:
    try:
        return base64.b64decode(content, validate=True)
    except (binascii.Error, ValueError):
        raise InputError("The file arrived damaged. Choose it again.") from None


def open_preset(page: Page, value: str) -> None:
    page.open(preset(value))
    page.choose(parked=(), phase_toll=None, max_swing=None)


def open_address(page: Page, fragment: str) -> None:
    parts = dict(parse_qsl(fragment))
    options = address.options_in(parts)
    if "s" in parts:
        page.open(from_token(parts["s"]))
        page.choose(**options, parked=())
        if "lesson_step" not in parts:
            page.choose(lesson_step=lessons.step_shown(page))
    elif "lesson" in parts:
        lessons.open_lesson(page, parts["lesson"], options["lesson_step"])
    else:
        if "preset" in parts:
            open_preset(page, parts["preset"])
        if parts.get("preset") == OPENING_FREEWAY and "view" not in parts:
            options["view"] = "decision"
        page.choose(**options)


def open_file(page: Page, content: str, file_name: str) -> None:
    try:
        page.open(parse_scenario(uploaded(content)))
        page.choose(parked=())
    except InputError as error:  # it names the file's paths, not the page's labels
        page.reply.refusal = f"{quoted(file_name)} was not opened. {error}"


def revert(page: Page) -> None:
    """Drop the values that were refused, for those that last ran."""
    page.propose(page.scenario.to_dict())
    page.choose(**dict(page.options))
    page.options_problem = None


def save_scenario(page: Page) -> None:
    page.download("scenario.json", page.scenario.to_json(), "application/json")


def save_traces(page: Page) -> None:
    page.download("traces.csv", page.race.to_csv(), "text/csv")


def switch_policy(page: Page, policy: str, on: bool) -> None:
    """Turn the policy with this identity on or off. To ask again changes nothing more."""
    if on == (policy in page.scenario.ids):
        return
    _name_mapped_policy(page)
    parked = parking.by_identity(page.scenario, page.options.parked)
    before = page.scenario
    if not on:
        parked[policy] = _switch_off(page, policy)
    elif policy in parked:
        back = parked.pop(policy)
        events = [event.model_dump(exclude_none=True) for event in back.events]
        page.adopt(edits.with_controller(page.scenario, back.settings, back.place, events))
    else:
        usual = edits.usual_controller(page.scenario, policy)
        page.adopt(edits.with_controller(page.scenario, usual))
    page.choose(parked=tuple(parked.values()))
    if on and before.highway.family == "freeway":
        todays_rule.after_adding(page, before, policy)


def _switch_off(page: Page, policy: str) -> Parked:
    scenario = page.scenario
    if len(scenario.controllers) == 1:
        raise InputError("One controller must stay on. Turn another on first.")
    place = scenario.ids.index(policy)
    if scenario.controllers[place].today:
        raise InputError(
            f"{quoted(scenario.labels[place])} is today's policy, and every comparison starts from "
            "it. Choose another as today's before you switch it off.",
            code="today.switched_off",
        )
    settings = scenario.to_dict()["controllers"][place] | {"id": policy}
    page.adopt(edits.without_controller(scenario, policy))
    events = tuple(map(Event.model_validate, edits.events_of(scenario, policy)))
    return Parked(settings=settings, place=place, events=events)


def _name_mapped_policy(page: Page) -> None:
    """An older link names the map's policy by its place, which is about to change."""
    options = page.options
    names = dict(enumerate(page.scenario.ids))
    if isinstance(options.map_controller, int):
        page.choose(map_controller=names.get(options.map_controller))
    data = page.scenario.to_dict()
    for axis in ("map_x", "map_y"):
        if getattr(options, axis):
            page.choose(**{axis: by_identity(data, getattr(options, axis))})


def add_controller(page: Page, kind: str) -> None:
    """The first policy of a kind has the kind for its identity."""
    switch_policy(page, kind, on=True)


def add_sign_rules(page: Page) -> None:
    usual = {name: parameter.when_on for name, parameter in declared(Operations).items()}
    usual |= dict.fromkeys(("max_change", "trip_max", *OF_A_FREEWAY))
    lowest = min(page.results.optimum(page.scenario).tolls or [math.inf])
    if lowest < 1:  # keep u* within reach
        usual["toll_min"] = math.floor(lowest) - 2
    page.adopt(page.scenario.replace({"operations": usual}))


def add_incident(page: Page) -> None:
    page.adopt(edits.with_incident(page.scenario))


def add_daily_demand(page: Page) -> None:
    page.adopt(edits.with_daily_demand(page.scenario))


def add_drift(page: Page) -> None:
    page.adopt(page.scenario.replace({"days.drift_per_day": 0.5}))


def remove(page: Page, path: str) -> None:
    page.adopt(edits.without(page.scenario, path))


ACTIONS: tuple[Action, ...] = (
    open_preset,
    open_address,
    open_file,
    revert,
    save_scenario,
    save_traces,
    add_controller,
    switch_policy,
    todays_rule.mark_today,
    add_sign_rules,
    set_by_zone,
    add_incident,
    add_daily_demand,
    add_drift,
    remove,
)
