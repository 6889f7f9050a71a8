"""What every background job has on the page: start, progress, Cancel, CSV and the mark of age."""

from typing import Any

from dash import html

from components.controls import widgets
from components.jobs.request import JobRequest, Kind
from components.state import visitor_jobs
from components.state.page import Page
from components.state.visitor_jobs import JobResult
from isc_core.errors import InputError
from isc_core.scenario.links import from_token
from isc_core.scenario.schema import Scenario


def _shown(page: Page, kind: Kind) -> tuple[JobRequest, Any]:
    found = visitor_jobs.last_finished(page, kind)
    if found is None:
        raise InputError("That result is no longer stored. Run the job again.")
    return found


def answer(page: Page, kind: Kind) -> Any:
    """The answer that the page shows, for a button that acts on it."""
    return _shown(page, kind)[1]


def request_of(page: Page, kind: Kind) -> JobRequest:
    """The request behind the answer that the page shows."""
    return _shown(page, kind)[0]


def asked_of(page: Page, kind: Kind) -> Scenario:
    """The scenario behind the answer that the page shows."""
    return from_token(request_of(page, kind).scenario)


def asking(title: str, explanation: str, *controls: Any) -> html.Section:
    """The card that a job is set up and started on."""
    return widgets.card(title, widgets.note(explanation), *controls, look="wide")


def marked_if_old(result: JobResult[Any], again: str, is_boxed: bool = True) -> list[Any]:
    """The note that heads a result whose inputs have changed; `again` says how to renew it."""
    if result.is_current:
        return []
    look = "caution old wide" if is_boxed else "old wide"
    if not result.is_latest:
        again = "It stays here until a new one finishes."
        look = "old wide"  # the newer job may have failed, and its message is the one warning box
    text = (
        "This result is out of date, because the settings have changed since it was computed. "
        f"{again}"
    )
    return [widgets.note(text, look)]


def in_order(result: JobResult[Any], asking: html.Section, cards: list[Any]) -> list[Any]:
    """Puts a result's cards first, unless it is old or a newer job's progress should be seen."""
    if result.is_current and result.is_latest:
        return [*cards, asking]
    return [asking, *cards]


def panel(
    page: Page, kind: Kind, start_label: str, start_action: str, with_csv: bool = True
) -> html.Div:
    """The row with the job's start button, or with its progress while it runs."""
    begin = widgets.button(start_label, start_action, "primary")
    saving = None
    if with_csv and visitor_jobs.last_finished(page, kind):
        saving = widgets.button("CSV", "save_job", kind=kind)
    return progress_row(page, kind, begin, saving)


def progress_row(page: Page, kind: Kind, begin: Any = None, saving: Any = None) -> html.Div:
    status = visitor_jobs.status(page, kind)
    if status is None or status.state == "done":
        return widgets.row(begin, saving)
    if status.state == "failed":
        return widgets.row(begin, saving, widgets.note(status.message, "caution"))
    page.reply.poll = True
    named: dict[str, Any] = {"aria-label": "Progress"}
    return widgets.row(
        widgets.button("Cancel", "cancel_job", kind=kind),
        html.Progress(value=str(status.progress), max="1", **named),
        widgets.note(
            "Waiting for its turn." if status.state == "queued" else f"{status.progress:.0%}"
        ),
    )


def provisional(page: Page, kind: Kind) -> dict[str, Any] | None:
    """The best that the running job has found so far."""
    status = visitor_jobs.status(page, kind)
    return status.provisional if status and status.is_unfinished else None


def cancel_job(page: Page, kind: Kind) -> None:
    visitor_jobs.cancel(page, kind)


def cut_job_short(page: Page, kind: Kind) -> None:
    if visitor_jobs.cut_short(page, kind):
        page.tell("You stopped the search. The best result so far is being evaluated in full.")


def save_job(page: Page, kind: Kind) -> None:
    page.download(f"{kind}.csv", answer(page, kind).to_csv(), "text/csv")


ACTIONS = (cancel_job, cut_job_short, save_job)
