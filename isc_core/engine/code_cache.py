"""Machine code on disk, under a checksum. Numba's own cache would run a damaged file."""

import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps

from isc_core.engine.processors import adopt_prebuilt_level

_DIGEST_BYTES = hashlib.sha256().digest_size
_PREBUILT_FOLDER = adopt_prebuilt_level()  # it is only read

_files_in_use: set[Path] = set()
_watchers: list[Callable[[], None]] = []


class _CheckedFiles:
    """One file for each signature and processor. A damaged one is a miss, and is overwritten."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def _path(self, key: Any) -> Path:
        variant = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return Path(f"{self._stem}.{variant}.nbc")

    def _places(self, key: Any) -> Iterator[Path]:
        """The key holds the processor's features, so a name never matches another's code."""
        own = self._path(key)
        if _PREBUILT_FOLDER:
            yield _PREBUILT_FOLDER / own.name
        yield own

    def load(self, key: Any) -> Any:
        for path in self._places(key):
            with suppress(Exception):  # missing, unreadable, or pickled under other libraries
                content = path.read_bytes()
                code = content[_DIGEST_BYTES:]
                if hashlib.sha256(code).digest() == content[:_DIGEST_BYTES]:
                    _files_in_use.add(path)
                    return pickle.loads(code)
        _announce_compiling(kept=True)
        return None

    def save(self, key: Any, data: Any) -> None:
        code, draft = dumps(data), self._stem.with_name(f"draft-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(self._path(key))
            _files_in_use.add(self._path(key))
        finally:
            draft.unlink(missing_ok=True)


class _CheckedCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path, self._impl.filename_base))

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start's time
            super().save_overload(signature, data)


def cache_for(function: Any) -> Any:
    """The function's name must hold the version of its source: nothing here checks that."""
    try:
        return _CheckedCache(function)
    except RuntimeError:  # no folder is writable
        _announce_compiling(kept=False)
        return NullCache()


def files_in_use() -> list[Path]:
    """Lists the files of every kernel that this process has loaded or saved."""
    return sorted(_files_in_use)


@contextmanager
def when_compiling(watcher: Callable[[], None]) -> Iterator[None]:
    """Calls `watcher` before each kernel that has to be compiled during the block."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def _announce_compiling(kept: bool) -> None:
    _say_compiling(kept)
    for watcher in _watchers:
        watcher()


@cache
def _say_compiling(kept: bool) -> None:
    fate = "it is kept for next time" if kept else "set NUMBA_CACHE_DIR to a folder to keep it"
    print(f"Compiling the simulation kernel for this processor; {fate}.", file=sys.stderr)
