"""Writes the callback's answer as Dash would, in a fifth of the time.

Dash's encoder escapes every slash in the charts' base64. When those letters happen to spell NaN,
it also parses the whole answer and writes it again.
"""

from typing import Any

from flask import Response
from plotly.io.json import to_json_plotly
from plotly.utils import PlotlyJSONEncoder
from pydantic_core import PydanticSerializationError, to_json

_AS_PLAIN_VALUE = PlotlyJSONEncoder().default  # of a component, a figure or a NumPy value


class AnsweredError(Exception):
    """Takes a finished answer past Dash's encoder, to the server's handler."""

    def __init__(self, response: Response) -> None:
        super().__init__()
        self.response = response


def encoded(properties: dict[str, dict[str, Any]]) -> Response:
    """`properties` are the new values, by the id of their component."""
    answer = {"multi": True, "response": properties}
    content: bytes | str
    try:
        content = to_json(answer, inf_nan_mode="null", fallback=_AS_PLAIN_VALUE)
    except (PydanticSerializationError, UnicodeError):  # pasted text may not be valid Unicode
        content = to_json_plotly(answer)
    return Response(content, mimetype="application/json")
