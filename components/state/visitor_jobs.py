"""One visitor's jobs: which result they are shown, and whether it still fits their settings.

Every job on the page goes through here. The browser holds the requests, in the options, and the
cache holds the answers. A finished result is shown until a newer job of its kind has finished.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from pydantic_core import to_jsonable_python

from components.jobs.request import JobRequest, Kind, Status
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.schema import Scenario

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class JobResult(Generic[Answer]):
    answer: Answer
    request: JobRequest  # that it answers
    is_current: bool  # none of its inputs has changed on the page
    is_latest: bool  # no newer job of its kind is running, or has failed


def is_same_race(one: Scenario, other: Scenario) -> bool:
    """Compares all but the title and the alternatives, which change no run."""
    beside = {"name": None, "alternatives": None, "appraisal": None}
    return one.model_copy(update=beside) == other.model_copy(update=beside)


def _is_unchanged(page: Page, asked: Scenario, answer: Any) -> bool:
    return is_same_race(page.scenario, asked)


@dataclass(frozen=True)
class PageJob(Generic[Answer]):
    """A kind of job, and where on the page its inputs come from.

    `settings` reads the job's own settings. The one function both starts the job and judges its
    result, so no setting can be forgotten. `fits` says whether the page's scenario is still the one
    that was asked about; a job overrides it so that acting on its answer does not make it old.
    """

    kind: Kind
    settings: Callable[[Page], dict[str, Any]]
    fits: Callable[[Page, Scenario, Answer], bool] = _is_unchanged

    def start(self, page: Page) -> None:
        scenario = to_token(page.scenario)
        start(page, JobRequest(kind=self.kind, scenario=scenario, settings=self.settings(page)))

    def result(self, page: Page) -> JobResult[Answer] | None:
        """The last result that finished, if the server still has it."""
        found = last_finished(page, self.kind)
        if found is None:
            return None
        request, answer = found
        is_latest = self.kind in page.options.finished
        return JobResult(answer, request, self._is_current(page, request, answer), is_latest)

    def current_answer(self, page: Page) -> Answer | None:
        """The last answer, unless it is old."""
        result = self.result(page)
        if result and result.is_current:
            return result.answer
        return None

    def _is_current(self, page: Page, request: JobRequest, answer: Answer) -> bool:
        asked = from_token(request.scenario)
        if not self.fits(page, asked, answer):
            return False
        # A setting's default may follow the scenario, which applying the answer has changed.
        try:
            settings = self.settings(replace(page, scenario=asked))
        except InputError:
            return False
        # The request's have been through JSON, where a tuple becomes a list.
        asked_for = to_jsonable_python(request.settings)
        wanted = to_jsonable_python(settings)
        return all(asked_for.get(name) == value for name, value in wanted.items())


def start(page: Page, request: JobRequest) -> None:
    follow(page, page.jobs.start(request))


def follow(page: Page, request: JobRequest) -> None:
    """Waits for a job that has been started, in place of the visitor's last one of its kind."""
    kind = request.kind
    earlier = page.options.earlier.get(kind)
    if previous := page.options.jobs.get(kind):
        if _has_finished(page, previous):
            earlier = previous
        elif previous.key != request.key:
            page.jobs.cancel(previous)
    _record(page, kind, request, earlier=earlier)


def cancel(page: Page, kind: Kind) -> None:
    """Gives up the job that is running, and goes back to the last one that finished."""
    request = page.options.jobs.get(kind)
    if request is None or kind in page.options.finished:
        return
    page.jobs.cancel(request)
    earlier = page.options.earlier.get(kind)
    _record(page, kind, earlier, is_finished=earlier is not None)


def forget(page: Page, kind: Kind) -> None:
    """Drops a result that has been used."""
    _record(page, kind, None)


def cut_short(page: Page, kind: Kind) -> bool:
    """Asks a running search for what it has found. Returns False if none is running."""
    request = page.options.jobs.get(kind)
    if request is None or kind in page.options.finished:
        return False
    page.jobs.cut_short(request)
    page.choose(stopped=_marked(page.options.stopped, kind, True))
    return True


def status(page: Page, kind: Kind) -> Status | None:
    """The state of the visitor's newest job of this kind.

    A request looks only once. If the job ended between two looks, the view could have neither
    its result nor the progress bar that makes the page ask again.
    """
    request = page.options.jobs.get(kind)
    if request is None:
        return None
    if kind not in page.job_statuses:
        page.job_statuses[kind] = _look_at(page, kind, request)
    return page.job_statuses[kind]


def _look_at(page: Page, kind: Kind, request: JobRequest) -> Status:
    if kind in page.options.finished:
        return page.jobs.watch(request, restart=False)
    if kind not in page.options.stopped and page.jobs.was_cut_short(request):
        # Another visitor stopped the search that they shared, and this one wants all of it.
        try:
            request = page.jobs.start(request)
        except InputError as error:
            return Status("failed", message=str(error))
        _record(page, kind, request, earlier=page.options.earlier.get(kind))
    found = page.jobs.watch(request)
    if found.state == "done":
        _record(page, kind, request, is_finished=True)
    return found


def last_finished(page: Page, kind: Kind) -> tuple[JobRequest, Any] | None:
    """The request and the answer of the result that the visitor is shown."""
    newest = status(page, kind)
    if newest and newest.state == "done":
        return page.options.jobs[kind], newest.answer
    if earlier := page.options.earlier.get(kind):
        kept = page.jobs.watch(earlier, restart=False)
        if kept.state == "done":
            return earlier, kept.answer
    return None


def keep_waiting(page: Page, others: list[JobRequest]) -> bool:
    """Says whether any job is unfinished. One whose view is not open is still waited for."""
    own = [job for kind, job in page.options.jobs.items() if kind not in page.options.finished]
    unfinished = [page.jobs.keep_waiting(request) for request in (*own, *others)]
    return any(unfinished)


def _has_finished(page: Page, request: JobRequest) -> bool:
    if request.kind in page.options.finished:
        return True
    return page.jobs.watch(request, restart=False).state == "done"  # while its view was closed


def _record(
    page: Page,
    kind: Kind,
    newest: JobRequest | None,
    earlier: JobRequest | None = None,
    is_finished: bool = False,
) -> None:
    options = page.options
    page.job_statuses.pop(kind, None)
    page.choose(
        jobs=_filed(options.jobs, kind, newest),
        earlier=_filed(options.earlier, kind, earlier),
        finished=_marked(options.finished, kind, is_finished),
        stopped=_marked(options.stopped, kind, False),
    )


def _filed(
    requests: dict[Kind, JobRequest], kind: Kind, request: JobRequest | None
) -> dict[Kind, JobRequest]:
    filed = dict(requests)
    if request is None:
        filed.pop(kind, None)
    else:
        filed[kind] = request
    return filed


def _marked(kinds: tuple[Kind, ...], kind: Kind, is_marked: bool) -> list[Kind]:
    marked = [each for each in kinds if each != kind]
    if is_marked:
        marked.append(kind)
    return marked
