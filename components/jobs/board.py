"""Starting, watching and cancelling jobs, from whichever process a request lands on."""

from components.config import Config
from components.jobs.embedded import EmbeddedRunner
from components.jobs.lease import LEASE_SECONDS, RELEASE_SECONDS, Lease
from components.jobs.ticket import Records, Status, Ticket
from components.storage.store import Store
from isc_core.errors import InputError

WORKER_LOST = "The worker that had this job stopped before it finished. Start the job again."


class JobBoard:
    def __init__(self, config: Config, store: Store) -> None:
        self._store, self._embedded = store, EmbeddedRunner(store)
        self._remote = None
        if config.redis_url:
            from components.jobs.remote import RemoteRunner  # Celery is slow to import

            self._remote = RemoteRunner(config.redis_url, store)

    def start(self, ticket: Ticket) -> None:
        """Raises `InputError` if the job is too large or the queue is full."""
        ticket.job().check()
        status = self._wait_for(ticket, with_answer=True)
        if status and status.state != "failed":
            return
        if not (self._remote and self._remote.submit(ticket)):  # no worker, or no Redis
            self._embedded.submit(ticket)

    def watch(self, ticket: Ticket) -> Status:
        """Renews the lease. A job that has lapsed, or that the cache lost, is started again."""
        if status := self._wait_for(ticket, with_answer=True):
            return status
        try:
            self.start(ticket)
        except InputError as error:
            return Status("failed", message=str(error))
        return Status("queued")

    def keep_waiting(self, ticket: Ticket) -> bool:
        """Renews the lease, and says whether the job is queued or running. It starts none."""
        status = self._wait_for(ticket, with_answer=False)
        return status is not None and status.is_unfinished

    def cancel(self, ticket: Ticket) -> None:
        """The job stops shortly, unless another visitor still waits for it."""
        self._lease(ticket).renew(RELEASE_SECONDS)

    def _lease(self, ticket: Ticket) -> Lease:
        return self._embedded.lease(ticket) or Lease(self._store, ticket.key)

    def _wait_for(self, ticket: Ticket, with_answer: bool) -> Status | None:
        status = self._embedded.status(ticket)
        if status is None or status.state == "failed":  # another process may have tried since
            status = self._elsewhere(ticket, with_answer) or status
        if status and status.is_unfinished:
            self._lease(ticket).renew(LEASE_SECONDS)
        return status

    def _elsewhere(self, ticket: Ticket, with_answer: bool) -> Status | None:
        records = Records(self._store, ticket)
        status = records.read() if with_answer else records.read_progress()
        if status and status.is_unfinished:
            if status.state == "queued" and self._remote and self._remote.has_queued(ticket):
                records.keep_alive()
            elif not records.alive and not self._store.is_down:
                return Status("failed", message=WORKER_LOST)
        return status
