import json
import shutil
import threading
from pathlib import Path

import pytest
from flask import Flask

from components.jobs.board import JobBoard
from components.jobs.embedded import MAX_JOBS
from components.jobs.request import JobRequest, Records, Status
from components.server.config import Config
from components.storage.store import Store
from isc_core import InputError, load_scenario, simulate
from isc_core.engine.cancelling import HaltedError
from isc_core.scenario.links import to_token
from isc_core.tasks.robustness import RobustnessJob
from isc_core.tasks.simulation import simulator_for
from tests.processes import wait_until


def board_in(folder):
    config = Config(cache_dir=folder)
    return JobBoard(config, Store(config, Flask(__name__)))


def study(spread=15.0):
    return JobRequest(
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
    threads = set(threading.enumerate())
    yield release
    release.set()
    wait_until(lambda: set(threading.enumerate()) <= threads)  # or its jobs meet the next test


def test_two_workers_share_one_job_its_progress_and_its_answer(tmp_path, held):
    one, other = board_in(tmp_path), board_in(tmp_path)
    from_a_browser = JobRequest.model_validate(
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


@pytest.fixture
def short_lease(monkeypatch):
    monkeypatch.setattr("components.jobs.request.LEASE_SECONDS", 1)


def test_a_job_that_no_one_waits_for_halts_inside_the_kernel(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    long = load_scenario("rush-hour").replace({"run.minutes": 500_000, "run.starts": 1}).alone(-1)
    board, halted = board_in(tmp_path), threading.Event()

    def compute(job: RobustnessJob, progress: object) -> None:
        try:
            simulate(long)  # one block, and no call of `progress`
        except HaltedError:
            halted.set()
            raise

    monkeypatch.setattr(RobustnessJob, "compute", compute)
    monkeypatch.setattr("components.jobs.request.BEAT_SECONDS", 0.01)
    board.start(study())
    job = board._embedded.find(study())
    wait_until(lambda: board.keep_waiting(study()) and job.cancellation.steps_done > 0)
    monkeypatch.setattr(job.lease, "has_lapsed", lambda: True)
    assert halted.wait(60)
    assert job.cancellation.steps_done < simulator_for(long).steps(long) / 2
    wait_until(lambda: not job.records.read())


@pytest.mark.parametrize("poll", [JobBoard.watch, JobBoard.keep_waiting])
def test_one_visitors_cancel_does_not_reset_anothers_job(tmp_path, held, poll):
    one, other = board_in(tmp_path), board_in(tmp_path)
    one.start(study())
    wait_until(lambda: held.started)
    one.start(study(20))
    one.cancel(study())
    one.cancel(study(20))  # no one else waits for this, so its end shows that the time is up
    wait_until(lambda: poll(other, study()) and not Records(one._store, study(20)).read())
    held.set()
    assert wait_until(lambda: other.watch(study()).answer).path == "highway.gamma_el"
    assert held.started == [15]


@pytest.mark.parametrize("cache_is_down", [False, True])
def test_jobs_that_no_one_waits_for_stop(tmp_path, held, short_lease, monkeypatch, cache_is_down):
    monkeypatch.setattr(Store, "is_down", cache_is_down)
    board = board_in(tmp_path)
    board.start(study())
    wait_until(lambda: held.started)
    board.start(study(20))
    wait_until(lambda: board.keep_waiting(study()) and not board._embedded.find(study(20)), 20)
    assert not held.ended
    board.start(study(30))
    wait_until(lambda: board.keep_waiting(study(30)) and len(held.started) == 2, 20)
    assert (held.started, held.ended) == ([15, 30], [15])


def test_keep_waiting_starts_no_job_and_unpacks_no_answer(tmp_path, held, monkeypatch):
    one, other = board_in(tmp_path), board_in(tmp_path)
    monkeypatch.delattr(JobRequest, "unpacked")
    assert not other.keep_waiting(study(20))
    one.start(study())
    assert other.keep_waiting(study())
    held.set()
    wait_until(lambda: not other.keep_waiting(study()))
    assert not one.keep_waiting(study())
    assert held.started == [15]


@pytest.mark.parametrize("fault", ["deleted", "unwritable"])
def test_workers_still_share_a_job_when_their_folder_fails(tmp_path, held, monkeypatch, fault):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = tmp_path / "cache"
    one, other = board_in(folder), board_in(folder)
    shutil.rmtree(folder)
    if fault == "unwritable":  # even for root
        folder.touch()
    for board in one, other:
        board._store.set("a result", b"", 60)
        board.start(study())
    wait_until(lambda: held.started)
    other.cancel(study())
    assert wait_until(lambda: held.ended, 20) == held.started == [15]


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


def stall(board):
    """The board's cache stops answering, until the returned function is called."""
    cache = board._store._cache

    def time_out(*_):
        raise TimeoutError

    cache.get = cache.set = cache.add = cache.delete = time_out

    def recover():
        del cache.get, cache.set, cache.add, cache.delete
        board._store.try_again()

    return recover


def test_a_poll_during_a_brief_fault_in_the_cache_starts_no_second_copy(tmp_path, held):
    one, other = board_in(tmp_path), board_in(tmp_path)
    one.start(study())
    wait_until(lambda: held.started)
    recover = stall(other)
    assert other.watch(study()).is_unfinished
    assert other.keep_waiting(study())
    assert other._embedded.find(study()) is None
    recover()
    held.set()
    wait_until(lambda: other.watch(study()).answer)
    assert held.started == [15]


def test_a_poll_during_a_long_fault_in_the_cache_runs_the_job_here(tmp_path, monkeypatch):
    board = board_in(tmp_path)
    stall(board)
    monkeypatch.setattr("components.jobs.board.LEASE_SECONDS", 0.1)
    assert wait_until(lambda: board.watch(study()).answer).scores.shape == (3, 2)


def test_of_two_copies_of_a_job_one_halts_once_the_cache_is_back(tmp_path, held, monkeypatch):
    monkeypatch.setattr("components.jobs.request.LEASE_SECONDS", 3600)  # so that neither lapses
    one, other = board_in(tmp_path), board_in(tmp_path)
    one.start(study())
    recover = stall(other)
    other.start(study())
    wait_until(lambda: len(held.started) == 2)
    recover()
    assert wait_until(lambda: held.ended) == [15]
    held.set()
    for board in one, other:
        wait_until(lambda board=board: board.watch(study()).answer)
    assert held.started == [15, 15]


def test_a_job_past_the_limit_is_refused_at_once(ask, tour, monkeypatch):
    monkeypatch.setattr("components.storage.computations.PATIENCE_SECONDS", 0)
    monkeypatch.setattr("components.storage.computations.LEASE_SECONDS", 0.3)
    threads = set(threading.enumerate())
    reply = ask(
        tour.replace({"run.minutes": 40_000, "run.starts": 1}),
        {"name": "start_tuning"},
        patient=False,
    )
    assert "Reduce" in reply["refusal"]
    assert "poll" not in reply
    wait_until(lambda: set(threading.enumerate()) <= threads)  # or its run meets the next test


@pytest.mark.parametrize("looks_before_it_ends", [1, 2])
def test_a_job_that_ends_while_its_view_is_drawn_is_shown_or_asked_for_again(
    ask, short, monkeypatch, looks_before_it_ends
):
    shown = {"view": "robustness", "study_values": 2}
    shown["jobs"] = ask(short, {"name": "start_study"}, **shown)["options"]["jobs"]
    wait_until(lambda: "Distribution" in ask(short, **shown)["text"])
    running = [Status("running")] * looks_before_it_ends
    watch = JobBoard.watch
    monkeypatch.setattr(
        JobBoard, "watch", lambda *job, **how: running.pop() if running else watch(*job, **how)
    )
    reply = ask(short, **shown)
    assert reply.get("poll") or "Distribution" in reply["text"]
