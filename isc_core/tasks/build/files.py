"""`build`: detector exports go in, and a freeway comes out."""

from collections.abc import Mapping, Sequence
from datetime import date

from isc_core.detectors.corridor.reading import MAX_BYTES, read_survey
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.read.answers import answers_among
from isc_core.detectors.read.unpacking import File, contents
from isc_core.engine.progress import Progress
from isc_core.scenario.files import preset
from isc_core.scenario.messages import validated
from isc_core.scenario.presets import DEFAULT_FREEWAY
from isc_core.tasks.build.built import Built
from isc_core.tasks.build.job import BuildJob
from isc_core.tasks.build.observed import observed
from isc_core.tasks.build.users import Known


def fitted(survey: Survey, known: Known, progress: Progress | None) -> Built:
    job = BuildJob.of(scenario=preset(DEFAULT_FREEWAY), observed=observed(survey), known=known)
    return job.run(progress)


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
    from_date: date | str | None = None,
    to_date: date | str | None = None,
    keep: Sequence[str] | None = None,
    leave_out: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    length: float | str | None = None,
    station: str | None = None,
    keep_faulty: bool = False,
    mix: Mapping[str, float] | None = None,
    revenue: float | None = None,
    transactions: float | None = None,
    progress: Progress | None = None,
) -> Built:
    """Build a freeway scenario from a corridor's detector `files`, a folder of them, or a zip.

    Give these only if the files do not state them: the mileposts' `direction` ("increasing",
    "decreasing"), `positions` by station id, the `lanes` at a station, `units` ("us", "metric"),
    `dates` ("day-first", "month-first"), the road's time `zone`, a row's `interval` in minutes, and
    which `road`.

    `from_milepost` and `to_milepost` select a stretch of the road. Like positions, they are in km
    on a metric road. `from_date` and `to_date` are the first and last days to use, as YYYY-MM-DD.
    `keep` (which may be "all") and `leave_out` name stations and days, and `station` those to use.
    `columns`, `decimal`, `length` and `keep_faulty` are as in `calibrate`. The drivers' behaviour
    is fitted to match the `mix` of the lane's users (by "solo", "two", "three" and "free"), and a
    day's `revenue` or `transactions`. `progress` is called with the fraction that is done, and may
    raise an exception to stop the work.
    """
    answers = answers_among(locals())
    known = validated(Known, {"mix": mix, "revenue": revenue, "transactions": transactions})
    return fitted(read_survey(contents(files, MAX_BYTES), answers, MAX_BYTES), known, progress)
