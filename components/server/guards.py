"""What stands between the internet and the page: prefix, password, request checks and headers."""

import hmac
from collections.abc import Callable
from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from flask import Response, request
from werkzeug.exceptions import BadRequest, NotFound

from components.server import framing, health
from components.server.admission import Admission
from components.server.config import Config
from components.views.data import MAX_UPLOAD_BYTES

MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES * 4 // 3 + 1_000_000  # an upload travels in base64

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; "
    "style-src 'self' 'unsafe-inline'; "  # Plotly and MathJax write styles
    "img-src 'self' data: blob:; "  # PNG export draws from a blob
    "object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)


def register(app: Dash, config: Config, admission: Admission) -> None:
    """Call it after the callbacks are registered: the policy lists their scripts."""
    server, policy = app.server, _POLICY.format(hashes=" ".join(app.csp_hashes()))
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    server.wsgi_app = _without_prefix(server.wsgi_app, config.url_prefix.rstrip("/"))
    server.register_error_handler(DependencyException, lambda _: NotFound())

    @server.before_request
    def check_request() -> Response | None:
        if config.password and request.endpoint != health.ENDPOINT and not _knows(config.password):
            asking = {"WWW-Authenticate": 'Basic realm="Toll Tuner", charset="UTF-8"'}
            return Response("Toll Tuner needs its password. Any user name will do.", 401, asking)
        admission.before_reading()
        if request.method == "POST" and not _is_a_callback(app):
            raise BadRequest("The request is not one that the page makes.")
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
        if config.embed_sites and request.path == framing.EMBEDDED_PATH:
            # The policy ends with frame-ancestors. The older header cannot list sites.
            response.headers["Content-Security-Policy"] = " ".join([policy, *config.embed_sites])
            del response.headers["X-Frame-Options"]
        if not request.is_secure and request.headers.get("X-Forwarded-Proto") != "https":
            # Browsers ignore it over plain HTTP, with an error in the console.
            del response.headers["Cross-Origin-Opener-Policy"]
        return response


def _knows(password: str) -> bool:
    given = request.authorization.password if request.authorization else None
    return hmac.compare_digest((given or "").encode(), password.encode())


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


def _without_prefix(application: Callable[..., Any], prefix: str) -> Callable[..., Any]:
    """A proxy may pass the prefix on or strip it; both work."""

    def serve(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if prefix and (path + "/").startswith(prefix + "/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return application(environ, start_response)

    return serve
