"""What a table's rows show that its headings did not, such as a column that names stations."""

import re

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import names, repeats
from isc_core.detectors.read.answers import Account, about, some_of
from isc_core.detectors.read.cells import cells_of
from isc_core.detectors.read.names import Column
from isc_core.detectors.read.places import FACTS
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import Clock
from isc_core.detectors.read.tolls.states import STATE_HEADING, tells_a_state
from isc_core.errors import quoted
from isc_core.findings import Finding

_NO_PLACE = re.compile(
    r"\b(day|week\w*|dow|date|month|year|run|seed|replication|period|weather|holiday|status|flag|"
    r"quality|notes?|comments?|los|limit|incident|season)\b"
)
_FEW_ROWS = 20


def misnamed(
    table: Table, cells: pd.DataFrame, measures: list[tuple[Column, Array]], account: Account
) -> dict[str, str]:
    """Measurements with no number, and a column that numbers the rows and not the places."""
    blank = [c.name for c, values in measures if c in table.columns and np.isnan(values).all()]
    if blank and (len(blank) < len(measures) or not table.has_traffic):
        account.note(
            Finding(
                "reader.columns_blank", f"No number was found in {some_of(map(quoted, blank))}."
            )
        )
        return dict.fromkeys(blank, "ignore")
    ids = [index for index in table.having(*FACTS) if table.columns[index].name.lower() == "id"]
    if measures and ids and len(cells) > _FEW_ROWS and cells[ids[0]].is_unique:
        return {} if (name := table.columns[ids[0]].name) in table.told else {name: "ignore"}
    return {}


def find_messages(table: Table) -> None:
    """Gives the role `state` to a column of the sign's messages beside the flows and tolls."""
    named = [
        index
        for index in table.having("ignore")
        if table.columns[index].name not in table.told
        and STATE_HEADING.search(names.words_of(table.columns[index].name))
    ]
    if named and table.having("toll"):
        cells = cells_of(table, named + table.having("toll", "run"), Account())
        headings = {table.columns[index].name: cells[index] for index in named}
        table.correct({name: "state" for name, own in headings.items() if tells_a_state(name, own)})


def note_log_without_tolls(table: Table, rows_a_place: float, account: Account) -> None:
    """A table of zones that repeats them time after time is a toll log whose toll was not found."""
    if rows_a_place > 2 and table.having(*names.TIMES) and table.having("zone", "from_position"):
        text = (
            "It looks like a toll log, but no column is named as the toll, so no tolls were read "
            "from it. Give that column the role toll (--columns)."
        )
        account.note(Finding("reader.log_without_tolls", about(table.name, text)))


def note_unknown_types(table: Table, cells: pd.DataFrame, account: Account) -> None:
    """A code on some rows only may be an agency's own for its priced lane."""
    for index in table.having("type"):
        types = {cell.strip() for cell in cells[index].unique()}
        if "" in types and len(types) > 1 and not any(map(names.kind_in, types)):
            codes = sorted(types - {""})
            text = (
                f"In {quoted(table.columns[index].name)}, {some_of(map(quoted, codes))} is not a "
                "known lane type, so its rows count as general lanes. If it marks the express "
                "lane, write Express there."
            )
            account.note(Finding("reader.types_unknown", text, types=codes))


def hidden_station(
    table: Table, lines: pd.Index, rows: pd.DataFrame, clock: Clock
) -> dict[str, str]:
    """The roles with one more column of stations, if one tells places apart under another name."""
    unused = [
        index
        for index in table.having("ignore", "name")
        if (name := table.columns[index].name) not in table.told
        and not _NO_PLACE.search(names.words_of(name))
        and not names.resembles(name)
    ]
    if not unused:
        return {}
    cells = table.sheet.load(unused).loc[lines]
    tells_apart = repeats.looks_like_places if clock == "none" else repeats.tells_times_apart
    for index in unused:
        if tells_apart(rows, cells[index]):
            named = (table.columns[each].name for each in [index, *table.having("station")])
            return dict.fromkeys(named, "station")
    return {}
