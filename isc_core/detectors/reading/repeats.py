"""Why times repeat: a clock went back, seconds were lost, or places share the file."""

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Question, UnsettledError
from isc_core.detectors.reading.times import MINUTES_A_DAY
from isc_core.errors import InputError

# Minutes added to the second pass through an hour, so that it stays apart from the first.
SECOND_PASS = 0.001
_TOLERABLE = 0.05  # the share of rows that may repeat a time with other values
_CLOCKS_GO_BACK = (4, 10, 11)  # months, in either hemisphere; on a Sunday, before 04:00
_SUNDAY = 6


def keys_of(table: pd.DataFrame) -> list[str]:
    return [key for key in ("minutes", "lane", "run") if key in table]


def usual_step(minutes: pd.Series) -> float | None:
    """The commonest gap between times, in minutes, to the second."""
    seconds = (60 * np.diff(np.unique(minutes))).round()
    values, counts = np.unique(seconds[seconds > 0], return_counts=True)
    return float(values[counts.argmax()] / 60) if values.size else None


def conflicts(table: pd.DataFrame) -> pd.Series:
    """The rows that repeat a time with other values."""
    repeats = table.duplicated(keys_of(table))
    return repeats & ~table.duplicated() if repeats.any() else repeats


def are_many(conflicting: pd.Series) -> bool:
    return bool(conflicting.mean() > _TOLERABLE and conflicting.sum() > 2)


def second_pass(table: pd.DataFrame) -> pd.Series:
    """The rows of an hour that came twice because the clock went back."""
    hours = table["minutes"] // 60
    doubled = pd.Series(hours[conflicts(table)].unique())
    alone = doubled[~(doubled // 24).duplicated(keep=False)]
    when = pd.to_datetime(alone, unit="h").dt
    changes = alone[
        (when.day_of_week == _SUNDAY) & when.month.isin(_CLOCKS_GO_BACK) & (when.hour < 4)
    ]
    return hours.isin(changes) & table.duplicated(keys_of(table))


def spread(table: pd.DataFrame, interval: float) -> pd.Series | None:
    """Times for rows that share a coarser stamp, if `interval` accounts for how many do."""
    step, stamps = usual_step(table["minutes"]), table.groupby(keys_of(table))
    if not step or step >= MINUTES_A_DAY or step < 1.4 * interval:
        return None
    if abs(stamps.size().median() - step / interval) >= 1:
        return None
    return table["minutes"] + (60 * interval * stamps.cumcount()).round() / 60


def telling_column(table: pd.DataFrame, unused: pd.DataFrame) -> int | None:
    """The one among `unused` that has each of its values once at each time."""
    keys = table[keys_of(table)]
    most = 2 * keys.value_counts().max()
    for index in unused:
        labels = unused[index].loc[table.index]
        repeats = keys.assign(label=labels).duplicated()
        if labels.nunique() <= min(most, len(table) / 2) and repeats.mean() <= _TOLERABLE:
            return int(index)
    return None


def refusal(table: pd.DataFrame) -> InputError:
    each = round(table.groupby(keys_of(table)).size().median())
    advice = (
        "give the column that tells them apart the role station or lane (--columns), or split "
        "the file"
    )
    step = usual_step(table["minutes"])
    if step in (1, 60) and each > 1 and table.duplicated(keys_of(table)).mean() > 0.4:
        unit, lost = ("minute", "seconds") if step == 1 else ("hour", "minutes")
        return UnsettledError(
            Question(
                "interval",
                f"Each {unit} has {each} rows. If they are several detectors, {advice}. If the "
                f"times have lost their {lost}, how many minutes is a row?",
                example=f"{step / each:.5g}",
            )
        )
    return InputError(
        f"{conflicts(table).sum():,} rows repeat a time with other values, so the file seems to "
        f"hold several detectors or lanes: {advice}."
    )
