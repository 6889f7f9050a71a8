"""gunicorn reads this when it is started from this folder."""

import os

bind = f"{os.environ.get('TOLL_TUNER_HOST', '127.0.0.1')}:{os.environ.get('PORT') or 8050}"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 8  # the kernel releases the GIL
preload_app = True  # compile once, before the port opens, and share the code between workers
graceful_timeout = 8  # Docker kills after 10 s
control_socket_disable = True  # it would need a writable home folder
