"""Tells apart the stations or directions that share a file's rows."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Question, UnsettledError
from isc_core.errors import quoted

_MOST_STATIONS = 500
_MOST_NAMING_COLUMNS = 5
_MANY_LINES = 5
_FOOTER = re.compile(r"\W*((grand )?totals?|sum|average|mean|end\b.*)?\W*", re.IGNORECASE)


def together(parts: list[pd.Series]) -> pd.Series:
    return parts[0].str.cat(parts[1:], sep=" ") if parts[1:] else parts[0]


def choose(
    cells: pd.DataFrame, told: str | None, rows_a_line: int
) -> tuple[tuple[str, ...], np.ndarray]:
    """The places, if there are several, and which rows are the chosen one's.

    `cells` has the columns that name a place. `told` may give the value of any of them.
    """
    codes = cells.groupby(list(cells), sort=False).ngroup().to_numpy()
    places = cells.drop_duplicates().reset_index(drop=True).apply(lambda each: each.str.strip())
    sizes = np.bincount(codes)
    labels = together([places[each] for each in places])
    named = ~labels.map(lambda label: bool(_FOOTER.fullmatch(label))).to_numpy(bool)
    # Beside places with many rows, a name on a single line is a footer.
    real = named & (
        (sizes > rows_a_line) | (sizes[named].max(initial=0) < _MANY_LINES * rows_a_line)
    )
    names = together([places[each] for each in _telling(places[real])]).str.strip()
    stations = tuple(names[real].unique())
    several = stations[:_MOST_STATIONS] if stations[1:] else ()
    if told is None:
        if several:
            text = f"The file holds {len(stations):,} stations or directions. Which one?"
            raise UnsettledError(Question("station", text, several))
        return (), (real | ~named)[codes]
    exact = names == told
    matching = tuple(names[exact if exact.any() else _called(places, told)].unique())
    if len(matching) != 1:
        text = (
            f"{quoted(told)} fits {len(matching):,} stations or directions. Which one?"
            if matching
            else f"The file has no station {quoted(told)}. Which one is meant?"
        )
        choices = (matching or stations)[:_MOST_STATIONS]
        raise UnsettledError(Question("station", text, choices) if choices else no_stations(told))
    return several, (names == matching[0]).to_numpy()[codes]


def no_stations(told: str) -> Question:
    return Question(
        "station",
        f"No column names stations, so {quoted(told)} cannot be chosen. Leave out --station, or "
        "give a column the role station (--columns).",
    )


def _telling(places: pd.DataFrame) -> list[int]:
    """The fewest columns that tell the places apart: a station's id needs no direction."""
    kept = list(places)
    distinct = len(places.drop_duplicates())
    for column in kept[::-1]:
        rest = [each for each in kept if each != column]
        if rest and len(places[rest].drop_duplicates()) == distinct:
            kept = rest
    return kept


def _called(places: pd.DataFrame, told: str) -> np.ndarray:
    columns = [places[each].str.casefold() for each in list(places)[:_MOST_NAMING_COLUMNS]]
    spellings = (
        together(list(chosen))
        for count in range(1, len(columns) + 1)
        for chosen in combinations(columns, count)
    )
    return np.asarray(np.any([each == told.strip().casefold() for each in spellings], axis=0))
