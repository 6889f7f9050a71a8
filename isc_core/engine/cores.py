"""Spreads work over the cores that are idle. The results never depend on how many there are."""

import contextvars
import os
import threading
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_spare = threading.Semaphore(CORES - 1)


def spread(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """`map`, with as many helping threads as are to be had at once; the caller works too.

    So calls may nest, and a busy process starts no more threads than it has cores.
    """
    waiting = list(enumerate(items))[::-1]
    answers: list[Any] = [None] * len(waiting)
    failures: dict[int, BaseException] = {}

    def take_turns() -> None:
        while not failures:
            try:
                index, item = waiting.pop()
            except IndexError:
                return
            try:
                answers[index] = work(item)
            except BaseException as error:
                failures[index] = error

    def help_out() -> None:
        try:
            take_turns()
        finally:
            _spare.release()

    helpers: list[threading.Thread] = []
    while len(helpers) + 1 < len(waiting) and _spare.acquire(blocking=False):
        helpers.append(threading.Thread(target=contextvars.copy_context().run, args=[help_out]))
        helpers[-1].start()
    take_turns()
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[min(failures)]
    return answers
