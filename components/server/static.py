"""Compression for every answer, and caching for the files that never change under one address."""

import gzip
import threading

from flask import Flask, Response, request
from flask_compress import Compress

_A_YEAR = 365 * 24 * 3600
_STATIC = ("/_dash-component-suites/", "/assets/")


def register(server: Flask) -> None:
    Compress(server)
    lock = threading.Lock()
    packed: dict[int, bytes] = {}  # by content, so no address can make it grow

    @server.after_request  # registered after Compress, so it runs before
    def keep_static_files(response: Response) -> Response:
        if response.status_code != 200 or not request.path.startswith(_STATIC):
            return response
        if "m" in request.args or response.cache_control.max_age:  # its address names its version
            response.headers["Cache-Control"] = f"private, max-age={_A_YEAR}, immutable"
        if request.accept_encodings["gzip"]:
            response.direct_passthrough = False
            content = response.get_data()
            with lock:  # plotly.js is 4.8 MB: a hall of visitors must not each pack it again
                if (key := hash(content)) not in packed:
                    packed[key] = gzip.compress(content, 6)
            response.set_data(packed[key])
            response.content_encoding = "gzip"
        return response
