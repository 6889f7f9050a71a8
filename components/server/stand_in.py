"""A small server that answers on the real server's sockets until the dashboard is ready.

The sockets stay open throughout, so no visitor is refused at the handover.
"""

import socket
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from werkzeug.serving import ThreadedWSGIServer, WSGIRequestHandler

from components.server import starting_page
from components.server.config import Config

_POLL_SECONDS = 0.05


class _Handler(WSGIRequestHandler):
    timeout = 5  # seconds that a silent connection may keep its thread

    def log(self, *_: Any) -> None:
        """The real servers keep no log of requests either."""


class _Server(ThreadedWSGIServer):
    daemon_threads = False  # so that closing waits for them: none may be alive at gunicorn's fork

    def __init__(self, listener: socket.socket, config: Config) -> None:
        self._connections: set[socket.socket] = set()
        name = listener.getsockname()
        host = f"unix://{name}" if isinstance(name, str) else name[0]
        super().__init__(host, 0, starting_page.application(config), _Handler, fd=listener.fileno())

    def process_request(self, request: Any, client_address: Any) -> None:
        self._connections.add(request)
        super().process_request(request, client_address)

    def close_request(self, request: Any) -> None:
        self._connections.discard(request)
        super().close_request(request)

    def server_close(self) -> None:
        """Browsers open spare connections, whose silence must not delay the dashboard."""
        for connection in self._connections.copy():
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RD)
        super().server_close()


@contextmanager
def standing_in(listeners: Iterable[socket.socket], config: Config) -> Iterator[None]:
    """Shows the starting page on these listening sockets during the block."""
    with ExitStack() as stack:
        for listener in listeners:
            server = _Server(listener, config)
            thread = threading.Thread(
                target=server.serve_forever, args=[_POLL_SECONDS], daemon=True
            )
            thread.start()
            stack.callback(thread.join)
            stack.callback(server.shutdown)
        yield
