"""Jobs on Celery workers, with Redis as the broker and the cache as the notice board."""

import base64
import json
import logging
import ssl
from contextlib import suppress
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from components.jobs.embedded import QUEUE_FULL
from components.jobs.request import RECORD_SECONDS, JobRequest, Records, Status
from components.storage.store import REDIS_OPTIONS, Store
from isc_core.errors import InputError
from isc_core.plugins.editions import edition

QUEUE = TASK = "toll-tuner-jobs"
WORKER_ALIVE = "a-worker-is-alive"
MAX_WAITING = 8
_SUBMIT_SECONDS = 2  # replicas that get one job within this time send it once
_log = logging.getLogger(__name__)


def worker_alive() -> str:
    """The key that a worker keeps fresh. One with other plug-ins cannot do this process's jobs."""
    return WORKER_ALIVE + edition()


def celery_app(redis_url: str) -> Celery:
    app = Celery("toll_tuner", broker=redis_url, set_as_current=False)
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # A worker takes a job only when it can start it, so none is lost with a worker that dies.
        # Late acknowledgement would do that too, but crashes the consumer if Redis restarts.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    if redis_url.startswith("rediss:"):  # left to itself, kombu trusts any certificate
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app


def _request_in(message: bytes | str) -> JobRequest:
    arguments, *_ = json.loads(base64.b64decode(json.loads(message)["body"]))
    return JobRequest.model_validate(arguments[0])


class RemoteRunner:
    def __init__(self, redis_url: str, store: Store) -> None:
        self._store, self._redis = store, Redis.from_url(redis_url, **REDIS_OPTIONS)
        self._celery = celery_app(redis_url)
        self._celery.conf.broker_transport_options = REDIS_OPTIONS | {"max_retries": 0}

    def _queue(self) -> list[tuple[JobRequest, Any]] | None:
        """Each waiting job, with its message; None if no worker can be reached."""
        if self._store.get(worker_alive()) is None:
            return None
        try:
            return [(_request_in(each), each) for each in self._redis.lrange(QUEUE, 0, -1)]
        except (RedisError, LookupError, TypeError, ValueError):  # or a message is not ours
            return None

    def has_queued(self, request: JobRequest) -> bool:
        key = request.key
        return any(each.key == key for each, _ in self._queue() or [])

    def _count_wanted(self, queue: list[tuple[JobRequest, Any]]) -> int:
        """Takes lapsed jobs out as it counts, or they would pile up behind a long one."""
        wanted = 0
        for request, message in queue:
            lease = request.lease(self._store)
            if lease.is_held():
                wanted += 1
            elif lease.has_lapsed() and not self._store.is_down:
                with suppress(RedisError):
                    if self._redis.lrem(QUEUE, 1, message):
                        Records(self._store, request).clear()
        return wanted

    def submit(self, request: JobRequest) -> bool:
        """False if no worker can take it."""
        queue, records = self._queue(), Records(self._store, request)
        if queue is None:
            return False
        if self._count_wanted(queue) >= MAX_WAITING:
            raise InputError(QUEUE_FULL)
        if not self._store.claim("submit:" + request.key, _SUBMIT_SECONDS):
            return True
        request.lease(self._store).renew()
        records.write(Status("queued"))
        if self._store.is_down:  # full, say: a worker could not leave its answer
            return False
        try:
            self._celery.send_task(TASK, [request.shared_fields()], expires=RECORD_SECONDS)
        except (OperationalError, RedisError) as error:
            _log.warning("The job could not be queued, so it runs here: %s", error)
            return False
        return True
