"""Building a freeway from detectors: the real I-405 files, and how reading scales with the days."""

from datetime import date, timedelta
from functools import partial

from benchmarks.timing import Figure, ratio, seconds
from isc_core import build
from isc_core.detectors.corridor.reading import MAX_BYTES, read_survey
from isc_core.detectors.read.answers import Answers
from isc_core.tasks.build import sample
from tasks import ROOT
from tests.detectors.known_road import known_road

I405 = ROOT.parent / "shared/data/i405"
_FORTNIGHT = [date(2025, 3, 3) + timedelta(days) for days in range(12)]


def _fortnights(count: int) -> list[tuple[str, bytes]]:
    """The sample, again and again, as a file for each two weeks."""
    files, fortnight = [], sample.detector_file(known_road())
    for later in range(count):
        content = fortnight.replace(b"2025-03-", b"@")
        for day in _FORTNIGHT:
            content = content.replace(
                f"@{day:%d}".encode(), f"{day + timedelta(14 * later)}".encode()
            )
        files.append((f"{later}.csv", content))
    return files


def measure() -> list[Figure]:
    few, many, answers = _fortnights(2), _fortnights(20), Answers(direction="increasing")
    scaling = ratio(
        "Reading 160 days / 16",
        lambda: read_survey(many, answers, MAX_BYTES),
        lambda: read_survey(few, answers, MAX_BYTES),
        rounds=3,
        at_most=11,
    )
    if not I405.is_dir():
        print("The I-405 files are not in ../shared/data, so building from them is not timed.")
        return [scaling]
    unpriced, priced = (seconds(partial(build, each)) for each in (I405, I405.with_name("i880")))
    return [
        scaling,
        Figure("Building from all of I-405, s", unpriced, at_most=60),
        Figure("Building I-880 / I-405", priced / unpriced, at_most=2),
    ]
