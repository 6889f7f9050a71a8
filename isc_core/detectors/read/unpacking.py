"""Opens the folders, zips, .gz files and workbooks among the files, within one limit for all."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath

from python_calamine import CalamineError

from isc_core.detectors.read.answers import about
from isc_core.detectors.read.workbook import sheets_as_csv
from isc_core.errors import InputError, TooLargeError, quoted
from isc_core.findings import Finding
from isc_core.text import read_file

File = str | os.PathLike[str]
Files = Sequence[tuple[str, bytes]]  # each one's name and content
# A file's name, with the archives and folders that it is in, and its sheets by title. A text file
# has one with no title, and what is no data has none.
Document = tuple[str, dict[str, bytes]]

MAX_FILES = 10_000
_MAX_NESTING = 3
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|(read[ _-]?me|licen[cs]e|thumbs\.db|desktop\.ini)[^/]*$)"
    r"|\.(md|pdf|docx?|pptx?|rtf|png|jpe?g|gif|html?|kml|kmz|py|ipynb)$",
    re.IGNORECASE,
)


class _Allowance:
    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = self.bytes_left = most_bytes
        self.files_left = MAX_FILES

    def spend(self, size: int, files: int = 0) -> None:
        self.bytes_left -= size
        self.files_left -= files
        if self.bytes_left < 0:
            raise TooLargeError(
                f"Unpacked, the files together are over {self.most_bytes / 10**6:g} MB, the limit. "
                "Give fewer days or fewer stations.",
                code="reader.files_too_large",
            )
        if self.files_left < 0:
            raise TooLargeError(f"There are over {MAX_FILES:,} files, the limit. Give fewer files.")


def contents(files: File | Sequence[File] | bytes, max_bytes: int) -> Files:
    """A folder stands for the files in it."""
    if isinstance(files, bytes):
        return [("", files)]
    found, allowance = [], _Allowance(max_bytes)
    try:
        for given in map(Path, [files] if isinstance(files, str | os.PathLike) else files):
            for path in sorted(given.iterdir()) if given.is_dir() else [given]:
                if path == given or (path.is_file() and not path.name.startswith((".", "~$"))):
                    found.append((path.name, read_file(path, allowance.bytes_left)))
                    allowance.spend(len(found[-1][1]), 1)
    except OSError as error:  # of a folder
        name = quoted(str(error.filename), 200)
        raise InputError(
            f"Cannot read {name}: {error.strerror}.", code="reader.folder_unreadable"
        ) from None
    return found


def unpack(files: Files, max_bytes: int) -> list[Document]:
    allowance, documents = _Allowance(max_bytes), list[Document]()
    allowance.spend(sum(len(content) for _, content in files), len(files))
    for name, content in files:
        name = name.replace("\\", "/")
        is_stray = files[1:] and _NOT_DATA.search(PurePosixPath(name).name)
        documents += [(name, {})] if is_stray else _documents(name, content, allowance, 0)
    padded = partial(re.sub, r"\d+", lambda digits: digits[0].zfill(12))  # day 2 before day 10
    return sorted(documents, key=lambda document: padded(document[0].lower()))


def _documents(name: str, content: bytes, allowance: _Allowance, depth: int) -> Iterator[Document]:
    def refusal(cause: Finding) -> InputError:
        return InputError(about(name, cause), code=cause.code)

    if content.startswith(_OLD_EXCEL):
        raise refusal(
            Finding(
                "reader.old_workbook",
                "The file is an old .xls or a locked workbook. Save it as .xlsx or CSV.",
            )
        )
    if not content.startswith((_GZIP, _ZIP)):
        yield name, {"": content}
        return
    if depth > _MAX_NESTING:
        raise refusal(
            Finding(
                "reader.archives_nested", "The archives are nested too deeply. Unpack them first."
            )
        )
    allowance.spend(-len(content))  # what it holds counts in its place
    try:
        if content.startswith(_GZIP):
            inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(allowance.bytes_left + 1)
            allowance.spend(len(inner))
            yield from _documents(name.removesuffix(".gz"), inner, allowance, depth + 1)
            return
        archive = zipfile.ZipFile(io.BytesIO(content))
        entries = [entry for entry in archive.infolist() if entry.file_size]
        # zipfile expands the other methods without regard to the size asked for.
        if {entry.compress_type for entry in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise refusal(
                Finding(
                    "reader.unusual_compression",
                    "The zip archive has an unusual compression. Unpack it first.",
                )
            )
        if "xl/workbook.xml" in archive.namelist():
            allowance.spend(sum(entry.file_size for entry in entries))
            yield name, sheets_as_csv(content, allowance.spend)
            return
        if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
            raise refusal(
                Finding(
                    "reader.not_a_workbook",
                    "The file is not an .xlsx workbook. Save it as .xlsx or CSV.",
                )
            )
        wanted = [entry for entry in entries if not _NOT_DATA.search(entry.filename)]
        allowance.spend(sum(entry.file_size for entry in wanted), len(wanted))
        for entry in entries:
            path = f"{name}/{entry.filename}".lstrip("/")
            if _NOT_DATA.search(entry.filename):
                yield path, {}
                continue
            with archive.open(entry) as opened:
                yield from _documents(path, opened.read(entry.file_size), allowance, depth + 1)
    except InputError:
        raise
    except (*_DAMAGE, CalamineError):
        raise refusal(
            Finding(
                "reader.archive_damaged", "The archive or workbook is damaged, cut short or locked."
            )
        ) from None
