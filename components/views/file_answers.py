"""What both "Your data" tabs show of a reading, and the answers that correct it."""

import re
from dataclasses import replace
from functools import cache
from typing import Annotated, Any, Literal
from zoneinfo import available_timezones

from dash import html

from components.controls import widgets
from components.state.page import Page
from isc_core.detectors.read.answers import Account, Answers, Question
from isc_core.detectors.read.names import UNITS, Column
from isc_core.errors import InputError
from isc_core.parameters import declared
from isc_core.scenario.messages import validated
from isc_core.wording import in_units, titled, unit_name

Tab = Literal["answers", "corridor"]  # the option that holds its answers

_CHOICES = {
    "direction": {way: f"{way} mileposts" for way in ("increasing", "decreasing")},
    "units": {"us": "miles", "metric": "kilometres"},
    "dates": {order + "-first": order + " first" for order in ("day", "month", "year")},
    "decimal": {"point": "point", "comma": "comma"},
}
_STAMPS = {"": "as written", "start": "row's start", "end": "row's end", "utc": "UTC"}
_STAMPS |= {"utc-end": "UTC, row's end"}
_LABELS = {"decimal": "Decimal mark", "zone": "Time zone", "keep_faulty": "Keep faulty rows"}
_UNITS = {"interval": "min", "length": "mi", "from_milepost": "mi", "to_milepost": "mi"}
_FLAG = re.compile(r"(?<![^ (])--([a-z-]+)(?: us\b| metric\b)?")
_ABOUT_COLUMNS = re.compile(r"\((?:[^()]* in )?--columns\)")


class _PageAnswers(Answers):
    """The boxes show distances in the page's unit, and store miles."""

    in_miles = True
    length: Annotated[float | None, replace(declared(Answers)["length"], unit="mi")] = None
    length_unit: Literal["mi"] = "mi"


@cache
def _time_zones() -> list[str]:
    named = [name for name in available_timezones() if "/" in name and not name.startswith("Etc")]
    return [f"UTC{hours:+}" for hours in range(-12, 15)] + sorted(named)


def label(answer: str) -> str:
    usual = answer.replace("milepost", "post").replace("_", " ").capitalize()
    return titled(_LABELS.get(answer, usual), _UNITS.get(answer, ""))


def labelled(message: str) -> str:
    """A reader's message, with the page's labels in place of the command line's flags."""
    message = _ABOUT_COLUMNS.sub("under --columns", message)
    return _FLAG.sub(lambda flag: f"“{label(flag[1].replace('-', '_'))}”", message)


def checked(answers: dict[str, Any]) -> Answers:
    for name, value in answers.items():
        try:
            validated(_PageAnswers, {name: value})
        except InputError as error:
            raise InputError(f"“{label(name)}”{str(error).removeprefix(name)}") from None
    return validated(_PageAnswers, answers)


def open_questions(page: Page) -> list[Question]:
    if page.options.file_question:
        return [page.options.file_question]
    return list((page.options.understood or Account()).questions)


def card(
    page: Page,
    tab: Tab,
    outcome: str = "",
    found: dict[str, float | None] | None = None,
    with_dates: bool = True,
    boxes_doubts: bool = True,
) -> widgets.Widget:
    """Of the files that were read last. The browser hides it as soon as others are chosen.

    `found` has the numbers that the files gave, to show in the boxes that are left empty.
    `boxes_doubts` is false where the screen's one warning box is elsewhere.
    """
    options, account = page.options, page.options.understood or Account()
    questions = open_questions(page)
    doubt_look = "caution" if boxes_doubts else ""
    warnings = [
        *(widgets.note(labelled(each.text), "caution question") for each in questions),
        *(widgets.note(labelled(text), doubt_look) for text in account.doubts),
    ]
    columns = [_column(each, tab) for each in _columns(page, tab)]
    group: dict[str, Any] = {"role": "group", "aria-label": "Columns"}
    outcome = "Answer the question above to go on." if options.file_question else outcome
    notes = [
        html.P(f"Read as {account.saved_as}. {outcome}"),
        *(widgets.note(labelled(text)) for text in (*account.unheeded, *account.notes)),
    ]
    refusal = options.file_refusal
    shown = widgets.card(
        "What was understood",
        html.Div(widgets.note(refusal, "refused") if refusal else None, role="alert"),
        html.Div(warnings),
        *_controls(
            page, tab, {each.answer: each.choices for each in questions}, found or {}, with_dates
        ),
        html.Div(
            [
                html.B("Columns, with a few values of each"),
                html.Div(columns, className="columns", **group),
            ]
        )
        if columns
        else None,
        *(notes if columns and not refusal else []),
        look="wide",
    )
    name = options.last_read
    return widgets.Widget("WhileChosen", name=name, children=shown if name else None)


def has_warning_box(page: Page) -> bool:
    """Whether `card` shows a question or a doubt about the files."""
    account = page.options.understood or Account()
    is_in_doubt = page.options.file_question or account.questions or account.doubts
    return bool(page.options.last_read and is_in_doubt)


def _controls(
    page: Page,
    tab: Tab,
    asked: dict[str, tuple[str, ...]],
    found: dict[str, float | None],
    with_dates: bool,
) -> list[Any]:
    """Those that any file may need, and the others once they are asked for or answered."""
    answers, path = getattr(page.options, tab), f"options.{tab}"
    stations = page.options.understood.stations if page.options.understood else ()

    def number_box(name: str, empty: str = "?") -> html.Label:
        binding = {"path": f"{path}.{name}", **widgets.unit_of(_UNITS.get(name, ""))}
        empty = f"{in_units(found[name], _UNITS.get(name, '')):g}" if found.get(name) else empty
        box = widgets.Widget("NumberBox", label=label(name), placeholder=empty, **binding)
        return html.Label([html.Span(label(name)), box], className="choice")

    def choice(name: str, own: dict[str, str]) -> widgets.Widget:
        unanswered = "choose…" if name in asked else "as found"
        return widgets.choice(label(name), {None: unanswered} | own, path=f"{path}.{name}")

    lists = {
        name: own for name, own in _CHOICES.items() if name != "direction" or tab == "corridor"
    }
    for name, known in (("road", ()), ("station", stations), ("zone", ())):
        if known or name in asked or answers.get(name):
            names = _time_zones() if name == "zone" else known or asked.get(name, ())
            lists[name] = {each: each for each in (*names, answers.get(name)) if each}
    typed = {id: f"{in_units(at, 'mi'):.10g}" for id, at in answers.get("positions", {}).items()}
    if page.decimal_mark == "comma":
        typed = {id: text.replace(".", ",") for id, text in typed.items()}
    typed = dict.fromkeys(asked.get("positions", ()), "") | typed
    positions = widgets.Widget("Positions", stations=list(typed.items()), unit=unit_name("mi"))
    faulty = "Use the rows where a detector was dead, stuck, impossible or imputed."
    return [
        positions if typed else None,
        widgets.row(
            *(choice(name, own) for name, own in lists.items()),
            *map(number_box, ("lanes", "interval", "length")),
            widgets.switch(f"{path}.keep_faulty", label("keep_faulty"), faulty),
            widgets.setter("Clear the answers", {path: {}}),
        ),
        widgets.note("Name stations or days, with commas between them, or a stretch by its posts:"),
        widgets.row(
            *(
                widgets.Widget("TextBox", path=f"{path}.{name}", label=label(name), listed=True)
                for name in ("keep", "leave_out")
            ),
            number_box("from_milepost", "first"),
            number_box("to_milepost", "last"),
        ),
        widgets.row(*date_range(tab)) if with_dates else None,
    ]


def date_box(path: str, name: str) -> widgets.Widget:
    return widgets.Widget("TextBox", path=path, label=name, placeholder="YYYY-MM-DD")


def date_range(tab: Tab) -> list[widgets.Widget]:
    return [date_box(f"options.{tab}.{name}", label(name)) for name in ("from_date", "to_date")]


def read_again(page: Page, text: str, view: str) -> widgets.Widget:
    """A button that opens a view and sends it the files that were read last, if still chosen."""
    button = widgets.setter(text, {"options.view": view, "answersRead": None})
    return widgets.Widget("WhileChosen", name=page.options.last_read, children=button)


def _columns(page: Page, tab: Tab) -> list[Column]:
    """As they were read; or as they were answered, if that was refused."""
    options = page.options
    columns = options.understood.columns if options.understood else []
    entries = getattr(options, tab).get("columns") if options.file_refusal else None
    told = {}
    for column, entry in zip(columns, entries or [], strict=False):
        heading, _, role = entry.rpartition("=")
        told[heading or column.name] = dict(zip(("role", "unit"), role.split(":"), strict=False))
    return [replace(column, **told.get(column.name, {})) for column in columns]


def _column(column: Column, tab: Tab) -> html.Div:
    own = UNITS.get(column.role, ())
    units = ({} if column.unit else {"": "unit?"}) | {unit: unit for unit in own}

    def box(what: str, choices: dict[str, str], value: str) -> widgets.Widget:
        binding = {"action": f"set_{what.lower()}", "extra": {"heading": column.name, "tab": tab}}
        return widgets.choice(
            f"{what} of {column.name}", choices, value=value, quiet=True, **binding
        )

    return html.Div(
        [
            html.B(column.name, title=column.file),
            box("Role", {role: role.replace("_", " ") for role in UNITS}, column.full_role),
            box("Unit", _STAMPS if "utc" in own else units, column.unit or "")
            if own
            else html.Span(),
            widgets.Widget("Lines", lines=list(column.values)),
        ]
    )


def set_role(page: Page, tab: Tab, heading: str, value: str) -> None:
    """The browser then sends the files again."""
    answers = getattr(page.options, tab)
    others = [each for each in answers.get("columns") or () if each.rpartition("=")[0] != heading]
    page.choose(**{tab: answers | {"columns": [*others, f"{heading}={value}"]}})


def set_unit(page: Page, tab: Tab, heading: str, value: str) -> None:
    roles = {column.name: column.full_role for column in _columns(page, tab)}
    if heading not in roles:
        raise InputError("Choose the file again.")
    set_role(page, tab, heading, f"{roles[heading]}:{value}")


def is_unread(page: Page) -> bool:
    """The last reading gave no new result."""
    return bool(page.options.file_refusal or page.options.file_question)


def origin(
    page: Page, tab: Tab, result_of: tuple[str, dict[str, Any]] | None = None
) -> widgets.Widget:
    """Heads a result with its files and answers, which are the last that were read by default."""
    name, answers = result_of or page.options.result_of
    path, unread = f"options.{tab}", is_unread(page)
    return widgets.Widget("Origin", name=name, answers=answers, path=path, unread=unread)
