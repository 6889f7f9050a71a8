"""Puts the dashboard together."""

import gc
import re
import sys
from typing import Any, NoReturn

import plotly
from dash import Dash

from components.exchange import callback, repeats
from components.frame import layout
from components.jobs.board import JobBoard
from components.manual import routes as manual
from components.server import guards, health, stages, static
from components.server.admission import Admission
from components.server.config import Config
from components.server.scripts import ASSETS, Scripts
from components.storage.results import Results
from components.storage.store import Store
from isc_core.engine.code_cache import when_compiling

# A slider's request gives up the GIL hundreds of times, and beside a job waits this long each time.
_SWITCH_SECONDS = 0.0005
# At Python's 700, every move of a slider would wait for the garbage collector.
_OBJECTS_A_COLLECTION = 5000
_PLOTLY_JS = f"_dash-component-suites/plotly/package_data/plotly.min.js?m={plotly.__version__}"
_NEEDLESS_SCRIPT = re.compile(r"<script[^>]*/(polyfill@|dash_table/)[^>]*></script>")


class _Dash(Dash):
    def interpolate_index(self, *_: Any, **parts: str) -> str:
        """Without Dash's tables, which are unused, or Babel's polyfill, which slows Plotly."""
        parts["scripts"] = _NEEDLESS_SCRIPT.sub("", parts["scripts"])
        return super().interpolate_index(**parts)


def _pass_on(error: Exception) -> NoReturn:
    """To Flask's handlers. Left to itself, Dash would also print each "busy"."""
    raise error


def create_app(config: Config) -> Dash:
    """Compiles the kernel first, so that no visitor waits for it."""
    with when_compiling(lambda: stages.enter(stages.COMPILING)):
        health.warm_up()
    sys.setswitchinterval(_SWITCH_SECONDS)
    scripts = Scripts()
    app = _Dash(
        __name__,
        title="Toll Tuner",
        update_title=None,
        index_string=layout.index(scripts.tags(config.url_prefix)),
        assets_folder=str(ASSETS),
        assets_ignore=r"\.(m?js|css)$",  # `Scripts` joins and serves them
        external_scripts=[config.url_prefix + _PLOTLY_JS],
        requests_pathname_prefix=config.url_prefix,
        routes_pathname_prefix="/",
        shared_storage=None,
        on_error=_pass_on,
    )
    app.renderer = ""  # assets/main.mjs starts it, once the widgets are registered
    app.layout = layout.frame(config)
    store = Store(config, app.server)
    admission = Admission(app.server)
    results, jobs = Results(store), JobBoard(config, store)
    if config.prepares:
        stages.enter(stages.PREPARING)
        callback.prepare(results, jobs)
    callback.register(app, results, jobs, admission)
    manual.register(app.server)
    health.register(app.server)
    guards.register(app, config, admission)
    repeats.register(app.server)
    scripts.register(app.server)
    static.register(app, config.prepares)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    gc.freeze()  # or each full collection walks the libraries' objects, and every request waits
    return app
