"""Writes to the terminal, so that a user's text stays text and any encoding can show it."""

import argparse
import codecs
import io
import sys
import unicodedata
from typing import NoReturn

from isc_core.wording import printable

_HANDLER = "toll-tuner-spelling"
_SIGNS = {"−": "-", "–": "-", "’": "'", "≤": "<=", "≥": ">=", "≪": "<<", "→": "->", "×": "x"}
_SIGNS |= {"·": "*", "±": "+/-", "√": "sqrt", "∇": "grad", "\N{COMBINING TILDE}": "~"}


def show(text: str, end: str = "\n") -> None:
    """Prints a result. Every command prints through this or `tell`, since names come from files."""
    print(printable(text), end=end, flush=True)


def tell(text: str, end: str = "\n") -> None:
    """Prints a message on standard error, beside the result."""
    print(printable(text), end=end, file=sys.stderr, flush=True)


def overwrite_line(text: str) -> None:
    """Prints on standard error, and leaves the cursor at the start of the line."""
    print(f"\r{printable(text)}\r", end="", file=sys.stderr, flush=True)


class Parser(argparse.ArgumentParser):
    """Its refusals quote arguments, which may be the names of someone else's files."""

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _spelt(symbol: str) -> str:
    if symbol.isascii():
        return symbol
    if symbol in _SIGNS:
        return _SIGNS[symbol]
    if (plain := unicodedata.normalize("NFKD", symbol)) != symbol:  # ₀ is 0
        return "".join(map(_spelt, plain))
    words = unicodedata.name(symbol, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if symbol.isupper() else words[-1].lower()
    return "" if unicodedata.combining(symbol) else ascii(symbol).strip("'")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def spell_out_missing_symbols() -> None:
    """Keeps output readable in an encoding with no Greek letters, such as cp1252."""
    codecs.register_error(_HANDLER, _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
