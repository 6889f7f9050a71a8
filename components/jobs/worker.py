"""A Celery worker: `celery -A components.jobs.worker worker`, with REDIS_URL set."""

import sys
import threading
import time
from typing import Any

from celery import signals
from flask import Flask

from components.config import Config
from components.jobs.remote import TASK, WORKER_ALIVE, celery_app
from components.jobs.ticket import ALIVE_SECONDS, Records, Status, Ticket, carry_out
from components.server.health import warm_up
from components.storage.store import Store

_config = Config.from_environment()
if not _config.redis_url:
    sys.exit("A worker needs REDIS_URL.")
app = celery_app(_config.redis_url)
_store = Store(_config, Flask(__name__))
warm_up()


@app.task(name=TASK)
def run(fields: dict[str, Any]) -> None:
    ticket = Ticket.model_validate(fields)
    records = Records(_store, ticket)
    status = records.read()
    if status and status.state == "queued":  # else it was cancelled, or is another worker's
        carry_out(ticket, records, Status("queued"), threading.Event(), threading.Lock())


@signals.worker_ready.connect
def announce(**_: Any) -> None:
    def keep_announcing() -> None:
        while True:
            _store.set(WORKER_ALIVE, b"", ALIVE_SECONDS)
            time.sleep(1)

    threading.Thread(target=keep_announcing, daemon=True).start()
