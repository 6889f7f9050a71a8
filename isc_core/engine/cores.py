"""Spreads work over the cores that are idle. The results never depend on how many there are."""

import os
import threading
from collections.abc import Callable, Iterable
from contextvars import ContextVar, copy_context
from pathlib import Path
from typing import Any, TypeVar

from isc_core.engine import cancelling

Item = TypeVar("Item")
Answer = TypeVar("Answer")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.002, 0.25  # for a core to fall idle

_changed = threading.Condition()
_open: list["_Batch"] = []
_threads_at_work = 0
_enclosing: ContextVar[tuple[object, ...]] = ContextVar("batches", default=())


class _Batch:
    def __init__(self, work: Callable[[Any], Any], items: Iterable[Any]) -> None:
        self.work, self.waiting = work, list(enumerate(items))[::-1]
        self.answers: list[Any] = [None] * len(self.waiting)
        self.failures: dict[int, BaseException] = {}
        self.name = object()  # with `self` in its lineage, its arrays would wait for a collection
        self.running, self.lineage = 0, (*_enclosing.get(), self.name)
        self.is_over, self.context = threading.Event(), copy_context()
        self.context.run(_enclosing.set, self.lineage)

    def help_until_done(self) -> None:
        """Takes its items, then those of the batches that they started."""
        while True:
            with _changed:
                while not (
                    batch := next((b for b in _open if b.waiting and self.name in b.lineage), None)
                ):
                    if not self.running:
                        return
                    _changed.wait()
                index, item = batch.waiting.pop()
                batch.running += 1
            batch.context.copy().run(batch.do, index, item)

    def do(self, index: int, item: Any) -> None:
        try:
            with cancelling.working():
                self.answers[index] = self.work(item)
        except BaseException as error:
            self.failures[index] = error
        with _changed:
            self.running -= 1
            if self.failures:
                self.waiting.clear()
            _changed.notify_all()


def _count(more: int) -> None:
    global _threads_at_work
    with _changed:
        _threads_at_work += more


def _machine_is_busy() -> bool:
    """Are more threads running than there are cores, in any process? Only Linux tells."""
    try:
        running = int(Path("/proc/loadavg").read_bytes().split()[3].partition(b"/")[0])
    except (IndexError, OSError, ValueError):
        return False
    return running > (os.cpu_count() or 1)


def _help(batch: _Batch) -> None:
    """One look would not do: a browser on this machine is busy just as its request arrives."""
    try:
        seconds = _FIRST_WAIT_SECONDS
        while _machine_is_busy() and not batch.is_over.wait(seconds):
            seconds = min(2 * seconds, _LONGEST_WAIT_SECONDS)
        batch.help_until_done()
    finally:
        _count(-1)


def spread(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """`map`, with a helping thread for each core that this process leaves idle. It may nest."""
    batch = _Batch(work, items)
    callers = int(len(batch.lineage) == 1)
    with _changed:
        spare = max(min(CORES - _threads_at_work - callers, len(batch.waiting) - 1), 0)
        _count(callers + spare)
        _open.append(batch)
        _changed.notify_all()
    helpers = [threading.Thread(target=_help, args=[batch], daemon=True) for _ in range(spare)]
    try:
        for helper in helpers:
            helper.start()
        batch.help_until_done()
    finally:
        with _changed:
            batch.waiting.clear()  # after an interrupt
            batch.is_over.set()
            _open.remove(batch)
            _count(-callers)
    for helper in helpers:
        helper.join()
    if batch.failures:
        raise batch.failures[min(batch.failures)]
    return batch.answers
