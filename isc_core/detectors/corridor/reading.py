"""Reads a corridor's files into a survey: unpack, read each table, lay out, gather and screen."""

from collections.abc import Sequence

import numpy as np

from isc_core.detectors.corridor.answers import CorridorAnswers, MissingFilesError, listed
from isc_core.detectors.corridor.clocks import date_order, require_zone_used
from isc_core.detectors.corridor.quarters import Quarters, gather
from isc_core.detectors.corridor.readings import Place, Readings, read_table
from isc_core.detectors.corridor.screening import screen
from isc_core.detectors.corridor.stations import lay_out
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.corridor.tables import Table, tables_in
from isc_core.detectors.corridor.units import is_metric
from isc_core.detectors.corridor.unpacking import unpack
from isc_core.detectors.corridor.vocabulary import QUANTITIES
from isc_core.engine import cancelling
from isc_core.errors import InputError


def read_survey(
    files: Sequence[tuple[str, bytes]], answers: CorridorAnswers, max_bytes: int
) -> Survey:
    """From each file's name and content. Raises `QuestionError` for what the files do not say."""
    notes: list[str] = []
    tables = _tables(files, max_bytes, notes)
    order = date_order(tables, answers.dates)
    places: list[Place] = []
    columns: list[Readings] = []
    unread = []
    for table in tables:
        cancelling.check()
        its_places, its_columns = read_table(table, order, answers.zone, notes)
        places += its_places
        columns += its_columns
        if not its_places:
            unread.append(table)
            notes.append(f"Skipped {table.name}: it has no times with flows or speeds.")
    _require_quantities(columns, tables, unread)
    require_zone_used(answers.zone, notes)
    metric = is_metric(places, columns, answers.units, notes)
    measured = (place for readings in columns for place in readings.places)
    layout = lay_out(measured, places, answers, metric, notes)
    quarters = gather(columns, layout, answers, metric, notes)
    _require_pairs(quarters)
    return screen(quarters, layout, answers, notes)


def _tables(files: Sequence[tuple[str, bytes]], max_bytes: int, notes: list[str]) -> list[Table]:
    tables = [
        table
        for document in unpack(files, max_bytes, notes)
        for table in tables_in(document, notes)
    ]
    if not tables:
        raise InputError(" ".join(["No detector file was given.", *notes]))
    return tables


def _require_quantities(columns: list[Readings], tables: list[Table], unread: list[Table]) -> None:
    found = {readings.column.role for readings in columns}
    if not (lacking := " or ".join(f"{each}s" for each in QUANTITIES if each not in found)):
        return
    sentences = [f"No {lacking} were found."]
    if found:
        files = list(dict.fromkeys(readings.file for readings in columns))
        sentences.append(
            f"{listed(files)} {'have' if files[1:] else 'has'} only {found.pop()}s. Add the files "
            f"with the {lacking} of the same days."
        )
    unnamed = [one for one in tables if not one.report and {"station", "ignore"} <= set(one.roles)]
    if suspects := unread or (unnamed if columns else tables):
        sentences.append(
            f"{suspects[0].name} has the columns {listed(suspects[0].header)}. A table needs a "
            "column of times, and columns named Flow or Speed; with a column a station, put flow "
            "or speed in the file's name."
        )
    raise (MissingFilesError if len(unread) < len(tables) else InputError)(" ".join(sentences))


def _require_pairs(quarters: Quarters) -> None:
    has_flow, has_speed = (
        np.isfinite(each).any((1, 2)) for each in (quarters.flow, quarters.speed)
    )
    if not (has_flow & has_speed).any():
        flows, speeds = (
            listed(np.array(quarters.days)[has].tolist()) for has in (has_flow, has_speed)
        )
        raise MissingFilesError(
            f"The flows are of {flows}, but the speeds of {speeds}. A day needs both: add the "
            "files that are missing."
        )
