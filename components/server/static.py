"""Compression for every answer, and caching for the files that never change under one address."""

import gzip
import mimetypes
import re
import threading
from typing import NamedTuple

from dash import Dash
from flask import Flask, Response, request
from flask_compress import Compress

A_YEAR = 365 * 24 * 3600
_STATIC = ("/_dash-component-suites/", "/assets/")
_FRAME = ("/_dash-layout", "/_dash-dependencies")  # they change only with a new server
_MAX_ADDRESSES = 256  # the page has about 15, but any made-up version names the same file
# Some Windows registries call these text/plain, which `nosniff` makes a browser refuse.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css"}


class _Content(NamedTuple):
    plain: bytes
    packed: bytes


class _StaticFiles:
    """plotly.js is 4.8 MB: a hall of visitors must not each read it and pack it again."""

    def __init__(self, server: Flask) -> None:
        self._server, self._lock = server, threading.Lock()
        self._contents: dict[bytes, _Content] = {}  # by content, so no address can make it grow
        self._versioned: dict[tuple[str, bool], tuple[_Content, str | None]] = {}
        self._frame: dict[str, _Content] = {}

    def answer(self) -> Response | None:
        if request.method == "GET" and request.path in _FRAME:
            return self._part_of_frame()
        # By route, not by path: an unknown path gets the page, which need not be the same twice.
        if request.method != "GET" or not str(request.url_rule).startswith(_STATIC):
            return None
        address = request.path, "m" in request.args
        if address not in self._versioned:
            with self._lock:
                if address not in self._versioned:
                    return self._read(address)
        kept = self._versioned.get(address)  # if it has just been dropped, Dash answers
        return kept and _for_a_year(_filled(Response(content_type=kept[1]), kept[0]))

    def _packed(self, plain: bytes) -> _Content:
        if plain not in self._contents:
            self._contents[plain] = _Content(plain, gzip.compress(plain, 6))
        return self._contents[plain]

    def _part_of_frame(self) -> Response:
        if request.path not in self._frame:
            plain = self._server.make_response(self._server.dispatch_request()).get_data()
            self._frame[request.path] = self._packed(plain)
        return _filled(Response(mimetype="application/json"), self._frame[request.path])

    def _read(self, address: tuple[str, bool]) -> Response:
        response = self._server.make_response(self._server.dispatch_request())
        if response.status_code != 200:
            return response
        response.direct_passthrough = False
        plain = response.get_data()
        content = self._packed(plain)
        if "m" in request.args or response.cache_control.max_age:  # its address names its version
            if len(self._versioned) >= _MAX_ADDRESSES:
                self._versioned.clear()
            self._versioned[address] = content, response.content_type
            _for_a_year(response)
        return _filled(response, content)


def _filled(response: Response, content: _Content) -> Response:
    if request.accept_encodings["gzip"]:
        response.set_data(content.packed)
        response.content_encoding = "gzip"
    else:
        response.set_data(content.plain)
    return response


def _for_a_year(response: Response) -> Response:
    response.headers["Cache-Control"] = f"private, max-age={A_YEAR}, immutable"
    return response


def _read_ahead(app: Dash, files: _StaticFiles) -> None:
    """Packs the page's files once for all the workers, or the first visitors of each would wait."""
    with app.server.test_request_context():
        page = app.index()
    prefix = re.escape(app.config.requests_pathname_prefix)
    for address in [*re.findall(f'(?:src|href)="{prefix}([^"]+)"', page), *_FRAME]:
        with app.server.test_request_context("/" + address.lstrip("/")):
            files.answer()


def register(app: Dash, prepares: bool) -> None:
    """Call it after the guards are registered, so that they see each request first."""
    server = app.server
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    # Most of an answer is packed floats. More effort saves a tenth, at twice the processor time.
    server.config["COMPRESS_LEVEL"] = 1
    Compress(server)
    files = _StaticFiles(server)
    if prepares:
        _read_ahead(app, files)
    server.before_request(files.answer)
