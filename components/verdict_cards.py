"""One verdict per controller, above every view."""

from typing import Any

from components import widgets
from components.figures.theme import colour_class
from components.page import Page
from isc_core.analysis.verdicts import (
    headline,
    overshoot_text,
    score,
    score_label,
    standing,
    swing_text,
)
from isc_core.wording import number


def cards(page: Page) -> list[Any]:
    scenario, verdicts = page.scenario, []
    for label, run in zip(scenario.labels, page.result.runs, strict=True):
        figures = [
            [
                score_label(scenario),
                f"{number(score(scenario, run.mean_cost))} {scenario.objective.score_unit}".strip(),
                "The time average of the cost. tMSE is the mean squared distance from the "
                "target density.",
            ]
        ]
        if scenario.objective.tracks_density:
            figures.append(
                [
                    "Overshoot",
                    f"{overshoot_text(run, 2)} veh/mi",
                    "How far a dither period's mean density goes past the target.",
                ]
            )
        figures.append(
            ["Swing", swing_text(run), "The toll's largest move within one dither period."]
        )
        verdicts.append(
            widgets.Widget(
                "Verdict",
                label=label,
                look=colour_class(run.kind),
                status=standing(scenario, run),
                headline=headline(scenario, run),
                figures=figures,
                warning=run.warning,
            )
        )
    return verdicts
