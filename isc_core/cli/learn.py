"""Learn a toll schedule day by day: read yesterday's measurements, print tomorrow's tolls."""

import datetime
import json
import os
import shutil
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from isc_core.cli import common, console
from isc_core.errors import InputError, quoted
from isc_core.spreadsheet import to_csv
from isc_core.text import read_file
from isc_core.wording import clock

if TYPE_CHECKING:
    from isc_core.live.learner import ScheduleLearner

_STARTING = ("controller", "dither", "max_daily_change")
_HALF_A_CENT = 0.005
_WAIT_SECONDS = 60


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "state", metavar="STATE", help="the file that stores the learner's state between days"
    )
    parser.add_argument(
        "table",
        metavar="TABLE",
        nargs="?",
        help="a day's measurements, with the columns date, hour, zone, revenue, share_slow and "
        "traffic; leave it out to skip a day",
    )
    parser.add_argument(
        "--date",
        type=datetime.date.fromisoformat,
        metavar="YYYY-MM-DD",
        help="the day that the table describes",
    )
    parser.add_argument(
        "--schedule",
        action="store_true",
        help="print the schedule that the learner is now trying, as JSON",
    )
    parser.add_argument(
        "--proved",
        action="store_true",
        help="print the schedule that the learner would go back to if the trial does worse",
    )
    first = parser.add_argument_group("on the first day")
    first.add_argument(
        "--start",
        metavar="SCENARIO",
        help="create STATE from this scenario's first schedule and its sign rules",
    )
    first.add_argument(
        "--controller",
        choices=("gisc", "hmisc", "fxisc"),
        type=str.lower,
        help="the extremum seeking controller that learns (default: gisc)",
    )
    add_sizes(first.add_argument)


def add_sizes(add: Callable[..., object]) -> None:
    for flag in ("--dither", "--max-daily-change"):
        add(flag, type=float, metavar="DOLLARS", help="default: about a tenth of the toll")


def execute(options: Namespace) -> None:
    state = Path(options.state).resolve()
    with _changing(state) if options.start or options.table else nullcontext():
        learner = _started(options) if options.start else _resumed(options)
        if options.start or (options.table and _learn(learner, options)):
            _save(state, learner.to_json())
    if options.schedule or options.proved:
        console.show(json.dumps(learner.proved if options.proved else learner.schedule, indent=2))
        return
    rows = [
        (clock(slot["hour"]), zone, toll)
        for slot, tolls in zip(learner.schedule["slots"], learner.tolls, strict=True)
        for zone, toll in enumerate(tolls, start=1)
    ]
    console.show(to_csv(["hour", "zone", "toll"], rows), end="")


def _started(options: Namespace) -> "ScheduleLearner":
    from isc_core.live.learner import ScheduleLearner
    from isc_core.live.learner_state import standard_of
    from isc_core.model.controllers.schedule import Schedule
    from isc_core.scenario.files import load_scenario

    if Path(options.state).exists():
        raise InputError(
            f"{quoted(options.state, 200)} exists. To start again, move it away first."
        )
    if options.table:
        raise InputError("--start takes no table: post the tolls that it prints for a day first.")
    scenario = load_scenario(options.start)
    schedule = next((each for each in scenario.controllers if isinstance(each, Schedule)), None)
    if schedule is None:
        raise InputError(
            "The scenario has no schedule among its controllers. Add one, or save one with "
            "`recommend --goal revenue --save FILE`."
        )
    given = common.given(options, *_STARTING)
    return ScheduleLearner(schedule, scenario.rules_for(schedule), **given, **standard_of(scenario))


def _resumed(options: Namespace) -> "ScheduleLearner":
    from isc_core.live.learner import ScheduleLearner
    from isc_core.scenario.files import MAX_SCENARIO_BYTES

    for name in common.given(options, *_STARTING):
        raise InputError(f"--{name.replace('_', '-')} can only be set with --start.")
    content = read_file(options.state, MAX_SCENARIO_BYTES, " Make one with --start SCENARIO.")
    try:
        return ScheduleLearner.from_json(content)
    except InputError as error:
        raise InputError(f"{quoted(options.state, 200)} cannot be resumed. {error}") from None


def _learn(learner: "ScheduleLearner", options: Namespace) -> bool:
    from isc_core.live.day_table import MAX_TABLE_BYTES, read_day

    hours, asked = [slot["hour"] for slot in learner.schedule["slots"]], learner.tolls
    day = read_day(read_file(options.table, MAX_TABLE_BYTES), hours, len(asked[0]), options.date)
    if day.date in learner.dates:
        console.tell(f"{day.date} was counted before. Nothing was changed.")
        return False
    if day.tolls is not None and abs(day.tolls - asked).max() > _HALF_A_CENT:
        raise InputError(
            "The table's tolls are not those that the learner asked for. Skip this day, by giving "
            "no table."
        )
    learner.step(
        day.revenue, day.share_slow, day.traffic, day.date, unpriced_slow=day.unpriced_slow
    )
    return True


def _beside(path: Path, ending: str) -> Path:
    return path.parent / f".{path.name}.{ending}"


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    """One command at a time. Each clears the draft, its own or that of one that was killed."""
    from filelock import FileLock, Timeout

    try:
        path.parent.stat()  # the lock would make a mistyped folder
        with FileLock(_beside(path, "lock"), _WAIT_SECONDS):
            try:
                yield
            finally:
                _beside(path, "draft").unlink(missing_ok=True)
    except OSError as error:
        cause = "another command is using it" if isinstance(error, Timeout) else error.strerror
        raise InputError(f"Cannot write {quoted(str(path), 200)}: {cause}.") from None


def _save(path: Path, text: str) -> None:
    """Whenever the power fails, the file is the old state or the new one."""
    draft = _beside(path, "draft")
    with draft.open("w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path)
