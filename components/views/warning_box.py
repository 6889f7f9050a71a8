"""A screen's one warning box. It holds a short list, and the rest go under See the evidence."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.controls import widgets
from components.controls.parts import folded
from components.state.visitor_jobs import JobResult
from components.views import job_panel

MOST_SHOWN = 3


def _notes(warnings: Sequence[str], is_boxed: bool) -> list[Any]:
    """Boxed notes that follow one another are drawn as one box."""
    look = "caution" if is_boxed else ""
    notes = [widgets.note(text, look) for text in warnings[:MOST_SHOWN]]
    if further := warnings[MOST_SHOWN:]:
        notes.append(folded("See the evidence", *map(widgets.note, further)))
    return notes


def of(warnings: Sequence[str]) -> html.Div:
    return html.Div(_notes(warnings, is_boxed=True))


def of_result(
    result: JobResult[Any], again: str, warnings: Sequence[str], is_boxed: bool = True
) -> html.Div:
    """Begins with the mark of an old result. The box is left to a newer job, which may fail."""
    old = job_panel.marked_if_old(result, again, is_boxed)
    return html.Div([*old, *_notes(warnings, is_boxed and result.is_latest)])
