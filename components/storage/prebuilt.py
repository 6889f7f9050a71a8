"""Results that were computed when the image was built. They are only read, and never expire."""

import gzip
import hashlib
import zlib
from pathlib import Path

_FOLDER = "results"


def _path(prebuilt: Path, key: str) -> Path:
    """A key holds a hash of the source, so another version's result is never found."""
    return prebuilt / _FOLDER / f"{hashlib.sha256(key.encode()).hexdigest()}.gz"


def read(prebuilt: Path, key: str) -> bytes | None:
    """A damaged file fails gzip's checksum, and counts as missing."""
    try:
        return gzip.decompress(_path(prebuilt, key).read_bytes()) or None
    except (OSError, EOFError, zlib.error):
        return None


def write(prebuilt: Path, key: str, value: bytes) -> None:
    path = _path(prebuilt, key)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(value, mtime=0))
