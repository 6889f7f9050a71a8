"""What the header's and the panel's buttons do. A view keeps its own actions beside its layout."""

import base64
import binascii
import math
from collections.abc import Callable

from components.page import Page
from isc_core.errors import InputError, quoted
from isc_core.model.operations import Operations
from isc_core.parameters import declared
from isc_core.scenario import edits
from isc_core.scenario.files import parse_scenario, preset
from isc_core.scenario.links import from_token

Action = Callable[..., None]


def uploaded(content: str) -> bytes:
    try:
        return base64.b64decode(content, validate=True)
    except (binascii.Error, ValueError):
        raise InputError("The file arrived damaged. Choose it again.") from None


def open_preset(page: Page, value: str, undoable: bool = True) -> None:
    page.adopt(preset(value), undoable)
    page.choose(parked={}, window=None, phase_toll=None, max_swing=None)


def open_link(page: Page, token: str) -> None:
    page.adopt(from_token(token), undoable=False)


def open_file(page: Page, content: str, file_name: str) -> None:
    try:
        page.adopt(parse_scenario(uploaded(content)))
    except InputError as error:
        raise InputError(f"{quoted(file_name)} was not opened. {error}") from None


def undo(page: Page) -> None:
    if page.options.undo:
        page.adopt(from_token(page.options.undo), undoable=False)


def revert(page: Page) -> None:
    """Drop a draft that was refused, for the last scenario that ran."""
    page.adopt(page.scenario)


def save_scenario(page: Page) -> None:
    page.download("scenario.json", page.scenario.to_json(), "application/json")


def save_traces(page: Page) -> None:
    page.download("traces.csv", page.race.to_csv(), "text/csv")


def add_controller(page: Page, kind: str) -> None:
    settings = page.options.parked.get(kind) or edits.usual_controller(page.scenario, kind)
    page.adopt(edits.with_controller(page.scenario, settings))


def remove_controller(page: Page, index: int) -> None:
    controllers = page.scenario.to_dict()["controllers"]
    if len(controllers) == 1:
        raise InputError("One controller must stay on. Turn another on first.")
    removed = controllers.pop(index % len(controllers))
    page.adopt(page.scenario.replace({"controllers": controllers}))
    page.choose(parked=page.options.parked | {removed["kind"]: removed})


def add_sign_rules(page: Page) -> None:
    usual = {name: parameter.when_on for name, parameter in declared(Operations).items()}
    usual |= {"max_change": None, "trip_max": None}
    if (
        lowest := min(page.results.optimum(page.scenario).tolls or [math.inf])
    ) < 1:  # keep u* within reach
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
    open_link,
    open_file,
    undo,
    revert,
    save_scenario,
    save_traces,
    add_controller,
    remove_controller,
    add_sign_rules,
    add_incident,
    add_daily_demand,
    add_drift,
    remove,
)
