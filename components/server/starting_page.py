"""Answers every request while the dashboard starts: a page that says so, and 503."""

import base64
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from string import Template
from typing import Any

from markupsafe import escape
from werkzeug import Request, Response

from components.server import access, stages
from components.server.config import Config
from isc_core import __version__

_HERE = Path(__file__).parent
_HEALTH_PATH = "/healthz"
_TRY_AGAIN = {"Retry-After": "1", "Cache-Control": "no-store"}


def _health() -> Response:
    stage = stages.current()
    state = {"status": "starting", "version": __version__, "stage": stage.code, "message": stage}
    return Response(json.dumps(state), 503, _TRY_AGAIN, "application/json")


def _busy() -> Response:
    """A page that was open before a restart keeps its settings, and sends its request again."""
    headers = _TRY_AGAIN | {"X-Toll-Tuner-Busy": "1"}
    return Response("Toll Tuner is starting. Try again in a moment.", 503, headers, "text/plain")


def application(config: Config) -> Callable[..., Any]:
    template = Template((_HERE / "starting.html").read_text(encoding="utf-8"))
    script = (_HERE / "starting.mjs").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    health_url = escape(config.url_prefix.rstrip("/") + _HEALTH_PATH)

    def answer(request: Request) -> Response:
        if request.path == _HEALTH_PATH:
            return _health()
        if access.lacks_password(request, config):
            return access.asking_for_password()
        if request.method == "POST":
            return _busy()
        page = template.substitute(stage=escape(stages.current()), health=health_url, script=script)
        return Response(page, 503, _TRY_AGAIN, "text/html")

    @Request.application
    def guarded(request: Request) -> Response:
        response = answer(request)
        access.add_headers(response, request, config, [f"'sha256-{digest}'"])
        return response

    return access.without_prefix(guarded, config)
