"""Runs SUMO in processes of its own: it holds one simulation each, and a crash ends only that."""

import importlib.util
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from isc_core.engine.cores import CORES
from isc_core.errors import InputError
from isc_core.plugins.children import environment_for
from isc_core.tasks.sumo.worker import REPLY, REQUESTS, Reply, Request

WORKER = (sys.executable, "-m", "isc_core.tasks.sumo.worker")
HOW_TO_INSTALL = (
    "SUMO is not installed. In Toll Tuner's folder, run: pip install '.[sumo]' (about 530 MB)."
)
_MOST_PROCESSES = 4
_POLL_SECONDS = 0.3

Lines = queue.Queue[tuple[int, bytes]]


def is_installed() -> bool:
    return importlib.util.find_spec("libsumo") is not None


def count_for(runs: int) -> int:
    return min(CORES, _MOST_PROCESSES, runs)


@contextmanager
def _worker(number: int, requests: Sequence[Request], lines: Lines) -> Iterator[Path]:
    """Gives the path of its log. An empty line says that it has ended."""
    objectives = [request.policy.objective for request in requests]
    controllers = [each for request in requests for each in request.policy.controllers]
    plugins = environment_for([*objectives, *controllers])
    with tempfile.TemporaryDirectory(prefix="toll-tuner-sumo-") as folder:
        log, package_home = Path(folder, "log"), Path(__file__).parents[3]
        path = os.pathsep.join(filter(None, [str(package_home), os.environ.get("PYTHONPATH")]))
        with log.open("wb") as errors:
            process = subprocess.Popen(
                [*WORKER, folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=folder,
                env=os.environ | plugins | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            )

        def converse() -> None:
            assert process.stdin and process.stdout
            with suppress(OSError), process.stdin:  # it works only while this stays open
                process.stdin.write(REQUESTS.dump_json(list(requests)) + b"\n")
                process.stdin.flush()
                for line in process.stdout:
                    lines.put((number, line))
            lines.put((number, b""))

        thread = threading.Thread(target=converse, daemon=True)
        thread.start()
        try:
            yield log
        finally:
            process.kill()
            process.wait()
            thread.join()


def run_all(
    requests: Sequence[Request], take: Callable[[int, Reply], None], waiting: Callable[[], None]
) -> None:
    """`take` gets each request's place and reply as it comes. `waiting` may raise, to stop."""
    count = count_for(len(requests))
    lines: Lines = queue.Queue()
    due = [list(range(number, len(requests), count)) for number in range(count)]
    with ExitStack() as stack:
        logs = [stack.enter_context(_worker(n, requests[n::count], lines)) for n in range(count)]
        while any(due):
            waiting()
            try:
                number, line = lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if line.endswith(b"\n"):
                take(due[number].pop(0), REPLY.validate_json(line))
            elif due[number]:
                said = logs[number].read_text(errors="replace").strip().rpartition("\n")[2][:300]
                raise InputError(
                    f"SUMO stopped before it finished. {said}".strip(), code="sumo.stopped"
                )
