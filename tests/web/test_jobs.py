import json
import threading

import pytest
from flask import Flask

from components.config import Config
from components.jobs.board import JobBoard
from components.jobs.embedded import MAX_JOBS
from components.jobs.ticket import Ticket
from components.storage.store import Store
from isc_core import InputError, load_scenario
from isc_core.scenario.links import to_token
from isc_core.studies.robust import RobustnessJob
from tests.processes import wait_until


def board_in(folder):
    config = Config(cache_dir=folder)
    return JobBoard(config, Store(config, Flask(__name__)))


def study(spread=15.0):
    return Ticket(
        kind="robustness",
        scenario=to_token(load_scenario("tour")),
        settings={"values": 2, "spread": spread},
    )


@pytest.fixture
def held(monkeypatch):
    """Studies wait at half-way until `held.set()`, and are counted in `held.started`."""
    release, real = threading.Event(), RobustnessJob.compute
    release.started, release.ended = [], []

    def compute(job, progress):
        release.started.append(job.spread)
        try:
            while not release.wait(0.01):
                progress(0.5)
            return real(job, progress)
        finally:
            release.ended.append(job.spread)

    monkeypatch.setattr(RobustnessJob, "compute", compute)
    yield release
    release.set()


def test_two_workers_share_one_job_its_progress_and_its_answer(tmp_path, held):
    one, other = board_in(tmp_path), board_in(tmp_path)
    from_a_browser = Ticket.model_validate(
        json.loads(study().model_dump_json().replace("15.0", "15"))
    )
    one.start(study())
    other.start(from_a_browser)
    wait_until(lambda: other.watch(from_a_browser).progress == 0.5)
    held.set()
    assert wait_until(lambda: other.watch(study()).answer).scores.shape == (3, 2)
    assert held.started == [15]


def test_a_cancel_reaches_the_worker_that_has_the_job(tmp_path, held):
    board_in(tmp_path).start(study())
    wait_until(lambda: held.started)
    board_in(tmp_path).cancel(study())
    assert wait_until(lambda: held.ended) == [15]


def test_one_visitors_cancel_does_not_cost_another_the_answer(tmp_path, held):
    board = board_in(tmp_path)
    board.start(study())
    board.cancel(study())
    held.set()
    assert wait_until(lambda: board.watch(study()).answer).path == "highway.gamma_el"


def test_a_full_queue_says_so_and_runs_one_job_at_a_time(tmp_path, held):
    board = board_in(tmp_path)
    for spread in range(1, MAX_JOBS + 1):
        board.start(study(spread))
    with pytest.raises(InputError, match="queue is full"):
        board.start(study(50))
    assert len(wait_until(lambda: held.started)) == 1
    board.cancel(study(2))
    board.start(study(50))


def test_a_job_finishes_with_the_cache_down(tmp_path, monkeypatch):
    board = board_in(tmp_path)
    monkeypatch.setattr(Store, "is_down", True)
    board.start(study())
    assert wait_until(lambda: board.watch(study()).answer).scores.shape == (3, 2)


def test_a_job_past_the_limit_is_refused_at_once(ask, tour):
    reply = ask(tour.replace({"run.minutes": 40_000, "run.starts": 1}), {"name": "start_tuning"})
    assert "Reduce" in reply["refusal"]
    assert "poll" not in reply
