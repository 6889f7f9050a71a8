"""Jobs in this process, one at a time and at low priority, so that sliders come first."""

import threading
from typing import NamedTuple

from components.jobs.lease import LEASE_SECONDS, Lease
from components.jobs.ticket import Records, Status, Ticket, carry_out
from components.storage.store import Store
from isc_core.errors import InputError

MAX_JOBS = 4  # running or waiting
QUEUE_FULL = "The server's job queue is full. Try again in a minute; the sliders still work."
_REMEMBERED = 8  # finished jobs kept here too, in case the cache is down


class _Job(NamedTuple):
    status: Status
    lease: Lease
    stop: threading.Event


class EmbeddedRunner:
    def __init__(self, store: Store) -> None:
        self._store, self._lock, self._turn = store, threading.Lock(), threading.Lock()
        self._jobs: dict[str, _Job] = {}

    def status(self, ticket: Ticket) -> Status | None:
        job = self._jobs.get(ticket.key)
        return job.status if job and not job.stop.is_set() else None

    def lease(self, ticket: Ticket) -> Lease | None:
        job = self._jobs.get(ticket.key)
        return job.lease if job else None

    def submit(self, ticket: Ticket) -> None:
        with self._lock:
            live = {key: job for key, job in self._jobs.items() if not job.stop.is_set()}
            over = [key for key, job in live.items() if not job.status.is_unfinished]
            if ticket.key in live and ticket.key not in over:
                return
            if sum(job.lease.is_held() for key, job in live.items() if key not in over) >= MAX_JOBS:
                raise InputError(QUEUE_FULL)
            job = _Job(Status("queued"), Lease(self._store, ticket.key), threading.Event())
            job.lease.renew(LEASE_SECONDS)
            self._jobs = {key: each for key, each in live.items() if key not in over[:-_REMEMBERED]}
            self._jobs[ticket.key] = job
        records = Records(self._store, ticket)
        records.write(job.status)
        threading.Thread(
            target=carry_out, args=(ticket, records, *job, self._turn), daemon=True
        ).start()
