"""Your own road: read a detector file, show what was understood, and apply the fit.

The file stays in the browser, which sends it again when an answer changes. The server keeps
nothing of it.
"""

from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from dash import html

from components import file_answers, widgets
from components.actions import uploaded
from components.figures import detectors as figures
from components.page import Page
from isc_core.detectors.calibrate import report, sample
from isc_core.detectors.calibrate.calibration import Calibration, examine
from isc_core.detectors.read.answers import Answers
from isc_core.detectors.read.names import UNITS, Column
from isc_core.errors import InputError
from isc_core.parameters import declared
from isc_core.scenario.files import preset
from isc_core.scenario.schema import Scenario
from isc_core.wording import in_units, quantity

TITLE = "Your data"
MAX_UPLOAD_BYTES = 20_000_000

_ANSWERS = "options.answers"
_CHOICES = {
    "units": {"us": "miles", "metric": "kilometres"},
    "dates": {order + "-first": order + " first" for order in ("day", "month", "year")},
    "decimal": {"point": "point", "comma": "comma"},
}


class _PageAnswers(Answers):
    """The box shows the length in the page's unit, and stores miles."""

    length: Annotated[float | None, replace(declared(Answers)["length"], unit="mi")] = None
    length_unit: Literal["mi"] = "mi"


@cache
def time_zones() -> dict[str, str]:
    named = [name for name in available_timezones() if "/" in name and not name.startswith("Etc")]
    return {name: name for name in [f"UTC{hours:+}" for hours in range(-12, 15)] + sorted(named)}


def read(page: Page, content: str | None) -> None:
    """`content` is the upload in base64, or None for the sample."""
    data = sample.synthetic_file() if content is None else uploaded(content)
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"The page takes files up to {MAX_UPLOAD_BYTES // 10**6} MB. The command line "
            "takes larger ones."
        )
    answers = page.options.answers
    found = examine(data, file_answers.checked(_PageAnswers, answers), MAX_UPLOAD_BYTES)
    page.choose(understood=replace(found, speed_curve=None, profiles={}, lane_choice=None))
    if found.rows_used:
        page.choose(calibration=found, result_of=(page.options.last_read, answers), applied=False)


def render(page: Page) -> html.Div:
    trying = {"upload": {"name": sample.NAME, "content": None}, _ANSWERS: {"length": sample.LENGTH}}
    found = page.options.understood or Calibration("", [], [])
    parts: list[Any] = [
        widgets.card(
            "Fit the model to your detectors",
            widgets.row(
                widgets.file_picker(
                    "Choose or drop a file", "detectors", MAX_UPLOAD_BYTES, look="primary"
                ),
                widgets.setter("Try the synthetic sample", trying),
                widgets.Widget("UploadName"),
            ),
            widgets.note(
                "CSV, TSV, text or xlsx, zipped or not, as from PeMS, WebTRIS, MnDOT, SUMO, "
                f"Vissim or a spreadsheet, up to {MAX_UPLOAD_BYTES // 10**6} MB. The file is not "
                "kept, and links carry only the fitted parameters."
            ),
            look="wide",
        ),
        _understood(page, found),
    ]
    if fit := page.options.calibration:
        parts += [file_answers.origin(page, _ANSWERS, not found.rows_used), *_fits(page, fit)]
    return html.Div(parts, className="grid", id="data")


def _columns(page: Page) -> list[Column]:
    """As they were read; or as they were answered, if that was refused."""
    columns = list(page.options.understood.columns) if page.options.understood else []
    told = page.options.answers.get("columns") if page.options.file_refusal else None
    for index, entry in enumerate((told or [])[: len(columns)]):
        role, _, unit = entry.partition(":")
        columns[index] = replace(columns[index], role=role, unit=unit or None)
    return columns


def _understood(page: Page, found: Calibration) -> widgets.Widget:
    columns = []
    for index, column in enumerate(_columns(page)):
        roles = {role: role.replace("_", " ") for role in UNITS}
        units = ({} if column.unit else {"": "unit?"}) | {unit: unit for unit in UNITS[column.role]}
        if "utc" in units:
            units = {"": "as written", "utc": "UTC"}
        role = widgets.choice(
            f"Role of {column.name}",
            roles,
            action="set_role",
            value=column.role,
            extra={"index": index},
            quiet=True,
        )
        unit = widgets.choice(
            f"Unit of {column.name}",
            units,
            action="set_unit",
            value=column.unit or "",
            extra={"index": index},
            quiet=True,
        )
        cells = widgets.Widget("Lines", lines=[row[index] for row in found.preview])
        columns.append(
            html.Div(
                [html.B(column.name), role, unit if UNITS[column.role] else html.Span(), cells]
            )
        )
    named: dict[str, Any] = {"role": "group", "aria-label": "Columns"}
    outcome = report.understood(found) if found.rows_used else "Answer the question above to go on."
    questions = [file_answers.labelled(question.text) for question in found.questions]
    account = [
        html.P(f"Read as {found.saved_as}. {outcome}"),
        *(widgets.note(file_answers.labelled(text)) for text in found.assumptions),
    ]
    return file_answers.card(
        page,
        "What was understood",
        html.Div([widgets.note(text, "caution question") for text in questions]),
        widgets.row(*_answer_controls(page.options.answers, found)),
        html.Div([html.B("Columns"), html.Div(columns, className="columns", **named)])
        if columns
        else None,
        *([] if page.options.file_refusal else account),
    )


def _answer_controls(answers: dict[str, Any], found: Calibration) -> list[Any]:
    stations = found.stations or next(
        (q.choices for q in found.questions if q.answer == "station"), ()
    )
    asked, choices = {question.answer for question in found.questions}, dict(_CHOICES)
    if stations or answers.get("station"):
        choices["station"] = {name: name for name in stations or [answers["station"]]}
    if "zone" in asked or answers.get("zone"):
        choices["zone"] = time_zones()
    known = {"lanes": found.lanes, "interval": found.interval}
    known["length"] = in_units(found.length, "mi")
    return [
        *(file_answers.choice(_ANSWERS, name, own, name in asked) for name, own in choices.items()),
        *(
            file_answers.number_box(_ANSWERS, name, f"{value:g}" if value else "?")
            for name, value in known.items()
        ),
        widgets.switch(
            f"{_ANSWERS}.keep_faulty",
            file_answers.label("keep_faulty"),
            "Use the rows where the detector was dead, stuck, impossible or imputed.",
        ),
        widgets.setter("Clear the answers", {_ANSWERS: {}}),
    ]


def _target(page: Page, found: Calibration) -> tuple[str, Scenario]:
    """A file with both lane groups suits a corridor, so that is offered first if there is none."""
    wants_corridor = found.general_capacity and not page.scenario.highway.has_general_capacity
    onto = page.options.apply_onto or ("rush-hour" if wants_corridor else "present")
    onto = onto if page.scenario.highway.family == "lab" else "rush-hour"
    return onto, page.scenario if onto == "present" else preset(onto)


def _fits(page: Page, found: Calibration) -> list[Any]:
    onto, scenario = _target(page, found)
    parts: list[Any] = []
    if fit := found.speed_curve:
        caption = (
            f"The best fit misses by {quantity(fit.rmse, 'mph')} (RMSE); its 95% margin is shaded."
        )
        applied = None
        if fit.determined and fit.undetermined:
            kept = {name: getattr(scenario.lab_road, name) for name in fit.undetermined}
            applied = fit.values | kept
            values = ", ".join(
                f"{name} {quantity(value, declared(type(scenario.lab_road))[name].unit)}"
                for name, value in kept.items()
            )
            caption += (
                " Apply gives the dashed curve, since the scenario keeps what is undetermined "
                f"({values}); it misses by {quantity(fit.rmse_of(applied), 'mph')}."
            )
        parts.append(
            widgets.chart(
                "curve",
                "Speed against density",
                caption,
                figures.speed_curve(page.theme, fit, applied),
            )
        )
    if found.profiles:
        parts.append(
            widgets.chart(
                "profile",
                "Demand by time of day",
                "The mean flow in each hour, over every lane in the file.",
                figures.demand(page.theme, found.profiles),
            )
        )
    profiles = {name: f"{name} profile" for name in found.profiles if name != "all days"} or {
        "weekday": "daily profile"
    }
    tools = widgets.row(
        widgets.button("Apply", "apply_fit", "primary"),
        widgets.choice(
            "To",
            {"present": "the present scenario", "rush-hour": "the rush-hour corridor"},
            path="options.apply_onto",
            value=onto,
        ),
        widgets.choice(
            "Demand", profiles | {"steady": "steady, at its peak"}, path="options.profile"
        )
        if found.profiles
        else None,
    )
    if page.options.applied:
        tools = widgets.row(
            html.B("Applied."),
            widgets.button("Undo", "undo"),
            widgets.button("Auto-tune on it", "start_tuning", "primary"),
            *tools.children[1:],
            widgets.button("Apply again", "apply_fit"),
        )
    cautions = [widgets.note(text, "caution") for text in found.cautions]
    return [
        *parts,
        widgets.card(
            "The fit",
            tools,
            widgets.table("Fitted parameters", *report.fitted(found)),
            *cautions,
            look="wide",
        ),
    ]


def _correct(page: Page, index: int, entry: str) -> None:
    """Freeze every column as it is shown, but for this one, and have the file sent again."""
    columns, answers = _columns(page), page.options.answers
    if not 0 <= index < len(columns):
        raise InputError("Choose the file again.")
    told = answers.get("columns") or []
    entries = list(told if len(told) == len(columns) else [column.role for column in columns])
    entries[index] = entry
    page.choose(answers=answers | {"columns": entries})


def set_role(page: Page, index: int, value: str) -> None:
    _correct(page, index, value)


def set_unit(page: Page, index: int, value: str) -> None:
    columns = _columns(page)
    role = columns[index].role if 0 <= index < len(columns) else ""
    _correct(page, index, f"{role}:{value}")


def apply_fit(page: Page) -> None:
    found = page.options.calibration
    if found is None:
        raise InputError("Choose a file first.")
    profile = page.options.profile
    if profile == "weekend" and profile not in found.profiles:  # chosen for an earlier file
        profile = "weekday"
    fitted = found.apply(_target(page, found)[1], profile)
    if fitted == page.scenario:
        raise InputError(
            "There is nothing new to apply: the scenario has what the file determines."
        )
    page.adopt(fitted)
    page.choose(applied=True)


ACTIONS = (set_role, set_unit, apply_fit)
