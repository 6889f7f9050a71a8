"""One verdict per controller, above the views that ask for them."""

from typing import Any

from components.controls import widgets
from components.state.page import Page
from isc_core.charts.theme import policy_style
from isc_core.freeway import verdicts as freeway
from isc_core.freeway.race import goal_of
from isc_core.lab import verdicts as lab
from isc_core.scenario.cautions import run_hours
from isc_core.wording import number, unit_name, whole_dollars

_STATUS_LOOKS = {True: "settled", False: "misses", None: "changing"}  # by meeting the standard


def of_controllers(page: Page) -> list[Any]:
    scenario, verdicts = page.scenario, []
    unit = unit_name(scenario.objective.score_unit)
    for label, run in page.result.by_label.items():
        scored = f"{number(lab.score(scenario, run.mean_cost))} {unit}".strip()
        if scenario.objective.tracks_density:
            overshoot = lab.overshoot_text(run, 2)
            if run.overshoot is not None:
                overshoot += f" {unit_name('veh/mi')}"
            figures = [[lab.score_label(scenario), scored], ["Overshoot", overshoot]]
        else:
            figures = [[lab.score_label(scenario), scored, "The average over the whole run."]]
        figures.append(["Swing", lab.swing_text(run)])
        verdicts.append(
            widgets.Widget(
                "Verdict",
                label=label,
                style=policy_style(run.kind),
                status=lab.standing(scenario, run),
                headline=lab.headline(scenario, run),
                figures=figures,
                flag=run.warning and ["approximate", run.warning],
            )
        )
    return verdicts


def of_policies(page: Page) -> list[Any]:
    verdicts, when, road = [], run_hours(page.scenario), page.scenario.freeway
    goal, speed, asked = goal_of(page.scenario), road.standard_text, road.standard_percent
    held = f"The share of the worst zone's worst peak at {speed}. The standard is {asked:g}%."
    for label, run in page.freeway.policies.items():
        figures = run.figures
        name, lost, whom = "Delay", figures.delay_hours, "drivers"
        if goal == "people":
            name, lost, whom = "People's delay", figures.person_delay_hours, "who travel"
        shown = [
            [name, f"{freeway.hours(lost)} h", f"Hours lost by all {whom}, {when}."],
            ["Revenue", whole_dollars(figures.revenue), f"Tolls paid, {when}."],
        ][:: -1 if goal == "revenue" else 1]
        verdicts.append(
            widgets.Widget(
                "Verdict",
                label=label,
                style=policy_style(run.kind),
                status=_STATUS_LOOKS[figures.meets_federal_standard],
                headline=freeway.standing(figures),
                figures=[*shown, [speed, freeway.peak_share(figures.share_at_45_mph), held]],
            )
        )
    return verdicts
