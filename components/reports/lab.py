"""The report on a race in the lab."""

from components.reports.contents import Contents, Part, caveat
from components.state.page import Page
from components.views import time_charts, viability
from components.views.comparison import settings_of
from components.views.theory import Overlay
from isc_core.lab import scoreboard
from isc_core.lab.verdicts import finding, headline, remarks
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.objectives import FEDERAL_SHARE, FEDERAL_SPEED
from isc_core.scenario.happenings import happenings
from isc_core.wording import counted, dollars, listed, quantity


def contents(page: Page) -> Contents:
    scenario, result = page.scenario, page.result
    charts = [
        *time_charts.charts(time_charts.timeline_of(page), Overlay()).values(),
        viability.charts(page)["cost"],
    ]
    verdicts = [
        f"{label} ({CONTROLLERS[run.kind].description}): {headline(scenario, run)}."
        for label, run in result.by_label.items()
    ]
    parts = [
        Part(
            "The finding",
            finding(result),
            [caveat(scenario), _goal(page)],
            verdicts + remarks(result),
        ),
        Part("Scoreboard", tables=[scoreboard.table(result.scoreboards)]),
        *_events(page),
        Part("Charts", charts=charts),
        Part("Assumptions and limits", points=_limits(page)),
    ]
    return Contents(parts, settings_of(scenario))


def _events(page: Page) -> list[Part]:
    rows = [[f"{each.minutes:g}", each.text] for each in happenings(page.scenario)]
    if not rows:
        return []
    about = "These changes acted during the run. The parameters below are those at its start."
    return [Part("Events", paragraphs=[about], tables=[(["Minute", "Change"], rows)])]


def _goal(page: Page) -> str:
    scenario, result = page.scenario, page.result
    objective, sentences = scenario.objective, []
    if objective.tracks_density:
        sentences.append(
            f"The goal is to hold the express lane at {quantity(objective.rho_ref, 'veh/mi')}. "
            "tMSE is the mean squared error from that target, averaged over the run, so lower "
            "is better."
        )
    else:
        sentences.append(f"The goal is the {objective.label.lower()}.")
    if result.optimum.tolls:
        when = "Before any event, at" if scenario.events else "At"
        sentences.append(
            f"{when} steady full demand the best toll is "
            f"{listed([dollars(toll) for toll in result.optimum.tolls])}."
        )
    sentences.append(
        f"The federal standard asks for {quantity(FEDERAL_SPEED, 'mph', 2)} or more during "
        f"{FEDERAL_SHARE:.0%} of the peak hours."
    )
    met = {
        label: each and each.meets_federal_standard for label, each in result.scoreboards.items()
    }
    verdicts = {True: "It is met", False: "It is missed", None: "It was not measured"}
    for meets, verdict in verdicts.items():
        if labels := [label for label in met if met[label] is meets]:
            sentences.append(f"{verdict} under {listed(labels)}.")
    return " ".join(sentences)


def _limits(page: Page) -> list[str]:
    scenario, best = page.scenario, page.result.optimum.tolls
    limits = [
        "These are the results of a simple model for teaching, not measurements. Each segment has "
        "one density, there are no queues, and drivers are all alike. For a real road, use the "
        "freeway model.",
        f"Figures are averages over {counted(scenario.run.starts, 'initial condition')}.",
    ]
    if scenario.operations is None:
        limits.append(
            "There are no sign rules: tolls change continuously and without limits, and "
            "sensors are exact."
        )
    if scenario.conditions.is_steady and not scenario.events:
        limits.append("Demand is constant, and there are no incidents.")
    if best and min(best) < 0:
        limits.append(
            "The best toll is negative: on this road, drivers would have to be paid to use "
            "the lane."
        )
    return limits + [
        each.text
        for each in page.results.diagnose(scenario, page.result).findings
        if each.level == "fails"
    ]
