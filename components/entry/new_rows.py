"""Where a table's new row goes in the day, so that it is valid beside its neighbours."""

from typing import Any

from isc_core.model.days import is_within, span_length

_USUAL_HOURS = 1.0


def are_numbers(*values: Any) -> bool:
    return all(isinstance(each, int | float) for each in values)


def span_after(spans: list[Any], row: int) -> list[float]:
    """Up to an hour in the first gap after that row. With no gap, the row gives up half."""
    ends = sorted((end for _, end in spans), key=lambda end: (end - spans[row][1]) % 24)
    for end in ends:
        if not any(is_within(span, end) for span in spans):
            room = min((start - end) % 24 for start, _ in spans)
            return [end % 24, (end + min(room, _USUAL_HOURS)) % 24 or 24]
    start, end = spans[row]
    middle = (start + span_length(start, end) / 2) % 24
    spans[row] = [start, middle]
    return [middle, end]


def times_after(rows: list[Any], row: int) -> dict[str, float]:
    """The new row's hour. After an interval it is another, or else that interval's second half."""
    own = rows[row]
    following = rows[row + 1]["hour"] if rows[row + 1 :] else None
    if own.get("until") is None:
        if following is None:
            return {"hour": min(own["hour"] + 1, 24)}
        return {"hour": (own["hour"] + following) / 2}
    length = span_length(own["hour"], own["until"])
    end = own["hour"] + length
    limit = 24 if following is None else following
    if end < limit:
        return {"hour": end, "until": min(end + length, limit)}
    times = {"hour": (own["hour"] + limit) / 2, "until": own["until"]}
    own["until"] = times["hour"]
    return times
