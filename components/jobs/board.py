"""Starting, watching and cancelling jobs, from whichever process a request lands on."""

from components.jobs.embedded import EmbeddedRunner
from components.jobs.request import LONGEST_SECONDS, JobRequest, Records, Status
from components.server.config import Config
from components.storage.lease import RELEASE_SECONDS, Lease
from components.storage.store import Store
from isc_core.errors import InputError
from isc_core.tasks.sumo.job import CheckJob

EXPIRED = "The result has expired: the server no longer has it. Run the job again."
WORKER_LOST = "The worker that had this job stopped before it finished. Start the job again."


class JobBoard:
    def __init__(self, config: Config, store: Store) -> None:
        self._store, self._embedded = store, EmbeddedRunner(store)
        self._remote = None
        if config.redis_url:
            from components.jobs.remote import RemoteRunner  # Celery is slow to import

            self._remote = RemoteRunner(config.redis_url, store)

    def start(self, request: JobRequest) -> None:
        """Raises `InputError` if the job is too large or the queue is full."""
        job = request.job()
        job.check()
        if isinstance(job, CheckJob):
            job.require_done_in(LONGEST_SECONDS)
        status = self._wait_for(request, with_answer=True)
        if status and not getattr(status.answer, "is_complete", True):
            Records(self._store, request).forget_answer()  # it must not pass for the whole search
        elif status and status.state != "failed":
            return
        if not (self._remote and self._remote.submit(request)):  # no worker, or no Redis
            self._embedded.submit(request)

    def watch(self, request: JobRequest, restart: bool = True) -> Status:
        """Renews the lease. A job that has lapsed, or that the cache lost, may be started again."""
        if status := self._wait_for(request, with_answer=True):
            return status
        if not restart:
            return Status("failed", message=EXPIRED)
        try:
            self.start(request)
        except InputError as error:
            return Status("failed", message=str(error))
        return Status("queued")

    def keep_waiting(self, request: JobRequest) -> bool:
        """Renews the lease, and says whether the job is queued or running. It starts none."""
        status = self._wait_for(request, with_answer=False)
        return status is not None and status.is_unfinished

    def cut_short(self, request: JobRequest) -> None:
        Records(self._store, request).ask_for_what_there_is()

    def cancel(self, request: JobRequest) -> None:
        """The job stops shortly, unless another visitor still waits for it."""
        self._lease(request).renew(RELEASE_SECONDS)

    def _lease(self, request: JobRequest) -> Lease:
        here = self._embedded.find(request)
        return here.lease if here else request.lease(self._store)

    def _wait_for(self, request: JobRequest, with_answer: bool) -> Status | None:
        status = here.status if (here := self._embedded.find(request)) else None
        is_partial = status and not getattr(status.answer, "is_complete", True)
        if status is None or status.state == "failed" or is_partial:  # it may have been tried since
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
            elif not records.alive and not self._store.is_down:
                return Status("failed", message=WORKER_LOST)
        return status
