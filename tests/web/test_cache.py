import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import Flask

from components.server.config import Config
from components.server.dashboard import create_app
from components.storage.folder import FolderCache, private_folder
from components.storage.results import Results
from components.storage.store import Store
from components.views import race as race_view
from isc_core.lab import race
from isc_core.recent import Recent


def results_in(folder):
    return Results(Store(Config(cache_dir=folder), Flask(__name__)))


def test_the_folder_stays_within_its_bytes_and_spares_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    cache = FolderCache(tmp_path, max_bytes=100_000)
    for index in range(100):
        cache.set(str(index), bytes(5000))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert (cache.get("0"), cache.get("99")) == (None, bytes(5000))
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_the_folder_is_private(tmp_path):
    (tmp_path / "results").mkdir(mode=0o777)
    assert private_folder(tmp_path).stat().st_mode & 0o777 == 0o700


def test_simultaneous_requests_compute_once_even_across_workers(tmp_path):
    workers, calls, together = (
        [results_in(tmp_path), results_in(tmp_path)],
        [],
        threading.Barrier(8),
    )

    def compute():
        calls.append(1)
        time.sleep(0.2)
        return 42

    def request(index):
        together.wait()
        return workers[index % 2].kept(int, "same", compute)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(request, range(8))) == [42] * 8
    assert len(calls) == 1


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"7", lambda b: os.urandom(40)]
)
def test_a_corrupt_entry_is_recomputed(tmp_path, damage):
    results_in(tmp_path).kept(int, "key", lambda: 1234)
    for path in (tmp_path / "results").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert results_in(tmp_path).kept(int, "key", lambda: 1234) == 1234


def test_a_cached_answer_equals_a_fresh_one(ask, client, short, tmp_path, monkeypatch):
    fresh = ask(short, each_start=True)
    assert "refusal" not in fresh
    assert '"figure"' in fresh["text"]
    # Another server has nothing in memory, and may not compute: it can only read what is stored.
    client.application = create_app(Config(cache_dir=tmp_path)).server
    monkeypatch.setattr(race, "run_controller", lambda *_: pytest.fail("ran a controller"))
    monkeypatch.setattr(race, "find_optimum", lambda *_: pytest.fail("sought the optimum"))
    assert ask(short, each_start=True) == fresh


def test_a_view_that_crashes_fails_the_test_that_asked_for_it(ask, short, monkeypatch):
    monkeypatch.setattr(race_view, "render", lambda page: 1 / 0)
    with pytest.raises(AssertionError, match="met a fault"):
        ask(short)


def test_a_value_used_lately_is_not_read_again(tmp_path, monkeypatch):
    writer, reader = results_in(tmp_path), results_in(tmp_path)
    assert [each.kept(int, "key", lambda: 0) for each in (writer, reader)] == [0, 0]
    monkeypatch.setattr(Store, "get", lambda *_: pytest.fail("read the store"))
    assert [each.kept(int, "key", lambda: 1) for each in (writer, reader)] == [0, 0]


def test_recent_values_stay_within_their_bytes():
    recent = Recent(room=100)
    recent.put("used", 1, 40)
    recent.put("unused", 2, 40)
    recent.get("used")
    recent.put("new", 3, 40)
    recent.put("too large", 4, 101)
    assert [recent.get(key) for key in ("used", "unused", "new", "too large")] == [1, None, 3, None]


def test_a_full_disk_costs_only_time(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("tempfile.mkstemp", full)
    results = results_in(tmp_path)
    assert [results.kept(int, "key", lambda: 5) for _ in range(2)] == [5, 5]
    assert results.store.is_down


def test_a_deleted_folder_is_made_again(tmp_path):
    results = results_in(tmp_path / "cache")
    shutil.rmtree(tmp_path / "cache")
    assert [results.kept(int, "key", lambda value=value: value) for value in (1, 2)] == [1, 1]
    assert results_in(tmp_path / "cache").kept(int, "key", lambda: 3) == 1


def test_the_folder_needs_no_hard_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr("os.link", refuse)
    results = results_in(tmp_path)
    assert [results.store.claim("turn", 60) for _ in range(2)] == [True, False]
    assert results.kept(int, "key", lambda: 1) == 1
    assert results_in(tmp_path).kept(int, "key", lambda: 2) == 1


def test_a_folder_that_cannot_be_made_falls_back_to_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "file"))
    (tmp_path / "file").touch()
    monkeypatch.setattr("components.storage.results._RECENT_BYTES", 0)
    results = results_in(tmp_path / "file")
    assert [results.kept(int, "key", lambda value=value: value) for value in (1, 2)] == [1, 1]
