"""Reading and decoding text files as people save them."""

import codecs
import os
from pathlib import Path

from charset_normalizer import from_bytes

from isc_core.errors import InputError, quoted

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65_536
_CONTROL_CODES = set(map(chr, range(32))) - set("\t\n\r\f\x1a")


def decode(content: bytes) -> tuple[str, str]:
    """The text and the name of its encoding. Raises `InputError` for an empty or binary file."""
    for encoding in _candidates(content):
        try:
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            continue
        if not text.strip():
            raise InputError("The file is empty.", code="file.empty")
        if _CONTROL_CODES.isdisjoint(text[:_SAMPLE_BYTES]):
            return text, encoding.removesuffix("-sig")
    raise InputError("The file is binary, not text.", code="file.binary")


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    sample = content[:_SAMPLE_BYTES]
    if b"\0" in sample:
        guess = from_bytes(sample, cp_isolation=["utf_16_le", "utf_16_be"]).best()
        return [guess.encoding] if guess else []
    # Numbers and keys are ASCII in every code page, so a wrong one can garble a name at worst.
    return ["utf-8", "cp1252", "latin-1"]


def read_file(path: str | os.PathLike[str], most_bytes: int, remedy: str = "") -> bytes:
    """One byte more shows that it is too large: a pipe has no size to go by."""
    try:
        with Path(path).open("rb") as file:
            return file.read(most_bytes + 1)
    except OSError as error:
        name = quoted(os.fspath(path), 200)
        raise InputError(
            f"Cannot read {name}: {error.strerror}.{remedy}", code="file.unreadable"
        ) from None
