"""gunicorn reads this when it is started from this folder."""

import os

from components.server.config import THREADS, address

bind = address(os.environ.get("TOLL_TUNER_HOST") or "127.0.0.1", os.environ.get("PORT") or 8050)
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = THREADS
preload_app = True  # compile once, before the port opens, and share the code between workers
graceful_timeout = 8  # Docker kills after 10 s
control_socket_disable = True  # it would need a writable home folder
