"""A number as it was printed, printed again in another unit."""

import math
from collections.abc import Callable
from decimal import Decimal

NUMERAL = r"[-−]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+−]?\d+)?"
SETTING_DIGITS = 6  # for a number that somebody chose, or is to enter
_LIMIT_DIGITS = 4
_COARSE = 30  # under so many of its last place, rounding a number moves it by over 1.5%


def read(numeral: str) -> Decimal:
    return Decimal(numeral.replace("−", "-").replace(",", ""))


def rescaled(numeral: str, scale: float, digits: int | None = None) -> str:
    """To so many significant `digits`, or else about as finely as it was printed."""
    if scale == 1:
        return numeral
    printed = read(numeral)
    value = float(printed) * scale
    if not value or not math.isfinite(value):
        return numeral
    if digits:
        return _like(numeral, f"{value:.{digits}g}")
    places = max(-int(printed.as_tuple().exponent), 0)
    places += scale < 1 or abs(value) < _COARSE * 10.0**-places
    places += abs(value) < 10 * 10.0**-places  # never a single digit
    return _like(numeral, f"{value:.3g}" if "e" in numeral else f"{value:,.{places}f}")


def limit(numeral: str, scale: float, inward: Callable[[Decimal], int]) -> str:
    """Rounded by `math.ceil` or `math.floor`, so that the number shown is itself allowed."""
    value = read(numeral) * Decimal(repr(scale))
    step = Decimal(10) ** (value.adjusted() + 1 - _LIMIT_DIGITS)
    return _like(numeral, f"{float(inward(value / step) * step):,.10g}")


def _like(numeral: str, text: str) -> str:
    return text.replace("-", "−", 1) if numeral.startswith("−") else text
