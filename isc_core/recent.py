"""The values that this process used last, kept so that they need not be read and decoded again."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Recent:
    """The least recently used go first. Threads share the values, so none may change one.

    The `room` and each value's `size` are in one unit: bytes, or else 1 for every value.
    """

    def __init__(self, room: int) -> None:
        self._room = room
        self._used = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any, size: int) -> None:
        with self._lock:
            if key in self._entries or size > self._room:
                return
            self._entries[key] = value, size
            self._used += size
            while self._used > self._room:
                self._used -= self._entries.popitem(last=False)[1][1]

    def kept(self, key: Hashable, compute: Callable[[], Value], size: int) -> Value:
        """The value under `key`, or else `compute()`. Two threads may both compute it."""
        value: Value | None = self.get(key)
        if value is None:
            value = compute()
            self.put(key, value, size)
        return value
