"""Jobs in this process, one at a time and at low priority, so that sliders come first."""

import threading

from components.jobs.ticket import Records, Status, Ticket, carry_out
from components.storage.store import Store
from isc_core.errors import InputError

MAX_JOBS = 4  # running or waiting
QUEUE_FULL = "The server's job queue is full. Try again in a minute; the sliders still work."
_REMEMBERED = 8  # finished jobs kept here too, in case the cache is down


class EmbeddedRunner:
    def __init__(self, store: Store) -> None:
        self._store, self._lock, self._turn = store, threading.Lock(), threading.Lock()
        self._jobs: dict[str, tuple[Status, threading.Event]] = {}

    def status(self, ticket: Ticket) -> Status | None:
        status, stop = self._jobs.get(ticket.key, (None, None))
        return None if stop and stop.is_set() else status

    def submit(self, ticket: Ticket) -> None:
        with self._lock:
            live = {key: job for key, job in self._jobs.items() if not job[1].is_set()}
            over = [key for key, (status, _) in live.items() if status.state in ("done", "failed")]
            if ticket.key in live and ticket.key not in over:
                return
            if len(live) - len(over) >= MAX_JOBS:
                raise InputError(QUEUE_FULL)
            job = Status("queued"), threading.Event()
            self._jobs = {key: each for key, each in live.items() if key not in over[:-_REMEMBERED]}
            self._jobs[ticket.key] = job
        records = Records(self._store, ticket)
        records.write(job[0])
        threading.Thread(
            target=carry_out, args=(ticket, records, *job, self._turn), daemon=True
        ).start()

    def cancel(self, ticket: Ticket) -> None:
        if ticket.key in self._jobs:
            self._jobs[ticket.key][1].set()
