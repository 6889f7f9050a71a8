"""Starting, watching and cancelling jobs, from whichever process a request lands on."""

from components.config import Config
from components.jobs.embedded import EmbeddedRunner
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
        Records(self._store, ticket).cancelled = False
        status = self._status(ticket)
        if status and status.state != "failed":
            return
        if not (
            self._remote and self._remote.submit(ticket)
        ):  # no worker, or no Redis: run it here
            self._embedded.submit(ticket)

    def watch(self, ticket: Ticket) -> Status:
        """A job that someone else cancelled, or that the cache lost, is started again."""
        if status := self._status(ticket):
            return status
        try:
            self.start(ticket)
        except InputError as error:
            return Status("failed", message=str(error))
        return Status("queued")

    def cancel(self, ticket: Ticket) -> None:
        self._embedded.cancel(ticket)
        Records(self._store, ticket).cancelled = True

    def _status(self, ticket: Ticket) -> Status | None:
        records = Records(self._store, ticket)
        if own := self._embedded.status(ticket):
            return (records.read() or own) if own.state == "failed" else own
        status = records.read()
        if status is None or status.state in ("done", "failed"):
            return status
        if records.cancelled:
            return None
        if status.state == "queued" and self._remote and self._remote.has_work_waiting:
            records.keep_alive()
        elif not records.alive and not self._store.is_down:
            return Status("failed", message=WORKER_LOST)
        return status
