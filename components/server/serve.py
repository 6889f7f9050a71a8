"""Open the dashboard on this computer."""

import logging
import os
import webbrowser
from argparse import ArgumentParser, Namespace

import waitress

from components.config import Config
from isc_core.errors import InputError

_THREADS = 8


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: this computer only")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("PORT") or "8050", help="default: $PORT, or 8050"
    )
    parser.add_argument("--open", action="store_true", help="open the page in a browser")


def execute(options: Namespace) -> None:
    from components.dashboard import create_app  # the other commands need not wait for Dash

    if not 0 <= options.port <= 65535:
        raise InputError(f"--port ({options.port}) must be from 0 to 65535.")
    config = Config.from_environment()
    app = create_app(config)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no fault
    try:  # waitress, as gunicorn does not run on Windows
        server = waitress.create_server(
            app.server, host=options.host, port=options.port, threads=_THREADS
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {options.host}:{options.port}: {error}. Try another --port."
        ) from None
    port = getattr(server, "effective_port", options.port)
    url = f"http://{options.host}:{port}{config.url_prefix}"
    print(f"Toll Tuner is at {url} (Ctrl+C stops it)", flush=True)
    if options.open:
        webbrowser.open(url)
    server.run()
