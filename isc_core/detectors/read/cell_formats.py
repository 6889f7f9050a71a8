"""Rewrites the cells of a workbook whose number formats calamine would lose or fail on.

Calamine gives a cell that is shown as 60% as 0.6, and fails on a date beyond the calendar.
"""

import io
import re
from decimal import Decimal
from zipfile import ZipFile

_BUILT_IN_PERCENT = {b"9", b"10"}
_LAST_DATE = 2_958_465  # 9999-12-31, as a serial number
_FORMAT = re.compile(rb"<(?:\w+:)?numFmt\b[^<>]*>")
_STYLE = re.compile(rb"<(?:\w+:)?xf\b[^<>]*>")
_LITERAL = re.compile(rb'&quot;.*?&quot;|"[^"]*"|\\.')  # a percent sign in one scales nothing
_NUMBER = rb"-?[\d.]{1,40}(?:[eE][-+]?\d{1,3})?"
_CELL = re.compile(
    rb"<((?:\w+:)?)c(\s[^<>]*(?<!/))>(?:<[\w:]*f\b[^<>]*(?:/>|>[^<>]*</[\w:]*f>))?"
    rb"<[\w:]*v>(" + _NUMBER + rb")</[\w:]*v>"
)
_MAY_BE_NO_DATE = re.compile(rb"v>(?:-?\d{7}|-?[\d.]{1,40}[eE]\+?\d|-\d{5})")


def as_shown(content: bytes, parts: dict[str, bytes]) -> bytes:
    """The workbook, with such cells as text. `parts` are its files, by their names."""
    styles = next((xml for name, xml in parts.items() if name.lower() == "xl/styles.xml"), b"")
    percent_styles = _percent_styles(styles)
    rewritten = {
        name: _CELL.sub(lambda cell: _as_text(cell, percent_styles), xml)
        for name, xml in parts.items()
        if b"sheetData" in xml and (percent_styles or _MAY_BE_NO_DATE.search(xml))
    }
    if all(xml == parts[name] for name, xml in rewritten.items()):
        return content
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, xml in (parts | rewritten).items():
            archive.writestr(name, xml)
    return buffer.getvalue()


def _attribute(name: bytes, tag: bytes) -> bytes:
    found = re.search(rb"\s" + name + rb"""\s*=\s*(["'])(.*?)\1""", tag)
    return found[2] if found else b""


def _percent_styles(styles: bytes) -> set[bytes]:
    """The numbers of the styles that show a value times a hundred."""
    formats = _BUILT_IN_PERCENT | {
        _attribute(b"numFmtId", tag)
        for tag in _FORMAT.findall(styles)
        if b"%" in _LITERAL.sub(b"", _attribute(b"formatCode", tag))
    }
    of_cells = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
    return {
        str(number).encode()
        for number, tag in enumerate(_STYLE.findall(of_cells))
        if _attribute(b"numFmtId", tag) in formats
    }


def _as_text(cell: re.Match[bytes], percent_styles: set[bytes]) -> bytes:
    prefix, attributes, written = cell.groups()
    style = _attribute(b"s", attributes)
    if not style or _attribute(b"t", attributes) not in (b"", b"n"):
        return cell[0]
    value = float(written)
    if style in percent_styles:
        text = f"{Decimal(f'{100 * value:.12g}'):f}%"
    elif not -_LAST_DATE / 1000 <= value <= _LAST_DATE:
        text = f"{value:.15g}"
    else:
        return cell[0]
    place = re.search(rb"""\sr\s*=\s*["'][^"']*["']""", attributes)
    opening = b"<" + prefix + b"c" + (place[0] if place else b"") + b' t="str">'
    return opening + b"<%bv>%b</%bv>" % (prefix, text.encode(), prefix)
