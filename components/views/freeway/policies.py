"""The policies side by side: the headline, the queues, the tolls and the agency's figures."""

from typing import Any

from dash import html

from components.controls import widgets
from components.controls.today import question as today_question
from components.frame.header import preset_name
from components.state.page import Page
from components.views.freeway import pricing
from isc_core.charts import freeway as figures
from isc_core.freeway import verdicts
from isc_core.freeway.descriptions import class_table
from isc_core.freeway.race import goal_of
from isc_core.freeway.stations import station_rows, stations_csv
from isc_core.freeway.traces import DAY_NAMES
from isc_core.model.freeway.road import GROUPS
from isc_core.scenario import today
from isc_core.scenario.presets import PRESETS
from isc_core.wording import authored, counted

TITLE = "Policies"
HAS_CARDS = True
_CONTOUR_CAPTIONS = (
    "Traffic drives upward. Warm is a queue; its top is the bottleneck.",
    "Warm is under {45 mph}. Where it is blank there is no express lane.",
)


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


def contours(page: Page) -> dict[str, widgets.Widget]:
    label, day, scenario = focus(page), page.options.day, page.scenario
    traces = page.freeway.policies[label].traces
    return {
        group: widgets.chart(
            group,
            f"{group.capitalize()} lanes: {label}, a {DAY_NAMES[day]} day",
            authored(_CONTOUR_CAPTIONS[index]),
            figures.contour(
                page.theme, scenario, traces.speeds[day], float(traces.hours[0]), index
            ),
            look="contour" if scenario.highway.tolls else "contour wide",
        )
        for index, group in enumerate(GROUPS if scenario.highway.tolls else GROUPS[:1])
    }


def charts(page: Page) -> dict[str, widgets.Widget]:
    zone, zones = page.segment, page.scenario.highway.tolls
    by_clock = figures.ByClock(page.freeway, page.theme, focus(page))
    where = f", zone {zone + 1}" if zones > 1 else ""
    band = f"Lines are means over the days; the band is {by_clock.focus}'s range."
    if page.scenario.run.starts == 1:
        band = "Each line is a policy, on the same day."
    general_time = widgets.chart(
        "general_time",
        "Travel time in the general lanes",
        "The whole road at that moment's speeds, without any wait to enter it.",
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
    note = "A passage is one vehicle through one zone."
    return {"people": widgets.table_card(title, "Who uses the lane", table, note)}


def render(page: Page) -> html.Div:
    result, drawn, name = page.freeway, charts(page), preset_name(page.scenario)
    remarks = verdicts.remarks(result)
    zones = {index: f"zone {index + 1}" for index in range(page.scenario.highway.tolls)}
    headline = html.Section(
        [
            html.P(verdicts.finding(result), className="finding"),
            widgets.row(
                widgets.button("Recommend a policy", "start_recommending", "primary")
                if zones and page.scenario.freeway.has_payers
                else None,
                *pickers(page),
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
        html.Div([widgets.note(text, "caution") for text in remarks]),
        widgets.table("Policies", *verdicts.table(verdicts.figures_by_label(result))),
        widgets.note(verdicts.basis(page.scenario)),
        widgets.note(authored(PRESETS.get(name, ""))),
        widgets.row(widgets.button("Stations CSV", "save_stations", title=holds)),
        look="wide",
    )
    offer = [] if zones else [pricing.card(page, page.scenario)]
    if zones and not name and not today.is_marked(page.scenario) and len(page.scenario.ids) > 1:
        offer.append(today_question(page.scenario))
    first: list[Any] = [drawn.pop(group) for group in GROUPS if group in drawn]
    return widgets.grid(
        "policies", headline, *offer, *first, table, *(people(page) | drawn).values()
    )


def save_stations(page: Page) -> None:
    scenario = page.scenario
    rows = page.results.kept(list, ["stations", scenario.to_dict()], lambda: station_rows(scenario))
    page.download("stations.csv", stations_csv(rows), "text/csv")


ACTIONS = (pricing.price_lane, save_stations)
