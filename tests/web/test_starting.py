"""What visitors and health checks are told between the port's opening and the dashboard's."""

import os
import signal
import socket
import sys
import threading

import pytest
import requests
from flask import Flask
from werkzeug.test import Client

from components.server import stages, starting_page
from components.server.config import Config
from components.server.stand_in import standing_in
from components.storage import prebuilt
from components.storage.store import Store
from tests.processes import (
    HUNG_SECONDS,
    free_port,
    has_started,
    is_listening,
    running,
    wait_until,
)

# It takes the compiler's place, and lasts until the test makes the file.
SLOW_COMPILER = """
import pathlib, runpy, time
from components.server import health
from isc_core.engine import code_cache

def compile_slowly():
    code_cache._announce_compiling(kept=True)
    while not pathlib.Path({finished!r}).exists():
        time.sleep(0.05)

health.warm_up = compile_slowly
runpy.run_module({server!r}, run_name="__main__")
"""
ARGUMENTS = {"gunicorn": ["app:server"], "app": []}
only_posix = pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")


def test_the_page_keeps_the_password_prefix_and_framing_rules(monkeypatch):
    monkeypatch.setattr(stages, "_current", stages.COMPILING)
    site = "https://courses.example.edu"
    config = Config(password="secret", url_prefix="/tolls/", embed_sites=(site,))
    client = Client(starting_page.application(config))
    for path in ("/healthz", "/tolls/healthz"):
        health = client.get(path)
        assert (health.status_code, health.json["stage"]) == (503, "server.compiling")
    assert client.get("/tolls/").status_code == 401
    page = client.get("/tolls/", auth=("", "secret"))
    assert (page.status_code, page.headers["Cache-Control"]) == (503, "no-store")
    assert stages.COMPILING in page.text
    assert '"/tolls/healthz"' in page.text
    assert site not in page.headers["Content-Security-Policy"]
    embedded = client.get("/tolls/embed", auth=("", "secret"))
    assert embedded.headers["Content-Security-Policy"].endswith(site)
    assert "X-Toll-Tuner-Busy" in client.post("/tolls/any", auth=("", "secret")).headers


def test_the_handover_leaves_the_port_open_and_no_thread_or_connection_behind():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = listener.getsockname()
        before = set(threading.enumerate())
        with standing_in([listener], Config()):
            silent = socket.create_connection(address, HUNG_SECONDS)
            assert not has_started(f"http://127.0.0.1:{address[1]}/")
        assert set(threading.enumerate()) <= before
        with silent:
            assert silent.recv(1) == b""
        assert is_listening(address[1])


@pytest.fixture
def compiling(request, tmp_path):
    """A real server that is held up in compiling, until `finished` exists."""
    finished = tmp_path / "finished"
    program = SLOW_COMPILER.format(finished=str(finished), server=request.param)
    port = free_port()
    settings = {
        "PORT": str(port),
        "TOLL_TUNER_CACHE_DIR": str(tmp_path),
        "TOLL_TUNER_PREPARE": "0",
    }
    with running([sys.executable, "-c", program, *ARGUMENTS[request.param]], settings) as server:
        server.url = f"http://127.0.0.1:{port}/"
        server.finished = finished

        def stage():
            return requests.get(server.url + "healthz", timeout=HUNG_SECONDS).json()["stage"]

        wait_until(lambda: server.poll() is not None or is_listening(port), HUNG_SECONDS)
        wait_until(lambda: stage() == "server.compiling", HUNG_SECONDS)
        yield server


@pytest.mark.slow
@pytest.mark.parametrize(
    "compiling",
    [pytest.param("gunicorn", marks=only_posix), "app"],
    indirect=True,
)
def test_a_server_answers_while_it_compiles_and_refuses_no_one_at_the_handover(compiling):
    assert requests.get(compiling.url, timeout=HUNG_SECONDS).status_code == 503
    compiling.finished.touch()
    wait_until(lambda: has_started(compiling.url), HUNG_SECONDS)
    assert requests.get(compiling.url, timeout=HUNG_SECONDS).status_code == 200


@only_posix
@pytest.mark.slow
@pytest.mark.parametrize("compiling", ["gunicorn"], indirect=True)
def test_sigterm_stops_a_server_that_is_still_compiling(compiling):
    compiling.send_signal(signal.SIGTERM)
    assert compiling.wait(HUNG_SECONDS) == 0


def test_a_prebuilt_result_is_read_with_no_cache_and_a_damaged_one_is_missing(tmp_path):
    built = tmp_path / "prebuilt"
    prebuilt.write(built, "run:1", b"figures" * 100)
    store = Store(Config(cache_dir=tmp_path, prebuilt_dir=built), Flask(__name__))
    assert store.get("run:1") == store.switched_off().get("run:1") == b"figures" * 100
    assert store.get("run:2") is None
    [file] = built.rglob("*.gz")
    whole = file.read_bytes()
    for damaged in (b"", whole[:-5], whole[:14] + bytes(4) + whole[18:]):
        file.write_bytes(damaged)
        assert store.get("run:1") is None
