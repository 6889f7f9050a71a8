"""The page's computations, each in a thread of its own, so that no request waits long for one.

A request waits a moment for its answer. After that the computation goes on at low priority, for as
long as some page keeps asking for it, on this process or another.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from components.server.admission import BusyError
from components.server.priority import give_way
from components.storage.lease import Lease
from components.storage.store import Store
from isc_core.engine.cancelling import Cancellation, HaltedError

PATIENCE_SECONDS = 0.6
LEASE_SECONDS = 3  # after the last request for it
MAX_SLOW = 4  # in one process
SLOW_STEPS = 1_000_000  # an estimate past this is not waited for at all
_TEND_SECONDS = 0.25

Answer = TypeVar("Answer")


class PendingError(Exception):
    """The answer is not there yet. Asking again keeps the work going."""

    def __init__(self, progress: float | None) -> None:
        super().__init__()
        self.progress = progress


class _Computation:
    def __init__(self, steps: float, lease: Lease) -> None:
        self.future: Future[Any] = Future()
        self.cancellation, self.lease, self.steps = Cancellation(), lease, steps
        self.started, self.is_slow = time.monotonic(), False

    def run(self, compute: Callable[[], Any]) -> None:
        try:
            with self.cancellation.in_force():
                self.future.set_result(compute())
        except BaseException as error:
            self.future.set_exception(error)

    @property
    def is_dropped(self) -> bool:
        is_answered = self.future.done() and not isinstance(self.future.exception(), HaltedError)
        return self.cancellation.is_halted and not is_answered

    @property
    def progress(self) -> float | None:
        """A run that must be tightened takes more than its estimate, so this stops short of 1."""
        return min(self.cancellation.steps_done / self.steps, 0.99) if self.steps else None


class Computations:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._by_key: dict[str, _Computation] = {}

    def answer(self, key: str, compute: Callable[[], Answer], steps: float = 0.0) -> Answer:
        """Raises `PendingError` if it takes long, and `BusyError` if too many others do."""
        lease = Lease(self._store, key, LEASE_SECONDS)
        if key not in self._by_key and (elsewhere := self._store.get("slow:" + key)) is not None:
            lease.renew()
            raise PendingError(float(elsewhere) if elsewhere else None)
        with self._lock:
            if (computation := self._by_key.get(key)) is None:
                computation = self._by_key[key] = _Computation(steps, lease)
                threading.Thread(target=computation.run, args=[compute], daemon=True).start()
        if computation.is_slow:  # a quick one needs no lease, and is spared the write
            computation.lease.renew()
        # A slow race may be in the cache, so even that gets a moment.
        patience = PATIENCE_SECONDS / (6 if steps > SLOW_STEPS else 1)
        wait([computation.future], max(computation.started + patience - time.monotonic(), 0))
        with self._lock:
            if computation.is_dropped:  # while this request waited
                raise BusyError
            if computation.future.done():
                if not computation.is_slow:
                    self._forget(key, computation)
                return computation.future.result()
            if not computation.is_slow:
                self._slow_down(key, computation)
        raise PendingError(computation.progress)

    def _forget(self, key: str, computation: _Computation) -> None:
        computation.cancellation.halt()
        if self._by_key.get(key) is computation:
            del self._by_key[key]

    def _slow_down(self, key: str, computation: _Computation) -> None:
        slow = sum(each.is_slow and not each.future.done() for each in self._by_key.values())
        if slow >= MAX_SLOW:
            self._forget(key, computation)
            raise BusyError
        computation.is_slow = True
        threading.Thread(target=self._tend, args=[key, computation], daemon=True).start()

    def _tend(self, key: str, computation: _Computation) -> None:
        """A finished one stays for its lease too, as the cache may not have kept its answer."""
        computation.lease.renew()
        while not computation.future.done() and not computation.lease.has_lapsed():
            for thread in list(computation.cancellation.threads):
                give_way(thread)
            progress = "" if computation.progress is None else str(computation.progress)
            self._store.set("slow:" + key, progress.encode(), LEASE_SECONDS)
            wait([computation.future], _TEND_SECONDS)
        self._store.delete("slow:" + key)
        while not computation.lease.has_lapsed():
            time.sleep(_TEND_SECONDS)
        with self._lock:
            self._forget(key, computation)
