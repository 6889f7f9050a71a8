"""The controls of a live run, under the road. assets/live/ draws them, and makes the events."""

from bisect import insort
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field as Bounds
from pydantic import FiniteFloat

from components.controls import widgets
from components.entry.actions import Text, Told, enter
from components.entry.fields import Field
from components.state.page import Page
from components.state.reply import Reply
from components.views import by_hand, playback
from isc_core.charts.timeline import Timeline
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.model.days import MAX_INCIDENTS, Days, Incident
from isc_core.parameters import declared
from isc_core.scenario.dotted import canonical, value_at
from isc_core.scenario.events import MAX_EVENTS
from isc_core.scenario.happenings import happenings, incident_text
from isc_core.scenario.run import Run
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import in_force_at
from isc_core.tasks.simulation import require_within_limits

# The paper's three controllers all recover from this on the opening road.
CRASH = Incident(lanes="express", start_minutes=0, minutes=15, capacity_cut=0.2)
_GROWTH = 2  # of the horizon, each time that a live run reaches it
_LONGEST_MINUTES = declared(Run)["minutes"].limits[1]

Minutes = Annotated[FiniteFloat, Bounds(ge=0)]


def controls(page: Page, timeline: Timeline) -> list[Any]:
    """The Live switch, the buttons that change the run from the playhead, and its events."""
    rows = [
        {
            "minutes": each.minutes,
            "text": each.text,
            "list": each.source,
            "entries": each.entries,
            "isSteering": each.is_steering,
        }
        for each in happenings(page.scenario)
        if not (each.is_steering and page.options.by_hand)
    ]
    crash = CRASH.copy_with(segment=page.segment + 1)
    widget = widgets.Widget(
        "LiveControls",
        id="live",
        limits=_limits(page),
        rows=rows,
        clock=playback.clock(page.scenario),
        incident=crash.model_dump(mode="json"),
        crashHelp=f"From the playhead, {incident_text(page.scenario, crash)}.",
        usualDays=Days().model_dump(mode="json", exclude_none=True),
        children=by_hand.controls(page, timeline),
    )
    return [widget]


def _limits(page: Page) -> dict[str, Any]:
    scenario = page.scenario
    limits: dict[str, Any] = {
        "mostEvents": MAX_EVENTS,
        "mostIncidents": MAX_INCIDENTS,
        "horizon": scenario.run.minutes,
    }
    if page.options.by_hand:
        return limits
    if page.is_coarse and not page.problem:  # the limit is on the run with every start
        starts = value_at(page.draft, "run.starts") or Run().starts
        scenario = scenario.copy_with(run=scenario.run.copy_with(starts=starts))
    longer = next_horizon(scenario)
    if longer is None:
        return limits | {"stop": str(stop_notice(scenario))}
    return limits | {"nextHorizon": longer}


def next_horizon(scenario: Scenario) -> float | None:
    """The minutes to which a live run grows at its end; None if that would pass a limit."""
    minutes = min(_GROWTH * scenario.run.minutes, _LONGEST_MINUTES)
    if minutes <= scenario.run.minutes:
        return None
    try:
        require_within_limits(scenario.copy_with(run=scenario.run.copy_with(minutes=minutes)))
    except InputError:
        return None
    return minutes


def stop_notice(scenario: Scenario) -> Finding:
    return Finding(
        "live.run_stops",
        f"The live run stops here, after {scenario.run.minutes:,g} minutes, because a run twice "
        "as long would exceed the limit on a run's size. Press Play to watch it from the start.",
        minutes=scenario.run.minutes,
    )


def enter_live(
    page: Page, path: str, field: Field, text: Text, minutes: Minutes, told: Told = None
) -> None:
    """Make a typed value an event. It is read and checked on the road in force at that minute."""
    own = path.removeprefix("scenario.")
    in_force = in_force_at(page.scenario, minutes)
    before = in_force.to_dict()
    trial = replace(page, scenario=in_force, draft=before, problem=None, reply=Reply())
    enter(trial, path, field, text, told)
    if trial.reply.notice:
        page.reply.notice = trial.reply.notice
    if trial.problem:
        raise trial.problem
    place = canonical(before, own)
    value = value_at(trial.draft, place)
    if value == value_at(before, place):
        return
    events: list[dict[str, Any]] = page.scenario.to_dict().get("events", [])
    event: dict[str, Any] = {
        "minutes": min(minutes, page.scenario.run.minutes),
        "changes": {own: value},
    }
    insort(events, event, key=lambda each: each["minutes"])
    if len(events) > MAX_EVENTS:
        raise InputError(
            f"A run may have {MAX_EVENTS} events. Remove some from the list of events, "
            "or turn Live off.",
            code="live.too_many_events",
        )
    page.adopt(page.scenario.replace({"events": events}))


ACTIONS = (enter_live,)
