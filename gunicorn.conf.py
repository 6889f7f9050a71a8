"""gunicorn reads this when it is started from this folder."""

import os
import signal

from gunicorn.arbiter import Arbiter

from components.server.config import THREADS, Config, address
from components.server.stand_in import standing_in

bind = address(os.environ.get("TOLL_TUNER_HOST") or "127.0.0.1", os.environ.get("PORT") or 8050)
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = THREADS
graceful_timeout = 8  # Docker kills after 10 s
control_socket_disable = True  # it would need a writable home folder


def when_ready(arbiter: Arbiter) -> None:
    """Loads the dashboard once for all the workers, as `preload_app` would, with the port open."""
    listeners = [each.sock for each in arbiter.LISTENERS]
    if arbiter.master_pid or arbiter.cfg.is_ssl:
        listeners = []  # the server being replaced still answers, or plain HTTP would not do
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
        # gunicorn would only queue it until the end, and there is nothing to save yet.
        signal.signal(number, lambda *_: os._exit(0))
    with standing_in(listeners, Config.from_environment()):
        arbiter.app.wsgi()
    arbiter.init_signals()
