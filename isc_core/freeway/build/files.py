"""`build`: detector exports go in, and a freeway comes out."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from isc_core.detectors.corridor.answers import CorridorAnswers
from isc_core.detectors.corridor.reading import read_survey
from isc_core.engine.ensemble import Progress
from isc_core.errors import InputError, TooLargeError, quoted
from isc_core.freeway.build.built import Built
from isc_core.freeway.build.job import BuildJob
from isc_core.freeway.build.observed import observed
from isc_core.freeway.build.users import Known
from isc_core.scenario.files import preset
from isc_core.scenario.messages import validated
from isc_core.scenario.presets import DEFAULT_FREEWAY

MAX_BYTES = 300_000_000
File = str | os.PathLike[str]


def _contents(files: Sequence[File]) -> list[tuple[str, bytes]]:
    """A folder stands for the files in it."""
    try:
        paths = [
            each
            for path in map(Path, files)
            for each in (sorted(path.iterdir()) if path.is_dir() else [path])
            if each == path or (each.is_file() and not each.name.startswith((".", "~$")))
        ]
        if (size := sum(path.stat().st_size for path in paths)) > MAX_BYTES:
            raise TooLargeError(
                f"The files come to {size / 1e6:,.0f} MB; the limit is {MAX_BYTES // 10**6} MB. "
                "Give fewer days."
            )
        contents = []
        for path in paths:
            with path.open("rb") as file:  # a pipe has no size to go by
                contents.append((path.name, file.read(MAX_BYTES + 1)))
    except OSError as error:
        raise InputError(
            f"Cannot read {quoted(str(error.filename), 200)}: {error.strerror}."
        ) from None
    if not contents:
        raise InputError("There are no files to build from.")
    return contents


def build(
    files: File | Sequence[File],
    *,
    direction: str | None = None,
    positions: Mapping[str, float] | None = None,
    lanes: int | None = None,
    units: str | None = None,
    dates: str | None = None,
    zone: str | None = None,
    interval: float | None = None,
    road: str | None = None,
    from_milepost: float | None = None,
    to_milepost: float | None = None,
    keep: Sequence[str] | None = None,
    leave_out: Sequence[str] | None = None,
    mix: Mapping[str, float] | None = None,
    revenue: float | None = None,
    transactions: float | None = None,
    progress: Progress | None = None,
) -> Built:
    """A freeway from a corridor's detector `files`, a folder of them, or a zip.

    Where they do not say: the mileposts' `direction` ("increasing", "decreasing"), `positions` by
    station id, the `lanes` at a station, `units` ("us", "metric"), `dates` ("day-first",
    "month-first"), the road's time `zone`, a row's `interval` in minutes, and which `road`.

    `from_milepost` and `to_milepost` cut the road; like positions, they are in km on a metric one.
    `keep` (which may be "all") and `leave_out` name stations and days.
    The fit of the drivers honours the `mix` of the lane's users (by "solo", "two", "three" and
    "free"), and a day's `revenue` or `transactions`.
    `progress` is told the share that is done, and may raise to stop the work.
    """
    answers = {
        "direction": direction,
        "positions": positions,
        "lanes": lanes,
        "units": units,
        "dates": dates,
        "zone": zone,
        "interval": interval,
        "road": road,
        "from_milepost": from_milepost,
        "to_milepost": to_milepost,
        "keep": keep,
        "leave_out": leave_out,
    }
    checked = validated(CorridorAnswers, answers)
    known = validated(Known, {"mix": mix, "revenue": revenue, "transactions": transactions})
    contents = _contents([files] if isinstance(files, str | os.PathLike) else files)
    seen = observed(read_survey(contents, checked, MAX_BYTES))
    return BuildJob.of(scenario=preset(DEFAULT_FREEWAY), observed=seen, known=known).run(progress)
