"""A Flask-Caching backend: a private folder, bounded in bytes, that several processes share.

The stock file backend counts items, not bytes, may delete files that are not its own, and
retries an unreadable file for many seconds.
"""

import hashlib
import logging
import os
import struct
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask_caching.backends.base import BaseCache
from platformdirs import user_cache_path

_SUFFIX = ".tolltuner"
_EXPIRY = struct.Struct("d")  # seconds since the epoch, ahead of each value
_PRUNE_EVERY = 1 / 16  # of the bound, written by this process
_PRUNE_TO = 3 / 4
_log = logging.getLogger(__name__)


def private_folder(wanted: Path | None) -> Path:
    """A folder of this user's that no one else can read. Raises OSError if there is none.

    Every process falls back on the same one, so that they still share their jobs.
    """
    user = os.getuid() if hasattr(os, "getuid") else None
    first = wanted or user_cache_path("toll-tuner")
    for parent in first, Path(tempfile.gettempdir(), f"toll-tuner-{user}"):
        folder = parent / "results"
        with suppress(OSError):
            parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(mode=0o700, exist_ok=True)
            if user in (None, folder.lstat().st_uid) and os.access(folder, os.W_OK):
                folder.chmod(0o700)
                if wanted and parent != wanted:
                    _log.warning("%s cannot be written, so results go in %s", wanted, folder)
                return folder
    raise OSError(f"no private folder can be made in {first} or {parent}")


def _publish_if_absent(draft: str, path: Path) -> None:
    """Raises FileExistsError otherwise."""
    try:
        os.link(draft, path)
    except OSError:  # FAT and some shares have no hard links
        with path.open("xb") as file:
            file.write(Path(draft).read_bytes())


class FolderCache(BaseCache):
    """Keys are strings and values bytes. The least recently used entries go first."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        super().__init__()
        self._folder, self._max_bytes = folder, max_bytes
        self._written = max_bytes  # so that the first write prunes

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> "FolderCache":
        return cls(private_folder(config["CACHE_DIR"]), config["CACHE_MAX_BYTES"])

    def _path(self, key: str) -> Path:
        return self._folder / (hashlib.sha256(key.encode()).hexdigest() + _SUFFIX)

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        try:
            content = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        if len(content) < _EXPIRY.size or not _EXPIRY.unpack_from(content)[0] > time.time():
            with suppress(OSError):  # read-only, which the next write deals with
                path.unlink()
            return None
        with suppress(OSError):
            os.utime(path)
        return content[_EXPIRY.size :]

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        return self._write(key, value, timeout, os.replace)

    def add(self, key: str, value: bytes, timeout: Any = None) -> bool:
        try:
            return self.get(key) is None and self._write(key, value, timeout, _publish_if_absent)
        except FileExistsError:
            return False

    def delete(self, key: str) -> bool:
        self._path(key).unlink(missing_ok=True)
        return True

    def _write(self, key: str, value: bytes, timeout: float | None, publish: Any) -> bool:
        try:
            handle, draft = tempfile.mkstemp(_SUFFIX, "draft-", self._folder)
        except OSError:  # a cleaner may have removed the folder, or it has become read-only
            self._folder = private_folder(self._folder.parent)
            handle, draft = tempfile.mkstemp(_SUFFIX, "draft-", self._folder)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_EXPIRY.pack(time.time() + (timeout or float("inf"))) + value)
            publish(draft, self._path(key))
        finally:
            Path(draft).unlink(missing_ok=True)
        self._written += len(value)
        if self._written >= _PRUNE_EVERY * self._max_bytes:
            self._prune()
        return True

    def _prune(self) -> None:
        self._written, entries = 0, []
        for path in self._folder.glob("*" + _SUFFIX):
            with suppress(FileNotFoundError):
                status = path.stat()
                entries.append((status.st_mtime, status.st_size, path))
        excess = sum(size for _, size, _ in entries) - _PRUNE_TO * self._max_bytes
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            path.unlink(missing_ok=True)
            excess -= size
