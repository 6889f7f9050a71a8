"""A job as it travels between browser, server and worker, its records, and its execution."""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from components.server.priority import Pacer, give_way
from components.storage.lease import Lease
from components.storage.results import KEEP_SECONDS, adapter_for, key_for
from components.storage.store import Store
from isc_core.engine.cancelling import Cancellation, HaltedError
from isc_core.errors import InputError
from isc_core.parameters import Settings
from isc_core.scenario.links import from_token
from isc_core.tasks.build.built import Built
from isc_core.tasks.build.job import BuildJob
from isc_core.tasks.compare.comparison import Comparison
from isc_core.tasks.compare.job import CompareJob
from isc_core.tasks.decide.best_toll import BestTollJob
from isc_core.tasks.job import EnoughError, Job
from isc_core.tasks.maps import MapJob, ParameterMap
from isc_core.tasks.recommend.job import RecommendationJob
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.tasks.rehearse.job import RehearsalJob
from isc_core.tasks.rehearse.rehearsal import Rehearsal
from isc_core.tasks.robustness import Robustness, RobustnessJob
from isc_core.tasks.sumo.job import CheckJob
from isc_core.tasks.sumo.opinion import Opinion
from isc_core.tasks.tune.tuning import Tuning, TuningJob

Kind = Literal[
    "tune", "map", "robustness", "recommend", "build", "check", "rehearse", "compare", "best_toll"
]
State = Literal["queued", "running", "done", "failed"]

# The job and the type of its answer. A new kind needs a line here and its name in `Kind`.
_KINDS: dict[str, tuple[type[Job[Any]], type]] = {
    "tune": (TuningJob, Tuning),
    "map": (MapJob, ParameterMap),
    "robustness": (RobustnessJob, Robustness),
    "recommend": (RecommendationJob, Recommendation),
    "build": (BuildJob, Built),
    "check": (CheckJob, Opinion),
    "compare": (CompareJob, Comparison),
    "best_toll": (BestTollJob, Recommendation),
    "rehearse": (RehearsalJob, Rehearsal),
}
LEASE_SECONDS = 10  # after the last poll
BEAT_SECONDS = 0.3
ALIVE_SECONDS = 6  # a job whose heartbeat is silent this long has lost its process
OWNER_SECONDS = ALIVE_SECONDS - 1  # so that a job is free by the time it is reported lost
RECORD_SECONDS = 3600
LONGEST_SECONDS = 600
JOB_FAULT = "The job failed through a fault in Toll Tuner."
_log = logging.getLogger(__name__)


class JobRequest(Settings):
    """Equal requests are one job, whoever makes them."""

    kind: Kind
    scenario: str  # as in a link
    settings: dict[str, Any]
    attempt: Annotated[int, Field(ge=0)] = 0  # how many before it were stopped early
    # The name of the visitor's files and their answers about them. It only labels the result.
    origin: tuple[str, dict[str, Any]] | None = None

    def shared_fields(self) -> dict[str, Any]:
        """What decides the answer, and so is the same for every visitor who shares the job."""
        return self.model_dump(mode="json", exclude={"origin"})

    @property
    def key(self) -> str:
        # A browser hands 1.0 back as 1, and that must not make another job.
        return key_for(self.kind, json.loads(json.dumps(self.shared_fields()), parse_int=float))

    def job(self) -> Job[Any]:
        return _KINDS[self.kind][0].of(**self.settings | {"scenario": from_token(self.scenario)})

    def lease(self, store: Store) -> Lease:
        return Lease(store, self.key, LEASE_SECONDS)

    def packed(self, answer: Any) -> bytes:
        return adapter_for(_KINDS[self.kind][1]).dump_json(answer)

    def unpacked(self, stored: bytes) -> Any:
        return adapter_for(_KINDS[self.kind][1]).validate_json(stored)


@dataclass
class Status:
    state: State
    progress: float = 0.0
    message: str = ""
    provisional: dict[str, Any] | None = None
    answer: Any = None

    @property
    def is_unfinished(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def is_partial(self) -> bool:
        """Says whether the answer is that of a search that was stopped early."""
        return not getattr(self.answer, "is_complete", True)


class Records:
    """One job's entries in the shared cache."""

    def __init__(self, store: Store, request: JobRequest) -> None:
        self._store, self._request, self._key = store, request, request.key

    def read(self) -> Status | None:
        # The status is read first: a job that finishes in between must not look as if it never was.
        status = self.read_progress()
        if (stored := self._store.get(self._key)) is not None:
            return Status("done", 1.0, answer=self._request.unpacked(stored))
        return status

    def read_progress(self) -> Status | None:
        """Leaves the answer alone, so a job that is done gives None."""
        record = self._store.get("status:" + self._key)
        return None if record is None else Status(*json.loads(record))

    def write(self, status: Status) -> None:
        if not status.is_unfinished:  # an outcome is written only once
            self._store.try_again()
            self.release()
        if status.state == "done":
            self._store.set(self._key, self._request.packed(status.answer), KEEP_SECONDS)
            self.clear()
            return
        self.keep_alive()
        record = json.dumps(
            [status.state, status.progress, status.message, status.provisional]
        ).encode()
        self._store.set("status:" + self._key, record, RECORD_SECONDS)

    def keep_alive(self) -> None:
        self._store.set("alive:" + self._key, b"", ALIVE_SECONDS)

    def ask_for_what_there_is(self) -> None:
        """The note lasts as long as the answer, so that no one else takes that for the whole."""
        self._store.set("enough:" + self._key, b"", KEEP_SECONDS)

    def was_asked(self) -> bool:
        return self._store.get("enough:" + self._key) is not None

    def hold(self, owner: bytes) -> bool:
        """Notes that `owner` is running the job. Returns False if another execution is."""
        if self._store.get("owner:" + self._key) not in (None, owner):
            return False
        self._store.set("owner:" + self._key, owner, OWNER_SECONDS)
        return True

    def release(self) -> None:
        self._store.delete("owner:" + self._key)

    def clear(self) -> None:
        self._store.delete("status:" + self._key)

    @property
    def alive(self) -> bool:
        return self._store.get("alive:" + self._key) is not None


@contextmanager
def beating(beat: Callable[[], None]) -> Iterator[None]:
    over = threading.Event()

    def keep_on() -> None:
        while not over.wait(BEAT_SECONDS):
            beat()

    thread = threading.Thread(target=keep_on, daemon=True)
    beat()
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


class Execution:
    """One run of a job. If its lease lapses it halts, and leaves no record.

    A fault in the cache can hide a job from a process, which then starts it a second time. As soon
    as the cache answers again, one of the two finds the other's mark and halts.
    """

    def __init__(self, store: Store, request: JobRequest) -> None:
        background = store.in_background()
        self._request = request
        self._mark = secrets.token_bytes(16)
        self._is_enough = False
        self.records = Records(background, request)
        self.status = Status("queued")
        self.lease = request.lease(store)
        self.cancellation = Cancellation()

    def _beat(self) -> None:
        if self.cancellation.is_halted:
            return
        if not self.records.hold(self._mark):
            self.cancellation.halt()
            return
        if self.lease.has_lapsed():
            self.records.clear()
            self.records.release()
            self.cancellation.halt()
            return
        if self.status.provisional and self.records.was_asked():
            self._is_enough = True
        self.records.write(self.status)

    def _answer(self) -> Any:
        self.status.state = "running"
        pacer, deadline = Pacer(), time.monotonic() + LONGEST_SECONDS

        def progress(share: float) -> None:
            self.status.progress = max(self.status.progress, share)
            pacer.rest()
            self.cancellation.check()
            if self._is_enough or time.monotonic() > deadline:
                raise EnoughError(
                    f"The job was stopped after {LONGEST_SECONDS // 60} minutes. Make it smaller."
                )

        def tell(provisional: Any) -> None:
            self.status.provisional = asdict(provisional)

        progress(0.0)
        return self._request.job().run(progress, tell)

    def run(self, turn: "threading.Lock") -> None:
        """Once `turn` is free, keeping `status` and `records` up to date."""
        status = self.status
        try:
            with beating(self._beat), self.cancellation.in_force():
                # Only now, or the heartbeat's thread would inherit the low priority.
                give_way(threading.get_native_id())
                while not turn.acquire(timeout=BEAT_SECONDS):
                    self.cancellation.check()
                try:
                    status.answer = self._answer()
                finally:
                    turn.release()
            status.state = "done"
        except HaltedError:
            return
        except InputError as error:
            status.message, status.state = str(error), "failed"
        except Exception:
            _log.exception("The job failed: %s", self._request)
            status.message, status.state = JOB_FAULT, "failed"
        self.records.write(status)
