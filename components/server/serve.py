"""Open the dashboard on this computer."""

import logging
import os
import sys
import webbrowser
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from components.server.config import THREADS, Config, address
from isc_core.errors import InputError

_CONNECTIONS = 2000  # a browser opens six, so this suits 300 visitors
_WINDOWS_CONNECTIONS = 500  # it has only select(), which takes 512 sockets
_SPARE_FILES = 128
_IDLE_SECONDS = 15  # then a connection gives up its place


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: this computer only")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("PORT") or "8050", help="default: $PORT, or 8050"
    )
    parser.add_argument("--open", action="store_true", help="open the page in a browser")


def _connection_limit() -> int:
    """Raises the limit on open files to suit; it often starts at 256 or 1,024."""
    if sys.platform == "win32":
        return _WINDOWS_CONNECTIONS
    import resource

    wanted = 2 * _CONNECTIONS + _SPARE_FILES  # a large answer waits in a file of its own
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < files:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
        except (OSError, ValueError):
            files = soft
    return max((files - _SPARE_FILES) // 2, THREADS)


def _listen(options: Namespace, application: Callable[..., Any], channels: dict[int, Any]) -> Any:
    """Opens the port with waitress, as gunicorn does not run on Windows. It fills `channels`."""
    import waitress

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no fault
    try:
        return waitress.create_server(
            application,
            map=channels,
            listen=address(options.host, options.port),
            threads=THREADS,
            connection_limit=_connection_limit(),
            backlog=_CONNECTIONS,
            asyncore_use_poll=True,  # select() fails past 1,024 files
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=1,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {address(options.host, options.port)}: {error}. Try another --port."
        ) from None


def execute(options: Namespace) -> None:
    # The other commands need not wait for these.
    from waitress.server import BaseWSGIServer

    from components.server.stand_in import standing_in

    if not 0 <= options.port <= 65535:
        raise InputError(f"--port ({options.port}) must be from 0 to 65535.")
    config = Config.from_environment()
    channels: dict[int, Any] = {}
    # It takes no request until `run`, and by then `app` exists.
    server = _listen(options, lambda *request: app.server(*request), channels)
    # A host name may stand for several addresses.
    listeners = [each for each in channels.values() if isinstance(each, BaseWSGIServer)]
    url = f"http://{address(options.host, listeners[0].effective_port)}{config.url_prefix}"
    with standing_in([each.socket for each in listeners], config):
        print(f"Toll Tuner is at {url} (Ctrl+C stops it)", flush=True)
        if options.open:
            webbrowser.open(url)
        from components.server.dashboard import create_app

        app = create_app(config)
    server.run()
