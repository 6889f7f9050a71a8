"""The shared cache as bytes. A fault in it is a miss: never an error, and never a wrong value."""

import logging
import math
import time
import zlib
from collections.abc import Callable
from copy import copy
from typing import Any

from cachelib.serializers import BaseSerializer
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.rediscache import RedisCache

from components.server.config import Config
from components.storage import prebuilt

REDIS_OPTIONS = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}
_REST_SECONDS = 5  # after a fault, so that a dead cache is not waited for on every request
_BACKGROUND_REST_SECONDS = 1
_log = logging.getLogger(__name__)


class _AsIs(BaseSerializer):
    """No pickles: whoever can write to Redis must not be able to run code here."""

    def dumps(self, value: Any, *_: Any, **__: Any) -> Any:
        return value

    def loads(self, bvalue: bytes) -> Any:
        return bvalue


class AtomicRedisCache(RedisCache):
    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        """One command. The stock one sends two, and a fault between them leaves a key for good."""
        return bool(self._write_client.set(self._get_prefix() + key, value, nx=True, ex=timeout))


def _backend(config: Config) -> dict[str, Any]:
    if config.redis_url:
        from redis import Redis
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        return {
            "CACHE_TYPE": "components.storage.store.AtomicRedisCache",
            "CACHE_REDIS_HOST": Redis.from_url(
                config.redis_url, retry=Retry(NoBackoff(), 1), **REDIS_OPTIONS
            ),
            "CACHE_KEY_PREFIX": "toll-tuner:",
            "CACHE_SERIALIZER": _AsIs(),
        }
    return {
        "CACHE_TYPE": "components.storage.folder.FolderCache",
        "CACHE_DIR": config.cache_dir,
        "CACHE_MAX_BYTES": config.cache_bytes,
    }


def _checksum(key: str, value: bytes) -> bytes:
    return zlib.crc32(value, zlib.crc32(key.encode())).to_bytes(4)


class Store:
    def __init__(self, config: Config, server: Flask) -> None:
        self._prebuilt_dir = config.prebuilt_dir
        self._resting_until = 0.0
        self._rest_seconds = _REST_SECONDS
        self._outage_began = -math.inf
        self._last_fault = -math.inf
        try:
            self._cache = Cache(server, config=_backend(config))
        except OSError as error:
            _log.warning("Results are cached in memory only: %s", error)
            self._cache = Cache(
                server, config={"CACHE_TYPE": "SimpleCache", "CACHE_THRESHOLD": 300}
            )

    @property
    def is_down(self) -> bool:
        return time.monotonic() < self._resting_until

    @property
    def failed_lately(self) -> bool:
        """Says whether other processes may still be catching up after a fault in the cache."""
        return self.is_down or time.monotonic() < self._last_fault + 2 * _REST_SECONDS

    @property
    def outage_seconds(self) -> float:
        """The time since the first of the latest run of faults."""
        return time.monotonic() - self._outage_began

    def try_again(self) -> None:
        """Ends the rest after a fault, for work that no visitor's request is waiting on."""
        self._resting_until = 0.0

    def _guarded(
        self, operation: Callable[..., Any], *arguments: Any, otherwise: Any = None
    ) -> Any:
        if self.is_down:
            return otherwise
        try:
            return operation(*arguments)
        except Exception as error:
            _log.warning("The cache is not answering, so results are computed afresh: %s", error)
            self._note_fault()
            return otherwise

    def _note_fault(self) -> None:
        now = time.monotonic()
        if not self.failed_lately:
            self._outage_began = now
        self._last_fault = now
        self._resting_until = now + self._rest_seconds

    def get(self, key: str) -> bytes | None:
        content = self._guarded(self._cache.get, key)
        if isinstance(content, bytes) and content[:4] == _checksum(key, content[4:]):
            return content[4:]
        if self._prebuilt_dir:
            return prebuilt.read(self._prebuilt_dir, key)
        return None

    def set(self, key: str, value: bytes, seconds: int) -> None:
        self._guarded(self._cache.set, key, _checksum(key, value) + value, seconds)

    def claim(self, key: str, seconds: int) -> bool:
        """True for one caller at a time; for every caller while the cache is down."""
        return bool(self._guarded(self._cache.add, key, b"claimed", seconds, otherwise=True))

    def delete(self, key: str) -> None:
        self._guarded(self._cache.delete, key)

    def in_background(self) -> "Store":
        """The same cache, tried again sooner after a fault, since no request waits on it."""
        background = copy(self)
        background._rest_seconds = _BACKGROUND_REST_SECONDS
        return background

    def switched_off(self) -> "Store":
        off = copy(self)
        off._resting_until = math.inf
        return off
