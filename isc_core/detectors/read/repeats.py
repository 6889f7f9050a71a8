"""Why times repeat: a clock went back, seconds were lost, or days or places share the file.

`rows` here have the columns of `KEYS`, and then what was measured.
"""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isc_core.detectors.read.answers import Account, QuestionError, about
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.errors import InputError
from isc_core.findings import Finding

Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]

KEYS = ["place", "minutes"]
# Minutes added to the second pass through an hour, so that it stays apart from the first.
SECOND_PASS = 0.001
_TOLERABLE = 0.05  # the share of rows that may repeat a time with other values
_CLOCKS_GO_BACK = (4, 10, 11)  # months, in either hemisphere; on a Sunday, before 04:00
_SUNDAY = 6
_TELLING_GAPS = 10


def usual_steps(rows: pd.DataFrame) -> tuple[float | None, dict[int, float], bool]:
    """The commonest gap in minutes, those of places that keep to another, and if a time repeats."""
    places, minutes = (rows[key].to_numpy() for key in KEYS)
    order = np.lexsort((minutes, places))
    is_within = np.diff(places[order]) == 0
    gaps, owners = np.diff(minutes[order])[is_within], places[order][1:][is_within]
    repeats, seconds = bool((gaps == 0).any()), np.round(60 * gaps)
    steps, counts = np.unique(seconds[seconds > 0], return_counts=True)
    if not len(steps):
        return None, {}, repeats
    usual, own = steps[counts.argmax()], {}
    for place in set(pd.unique(owners[seconds > 0])) - set(pd.unique(owners[seconds == usual])):
        its = seconds[(owners == place) & (seconds > 0)]
        if len(its) >= _TELLING_GAPS and (its == np.median(its)).mean() > 0.5:
            own[place] = float(np.median(its)) / 60
    return float(usual) / 60, own, repeats


def conflicts(rows: pd.DataFrame) -> pd.Series:
    """The rows that repeat a time with other values."""
    return rows.duplicated(KEYS) & ~rows.duplicated()


def are_many(conflicting: pd.Series) -> bool:
    return bool(conflicting.mean() > _TOLERABLE and conflicting.sum() > 2)


def restore(
    rows: pd.DataFrame, step: float | None, clock: Clock, interval: float | None, account: Account
) -> Clock:
    """Tells the minutes apart where rows share a coarser stamp, or the clock went back."""
    stamps = rows.groupby(KEYS)
    is_coarse = interval and step and 1.4 * interval <= step < MINUTES_A_DAY
    if step and interval and is_coarse and abs(stamps.size().median() - step / interval) < 1:
        account.note(
            Finding(
                "reader.rows_follow_each_other",
                "Rows that share a time are read as consecutive intervals within that time.",
            )
        )
        rows["minutes"] += (60 * interval * stamps.cumcount()).round() / 60
    if clock != "dated":
        return clock
    if not (rows["minutes"] % MINUTES_A_DAY).any() and rows.duplicated(KEYS).mean() > 0.5:
        return "none"  # dates with no time
    hours = rows["minutes"] // 60
    doubled = pd.Series(hours[conflicts(rows)].unique())
    alone = doubled[~(doubled // 24).duplicated(keep=False)]
    when = pd.to_datetime(alone, unit="h").dt
    is_sunday_night = (when.day_of_week == _SUNDAY) & (when.hour < 4)
    changes = alone[is_sunday_night & when.month.isin(_CLOCKS_GO_BACK)]
    if (again := hours.isin(changes) & rows.duplicated(KEYS)).any():
        account.note(
            Finding(
                "reader.clock_goes_back",
                "One hour occurs twice where daylight saving time ends, and both are used.",
            )
        )
    rows["minutes"] += SECOND_PASS * again
    return clock


def tells_times_apart(rows: pd.DataFrame, labels: pd.Series) -> bool:
    """Whether it has each of its values once at each place and time."""
    keys = rows[KEYS]
    most = min(2 * keys.value_counts().max() * keys["place"].nunique(), len(rows) / 2)
    repeats = keys.assign(label=labels.to_numpy()).duplicated()
    return bool(labels.nunique() <= most and repeats.mean() <= _TOLERABLE)


def looks_like_places(rows: pd.DataFrame, labels: pd.Series) -> bool:
    """With no times to go by: a few names, or a few numbers that come in blocks or in turn."""
    codes, distinct = pd.factorize(labels)
    splits = pd.Series(codes).groupby(rows["place"].to_numpy()).nunique().max() > 1
    if not splits or len(distinct) > len(codes) / 2 or "" in distinct:
        return False
    in_order = (np.diff(codes) >= 0).all() or (codes == np.arange(len(codes)) % len(distinct)).all()
    return bool(in_order or all(re.search(r"[^\W\d]", label) for label in distinct))


def into_days(rows: pd.DataFrame, account: Account) -> Clock:
    """With no dates, a place's clock that falls back by half a day has begun the next day."""
    jumps = rows.groupby("place")["minutes"].diff() / MINUTES_A_DAY
    # Unless the rows are in no order, or the clock runs on by itself.
    if (jumps.abs() > 0.5).mean() <= 0.1 and rows["minutes"].max() <= MINUTES_A_DAY:
        days = ((jumps < -0.5) * 1 - (jumps > 0.5) * 1).groupby(rows["place"]).cumsum()
        rows["minutes"] += MINUTES_A_DAY * (days - days.groupby(rows["place"]).transform("min"))
    if not are_many(conflicts(rows)):
        return "undated"
    span = (rows["minutes"].max() // MINUTES_A_DAY + 1) * MINUTES_A_DAY
    rows["minutes"] += rows.groupby(KEYS).cumcount() * span
    account.note(
        Finding(
            "reader.repeats_are_days",
            "Times repeat and there are no dates, so the rows are taken as several days at one "
            "place. If they are several places, give their column the role station.",
        )
    )
    return "repeating"


def refusal(files: str, station: str, minutes: pd.Series) -> InputError:
    """For a detector with many rows at each of its `minutes`."""
    each, step = round(minutes.value_counts().median()), minutes.drop_duplicates().diff().median()
    advice = (
        "give the column that tells them apart the role station, direction, lane or type "
        "(--columns), or split the file"
    )
    if step in (1, 60) and each > 1 and "," not in files:
        unit, lost = ("minute", "seconds") if step == 1 else ("hour", "minutes")
        text = (
            f"Each {unit} has {each} rows. If they are several detectors, {advice}. If the times "
            f"have lost their {lost}, how many minutes does each row cover?"
        )
        return QuestionError(
            "interval",
            about(files, text),
            example=f"{step / each:.5g}",
            code="reader.times_cut_short",
        )
    text = (
        f"{f'Station {station}' if station else 'The file'} has different readings for the same "
        f"times, as if it mixed several detectors, days or lanes: {advice}."
    )
    return InputError(about(files, text), code="reader.readings_conflict")
