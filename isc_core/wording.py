"""Numbers as people read them, the same on the page, in the terminal and in reports."""

import math

MISSING = "–"
Table = tuple[list[str], list[list[str]]]  # a header and its rows


def number(value: float | None, digits: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    rounded = float(f"{value:.{digits}g}")
    text = f"{value:,.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded:.{digits}g}"
    return text.replace("-", "−", 1) if value < 0 else text


def dollars(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    text = f"{size:,.2f}" if 0.01 <= size < 1000 or size < 1e-9 else number(size, 2)
    return f"−${text}" if value <= -1e-9 else f"${text}"


def percent(share: float | None, digits: int = 3) -> str:
    return MISSING if share is None else number(100 * share, digits) + "%"


def time_unit(hours: float) -> tuple[str, float]:
    """The unit that reads best for this length of time, and how many of it make an hour."""
    if hours < 1 / 60:
        return "s", 3600.0
    if hours <= 5:
        return "min", 60.0
    return ("h", 1.0) if hours <= 96 else ("days", 1 / 24)


def duration(hours: float | None) -> str:
    if hours is None or not math.isfinite(hours):
        return MISSING
    unit, per_hour = time_unit(hours)
    return f"{number(hours * per_hour)} {unit}"


def listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def clock(hours: float) -> str:
    """The time of day, so many hours after a midnight."""
    minutes = round(60 * hours) % (24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}"


def whole_dollars(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"−${-value:,.0f}" if value <= -0.5 else f"${abs(value):,.0f}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
