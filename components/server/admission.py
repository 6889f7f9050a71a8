"""How many requests compute at once. Past that they queue, and past the queue it is "busy"."""

import threading
import time

from flask import Flask, Response, g, request

AT_ONCE = 4
QUEUE = 124  # with those at work, fewer than the server's threads: /healthz always finds one
QUEUE_SECONDS = 15.0
PRESSED_SECONDS = 3.0  # after a request had to queue
LARGE_BYTES = 4_000_000  # only a file makes a request this large
_CHUNK_BYTES = 1 << 16


class BusyError(Exception):
    """Nothing was done, so the page may send the same request again."""


def _busy(_: BusyError) -> Response:
    while request.stream.read(_CHUNK_BYTES):  # or the browser sees a broken connection instead
        pass
    headers = {"Retry-After": "1", "X-Toll-Tuner-Busy": "1"}
    return Response("Toll Tuner is busy. Try again in a moment.", 503, headers, "text/plain")


class Admission:
    """One request at a time may carry a file, which bounds the memory. It takes no turn."""

    def __init__(self, server: Flask) -> None:
        self._turns = threading.Semaphore(AT_ONCE)
        self._places = threading.Semaphore(AT_ONCE + QUEUE)
        self._reader, self._pressed_until = threading.Semaphore(1), 0.0
        server.register_error_handler(BusyError, _busy)
        server.teardown_request(self._release)

    @property
    def is_pressed(self) -> bool:
        return time.monotonic() < self._pressed_until

    def _hold(self, permit: threading.Semaphore, seconds: float = 0.0) -> None:
        held = g.setdefault("permits", [])
        if permit not in held:
            if not permit.acquire(timeout=seconds):
                raise BusyError
            held.append(permit)

    def _release(self, _: BaseException | None) -> None:
        for permit in g.pop("permits", []):
            permit.release()

    def before_reading(self) -> None:
        if (request.content_length or 0) > LARGE_BYTES:
            self._hold(self._reader)

    def admit(self, has_file: bool) -> None:
        if has_file:
            self._hold(self._reader)
            return
        self._hold(self._places)
        try:
            self._hold(self._turns)
        except BusyError:
            self._pressed_until = time.monotonic() + PRESSED_SECONDS
            self._hold(self._turns, QUEUE_SECONDS)
