"""Jobs in this process, one at a time and at low priority, so that sliders come first."""

import threading

from components.jobs.request import Execution, JobRequest, Records
from components.storage.store import Store
from isc_core.errors import InputError

MAX_JOBS = 4  # running or waiting
QUEUE_FULL = "The server's job queue is full. Try again in a minute; the sliders still work."
_REMEMBERED = 8  # finished jobs kept here too, in case the cache is down


class EmbeddedRunner:
    def __init__(self, store: Store) -> None:
        self._store, self._lock, self._turn = store, threading.Lock(), threading.Lock()
        self._jobs: dict[str, Execution] = {}

    def find(self, request: JobRequest) -> Execution | None:
        job = self._jobs.get(request.key)
        return job if job and not job.cancellation.is_halted else None

    def submit(self, request: JobRequest) -> None:
        with self._lock:
            live = {key: job for key, job in self._jobs.items() if not job.cancellation.is_halted}
            over = [key for key, job in live.items() if not job.status.is_unfinished]
            if request.key in live and request.key not in over:
                return
            if sum(job.lease.is_held() for key, job in live.items() if key not in over) >= MAX_JOBS:
                raise InputError(QUEUE_FULL)
            job = Execution(self._store, request)
            job.lease.renew()
            self._jobs = {key: each for key, each in live.items() if key not in over[:-_REMEMBERED]}
            self._jobs[request.key] = job
        Records(self._store, request).write(job.status)
        threading.Thread(target=job.run, args=[self._turn], daemon=True).start()
