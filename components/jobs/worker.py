"""A Celery worker: `celery -A components.jobs.worker worker`, with REDIS_URL set."""

import sys
import threading
from typing import Any

from celery import bootsteps
from flask import Flask

from components.jobs.remote import TASK, celery_app, worker_alive
from components.jobs.request import ALIVE_SECONDS, Execution, JobRequest
from components.server.config import Config
from components.server.health import warm_up
from components.storage.store import Store
from isc_core.plugins.files import load_from_environment

_config = Config.from_environment()
if not _config.redis_url:
    sys.exit("A worker needs REDIS_URL.")
app = celery_app(_config.redis_url)
_store = Store(_config, Flask(__name__)).in_background()
load_from_environment()
warm_up()


@app.task(name=TASK)
def run(fields: dict[str, Any]) -> None:
    _store.try_again()  # Redis has just delivered this, so an earlier fault is over
    job = Execution(_store, JobRequest.model_validate(fields))
    status = job.records.read()
    if status and status.state == "queued":  # else it has lapsed, or is another worker's
        job.run(threading.Lock())


class Announcing(bootsteps.StartStopStep):
    """Part of the consumer, so a worker that is draining or cut off does not ask for jobs."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        _store.try_again()
        self._timer = consumer.timer.call_repeatedly(
            1, _store.set, (worker_alive(), b"", ALIVE_SECONDS)
        )

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
            _store.delete(worker_alive())  # any other worker puts it back within a second

    shutdown = stop


app.steps["consumer"].add(Announcing)
