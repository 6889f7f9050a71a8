"""Compiles the kernels and prepares the presets ahead of time, as the Dockerfile does.

Run `python -m components.server.prebuild FOLDER`, and start the server with TOLL_TUNER_PREBUILT
set to that folder.
"""

import gc
import multiprocessing
import os
import shutil
import tempfile
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from flask import Flask
from numba.core.config import reload_config

from components.server.config import Config
from components.storage import prebuilt
from components.storage.store import Store
from isc_core.engine import processors

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000  # Numba makes millions, and few become garbage


class _RecordingStore(Store):
    """Copies each result to the prebuilt folder. Notes that last only seconds are left out."""

    def __init__(self, scratch: Path, folder: Path, result_seconds: int) -> None:
        super().__init__(Config(cache_dir=scratch), Flask(__name__))
        self._folder = folder
        self._result_seconds = result_seconds

    def set(self, key: str, value: bytes, seconds: int) -> None:
        super().set(key, value, seconds)
        if seconds == self._result_seconds:
            prebuilt.write(self._folder, key, value)


def _build_one(level: str | None, folder: Path, scratch: Path, keeps_results: bool) -> None:
    """Does what a server does at its start, in a fresh process, and keeps what that made."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.pop(processors.SETTING, None)
    os.environ["NUMBA_CACHE_DIR"] = str(scratch)
    reload_config()
    if level:
        processors.aim_at(level)
    # Only now, because these fix Numba's target.
    from components.exchange.callback import prepare
    from components.jobs.board import JobBoard
    from components.server.health import warm_up
    from components.storage.results import KEEP_SECONDS, Results
    from isc_core.engine.code_cache import files_in_use
    from isc_core.plugins.files import load_from_environment

    load_from_environment()
    warm_up()
    store = _RecordingStore(scratch, folder if keeps_results else scratch, KEEP_SECONDS)
    prepare(Results(store), JobBoard(Config(), store))
    if level:
        (folder / level).mkdir(exist_ok=True)
        for file in files_in_use():
            shutil.copyfile(file, folder / level / file.name)


def build(folder: Path, levels: list[str]) -> None:
    """With no level, as on an Arm processor, it keeps only the presets' results."""
    folder.mkdir(parents=True, exist_ok=True)
    targets: list[str | None] = [*levels] or [None]
    fresh = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(len(targets), fresh, max_tasks_per_child=1) as pool,
    ):
        builds = [
            pool.submit(_build_one, level, folder, Path(scratch, str(level)), level == targets[-1])
            for level in targets
        ]
        for each in builds:
            each.result()


def main() -> None:
    supported = processors.supported_levels()  # the build runs the code that it compiles
    parser = ArgumentParser(prog="python -m components.server.prebuild", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--level",
        action="append",
        choices=supported,
        help="default: every level of x86-64 that this processor supports; may be repeated",
    )
    options = parser.parse_args()
    levels = [level for level in supported if level in (options.level or supported)]
    build(options.folder, levels)
    print(f"Prepared the presets, with kernels for {' and '.join(levels) or 'no processor'}.")


if __name__ == "__main__":
    main()
