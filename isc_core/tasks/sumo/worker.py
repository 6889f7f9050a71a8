"""The process that SUMO runs in: a request on standard input, and a line of JSON for each day."""

import importlib
import os
import shutil
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pydantic import TypeAdapter

from isc_core.plugins.children import take_over
from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.day import Day, Record
from isc_core.tasks.sumo.files import CONFIGURATION, Files


@dataclass(frozen=True)
class Request:
    policy: Scenario
    demand_factor: float
    seed: int
    wants_files: bool = False
    day: int = 0  # the model's day whose bunches it meets


@dataclass(frozen=True)
class Reply:
    record: Record
    files: dict[str, str]  # with the routes that were driven, if they were wanted


REQUESTS, REPLY = TypeAdapter(list[Request]), TypeAdapter(Reply)


def run(request: Request, folder: Path) -> Reply:
    import libsumo

    files = Files(request.policy)
    for name, text in files.texts().items():
        (folder / name).write_text(text, encoding="utf-8")
    seed = str(request.seed % 2**31)
    libsumo.start(["sumo", "-c", str(folder / CONFIGURATION), "--seed", seed, "--no-warnings"])
    try:
        day = Day(
            libsumo, request.policy, files.network, request.demand_factor, request.seed, request.day
        )
        return Reply(day.run(), files.texts(day.trips) if request.wants_files else {})
    finally:
        libsumo.close()


def _take_standard_input() -> BinaryIO:
    """Moves the parent's pipe off standard input, and leaves the null device there.

    On Windows a native library inspects standard input as it loads, and would hang for as long as
    another thread was reading from it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _end_with_parent(pipe: BinaryIO, folder: Path) -> None:
    """However the parent ends, the system closes its end of the pipe."""
    os.read(pipe.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever SUMO prints must not pass for a reply
    folder = Path(sys.argv[1])
    pipe = _take_standard_input()
    requests = pipe.readline()
    importlib.import_module("libsumo")  # before any thread blocks on the pipe
    threading.Thread(target=_end_with_parent, args=[pipe, folder], daemon=True).start()
    take_over()
    for request in REQUESTS.validate_json(requests):
        replies.write(REPLY.dump_json(run(request, folder)) + b"\n")
        replies.flush()


if __name__ == "__main__":
    main()
