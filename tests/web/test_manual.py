"""Help serves the manual, at the topic of each tab, with every link in working order."""

import re
from urllib.parse import parse_qsl, urljoin

import pytest

from components.frame.glossary import glossary
from components.frame.workspaces import WORKSPACES
from components.manual import pages
from isc_core import load_scenario

TEXTS = {name: (pages.DOCS / name).read_text(encoding="utf-8") for name in pages.names()}
ADDRESSES = set(re.findall(r"#((?:preset|lesson)=[\w&=-]+)", "".join(TEXTS.values())))
A_TEACHERS_OWN = "lesson=overshoot"  # the manual's example, which test_docs.py loads


def test_every_tab_has_a_page_of_its_own(client):
    for workspace, each in WORKSPACES.items():
        for view in each.views:
            moved = client.get("/help/", query_string={"workspace": workspace, "view": view})
            assert moved.location != pages.INDEX, (workspace, view)
            assert client.get(f"/help/{moved.location}").status_code == 200


def test_the_index_lists_every_page_under_the_five_groups():
    contents = pages.contents()
    assert list(contents) == ["Start", "Guides", "Reference", "Evidence", "Develop"]
    listed = [name for group in contents.values() for name in group]
    assert sorted([*listed, pages.INDEX]) == list(pages.names())


def test_every_link_and_picture_is_served_and_nothing_is_loaded_from_outside(client):
    addresses = set()
    for name in pages.names():
        text = client.get(f"/help/{name}").text
        assert not re.search(r'src="https?:', text)
        for link in re.findall(r'(?:href|src)="(?!https?:|data:)([^"]+)"', text):
            addresses.add(urljoin(f"/help/{name}", link))
    for address in addresses:
        path, _, anchor = address.partition("#")
        served = client.get(path)
        assert served.status_code == 200, address
        assert path.startswith("/help/"), address
        assert not anchor or f'id="{anchor}"' in served.text, address


@pytest.mark.parametrize("address", sorted(ADDRESSES - {A_TEACHERS_OWN}))
def test_an_address_in_the_manual_opens_what_it_names(ask, address):
    wanted = dict(parse_qsl(address))
    reply = ask(action={"name": "open_address", "fragment": address})
    assert "refusal" not in reply
    if "preset" in wanted:
        assert load_scenario(reply["scenario"]) == load_scenario(wanted.pop("preset"))
    assert {name: reply["options"][name] for name in wanted} == wanted


def test_the_glossary_has_every_term_that_the_page_explains():
    (text,) = (text for name, text in TEXTS.items() if name.endswith("glossary.md"))
    entries = "\n".join(re.findall(r"^\| (.+?) \|", text, re.MULTILINE)).lower()
    assert [term for term in glossary() if term.lower() not in entries] == []


def test_only_the_manuals_own_files_are_served(client):
    for name in ("nothing.md", "../README.md", "..%2fapp.py", "../assets/favicon.png"):
        assert client.get(f"/help/{name}").status_code == 404
