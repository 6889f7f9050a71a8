"""Your own road: read a detector file, show what was understood, and apply the fit.

The file stays in the browser, which sends it again when an answer changes. The server keeps
nothing of it.
"""

from typing import Any

from dash import html

from components.actions.general import uploaded
from components.controls import widgets
from components.state.page import Page
from components.views import file_answers, previews
from isc_core.charts import detectors as figures
from isc_core.detectors.read.answers import Account
from isc_core.errors import InputError
from isc_core.parameters import declared
from isc_core.scenario.files import preset
from isc_core.scenario.schema import Scenario
from isc_core.tasks.calibrate import report, sample
from isc_core.tasks.calibrate.calibration import Calibration, examine
from isc_core.wording import quantity

TITLE = "Your data"
HAS_PANEL = False
MAX_UPLOAD_BYTES = 20_000_000


def read(page: Page, content: str | None, account: Account) -> None:
    """`content` is the upload in base64, or None for the sample."""
    data = sample.synthetic_file() if content is None else uploaded(content)
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"The page takes files up to {MAX_UPLOAD_BYTES // 10**6} MB. The command line "
            "takes larger ones."
        )
    name, answers = page.options.last_read, page.options.answers
    found = examine([(name, data)], file_answers.checked(answers), MAX_UPLOAD_BYTES, account)
    page.choose(calibration=found, result_of=(name, answers), applied=False)


def render(page: Page) -> html.Div:
    upload = {"name": sample.NAME, "content": None}
    trying = {"upload": upload, "options.answers": {"length": sample.LENGTH}}
    fit = page.options.calibration
    outcome, found = "", {}
    if fit and not file_answers.is_unread(page):
        outcome = report.understood(fit)
        found = {"lanes": fit.lanes, "interval": fit.interval, "length": fit.length}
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
                f"Use a CSV, TSV, text or xlsx file of up to {MAX_UPLOAD_BYTES // 10**6} MB, "
                "zipped or not. Exports from PeMS, WebTRIS, MnDOT, SUMO, Vissim and "
                "spreadsheets all work. The file is not kept, and shared links contain only the "
                "fitted parameters."
            ),
            look="wide",
        ),
        file_answers.card(page, "answers", outcome, found),
    ]
    if fit:
        parts += [file_answers.origin(page, "answers"), *_fits(page, fit)]
    elif not page.options.last_read:
        parts.append(previews.of_station_fit())
    return html.Div(parts, className="grid", id="data")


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
            f"The best fit has a root-mean-square error (RMSE) of {quantity(fit.rmse, 'mph')}. "
            "The shading is its 95% margin."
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
                " Apply gives the dashed curve, because the scenario keeps its own values where "
                f"the data cannot determine them ({values}). That curve's error is "
                f"{quantity(fit.rmse_of(applied), 'mph')}."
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
    look = "" if file_answers.has_warning_box(page) else "caution"  # one box to a screen
    cautions = [widgets.note(text, look) for text in map(file_answers.labelled, found.cautions)]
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
            "There is nothing new to apply, because the scenario already has the values that "
            "this file determines."
        )
    page.adopt(fitted)
    page.choose(applied=True)


ACTIONS = (file_answers.set_role, file_answers.set_unit, apply_fit)
