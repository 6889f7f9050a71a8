"""Starting, watching and cancelling jobs, from whichever process a request lands on.

No visitor's action removes an answer. A search that was stopped early keeps its partial answer,
and whoever wants the whole search is given the next attempt, which has records of its own.
"""

from components.jobs.embedded import EmbeddedRunner
from components.jobs.request import LEASE_SECONDS, LONGEST_SECONDS, JobRequest, Records, Status
from components.server.config import Config
from components.storage.lease import RELEASE_SECONDS, Lease
from components.storage.store import Store
from isc_core.errors import InputError
from isc_core.tasks.sumo.job import CheckJob

EXPIRED = "The result has expired: the server no longer has it. Run the job again."
UNREACHABLE = "The server cannot reach its stored results just now. Try again in a moment."
WORKER_LOST = "The worker that had this job stopped before it finished. Start the job again."


class JobBoard:
    def __init__(self, config: Config, store: Store) -> None:
        self._store = store
        self._embedded = EmbeddedRunner(store)
        self._remote = None
        if config.redis_url:
            from components.jobs.remote import RemoteRunner  # Celery is slow to import

            self._remote = RemoteRunner(config.redis_url, store)

    def start(self, request: JobRequest) -> JobRequest:
        """Starts or joins the first attempt that was not stopped early, and returns that attempt.

        Raises `InputError` if the job is too large or the queue is full.
        """
        _require_within_limits(request)
        status = self._wait_for(request, with_answer=True)
        while self._ends_early(request, status):
            request = request.copy_with(attempt=request.attempt + 1)
            status = self._wait_for(request, with_answer=True)
        if status is None or status.state == "failed":
            self._submit(request)
        return request

    def watch(self, request: JobRequest, restart: bool = True) -> Status:
        """Renews the lease. A job that has lapsed, or that the cache lost, may be started again."""
        if status := self._wait_for(request, with_answer=True):
            return status
        if not restart:
            return Status("failed", message=UNREACHABLE if self._store.is_down else EXPIRED)
        if self._may_be_out_of_sight():
            return Status("queued")
        try:
            _require_within_limits(request)
            self._submit(request)
        except InputError as error:
            return Status("failed", message=str(error))
        return Status("queued")

    def keep_waiting(self, request: JobRequest) -> bool:
        """Renews the lease, and says whether the job is queued or running. It starts none."""
        status = self._wait_for(request, with_answer=False)
        if status is None:
            return self._may_be_out_of_sight()
        return status.is_unfinished

    def cut_short(self, request: JobRequest) -> None:
        Records(self._store, request).ask_for_what_there_is()

    def was_cut_short(self, request: JobRequest) -> bool:
        """Says whether any visitor has asked this attempt to stop early."""
        return Records(self._store, request).was_asked()

    def cancel(self, request: JobRequest) -> None:
        """The job stops shortly, unless another visitor still waits for it."""
        self._lease(request).renew(RELEASE_SECONDS)

    def _ends_early(self, request: JobRequest, status: Status | None) -> bool:
        if status and status.state == "done":
            return status.is_partial
        return self.was_cut_short(request)

    def _may_be_out_of_sight(self) -> bool:
        """A job elsewhere outlives a fault in the cache for as long as its lease."""
        return self._store.is_down and self._store.outage_seconds < LEASE_SECONDS

    def _submit(self, request: JobRequest) -> None:
        if not (self._remote and self._remote.submit(request)):  # no worker, or no Redis
            self._embedded.submit(request)

    def _lease(self, request: JobRequest) -> Lease:
        here = self._embedded.find(request)
        return here.lease if here else request.lease(self._store)

    def _wait_for(self, request: JobRequest, with_answer: bool) -> Status | None:
        here = self._embedded.find(request)
        status = here.status if here else None
        if status is None or status.state == "failed":  # it may have been tried since
            status = self._elsewhere(request, with_answer) or status
        if status and status.is_unfinished:
            self._lease(request).renew()
        return status

    def _elsewhere(self, request: JobRequest, with_answer: bool) -> Status | None:
        records = Records(self._store, request)
        status = records.read() if with_answer else records.read_progress()
        if status and status.is_unfinished:
            if status.state == "queued" and self._remote and self._remote.has_queued(request):
                records.keep_alive()
            elif not records.alive and not self._store.failed_lately:
                return Status("failed", message=WORKER_LOST)
        return status


def _require_within_limits(request: JobRequest) -> None:
    job = request.job()
    job.check()
    if isinstance(job, CheckJob):
        job.require_done_in(LONGEST_SECONDS)
