"""What every background job has on the page: start, progress, Cancel and CSV."""

from typing import Any

from dash import html

from components import widgets
from components.jobs.request import JobRequest, Kind
from components.page import Page
from isc_core.errors import InputError
from isc_core.scenario.links import to_token
from isc_core.scenario.schema import Scenario


def start(page: Page, kind: Kind, scenario: Scenario | None = None, **settings: Any) -> None:
    request = JobRequest(kind=kind, scenario=to_token(scenario or page.scenario), settings=settings)
    page.jobs.start(request)
    page.choose(jobs=page.options.jobs | {kind: request})


def finished(page: Page, kind: Kind) -> Any:
    """The job's answer, or None."""
    request = page.options.jobs.get(kind)
    status = page.jobs.watch(request) if request else None
    return status.answer if status and status.state == "done" else None


def answer(page: Page, kind: Kind) -> Any:
    """A finished job's answer, for a button that acts on it."""
    if (found := finished(page, kind)) is None:
        raise InputError("That result is no longer here. Run the job again.")
    return found


def keep_waiting(page: Page) -> bool:
    """Is any job unfinished? One whose view is not open is still waited for."""
    unfinished = [page.jobs.keep_waiting(request) for request in page.options.jobs.values()]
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
    request = page.options.jobs.get(kind)
    if request is None:
        return widgets.row(begin), None
    status = page.jobs.watch(request)
    if status.state == "done":
        return widgets.row(begin, saving), status.answer
    if status.state == "failed":
        return widgets.row(begin, widgets.note(status.message, "caution")), None
    page.reply["poll"] = True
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


def save_job(page: Page, kind: Kind) -> None:
    page.download(f"{kind}.csv", answer(page, kind).to_csv(), "text/csv")


ACTIONS = (cancel_job, save_job)
