"""`monitor`: detector exports and toll logs go in, and a report of what happened comes out."""

from collections.abc import Mapping, Sequence
from datetime import date

from isc_core.detectors.corridor.reading import MAX_BYTES, read_express_lane
from isc_core.detectors.read.answers import answers_among
from isc_core.detectors.read.unpacking import File, contents
from isc_core.scenario.messages import validated
from isc_core.tasks.monitor.performance import Performance
from isc_core.tasks.monitor.record import record_of
from isc_core.tasks.monitor.report import LaneReport
from isc_core.tasks.monitor.terms import FEDERAL_SPEED, USUAL_PEAKS, Terms


def monitor(
    files: File | Sequence[File],
    *,
    from_date: date | str | None = None,
    to_date: date | str | None = None,
    peaks: Sequence[tuple[float, float]] = USUAL_PEAKS,
    standard_speed: float = FEDERAL_SPEED,
    before: tuple[date | str, date | str] | None = None,
    after: tuple[date | str, date | str] | None = None,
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
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    length: float | str | None = None,
    station: str | None = None,
    keep_faulty: bool = False,
) -> LaneReport:
    """Reports what an express lane did, from the `files` that `build` takes. It fits no model.

    `from_date` and `to_date` are the first and last days to report, as YYYY-MM-DD. `peaks` are
    pairs of hours of the day, and `standard_speed` is in mph. `before` and `after` are two ranges
    to compare, each a first and a last date.

    The other arguments say what the files do not, as in `build`: `direction`, `positions`, `lanes`,
    `units`, `dates`, `zone`, `interval`, `road`, `from_milepost`, `to_milepost`, `keep`,
    `leave_out`, `columns`, `decimal`, `length`, `station` and `keep_faulty`.
    """
    answers = answers_among(locals())
    asked = {"peaks": peaks, "standard_speed": standard_speed, "before": before, "after": after}
    terms = validated(Terms, asked)
    terms.check()  # before the reading, which may take a while
    survey = read_express_lane(contents(files, MAX_BYTES), answers, MAX_BYTES)
    return LaneReport(Performance.of(record_of(survey), terms))
