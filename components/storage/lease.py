"""Whether anyone still waits for a run or a job. Each visitor's poll renews the lease."""

import json
import secrets
import time

from components.storage.store import Store

RELEASE_SECONDS = 2  # after a Cancel: time for another visitor's next poll


class Lease:
    """One process's view of it. A renewal leaves a note in the cache for the other processes.

    A note gives a duration, so no two clocks need agree. A missing note changes nothing, so a
    brief fault in the cache stops no work, and a long one keeps none running.
    """

    def __init__(self, store: Store, key: str, term_seconds: int) -> None:
        self._store, self._key, self._term = store, "lease:" + key, term_seconds
        self._last_note: bytes | None = None
        self._seconds, self._since = 0, 0.0

    def renew(self, seconds: int | None = None) -> None:
        """For its whole term, unless `seconds` says otherwise."""
        seconds = seconds or self._term
        self._seconds, self._since = seconds, time.monotonic()
        self._store.set(self._key, json.dumps([seconds, secrets.token_hex(8)]).encode(), seconds)

    def has_lapsed(self) -> bool:
        note = self._store.get(self._key)
        if note is not None and note != self._last_note:
            self._seconds, self._since = json.loads(note)[0], time.monotonic()
            self._last_note = note
        return time.monotonic() >= self._since + self._seconds

    def is_held(self) -> bool:
        """Neither lapsed nor released. Only such a job counts toward a queue's limit."""
        return not self.has_lapsed() and self._seconds != RELEASE_SECONDS
