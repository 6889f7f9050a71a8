"""Serves the manual under /help/."""

from pathlib import Path

from flask import Flask, abort, redirect, request, send_from_directory
from jinja2 import Environment, FileSystemLoader
from werkzeug import Response

from components.manual import pages, topics

_PICTURES = (".png", ".gif", ".webp")
_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)


def register(server: Flask) -> None:
    """Every address in a page is relative, so the manual works under any prefix."""

    @server.get("/help/")
    def topic() -> Response:
        asked = request.args
        return redirect(topics.page_for(asked.get("workspace", ""), asked.get("view", "")))

    @server.get("/help/<path:name>")
    def manual_file(name: str) -> Response | str:
        if name.endswith(_PICTURES):
            return send_from_directory(pages.DOCS, name)
        if name not in pages.names():
            abort(404)
        return _TEMPLATES.get_template("page.html").render(
            name=name,
            page=pages.page(name),
            contents=pages.contents(),
            index=pages.INDEX,
            top="../" * name.count("/"),
        )
