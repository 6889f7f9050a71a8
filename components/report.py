"""A report for stakeholders: one HTML file with no script, that opens offline and prints."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from components.comparison import settings_of
from components.figures.theory import Overlay
from components.header import preset_name
from components.options import Options
from components.page import Page
from components.views import race, viability
from isc_core import __version__
from isc_core.analysis import scoreboard
from isc_core.analysis.verdicts import finding, headline, remarks
from isc_core.model.objectives import FEDERAL_SHARE, FEDERAL_SPEED
from isc_core.scenario.presets import PRESETS
from isc_core.wording import dollars, listed

_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
_AS_SET = "Each controller ran with the parameters listed below, which may not be its best."


def save_report(page: Page) -> None:
    plain = replace(page, options=Options(segment=page.options.segment))  # light, and unzoomed
    scenario, result = plain.scenario, plain.result
    charts = [
        *race.charts(race.timeline_of(plain), Overlay()).values(),
        viability.charts(plain)["cost"],
    ]
    pictures = {f"picture-{index}": vars(chart) for index, chart in enumerate(charts)}
    verdicts = [
        (label, controller.description, headline(scenario, run))
        for label, controller, run in zip(
            scenario.labels, scenario.controllers, result.runs, strict=True
        )
    ]
    text = _TEMPLATES.get_template("report.html").render(
        name=scenario.name or "Toll study",
        finding=finding(result),
        goal=_goal(plain),
        caveat=PRESETS.get(preset_name(scenario), _AS_SET),
        verdicts=verdicts,
        remarks=remarks(result),
        scoreboard=scoreboard.table(scenario.labels, [run.scoreboard for run in result.runs]),
        pictures=pictures,
        limits=_limits(plain),
        parameters=settings_of(result),
        version=__version__,
        today=date.today().isoformat(),
        link=plain.link,
    )
    page.download(
        "report.html",
        text,
        "text/html",
        figures={name: chart["figure"] for name, chart in pictures.items()},
    )


def _goal(page: Page) -> str:
    scenario, result = page.scenario, page.result
    objective, sentences = scenario.objective, []
    if objective.tracks_density:
        sentences.append(
            f"The goal is to hold the express lane at {objective.rho_ref:g} vehicles a mile. "
            "tMSE is the average squared miss of that target, so lower is better."
        )
    else:
        sentences.append(f"The goal is the {objective.label.lower()}.")
    if result.optimum.tolls:
        sentences.append(
            "At steady full demand the best toll is "
            f"{listed([dollars(toll) for toll in result.optimum.tolls])}."
        )
    boards = dict(zip(scenario.labels, (run.scoreboard for run in result.runs), strict=True))
    sentences.append(
        f"The federal standard asks for {FEDERAL_SPEED:g} mph or more, {FEDERAL_SHARE:.0%} of "
        "the time."
    )
    for meets, verdict in (
        (True, "It is met"),
        (False, "It is missed"),
        (None, "It was not measured"),
    ):
        if labels := [
            name
            for name, board in boards.items()
            if (board and board.meets_federal_standard) is meets
        ]:
            sentences.append(f"{verdict} under {listed(labels)}.")
    return " ".join(sentences)


def _limits(page: Page) -> list[str]:
    scenario, best = page.scenario, page.result.optimum.tolls
    limits = [
        "These are a model's results, not measurements. Each segment has one density, queues "
        "do not spill back, and drivers are all alike.",
        f"Figures are means over {scenario.run.starts} starting densities.",
    ]
    if scenario.operations is None:
        limits.append(
            "There are no sign rules: tolls change continuously and without limits, and "
            "sensors are exact."
        )
    if scenario.conditions.is_steady:
        limits.append("Demand is constant, and there are no incidents.")
    if best and min(best) < 0:
        limits.append(
            "The best toll is negative: on this road, drivers would have to be paid to use "
            "the lane."
        )
    return limits + [
        each.text for each in page.results.diagnose(scenario).findings if each.level == "fails"
    ]


ACTIONS = (save_report,)
