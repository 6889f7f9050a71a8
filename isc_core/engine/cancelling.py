"""Lets another thread watch a computation and stop it, even inside the kernel."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import NDArray

HALT_ROW = 0  # of a block's memory: another thread may write to it, and the run then ends early


class HaltedError(Exception):
    """Nobody wants this computation's answer any longer."""


class Leash:
    def __init__(self) -> None:
        self.threads: set[int] = set()  # the native ids of those that work for it now
        self._halted, self._steps_done = False, 0.0
        self._blocks: dict[int, tuple[NDArray[np.float64], Callable[[], float]]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def held(self) -> Iterator[None]:
        """What this thread computes inside, with its helpers, is on the leash."""
        token = _current.set(self)
        try:
            with working():
                yield
        finally:
            _current.reset(token)

    def halt(self) -> None:
        with self._lock:
            self._halted = True
            for memory, _ in self._blocks.values():
                memory[HALT_ROW] = 1.0

    @property
    def steps_done(self) -> float:
        """In the vector steps that the work was estimated at."""
        with self._lock:
            return self._steps_done + sum(steps() for _, steps in self._blocks.values())


_current: ContextVar[Leash | None] = ContextVar("leash", default=None)


def is_held() -> bool:
    return _current.get() is not None


def check() -> None:
    """For long loops outside the kernel."""
    if (leash := _current.get()) and leash._halted:
        raise HaltedError


@contextmanager
def working() -> Iterator[None]:
    leash, thread = _current.get(), threading.get_native_id()
    threads = leash.threads if leash and thread not in leash.threads else set()
    threads.add(thread)
    try:
        yield
    finally:
        threads.discard(thread)


@contextmanager
def in_kernel(memory: NDArray[np.float64], steps_done: Callable[[], float]) -> Iterator[None]:
    """Around the run of one block, whose memory is filled already."""
    leash = _current.get()
    if leash is None:
        yield
        return
    with leash._lock:
        check()
        leash._blocks[id(memory)] = memory, steps_done
    try:
        yield
    finally:
        with leash._lock:
            leash._steps_done += leash._blocks.pop(id(memory))[1]()
    check()
