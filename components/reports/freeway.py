"""The report on a freeway's policies."""

from dataclasses import replace

from components import job_panel
from components.comparison import settings_of
from components.page import Page
from components.reports.contents import Contents, Part, caveat
from components.views.freeway import check, model, policies, recommend
from isc_core.freeway import descriptions, verdicts
from isc_core.freeway.recommend import advice, handover
from isc_core.freeway.recommend.recommendation import Recommendation
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, percent


def contents(page: Page) -> Contents:
    found = job_panel.finished(page, "recommend")
    return (
        _recommended(page, found) if found and recommend.is_current(page, found) else _as_set(page)
    )


def _recommended(page: Page, found: Recommendation) -> Contents:
    """Its first page is for a stakeholder."""
    scenario = found.scenario.alone(0)
    drawn = replace(
        page,
        scenario=scenario,
        options=page.options.model_copy(update={"policy": scenario.labels[0]}),
    )
    goal = (
        f"The goal is the {verdicts.GOALS[found.goal].lower()}, with the express lane at "
        f"{authored('{45 mph}')} for {percent(found.standard)} of the peak "
        f"({verdicts.peak_text(scenario)})."
    )
    charts = [recommend.chart(page, found)] if found.options else []
    parts = [
        Part("The road", paragraphs=[f"{descriptions.road_sentence(scenario)} {goal}"]),
        Part("The recommendation", advice.headline(found), points=advice.comparisons(found)),
        Part(
            "Its risks" if found.meets_standard else "Why, and what would help",
            points=advice.risks(found),
        ),
        Part(
            f"What to enter: {found.best.label}",
            paragraphs=[handover.sign_rules(found.best.policy)],
            tables=[advice.policy_table(found)],
            starts_page=True,
        ),
        Part(
            "The evidence",
            paragraphs=[advice.basis(found)],
            tables=[advice.ranking(found)],
            charts=charts,
        ),
        Part(
            "Under stress", paragraphs=[advice.stress_basis(found)], tables=[advice.stresses(found)]
        ),
    ]
    if second := _second_opinion(page, found.scenario):
        parts[2].points.append(f"In SUMO, a second simulator: {second[0].lead}")
    return Contents(parts + second + _details(drawn), settings_of(scenario))


def _second_opinion(page: Page, scenario: Scenario) -> list[Part]:
    """Only a check of this road, with these policies or the first few of them."""
    opinion = job_panel.finished(page, "check")
    if opinion is None:
        return []
    checked = scenario.controllers[: len(opinion.scenario.controllers)]
    if scenario.model_copy(update={"controllers": checked}) != opinion.scenario:
        return []
    return [
        Part(
            "A second opinion from SUMO",
            opinion.finding(),
            [opinion.basis()],
            opinion.disagreements(),
            [opinion.table()],
            check.charts(page, opinion),
        )
    ]


def _details(page: Page) -> list[Part]:
    return [
        Part("Charts", charts=list(policies.charts(page).values())),
        Part("The road's sections", tables=[descriptions.sections_table(page.scenario.freeway)]),
        Part("Assumptions and limits", points=list(model.LIMITS)),
    ]


def _as_set(page: Page) -> Contents:
    scenario, result = page.scenario, page.freeway
    schedules = [
        descriptions.schedule_table(each, label)
        for label, each in zip(scenario.labels, scenario.controllers, strict=True)
        if each.slot_hours
    ]
    parts = [
        Part(
            "The finding",
            verdicts.finding(result),
            [descriptions.road_sentence(scenario), caveat(scenario)],
            verdicts.remarks(result),
        ),
        Part(
            "The policies side by side",
            paragraphs=[verdicts.basis(scenario)],
            tables=[verdicts.table(verdicts.figures_by_label(result)), *schedules],
        ),
        *_second_opinion(page, scenario),
        *_details(page),
    ]
    return Contents(parts, settings_of(scenario))
