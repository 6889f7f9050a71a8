"""What both "Your data" tabs do with a visitor's answers about their files."""

import re
from typing import Any

from dash import html

from components import widgets
from components.page import Page
from isc_core.errors import InputError
from isc_core.scenario.messages import Checked, validated
from isc_core.wording import titled

_LABELS = {"decimal": "Decimal mark", "zone": "Time zone", "keep_faulty": "Keep faulty rows"}
_UNITS = {"interval": "min", "length": "mi", "from_milepost": "mi", "to_milepost": "mi"}
_FLAG = re.compile(r"(?<![^ (])--([a-z-]+)(?: us\b| metric\b)?")
_ABOUT_COLUMNS = re.compile(r"\((?:[^()]* in )?--columns\)")


def label(answer: str) -> str:
    usual = answer.replace("milepost", "post").replace("_", " ").capitalize()
    return titled(_LABELS.get(answer, usual), _UNITS.get(answer, ""))


def labelled(message: str) -> str:
    """A reader's message, with the page's labels in place of the command line's flags."""
    message = _ABOUT_COLUMNS.sub("under --columns", message)
    return _FLAG.sub(lambda flag: f"“{label(flag[1].replace('-', '_'))}”", message)


def checked(model: type[Checked], answers: dict[str, Any]) -> Checked:
    for name, value in answers.items():
        try:
            validated(model, {name: value})
        except InputError as error:
            raise InputError(f"“{label(name)}”{str(error).removeprefix(name)}") from None
    return validated(model, answers)


def choice(path: str, answer: str, choices: dict[str, str], asked: bool) -> widgets.Widget:
    unanswered = "choose…" if asked else "as found"
    return widgets.choice(label(answer), {None: unanswered} | choices, path=f"{path}.{answer}")


def number_box(path: str, answer: str, placeholder: str = "?") -> html.Label:
    binding = {"path": f"{path}.{answer}", **widgets.unit_of(_UNITS.get(answer, ""))}
    box = widgets.Widget("NumberBox", label=label(answer), placeholder=placeholder, **binding)
    return html.Label([html.Span(label(answer)), box], className="choice")


def card(page: Page, title: str, *children: Any) -> widgets.Widget:
    """Of the files that were read last. The browser hides it as soon as others are chosen."""
    refusal = page.options.file_refusal
    alert = html.Div(widgets.note(refusal, "refused") if refusal else None, role="alert")
    shown = widgets.card(title, alert, *children, look="wide") if page.options.last_read else None
    return widgets.Widget("WhileChosen", name=page.options.last_read, children=shown)


def origin(page: Page, path: str, unread: bool) -> widgets.Widget:
    """Heads a result. `unread` says that the last reading gave no new one."""
    name, answers = page.options.result_of
    unread = unread or bool(page.options.file_refusal)
    return widgets.Widget("Origin", name=name, answers=answers, path=path, unread=unread)
