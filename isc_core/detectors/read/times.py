"""Dates and times of day, together or apart, as minutes since 1970 on the local clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from dateutil import parser

from isc_core.arrays import Array
from isc_core.detectors.read.answers import QuestionError
from isc_core.parsing import read_number, read_span

# Minutes count from 1970, from the first midnight, or not at all: rows are then only in order.
# Undated times that come again and again are "repeating".
Clock = Literal["dated", "undated", "repeating", "none"]

MINUTES_A_DAY = 1440
SLOTS_A_DAY = (24, 48, 96, 144, 288)
_EPOCH = datetime(1970, 1, 1)
_EXCEL_EPOCH_DAYS = 25_569  # 1970-01-01 as a spreadsheet's serial number
_EARLIEST_UNIX_TIME = 9e8  # 1998
_CLOCK = re.compile(r"(\d\d?(?:[:h]\d\d(?::\d\d)?|(?= ?[ap]\.?m)))([.,]\d+)?( ?[ap]\.?m)?", re.I)
YEAR_LAST = re.compile(r"(?<![\d/.-])(\d\d?)([-_./]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
TWO_ORDERS = ("day-first", "month-first")
_RANGE = re.compile(r"(?<=\d) ?[-–_] ?\d+(\.\d+)?$")
_SHORT_DATE = re.compile(r"(\d\d)([-/.]?)(\d\d)\2(\d\d)")
_ORDERS = {"year-first": "%y%m%d", "day-first": "%d%m%y", "month-first": "%m%d%y"}
_NO_DATE = datetime(1, 1, 1)


class Times(NamedTuple):
    minutes: Array | None  # None with no time
    dated: bool
    reading: str  # how numbers were read, where they could be read another way
    by_end: bool  # they are those at which the rows end


def by_value(cells: pd.Series, parse: Callable[[str], float]) -> Array:
    codes, distinct = pd.factorize(cells)
    return np.array([parse(cell) for cell in distinct], float)[codes]


@lru_cache(maxsize=8192)
def clock_minutes(text: str) -> float:
    """A zone or the end of a range after the time is left out: traffic follows the local clock."""
    if not (found := _CLOCK.search(text)):
        return np.nan
    hours = read_span(text) or read_span(found[1] + (found[3] or "")) or read_span(found[1])
    seconds = _number(found[2]) if found[2] and found[1].count(":") == 2 else 0
    return round(3600 * hours[0] + seconds) / 60 if hours else np.nan


def _time_of_day(cells: pd.Series, tick: float | None, by_end: bool) -> tuple[Array, str, bool]:
    """Minutes from midnight, with the last two fields of `Times`."""
    numbers = by_value(cells, lambda cell: _number(_RANGE.sub("", cell.strip())))
    if np.isnan(numbers).mean() > 0.5:
        return by_value(cells, clock_minutes), "", by_end
    if tick:  # it may run on for days, as a simulator's clock does
        return numbers * tick, f"{'minutes' if tick == 1 else 'seconds'} from midnight", by_end
    top = np.nanquantile(numbers, 0.98)  # not the greatest: a row of totals may be among them
    distinct = np.unique(numbers[numbers <= 1.1 * top])
    are_hours = top <= 24 and distinct[0] >= 1 and not (distinct % 1).any()
    if are_hours and (by_end or distinct[-1] == 24):
        minutes, reading = (numbers - 1) * 60, "the hour that ends then, so 1 is 00:00 to 01:00"
        by_end = False
    elif top <= 24:
        minutes, reading = numbers * (MINUTES_A_DAY if top < 1 else 60), ""
    elif len(distinct) in SLOTS_A_DAY and distinct[0] <= 1 and (np.diff(distinct) == 1).all():
        step, by_end = MINUTES_A_DAY // len(distinct), False
        minutes, reading = (numbers - distinct[0]) * step, f"the day's {step}-minute intervals"
    elif top > 2400 and _is_sexagesimal(numbers) and _is_sexagesimal(numbers // 100):
        minutes, reading = _minutes_of_hhmm(numbers // 100) + numbers % 100 / 60, "HHMMSS"
    elif top > 2400:
        return numbers / 60, "seconds from midnight", by_end
    elif top > 60 and _is_sexagesimal(numbers):
        minutes, reading = _minutes_of_hhmm(numbers), ""
    else:
        minutes, reading = numbers, "minutes from midnight"
    return np.where(minutes <= MINUTES_A_DAY, minutes, np.nan), reading, by_end


def _is_sexagesimal(numbers: Array) -> bool:
    return bool((numbers % 100 >= 60).mean() < 0.02)


def _minutes_of_hhmm(numbers: Array) -> Array:
    return numbers // 100 * 60 + numbers % 100


def _number(cell: str) -> float:
    value = read_number(cell, "comma" if "," in cell else "point")
    return np.nan if value is None or value < 0 else value


def proved_orders(dates: list[re.Match[str]], told: str | None) -> list[str]:
    """Those in which one of these `YEAR_LAST` dates has a day past the 12th."""
    proofs = {
        order: found[0]
        for found in dates
        for order, day in zip(TWO_ORDERS, (found[1], found[3]), strict=True)
        if 12 < int(day) <= 31
    }
    if told in TWO_ORDERS and proofs and told not in proofs:
        raise QuestionError("dates", f"{min(proofs.values())!r} cannot be {told}.", list(proofs))
    return list(proofs)


def _day_first(texts: list[str], told: str | None) -> bool:
    dates = list(filter(None, map(YEAR_LAST.match, texts)))
    proved = proved_orders(dates, told)
    if told or len(proved) == 1:
        return (told or proved[0]) == "day-first"
    if telling := next((found[0] for found in dates if int(found[1]) != int(found[3])), None):
        doubt = (
            "The file has dates in both orders." if proved else "No date in the file settles it."
        )
        text = f"In {telling!r}, is the day or the month first? {doubt}"
        raise QuestionError("dates", text, TWO_ORDERS)
    return False


def _spelled_out(dates: list[str], told: str | None) -> list[str]:
    """Dates of six digits, as YYMMDD: the order meant is the one that keeps them closest."""
    short = {m[0]: m[1] + m[3] + m[4] for m in map(_SHORT_DATE.fullmatch, dates) if m}
    if len(short) <= len(dates) / 2:
        return dates
    bare = next(iter(short)).isdigit()
    if bare:  # a spreadsheet drops a leading zero
        short |= {text: "0" + text for text in dates if len(text) == 5 and text.isdigit()}
    readings = {
        order: pd.to_datetime(list(short.values()), format=spelling, errors="coerce")
        for order, spelling in _ORDERS.items()
    }
    most = max(days.notna().sum() for days in readings.values())
    spans = {
        order: days.max() - days.min()
        for order, days in readings.items()
        if days.notna().sum() == most > 0
    }
    closest = tuple(order for order in spans if spans[order] == min(spans.values()))
    is_year_first = told == "year-first" if told else closest == ("year-first",)
    if not closest or not (bare or is_year_first):
        return dates
    if told not in spans and (told or closest[1:]):
        doubt = f"It cannot be {told}." if told else "No date in the file settles it."
        text = f"In {next(iter(short))!r}, what comes first? {doubt}"
        raise QuestionError("dates", text, closest)
    meant = readings[told or closest[0]].strftime("%Y-%m-%d").fillna("")
    spelled = dict(zip(short, meant, strict=True))
    return [spelled.get(text, text) for text in dates]


def _days(text: str, day_first: bool) -> float:
    """Days since 1970. A number may be a spreadsheet's serial, YYYYMMDD[HHMM[SS]] or Unix time."""
    number = _number(text)
    if 10_000 < number < 100_000:
        return number - _EXCEL_EPOCH_DAYS
    for seconds in (number, number / 1000):
        if _EARLIEST_UNIX_TIME < seconds < 1.95e9:
            return seconds / 86_400
    if len(text) > 40 or number < 1e7:
        return np.nan
    with suppress(ValueError, OverflowError):
        padded = text + "00" if len(text) == 10 and number > 0 else text
        day_first &= not text[:4].isdigit()
        moment = parser.parse(padded, default=_NO_DATE, ignoretz=True, dayfirst=day_first)
        if moment.year > 1900:
            return (moment.replace(second=0, tzinfo=None) - _EPOCH) / timedelta(days=1)
    return np.nan


def _dated(cells: pd.Series, told: str | None) -> tuple[Array, Array]:
    """Each cell's day, and its time of day if it has one. Each distinct date is parsed once."""
    codes, distinct = pd.factorize(cells)
    places: dict[str, int] = {}
    date_codes, clocks = [], []
    for cell in distinct.tolist():
        clock = 0.0  # a spreadsheet leaves midnight's 00:00 out
        if (colon := cell.find(":")) > 0:
            start = colon - 1 - (colon > 1 and cell[colon - 2].isdigit())
            clock = clock_minutes(cell[start:])
            cell = cell[:start] if start > 0 else cell.split(None, 1)[-1]
        clocks.append(clock)
        date_codes.append(places.setdefault(cell, len(places)))
    dates = [re.sub(r"[\s,_]*$|(?<=\d)T$|(?<=\d{5})\.0$", "", text.strip()) for text in places]
    dates = _spelled_out(dates, told)
    day_first = _day_first(dates, None if told == "year-first" else told)
    days = np.array([_days(text, day_first) for text in dates])
    return days[date_codes][codes], np.array(clocks)[codes]


def _holds_dates(times: pd.Series, never_serial: bool) -> bool:
    """Unix time, or a spreadsheet's serial numbers, which unlike seconds rise by a day at most."""
    numbers = np.array([_number(cell.strip()) for cell in times.iloc[:1000].unique()[:20]])
    by_days = numbers[0] > 10_000 and not (np.abs(np.diff(numbers)) > 1).all()
    return bool(numbers[0] > _EARLIEST_UNIX_TIME or (by_days and not never_serial))


def parse_times(
    cells: dict[str, pd.Series], told: str | None, tick: float | None = None, by_end: bool = False
) -> Times:
    """`cells` is by role, and `tick` is the time's unit in minutes where its name gives one."""
    days = clock = None
    reading, beside_days = "", bool({"date", "day"} & cells.keys())
    if "time" in cells and _holds_dates(cells["time"], bool(tick) or beside_days):
        cells = {"date": cells["time"]}
    if "date" in cells:
        days, clock = _dated(cells["date"], told)
    elif {"year", "month", "day"} <= cells.keys():
        parts = [cells[role].str.strip() for role in ("year", "month", "day")]
        days, clock = _dated(parts[0] + "-" + parts[1] + "-" + parts[2], None)
    # Beside a column of times, a date's own time may be one and the same on every row.
    if "time" in cells and (days is None or pd.Series(clock)[days > 0].nunique() < 2):
        days = None if days is None else np.floor(days)
        clock, reading, by_end = _time_of_day(cells["time"], tick, by_end)
        if "minute" in cells:
            clock = clock + by_value(cells["minute"], lambda cell: _number(cell.strip()))
    if clock is not None and np.fmax.reduce(clock) == MINUTES_A_DAY and not (clock == 0).any():
        by_end = True
    if days is None:
        return Times(clock, False, reading, by_end)
    minutes = days * MINUTES_A_DAY + (0.0 if clock is None else clock)
    return Times(np.round(minutes * 60) / 60, True, reading, by_end)
