"""A table of stations may keep its history. The rows in force on the traffic's days are used."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from isc_core.detectors.read.answers import Account, Answers, QuestionError, some_of
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.repeats import Codes
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import parse_times
from isc_core.findings import Finding


def with_dates(
    table: Table, cells: pd.DataFrame, places: list[Place], codes: Codes, answers: Answers
) -> list[Place]:
    """The places of a table that measures nothing, once for each date that it gives them."""
    if not table.having("date") or len({place.identity for place in places}) == len(places):
        return places
    dates = {"date": cells[table.having("date")[0]]}
    try:
        minutes = parse_times(dates, answers.dates).minutes
    except QuestionError:  # the years nearly always settle the order of the rows
        minutes = parse_times(dates, "month-first").minutes
    dated = pd.DataFrame({"code": codes, "since": minutes}).drop_duplicates()
    return [
        replace(places[code], since=None if np.isnan(since) else since)
        for code, since in dated.itertuples(index=False)
    ]


def in_force(described: list[Place], moment: float, account: Account) -> list[Place]:
    """Each place as it was last described before `moment`, or else as it was first."""
    versions = defaultdict(list)
    for place in described:
        versions[place.identity].append(place)
    current = []
    changed = []
    for own in versions.values():
        dates = [place.since for place in own if place.since is not None]
        if dates:
            date = max((each for each in dates if each <= moment), default=min(dates))
            current += [place for place in own if place.since in (date, None)]
        else:
            current += own
        if len({(place.position, place.lanes) for place in own if place.position}) > 1:
            changed.append(own[0].id)
    if changed := list(filter(None, changed)):
        text = (
            f"The position or lanes of {some_of(changed)} differ from row to row of the table of "
            "stations. Where the rows have dates, the values in force on the days of the traffic "
            "data are used. Otherwise the most common values are used."
        )
        account.note(Finding("reader.stations_described_twice", text, stations=changed))
    return current
