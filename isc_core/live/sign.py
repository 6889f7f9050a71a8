"""Any of a scenario's controllers behind its signs, fed with detector readings."""

import ctypes
import math
import sys
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np

from isc_core.engine.layout import RUNNING, WIDTH, aligned, layout_of, snapshot
from isc_core.engine.limits import require_countable_events
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding
from isc_core.freeway import signs
from isc_core.live.cautions import warn_of_a_useless_dither
from isc_core.live.saving import restored, stored
from isc_core.live.sign_state import KEPT, OPTIONAL, SignSettings, SignState
from isc_core.model import loop
from isc_core.model.controllers.free import Free
from isc_core.model.days import CLOCK_SLACK
from isc_core.model.freeway.road import STEPS_PER_HOUR
from isc_core.parameters import ContradictionError
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import with_events_of
from isc_core.wording import counted

Readings = Sequence[float | None] | float | None
Status = Literal["live", "holding", "fallback"]

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, ctypes.c_double)
_NOT_GIVEN: Any = object()
_SIGNALS = {
    "density": "rho",
    "speed": "speed",
    "revenue": "revenue",
    "vehicle_hours": "vehicle_hours",
}
_ARGUMENTS = {signal: argument for argument, signal in _SIGNALS.items()}
_FASTEST = 200.0  # mph
_LARGEST = 1e9


def _is_within(value: Any, low: float, high: float) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and low <= value <= high


class Sign:
    """Runs a `scenario`'s policy on live detector readings, and returns the tolls to post.

    `controller` is the policy's kind, or its position in the scenario. The clock begins at the
    scenario's `days.start_hour`. Outside `operations.hours`, every toll is 0 and the controller's
    own clock is paused.

    A zone with no reading keeps its toll. After `fallback_after_minutes` without a reading, it
    posts `fallback`, if you gave one. That may be a toll, a toll for each zone, or a schedule as in
    a scenario.
    """

    def __init__(
        self,
        scenario: Scenario,
        controller: str | int = 0,
        *,
        fallback: float | Sequence[float] | Mapping[str, Any] | None = None,
        fallback_after_minutes: float = 15.0,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError("A Sign needs a scenario from load_scenario.")
        if fallback is not None and not isinstance(fallback, Mapping):
            fallback = {"kind": "fixed", "toll": fallback}
        policy = scenario.alone(scenario.controller_index(controller))
        if with_events_of(policy, "objective", "dither", "controllers").events:
            raise InputError(
                "A Sign keeps its settings, so it cannot follow the scenario's events. Remove "
                "those that change its controller, the dither or the objective.",
                "events",
            )
        given = {"fallback": fallback, "fallback_after_minutes": fallback_after_minutes}
        self._set_up(validated(SignSettings, {"scenario": policy, **given}))
        if policy.seeks:
            dither = policy.dither.for_tolls(self._zones)
            warn_of_a_useless_dither(dither, self._sampling, self._rules)
        self._post()

    def _set_up(self, settings: SignSettings) -> None:
        self._settings, policy = settings, settings.scenario
        self._controller, self._zones = policy.controllers[0], policy.highway.tolls
        self._rules = policy.rules_for(self._controller)
        if not self._zones:
            raise InputError("This road has no express lane, so it has no toll sign.")
        if not self._rules.update_minutes:
            path = "operations.update_minutes"
            raise InputError(f"{path} must say how often `step` is called.", path)
        require_countable_events(policy, 0)
        try:
            (settings.fallback or Free()).check_tolls(self._zones, policy.highway.toll_name)
        except ContradictionError as error:
            raise InputError(error.template.format("The fallback"), "fallback") from None
        # The time of day goes by the true interval, and the controller by the one it was tuned on.
        self._interval, rounded = self._rules.update_minutes / 60, policy.highway.minutes_as_run
        update, average = (
            rounded(each or self._rules.update_minutes) / 60
            for each in (self._rules.update_minutes, self._rules.average_minutes)
        )
        self._sampling = loop.Sampling(update, average, 0.0, 0)
        timing = signs.Timing(update * STEPS_PER_HOUR, average * STEPS_PER_HOUR, 0.0)
        pairing = signs.pairing_of(policy)
        self._advance, self._update = (
            _KERNEL(each) if each else None for each in signs.addresses(pairing)
        )
        self._memory = aligned(layout_of(pairing).size, WIDTH)
        self._memory[:] = signs.column(policy, timing)[:, np.newaxis]
        self._view = layout_of(pairing).view(self._memory)
        self._updates, self._rested, self._unread = 0, 0, [0] * self._zones
        self._recent: list[list[dict[str, float]]] = [[] for _ in range(self._zones)]

    @property
    def tolls(self) -> list[float]:
        """What to post now, a toll a zone."""
        return self.tolls_after(0)

    def tolls_after(self, minutes: float) -> list[float]:
        """Return the tolls to post `minutes` after the last update, as pricing may start or end."""
        return self._prices if self._is_priced_after(minutes) else [0.0] * self._zones

    @property
    def carpools_only(self) -> list[bool]:
        """For each zone, whether it now shuts out those who pay in full."""
        return self.carpools_only_after(0)

    def carpools_only_after(self, minutes: float) -> list[bool]:
        """As `carpools_only`, so many `minutes` after the last update."""
        is_priced = self._is_priced_after(minutes)
        return [
            is_priced and bool(sign.carpools_only[0]) for sign in self._view.sign[: self._zones]
        ]

    def _is_priced_after(self, minutes: float) -> bool:
        if not _is_within(minutes, 0, sys.float_info.max):
            raise InputError(
                f"minutes ({quoted(minutes)}) must be a number, 0 or more.", code="live.bad_minutes"
            )
        return bool(self._rules.is_priced(self._clock + minutes / 60))

    @property
    def _clock(self) -> float:
        return self._settings.scenario.conditions.start_hour + self._updates * self._interval

    @property
    def _own_hours(self) -> float:
        return (self._updates - self._rested) * self._sampling.update

    @property
    def _is_resting(self) -> bool:
        """The lane is not priced at any step before the next update."""
        steps = np.arange(math.ceil((self._interval - CLOCK_SLACK) * STEPS_PER_HOUR))
        return not self._rules.is_priced(self._clock + steps / STEPS_PER_HOUR).any()

    @property
    def _prices(self) -> list[float]:
        return [float(sign.toll[0]) for sign in self._view.sign[: self._zones]]

    @property
    def needs(self) -> tuple[str, ...]:
        """The arguments of `step` that this controller and the sign's rules go by."""
        of_rules = ["density"] if self._rules.carpools_only_density else []
        return tuple(dict.fromkeys([*self._needs_of_controller, *of_rules]))

    @property
    def _needs_of_controller(self) -> tuple[str, ...]:
        objective = self._settings.scenario.objective
        if self._controller.reads == "cost":
            signals = [*objective.senses, *["speed"] * bool(objective.speed_penalty)]
            return tuple(dict.fromkeys(_ARGUMENTS[signal] for signal in signals))
        return (self._controller.reads,) if self._controller.reads else ()

    @property
    def status(self) -> list[Status]:
        """For each zone."""
        overdue: Status = "fallback" if self._settings.fallback else "holding"
        return [
            overdue if self._is_overdue(count) else "holding" if count else "live"
            for count in self._unread
        ]

    def _is_overdue(self, unread: int) -> bool:
        minutes = 60 * unread * self._interval
        return unread > 0 and minutes >= self._settings.fallback_after_minutes - 1e-9

    def step(
        self,
        density: Readings = _NOT_GIVEN,
        speed: Readings = _NOT_GIVEN,
        revenue: Readings = _NOT_GIVEN,
        vehicle_hours: Readings = _NOT_GIVEN,
        *,
        hour: float | None = None,
    ) -> list[float]:
        """Give each zone's means since the last update, or None; get the next tolls.

        `density` is in veh/mi/lane, `speed` in mph, `revenue` in dollars an hour, and
        `vehicle_hours` in vehicle-hours an hour, which is the number of vehicles. `hour` sets the
        time of day, as 7.5 for 07:30; without it, one update interval has passed.
        """
        if hour is not None and not _is_within(hour, 0, 24):
            raise InputError(
                f"hour ({quoted(hour)}) must be from 0 to 24. Nothing was changed.",
                code="live.bad_hour",
            )
        given = dict(zip(_SIGNALS, (density, speed, revenue, vehicle_hours), strict=True))
        if absent := [name for name in self.needs if given[name] is _NOT_GIVEN]:
            raise InputError(
                f"{self._controller.label} needs {' and '.join(absent)}; give None where there is "
                "no reading. Nothing was changed.",
                code="live.reading_missing",
            )
        checked = {k: self._checked(k, each) for k, each in given.items() if each is not _NOT_GIVEN}
        unread = [
            any(checked[name][zone] is None for name in self.needs) for zone in range(self._zones)
        ]
        if self._controller.reads == "cost":  # a cost is the sum over all the zones
            unread = [any(unread)] * self._zones

        self._rested += self._is_resting
        self._updates += 1
        if hour is not None:
            start = {"days.start_hour": (float(hour) - self._updates * self._interval) % 24}
            moved = self._settings.scenario.replace(start)
            self._settings = self._settings.copy_with(scenario=moved)
        is_live = not self._is_resting
        was_running = self._view.clock[0].outcome[0] == RUNNING
        if self._advance and is_live:
            self._advance(self._memory.ctypes.data, 0, self._own_hours)
        overdue = [self._is_overdue(count) for count in self._unread]
        for zone, is_unread in enumerate(unread):
            reading = {_SIGNALS[name]: checked[name][zone] for name in self.needs}
            self._take(zone, None if is_unread else reading)
        if is_live:
            self._post()
        for zone, count in enumerate(self._unread):
            if self._is_overdue(count) and not overdue[zone]:
                doing = (
                    "posts its fallback toll"
                    if self._settings.fallback
                    else "is still holding its last toll"
                )
                minutes = round(60 * count * self._interval, 4)
                silence = counted(minutes, "minute")
                warnings.warn(
                    Finding(
                        "live.no_reading",
                        f"Zone {zone + 1} has had no reading for {silence}, and {doing}.",
                        zone=zone + 1,
                        minutes=minutes,
                        falls_back=bool(self._settings.fallback),
                    ),
                    stacklevel=2,
                )
        if was_running and self._view.clock[0].outcome[0] != RUNNING:
            warnings.warn(
                Finding(
                    "live.ran_away",
                    "The controller diverged, and has stopped learning. Lower its gain.",
                ),
                stacklevel=2,
            )
        return self.tolls

    def _checked(self, name: str, readings: Any) -> list[Any]:
        if readings is None:
            return [None] * self._zones
        is_list = isinstance(readings, list | tuple) or np.ndim(readings) == 1
        values = list(readings) if is_list else [readings]
        if len(values) != self._zones:
            raise InputError(
                f"{name} must have {counted(self._zones, 'value')}, one for each zone, not "
                f"{len(values)}. Nothing was changed.",
                code="live.wrong_number_of_readings",
            )
        low = -_LARGEST if name == "revenue" and self._rules.toll_range[0] < 0 else 0.0
        highest = {"density": self._settings.scenario.highway.densest_reading, "speed": _FASTEST}
        high = highest.get(name, _LARGEST)
        for zone, value in enumerate(values, start=1):
            if value is not None and not _is_within(value, low, high):
                raise InputError(
                    f"The {name} of zone {zone} ({quoted(value)}) must be a number from "
                    f"{low:,g} to {high:,g}, or None. Nothing was changed.",
                    code="live.bad_reading",
                )
        return [None if value is None else float(value) for value in values]

    def _take(self, zone: int, reading: dict[str, float] | None) -> None:
        """After a gap the mean starts afresh. The oldest reading in it may count only in part."""
        self._unread[zone] = self._unread[zone] + 1 if reading is None else 0
        # A schedule goes on without the density that only the carpools-only rule reads.
        self._view.sign[zone].blind = float(reading is None and bool(self._needs_of_controller))
        averaged = max(round(self._sampling.average / self._sampling.update, 9), 1.0)
        recent = [] if reading is None else [*self._recent[zone], reading][-math.ceil(averaged) :]
        self._recent[zone] = recent
        weights = np.minimum(averaged - np.arange(len(recent)), 1.0)[::-1]
        for name in reading or ():
            mean = np.average([each[name] for each in recent], weights=weights)
            setattr(self._view.readings[zone], name, mean)

    def _post(self) -> None:
        assert self._update
        clock, shown = self._clock, self._prices
        scheduled = np.broadcast_to(self._controller.scheduled(clock), self._zones)
        for sign, toll in zip(self._view.sign, scheduled, strict=False):
            sign.scheduled = toll
        self._update(self._memory.ctypes.data, self._updates, self._own_hours)
        if (fallback := self._settings.fallback) and "fallback" in self.status:
            fixed = [each.get("toll", 0.0) for each in fallback.values_by_toll(self._zones)]
            stated = fallback.scheduled(clock) if fallback.slot_hours else fixed
            loops = snapshot(self._view.loop[: self._zones])
            wanted = [
                np.clip(own, p.toll_min, p.toll_max) if status == "fallback" else toll
                for p, own, toll, status in zip(
                    loops, stated, self._prices, self.status, strict=True
                )
            ]
            no_state = [SimpleNamespace(u_hat=0.0) for _ in loops]
            posted = loop.post_tolls(Free, loops, no_state, wanted, shown)
            for sign, toll, status in zip(self._view.sign, posted, self.status, strict=False):
                sign.toll = toll
                if status == "fallback":
                    sign.carpools_only = 0.0

    def _kept(self) -> dict[str, Sequence[str]]:
        return {**KEPT, "controller_state": list(self._controller.states)}

    def to_json(self) -> str:
        """Return the whole state, from which `Sign.from_json` resumes exactly."""
        tables = {
            table: [
                {name: float(getattr(record, name)[0]) for name in names}
                for record in getattr(self._view, table)[: self._zones]
            ]
            for table, names in self._kept().items()
        }
        progress = {"updates": self._updates, "unread": self._unread, "recent": self._recent}
        progress["rested"] = self._rested
        return stored(SignState, self._settings, progress | {"tables": tables})

    @classmethod
    def from_json(cls, text: str | bytes) -> "Sign":
        """The sign that `to_json` saved as `text`."""
        state, sign = restored(SignState, text, "Sign"), cls.__new__(cls)
        sign._set_up(state)
        if state.rested > state.updates:
            raise InputError(
                "The saved Sign is damaged: it records more paused updates than updates in all."
            )
        signals = [_SIGNALS[name] for name in sign.needs]
        try:
            for table, names in sign._kept().items():
                for record, values in zip(
                    getattr(sign._view, table)[: sign._zones], state.tables[table], strict=True
                ):
                    for name in names:
                        setattr(record, name, (OPTIONAL | values)[name])
            for held, reading in zip(sign._view.sign, sign._view.readings, strict=True):
                reading.rho = held.rho
            for zone, (count, recent) in enumerate(zip(state.unread, state.recent, strict=True)):
                sign._unread[zone] = count
                sign._recent[zone] = [{name: each[name] for name in signals} for each in recent]
        except (IndexError, KeyError, ValueError):
            raise InputError(
                "The saved Sign is damaged: its state does not fit its scenario."
            ) from None
        sign._updates, sign._rested = state.updates, state.rested
        return sign
