"""Output that stays readable in an encoding with no Greek letters, such as cp1252."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "toll-tuner-spelling"
_SIGNS = {"−": "-", "–": "-", "’": "'", "≤": "<=", "≥": ">=", "≪": "<<", "→": "->", "×": "x"}
_SIGNS |= {"·": "*", "±": "+/-", "√": "sqrt", "∇": "grad", "\N{COMBINING TILDE}": "~"}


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
    codecs.register_error(_HANDLER, _spell)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
