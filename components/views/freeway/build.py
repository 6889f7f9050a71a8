"""Your own freeway, from a corridor's detector files.

The files stay in the browser, which sends them again when an answer changes. Only a summary of
them reaches the job and the cache.
"""

from contextlib import suppress
from typing import Any

from dash import html

from components.actions.general import uploaded
from components.controls import widgets
from components.entry.fields import Field, Habits, read_column
from components.jobs.request import JobRequest
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import file_answers, job_panel, previews, warning_box
from components.views.data import MAX_UPLOAD_BYTES
from components.views.freeway import fit, pricing
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import Account
from isc_core.detectors.read.time_zones import IN_UTC
from isc_core.errors import InputError, quoted
from isc_core.freeway.descriptions import sections_table
from isc_core.scenario.files import preset
from isc_core.scenario.links import to_token
from isc_core.scenario.presets import DEFAULT_FREEWAY
from isc_core.tasks.build import sample
from isc_core.tasks.build.built import Built
from isc_core.tasks.build.observed import observed

TITLE = "Your data"
HAS_PANEL = False
MAX_UNPACKED_BYTES = 3 * MAX_UPLOAD_BYTES  # a workbook is a zip, and grows about tenfold
TRYING_THE_SAMPLE: dict[str, Any] = {
    "upload": {"name": sample.NAME, "files": []},
    "options.corridor": {"direction": "increasing"},
}


def _settings(page: Page) -> dict[str, Any]:
    """The files stay in the browser, which itself says when they or their answers have changed."""
    return {}


JOB = PageJob("build", _settings, fit.used_what_is_known)


def read(page: Page, files: list[tuple[str, str]], account: Account) -> None:
    """`files` are names and base64; none stands for the sample."""
    contents = [(name, uploaded(content)) for name, content in files] or sample.synthetic_files()
    answers = file_answers.checked(page.options.corridor)
    seen = observed(read_survey(contents, answers, MAX_UNPACKED_BYTES, account))
    origin = (page.options.last_read, page.options.corridor)
    request = JobRequest(
        kind="build",
        scenario=to_token(preset(DEFAULT_FREEWAY)),
        settings={"observed": seen.model_dump(mode="json")},
        origin=origin,
    )
    # Figures that these files cannot take are left out, and the result is then marked as old.
    with suppress(InputError):
        informed = fit.with_what_is_known(page, request)
        informed.job().check()
        request = informed
    # This runs beside the page's request, which follows the job once the reading is collected.
    page.choose(jobs={"build": page.jobs.start(request)})
    page.choose(result_of=origin, lane_from=0, lane_to=0)


def corridor_picker(page: Page) -> widgets.Widget:
    question = page.options.file_question
    drop = "adds" if question and question.answer in ("files", "positions") else "replaces"
    return widgets.file_picker(
        "Choose or drop the files", "corridor", MAX_UPLOAD_BYTES, look="primary", drop=drop
    )


def render(page: Page) -> html.Div:
    progress = job_panel.progress_row(page, "build")
    reuse = None
    if page.options.read_for == "monitor":
        reuse = file_answers.read_again(page, "Build from the chosen files", "data")
    opening = widgets.card(
        "Build your freeway from its detectors",
        widgets.row(
            corridor_picker(page),
            widgets.setter("Try the synthetic sample", TRYING_THE_SAMPLE),
            widgets.Widget("UploadName"),
            reuse,
        ),
        widgets.note(
            "Fit a model of your road to flows and speeds from several stations over several "
            "days. The files can be PeMS contour workbooks, PeMS station files with their "
            "metadata, or any table of stations, zipped or not, up to "
            f"{MAX_UPLOAD_BYTES // 10**6} MB in all. They are not kept. For a single station, "
            "use Your data in the Lab."
        ),
        progress,
        look="wide",
    )
    verdict: list[Any] = []
    details = []
    if result := JOB.result(page):
        verdict = [
            file_answers.origin(page, "corridor", result.request.origin),
            _verdict(page, result),
        ]
        details = _details(page, result.answer)
    elif not page.options.last_read:
        details = [previews.of_built_freeway()]
    understood = file_answers.card(page, "corridor", boxes_doubts=result is None)
    parts = [opening, *verdict, understood, *details]
    return html.Div(parts, className="grid", id="build")


def _warnings(page: Page, result: JobResult[Built]) -> list[str]:
    """Doubts about the files come first, because the whole fit depends on them."""
    built = result.answer
    warnings: list[str] = []
    if result.is_current and page.options.understood:
        warnings += map(file_answers.labelled, page.options.understood.doubts)
    if IN_UTC in built.notes:
        warnings.append(IN_UTC)
    return list(dict.fromkeys([*warnings, *built.cautions()]))


def _verdict(page: Page, result: JobResult[Built]) -> html.Section:
    built = result.answer
    is_open = page.scenario == built.scenario
    return widgets.card(
        "Your freeway",
        html.P(built.finding(), className="finding poor" if built.is_poor else "finding"),
        warning_box.of_result(
            result,
            "Fit again.",
            _warnings(page, result),
            is_boxed=not file_answers.open_questions(page),
        ),
        widgets.row(
            html.B("It is open now.")
            if is_open
            else widgets.button(
                "Open it as it is", "open_built", "primary" * bool(built.scenario.highway.tolls)
            )
        ),
        look="wide",
    )


def _details(page: Page, built: Built) -> list[Any]:
    offer = (
        [] if built.scenario.highway.tolls else [pricing.card(page, built.scenario, "price_built")]
    )
    left_out = widgets.card(
        "What was left out",
        widgets.table("Left out", *built.left_out_table())
        if built.left_out
        else widgets.note("Nothing."),
        html.Div([widgets.note(file_answers.labelled(text)) for text in built.notes]),
        look="wide",
    )
    sections = widgets.table("Sections", *sections_table(built.scenario.freeway))
    return [
        *offer,
        *fit.cards(page, built),
        left_out,
        widgets.card("The sections", sections, look="wide"),
    ]


def place_stations(page: Page, typed: dict[str, str]) -> None:
    field = Field(storedUnit="mi")
    miles = read_column(field, list(typed.values()), Habits(page.decimal_mark, {}))
    for station, at in zip(typed, miles, strict=True):
        if isinstance(at, str):
            raise InputError(f"The position of {station} must be a number, not {quoted(at)}.")
    page.choose(
        corridor=page.options.corridor | {"positions": dict(zip(typed, miles, strict=True))}
    )


def open_built(page: Page) -> None:
    page.open(job_panel.answer(page, "build").scenario)
    page.choose(view="race", policy="")


def price_built(page: Page, convert: bool) -> None:
    pricing.price(page, job_panel.answer(page, "build").scenario, convert)


ACTIONS = (place_stations, open_built, price_built, fit.refit)
