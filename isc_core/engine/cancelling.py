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


class Cancellation:
    """The one way to stop work from outside, for a page's run and for a job."""

    def __init__(self) -> None:
        self.threads: set[int] = set()  # the native ids of those that work for it now
        self.is_halted, self._steps_done = False, 0.0
        self._blocks: dict[int, tuple[NDArray[np.float64], Callable[[], float]]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """What this thread computes inside, with its helpers, is watched, and can be halted."""
        token = _current.set(self)
        try:
            with working():
                yield
        finally:
            _current.reset(token)

    def halt(self) -> None:
        with self._lock:
            self.is_halted = True
            for memory, _ in self._blocks.values():
                memory[HALT_ROW] = 1.0

    def check(self) -> None:
        if self.is_halted:
            raise HaltedError

    @property
    def steps_done(self) -> float:
        """In the vector steps that the work was estimated at."""
        with self._lock:
            return self._steps_done + sum(steps() for _, steps in self._blocks.values())


_current: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)


def is_cancellable() -> bool:
    return _current.get() is not None


def check() -> None:
    """For long loops outside the kernel."""
    if cancellation := _current.get():
        cancellation.check()


@contextmanager
def working() -> Iterator[None]:
    current, thread = _current.get(), threading.get_native_id()
    threads = current.threads if current and thread not in current.threads else set()
    threads.add(thread)
    try:
        yield
    finally:
        threads.discard(thread)


@contextmanager
def in_kernel(memory: NDArray[np.float64], steps_done: Callable[[], float]) -> Iterator[None]:
    """Around the run of one block, whose memory is filled already."""
    if (cancellation := _current.get()) is None:
        yield
        return
    with cancellation._lock:
        check()
        cancellation._blocks[id(memory)] = memory, steps_done
    try:
        yield
    finally:
        with cancellation._lock:
            cancellation._steps_done += cancellation._blocks.pop(id(memory))[1]()
    check()
