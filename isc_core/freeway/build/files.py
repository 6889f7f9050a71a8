"""`build`: detector exports go in, and a freeway comes out."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from isc_core.detectors.corridor.answers import CorridorAnswers
from isc_core.detectors.corridor.reading import read_survey
from isc_core.engine.ensemble import Progress
from isc_core.errors import InputError, TooLargeError, quoted
from isc_core.freeway.build.built import Built
from isc_core.freeway.build.job import BuildJob
from isc_core.freeway.build.observed import observed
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
    files: File | Sequence[File], *, progress: Progress | None = None, **answers: Any
) -> Built:
    """A freeway from a corridor's detector files, a folder of them, or a zip.

    `answers` give what the files do not say: direction, positions, lanes, units, dates, zone,
    interval and road; or choose among them: from_milepost, to_milepost, keep and leave_out.
    """
    checked = validated(CorridorAnswers, answers)
    contents = _contents([files] if isinstance(files, str | os.PathLike) else files)
    seen = observed(read_survey(contents, checked, MAX_BYTES))
    return BuildJob.of(scenario=preset(DEFAULT_FREEWAY), observed=seen).run(progress)
