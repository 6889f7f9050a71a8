"""Typing and pasting, and adding and removing a table's rows."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Annotated, Any

from pydantic import NonNegativeInt, StringConstraints

from components.entry import ramps
from components.entry.fields import Field, Habits, UnclearError, read_column
from components.entry.new_rows import are_numbers, span_after, times_after
from components.entry.sheets import Sheet
from components.entry.zones import keep_tolls
from components.state.drafts import Draft
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.scenario.cautions import is_in_run, run_hours
from isc_core.scenario.dotted import assign
from isc_core.scenario.edits import follow_sections, over_the_whole_day
from isc_core.tasks.compare.alternatives import follow_rows, follow_zones, free_lanes_from_rows
from isc_core.wording import listed

MAX_TEXT = 200_000
Text = Annotated[str, StringConstraints(max_length=MAX_TEXT)]
Index = NonNegativeInt
Told = dict[str, Any] | None
WHOLE_DAY = {"Run the whole day": {"name": "run_whole_day"}}


@contextmanager
def reading(page: Page, told: Told) -> Iterator[Habits]:
    """What could be read in two ways changes nothing, and is sent again with the answer."""
    try:
        yield Habits(page.decimal_mark, told or {})
    except UnclearError as unclear:
        offers = {
            label: page.action | {"told": (told or {}) | answer}
            for label, answer in unclear.answers.items()
        }
        page.tell(str(unclear), offers, is_question=True)


@contextmanager
def _editing(page: Page, sheet: Sheet, row: int) -> Iterator[tuple[Draft, list[int]]]:
    """Gives a copy of the draft, and each row's place before the edit, to keep up to date."""
    draft = deepcopy(page.draft)
    has_ramps = sheet.path.startswith("highway.sections")
    if has_ramps:
        ramps.unfold(draft)
    if sheet.path == "highway.sections":
        free_lanes_from_rows(draft)
    origins = list(range(len(sheet.rows_in(draft))))
    if row >= len(origins):
        raise InputError("That row is no longer in the table.")
    yield draft, origins
    if has_ramps:
        ramps.fold(draft, page.scenario)
    if sheet.path == "highway.sections":
        count = len(sheet.rows_in(draft))
        with suppress(AttributeError, LookupError, TypeError, ValueError):  # the check names it
            origins = (origins + origins[-1:] * count)[:count]
            sources = follow_sections(draft, page.draft, origins)
            follow_zones(draft, sources)
            _tell_of_zones(page, sources, keep_tolls(page, draft, origins))
    follow_rows(draft, sheet.path, origins)
    page.scenario.highway.reconcile(draft["highway"], {sheet.path.removeprefix("highway.")})
    page.propose(draft)


def _tell_of_zones(page: Page, sources: list[int], returned: list[int]) -> None:
    zones = page.scenario.highway.tolls
    by_zone = any(list(each.lists_by_zone()) for each in page.scenario.controllers)
    if by_zone and returned:
        names = listed([f"zone {number + 1}" for number in returned])
        page.tell(f"The tolls of {names} are as they were before the express lane was taken out.")
    elif by_zone and zones and sources and sources != list(range(zones)):
        kept = listed([str(source + 1) for source in sources])
        page.tell(
            f"The zones have changed. They take their tolls, in order, from what were {kept}."
        )


def enter(page: Page, path: str, field: Field, text: Text, told: Told = None) -> None:
    with reading(page, told) as habits:
        root, _, own = path.partition(".")
        edited = deepcopy(page.draft if root == "scenario" else page.chosen)
        assign(edited, own, read_column(field, [text], habits)[0])
        if root == "scenario":
            page.propose(edited)
        else:
            name = own.partition(".")[0]
            page.propose_option(name, edited[name])


def enter_cell(
    page: Page, sheet: Sheet, row: Index, place: Index, text: Text, told: Told = None
) -> None:
    with reading(page, told) as habits, _editing(page, sheet, row) as (draft, _):
        said = sheet.enter(draft, row, place, text, habits)
        if said:
            page.tell(said)


def paste(
    page: Page, sheet: Sheet, row: Index, place: Index, text: Text, told: Told = None
) -> None:
    with reading(page, told) as habits:
        with _editing(page, sheet, row) as (draft, origins):
            page.tell(sheet.paste(draft, row, place, text, habits), {"Undo": {"name": "undo"}})
            del origins[len(sheet.rows_in(draft)) :]
            hours = [each["hour"] for each in sheet.rows_in(draft) if "hour" in each]
        if not page.problem and not all(is_in_run(page.scenario, hour) for hour in hours):
            page.tell(
                f"Some of these times lie outside the simulated hours, {run_hours(page.scenario)}.",
                WHOLE_DAY,
            )


def add_row(page: Page, sheet: Sheet, row: Index) -> None:
    with _editing(page, sheet, row) as (draft, origins):
        rows = sheet.rows_in(draft)
        new = sheet.row_like(rows[row])
        hours = [each["hour"] for each in rows[row : row + 2] if "hour" in each]
        is_a_span = all(isinstance(each, list | tuple) and are_numbers(*each) for each in rows)
        if is_a_span:
            new = span_after(rows, row)
        elif hours and are_numbers(*hours, new.get("until") or 0):
            new |= times_after(rows, row)
        elif sheet.path.startswith(("controllers.", "alternatives.")):  # its first column must rise
            key = sheet.columns[0].key
            keys = [each.get(key) for each in rows[row : row + 2]]
            if are_numbers(*keys):
                new[key] = sum(keys) / 2 if keys[1:] else keys[0] + 1
        rows.insert(row + 1, new)
        origins.insert(row + 1, row)
        if is_a_span:
            rows.sort(key=lambda span: span[0])


def remove_row(page: Page, sheet: Sheet, row: Index) -> None:
    with _editing(page, sheet, row) as (draft, origins):
        if len(origins) == 1:
            raise InputError("The table needs at least one row, so this one cannot be removed.")
        del sheet.rows_in(draft)[row], origins[row]


def run_whole_day(page: Page) -> None:
    page.adopt(over_the_whole_day(page.scenario))


ACTIONS = (enter, enter_cell, paste, add_row, remove_row, run_whole_day)
