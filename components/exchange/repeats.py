"""A class that opens one lesson sends one request many times. It is answered from the same bytes.

The key is the whole request, which holds the visitor's theme, units and all else that the page
knows. So only a visitor who would have been given these very bytes gets them.
"""

import hashlib
from collections.abc import Hashable
from typing import NamedTuple

from flask import Flask, Response, g, request

from isc_core.plugins.editions import edition
from isc_core.recent import Recent

_KEPT_BYTES = 8_000_000
_LARGEST_REQUEST_BYTES = 50_000


class _Answer(NamedTuple):
    content: bytes
    encoding: str | None


def allow() -> None:
    """Say that the answer being made follows from its request alone."""
    g.is_repeatable = True


def _key() -> Hashable | None:
    size = request.content_length
    if request.method != "POST" or not size or size > _LARGEST_REQUEST_BYTES:
        return None
    digest = hashlib.sha256(request.get_data()).digest()
    return request.path, digest, request.headers.get("Accept-Encoding"), edition()


def register(server: Flask) -> None:
    """Call it after the guards, which see a request first, and before compression is set up.

    Flask runs the later of two hooks on an answer first, so what is kept here is compressed.
    """
    answers = Recent(_KEPT_BYTES)

    @server.before_request
    def answer_again() -> Response | None:
        g.repeat_key = _key()
        kept: _Answer | None = answers.get(g.repeat_key)
        if kept is None:
            return None
        response = Response(kept.content, mimetype="application/json")
        if kept.encoding:
            response.content_encoding = kept.encoding
        return response

    @server.after_request
    def keep(response: Response) -> Response:
        if g.get("is_repeatable") and g.repeat_key and response.status_code == 200:
            answer = _Answer(response.get_data(), response.content_encoding)
            answers.put(g.repeat_key, answer, len(answer.content) + len(repr(g.repeat_key)))
        return response
