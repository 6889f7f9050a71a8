"""What every background job has on the page: start, progress, Cancel and CSV."""

from typing import Any

from dash import html

from components.controls import widgets
from components.jobs.request import JobRequest, Kind, Status
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.schema import Scenario


def start(page: Page, kind: Kind, scenario: Scenario | None = None, **settings: Any) -> None:
    request = JobRequest(kind=kind, scenario=to_token(scenario or page.scenario), settings=settings)
    page.jobs.start(request)
    finished = [each for each in page.options.finished if each != kind]
    page.choose(jobs=page.options.jobs | {kind: request}, finished=finished)


def _status(page: Page, kind: Kind) -> Status | None:
    if (request := page.options.jobs.get(kind)) is None:
        return None
    was_finished = kind in page.options.finished
    status = page.jobs.watch(request, restart=not was_finished)
    if status.state == "done" and not was_finished:
        page.choose(finished=(*page.options.finished, kind))
    return status


def finished(page: Page, kind: Kind) -> Any:
    """The job's answer, or None."""
    status = _status(page, kind)
    return status.answer if status and status.state == "done" else None


def asked_of(page: Page, kind: Kind) -> Scenario:
    """The scenario that the job was started on."""
    return from_token(page.options.jobs[kind].scenario)


def asking(title: str, explanation: str, *controls: Any) -> html.Section:
    """The card that a job is set up and started on."""
    return widgets.card(title, widgets.note(explanation), *controls, look="wide")


def marked_if_old(is_current: bool, again: str) -> list[Any]:
    """For the top of a result."""
    text = f"This result is old: the settings have changed since. {again}"
    return [] if is_current else [widgets.note(text, "caution old wide")]


def answer(page: Page, kind: Kind) -> Any:
    """A finished job's answer, for a button that acts on it."""
    if (found := finished(page, kind)) is None:
        raise InputError("That result is no longer here. Run the job again.")
    return found


def keep_waiting(page: Page, others: list[JobRequest]) -> bool:
    """Is any job unfinished? One whose view is not open is still waited for."""
    own = (job for kind, job in page.options.jobs.items() if kind not in page.options.finished)
    unfinished = [page.jobs.keep_waiting(request) for request in (*own, *others)]
    return any(unfinished)


def panel(
    page: Page, kind: Kind, start_label: str, start_action: str, with_csv: bool = True
) -> tuple[html.Div, Any]:
    """The row of buttons, and the answer once there is one."""
    begin = widgets.button(start_label, start_action, "primary")
    saving = widgets.button("CSV", "save_job", kind=kind) if with_csv else None
    return progress_row(page, kind, begin, saving)


def progress_row(
    page: Page, kind: Kind, begin: Any = None, saving: Any = None
) -> tuple[html.Div, Any]:
    if (status := _status(page, kind)) is None:
        return widgets.row(begin), None
    if status.state == "done":
        return widgets.row(begin, saving), status.answer
    if status.state == "failed":
        return widgets.row(begin, widgets.note(status.message, "caution")), None
    page.reply.poll = True
    named: dict[str, Any] = {"aria-label": "Progress"}
    return widgets.row(
        widgets.button("Cancel", "cancel_job", kind=kind),
        html.Progress(value=str(status.progress), max="1", **named),
        widgets.note(
            "Waiting for its turn." if status.state == "queued" else f"{status.progress:.0%}"
        ),
    ), None


def cancel_job(page: Page, kind: Kind) -> None:
    jobs = dict(page.options.jobs)
    if request := jobs.pop(kind, None):
        page.jobs.cancel(request)
    page.choose(jobs=jobs)


def provisional(page: Page, kind: Kind) -> dict[str, Any] | None:
    status = _status(page, kind)
    return status.provisional if status and status.is_unfinished else None


def cut_job_short(page: Page, kind: Kind) -> None:
    if request := page.options.jobs.get(kind):
        page.jobs.cut_short(request)
        page.tell("You stopped the search. What it had found gets the full examination.")


def save_job(page: Page, kind: Kind) -> None:
    page.download(f"{kind}.csv", answer(page, kind).to_csv(), "text/csv")


ACTIONS = (cancel_job, cut_job_short, save_job)
