"""Lowers the priority of slow work, so that sliders come first. Only Linux can, for a thread."""

import os
import sys
from contextlib import suppress

NICENESS = 10


def give_way(native_thread_id: int) -> None:
    """For good: an unprivileged process cannot raise it again."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, native_thread_id, NICENESS)
