"""Cached results. Each is keyed on just what decides it, so one slider recomputes one thing."""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import TypeAdapter

import isc_core
from components.storage.computations import Computations
from components.storage.store import Store
from isc_core.engine import cancelling
from isc_core.engine.result import Result
from isc_core.lab import diagnosis, mechanism, theory, viability
from isc_core.lab import race as lab
from isc_core.lab.kernel import accuracy
from isc_core.lab.kernel.traces import Traces
from isc_core.lab.optimum import Optimum
from isc_core.model.controllers.base import SeekingController
from isc_core.plugins.editions import edition
from isc_core.recent import Recent
from isc_core.scenario.schema import Scenario
from isc_core.tasks.simulation import simulator_for
from isc_core.tasks.tune.remedies import Remedies, find_remedies

KEEP_SECONDS = 7 * 24 * 3600
_CLAIM_SECONDS = 5  # how long another process's computation is waited for
_POLL_SECONDS = 0.01
_RECENT_BYTES = 8_000_000  # of JSON: about a hundred of `tour`'s runs
_RECENT_CURVES = 100
_ENTRY_BYTES = 2000  # a small value's objects outweigh its JSON

Kept = TypeVar("Kept")
adapter_for: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


@cache
def _core_version() -> str:
    sources = sorted(Path(isc_core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def key_for(name: str, inputs: Any) -> str:
    canonical = json.dumps([_core_version(), edition(), inputs], sort_keys=True)
    return f"{name}:{hashlib.sha256(canonical.encode()).hexdigest()}"


def _race_key(scenario: Scenario) -> str:
    return key_for("race", scenario.to_dict())


class Results:
    def __init__(self, store: Store) -> None:
        self.store, self._computations = store, Computations(store)
        self._recent = Recent(_RECENT_BYTES)
        self._curves = Recent(_RECENT_CURVES)
        self._ready: dict[str, Any] = {}  # for good: the presets' and the lessons'
        self._is_preparing = False

    @contextmanager
    def keeping_ready(self) -> Iterator[None]:
        """Before any visitor comes, and so on this thread, however long it takes."""
        self._is_preparing = True
        try:
            with cancelling.Cancellation().in_force():
                yield
        finally:
            self._is_preparing = False

    def is_ready(self, scenario: Scenario) -> bool:
        return _race_key(scenario) in self._ready

    def _noted(self, key: str, value: Kept) -> Kept:
        return self._ready.setdefault(key, value) if self._is_preparing else value

    def kept(self, kind: type[Kept], inputs: Any, compute: Callable[[], Kept]) -> Kept:
        """The cached value, or else `compute()`. Callers who ask together share one computation."""
        key, adapter = key_for(kind.__name__, inputs), adapter_for(kind)
        if (value := self._recall(key, adapter)) is None:
            value = self.patiently(key, lambda: self._compute_once(key, adapter, compute))
        return self._noted(key, value)

    def _recall(self, key: str, adapter: TypeAdapter[Kept]) -> Kept | None:
        value: Kept | None = self._ready.get(key) or self._recent.get(key)
        if value is None and (stored := self.store.get(key)) is not None:
            value = adapter.validate_json(stored)
            self._recent.put(key, value, len(stored) + _ENTRY_BYTES)
        return value

    def patiently(self, key: str, compute: Callable[[], Kept], steps: float = 0.0) -> Kept:
        if cancelling.is_cancellable():  # part of a computation that has its thread already
            return compute()
        return self._computations.answer(key, compute, steps)

    def _compute_once(
        self, key: str, adapter: TypeAdapter[Kept], compute: Callable[[], Kept]
    ) -> Kept:
        claim, deadline = "claim:" + key, time.monotonic() + _CLAIM_SECONDS
        while not (mine := self.store.claim(claim, _CLAIM_SECONDS)) and time.monotonic() < deadline:
            cancelling.check()
            time.sleep(_POLL_SECONDS)
        try:
            if (value := self._recall(key, adapter)) is not None:  # it finished just now
                return value
            value = compute()
            stored = adapter.dump_json(value)
            self.store.set(key, stored, KEEP_SECONDS)
            self._recent.put(key, value, len(stored) + _ENTRY_BYTES)
            return value
        finally:
            if mine:
                self.store.delete(claim)

    def optimum(self, scenario: Scenario) -> Optimum:
        return lab.optimum_of(scenario, self.kept)

    def curves(self, scenario: Scenario, segment: int) -> viability.CostSlice:
        """ℓ(u) and φ̃(u) for a small chart. The shared cache would cost as much as they do."""
        inputs = [*lab.road_inputs(scenario), scenario.run.u0, segment]

        def compute() -> viability.CostSlice:
            return viability.sketched_slice(scenario, self.optimum(scenario), segment)

        return self._curves.kept(key_for("curves", inputs), compute, size=1)

    def race(self, scenario: Scenario) -> lab.LabResult:
        return cast(lab.LabResult, self.of_any_road(scenario))

    def of_any_road(self, scenario: Scenario) -> Result:
        """One computation for all the controllers, so that its progress is the whole race's."""
        simulator, key = simulator_for(scenario), _race_key(scenario)
        result = self._ready.get(key) or self.patiently(
            key, lambda: simulator.race(scenario, self.kept), simulator.steps(scenario)
        )
        return self._noted(key, result)

    def zoomed(self, result: lab.LabResult, index: int, window: tuple[float, float]) -> Traces:
        alone, tolerance = result.scenario.alone(index), result.runs[index].tolerance
        return self.kept(
            Traces, [alone.to_dict(), window], lambda: accuracy.zoom(alone, tolerance, window)
        )

    def phase_plane(self, scenario: Scenario, segment: int, toll: float) -> viability.PhasePlane:
        return self.kept(
            viability.PhasePlane,
            [*lab.road_inputs(scenario), segment, toll],
            lambda: viability.phase_plane(scenario, self.optimum(scenario), segment, toll),
        )

    def viability(self, scenario: Scenario, segment: int) -> viability.Viability:
        return self.kept(
            viability.Viability,
            [*lab.road_inputs(scenario), scenario.run.u0, segment],
            lambda: viability.viability(scenario, self.optimum(scenario), segment),
        )

    def recording(self, alone: Scenario, segment: int, first_period: int) -> mechanism.Recording:
        return self.kept(
            mechanism.Recording,
            [alone.to_dict(), segment, first_period],
            lambda: mechanism.record(alone, segment, first_period, self.kept),
        )

    def outline(self, alone: Scenario, segment: int) -> mechanism.Outline:
        return self.kept(
            mechanism.Outline, [alone.to_dict(), segment], lambda: mechanism.outline(alone, segment)
        )

    def diagnose(
        self, scenario: Scenario, result: lab.LabResult | None = None
    ) -> diagnosis.Diagnosis:
        return diagnosis.diagnosis_of(scenario, result, self.kept)

    def remedies(self, scenario: Scenario) -> Remedies:
        return self.kept(
            Remedies, scenario.to_dict(), lambda: find_remedies(self.race(scenario), self.kept)
        )

    def known_remedies(self, scenario: Scenario) -> Remedies | None:
        """Runs nothing, so that a view may ask at each move of a slider."""
        return self._recall(key_for(Remedies.__name__, scenario.to_dict()), adapter_for(Remedies))

    def ideal_flow(self, scenario: Scenario, controller: SeekingController) -> theory.IdealFlow:
        run, tolls = scenario.run, scenario.highway.tolls

        def compute() -> theory.IdealFlow:
            slope = theory.slope_along([self.viability(scenario, i).along for i in range(tolls)])
            return theory.ideal_flow(controller, slope, np.full(tolls, run.u0), run.hours)

        inputs = [*lab.road_inputs(scenario), controller.model_dump(), run.u0, run.minutes]
        return self.kept(theory.IdealFlow, inputs, compute)
