"""Unpacks a table that was downloaded as .gz or .zip, never past a limit on its size."""

import gzip
import io
import zipfile
import zlib

from isc_core.errors import InputError, TooLargeError

ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
_WORKBOOK_PARTS = ("xl/", "[Content_Types].xml", "mimetype")


def unpacked(content: bytes, most_bytes: int) -> bytes:
    """Anything but an archive comes back as it is, and so does a workbook."""
    if len(content) > most_bytes:
        raise TooLargeError(
            f"The file is over {most_bytes // 10**6} MB, the limit. Split it by date."
        )
    try:
        if content.startswith(GZIP):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes + 1)
        elif content.startswith(ZIP) and zipfile.is_zipfile(io.BytesIO(content)):
            content = _only_file(zipfile.ZipFile(io.BytesIO(content)), most_bytes + 1) or content
    except InputError:
        raise
    except DAMAGE:
        raise InputError("The archive is damaged, cut short or locked.") from None
    if len(content) > most_bytes:
        raise TooLargeError(
            f"The file unpacks to over {most_bytes // 10**6} MB, the limit. Split it by date or "
            "by station."
        )
    return content


def require_usual_compression(archive: zipfile.ZipFile, where: str = "") -> None:
    """zipfile expands the other methods without regard to the size asked for."""
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(entry.file_size and entry.compress_type not in usual for entry in archive.infolist()):
        raise InputError(f"{where}The zip archive has an unusual compression. Unpack it first.")


def _only_file(archive: zipfile.ZipFile, most_bytes: int) -> bytes | None:
    require_usual_compression(archive)
    if any(name.startswith(_WORKBOOK_PARTS) for name in archive.namelist()):
        return None
    files = [
        entry
        for entry in archive.infolist()
        if entry.file_size and not entry.filename.startswith("__MACOSX/")
    ]
    if len(files) != 1:
        raise InputError(f"The zip archive holds {len(files)} files. Unpack it, and choose one.")
    with archive.open(files[0]) as opened:
        return opened.read(most_bytes)
