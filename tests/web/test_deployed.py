"""Real gunicorn, Redis and Celery processes, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
import requests
from flask import Flask
from kombu.exceptions import OperationalError
from redis import Redis

from components.jobs.board import WORKER_LOST, JobBoard
from components.jobs.remote import (
    MAX_WAITING,
    QUEUE,
    WORKER_ALIVE,
    RemoteRunner,
    celery_app,
    worker_alive,
)
from components.jobs.request import JobRequest
from components.server.config import Config
from components.storage.store import Store
from isc_core import InputError, load_scenario, plugins
from isc_core.scenario.links import to_token
from tests.processes import (
    HUNG_SECONDS,
    ROOT,
    answered,
    callback_body,
    free_port,
    is_listening,
    running,
    serving,
    wait_until,
)

pytestmark = pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
WORKER = [
    sys.executable,
    "-m",
    "celery",
    "-A",
    "components.jobs.worker",
    "worker",
]
REDIS = ["redis-server", "--bind", "127.0.0.1", "--save", ""]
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
        response = answered(server.url, body)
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
    client = Redis("127.0.0.1", port)
    client.url = f"redis://127.0.0.1:{port}/0"
    client.environment = {"REDIS_URL": client.url, "WEB_CONCURRENCY": "1"}

    def start():
        client.process = processes(running([*REDIS, "--port", str(port)], cwd=tmp_path))
        wait_until(lambda: is_listening(port))

    client.start = start
    start()
    return client


@pytest.fixture
def replica(processes, redis, tmp_path):
    return lambda: processes(serving(tmp_path, environment=redis.environment))


@pytest.fixture
def worker(processes, redis, request):
    slots = getattr(request, "param", 1)
    process = processes(running([*WORKER, f"--concurrency={slots}"], redis.environment))
    wait_until(lambda: redis.exists("toll-tuner:" + WORKER_ALIVE))
    yield process
    if process.poll() is None:
        kill_with_children(process)


@pytest.fixture
def board(redis, monkeypatch):
    """A web process's jobs, none of which it may run itself."""
    monkeypatch.delattr("components.jobs.embedded.EmbeddedRunner.submit")
    config = Config(redis_url=redis.url)
    return JobBoard(config, Store(config, Flask(__name__)))


def slow_job(number=0):
    settings = {"move_dither": True, "max_swing": 1 + number / 100}
    return JobRequest(kind="tune", scenario=to_token(SLOW), settings=settings)


def has_record(redis, request):
    return redis.exists("toll-tuner:status:" + request.key)


def kill_with_children(process):
    for each in [*psutil.Process(process.pid).children(), process]:
        each.kill()


def test_thirty_first_loads_at_once_all_succeed_and_sigterm_stops_cleanly(tmp_path):
    with serving(tmp_path, environment={"TOLL_TUNER_PREPARE": "1"}) as server:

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
    assert json.loads(visitor.ask(other)) == json.loads(first)  # Dash's keys have no set order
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


@pytest.mark.parametrize("worker", [2], indirect=True)  # a spare slot keeps it reading the queue
def test_a_worker_takes_jobs_after_a_redis_restart_and_none_while_it_drains(
    redis, worker, board, short
):
    board.start(slow_job())
    wait_until(lambda: board.watch(slow_job()).state == "running")
    wait_until(lambda: redis.info("clients")["blocked_clients"])
    redis.process.kill()
    redis.process.wait()
    redis.start()
    wait_until(lambda: redis.exists("toll-tuner:" + WORKER_ALIVE), 60)
    board.cancel(slow_job())
    study = JobRequest(kind="robustness", scenario=to_token(short), settings={"values": 2})
    board.start(study)
    wait_until(lambda: not board.keep_waiting(study), 60)
    assert board.watch(study).state == "done"

    board.start(slow_job(1))
    wait_until(lambda: board.watch(slow_job(1)).state == "running")
    worker.terminate()
    wait_until(
        lambda: board.keep_waiting(slow_job(1)) and not redis.exists("toll-tuner:" + WORKER_ALIVE),
        20,
    )
    assert board.watch(slow_job(1)).state == "running"
    board.cancel(slow_job(1))
    assert worker.wait(30) == 0
    assert not has_record(redis, slow_job(1))  # it stopped, and left no answer
    assert not redis.exists("toll-tuner:" + slow_job(1).key)


def test_a_worker_does_a_plugins_job(redis, processes, board, short, request):
    file = ROOT / "examples/plugins/bounded.py"
    plugins.load(file)
    request.addfinalizer(lambda: plugins.unregister("bounded"))
    environment = redis.environment | {"TOLL_TUNER_PLUGINS": str(file)}
    processes(running([*WORKER, "--concurrency=1"], environment))
    wait_until(lambda: redis.exists("toll-tuner:" + worker_alive()))
    scenario = short.replace({"controllers": [{"kind": "bounded"}]})
    study = JobRequest(kind="robustness", scenario=to_token(scenario), settings={"values": 2})
    assert RemoteRunner(redis.url, board._store).submit(study)
    wait_until(lambda: not board.keep_waiting(study))
    assert board.watch(study).state == "done"


def test_a_job_on_a_worker_is_neither_lost_nor_run_here_while_redis_stalls(redis, worker, board):
    board.start(slow_job())
    wait_until(lambda: board.watch(slow_job()).state == "running")
    redis.client_pause(4000)
    wait_until(lambda: board.watch(slow_job()).is_unfinished and board._store.is_down)
    wait_until(lambda: board.watch(slow_job()).state != "queued")
    assert board.watch(slow_job()).state in ("running", "done")


def test_released_jobs_give_up_their_places_in_the_shared_queue(redis, board):
    board._store.set(WORKER_ALIVE, b"", 600)  # as from a worker that is busy
    for number in range(MAX_WAITING):
        board.start(slow_job(number))
    board.cancel(slow_job(0))
    board.start(slow_job(100))
    with pytest.raises(InputError, match="queue is full"):
        board.start(slow_job(101))
    redis.delete("toll-tuner:lease:" + slow_job(1).key)  # as when it lapses
    board.start(slow_job(101))
    assert not has_record(redis, slow_job(1))
    assert not board._remote.has_queued(slow_job(1))


def test_a_job_that_the_queue_lost_does_not_wait_behind_others(redis, board):
    board._store.set(WORKER_ALIVE, b"", 600)
    board.start(slow_job(0))
    board.start(slow_job(1))
    redis.rpop(QUEUE)
    redis.delete(*redis.keys("toll-tuner:alive:*"))  # as when they expire
    assert board.watch(slow_job(0)).message == WORKER_LOST
    assert board.watch(slow_job(1)).state == "queued"


def test_a_claim_expires_even_if_no_later_command_gets_through(redis):
    redis.execute_command("ACL", "SETUSER", "default", "-expire")
    assert Store(Config(redis_url=redis.url), Flask(__name__)).claim("turn", 60)
    assert redis.ttl("toll-tuner:turn") > 0


@pytest.mark.skipif(
    not (shutil.which("openssl") and shutil.which("redis-server")),
    reason="it needs openssl and redis-server",
)
def test_the_queue_checks_the_certificate_of_redis(processes, tmp_path, monkeypatch):
    make = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test"
    subprocess.run(
        [*make.split(), "-addext", "subjectAltName=IP:127.0.0.1"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    port = free_port()
    tls = (
        f"--port 0 --tls-port {port} --tls-cert-file cert --tls-key-file key --tls-auth-clients no"
    )
    processes(running([*REDIS, *tls.split()], cwd=tmp_path))
    wait_until(lambda: is_listening(port))

    def connect(host, query=""):
        with celery_app(f"rediss://{host}:{port}/0{query}").connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)

    with pytest.raises(OperationalError, match="certificate verify failed"):
        connect("127.0.0.1")
    connect("127.0.0.1", f"?ssl_ca_certs={tmp_path}/cert")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
    connect("127.0.0.1")
    with pytest.raises(OperationalError, match="mismatch"):
        connect("localhost")


def test_the_desktop_server_answers_beside_more_connections_than_select_takes(processes, tmp_path):
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4096), hard))
    # A busy machine may take longer to open them all than the server lets a connection idle.
    patient = (
        "from components.server import command, serve; serve._IDLE_SECONDS = 3600; command.main()"
    )
    command = ["sh", "-c", 'ulimit -Sn 256; exec "$0" -c "$1"', sys.executable, patient]
    server = processes(serving(tmp_path, command))
    connections = [
        processes(socket.create_connection(("127.0.0.1", server.port), HUNG_SECONDS))
        for _ in range(1800)
    ]
    for connection in connections[::-1]:
        connection.sendall(b"GET /assets/favicon.ico?m=1 HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert {connection.recv(12) for connection in connections} == {b"HTTP/1.1 200"}
    assert len(psutil.Process(server.pid).net_connections()) > 1024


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
