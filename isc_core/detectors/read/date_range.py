"""Keeps the rows between the first and last dates that a user asked for."""

import numpy as np
import pandas as pd

from isc_core.detectors.read.answers import Account, Answers
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.errors import InputError
from isc_core.findings import Finding


def within_dates(
    table: pd.DataFrame, clock: Clock, answers: Answers, account: Account
) -> pd.DataFrame:
    """Returns the rows of the range of dates, which includes both its ends."""
    if not (answers.from_date or answers.to_date):
        return table
    if clock != "dated":
        raise InputError(
            "A range of dates was given, but the files have no dates.", code="reader.range_undated"
        )
    if answers.from_date and answers.to_date and answers.from_date > answers.to_date:
        raise InputError(
            f"The first date, {answers.from_date}, is after the last, {answers.to_date}.",
            code="reader.range_backwards",
        )
    days = (table["minutes"].to_numpy() // MINUTES_A_DAY).astype("datetime64[D]")
    is_inside = np.ones(len(days), bool)
    asked = []
    if answers.from_date:
        is_inside &= days >= np.datetime64(answers.from_date)
        asked.append(f"from {answers.from_date}")
    if answers.to_date:
        is_inside &= days <= np.datetime64(answers.to_date)
        asked.append(f"up to {answers.to_date}")
    span = " ".join(asked)
    if not is_inside.any():
        raise InputError(
            f"The files have no day {span}. They run from {days.min()} to {days.max()}.",
            code="reader.no_day_in_range",
        )
    text = f"Only the days {span} were used."
    account.note(Finding("reader.range_of_dates", text, rows_outside=(~is_inside).sum()))
    return table[is_inside].reset_index(drop=True)
