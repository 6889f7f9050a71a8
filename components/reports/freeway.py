"""The report on a freeway's policies."""

from components.comparison import settings_of
from components.page import Page
from components.reports.contents import Contents, Part, caveat
from components.views.freeway import model, policies
from isc_core.analysis.freeway import descriptions, verdicts


def contents(page: Page) -> Contents:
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
        Part("Charts", charts=list(policies.charts(page).values())),
        Part("The road", tables=[descriptions.sections_table(scenario.freeway)]),
        Part("Assumptions and limits", points=list(model.LIMITS)),
    ]
    return Contents(parts, settings_of(scenario))
