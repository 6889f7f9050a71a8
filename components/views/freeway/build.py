"""Your own freeway, from a corridor's detector files.

The files stay in the browser, which sends them again when an answer changes. Only their means by
the quarter hour reach the job and the cache.
"""

from typing import Any

import numpy as np
from dash import html

from components import job_panel, widgets
from components.actions import uploaded
from components.figures.freeway import speed_contour
from components.page import Page
from components.views.data import MAX_UPLOAD_BYTES, time_zones
from components.views.freeway import pricing
from isc_core.detectors.corridor.answers import CorridorAnswers, QuestionError
from isc_core.detectors.corridor.clocks import IN_UTC
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.freeway.build import sample
from isc_core.freeway.build.built import Built
from isc_core.freeway.build.observed import observed
from isc_core.freeway.descriptions import sections_table
from isc_core.scenario.files import preset
from isc_core.scenario.presets import DEFAULT_FREEWAY
from isc_core.wording import authored

TITLE = "Your data"
_MAX_UNPACKED_BYTES = 3 * MAX_UPLOAD_BYTES  # a workbook is a zip, and grows about tenfold
_ANSWER = "options.corridor"


def read(page: Page, files: list[tuple[str, str]]) -> None:
    """`files` are names and base64; none stands for the sample."""
    contents = [(name, uploaded(content)) for name, content in files] or sample.synthetic_files()
    page.choose(corridor_question=None, lane_from=0, lane_to=0)
    try:
        seen = observed(read_survey(contents, page.options.corridor, _MAX_UNPACKED_BYTES))
    except QuestionError as question:
        page.choose(corridor_question=(str(question), question.answer, question.choices))
        return
    job_panel.start(page, "build", preset(DEFAULT_FREEWAY), observed=seen.model_dump(mode="json"))


def render(page: Page) -> html.Div:
    progress, built = job_panel.progress_row(page, "build")
    trying = {"upload": {"name": sample.NAME, "files": []}, _ANSWER: {"direction": "increasing"}}
    opening = widgets.card(
        "Build your freeway from its detectors",
        widgets.row(
            widgets.file_picker(
                "Choose or drop the files", "corridor", MAX_UPLOAD_BYTES, look="primary"
            ),
            widgets.setter("Try the synthetic sample", trying),
            widgets.Widget("UploadName"),
        ),
        widgets.note(
            "Flows and speeds at several stations, over several days: PeMS contour workbooks or "
            "station files with their metadata, or any table of stations; zipped or not, up to "
            f"{MAX_UPLOAD_BYTES // 10**6} MB in all. The files are not kept. For one station, use "
            "Your data in the Lab."
        ),
        html.Div(_question(page)),
        progress,
        look="wide",
    )
    return html.Div(
        [opening, *(_answer(page, built) if built else [])], className="grid", id="build"
    )


def _question(page: Page) -> list[Any]:
    if page.options.corridor_question is None:
        return []
    text, answer, choices = page.options.corridor_question
    if answer == "positions":
        boxes = widgets.Widget("Positions", path=f"{_ANSWER}.positions", stations=choices)
        return [html.P(text, className="question"), boxes]
    path = f"{_ANSWER}.{answer if answer in CorridorAnswers.model_fields else 'road'}"
    control = (
        widgets.choice("Answer", {None: "choose…"} | {each: each for each in choices}, path=path)
        if choices
        else widgets.Widget("NumberBox", path=path, label="Answer", placeholder="?")
    )
    return [html.P(text, className="question"), widgets.row(control)]


def _contours(page: Page, built: Built) -> list[widgets.Widget]:
    edges = np.array(built.scenario.freeway.edges)
    days = f"The mean over all {len(built.days)} days, station by station."
    described = {
        "measured": (built.measured_speed, days if len(built.days) > 1 else "Station by station."),
        "modelled": (
            built.modelled_speed,
            authored("The same from the model. Warm is under {45 mph}."),
        ),
    }
    return [
        widgets.chart(
            name,
            f"{name.capitalize()} speeds",
            caption,
            speed_contour(
                page.theme, speeds, edges, built.start_hour, PERIOD_HOURS, uirevision=str(edges)
            ),
        )
        for name, (speeds, caption) in described.items()
    ]


def _time_zone(page: Page, built: Built) -> list[Any]:
    in_utc = IN_UTC in built.notes
    if not in_utc and not page.options.corridor.zone:
        return []
    choice = widgets.choice("Time zone", {None: "choose…"} | time_zones(), path=f"{_ANSWER}.zone")
    return [*([widgets.note(IN_UTC, "caution")] if in_utc else []), widgets.row(choice)]


def _answer(page: Page, built: Built) -> list[Any]:
    is_open = page.scenario == built.scenario
    verdict = widgets.card(
        "Your freeway",
        html.P(built.finding(), className="finding poor" if built.is_poor else "finding"),
        html.Div([widgets.note(text, "caution") for text in built.cautions()]),
        *_time_zone(page, built),
        widgets.row(
            html.B("It is open now.")
            if is_open
            else widgets.button(
                "Open it as it is", "open_built", "primary" * bool(built.scenario.highway.tolls)
            )
        ),
        look="wide",
    )
    offer = (
        [] if built.scenario.highway.tolls else [pricing.card(page, built.scenario, "price_built")]
    )
    choosing = widgets.row(
        widgets.Widget("TextBox", path=f"{_ANSWER}.keep", label="Keep", listed=True),
        widgets.Widget("TextBox", path=f"{_ANSWER}.leave_out", label="Leave out", listed=True),
        *(
            widgets.Widget(
                "NumberBox",
                path=f"{_ANSWER}.{end}_milepost",
                label=f"{end} milepost",
                placeholder=end,
            )
            for end in ("from", "to")
        ),
    )
    left_out = widgets.card(
        "What was left out",
        widgets.table("Left out", *built.left_out_table())
        if built.left_out
        else widgets.note("Nothing."),
        html.Div([widgets.note(text) for text in built.notes]),
        widgets.note(
            "To build it otherwise, name stations or days, with commas between them, or a stretch "
            "by its posts, in the files' own unit:"
        ),
        choosing,
        look="wide",
    )
    assumed = widgets.card(
        "Assumptions, and the sections",
        html.Ul([html.Li(text) for text in built.assumptions()]),
        widgets.table("Sections", *sections_table(built.scenario.freeway)),
        look="wide",
    )
    return [verdict, *offer, *_contours(page, built), left_out, assumed]


def open_built(page: Page) -> None:
    page.adopt(job_panel.answer(page, "build").scenario)
    page.choose(view="race", policy="")


def price_built(page: Page, convert: bool) -> None:
    pricing.price(page, job_panel.answer(page, "build").scenario, convert)


ACTIONS = (open_built, price_built)
