"""Toll Tuner's dashboard: `gunicorn app:server` to deploy it, `python app.py` to try it."""

import sys

from components.server.command import main

if __name__ == "__main__":
    sys.exit(main())
else:  # so that `python app.py --help` does not wait for Dash
    from components.server.config import Config
    from components.server.dashboard import create_app
    from isc_core.plugins.files import load_from_environment

    load_from_environment()
    app = create_app(Config.from_environment())
    server = app.server
