"""Reads the files as far as their stations, among which a caller then chooses."""

from dataclasses import dataclass
from itertools import groupby, product

from isc_core.detectors.read import history, timeline
from isc_core.detectors.read.answers import Account, Answers, about, some_of
from isc_core.detectors.read.names import MEASURED, TIMES, kind_in, label_in
from isc_core.detectors.read.places import FACTS, Place
from isc_core.detectors.read.readings import Block, TableReader
from isc_core.detectors.read.sites import Site, sites_of
from isc_core.detectors.read.tables import Table, headings_of, list_columns, tables_in
from isc_core.detectors.read.times import MINUTES_A_DAY
from isc_core.detectors.read.tolls.roles import zone_key
from isc_core.detectors.read.tolls.rows import log_blocks
from isc_core.detectors.read.units import Units
from isc_core.detectors.read.unpacking import Files
from isc_core.engine import cancelling
from isc_core.errors import InputError
from isc_core.findings import Finding, codes


@dataclass(frozen=True)
class Reading:
    blocks: list[Block]  # of traffic
    tolls: list[Block]
    described: list[Place]  # by the tables that measure nothing
    skipped: list[tuple[str, str]]  # each table that gave nothing, and why
    sites: list[Site]
    units: Units
    answers: Answers
    account: Account


def read(files: Files, answers: Answers, max_bytes: int, account: Account) -> Reading:
    """Raises `QuestionError` for what the files do not say."""
    tables = tables_in(files, answers, max_bytes, account)
    _set_aside_traffic_in_logs(tables, account)
    skipped = _set_aside(tables)
    _set_kinds(tables)
    order = timeline.date_order(tables, answers.dates, account)
    reader = TableReader(answers.model_copy(update={"dates": order}), account)
    blocks: list[Block] = []
    logs = [table for table in tables if table.having("toll") and not table.has_traffic]
    try:
        for table in tables:
            cancelling.check()
            if table not in logs and table.having(*MEASURED, *FACTS, "quantity"):
                blocks += reader.blocks(table)
        known = _names_of_places(blocks, reader.described)
        for table in logs:
            cancelling.check()
            blocks += log_blocks(table, known, reader.answers, account)
    finally:
        list_columns(tables, account)
    if skipped:
        more = f" So were {some_of([name for name, _ in skipped[1:]])}." if skipped[1:] else ""
        account.note(
            Finding(
                "reader.tables_skipped",
                f"Skipped {about(*skipped[0])}{more}",
                names=[name for name, _ in skipped],
            )
        )
    _note_readings(blocks, account)
    if answers.zone and "reader.times_moved" not in codes(account.notes):
        account.unheeded.append(
            Finding(
                "reader.zone_not_needed",
                "--zone does not apply: the times have no UTC offset, so they are read as the "
                "road's local time. If they are UTC, set their unit (date:utc in --columns).",
            )
        )
    _put_on_one_calendar(blocks, account)
    tolls = [block for block in blocks if "toll" in block.columns]
    blocks = [block for block in blocks if "toll" not in block.columns]
    if not any(len(block.rows) for block in blocks):
        raise InputError(
            f"No row is usable: {account.reasons or 'none has a measurement'}.",
            code="reader.no_usable_row",
        )
    places = [place for block in blocks for place in block.places]
    described = history.in_force(reader.described, _middle_of(blocks), account)
    sites = sites_of(places, described, answers, account)
    units = Units(blocks, sites, answers, account)
    units.note_overruled()
    return Reading(blocks, tolls, described, skipped, sites, units, answers, account)


def _names_of_places(blocks: list[Block], described: list[Place]) -> set[str]:
    """The names by which a toll log may call the zones and the stations."""
    places = [*described, *(place for block in blocks for place in block.places)]
    return {zone_key(name) for place in places for name in (place.zone, place.id) if name}


def _middle_of(blocks: list[Block]) -> float:
    """A minute amid the traffic's dates. Traffic with none is taken to be the latest."""
    dated = [
        block.rows["minutes"] for block in blocks if block.clock == "dated" and len(block.rows)
    ]
    if not dated:
        return float("inf")
    return float(min(each.min() for each in dated) + max(each.max() for each in dated)) / 2


def _set_aside_traffic_in_logs(tables: list[Table], account: Account) -> None:
    """A toll log may give the reading that set each price. That makes it no detector station."""
    counts = [table for table in tables if table.having("flow") and not table.having("toll")]
    if not any(table.having("station", "detector", "position") for table in counts):
        return
    for table in tables:
        if not table.having("toll") or (table.having("flow") and table.having("speed")):
            continue
        roles = {column.role for column in table.named}
        names_stations = bool(roles & {"station", "detector", "position"})
        if names_stations and (table.having("flow") or "zone" not in roles):
            continue
        traffic = [c.name for c in table.columns if c.role in MEASURED and c.role != "toll"]
        if traffic:
            rivals = [c.name for c in table.named if c.role in MEASURED and c.role != "toll"]
            table.correct(dict.fromkeys(traffic + rivals, "ignore"))
            text = f"It is read as a toll log, without {some_of(map(repr, traffic))}."
            account.note(Finding("reader.log_traffic_unused", about(table.name, text)))


def _set_aside(tables: list[Table]) -> list[tuple[str, str]]:
    """Beside tables with times, one without can only describe stations. Returns what is lost."""
    any_timed, skipped = any(t.has_traffic and t.having(*TIMES) for t in tables), []
    dated = {table.file for table in tables if table.has_traffic and table.having("date", "year")}
    for table in tables:
        measures = table.having(*MEASURED, "quantity")
        describes = table.having("station", "detector", "zone") and len(table.having(*FACTS)) > 1
        if table.has_traffic and any_timed and not table.having(*TIMES):
            why = "no column of times was found among"
        elif table.has_traffic and table.file in dated and not table.having("date", "year"):
            why, describes = "other sheets have dates, but no date column was found among", False
        elif not measures and not describes:
            why = "no flow, speed or toll column was recognised among"
        else:
            continue
        skipped.append((table.name, f"{why} {headings_of(table)}."))
        unused = [table.columns[index] for index in measures] if describes else table.columns
        table.correct({column.name: "ignore" for column in unused})
    return skipped


def _set_kinds(tables: list[Table]) -> None:
    """A file's name gives its lane group where the names differ in that. Else it is a title."""
    kinds = {t: kind_in(t.label) or kind_in(label_in(t.label)) for t in tables if t.has_traffic}
    named = kinds if len(set(kinds.values())) > 1 else {}
    for table in tables:
        table.kind = kind_in(table.report.kind) if table.report else named.get(table)


def _note_readings(blocks: list[Block], account: Account) -> None:
    """Of what no heading said outright."""
    classes = [repr(c.name) for c in account.columns if c.role == "flow" and c.vehicles]
    if classes:
        account.note(Finding("reader.flows_added", f"The flow is the sum of {some_of(classes)}."))
    for table in dict.fromkeys(block.table for block in blocks):
        if table.sheet.across and (measured := table.having(*MEASURED)):
            role = table.columns[measured[0]].role
            account.note(
                Finding(
                    "reader.wide_table",
                    f"The columns {table.sheet.across} are taken as "
                    f"{'count' if role == 'flow' else role}s at those times, and each becomes a "
                    "row.",
                    role=role,
                )
            )


def _put_on_one_calendar(blocks: list[Block], account: Account) -> None:
    """With no dates, a table that measures again what an earlier one did is of the next day."""
    undated = [b for b in blocks if b.clock in ("undated", "repeating") and b.table.has_traffic]
    if undated and any(block.clock == "dated" and block.table.has_traffic for block in blocks):
        raise InputError(
            f"{some_of([block.table.name for block in undated])}: There is no date, though other "
            "files have one. Add a column of dates, or put the date in the file's name, as in "
            "2024-03-05."
        )
    next_day: dict[tuple[object, ...], float] = {}
    for group in (list(own) for _, own in groupby(undated, lambda block: block.table)):
        measured = {
            (role, place.bounds, place.identity)
            for block in group
            for role, place in product(block.columns, block.places)
        }
        day = max(next_day.get(key, 0) for key in measured)
        span = max(block.rows["minutes"].max() for block in group) // MINUTES_A_DAY + 1
        next_day |= dict.fromkeys(measured, day + span)
        for block in group if day else ():
            block.rows["minutes"] += day * MINUTES_A_DAY
            account.note(
                Finding(
                    "reader.days_by_name",
                    "The files give no dates, so the days are in the order of their names.",
                )
            )
