"""Opens the zips, .gz files and workbooks among the files, within one limit for them all."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree.ElementTree import ParseError

from isc_core.detectors.corridor.answers import listed
from isc_core.detectors.corridor.workbook import sheets_as_csv
from isc_core.detectors.reading.archives import DAMAGE, GZIP, ZIP, require_usual_compression
from isc_core.errors import InputError, TooLargeError

MAX_FILES = 10_000
_MAX_NESTING = 3
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|(read[ _-]?me|licen[cs]e|thumbs\.db|desktop\.ini)[^/]*$)"
    r"|\.(md|pdf|docx?|pptx?|rtf|png|jpe?g|gif|html?|kml|kmz|py|ipynb)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Document:
    name: str  # with the archives and folders that it is in
    sheets: dict[str, bytes]  # by title; a text file is one sheet with no title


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
                "Give fewer days or fewer stations."
            )
        if self.files_left < 0:
            raise TooLargeError(f"There are over {MAX_FILES:,} files, the limit. Give fewer.")


def unpack(files: Sequence[tuple[str, bytes]], max_bytes: int, notes: list[str]) -> list[Document]:
    allowance = _Allowance(max_bytes)
    allowance.spend(sum(len(content) for _, content in files), len(files))
    documents = [
        document
        for name, content in files
        for document in _documents(name.replace("\\", "/"), content, allowance, 0)
    ]
    if skipped := [document.name for document in documents if not document.sheets]:
        notes.append(f"Skipped, as they are not detector data: {listed(skipped)}.")
    return sorted((document for document in documents if document.sheets), key=_natural_order)


def _natural_order(document: Document) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), document.name.lower())


def _documents(name: str, content: bytes, allowance: _Allowance, depth: int) -> Iterator[Document]:
    if _NOT_DATA.search(name if depth else PurePosixPath(name).name):
        yield Document(name, {})
        return
    if not content.startswith((GZIP, ZIP)):
        yield Document(name, {"": content})
        return
    if depth > _MAX_NESTING:
        raise InputError(f"{name}: The archives are nested too deeply. Unpack them first.")
    allowance.spend(-len(content))  # what it holds counts in its place
    try:
        if content.startswith(GZIP):
            inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(allowance.bytes_left + 1)
            allowance.spend(len(inner))
            yield from _documents(name.removesuffix(".gz"), inner, allowance, depth + 1)
        else:
            yield from _zipped(name, zipfile.ZipFile(io.BytesIO(content)), allowance, depth)
    except InputError:
        raise
    except (*DAMAGE, LookupError, ParseError):
        raise InputError(
            f"{name}: The archive or workbook is damaged, cut short or locked."
        ) from None


def _zipped(
    name: str, archive: zipfile.ZipFile, allowance: _Allowance, depth: int
) -> Iterator[Document]:
    entries = [entry for entry in archive.infolist() if entry.file_size]
    require_usual_compression(archive, f"{name}: ")
    if "xl/workbook.xml" in archive.namelist():
        allowance.spend(sum(entry.file_size for entry in entries))
        yield Document(name, sheets_as_csv(archive, allowance.spend))
        return
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise InputError(f"{name}: The file is not an .xlsx workbook. Save it as .xlsx or CSV.")
    wanted = {entry for entry in entries if not _NOT_DATA.search(entry.filename)}
    allowance.spend(sum(entry.file_size for entry in wanted), len(wanted))
    for entry in entries:
        with archive.open(entry) as opened:
            content = opened.read(entry.file_size if entry in wanted else 0)
        yield from _documents(f"{name}/{entry.filename}", content, allowance, depth + 1)
