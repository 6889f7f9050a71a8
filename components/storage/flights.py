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
from components.storage.store import Store
from isc_core.engine.cancelling import HaltedError, Leash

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


class _Flight:
    def __init__(self, steps: float) -> None:
        self.future: Future[Any] = Future()
        self.leash, self.steps, self.is_slow = Leash(), steps, False
        self.is_halted = False
        self.started = self.asked = time.monotonic()

    def run(self, compute: Callable[[], Any]) -> None:
        try:
            with self.leash.held():
                self.future.set_result(compute())
        except BaseException as error:
            self.future.set_exception(error)

    @property
    def is_answered(self) -> bool:
        return self.future.done() and not isinstance(self.future.exception(), HaltedError)

    @property
    def progress(self) -> float | None:
        """A run that must be tightened takes more than its estimate, so this stops short of 1."""
        return min(self.leash.steps_done / self.steps, 0.99) if self.steps else None


class Flights:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._flights: dict[str, _Flight] = {}

    def answer(self, key: str, compute: Callable[[], Answer], steps: float = 0.0) -> Answer:
        """Raises `PendingError` if it takes long, and `BusyError` if too many others do."""
        if key not in self._flights and (elsewhere := self._store.get("slow:" + key)) is not None:
            self._store.set("wanted:" + key, b"", LEASE_SECONDS)
            raise PendingError(float(elsewhere) if elsewhere else None)
        with self._lock:
            if (flight := self._flights.get(key)) is None:
                flight = self._flights[key] = _Flight(steps)
                threading.Thread(target=flight.run, args=[compute], daemon=True).start()
            flight.asked = time.monotonic()
        # A slow race may be in the cache, so even that gets a moment.
        patience = PATIENCE_SECONDS / (6 if steps > SLOW_STEPS else 1)
        wait([flight.future], max(flight.started + patience - time.monotonic(), 0))
        with self._lock:
            if flight.is_halted and not flight.is_answered:  # dropped while this request waited
                raise BusyError
            if flight.future.done():
                if not flight.is_slow:
                    self._forget(key, flight)
                return flight.future.result()
            if not flight.is_slow:
                self._slow_down(key, flight)
        raise PendingError(flight.progress)

    def _forget(self, key: str, flight: _Flight) -> None:
        flight.is_halted = True
        flight.leash.halt()
        if self._flights.get(key) is flight:
            del self._flights[key]

    def _slow_down(self, key: str, flight: _Flight) -> None:
        slow = sum(each.is_slow and not each.future.done() for each in self._flights.values())
        if slow >= MAX_SLOW:
            self._forget(key, flight)
            raise BusyError
        flight.is_slow = True
        threading.Thread(target=self._tend, args=[key, flight], daemon=True).start()

    def _tend(self, key: str, flight: _Flight) -> None:
        """A finished flight stays for its lease too, as the cache may not have kept its answer."""
        while not flight.future.done() and self._is_wanted(key, flight):
            for thread in list(flight.leash.threads):
                give_way(thread)
            progress = "" if flight.progress is None else str(flight.progress)
            self._store.set("slow:" + key, progress.encode(), LEASE_SECONDS)
            wait([flight.future], _TEND_SECONDS)
        self._store.delete("slow:" + key)
        while self._is_wanted(key, flight):
            time.sleep(_TEND_SECONDS)
        with self._lock:
            self._forget(key, flight)

    def _is_wanted(self, key: str, flight: _Flight) -> bool:
        here = time.monotonic() - flight.asked < LEASE_SECONDS
        return here or self._store.get("wanted:" + key) is not None
