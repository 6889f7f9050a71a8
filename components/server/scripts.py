"""Serves the page's ES modules.

One module imports another by a relative address, which cannot carry a version as a query. So
they are all served from a folder named for their contents, and a browser may keep them for good.
"""

import hashlib
from pathlib import Path

from flask import Flask, Response, send_from_directory
from markupsafe import escape

from components.server.static import A_YEAR

ASSETS = Path(__file__).parents[2] / "assets"
_SUFFIXES = (".js", ".mjs")
_ENTRY_POINT = "main.mjs"


class Scripts:
    def __init__(self, source: Path = ASSETS) -> None:
        self._source = source
        self._names: list[str] = []
        digest = hashlib.sha256()
        for path in sorted(source.rglob("*")):
            if path.suffix in _SUFFIXES:
                name = path.relative_to(source).as_posix()
                self._names.append(name)
                digest.update(name.encode() + path.read_bytes())
        self._folder = f"assets/{digest.hexdigest()[:12]}"

    def tags(self, url_prefix: str) -> str:
        """Every module is preloaded, or each level of imports would cost a round trip."""
        folder = escape(url_prefix + self._folder)
        tags = []
        for name in self._names:
            if name != _ENTRY_POINT:
                tags.append(f'<link rel="modulepreload" href="{folder}/{name}">')
        tags.append(f'<script type="module" src="{folder}/{_ENTRY_POINT}"></script>')
        return "\n".join(tags)

    def register(self, server: Flask) -> None:
        @server.get(f"/{self._folder}/<path:name>")
        def script(name: str) -> Response:
            return send_from_directory(self._source, name, max_age=A_YEAR)
