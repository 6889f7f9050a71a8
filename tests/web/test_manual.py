"""Help serves the manual, at the topic of each tab, with every link in working order."""

import re
from urllib.parse import urljoin

from components.frame.workspaces import WORKSPACES
from components.manual import pages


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


def test_only_the_manuals_own_files_are_served(client):
    for name in ("nothing.md", "../README.md", "..%2fapp.py", "../assets/favicon.png"):
        assert client.get(f"/help/{name}").status_code == 404
