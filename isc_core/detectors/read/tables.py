"""Finds the tables in the files, with their columns and what is said of each outside its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from isc_core.detectors.read.answers import Account, Answers, QuestionError, about, some_of
from isc_core.detectors.read.columns import UNDECIDED, as_named, likely_roles, settled
from isc_core.detectors.read.layouts import Report, report_in
from isc_core.detectors.read.names import LABELS, MEASURED, Column, label_in, resembles
from isc_core.detectors.read.sheet import Sheet, sheet_of
from isc_core.detectors.read.unpacking import Files, unpack
from isc_core.engine import cancelling
from isc_core.errors import InputError, TooLargeError, quoted
from isc_core.findings import Finding
from isc_core.wording import counted

NEEDED = "A table with a flow, speed, density, occupancy or travel-time column is needed."
_DATE_IN_NAME = re.compile(r"(19|20)\d\d[-_.]\d\d[-_.]\d\d|[-_ ]20\d{6}|\d\d[-_.]\d\d[-_.]\d{4}")
_KEPT_APART = (*LABELS, "position", "observed", "imputed", "run")


@dataclass(eq=False)
class Table:
    file: str
    name: str  # for messages
    label: str  # the sheet's title or the file's own name, which may be a station's
    sheet: Sheet
    size: int
    report: Report | None
    named: list[Column]  # before any correction
    told: dict[str, str] = field(default_factory=dict)  # roles, by heading
    columns: list[Column] = field(default_factory=list)
    kind: str | None = None  # the lane group that its name gives

    def correct(self, roles: dict[str, str]) -> None:
        self.told |= roles
        self.columns = settled(self.named, self.told)

    def having(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    @property
    def has_traffic(self) -> bool:
        return len(self.having(*MEASURED, "quantity")) > len(self.having("toll"))


def tables_in(files: Files, answers: Answers, max_bytes: int, account: Account) -> list[Table]:
    documents = unpack(files, max_bytes)
    strays = [name for name, sheets in documents if not sheets and "__MACOSX" not in name]
    if strays:
        account.note(
            Finding(
                "reader.files_skipped",
                f"These were skipped because they are not detector data: {some_of(strays)}.",
                files=strays,
            )
        )
    tables = [table for document in documents for table in _tables(*document, account)]
    if not tables:
        raise InputError(" ".join(["No detector file was given.", *account.notes]))
    account.saved_as = some_of([table.sheet.saved_as for table in tables])
    for table in tables:
        table.correct({})
    list_columns(tables, account)
    _correct(tables, answers.columns or ())
    list_columns(tables, account)
    _require_roles(tables)
    return tables


def _tables(file: str, sheets: dict[str, bytes], account: Account) -> list[Table]:
    reports = {title: report_in(sheet) for title, sheet in sheets.items() if title}
    report = next(filter(None, reports.values()), None)
    sheets = {title: sheet for title, sheet in sheets.items() if not reports.get(title)}
    stem = re.sub(r"\.[A-Za-z]{2,4}$", "", PurePosixPath(file).name)
    tables, refusals = [], []
    for title, content in sheets.items():
        cancelling.check()
        name = f"{file}, sheet {title}".lstrip(", ") if len(sheets) > 1 else file
        try:
            sheet = sheet_of(content, title)
            if not sheet.sample:
                raise InputError("The file has a header and no rows.")
        except TooLargeError as error:
            raise TooLargeError(about(name, error), code=error.code) from None
        except InputError as error:
            refusals.append(InputError(about(name, error), code=error.code))
            continue
        columns = as_named(sheet, (title, stem, sheet.title, file))
        if report or any(column.role == "lane_points" for column in columns):  # from PeMS
            columns = [
                replace(c, unit=c.unit or "mph") if c.role == "speed" else c for c in columns
            ]
        own = _DATE_IN_NAME.sub("", title) if len(sheets) > 1 else ""
        label = own if label_in(own) else f"{_DATE_IN_NAME.sub('', stem)} {own}".strip()
        tables.append(Table(file, name, label, sheet, len(content), report, columns))
    if refusals and not tables:
        raise InputError(f"{refusals[0]} {NEEDED}", code=refusals[0].code)
    if refusals:
        account.note(
            Finding("reader.sheet_skipped", f"Skipped {refusals[0]}", cause=refusals[0].code)
        )
    return tables


def _correct(tables: list[Table], entries: Sequence[str]) -> None:
    """Roles in order are for the largest table, and for those that have its headings."""
    headings = {column.name.casefold(): column.name for table in tables for column in table.named}
    by_heading = {}
    for heading, _, role in (entry.rpartition("=") for entry in entries if "=" in entry):
        if (known := headings.get(heading.strip().casefold())) is None:
            raise InputError(
                f"--columns: no column is headed {quoted(heading)}. The headings are "
                f"{some_of(map(quoted, headings.values()))}.",
                code="reader.unknown_heading",
            )
        by_heading[known] = role
    in_order = [entry for entry in entries if "=" not in entry]
    largest = [column.name for column in max(tables, key=lambda table: table.size).named]
    if len(in_order) > len(largest):
        raise InputError(
            f"--columns names {len(in_order)} columns, but the file has {len(largest)}."
        )
    for table in tables if entries else ():
        roles = {}
        if in_order and [column.name for column in table.named] == largest:
            # A short list must not hide what keeps places, or imputed rows, apart.
            spared = {*_KEPT_APART} - {*in_order} | {"ignore"}
            rest = [column.name for column in table.named if column.role not in spared]
            roles = dict.fromkeys(rest, "ignore") | dict(zip(largest, in_order, strict=False))
        table.correct(roles | by_heading)


def _require_roles(tables: list[Table]) -> None:
    for table in tables:
        if undecided := [c.name for c in table.columns if c.vehicles == UNDECIDED]:
            text = (
                f"Which is the flow: {some_of(map(quoted, undecided))}? If they are parts of it, "
                "give each the role flow, and they will be added together."
            )
            example = f'"{undecided[0]}=flow"'
            raise QuestionError(
                "columns", about(table.name, text), example=example, code="reader.rival_flows"
            )
    if not any(table.has_traffic for table in tables):
        table = max(tables, key=lambda each: each.size)
        seen = f"The table has no header for its {counted(len(table.columns), 'column')}."
        if table.sheet.header:
            seen = f"No flow or speed column was recognised among {headings_of(table)}."
        text = about(table.name, f"{seen} {NEEDED} What does each column hold?")
        raise QuestionError(
            "columns",
            text,
            example=likely_roles(table.columns, table.sheet.sample),
            code="reader.roles_unknown",
        )


def headings_of(table: Table) -> str:
    return some_of([quoted(column.name, 30) for column in table.columns])


def list_columns(tables: list[Table], account: Account) -> None:
    """A heading that is used in any table is listed as it is used."""
    listed: dict[str, Column] = {}
    for table in tables:
        for column in table.columns:
            if column.name not in listed or listed[column.name].role == "ignore" != column.role:
                listed[column.name] = replace(column, file=table.name)
    account.columns = list(listed.values())


def unused_notes(columns: list[Column]) -> list[Finding]:
    """Of each column of numbers that is named like a flow, a speed or a toll, and is not read."""
    unused: dict[str, list[str]] = {}
    for column in columns:
        has_numbers = any(re.fullmatch(r"[^\w]*\d[\d., ]*\D*", cell) for cell in column.values)
        if column.role == "ignore" and has_numbers and (role := resembles(column.name)):
            unused.setdefault(role, []).append(column.name)
    notes = []
    for role, names in unused.items():
        text = f"{names[0]!r} may also be a {role} column, and is not used."
        if len(names) > 1:
            text = f"{some_of(map(repr, names))} may also be {role} columns, and are not used."
        notes.append(Finding("reader.columns_unused", text, role=role, columns=names))
    return notes
