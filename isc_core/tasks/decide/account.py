"""A decision's figures and evidence in words, the same on the page and in print."""

from dataclasses import dataclass

from isc_core.findings import Finding
from isc_core.freeway import verdicts
from isc_core.freeway.descriptions import road_sentence
from isc_core.tasks.compare.comparison import Span
from isc_core.tasks.decide.decision import Decision, Side
from isc_core.wording import (
    MISSING,
    Table,
    clock_span,
    counted,
    dollars,
    percent,
    quantity,
    whole_dollars,
)

_MILLION = 1e6
ON_OTHER_DAYS = Finding(
    "decide.on_other_days",
    "These figures are for other days, drawn at random with incidents and sensor noise, so they "
    "differ from those on Decision and Policies, which use the scenario's own days.",
)


@dataclass(frozen=True)
class KeyFigure:
    title: str
    today: str  # empty where today has no such figure
    proposed: str
    note: str


def money(value: float) -> str:
    """To two significant digits, which is all that a forecast of revenue deserves."""
    rounded = float(f"{value:.2g}")
    if abs(rounded) < _MILLION / 10:
        return whole_dollars(rounded)
    symbol = whole_dollars(rounded).rstrip("0123456789,")
    millions = abs(rounded) / _MILLION
    return f"{symbol}{millions:,.{int(millions < 10)}f} million"


def money_range(span: Span) -> str:
    low, high = span
    if high < 0:
        return f"Loses {money_range((-high, -low))}"
    first = money(low)
    last = money(high)
    if first == last:
        return first
    if last.endswith(" million"):
        first = first.removesuffix(" million")
    return f"{first} to {last}"


def _minutes(value: float | None) -> str:
    return "" if value is None else f"{value:.0f} min"


def peak_text(found: Decision) -> str:
    start = found.scenario.conditions.start_hour
    return clock_span(start + found.peak[0], start + found.peak[1])


def _who_rides_free(side: Side) -> str:
    road = side.policy.freeway
    if not side.is_priced:
        return "Nobody pays"
    if not side.free_share:
        return "Everyone in the lane pays"
    sizes = [each.people for each in road.classes if each.pays == 0 and each.kind == "car"]
    smallest = min(sizes, default=1)
    if smallest == 1:
        return f"{percent(side.free_share, 2)} of vehicles may ride free"
    if smallest == 2:
        return "Carpools ride free"
    return f"Carpools of {smallest} or more ride free"


def _toll(found: Decision) -> KeyFigure:
    before = found.peak_toll(found.today)
    after = found.peak_toll(found.proposed)
    zones = found.proposed.policy.freeway.tolls
    return KeyFigure(
        "Average rush-hour toll" + (f", all {zones} zones" if zones > 1 else ""),
        "" if before is None else dollars(before),
        "No toll" if after is None else dollars(after),
        _who_rides_free(found.proposed),
    )


def _revenue(found: Decision) -> KeyFigure:
    note = "After collection costs; depends on drivers"
    if not found.proposed.is_priced:
        note = "No toll is collected"
    if found.today.is_priced:
        note = f"Today: {money_range(found.net_revenue_range(found.today)).lower()}"
    shown = "None"
    if found.proposed.is_priced:
        shown = money_range(found.net_revenue_range(found.proposed))
    return KeyFigure("Net revenue a year", "", shown, note)


def key_figures(found: Decision) -> list[KeyFigure]:
    road = found.proposed.policy.freeway
    trip = f"{quantity(road.miles, 'miles')}, {peak_text(found)}"
    if any(side.figures.days_queued_to_entrance for side in (found.today, found.proposed)):
        trip += ", once on the road"
    general = KeyFigure(
        "Trip in the general lanes",
        _minutes(found.general_minutes(found.today)),
        _minutes(found.general_minutes(found.proposed)),
        trip,
    )
    express = KeyFigure(
        "Trip using the express lane",
        _minutes(found.express_minutes(found.today)),
        _minutes(found.express_minutes(found.proposed)) or "No such lane",
        "Including any queue before its entrance" if road.tolls else "Every lane is a general lane",
    )
    return [_toll(found), general, express, _revenue(found)]


def today_title(found: Decision) -> str:
    road = found.today.policy.freeway
    if not road.tolls:
        return "Today: no express lane"
    if found.today.is_priced:
        return "Today: the present toll"
    return "Today: carpools only" if found.today.is_for_carpools else "Today: no toll"


def proposed_title(found: Decision) -> str:
    if found.proposed.is_priced and not found.today.is_priced and not found.adds_lanes:
        return "Proposed: with a toll"
    return "With the proposal"


def cautions(found: Decision) -> list[Finding]:
    """Where the modelled road or hours are too short to hold all of the delay."""
    sides = found.today, found.proposed
    said = []
    if any(side.figures.days_queued_to_entrance for side in sides):
        text = (
            "On some days the queue passes the start of the road, so trips take longer than shown."
        )
        said.append(Finding("decide.queue_past_start", text))
    if any(side.figures.days_queued_at_end for side in sides):
        text = "On some days a queue outlasts the hours that are modelled, so some delay is missed."
        said.append(Finding("decide.queue_outlasts_run", text))
    return said


def warning(found: Decision) -> Finding | None:
    """What makes the figures unfit to act on."""
    if not (found.today.run.warning or found.proposed.run.warning):
        return None
    text = "On some days a toll stopped adjusting itself. Lower its gain on the Policies tab."
    return Finding("decide.toll_ran_away", text)


def assumptions(found: Decision) -> list[str]:
    """What the figures rest on."""
    return [road_sentence(found.scenario), _basis(found), *cautions(found)]


def _basis(found: Decision) -> str:
    rules = found.rules
    scenario = found.scenario
    return (
        "These are a model's figures, as the mean of "
        f"{counted(scenario.run.starts, 'day')}, with the same traffic before and after. We assume "
        f"that an hour is worth {dollars(scenario.freeway.value_of_time)} to the median driver; "
        "the range of revenue runs from half that to twice that. Net revenue is "
        f"{counted(rules.days_a_year, 'day')} of tolls, less {dollars(rules.transaction_cost)} to "
        "collect each one. Building, enforcement and upkeep are not counted."
    )


def side_by_side(found: Decision) -> Table:
    """The measures of the Policies tab, for the two sides."""
    _, rows = verdicts.table({"today": found.today.figures, "proposed": found.proposed.figures})
    return ["Measure", "Today", found.proposal.name], rows


def by_value_of_time(found: Decision) -> Table:
    header = ["Value of time", "Hours saved a day", "Peak time at speed", "Net revenue a year"]
    rows = []
    for case, figures in found.proposed.cases.items():
        revenue = MISSING
        if found.proposed.is_priced:
            revenue = money(found.net_revenue(found.proposed, case))
        saved = f"{found.hours_saved(case):z,.0f}".replace("-", "−")
        name = case.removeprefix("Value of time ").capitalize()
        rows.append([name, saved, verdicts.peak_share(figures.share_at_45_mph), revenue])
    return header, rows


def other_tabs(found: Decision) -> Finding:
    """Why the same proposal has other figures elsewhere."""
    text = (
        "Alternatives lets demand respond to the change, and Recommendation tries other days with "
        "incidents, so their figures differ from these. Delay counts each vehicle once, and "
        "people's delay counts everyone in it."
    )
    if found.proposal.controller and found.proposal.controller in found.scenario.controllers:
        text = f"Policies has these same figures under “{found.proposal.label}”. {text}"
    return Finding("decide.other_tabs", text)
