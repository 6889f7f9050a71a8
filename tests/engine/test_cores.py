import gc
import threading
import weakref

import numpy as np
import pytest

from isc_core.engine import cores


@pytest.fixture
def busy(monkeypatch):
    """Two cores, which other processes keep busy until this is cleared."""
    others = threading.Event()
    others.set()
    monkeypatch.setattr(cores, "CORES", 2)
    monkeypatch.setattr(cores, "_threads_at_work", 0)
    monkeypatch.setattr(cores, "_machine_is_busy", others.is_set)
    return others


def test_on_a_busy_machine_the_caller_works_alone(busy):
    def work(_):
        threading.Event().wait(0.01)
        return threading.current_thread()

    assert cores.spread(work, range(4)) == [threading.current_thread()] * 4


def test_a_core_that_falls_idle_joins_work_that_has_begun(busy):
    together = threading.Barrier(2, timeout=10)

    def work(_):
        busy.clear()
        return together.wait()

    assert sorted(cores.spread(work, range(2))) == [0, 1]


def test_answers_that_the_caller_drops_are_freed_at_once():
    gc.disable()
    try:
        answers = [weakref.ref(each) for each in cores.spread(np.zeros, [3, 4])]
        assert [each() for each in answers] == [None, None]
    finally:
        gc.enable()


def test_a_failure_is_passed_on_and_frees_every_core(busy):
    with pytest.raises(ZeroDivisionError):
        cores.spread(lambda n: 1 / n, [1, 0, 2])
    assert cores._threads_at_work == 0
