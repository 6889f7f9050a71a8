"""The prefix, password and headers that the dashboard shares with the page that precedes it."""

import hmac
from collections.abc import Callable, Iterable
from typing import Any

from werkzeug import Request, Response

from components.server import framing
from components.server.config import Config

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


def lacks_password(request: Request, config: Config) -> bool:
    if not config.password:
        return False
    given = request.authorization.password if request.authorization else None
    return not hmac.compare_digest((given or "").encode(), config.password.encode())


def asking_for_password() -> Response:
    asking = {"WWW-Authenticate": 'Basic realm="Toll Tuner", charset="UTF-8"'}
    return Response("Toll Tuner needs its password. Any user name will do.", 401, asking)


def add_headers(
    response: Response, request: Request, config: Config, script_hashes: Iterable[str]
) -> None:
    policy = _POLICY.format(hashes=" ".join(script_hashes))
    response.headers.update(_HEADERS | {"Content-Security-Policy": policy})
    if config.embed_sites and request.path == framing.EMBEDDED_PATH:
        # The policy ends with frame-ancestors. The older header cannot list sites.
        response.headers["Content-Security-Policy"] = " ".join([policy, *config.embed_sites])
        del response.headers["X-Frame-Options"]
    if not request.is_secure and request.headers.get("X-Forwarded-Proto") != "https":
        # Browsers ignore it over plain HTTP, with an error in the console.
        del response.headers["Cross-Origin-Opener-Policy"]


def without_prefix(application: Callable[..., Any], config: Config) -> Callable[..., Any]:
    """A proxy may pass the prefix on or strip it; both work."""
    prefix = config.url_prefix.rstrip("/")

    def serve(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if prefix and (path + "/").startswith(prefix + "/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return application(environ, start_response)

    return serve
