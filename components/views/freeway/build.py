"""Your own freeway, from a corridor's detector files.

The files stay in the browser, which sends them again when an answer changes. Only their means by
the quarter hour reach the job and the cache.
"""

from typing import Any

from dash import html

from components import file_answers, job_panel, widgets
from components.actions import uploaded
from components.entry.fields import Field, Habits, read_column
from components.page import Page
from components.views.data import MAX_UPLOAD_BYTES, time_zones
from components.views.freeway import fit, pricing
from isc_core.detectors.corridor.answers import CorridorAnswers, MissingFilesError, QuestionError
from isc_core.detectors.corridor.clocks import IN_UTC
from isc_core.detectors.corridor.reading import read_survey
from isc_core.errors import InputError, quoted
from isc_core.freeway.build import sample
from isc_core.freeway.build.built import Built
from isc_core.freeway.build.observed import observed
from isc_core.freeway.descriptions import sections_table
from isc_core.scenario.files import preset
from isc_core.scenario.presets import DEFAULT_FREEWAY
from isc_core.wording import in_units, unit_name

TITLE = "Your data"
_MAX_UNPACKED_BYTES = 3 * MAX_UPLOAD_BYTES  # a workbook is a zip, and grows about tenfold
_ANSWER = "options.corridor"
_CHOICES = {
    "direction": {way: f"{way} mileposts" for way in ("increasing", "decreasing")},
    "units": {"us": "miles", "metric": "kilometres"},
    "dates": {"day-first": "day first", "month-first": "month first"},
}


class _PageAnswers(CorridorAnswers):
    in_miles = True  # the boxes show the page's unit


def read(page: Page, files: list[tuple[str, str]]) -> None:
    """`files` are names and base64; none stands for the sample."""
    contents = [(name, uploaded(content)) for name, content in files] or sample.synthetic_files()
    answers = file_answers.checked(_PageAnswers, page.options.corridor)
    try:
        seen = observed(read_survey(contents, answers, _MAX_UNPACKED_BYTES))
    except QuestionError as question:
        page.choose(corridor_question=(str(question), question.answer, question.choices))
        return
    except MissingFilesError as missing:
        page.choose(corridor_question=(str(missing), "files", ()))
        return
    job_panel.start(page, "build", preset(DEFAULT_FREEWAY), observed=seen.model_dump(mode="json"))
    page.choose(result_of=(page.options.last_read, page.options.corridor), lane_from=0, lane_to=0)


def render(page: Page) -> html.Div:
    progress, built = job_panel.progress_row(page, "build")
    trying = {"upload": {"name": sample.NAME, "files": []}, _ANSWER: {"direction": "increasing"}}
    question, asked, choices = page.options.corridor_question or ("", "", ())
    drop = "adds" if asked in ("files", "positions") else "replaces"
    opening = widgets.card(
        "Build your freeway from its detectors",
        widgets.row(
            widgets.file_picker(
                "Choose or drop the files", "corridor", MAX_UPLOAD_BYTES, look="primary", drop=drop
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
        progress,
        look="wide",
    )
    in_utc = built and IN_UTC in built.notes
    answers = file_answers.card(
        page,
        "Your answers",
        html.P(question, className="question") if question else None,
        *_answer_controls(page, "zone" if in_utc and not asked else asked, choices),
    )
    result = (
        [file_answers.origin(page, _ANSWER, bool(asked)), *_answer(page, built)] if built else []
    )
    return html.Div([opening, answers, *result], className="grid", id="build")


def _answer_controls(page: Page, asked: str, choices: tuple[str, ...]) -> list[Any]:
    """For what is asked, what has been answered, and the direction, which may have been guessed."""
    answers, mark = page.options.corridor, page.decimal_mark

    def text_box(name: str, listed: bool = True) -> widgets.Widget:
        label = file_answers.label(name)
        return widgets.Widget("TextBox", path=f"{_ANSWER}.{name}", label=label, listed=listed)

    lists = _CHOICES | {"zone": time_zones()}
    lists |= {"road": {road: road for road in choices}} if asked == "road" else {}
    controls = {name: file_answers.number_box(_ANSWER, name) for name in ("lanes", "interval")} | {
        "road": text_box("road", listed=False),
        **{
            name: file_answers.choice(_ANSWER, name, own, name == asked)
            for name, own in lists.items()
        },
    }
    shown = [
        name for name in controls if name in ("direction", asked) or answers.get(name) is not None
    ]
    typed = {id: f"{in_units(at, 'mi'):.10g}" for id, at in answers.get("positions", {}).items()}
    typed = {id: text.replace(".", ",") if mark == "comma" else text for id, text in typed.items()}
    typed = dict.fromkeys(choices if asked == "positions" else (), "") | typed
    positions = widgets.Widget("Positions", stations=list(typed.items()), unit=unit_name("mi"))
    return [
        positions if typed else None,
        widgets.row(*map(controls.get, shown), widgets.setter("Clear the answers", {_ANSWER: {}})),
        widgets.note(
            "To build it otherwise, name stations or days, with commas between them, or a stretch "
            "by its posts:"
        ),
        widgets.row(
            *map(text_box, ("keep", "leave_out")),
            file_answers.number_box(_ANSWER, "from_milepost", "first"),
            file_answers.number_box(_ANSWER, "to_milepost", "last"),
        ),
    ]


def _answer(page: Page, built: Built) -> list[Any]:
    is_open = page.scenario == built.scenario
    verdict = widgets.card(
        "Your freeway",
        html.P(built.finding(), className="finding poor" if built.is_poor else "finding"),
        html.Div([widgets.note(text, "caution") for text in built.cautions()]),
        widgets.note(IN_UTC, "caution") if IN_UTC in built.notes else None,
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
    left_out = widgets.card(
        "What was left out",
        widgets.table("Left out", *built.left_out_table())
        if built.left_out
        else widgets.note("Nothing."),
        html.Div([widgets.note(text) for text in built.notes]),
        look="wide",
    )
    sections = widgets.table("Sections", *sections_table(built.scenario.freeway))
    return [
        verdict,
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
