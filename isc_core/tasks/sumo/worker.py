"""The process that SUMO runs in: a request on standard input, and a line of JSON for each day."""

import os
import shutil
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.day import Day, Record
from isc_core.tasks.sumo.files import CONFIGURATION, Files


@dataclass(frozen=True)
class Request:
    policy: Scenario
    demand_factor: float
    seed: int
    wants_files: bool = False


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
        day = Day(libsumo, request.policy, files.network, request.demand_factor, request.seed)
        return Reply(day.run(), files.texts(day.trips) if request.wants_files else {})
    finally:
        libsumo.close()


def _end_with_parent(folder: Path) -> None:
    """However the parent ends, the system closes its end of our standard input."""
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever SUMO prints must not pass for a reply
    folder, requests = Path(sys.argv[1]), sys.stdin.buffer.readline()
    threading.Thread(target=_end_with_parent, args=[folder], daemon=True).start()
    for request in REQUESTS.validate_json(requests):
        replies.write(REPLY.dump_json(run(request, folder)) + b"\n")
        replies.flush()


if __name__ == "__main__":
    main()
