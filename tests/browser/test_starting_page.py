"""The page that a visitor sees while the server starts."""

import socket
import threading

from flask import Flask
from playwright.sync_api import expect
from werkzeug.serving import make_server

from components.server import stages
from components.server.config import Config
from components.server.stand_in import standing_in
from tests.browser.driver import serious_faults


def ready_server(listener):
    app = Flask(__name__)
    app.add_url_rule("/tolls/healthz", "health", lambda: {"status": "ok"})
    app.add_url_rule("/tolls/", "page", lambda: "<h1>The dashboard</h1>")
    return make_server("127.0.0.1", 0, app, threaded=True, fd=listener.fileno())


def test_it_follows_the_start_and_then_opens_the_visitors_link(tab, monkeypatch):
    monkeypatch.setattr(stages, "_current", stages.LOADING)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        link = f"http://127.0.0.1:{listener.getsockname()[1]}/tolls/#preset=rush-hour"
        with standing_in([listener], Config(url_prefix="/tolls/")):
            tab.goto(link)
            for stage in (stages.LOADING, stages.COMPILING, stages.PREPARING):
                stages.enter(stage)
                expect(tab.get_by_role("status")).to_have_text(stage)
            assert serious_faults(tab) == []
        server = ready_server(listener)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            expect(tab.locator("h1")).to_have_text("The dashboard")
        finally:
            server.shutdown()
        assert tab.url == link
