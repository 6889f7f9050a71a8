"""A built freeway beside what its detectors measured, for the page and for the report."""

from typing import Any

import numpy as np
from dash import html

from components.controls import widgets
from components.jobs.request import JobRequest
from components.state import visitor_jobs
from components.state.page import Page
from components.views import job_panel
from isc_core.charts.freeway import shares_by_zone, speed_contour
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.errors import InputError
from isc_core.model.freeway.road import GROUPS
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build.built import Built
from isc_core.tasks.build.users import Known
from isc_core.wording import authored, counted

_USERS = {
    "solo": "Solo",
    "two": "Two people",
    "three": "Three or more",
    "free": "Exempt or cheating",
}


def charts(page: Page, built: Built) -> list[widgets.Widget]:
    edges, start = np.array(built.scenario.freeway.edges), built.start_hour
    pictures = {
        "measured": (
            built.measured,
            f"Measured speeds at each station, as the mean over {counted(len(built.days), 'day')}.",
        ),
        "modelled": (
            built.modelled,
            authored(
                "The model's speeds at the same stations. Warm colours are speeds under {45 mph}."
            ),
        ),
    }
    is_counted = np.isfinite(built.measured.share).any()
    drawn = [
        widgets.chart(
            name + "-express" * index,
            f"{name.capitalize()} speeds" + f", {group} lanes" * bool(is_counted),
            caption,
            speed_contour(
                page.theme, picture.speed[index], edges, start, PERIOD_HOURS, uirevision=str(edges)
            ),
        )
        for index, group in enumerate(GROUPS[: 1 + is_counted])
        for name, (picture, caption) in pictures.items()
    ]
    if is_counted:
        shares = shares_by_zone(page.theme, built.measured.share, built.modelled.share, start)
        caption = "Dots are measured, and lines are the model's."
        drawn.append(
            widgets.chart("shares", "Traffic in the express lane", caption, shares, look="wide")
        )
    return drawn


def cards(page: Page, built: Built) -> list[Any]:
    errors = widgets.card(
        "How close it comes",
        *(widgets.table(title, *table) for title, table in built.closeness_tables().items()),
        *(html.P(sentence) for sentence in built.about_today()),
        look="wide",
    )
    sources = widgets.card(
        "Measured, fitted and assumed",
        widgets.table("Sources", *built.sources(), look="sources"),
        html.Ul([html.Li(text) for text in built.assumptions()]),
        look="wide",
    )
    knowing = [_what_you_know()] if _asks_what_is_known(built) else []
    return [*charts(page, built), errors, *knowing, sources]


def _asks_what_is_known(built: Built) -> bool:
    return "appeal" in built.fitted


def _what_you_know() -> html.Section:
    def box(path: str, label: str, unit: str = "") -> html.Label:
        own = {"label": label, "placeholder": "?", **widgets.unit_of(unit)}
        number = widgets.Widget("NumberBox", path=f"options.known.{path}", **own)
        return html.Label([html.Span(label), number], className="choice")

    return widgets.card(
        "What do you know of the lane's users?",
        widgets.note(
            "Anything that you know here improves the fit. Give figures for one day, over the "
            "hours in the files. The mix is in percent of the lane's users, and any blank is "
            "fitted. If you give all four shares, you may give them as counts."
        ),
        widgets.row(*(box(f"mix.{name}", label) for name, label in _USERS.items())),
        widgets.row(
            box("revenue", "Revenue", "$"),
            box("transactions", "Transactions"),
            widgets.button("Fit again", "refit"),
        ),
        look="wide",
    )


def _known(page: Page) -> Known:
    given = dict(page.options.known)
    mix = {name: share for name, share in given.pop("mix", {}).items() if share is not None}
    return validated(Known, given | {"mix": mix or None})


def with_what_is_known(page: Page, request: JobRequest) -> JobRequest:
    settings = request.settings | {"known": _known(page).model_dump(mode="json")}
    return request.copy_with(settings=settings)


def used_what_is_known(page: Page, asked: Scenario, built: Built) -> bool:
    """Says whether the build used the figures that its boxes show, whatever road is open."""
    if not _asks_what_is_known(built):
        return True
    try:
        return _known(page) == built.known
    except InputError:
        return False


def refit(page: Page) -> None:
    visitor_jobs.start(page, with_what_is_known(page, job_panel.request_of(page, "build")))
