"""Real gunicorn, Redis and Celery processes, on loopback."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
import requests
from redis import Redis

from components.jobs.board import WORKER_LOST
from components.jobs.remote import MAX_WAITING, QUEUE, WORKER_ALIVE
from isc_core import load_scenario
from tests.processes import callback_body, free_port, is_listening, running, serving, wait_until

pytestmark = pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
WORKER = [
    sys.executable,
    "-m",
    "celery",
    "-A",
    "components.jobs.worker",
    "worker",
    "--concurrency=1",
]
SLOW = load_scenario("paper-fast-separated")


class Visitor:
    def __init__(self, scenario, **options):
        self.scenario, self.options = scenario, options

    def ask(self, server, action=None):
        body = callback_body(
            scenario=self.scenario.to_dict(),
            options=self.options,
            action=action and {"name": action},
        )
        response = requests.post(server.url + "_dash-update-component", json=body, timeout=60)
        response.raise_for_status()
        self.reply = response.json()["response"]["reply"]["data"]
        self.options |= self.reply.get("options", {})
        return response.text

    def outcome(self, server):
        return wait_until(lambda: (text := self.ask(server)) and "poll" not in self.reply and text)

    def wait_for_progress(self, server):
        wait_until(lambda: "Waiting for its turn" not in self.ask(server))


@pytest.fixture
def processes():
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def redis(processes, tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    port = free_port()
    process = processes(
        running(
            ["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""], cwd=tmp_path
        )
    )
    wait_until(lambda: is_listening(port))
    client = Redis("127.0.0.1", port)
    client.process, client.environment = (
        process,
        {"REDIS_URL": f"redis://127.0.0.1:{port}/0", "WEB_CONCURRENCY": "1"},
    )
    return client


@pytest.fixture
def replica(processes, redis, tmp_path):
    return lambda: processes(serving(tmp_path, environment=redis.environment))


@pytest.fixture
def worker(processes, redis):
    process = processes(running(WORKER, redis.environment))
    wait_until(lambda: redis.exists("toll-tuner:" + WORKER_ALIVE))
    yield process
    if process.poll() is None:
        kill_with_children(process)


def kill_with_children(process):
    for each in [*psutil.Process(process.pid).children(), process]:
        each.kill()


def test_thirty_first_loads_at_once_all_succeed_and_sigterm_stops_cleanly(tmp_path):
    with serving(tmp_path) as server:

        def load(_):
            paths = (
                "",
                "_dash-layout",
                "_dash-dependencies",
                "_dash-component-suites/plotly/package_data/plotly.min.js",
            )
            return [
                requests.get(server.url + path, timeout=60).status_code for path in paths
            ], Visitor(load_scenario("tour")).ask(server)

        with ThreadPoolExecutor(30) as pool:
            answers = list(pool.map(load, range(30)))
        assert answers == [([200] * 4, answers[0][1])] * 30
        Visitor(SLOW).ask(server, "start_tuning")
        server.terminate()
        assert server.wait(30) == 0


def test_a_killed_web_workers_job_ends_in_a_message(tmp_path):
    with serving(tmp_path, environment={"WEB_CONCURRENCY": "1"}) as server:
        visitor = Visitor(SLOW, move_dither=True)
        visitor.ask(server, "start_tuning")
        psutil.Process(server.pid).children()[0].kill()
        assert WORKER_LOST in visitor.outcome(server)


def test_two_replicas_share_results_and_a_worker_runs_their_job(redis, replica, worker, short):
    one, other, visitor = replica(), replica(), Visitor(short, view="robustness", study_values=3)
    first, writes = visitor.ask(one), redis.info("commandstats")
    assert visitor.ask(other) == first
    assert len(redis.keys("toll-tuner:ControllerRun:*")) == 3
    assert redis.info("commandstats").get("cmdstat_del") == writes.get(
        "cmdstat_del"
    )  # no claim, so no computing
    visitor.ask(one, "start_study")
    kill_with_children(one)  # so only the worker can have done it
    assert "Distribution" in visitor.outcome(other)


def test_the_shared_queue_is_bounded_and_a_killed_worker_is_reported(redis, replica, worker):
    server, visitors = (
        replica(),
        [Visitor(SLOW, move_dither=True, max_swing=1 + n) for n in range(MAX_WAITING + 2)],
    )
    visitors[0].ask(server, "start_tuning")
    visitors[0].wait_for_progress(server)
    for visitor in visitors[1:]:
        visitor.ask(server, "start_tuning")
    assert redis.llen(QUEUE) == MAX_WAITING
    assert "queue is full" in visitors[-1].reply["refusal"]
    kill_with_children(worker)
    assert WORKER_LOST in visitors[0].outcome(server)
    assert WORKER_LOST in visitors[1].outcome(server)


@pytest.mark.parametrize("fault", ["corrupt", "full", "gone", "frozen"])
def test_a_faulty_redis_changes_no_answer(redis, replica, short, fault):
    server, visitor = replica(), Visitor(short, view="robustness", study_values=3)
    healthy = visitor.ask(server)
    if fault == "corrupt":
        for key in redis.keys("toll-tuner:*"):
            redis.setrange(key, 30, b"!\x80garbage")
    elif fault == "full":
        redis.flushall()
        redis.config_set("maxmemory", 1)
    elif fault == "gone":
        redis.process.kill()
    else:
        redis.client_pause(8000)
    assert visitor.ask(server) == healthy
    visitor.ask(server, "start_study")
    assert "Distribution" in visitor.outcome(server)
