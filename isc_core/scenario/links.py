"""A scenario as one token for the address bar: `1.` and then zlib-packed JSON in base64url."""

import base64
import json
import zlib

from isc_core.errors import InputError
from isc_core.scenario.files import MAX_SCENARIO_BYTES, parse_scenario
from isc_core.scenario.schema import Scenario

_FORMAT = "1"


def _damaged() -> InputError:
    text = "The link is damaged or cut short. Ask for it again, and copy all of it."
    return InputError(text, code="link.damaged")


def to_token(scenario: Scenario) -> str:
    packed = zlib.compress(json.dumps(scenario.to_dict(), separators=(",", ":")).encode(), 9)
    return f"{_FORMAT}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def from_token(token: str) -> Scenario:
    version, dot, body = token.strip().partition(".")
    if version != _FORMAT:
        if dot and version.isdigit():
            raise InputError("The link comes from a newer Toll Tuner.", code="link.newer")
        raise _damaged()
    unpacker = zlib.decompressobj()
    try:
        content = unpacker.decompress(base64.urlsafe_b64decode(body + "==="), MAX_SCENARIO_BYTES)
    except (ValueError, zlib.error):
        raise _damaged() from None
    if not unpacker.eof:  # zlib's checksum is at the end
        raise _damaged()
    return parse_scenario(content)
