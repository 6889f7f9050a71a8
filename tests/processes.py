"""Real servers on loopback, for the tests and the benchmarks."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import requests

ROOT = Path(__file__).parent.parent
GUNICORN = [sys.executable, "-m", "gunicorn", "app:server"]
SERVER = [sys.executable, "app.py"] if os.name == "nt" else GUNICORN
HUNG_SECONDS = 1200  # only a hang takes this long, even with a kernel to compile on a busy machine
QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=120):
    """It asks ever less often, as asking may cost a server a whole request."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
        pause = min(1.2 * pause, 0.25)
    return outcome


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def has_started(url):
    """The port opens before the dashboard is ready. A server that is unwell raises an error."""
    health = requests.get(url + "healthz", timeout=HUNG_SECONDS)
    if health.json()["status"] == "starting":
        return False
    health.raise_for_status()
    return True


@contextmanager
def running(command, environment=None, **options):
    own = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("TOLL_TUNER", "REDIS_URL"))
    }
    process = subprocess.Popen(command, env=own | (environment or {}), **{"cwd": ROOT} | options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def serving(folder, command=SERVER, environment=None, port=None, **options):
    """Yields the process, with its `url`."""
    port = port or free_port()
    settings = {"PORT": str(port), "TOLL_TUNER_CACHE_DIR": str(folder), "TOLL_TUNER_PREPARE": "0"}
    settings |= environment or {}
    with running(command, settings, **options) as process:
        wait_until(lambda: process.poll() is not None or is_listening(port), HUNG_SECONDS)
        process.port, process.url = port, f"http://127.0.0.1:{port}/"
        wait_until(lambda: has_started(process.url), HUNG_SECONDS)
        yield process


def answered(url, body):
    """Like the page, it asks again while the server is busy or the results are pending."""

    def attempt():
        response = requests.post(url + "_dash-update-component", json=body, timeout=HUNG_SECONDS)
        if "X-Toll-Tuner-Busy" in response.headers:
            return None
        response.raise_for_status()
        return None if "pending" in response.json()["response"]["reply"]["data"] else response

    return wait_until(attempt, HUNG_SECONDS)


def callback_body(**request):
    """What the browser posts to `_dash-update-component`."""
    outputs = [
        ("reply", "data"),
        *((name, "children") for name in ("toolbar", "controls", "verdicts", "view")),
    ]
    return {
        "output": ".." + "...".join(".".join(output) for output in outputs) + "..",
        "outputs": [{"id": name, "property": kind} for name, kind in outputs],
        "inputs": [{"id": "request", "property": "data", "value": {"serial": 1, **request}}],
        "changedPropIds": ["request.data"],
    }
