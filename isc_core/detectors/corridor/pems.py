"""What PeMS's files leave unsaid: the columns of its station files, and a report's subject."""

import re
from dataclasses import dataclass

from isc_core.detectors.reading.layouts import PEMS_STATION

SAMPLE_MINUTES = 5  # a "lane point" is one lane over this long

# The Station 5-Minute and Station Hour files share these. Delays or single lanes follow them.
_STATION_FIELDS = tuple("" if name == "Length" else name for name in PEMS_STATION)
_STATION_ROW = re.compile(
    r"""[^,;\t]+([,;\t])  # the time
    (?:[ "]*\d+(?:\.0)?[ "]*\1){3}  # the station, district and freeway
    [ "]*[NSEW][ "]*\1[ "]*[A-Z]{2}[ "]*\1""",
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Report:
    date: str | None = None  # ISO
    road: str | None = None
    kind: str | None = None


def with_station_header(text: str) -> str | None:
    """None unless the text is a headerless station file. A title above the rows is dropped."""
    head = text[:20_000].splitlines(keepends=True)[:20]
    for index, line in enumerate(head):
        if found := _STATION_ROW.match(line):
            separator = found[1]
            has_header = any(
                len(re.findall(f"{separator}[^{separator}\r\n]", above)) > 5
                for above in head[:index]
            )
            if has_header or line.count(separator) < len(_STATION_FIELDS) - 1:
                return None
            widest = max(row.count(separator) for row in head) + 1
            names = [*_STATION_FIELDS, *["x"] * (widest - len(_STATION_FIELDS))]
            return separator.join(names) + "\n" + text[sum(map(len, head[:index])) :]
    return None


def report_in(sheet: bytes) -> Report | None:
    """What the sheet "PeMS Report Description" says, or None for any other sheet."""
    text = sheet[:10_000].decode(errors="replace")
    if "Report Parameters" not in text:
        return None
    date = re.search(r"Start Date,(\d\d?)/(\d\d?)/(\d{4})", text)
    road = re.search(r"Segment Name,([^,\r\n]+)", text)
    kind = re.search(r"station_type=([a-z]+)", text)
    return Report(
        f"{date[3]}-{date[1]:0>2}-{date[2]:0>2}" if date else None,
        road[1] if road else None,
        kind[1] if kind else None,
    )
