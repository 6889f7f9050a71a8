"""The policies side by side: the headline, the queues, the tolls and the agency's figures."""

from contextlib import suppress
from typing import Any

from dash import html

from components.controls import widgets
from components.controls.today import question as today_question
from components.frame.header import preset_name
from components.state.page import Page
from components.views import warning_box
from components.views.freeway import decision, pricing
from isc_core.charts import freeway as figures
from isc_core.charts.decision import queue
from isc_core.charts.decision import toll as trip_toll
from isc_core.errors import InputError
from isc_core.freeway import verdicts
from isc_core.freeway.descriptions import class_table
from isc_core.freeway.race import PolicyRun, goal_of
from isc_core.freeway.stations import station_rows, stations_csv
from isc_core.freeway.traces import DAY_NAMES
from isc_core.scenario import today
from isc_core.scenario.cautions import cautions
from isc_core.scenario.presets import PRESETS
from isc_core.scenario.schema import Scenario
from isc_core.tasks.decide.decision import Decision
from isc_core.wording import authored, counted

TITLE = "Policies"
HAS_CARDS = True


def focus(page: Page) -> str:
    """The label of the policy that is drawn in detail: the user's choice, or else the best."""
    policies = verdicts.figures_by_label(page.freeway)
    return verdicts.in_focus(policies, goal_of(page.scenario), page.options.policy)


def pickers(page: Page) -> list[widgets.Widget]:
    labels = {"": "the best"} | {label: label for label in page.freeway.policies}
    days = {index: f"a {name} day" for index, name in enumerate(DAY_NAMES)}
    return [
        widgets.choice("Draw", labels, path="options.policy", value=""),
        widgets.choice("on", days, path="options.day", value=page.options.day),
    ]


def _queue(page: Page, name: str, title: str, policy: Scenario, run: PolicyRun) -> widgets.Widget:
    day = page.options.day
    return widgets.chart(
        name,
        f"{title}, a {DAY_NAMES[day]} day",
        authored("Traffic moves up the chart. Warm colours are speeds under {45 mph}."),
        queue(page.theme, policy, run, day),
        look="contour" if page.scenario.highway.tolls else "contour wide",
    )


def contours(page: Page) -> dict[str, widgets.Widget]:
    scenario = page.scenario
    label = focus(page)
    run = page.freeway.policies[label]
    drawn = [_queue(page, "general", f"General lanes: {label}", scenario, run)]
    if scenario.highway.tolls:
        day = page.options.day
        traces = run.traces
        express = widgets.chart(
            "express",
            f"Express lanes: {label}, a {DAY_NAMES[day]} day",
            authored(
                "Warm colours are speeds under {45 mph}. Blank stretches have no express lane."
            ),
            figures.contour(page.theme, scenario, traces.speeds[day], float(traces.hours[0]), 1),
            look="contour",
        )
        drawn.append(express)
    return widgets.by_name(*drawn)


def _priced_proposal(page: Page) -> Decision | None:
    """Where nobody may pay today, the toll to show is that of the Decision page's proposal."""
    road = page.scenario.freeway
    if road.has_payers or not road.tolls:
        return None
    with suppress(InputError):
        found = decision.decided(page, decision.chosen(page))
        if found.proposed.is_priced:
            return found
    return None


def _pointer(found: Decision | None) -> list[widgets.Widget]:
    if found is None:
        return []
    return [
        widgets.note("The toll below is a proposal that changes who may pay."),
        widgets.setter("See the proposal", {"options.view": "decision"}),
    ]


def _first_screen(page: Page, drawn: dict[str, widgets.Widget], found: Decision | None) -> html.Div:
    """Two queues side by side, over the toll. They are taken out of `drawn`."""
    shown = [drawn.pop("general")]
    present = today.label(page.scenario)
    if found:
        side = found.proposed
        title = "General lanes with the proposed toll"
        caption = f"Under “{found.proposal.name}”. The band is its range over the days."
        shown.append(_queue(page, "proposed", title, side.policy, side.run))
        drawn["toll"] = widgets.chart(
            "toll", "The proposed toll", caption, trip_toll(page.theme, found)
        )
    elif "express" in drawn and focus(page) == present:
        shown.append(drawn.pop("express"))
    elif "express" in drawn:
        title = f"General lanes today: {present}"
        run = page.freeway.policies[present]
        shown.insert(0, _queue(page, "todays_queue", title, page.scenario, run))
    if "toll" in drawn:
        shown.append(drawn.pop("toll"))
    return html.Div(shown, className="grid wide first-screen")


def charts(page: Page) -> dict[str, widgets.Widget]:
    zone, zones = page.segment, page.scenario.highway.tolls
    by_clock = figures.ByClock(page.freeway, page.theme, focus(page))
    where = f", zone {zone + 1}" if zones > 1 else ""
    band = f"Each line is a mean over the days. The band is the range for {by_clock.focus}."
    if page.scenario.run.starts == 1:
        band = "Each line is a policy, on the same day."
    general_time = widgets.chart(
        "general_time",
        "Travel time in the general lanes",
        "The time to drive the whole road at that moment's speeds, not counting any wait to "
        "enter it.",
        by_clock.figure(lambda run: run.traces.general_minutes, "Time", "min"),
        look="" if zones else "wide",
    )
    if not zones:
        return contours(page) | widgets.by_name(general_time)
    standard = page.theme.rule("y", page.scenario.freeway.standard_speed, "standard")
    toll = by_clock.figure(lambda run: run.traces.toll[..., zone], "Toll", "$")
    speed = by_clock.figure(
        lambda run: run.traces.express_speed[..., zone], "Speed", "mph", standard
    )
    judged = f"The standard is judged {verdicts.peak_text(page.scenario)}."
    return contours(page) | widgets.by_name(
        widgets.chart("toll", f"Toll{where}", band, toll),
        widgets.chart("speed", f"Express speed{where}", f"{judged} {band}", speed),
        general_time,
        widgets.chart(
            "express_time",
            "Travel time by the express lane",
            "The same trip, in the express lane wherever there is one.",
            by_clock.figure(lambda run: run.traces.express_minutes, "Time", "min"),
        ),
    )


def people(page: Page) -> dict[str, Any]:
    if not page.scenario.highway.tolls:
        return {}
    label = focus(page)
    table = class_table(page.scenario.freeway, page.freeway.policies[label].figures)
    title = f"Who uses the express lane: {label}"
    note = "Tolls and minutes saved are means for one vehicle passing through one zone."
    return {"people": widgets.table_card(title, "Who uses the lane", table, note)}


def render(page: Page) -> html.Div:
    result, drawn, name = page.freeway, charts(page), preset_name(page.scenario)
    announced = cautions(page.scenario)  # the page's own message has shown these in a box
    remarks = [each for each in verdicts.remarks(result) if each not in announced]
    zones = {index: f"zone {index + 1}" for index in range(page.scenario.highway.tolls)}
    proposed = _priced_proposal(page)
    headline = html.Section(
        [
            html.P(verdicts.finding(result), className="finding"),
            widgets.row(
                widgets.button("Recommend a policy", "start_recommending", "primary")
                if zones and page.scenario.freeway.has_payers
                else None,
                *pickers(page),
                *_pointer(proposed),
                widgets.choice("and", zones, path="options.segment") if len(zones) > 1 else None,
                widgets.note(f"{counted(len(remarks), 'warning')} below the charts")
                if remarks
                else None,
            ),
        ],
        className="card wide headline",
    )
    holds = "Flows and speeds by section and quarter hour."
    table = widgets.card(
        "The policies side by side",
        warning_box.of(remarks),
        widgets.table("Policies", *verdicts.table(verdicts.figures_by_label(result))),
        html.Div([widgets.note(text) for text in announced]),
        widgets.note(verdicts.basis(page.scenario)),
        widgets.note(authored(PRESETS.get(name, ""))),
        widgets.row(widgets.button("Stations CSV", "save_stations", title=holds)),
        look="wide",
    )
    offer = [] if zones else [pricing.card(page, page.scenario)]
    if zones and not name and not today.is_marked(page.scenario) and len(page.scenario.ids) > 1:
        offer.append(today_question(page.scenario))
    first = _first_screen(page, drawn, proposed)
    return widgets.grid(
        "policies", headline, *offer, first, table, *(people(page) | drawn).values()
    )


def save_stations(page: Page) -> None:
    scenario = page.scenario
    rows = page.results.kept(list, ["stations", scenario.to_dict()], lambda: station_rows(scenario))
    page.download("stations.csv", stations_csv(rows), "text/csv")


ACTIONS = (pricing.price_lane, save_stations)
