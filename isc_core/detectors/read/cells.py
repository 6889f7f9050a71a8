"""Loads a table's cells, and turns those that measure something into numbers."""

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import names
from isc_core.detectors.read.answers import Account, about
from isc_core.detectors.read.names import MEASURED, Column
from isc_core.detectors.read.numbers import parse_numbers
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.tolls.states import states_of
from isc_core.errors import InputError

_ERROR_SPEED = 250  # in any unit
ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_SYNONYMS = {"observed": ("measured",), "imputed": ("estimated", "interpolated", "filled")}
_MOST_QUANTITIES = 20


def cells_of(table: Table, wanted: list[int], account: Account) -> pd.DataFrame:
    """The `wanted` columns, without the rows that are blank, too long or a summary."""
    try:
        cells = table.sheet.load(wanted)
    except InputError as error:
        raise type(error)(about(table.name, error)) from None
    ragged = cells.pop("ragged").to_numpy() != ""
    blank = np.arange(len(cells))
    for index in cells:
        blank = blank[cells[index].to_numpy()[blank] == ""]
    if ragged.mean() > 0.5 or len(blank) == len(cells):
        raise InputError(about(table.name, "The rows do not fit the header's columns."))
    cells = without(cells, ragged, "more cells than the header has", account)
    cells = cells.drop(index=blank, errors="ignore") if len(blank) else cells
    for index in table.having("run"):  # Vissim lists the mean of its runs after them
        runs = cells[index].str.strip()
        is_a_run = runs.str.isdigit() if runs.str.isdigit().any() else runs == runs.iloc[0]
        cells = without(cells, ~is_a_run.to_numpy(), "a summary of the simulation runs", account)
    return cells


def without(
    rows: pd.DataFrame, unwanted: np.ndarray, reason: str, account: Account
) -> pd.DataFrame:
    account.drop(unwanted.sum(), reason)
    return rows[~unwanted] if unwanted.any() else rows


def place_key(column: Column) -> tuple[object, ...]:
    return column.station, column.side, column.kind, column.lane, column.vehicles


def measures_in(
    table: Table, cells: pd.DataFrame, decimal: str | None
) -> list[tuple[Column, Array]]:
    """With error codes as NaN. A table with a row a quantity gives a column for each."""
    wanted = {index: cells[index] for index in table.having(*MEASURED, "value")}
    numbers = parse_numbers(wanted, table.sheet, decimal)
    measures = [(table.columns[index], numbers[index]) for index in table.having(*MEASURED)]
    for at, value in zip(table.having("quantity"), table.having("value"), strict=False):
        codes, labels = pd.factorize(cells[at])
        measures += [
            (names.described(label, role), np.where(codes == code, numbers[value], np.nan))
            for code, label in enumerate(labels[:_MOST_QUANTITIES])
            if (role := names.guess_role(label)) in MEASURED
        ]
    speeds = {place_key(column): values for column, values in measures if column.role == "speed"}
    for column, values in measures:
        if column.role == "flow" and place_key(column) in speeds:
            values[speeds[place_key(column)] >= _ERROR_SPEED] = np.nan  # the count is a code too
    for column, values in measures:
        if column.role == "toll":  # screened with the toll logs
            continue
        values[(values < 0) | ((values >= _ERROR_SPEED) & (column.role == "speed"))] = np.nan
        if (coded := np.isin(values, ERROR_CODES)).any():
            values[coded & (values > 1.3 * np.fmax.reduce(values[~coded], initial=np.nan))] = np.nan
    return measures


def toll_states(
    table: Table, cells: pd.DataFrame, measures: list[tuple[Column, Array]], account: Account
) -> dict[int, Array]:
    """Each row's state, for each toll among the `measures`."""
    messages = {table.columns[index].name: cells[index] for index in table.having("state")}
    is_only_toll = len(table.having("toll")) == 1
    states = {}
    for number, (column, tolls) in enumerate(measures):
        if column.role == "toll":
            written = pd.Series("", cells.index)
            if column in table.columns:
                written = cells[table.columns.index(column)]
            states[number] = states_of(column, written, tolls, messages, is_only_toll, account)
    return states


def share_observed(cells: pd.Series, role: str) -> Array:
    """From 0 to 1, whether the column is a percentage, a fraction or a word."""
    codes, distinct = pd.factorize(cells)
    words = [cell.strip(" %").lower().replace(",", ".") for cell in distinct]
    numbers = np.array(pd.to_numeric(words, errors="coerce"), float)
    numbers /= 100 if (numbers > 1).any() else 1
    numbers[pd.Index(words).isin(("false", "f", "no", "n"))] = 0
    numbers[pd.Index(words).isin(("true", "t", "yes", "y", role, *_SYNONYMS[role]))] = 1
    return np.asarray((numbers if role == "observed" else 1 - numbers)[codes])
