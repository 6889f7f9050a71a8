"""What stands between the internet and the page: prefix, password, request checks and headers."""

from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from flask import request
from werkzeug import Response
from werkzeug.exceptions import BadRequest, NotFound

from components.server import access, health
from components.server.admission import Admission
from components.server.config import Config
from components.views.data import MAX_UPLOAD_BYTES

MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES * 4 // 3 + 1_000_000  # an upload travels in base64


def register(app: Dash, config: Config, admission: Admission) -> None:
    """Call it after the callbacks are registered: the policy lists their scripts."""
    server = app.server
    script_hashes = app.csp_hashes()
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.wsgi_app = access.without_prefix(server.wsgi_app, config)
    server.register_error_handler(DependencyException, lambda _: NotFound())

    @server.before_request
    def check_request() -> Response | None:
        if request.endpoint != health.ENDPOINT and access.lacks_password(request, config):
            return access.asking_for_password()
        admission.before_reading()
        if request.method == "POST" and not _is_a_callback(app):
            raise BadRequest("The request is not one that the page makes.")
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        access.add_headers(response, request, config, script_hashes)
        return response


def _is_a_callback(app: Dash) -> bool:
    """Dash answers 500 if these keys are not as its renderer sends them. Others may be new."""
    if request.content_encoding:  # a compressed body could expand past the size limit
        return False
    try:
        body: Any = request.get_json(silent=True)
        wanted = app.callback_map[body["output"]]
        inputs = [{key: each[key] for key in ("id", "property")} for each in body["inputs"]]
        return (
            body.get("state", []) == []
            and body["outputs"] == [output.to_dict() for output in wanted["output"]]
            and inputs == wanted["inputs"]
            and body["changedPropIds"] == [f"{each['id']}.{each['property']}" for each in inputs]
        )
    except (AttributeError, KeyError, RecursionError, TypeError):
        return False
