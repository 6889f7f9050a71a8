"""Machine code on disk, under a checksum. Numba's own cache would run a damaged file."""

import hashlib
import pickle
import secrets
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps

_DIGEST_BYTES = hashlib.sha256().digest_size


class _CheckedFiles:
    """One file for each signature and processor. A damaged one is a miss, and is overwritten."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def _path(self, key: Any) -> Path:
        variant = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return Path(f"{self._stem}.{variant}.nbc")

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # missing, unreadable, or pickled under other libraries
            content = self._path(key).read_bytes()
            digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if hashlib.sha256(code).digest() == digest:
                return pickle.loads(code)
        _say_compiling()
        return None

    def save(self, key: Any, data: Any) -> None:
        code, draft = dumps(data), self._stem.with_name(f"draft-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(self._path(key))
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
        _say_compiling(kept=False)
        return NullCache()


@cache
def _say_compiling(kept: bool = True) -> None:
    fate = "it is kept for next time" if kept else "set NUMBA_CACHE_DIR to a folder to keep it"
    print(f"Compiling the simulation kernel for this processor; {fate}.", file=sys.stderr)
