"""Cached results. Each is keyed on just what decides it, so one slider recomputes one thing."""

import hashlib
import json
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

import isc_core
from components.storage.store import Store
from isc_core.analysis import diagnosis, theory, viability
from isc_core.analysis import race as lab
from isc_core.analysis.freeway import race as freeway
from isc_core.analysis.optimum import Optimum
from isc_core.analysis.plant import Plant, linearise
from isc_core.analysis.result import Result
from isc_core.engine import accuracy
from isc_core.engine.traces import Traces
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.schema import Scenario
from isc_core.simulation import simulator_for

KEEP_SECONDS = 7 * 24 * 3600
_CLAIM_SECONDS = 5  # how long another process's computation is waited for
_POLL_SECONDS = 0.01

Kept = TypeVar("Kept")
adapter_for: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


@cache
def _core_version() -> str:
    sources = sorted(Path(isc_core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def key_for(name: str, inputs: Any) -> str:
    canonical = json.dumps([_core_version(), inputs], sort_keys=True)
    return f"{name}:{hashlib.sha256(canonical.encode()).hexdigest()}"


class Results:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._lock = threading.Lock()
        self._in_flight: dict[str, Future[Any]] = {}

    def kept(self, kind: type[Kept], inputs: Any, compute: Callable[[], Kept]) -> Kept:
        """The cached value, or else `compute()`. Callers who ask together share one computation."""
        key = key_for(kind.__name__, inputs)
        mine: Future[Kept] = Future()
        with self._lock:
            shared: Future[Kept] = self._in_flight.setdefault(key, mine)
        if shared is mine:
            try:
                mine.set_result(self._fetch(key, adapter_for(kind), compute))
            except BaseException as error:
                mine.set_exception(error)
            finally:
                del self._in_flight[key]
        return shared.result()

    def _fetch(self, key: str, adapter: TypeAdapter[Kept], compute: Callable[[], Kept]) -> Kept:
        claim, deadline = "claim:" + key, time.monotonic() + _CLAIM_SECONDS
        while (stored := self.store.get(key)) is None:
            if self.store.claim(claim, _CLAIM_SECONDS) or time.monotonic() > deadline:
                try:
                    if (stored := self.store.get(key)) is not None:  # it finished just now
                        break
                    value = compute()
                    self.store.set(key, adapter.dump_json(value), KEEP_SECONDS)
                    return value
                finally:
                    self.store.delete(claim)
            time.sleep(_POLL_SECONDS)
        return adapter.validate_json(stored)

    def optimum(self, scenario: Scenario) -> Optimum:
        return lab.optimum_of(scenario, self.kept)

    def race(self, scenario: Scenario) -> lab.LabResult:
        return lab.race(scenario, self.kept)

    def freeway(self, scenario: Scenario) -> freeway.FreewayResult:
        return freeway.race(scenario, self.kept)

    def of_any_road(self, scenario: Scenario) -> Result:
        return simulator_for(scenario).race(scenario, self.kept)

    def zoomed(self, result: lab.LabResult, index: int, window: tuple[float, float]) -> Traces:
        alone, tolerance = result.scenario.alone(index), result.runs[index].tolerance
        return self.kept(
            Traces, [alone.to_dict(), window], lambda: accuracy.zoom(alone, tolerance, window)
        )

    def viability(self, scenario: Scenario, segment: int) -> viability.Viability:
        return self.kept(
            viability.Viability,
            [*lab.road_inputs(scenario), scenario.run.u0, segment],
            lambda: viability.viability(scenario, self.optimum(scenario), segment),
        )

    def diagnose(self, scenario: Scenario) -> diagnosis.Diagnosis:
        best, inputs = self.optimum(scenario), [*lab.road_inputs(scenario), scenario.run.u0]
        plant = self.kept(Plant, inputs, lambda: linearise(scenario, best))
        return diagnosis.Examination(scenario, best, plant).diagnosis()

    def ideal_flow(self, scenario: Scenario, controller: SeekingController) -> theory.IdealFlow:
        run, tolls = scenario.run, scenario.highway.tolls

        def compute() -> theory.IdealFlow:
            slope = theory.slope_along([self.viability(scenario, i).along for i in range(tolls)])
            return theory.ideal_flow(controller, slope, np.full(tolls, run.u0), run.hours)

        inputs = [*lab.road_inputs(scenario), controller.model_dump(), run.u0, run.minutes]
        return self.kept(theory.IdealFlow, inputs, compute)
