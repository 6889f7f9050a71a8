"""Reads a visitor's detector files off the request's thread, so that a large one can be cancelled.

The files are sent once. If they take more than a moment, the page is given a token and asks after
that, from any process, until what was understood comes back or it loses interest.
"""

import json
import secrets
import threading
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, Field

from components.jobs.request import JobRequest
from components.server.admission import BusyError
from components.state import visitor_jobs
from components.state.page import Page
from components.state.reply import Reply
from components.storage.computations import PendingError
from components.storage.store import Store
from components.views import data as data_view
from components.views import file_answers
from components.views.freeway import build as build_view
from components.views.freeway import monitor as monitor_view
from isc_core.detectors.read.answers import Account, QuestionError
from isc_core.errors import InputError
from isc_core.units import writing_in

COLLECT_SECONDS = 30  # what was understood waits this long for its page
_LOST = (
    "The server stopped reading your file. If this page was away for a while, choose the file "
    "again. Otherwise the server may be short of memory: try a smaller file, or the command line."
)
_one_at_a_time = threading.Lock()  # which bounds the memory

Reading = Annotated[str, Field(pattern="^[0-9a-f]{32}$")]


class Upload(BaseModel):
    name: str = "your file"
    content: str | None = None  # one station's file, in base64; None for the sample
    files: list[tuple[str, str]] | None = None  # or a corridor's names and contents; [] likewise


def read(page: Page, upload: Upload | None, token: Reading | None) -> None:
    """A new upload, or else the one that `token` stands for."""
    token = token if token and not upload else secrets.token_hex(16)
    store, key = page.results.store, f"reading:{token}"
    aside = replace(page, reply=Reply())
    try:
        changes = page.results.patiently(
            key, lambda: _understand(aside, upload, key) if upload else _collect(store, key)
        )
    except PendingError:
        page.reply.reading = token
        page.reply.poll = True
        return
    store.delete(key)
    changes = dict(changes)
    if started := changes.pop("jobs", None):  # the visitor's other jobs may have moved on since
        visitor_jobs.follow(page, JobRequest.model_validate(started["build"]))
    page.choose(**changes)


def _understand(page: Page, upload: Upload, key: str) -> dict[str, Any]:
    """The options that change."""
    if not _one_at_a_time.acquire(blocking=False):
        raise BusyError
    account = Account()
    try:
        page.choose(
            understood=page.options.understood if upload.name == page.options.last_read else None,
            last_read=upload.name,
            file_refusal="",
            file_question=None,
            read_for="monitor" if page.options.view == "monitor" else "data",
        )
        with writing_in(page.options.reader):
            if upload.files is None:
                data_view.read(page, upload.content, account)
            elif page.options.read_for == "monitor":
                monitor_view.read(page, upload.files, account)
            else:
                build_view.read(page, upload.files, account)
    except QuestionError as asked:
        page.choose(file_question=asked.question)
    except InputError as error:
        page.choose(file_refusal=file_answers.labelled(str(error)))
    finally:
        _one_at_a_time.release()
    if account.columns:
        page.choose(understood=account)
    store, changes = page.results.store, page.reply.options
    store.set(key, json.dumps(changes).encode(), COLLECT_SECONDS)
    erasing = threading.Timer(COLLECT_SECONDS, store.delete, [key])  # an expired file would stay
    erasing.daemon = True
    erasing.start()
    return changes


def _collect(store: Store, key: str) -> dict[str, Any]:
    """No process is reading it, so it is finished or lost."""
    if stored := store.get(key):
        return json.loads(stored)
    raise InputError(_LOST)
