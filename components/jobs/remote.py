"""Jobs on Celery workers, with Redis as the broker and the cache as the notice board."""

import logging

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from components.jobs.embedded import QUEUE_FULL
from components.jobs.ticket import RECORD_SECONDS, Records, Status, Ticket
from components.storage.store import REDIS_OPTIONS, Store
from isc_core.errors import InputError

QUEUE = TASK = "toll-tuner-jobs"
WORKER_ALIVE = "a-worker-is-alive"
MAX_WAITING = 8
_SUBMIT_SECONDS = 2  # replicas that get one job within this time send it once
_log = logging.getLogger(__name__)


def celery_app(redis_url: str) -> Celery:
    app = Celery("toll_tuner", broker=redis_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # A worker takes a job only when it can start it, so none is lost with a worker that dies.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    return app


class RemoteRunner:
    def __init__(self, redis_url: str, store: Store) -> None:
        self._store, self._redis = store, Redis.from_url(redis_url, **REDIS_OPTIONS)
        self._celery = celery_app(redis_url)
        self._celery.conf.broker_transport_options = REDIS_OPTIONS | {"max_retries": 0}

    def _waiting(self) -> int | None:
        """How many jobs are in the queue; None if no worker can be reached."""
        if self._store.get(WORKER_ALIVE) is None:
            return None
        try:
            return int(self._redis.llen(QUEUE))
        except RedisError:
            return None

    @property
    def has_work_waiting(self) -> bool:
        return bool(self._waiting())

    def submit(self, ticket: Ticket) -> bool:
        """False if no worker can take it."""
        waiting, records = self._waiting(), Records(self._store, ticket)
        if waiting is None:
            return False
        if waiting >= MAX_WAITING:
            raise InputError(QUEUE_FULL)
        if not self._store.claim("submit:" + ticket.key, _SUBMIT_SECONDS):
            return True
        records.write(Status("queued"))
        if self._store.is_down:  # full, say: a worker could not leave its answer
            return False
        try:
            self._celery.send_task(TASK, [ticket.model_dump()], expires=RECORD_SECONDS)
        except (OperationalError, RedisError) as error:
            _log.warning("The job could not be queued, so it runs here: %s", error)
            return False
        return True
