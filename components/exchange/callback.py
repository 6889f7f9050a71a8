"""The callback that every control reaches: check the scenario, act, and draw the open view.

The browser keeps one request in flight and then sends its newest state, so charts move during a
drag and no answer is dropped as stale. The server keeps nothing about a visitor, so a request
that brings no reply can be sent again. assets/protocol/ is the other side of the conversation.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, NoReturn

from dash import Dash, Input, Output
from pydantic import BaseModel, Field, ValidationError, validate_call
from werkzeug.exceptions import BadRequest

from components.actions import alternatives as editing_alternatives
from components.actions import general as actions
from components.actions import road_changes, uploads
from components.actions.uploads import Reading, Upload
from components.entry import actions as entering
from components.exchange import repeats
from components.exchange.encoding import AnsweredError, encoded
from components.exchange.labels import on_screen
from components.frame import header, workspaces
from components.frame import regions as frame_regions
from components.jobs.board import JobBoard
from components.jobs.request import JobRequest
from components.lessons import catalogue
from components.reports import report
from components.server.admission import Admission, BusyError
from components.server.priority import REQUESTS
from components.state import visitor_jobs
from components.state.address import shown
from components.state.coarse import coarsened
from components.state.drafts import checked, salvaged
from components.state.options import Options, Token, checked_options
from components.state.page import Page
from components.state.reply import Pending, Problem, Reply
from components.storage.computations import PendingError
from components.storage.results import Results
from components.views import comparison, embedded, job_panel
from isc_core.errors import InputError
from isc_core.model.road import Family
from isc_core.parsing import Mark
from isc_core.scenario.cautions import cautions
from isc_core.scenario.files import preset
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.presets import PRESETS
from isc_core.units import Units, writing_in

REQUEST, REPLY = "request", "reply"
REGIONS = ("toolbar", "controls", "verdicts", "view")

_ACTING = (
    actions,
    comparison,
    editing_alternatives,
    embedded,
    entering,
    job_panel,
    report,
    road_changes,
    *workspaces.VIEWS,
)
_ACTIONS = {
    action.__name__: validate_call(config={"arbitrary_types_allowed": True})(action)
    for source in _ACTING
    for action in getattr(source, "ACTIONS", ())
}
_OPENING_ACTIONS = ("open_address", "open_preset", "open_lesson", "predict")
_VIEWS_WITHOUT_JOBS = ("race", "lessons")
_log = logging.getLogger(__name__)


class Request(BaseModel):
    serial: int
    workspace: Family = "lab"  # whose first preset a visitor with no scenario gets
    scenario: dict[str, Any] | None = None  # the draft, as the controls show it
    last_good: Token | None = None
    options: dict[str, Any] = {}
    action: dict[str, Any] | None = None
    upload: Upload | None = None  # a detector file, sent when it or an answer about it changes
    reading: Reading | None = None  # or the one that is still being read
    other_jobs: Annotated[list[JobRequest], Field(max_length=16)] = []  # the other workspace's
    decimal_mark: Mark = "point"
    drawn: dict[str, str] = {}  # by region: what it was last built from
    heartbeat: bool = False  # nothing has changed: it only keeps the visitor's jobs going
    dragging: bool = False
    filling_in: bool = False  # nothing has changed, but the charts are coarse
    address: Annotated[str, Field(max_length=2000)] = ""
    embedding: embedded.Embedding | None = None  # the page is one chart in another site's frame


def register(app: Dash, results: Results, jobs: JobBoard, admission: Admission) -> None:
    app.server.register_error_handler(AnsweredError, lambda answered: answered.response)

    @app.callback(
        Output(REPLY, "data"),
        *(Output(region, "children") for region in REGIONS),
        Input(REQUEST, "data"),
        prevent_initial_call=True,
    )
    def answer(data: object) -> NoReturn:
        try:
            request = Request.model_validate(data)
        except ValidationError:
            raise BadRequest("The request is not one that the page makes.") from None
        admission.admit(has_file=request.upload is not None)
        with REQUESTS.answering():
            reply, regions = respond(request, results, jobs, admission.is_pressed)
        if _is_repeatable(request, reply):
            repeats.allow()
        changed = {region: {"children": children} for region, children in regions.items()}
        raise AnsweredError(encoded({REPLY: {"data": reply.as_sent()}} | changed))


def _is_repeatable(request: Request, reply: Reply) -> bool:
    """Whether it opens something, and its answer owes nothing to a job, a file or the load."""
    if request.action:
        opens = request.action.get("name") in _OPENING_ACTIONS
    else:
        opens = request.scenario is None
    options = request.options | reply.options
    has_work = request.upload or request.reading or request.other_jobs or options.get("jobs")
    is_whole = not (reply.pending or reply.coarse or reply.refusal or reply.poll)
    view = options.get("view", Options().view)
    return opens and is_whole and not has_work and view in _VIEWS_WITHOUT_JOBS


def respond(
    request: Request, results: Results, jobs: JobBoard, is_pressed: bool = False
) -> tuple[Reply, dict[str, Any]]:
    with writing_in(_units(request.options)):
        return _respond(request, results, jobs, is_pressed)


def _respond(
    request: Request, results: Results, jobs: JobBoard, is_pressed: bool
) -> tuple[Reply, dict[str, Any]]:
    page = _page(request, results, jobs)
    with _refusing(page):
        editing_alternatives.take_back_today(page)
        if page.options_problem and str(page.action.get("name")).startswith("start_"):
            raise InputError("Mend the marked setting first.")  # or a default would stand in
        if (request.upload or request.reading) and not page.options_problem:
            uploads.read(page, request.upload, request.reading)
        _act(page, request.action)
    if page.reply.pending:  # the action waits for a computation, and has changed nothing
        page.reply.again = True
    if page.options.view not in workspaces.of(page.scenario).views:
        page.choose(view=Options().view)
    with writing_in(page.options.reader):  # a link may have changed them
        if problem := page.problem or page.options_problem:
            message = on_screen(problem, page.scenario)
            page.reply.problem = Problem(message=message, fields=list(problem.fields))
        page.reply.workspace = page.scenario.highway.family
        regions = {} if request.embedding else _frame(page, request.drawn)
        page.reply.link = to_token(page.scenario)
        with _refusing(page):
            if not request.heartbeat and not page.reply.pending:
                regions |= _results(page, request, is_pressed)
            if visitor_jobs.keep_waiting(page, request.other_jobs) and not page.reply.poll:
                page.reply.heartbeat = True
        page.reply.cautions = list(cautions(page.scenario))
    if page.options.presenter:
        page.reply.qr = header.qr_code(page)
    page.reply.shown = shown(page.options)
    page.reply.serial = request.serial
    return page.reply, regions


FAULT = (
    "Toll Tuner could not do this, through a fault of its own. Your settings are kept; "
    "please report the link in the address bar."
)
_OUT_OF_MEMORY = (
    "The server does not have the memory for this. Try a smaller file, or the command line. "
    "Your settings are kept."
)


@contextmanager
def _refusing(page: Page) -> Iterator[None]:
    """What goes wrong inside becomes a message on the page, which stays as it was."""
    try:
        yield
    except (BadRequest, BusyError):
        raise
    except PendingError as pending:
        page.reply.pending = Pending(progress=pending.progress)
    except MemoryError:
        page.reply.refusal = _OUT_OF_MEMORY
    except InputError as error:
        page.reply.refusal = on_screen(error, page.scenario)
    except Exception:
        _log.exception("A fault in view %r of %s", page.options.view, to_token(page.scenario))
        page.reply.refusal = FAULT


def _page(request: Request, results: Results, jobs: JobBoard) -> Page:
    usual = preset(workspaces.WORKSPACES[request.workspace].preset)
    draft, problem = usual.to_dict() if request.scenario is None else request.scenario, None
    try:
        scenario = checked(draft)
    except InputError as refused:
        with suppress(InputError):
            usual = checked(from_token(request.last_good or "").to_dict())
        scenario, problem = salvaged(draft, refused, usual), refused
    options, options_problem = checked_options(request.options)
    page = Page(
        scenario,
        options,
        results,
        jobs,
        request.address,
        reply=Reply(scenario=draft) if request.scenario is None else Reply(),
        action=request.action or {},
        decimal_mark=request.decimal_mark,
        draft=draft,
        problem=problem,
        chosen=request.options,
        options_problem=options_problem,
    )
    first_view = workspaces.WORKSPACES[request.workspace].first_view
    if request.scenario is None and options.view == Options().view != first_view:
        page.choose(view=first_view)
    return page


def _units(chosen: dict[str, Any]) -> Units:
    """They are known before the rest is checked, so that a refusal is in them too."""
    own: dict[str, Any] = {key: chosen[key] for key in ("units", "currency") if key in chosen}
    return checked_options(own)[0].reader


def _act(page: Page, action: dict[str, Any] | None) -> None:
    if action is None:
        return
    arguments = dict(action)
    name = str(arguments.pop("name", ""))
    if name not in _ACTIONS:
        raise BadRequest("There is no such action.")
    try:
        _ACTIONS[name](page, **arguments)
    except ValidationError as error:
        raise BadRequest("The action's arguments are wrong.") from error


def _results(page: Page, request: Request, is_pressed: bool) -> dict[str, Any]:
    reply, workspace = page.reply, workspaces.of(page.scenario)
    is_new = reply.link != request.last_good or request.filling_in
    drawn, said = coarsened(page) if is_new and (is_pressed or request.dragging) else (page, "")
    regions: dict[str, Any] = {}
    has_room = not (said and request.filling_in)
    if has_room and request.embedding:
        regions = {"view": embedded.render(drawn, request.embedding)}
    elif has_room:
        view = workspace.views[page.options.view]
        if getattr(view, "HAS_CARDS", False) or not said:  # unseen cards wait for the full answer
            regions["verdicts"] = workspace.cards(drawn)
        regions["view"] = view.render(drawn)
    reply.coarse = said
    reply.pressed = is_pressed and bool(said)
    return regions


def prepare(results: Results, jobs: JobBoard) -> None:
    """Answers each preset and each step of a lesson, past its prediction, and keeps the results."""
    asked = [
        Request(serial=0, scenario=preset(name).to_dict(), options={"evidence": True})
        for name in PRESETS
    ]
    asked += [
        Request(serial=0, scenario=preset(name).to_dict(), options={"view": "decision"})
        for name in PRESETS
        if preset(name).highway.family == "freeway"
    ]
    asked += [
        Request(serial=0, action={"name": "predict", "value": name, "step": step, "choice": 0})
        for name, lesson in catalogue()[0].items()
        for step in range(len(lesson.steps))
    ]
    with results.keeping_ready():
        for request in asked:
            respond(request, results, jobs)


def _frame(page: Page, drawn: dict[str, str]) -> dict[str, Any]:
    """The controls come even while the results are pending, so that a slow run can be changed."""
    shapes = frame_regions.shapes(page)
    regions = {
        region: build(page)
        for region, build in frame_regions.BUILDERS.items()
        if shapes[region] != drawn.get(region)
    }
    page.reply.drawn = shapes
    return regions
