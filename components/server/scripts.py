"""Serves the page's own modules as one script, and its style sheets as one sheet.

Each is named for its contents, so a browser may keep it for good.
"""

import hashlib
from pathlib import Path

from flask import Flask, Response, abort
from markupsafe import escape

from components.server.linking import linked
from components.server.static import A_YEAR

ASSETS = Path(__file__).parents[2] / "assets"
_ENTRY_POINT = "main.mjs"
_FOLDER = "assets/joined"
_TYPES = {".mjs": "text/javascript", ".css": "text/css"}


def _joined_styles(source: Path) -> str:
    """A folder's own sheets come before those of the folders inside it."""
    sheets = sorted(source.rglob("*.css"), key=lambda path: (path.parent.parts, path.name))
    return "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)


class Scripts:
    def __init__(self, source: Path = ASSETS) -> None:
        self._texts: dict[str, str] = {}
        self._script = self._add(linked(source, _ENTRY_POINT), ".mjs")
        self._styles = self._add(_joined_styles(source), ".css")

    def _add(self, text: str, suffix: str) -> str:
        name = hashlib.sha256(text.encode()).hexdigest()[:12] + suffix
        self._texts[name] = text
        return name

    def tags(self, url_prefix: str) -> str:
        """For the page's head. A module runs only once the body's scripts have."""
        folder = escape(url_prefix + _FOLDER)
        return (
            f'<link rel="stylesheet" href="{folder}/{self._styles}">\n'
            f'<script type="module" src="{folder}/{self._script}"></script>'
        )

    def register(self, server: Flask) -> None:
        @server.get(f"/{_FOLDER}/<name>")
        def joined(name: str) -> Response:
            if name not in self._texts:
                abort(404)
            response = Response(self._texts[name], mimetype=_TYPES[Path(name).suffix])
            response.cache_control.max_age = A_YEAR
            return response
