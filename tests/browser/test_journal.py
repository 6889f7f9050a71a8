"""A chart exported for a journal has a column's width, readable type and distinct lines."""

import re
import struct
import zlib
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize(("column", "inches"), [("Single column", 3.5), ("Double column", 7.16)])
def test_a_dark_chart_is_exported_on_white_at_a_columns_width(dashboard, column, inches):
    page = dashboard.page
    page.emulate_media(color_scheme="dark")
    dashboard.open("preset=four-controllers").click("See the evidence")
    page.emulate_media(color_scheme="light")
    dashboard.click("Export Toll for a journal")
    page.get_by_label(column).check()

    text = dashboard.download("Download SVG").read_text()
    picture = ElementTree.fromstring(text)
    assert picture.get("width") == f"{inches}in"
    assert "fill: rgb(255, 255, 255)" in picture.find(f"{SVG}rect").get("style")
    points_a_pixel = 72 * inches / float(picture.get("viewBox").split()[2])
    sizes = [float(size) * points_a_pixel for size in re.findall(r"font-size: ([\d.]+)px", text)]
    assert min(sizes) == pytest.approx(8, abs=0.05)
    keys = picture.findall(f".//{SVG}g[@class='legendlines']/{SVG}path")
    dashes = {str(re.findall(r"dasharray: ([^;]+)", key.get("style"))) for key in keys}
    assert len(keys) == len(dashes) == 4

    png = dashboard.download("Download PNG").read_bytes()
    [dots] = struct.unpack(">I", png[16:20])
    start = png.index(b"pHYs")
    dots_a_metre, _, _, checksum = struct.unpack(">IIBI", png[start + 4 : start + 17])
    assert checksum == zlib.crc32(png[start : start + 13])
    assert dots / dots_a_metre / 0.0254 == pytest.approx(inches, abs=0.01)
