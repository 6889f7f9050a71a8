"""Reads a corridor's files into a survey: lay out the stations, gather, screen and doubt."""

from dataclasses import replace

import numpy as np

from isc_core.detectors.corridor.doubts import DOUBT, odd_ramps
from isc_core.detectors.corridor.every_day import screen_every_day
from isc_core.detectors.corridor.lengths import with_fitting_lengths
from isc_core.detectors.corridor.quarters import Quarters, gather
from isc_core.detectors.corridor.screening import screen
from isc_core.detectors.corridor.stations import lay_out
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.corridor.zones import with_tolls
from isc_core.detectors.read.answers import Account, Answers, QuestionError, about, some_of
from isc_core.detectors.read.reading import Reading, read
from isc_core.detectors.read.tables import headings_of
from isc_core.detectors.read.traffic import tabulate
from isc_core.detectors.read.unpacking import Files
from isc_core.errors import InputError
from isc_core.findings import Finding

MAX_BYTES = 300_000_000


def read_survey(
    files: Files, answers: Answers, max_bytes: int, account: Account | None = None
) -> Survey:
    """Raises `QuestionError` for what the files do not say. `account` is filled in any case."""
    account = account or Account()
    reading = read(files, answers, max_bytes, account)
    _require_times(reading)
    _require_quantities(reading, ("flow", "speed"))
    layout = lay_out(reading)
    if account.unheeded:
        raise InputError(account.unheeded[0], code=account.unheeded[0].code)
    quarters = gather(tabulate(reading, layout.sites), layout, answers, account)
    _require_pairs(quarters)
    survey, starts = screen(quarters, layout, answers, account)
    survey = with_tolls(with_fitting_lengths(survey, account), starts, layout, reading)
    account.doubts += odd_ramps(survey)
    return _with_notes(survey, account)


def read_express_lane(
    files: Files, answers: Answers, max_bytes: int, account: Account | None = None
) -> Survey:
    """Like `read_survey`, but it keeps every day, and needs only dated express-lane speeds."""
    account = account or Account()
    reading = read(files, answers, max_bytes, account)
    _require_times(reading)
    _require_quantities(reading, ("speed",))
    layout = lay_out(reading, express_suffices=True)
    if account.unheeded:
        raise InputError(account.unheeded[0], code=account.unheeded[0].code)
    traffic = tabulate(reading, layout.sites)
    if traffic.clock != "dated":
        raise InputError(
            "The files have no dates, so weekdays cannot be told from weekends. Add a column of "
            "dates, or put the date in each file's name, as in 2024-03-05.",
            code="reader.dates_needed",
        )
    quarters = gather(traffic, layout, answers, account, needs_flows=False)
    survey, starts = screen_every_day(quarters, layout, answers, account)
    return _with_notes(with_tolls(survey, starts, layout, reading), account)


def _with_notes(survey: Survey, account: Account) -> Survey:
    if account.dropped:
        text = f"Skipped rows: {account.reasons}."
        account.note(Finding("reader.rows_skipped", text, rows=account.dropped))
    doubts = [each.reworded(DOUBT + each) for each in account.doubts]
    return replace(survey, notes=(*doubts, *account.notes))


def _require_times(reading: Reading) -> None:
    for block in (*reading.blocks, *reading.tolls):
        if block.clock == "none":
            text = Finding(
                "reader.no_times",
                f"No column of times of day was found among {headings_of(block.table)}. If there "
                "is one, give it the role date or time (--columns).",
            )
        elif block.clock == "repeating":
            text = Finding(
                "reader.times_repeat",
                "A station has different readings for the same times. If they are of several days, "
                "directions, lanes or types, add a column Date, Direction, Lane or Type.",
            )
        elif (block.step or 0) > 60 and "toll" not in block.columns:
            text = Finding(
                "reader.rows_too_far_apart",
                f"The rows are {block.step:g} minutes apart. To show a queue, the files need at "
                "least one row an hour, each with its time of day.",
                minutes=block.step,
            )
        else:
            continue
        raise InputError(about(block.table.name, text), code=text.code)


def _require_quantities(reading: Reading, needed: tuple[str, ...]) -> None:
    blocks = reading.blocks
    found = {role.replace("travel_time", "speed") for block in blocks for role in block.columns}
    if not (lacking := " or ".join(f"{each}s" for each in needed if each not in found)):
        return
    files = list(dict.fromkeys(block.table.name for block in blocks))
    sentences = [
        f"No {lacking} were found. {some_of(files)} {'have' if files[1:] else 'has'} only "
        f"{' and '.join(f'{each}s' for each in sorted(found)).replace('ys', 'ies')}. Add the files "
        f"with the {lacking} of the same days.",
        *(f"Skipped {about(*each)}" for each in reading.skipped[:2]),
    ]
    if unused := [repr(each.name) for each in reading.account.columns if each.role == "ignore"]:
        sentences.append(
            f"If they are among {some_of(unused)}, give that column its role (--columns)."
        )
    raise QuestionError("files", " ".join(sentences), code="reader.quantity_missing")


def _require_pairs(quarters: Quarters) -> None:
    has = [np.isfinite(each).any((1, 2)) for each in (quarters.flow, quarters.speed)]
    if not (has[0] & has[1]).any():
        flows, speeds = (some_of(np.array(quarters.days)[own].tolist()) or "no day" for own in has)
        raise QuestionError(
            "files",
            f"The flows cover {flows}, but the speeds cover {speeds}. Each day needs both, so add "
            "the files that are missing.",
            code="reader.days_unpaired",
        )
