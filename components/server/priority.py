"""Slow work gives way, so that sliders come first."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

NICENESS = 10
_REST_PER_WORK = 8  # beside a stream of requests a job still gets a share, and so ends
_LONGEST_REST_SECONDS = 1.0


def give_way(native_thread_id: int) -> None:
    """For good: an unprivileged process cannot raise it again. Only Linux can, for a thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, native_thread_id, NICENESS)


class _Requests:
    """Those that this process is answering."""

    def __init__(self) -> None:
        self._count, self._changed = 0, threading.Condition()

    @contextmanager
    def answering(self) -> Iterator[None]:
        self._add(1)
        try:
            yield
        finally:
            self._add(-1)

    def _add(self, requests: int) -> None:
        with self._changed:
            self._count += requests
            if not self._count:
                self._changed.notify_all()

    def wait_for_none(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._count, seconds)


REQUESTS = _Requests()


class Pacer:
    """Makes a job stand still while there are requests.

    Low priority is not enough: a thread that loses its core keeps the GIL, and stops them all.
    """

    def __init__(self) -> None:
        self._working_since = time.monotonic()

    def rest(self) -> None:
        worked = time.monotonic() - self._working_since
        REQUESTS.wait_for_none(min(_REST_PER_WORK * worked, _LONGEST_REST_SECONDS))
        self._working_since = time.monotonic()
