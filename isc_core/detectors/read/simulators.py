"""Turns SUMO's XML and Vissim's attribute files into plain tables."""

import csv
import io
import re
from xml.parsers import expat

from isc_core.detectors.read.layouts import SUMO
from isc_core.errors import InputError

_SUMO_INTERVAL = re.compile(r"<interval\s[^<>]*\bbegin=")
_SUMO_ATTRIBUTES = [name for _, _, names in SUMO for name in names]
_VISSIM_HEADER = re.compile(r"^\$\w+:", re.MULTILINE)
_PREAMBLE = 100_000  # characters: SUMO writes its configuration first


def as_a_table(text: str) -> str:
    """Any other text comes back as it is."""
    start = text[:_PREAMBLE].lstrip()
    if start.startswith("$VISION") and (header := _VISSIM_HEADER.search(text)):
        return text[header.end() :]
    if start.startswith("<") and _SUMO_INTERVAL.search(start):
        return _sumo_table(text.lstrip())
    if start.startswith(("<", "{")):
        raise InputError(
            "The file is HTML, JSON, or XML other than SUMO's detector output. Export it as CSV "
            "or .xlsx."
        )
    return text


def _sumo_table(text: str) -> str:
    """A row for each interval of a detector, or for each edge or lane within an interval."""
    table, interval, kept = io.StringIO(), {"begin": ""}, list[str]()
    writer = csv.writer(table, delimiter=";", lineterminator="\n")

    def element(tag: str, attributes: dict[str, str]) -> None:
        if tag == "interval":
            interval["begin"] = attributes.get("begin", "")
        row = interval | attributes
        if tag in ("interval", "edge", "lane") and row.keys() & _SUMO_ATTRIBUTES[2:]:
            if not kept:  # an edge that is still empty has no speed
                late = () if tag == "interval" else ("speed",)
                kept.extend(name for name in _SUMO_ATTRIBUTES if name in row or name in late)
                writer.writerow(kept)
            writer.writerow([row.get(name, "") for name in kept])

    def refuse_doctype(*_: object) -> None:  # its entities could expand past any limit
        raise InputError("The XML has a DOCTYPE, which SUMO does not write. Remove it.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = element, refuse_doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"The XML is damaged or cut short ({error}). Let SUMO finish, and use the whole file."
        ) from None
    return table.getvalue()
