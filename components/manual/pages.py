"""Turns the manual's Markdown files into HTML."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

DOCS = Path(__file__).parents[2] / "docs"
INDEX = "README.md"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True)
class ManualPage:
    title: str
    html: str


@cache
def names() -> tuple[str, ...]:
    """Every page, by its path under docs/."""
    return tuple(sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md")))


def anchor_of(heading: str) -> str:
    """The same anchor that GitHub gives, so that one link works in both places."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


@cache
def contents() -> dict[str, dict[str, str]]:
    """The index's groups by heading. Each has its pages' titles by their paths."""
    groups = {}
    for section in (DOCS / INDEX).read_text(encoding="utf-8").split("\n## ")[1:]:
        heading, _, entries = section.partition("\n")
        links = re.findall(r"^- \[(.+?)\]\((.+?)\)", entries, re.MULTILINE)
        groups[heading] = {name: title for title, name in links}
    return groups


@cache
def page(name: str) -> ManualPage:
    """`name` is one of `names()`."""
    tokens = _MARKDOWN.parse((DOCS / name).read_text(encoding="utf-8"))
    headings = []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            headings.append(following.content)
            token.attrSet("id", anchor_of(following.content))
        if token.type in ("table_open", "fence"):
            token.attrSet("tabindex", "0")  # it may scroll sideways
        _place_links(token.children or [], posixpath.dirname(name))
    return ManualPage(headings[0], _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def _place_links(tokens: list[Token], folder: str) -> None:
    """In place: another site opens in a new tab, and a file of the repository is only named."""
    unserved = ""
    for token in tokens:
        if token.type == "link_open":
            address = str(token.attrs["href"])
            path = posixpath.normpath(posixpath.join(folder, address))
            if "://" in address:
                token.attrs |= {"target": "_blank", "rel": "noreferrer"}
            elif path.startswith("../"):
                unserved = path.removeprefix("../")
                token.tag = "span"
                token.attrs = {"title": f"{unserved}, in the source code"}
        elif token.type == "link_close" and unserved:
            token.tag = "span"
            unserved = ""
