"""One visitor's slow work must not hold up another's. Events stand in for time where they can."""

import base64
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from components.server import admission, priority
from components.server.config import Config
from components.server.dashboard import create_app
from components.storage import computations
from components.views import data
from isc_core import calibrate, load_scenario
from isc_core.detectors.corridor.reading import read_survey
from isc_core.detectors.read.answers import Answers
from isc_core.engine import cancelling
from isc_core.lab import race
from isc_core.lab.kernel.setup import Setup
from isc_core.tasks.simulation import simulate, simulator_for
from tests.processes import callback_body, wait_until

SLOW = 100  # minutes: the horizon that marks a run as slow


class Held:
    """Stands in for a slow run: it goes on until it is let go, or halted."""

    def __init__(self):
        self.let_go, self.started, self.halted = threading.Event(), [], []

    def wait(self, name):
        self.started.append(name)
        try:
            while not self.let_go.wait(0.01):
                cancelling.check()
        except cancelling.HaltedError:
            self.halted.append(name)
            raise


@pytest.fixture
def held(monkeypatch):
    held, real = Held(), race.run_controller

    def run(scenario, optimum):
        if scenario.run.minutes >= SLOW:
            held.wait(scenario.run.minutes)
        return real(scenario, optimum)

    monkeypatch.setattr(race, "run_controller", run)
    monkeypatch.setattr(computations, "PATIENCE_SECONDS", 0.05)
    yield held
    held.let_go.set()


@pytest.fixture
def slow(short):
    return short.alone(0).replace({"run.minutes": SLOW})


def post(client, scenario, **request):
    body = callback_body(scenario=scenario.to_dict(), **request)
    return client.post("/_dash-update-component", json=body)


def reply_of(response):
    return response.json["response"]["reply"]["data"]


def test_a_slow_run_is_pending_with_its_controls_and_others_are_served(ask, held, slow, short):
    first = ask(slow, patient=False)
    assert first["pending"] == {"progress": 0}
    assert '"Slider"' in first["text"]
    assert "Verdict" in ask(short)["text"]
    assert "pending" in ask(slow, patient=False)
    held.let_go.set()
    assert "Verdict" in ask(slow)["text"]
    assert held.started == [SLOW]


def test_a_lazy_value_that_is_slow_does_not_hold_up_another_instance(monkeypatch, slow, short):
    inside, let_go, real = threading.Event(), threading.Event(), Setup._run_values

    def run_values(setup):
        if setup.scenario.run.minutes >= SLOW:
            inside.set()
            assert let_go.wait(60)
        return real(setup)

    monkeypatch.setattr(Setup, "_run_values", run_values)
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(race.race, slow)
        assert inside.wait(60)
        race.race(short)
        assert not other.done()
        let_go.set()
        other.result()


def test_work_that_nobody_asks_for_stops(ask, held, slow, monkeypatch):
    monkeypatch.setattr(computations, "LEASE_SECONDS", 0.3)
    assert "pending" in ask(slow, patient=False)
    wait_until(lambda: held.halted == [SLOW])


def test_asking_another_process_keeps_the_work_going_and_starts_no_copy(
    client, held, slow, tmp_path, monkeypatch
):
    monkeypatch.setattr(computations, "LEASE_SECONDS", 1)
    other = create_app(Config(cache_dir=tmp_path)).server.test_client()
    assert "pending" in reply_of(post(client, slow))
    for _ in range(25):
        threading.Event().wait(0.1)
        assert "pending" in reply_of(post(other, slow))
    assert (held.started, held.halted) == ([SLOW], [])


def test_past_the_limit_a_slow_run_is_told_busy_and_stopped(client, held, slow):
    for more in range(computations.MAX_SLOW):
        assert "pending" in reply_of(post(client, slow.replace({"run.minutes": SLOW + more})))
    wait_until(lambda: len(held.started) == computations.MAX_SLOW)
    refused = post(client, slow.replace({"run.minutes": 2 * SLOW}))
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
    wait_until(lambda: set(held.started) - set(held.halted) == {SLOW + n for n in range(4)})


def test_an_action_that_waits_for_a_run_is_asked_for_again(ask, held, slow):
    assert ask(slow, {"name": "save_traces"}, patient=False)["again"]
    held.let_go.set()
    assert ask(slow, {"name": "save_traces"})["download"]["name"] == "traces.csv"


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("tour", {"run.minutes": 300_000, "run.starts": 1, "controllers": [{"kind": "fxisc"}]}),
        ("rush-hour", {"run.minutes": 500_000, "run.starts": 1}),
        ("freeway-one-zone", {"run.minutes": 500_000, "run.starts": 1}),
    ],
)
def test_the_kernel_reports_progress_and_stops_in_the_middle_of_a_block(name, changes):
    scenario, own = load_scenario(name).replace(changes).alone(-1), cancelling.Cancellation()

    def run():
        with own.in_force():
            simulate(scenario)

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run)
        wait_until(lambda: own.steps_done > 0 or running.done())
        own.halt()
        assert isinstance(running.exception(), cancelling.HaltedError)
    assert 0 < own.steps_done < simulator_for(scenario).steps(scenario) / 2


def test_a_full_server_says_busy_and_is_still_healthy(tmp_path, short, monkeypatch):
    for name, value in (("AT_ONCE", 1), ("QUEUE", 0)):
        monkeypatch.setattr(admission, name, value)
    held, server = Held(), create_app(Config(cache_dir=tmp_path)).server
    monkeypatch.setattr(data, "render", lambda page: held.wait("view"))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(post, server.test_client(), short, options={"view": "data"})
        wait_until(lambda: held.started)
        statuses = post(server.test_client(), short), server.test_client().get("/healthz")
        held.let_go.set()
    assert [each.status_code for each in statuses] == [503, 200]
    assert post(server.test_client(), short).status_code == 200


def test_one_file_is_read_at_a_time_and_sliders_go_on(client, short, monkeypatch):
    held, upload = Held(), {"content": base64.b64encode(b"a").decode()}
    monkeypatch.setattr(data, "read", lambda *_: held.wait("file"))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(post, client.application.test_client(), short, upload=upload)
        wait_until(lambda: held.started)
        statuses = post(client, short, upload=upload), post(client, short)
        held.let_go.set()
    assert [each.status_code for each in statuses] == [503, 200]


def test_running_out_of_memory_is_named_as_that(client, short, monkeypatch):
    def read(*_):
        raise MemoryError

    monkeypatch.setattr(data, "read", read)
    assert "memory" in reply_of(post(client, short, upload={"content": ""}))["refusal"]


@pytest.fixture
def slow_file(held, monkeypatch):
    real = data.read

    def read(*arguments):
        held.wait("file")
        real(*arguments)

    monkeypatch.setattr(data, "read", read)
    return lambda text: {"content": base64.b64encode(text).decode()}


@pytest.mark.parametrize(
    ("text", "told"), [(b"Speed (mph)\n60\n62\n", "'mean_speed': 61"), (b"flow\n", "No rows")]
)
def test_a_slow_file_is_sent_once_and_collected_from_any_process(
    client, held, short, slow_file, tmp_path, text, told
):
    other = create_app(Config(cache_dir=tmp_path)).server.test_client()
    token = reply_of(post(client, short, upload=slow_file(text)))["reading"]
    wait_until(lambda: held.started)
    assert post(client, short, upload=slow_file(text)).status_code == 503
    assert reply_of(post(client, short, reading=token))["reading"] == token
    held.let_go.set()

    def collected():
        reply = reply_of(post(other, short, reading=token))
        return None if "reading" in reply else reply

    assert told in str(wait_until(collected))
    assert held.started == ["file"]


def test_a_file_that_nobody_waits_for_is_dropped_and_a_late_page_is_told(
    client, held, short, slow_file, monkeypatch
):
    monkeypatch.setattr(computations, "LEASE_SECONDS", 0.3)
    token = reply_of(post(client, short, upload=slow_file(b"a")))["reading"]
    wait_until(lambda: held.halted == ["file"])
    refusal = wait_until(lambda: reply_of(post(client, short, reading=token)).get("refusal"))
    assert "stopped reading your file" in refusal


@pytest.mark.parametrize(
    "read", [calibrate, lambda file: read_survey([("a.xlsx", file)], Answers(), 10**6)]
)
def test_a_workbook_can_be_stopped_between_its_rows(read):
    book, file, own = openpyxl.Workbook(), io.BytesIO(), cancelling.Cancellation()
    for row in (["Speed (mph)"], [60], [62]):
        book.active.append(row)
    book.save(file)
    own.halt()
    with own.in_force(), pytest.raises(cancelling.HaltedError):
        read(file.getvalue())


def test_a_job_stands_still_while_a_request_is_answered(monkeypatch):
    monkeypatch.setattr(priority, "_LONGEST_REST_SECONDS", 60)
    monkeypatch.setattr(priority, "_REST_PER_WORK", 1e12)
    with ThreadPoolExecutor(1) as pool:
        with priority.REQUESTS.answering():
            resting = pool.submit(priority.Pacer().rest)
            with pytest.raises(TimeoutError):
                resting.result(0.1)
        resting.result(30)
