"""Finds what is implausible in a toll log: error codes, cents, odd rows and stray mileposts."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read.answers import Account, about, some_of
from isc_core.detectors.read.cells import ERROR_CODES
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.repeats import Mask
from isc_core.detectors.read.tolls.states import State
from isc_core.errors import quoted
from isc_core.findings import Finding
from isc_core.wording import counted, dollars

_ERROR_CODES = (*ERROR_CODES, 99, 99.9, 99.99, 999.9, 999.99, 9999.99, 327.67, 655.35, 999999)
_CLEAR_OF_THE_REST = 1.5  # a code is over this many times the highest other toll
_LEAST_CENTS = 20  # hardly any toll in dollars starts so high, or any in cents lower
_HIGHEST_PLAUSIBLE = 60  # dollars for one zone
_OVER_NEIGHBOURS, _OVER_THE_REST = 4, 2  # factors by which a single odd row stands out
_TELLING_ROWS = 8
_RARE = 0.1  # of the rows that the commonest stretch has


def in_dollars(block: Block, account: Account) -> pd.DataFrame:
    """The block's rows. One with an error code is marked `is_faulty`, and has no state."""
    rows = block.rows
    column = block.columns["toll"]
    tolls = rows["toll"].where(rows["state"] == State.PRICED, 0.0)
    is_code = tolls.isin(_ERROR_CODES)
    highest = tolls[~is_code].max()
    is_code &= (tolls > _CLEAR_OF_THE_REST * highest) & (highest > 0)
    is_code |= (rows["toll"] < 0) & (rows["state"] == State.UNKNOWN)
    if is_code.any():
        codes = sorted(rows["toll"][is_code].unique())
        text = (
            f"In {quoted(column.name)}, {some_of(f'{code:g}' for code in codes)} is taken as an "
            f"error code and not as a toll, in {counted(int(is_code.sum()), 'row')}."
        )
        account.note(Finding("reader.toll_codes", text, codes=codes, rows=is_code.sum()))
    tolls = tolls.mask(is_code, 0.0)
    if column.unit == "cents" or _looks_like_cents(block, tolls[tolls > 0], account):
        tolls = tolls / 100
    states = rows["state"].mask(is_code, State.UNKNOWN)
    return rows.assign(toll=tolls, state=states, is_faulty=is_code)


def _looks_like_cents(block: Block, tolls: pd.Series, account: Account) -> bool:
    name = block.columns["toll"].name
    if "$" in block.table.told.get(name, "") or not tolls.quantile(0.05) >= _LEAST_CENTS:
        return False
    text = (
        f"The tolls in {quoted(name)} run from {tolls.min():g} to {tolls.max():g}, so they are "
        "taken as cents. If they are not, give the column the role toll:$ (--columns)."
    )
    doubt = Finding("doubt.tolls_in_cents", about(block.table.name, text), column=name)
    if doubt not in account.doubts:
        account.doubts.append(doubt)
    account.columns = [replace(c, unit="cents") if c.name == name else c for c in account.columns]
    return True


def odd_rows(tolls: Array) -> Mask:
    """Marks each toll that is far above both its neighbours, and above the rest of its log."""
    if len(tolls) < _TELLING_ROWS:
        return np.zeros(len(tolls), bool)
    beside = np.maximum(np.append(0, tolls[:-1]), np.append(tolls[1:], 0))
    stands_out = (tolls > _OVER_NEIGHBOURS * beside) & (beside > 0)
    is_odd = stands_out & (tolls > _OVER_THE_REST * tolls[~stands_out].max())
    # A peak that comes day after day at one price is a part of the schedule.
    repeats = pd.Series(tolls).groupby(tolls).transform("size").to_numpy()
    return np.asarray(is_odd & (repeats <= max(2, len(tolls) // 100)))


def note_odd_rows(tolls: list[float], account: Account) -> None:
    if tolls:
        text = (
            f"Left out {counted(len(tolls), 'toll')} far above the rows on either side, which "
            f"suggests a typing error or a wrong unit: {some_of(map(dollars, tolls))}."
        )
        account.note(Finding("reader.odd_tolls", text, tolls=tolls))


def doubt_high_tolls(file: str, highest: float, account: Account) -> None:
    if highest > _HIGHEST_PLAUSIBLE:
        text = (
            f"The tolls reach {dollars(highest)}, which is more than express lanes charge. They "
            "may be in cents or another currency, or be revenue or an error code."
        )
        account.doubts.append(Finding("doubt.tolls_too_high", about(file, text), highest=highest))


def meant_places(counts: Counter[Place], account: Account) -> dict[Place, Place | None]:
    """The place that each one's rows are of, or None where a bad cell leaves that open.

    A row with a mistyped or blank milepost, or a blank zone, makes no zone of its own.
    """
    has_spans = any(place.span for place in counts)
    has_zones = any(place.zone for place in counts)
    has_trips = any(place.trip for place in counts)
    most = max(counts.values())

    def is_sound(place: Place) -> bool:
        has_blank = (
            (has_spans and not place.span)
            or (has_zones and not place.zone)
            or (has_trips and not place.trip)
        )
        is_rare = counts[place] <= max(1, _RARE * most) and most >= _TELLING_ROWS
        return not (has_blank and counts[place] < most / 2) and not is_rare

    sound = list(filter(is_sound, counts))
    meant: dict[Place, Place | None] = {place: place for place in counts}
    for place in counts.keys() - set(sound):
        namesakes = [each for each in sound if _is_namesake(place, each)]
        if len(namesakes) == 1:
            meant[place] = namesakes[0]
        elif namesakes or _is_stray(place, sound):
            meant[place] = None
    if rows := sum(counts[place] for place in counts if meant[place] != place):
        text = (
            f"In {counted(rows, 'row')} of the toll log, the zone or a milepost is blank or unlike "
            "the other rows'. Such a row is put in its zone if the rest of it tells which, and is "
            "otherwise left out."
        )
        account.note(Finding("reader.toll_places_odd", text, rows=rows))
    return meant


def _is_namesake(odd: Place, sound: Place) -> bool:
    """Whether the cells that are left name the `sound` place."""
    if odd.road and odd.road != sound.road:
        return False
    if odd.id or odd.zone:
        return odd.id == sound.id and odd.zone in (None, sound.zone)
    return bool(odd.span) and odd.span == sound.span


def _is_stray(odd: Place, sound: list[Place]) -> bool:
    """Whether it has no name, and either no stretch or one that overlaps a `sound` place's."""
    if odd.id or odd.zone or odd.trip:
        return False
    if not odd.span:
        return True
    low, high = sorted(post for post, _ in odd.span)
    others = [sorted(post for post, _ in each.span) for each in sound if each.span]
    return any(start < high and low < end for start, end in others)
