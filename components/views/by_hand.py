"""Set the toll yourself: the visitor races the controllers as a fixed toll with events."""

import math

from components.controls import widgets
from components.state.page import Page
from components.views import playback
from isc_core.charts.stretches import chief_stretches
from isc_core.charts.timeline import Timeline
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.lab.verdicts import score
from isc_core.scenario import edits
from isc_core.scenario.happenings import VISITOR
from isc_core.scenario.schema import MAX_CONTROLLERS, Scenario
from isc_core.wording import dollars, listed, number, quantity, unit_name

_RANGE_STEP = 5  # dollars: ends this round do not give the best toll away
_RANGE_MARGIN = 2  # dollars


def controls(page: Page, timeline: Timeline) -> widgets.Widget:
    return widgets.Widget(
        "ByHand",
        id="by-hand",
        range=_toll_range(page, timeline),
        currency=unit_name("$"),
        hasRaced=VISITOR in page.scenario.ids,
    )


def _best_tolls(page: Page, timeline: Timeline) -> list[float]:
    """The best toll of the segment in view, on each road that the events leave."""
    optima = [timeline.optimum_of(each.scenario) for each in chief_stretches(timeline.roads)]
    return [each.tolls[page.segment] for each in optima if each.tolls]


def _toll_range(page: Page, timeline: Timeline) -> list[float]:
    """The slider's ends. They rest on the first road, so that they stay put during a race."""
    tolls = [page.scenario.run.u0, *_best_tolls(page, timeline)[:1]]
    low = min(_RANGE_STEP * math.floor((min(tolls) - _RANGE_MARGIN) / _RANGE_STEP), 0)
    high = _RANGE_STEP * math.ceil((max(tolls) + _RANGE_MARGIN) / _RANGE_STEP)
    return [low, high]


def sentence(page: Page, timeline: Timeline) -> str | None:
    """What to do during the race, and its result afterwards; None if the visitor is not in it."""
    if VISITOR not in page.scenario.ids:
        return None
    if not page.options.by_hand:
        return outcome(page, timeline)
    objective = page.scenario.objective
    aim = f"beat the controllers on {objective.score_label.lower()}"
    if objective.tracks_density:
        aim = "keep the express lane at its target density"
        if all(each.scenario.objective == objective for each in timeline.roads):
            aim = f"keep the express lane at {quantity(objective.rho_ref, 'veh/mi')}"
    return f"Use the slider or the arrow keys to {aim}. Your first move starts the clock."


def outcome(page: Page, timeline: Timeline) -> Finding:
    """The visitor's score and place. A controller that failed from any start ranks last."""
    scenario = page.scenario
    scores = {}
    for policy, run in zip(playback.policies(page), page.result.runs, strict=True):
        if run.mean_cost is not None and not run.failed_starts:
            scores[policy["id"]] = (run.mean_cost, policy["name"])
    if VISITOR not in scores:
        return Finding("live.visitor_failed", "Your run failed before the end, so it has no score.")
    own_cost, _ = scores.pop(VISITOR)
    own_score = score(scenario, own_cost)
    place = 1 + sum(cost < own_cost for cost, _ in scores.values())
    racers = len(scenario.controllers)
    measure = "average error"
    if not scenario.objective.tracks_density:
        measure = scenario.objective.score_label.lower()
    text = f"You came {_ordinal(place)} of {racers}: your {measure} was {number(own_score)}"
    if scores:
        rival_cost, rival = min(scores.values())
        text += f", against {number(score(scenario, rival_cost))} for {rival}"
    best = _best_tolls(page, timeline)
    return Finding(
        "live.visitor_result",
        f"{text}. {_best_toll_sentence(scenario, best)}".strip(),
        place=place,
        racers=racers,
        score=own_score,
        best_tolls=best,
    )


def _ordinal(place: int) -> str:
    return f"{place}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(place, 'th') }"


def _best_toll_sentence(scenario: Scenario, best: list[float]) -> str:
    days = scenario.conditions
    if not best or days.demand or days.drift_per_day or scenario.highway.tolls > 1:
        return ""
    ends = [dollars(best[0])]
    if dollars(best[-1]) not in ends:
        ends = [f"{ends[0]} at first", f"{dollars(best[-1])} at the end"]
    aside = ", outside incidents" if days.incidents else ""
    return f"The best toll was {listed(ends)}{aside}."


def _without_visitor(scenario: Scenario) -> Scenario:
    if scenario.ids == [VISITOR]:
        raise InputError("There is no controller to race against. Turn one on first.")
    return edits.without_controller(scenario, VISITOR)


def join_race(page: Page) -> None:
    """The visitor starts from the controllers' toll, with the moves of any earlier race dropped."""
    scenario = _without_visitor(page.scenario)
    if len(scenario.controllers) == MAX_CONTROLLERS:
        raise InputError(
            f"A race can have at most {MAX_CONTROLLERS} controllers. Turn one off to join it."
        )
    settings = {"kind": "fixed", "id": VISITOR, "toll": scenario.run.u0}
    page.adopt(edits.with_controller(scenario, settings, len(scenario.controllers)))
    parked = [each for each in page.options.parked if each.settings.get("id") != VISITOR]
    page.choose(by_hand=True, window=None, parked=tuple(parked))


def leave_race(page: Page) -> None:
    page.adopt(_without_visitor(page.scenario))
    page.choose(by_hand=False)


ACTIONS = (join_race, leave_race)
