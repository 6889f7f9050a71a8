"""The days of the week that a published schedule names, as bits with Monday's the lowest."""

import re

EVERY_DAY = 0b1111111
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekday": 0b0011111, "workday": 0b0011111, "weekend": 0b1100000, "daily": EVERY_DAY}
_THROUGH = ("-", "–", "to", "through", "thru")
_FILLERS = re.compile(r"and|all|day|holidays?|tolls?|rates?|prices?|usd|cents")


def weekdays_in(text: str) -> int:
    """The days of "Tue", "Mon-Thu" or "Weekends". It is 0 if the text says anything else."""
    if re.search(r"\d", text):
        return 0
    days = 0
    last = None
    is_a_range = False
    for word in re.findall(r"[^\W_]+|[-–]", text.lower()):
        stem = word.removesuffix("s") if len(word) > 3 else word
        named = [day for day, name in enumerate(_NAMES) if stem[1:] and name.startswith(stem)]
        if word in _THROUGH:
            is_a_range = True
        elif stem in _GROUPS:
            days |= _GROUPS[stem]
        elif named:
            first = last if is_a_range and last is not None else named[0]
            last = named[0]
            days |= sum(1 << (first + ahead) % 7 for ahead in range((last - first) % 7 + 1))
            is_a_range = False
        elif not _FILLERS.fullmatch(word):
            return 0
    return days
