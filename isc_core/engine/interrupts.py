"""Holds Ctrl+C back while native code that cannot survive an exception calls into Python."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

_WAITING = b"Stopping once the kernel has loaded. Press Ctrl+C again to stop at once.\n"


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Delivers a Ctrl+C after the block, and lets a second one end the process at once."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # no Python handler will run on this thread
        return
    was_interrupted = False

    def note(number: int, frame: FrameType | None) -> None:
        nonlocal was_interrupted
        was_interrupted = True
        if not hasattr(sys, "ps1"):  # ending a notebook's or a prompt's process would lose work
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            with suppress(OSError):
                os.write(2, _WAITING)  # `print` may be what was interrupted

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if was_interrupted:
            signal.raise_signal(signal.SIGINT)
