"""A rehearsal: the schedule is learned day by day, on a road that the model gets wrong."""

from typing import Any

from dash import html

from components.controls import widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews
from isc_core.charts import rehearsal as figures
from isc_core.tasks.rehearse.job import RehearsalJob
from isc_core.tasks.rehearse.rehearsal import LIMITS, Rehearsal
from isc_core.tasks.rehearse.rivals import REVIEW_DAYS

TITLE = "Learn"


def _settings(page: Page) -> dict[str, Any]:
    return page.options.of_job("learn_", RehearsalJob)


JOB: PageJob[Rehearsal] = PageJob("rehearse", _settings)


def render(page: Page) -> html.Div:
    buttons = job_panel.panel(page, "rehearse", "Rehearse", "start_rehearsal")
    asking = job_panel.asking(
        "What if the model is wrong?",
        "This rehearsal tests whether a controller can correct a toll schedule that came from an "
        "imperfect model. Set how the true road differs from the model. The paper's "
        "extremum-seeking controllers then adjust an hourly schedule once a day, using only the "
        "measured revenue, time below the speed standard and traffic. They are compared with a "
        f"review every {REVIEW_DAYS} weekdays, and with leaving the schedule alone.",
        html.Div(
            [widgets.option(f"learn_{name}") for name in _settings(page)], className="sliders"
        ),
        buttons,
    )
    result = JOB.result(page)
    if result is None:
        return widgets.grid("learn", asking, previews.of_rehearsal())
    return widgets.grid("learn", asking, *_answer(page, result))


def _answer(page: Page, result: JobResult[Rehearsal]) -> list[Any]:
    found = result.answer
    theme, rivals = page.theme, {each.kind: each for each in found.rivals}
    rival = rivals.get(page.options.learn_rival, found.rivals[0])
    zones = found.scenario.highway.tolls
    zone = min(page.options.segment, zones - 1)
    verdict = widgets.card(
        "The rehearsal",
        html.Div(job_panel.marked_if_old(result, "Rehearse again.")),
        html.P(found.finding(), className="finding"),
        widgets.row(
            widgets.choice(
                "Draw", {k: each.label for k, each in rivals.items()}, path="options.learn_rival"
            ),
            widgets.choice("Zone", {n: str(n + 1) for n in range(zones)}, path="options.segment")
            if zones > 1
            else None,
        ),
        look="wide",
    )
    road = found.scenario.freeway
    standard = theme.rule("y", road.standard_percent, f"{road.standard_percent:g}%")
    return [
        verdict,
        widgets.chart(
            "learned-schedule",
            f"The schedule: {rival.label}" + (f", zone {zone + 1}" if zones > 1 else ""),
            "Each row shows one hour's toll as the days pass. It should end up matching the "
            "strip, which is the best schedule in hindsight.",
            figures.heat_map(theme, found, rival, zone),
        ),
        widgets.chart(
            "learned-revenue",
            "Revenue against the best in hindsight",
            "Weekly means, including the dither. Every method is run on the same days.",
            figures.by_week(
                theme,
                found,
                lambda each: 100 * each.daily_revenue / found.best.daily_revenue,
                "Share of the best (%)",
            ),
        ),
        widgets.chart(
            "learned-speed",
            f"Time at {road.standard_text}",
            "The figure is for the worst zone. Values above the dashed line meet the standard.",
            figures.by_week(
                theme, found, lambda each: 100 * each.daily_share_at_45_mph, "Peak (%)", standard
            ),
        ),
        widgets.chart(
            "learned-delay",
            "Delay",
            "Total delay for all drivers, so lower is better. More revenue often means more delay.",
            figures.by_week(theme, found, lambda each: each.daily_delay_hours, "Hours a day"),
        ),
        widgets.card(
            "Where each method ended, and what the dither cost",
            widgets.table("The methods", *found.table()),
            widgets.note(found.basis()),
            widgets.note(LIMITS),
            look="wide",
        ),
    ]


def start_rehearsal(page: Page) -> None:
    page.choose(view="learn")
    JOB.start(page)


def rehearse_with_model(page: Page, value_of_time: float) -> None:
    """The road on the page becomes the truth, and the model assumes this value of time."""
    true_value = page.scenario.freeway.value_of_time
    page.adopt(page.scenario.replace({"highway.value_of_time": value_of_time}))
    page.choose(learn_value_of_time=true_value, learn_demand=100, learn_flat_start=None)
    page.choose(learn_value_shape=None, learn_friction=None, learn_incidents=0, learn_count_noise=0)
    start_rehearsal(page)


ACTIONS = (start_rehearsal, rehearse_with_model)
