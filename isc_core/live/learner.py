"""Learns a time-of-day schedule on the road, a step a day, with one of the paper's controllers."""

import datetime
import json
import math
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isc_core.engine.driver import Array
from isc_core.errors import InputError, quoted
from isc_core.live import slopes
from isc_core.live.learner_state import Kind, LearnerSettings, LearnerState
from isc_core.live.price_list import PriceList
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.model.controllers.schedule import Schedule
from isc_core.model.operations import Operations
from isc_core.parameters import values_of
from isc_core.scenario.files import parse_json
from isc_core.scenario.messages import validated
from isc_core.wording import counted

# Their unit of time is a day, and their toll is a level: the logarithm of the toll plus an offset.
# So the slope that they follow is an elasticity, which has no size and no currency.
LEARNING_CONTROLLERS: dict[Kind, SeekingController] = {
    "gisc": Gisc(k=0.07),
    "hmisc": Hmisc(k=0.02, t0=1, t_reset=4),
    "fxisc": Fxisc(k=0.03, alpha=0.3, eps_f=1),
}
SLOW_SHARE = 0.1  # of a slot's time under 45 mph, past which its toll is raised
_DITHER, _DAILY_CHANGE, _RAISE = 0.08, 0.1, 0.04  # of the toll plus the offset
_SLOW_MEMORY_DAYS, _HOLDING_SHARE = 8, 0.05
# With several zones each toll's dither is noise to the others, so the gain and dither are cut.
_AMONG_ZONES = 0.6
_STEEPEST = 2.0  # an elasticity past this is noise
_EULER_STEPS = 4  # a day
_REMEMBERED_DATES = 400
_LARGEST = 1e15
_HIGHEST_TOLL = 1000.0  # that a schedule may hold


class ScheduleLearner:
    """Says what to post tomorrow, takes the day's measurements, and moves the schedule.

    It seeks revenue, subject to the speed standard. `schedule` and `operations` are those sections
    of a scenario file. `dither` and `max_daily_change` are amounts of money; without them each is
    about a tenth of the toll, and at least a price step. `controller` is gisc, hmisc or fxisc.
    """

    def __init__(
        self,
        schedule: Mapping[str, Any] | Schedule,
        operations: Mapping[str, Any] | Operations,
        controller: str = "gisc",
        *,
        dither: float | None = None,
        max_daily_change: float | None = None,
    ) -> None:
        given = {"schedule": schedule, "operations": operations, "controller": controller}
        sizes = {"dither": dither, "max_daily_change": max_daily_change}
        self._set_up(validated(LearnerSettings, given | sizes))

    def _set_up(self, settings: LearnerSettings) -> None:
        self._settings, self._prices = settings, PriceList(settings.operations)
        self._prices.high = min(self._prices.high, settings.operations.on_grid_below(_HIGHEST_TOLL))
        self._controller = LEARNING_CONTROLLERS[settings.controller]
        self._p = SimpleNamespace(**values_of(self._controller))
        start = self._prices.shown(np.array([slot.tolls for slot in settings.schedule.slots]))
        self._shape, self._is_priced = start.shape, settings.priced_slots
        self._boldness = _AMONG_ZONES if start.shape[1] > 1 else 1.0
        # It lets a toll leave 0, where a share of the toll would be nothing.
        self._offset = (
            max(2 * self._prices.step, start.mean() / 4) or min(self._prices.high, 20) / 40
        )
        initial = self._controller.initial_state(self._level(start))  # type: ignore[arg-type]
        self._state = SimpleNamespace(
            **{name: np.full(self._shape, value) for name, value in initial.items()}
        )
        self._days = 0
        self._dates: tuple[datetime.date, ...] = ()
        self._posted, self._earned = np.empty((2, 0, *self._shape))
        self._traffic, self._lately_slow = np.empty(0), np.zeros(self._shape)
        self._post()

    def _level(self, tolls: Array) -> Array:
        return np.log(tolls + self._offset)

    @property
    def _nominal(self) -> Array:
        return np.exp(self._state.u_hat) - self._offset

    def _amount(self, setting: float | None, share: float) -> Array:
        if setting is not None:
            return np.full(self._shape, self._settings.operations.on_grid_below(setting))
        return np.maximum(share * np.exp(self._state.u_hat), self._prices.step)

    @property
    def days(self) -> int:
        """How many it has learned from."""
        return self._days

    @property
    def dates(self) -> tuple[datetime.date, ...]:
        """Of the latest days that it has learned from, where `step` was given one."""
        return self._dates

    @property
    def tolls(self) -> list[list[float]]:
        """What to post tomorrow, by slot and zone: 0 in a slot that is never priced."""
        return self._tomorrow.tolist()

    def _post(self) -> None:
        wave = slopes.dither_wave(self._days, *self._shape)
        swing = self._amount(self._settings.dither, self._boldness * _DITHER) * wave
        self._undithered = self._prices.shown(self._nominal)
        # A toll that never varies shows no slope, so a slot that is never priced stays as it is.
        self._tomorrow = np.where(
            self._is_priced, self._prices.shown(self._undithered + swing), 0.0
        )

    @property
    def schedule(self) -> dict[str, Any]:
        """The best so far, without the dither, as a controller in a scenario file."""
        rows = self._undithered.tolist()
        slots = zip(self._settings.schedule.slot_hours, rows, strict=True)
        return {"kind": "schedule", "slots": [{"hour": hour, "tolls": row} for hour, row in slots]}

    def skip(self) -> list[list[float]]:
        """For a holiday, a crash or a day with no data: the same tolls are tried again."""
        return self.tolls

    def step(
        self,
        revenue: ArrayLike,
        share_slow: ArrayLike,
        traffic: float,
        date: datetime.date | None = None,
    ) -> list[list[float]]:
        """Give what was measured under `tolls`; get the next day's.

        `revenue`, and the `share_slow` of the time under 45 mph, are by slot and zone. `traffic`
        is the day's count of vehicles in all lanes. A `date` that was given before counts once.
        """
        earned = _measured("revenue", revenue, self._shape, _LARGEST)
        slow = _measured("share_slow", share_slow, self._shape, 1.0)
        count = _measured("traffic", traffic, (), _LARGEST)
        if not count:
            raise InputError("traffic is 0. Skip a day with no count. Nothing was changed.")
        if date is not None:
            if type(date) is not datetime.date:
                raise InputError(f"date must be a datetime.date, not {quoted(date)}.")
            if date in self._dates:
                return self.tolls
            if self._dates and date < self._dates[-1]:
                raise InputError(
                    f"{date} is before {self._dates[-1]}, the last day learned from, so it ran "
                    "under other tolls. Nothing was changed."
                )
            self._dates = (*self._dates, date)[-_REMEMBERED_DATES:]
        self._posted, self._earned, self._traffic = (
            np.concatenate([past[1 - slopes.REMEMBERED_DAYS :], today[None]])
            for past, today in (
                (self._posted, self._tomorrow),
                (self._earned, earned),
                (self._traffic, count),
            )
        )
        before, most = self._nominal, self._amount(self._settings.max_daily_change, _DAILY_CHANGE)
        least = self._least_change(slow * self._is_priced, most)
        rising = slopes.revenue_slopes(self._level(self._posted), self._earned, self._traffic)
        self._flow(-self._boldness * np.clip(rising, -_STEEPEST, _STEEPEST))
        self._settle(before + np.minimum(np.maximum(self._nominal - before, least), most))
        self._post()
        return self.tolls

    def _least_change(self, slow: Array, most: Array) -> Array:
        """A slow slot is raised, and one that was lately slow is not lowered."""
        self._lately_slow += (slow - self._lately_slow) / _SLOW_MEMORY_DAYS
        held = self._lately_slow > _HOLDING_SHARE
        held[:-1] |= held[1:].copy()  # its queue may have formed in the slot before
        rise = np.minimum(self._amount(None, _RAISE), most)
        return np.where(slow > SLOW_SHARE, rise, np.where(held, 0.0, -most))

    def _flow(self, gradient: Array) -> None:
        """A day of the controller's own equations. Each toll is a loop of its own."""
        state, seen, rate = self._state, SimpleNamespace(gradient=gradient), SimpleNamespace()
        for _ in range(_EULER_STEPS):
            self._controller.flow([self._p], [state], [seen], [rate])
            for name, change in vars(rate).items():
                setattr(state, name, getattr(state, name) + change / _EULER_STEPS)
        self._days += 1
        if math.isfinite(period := self._controller.jump_hours) and not self._days % round(period):
            self._controller.jump(self._p, state)

    def _settle(self, tolls: Array) -> None:
        """Where a limit or a raise overrules the controller, its momentum moves too: no wind-up."""
        level = self._level(self._prices.limited(tolls))
        overruled = level - self._state.u_hat
        for name in self._controller.toll_states:
            setattr(self._state, name, getattr(self._state, name) + overruled)

    def to_json(self) -> str:
        """Everything, so that `ScheduleLearner.from_json` goes on exactly where this one is."""
        settings = self._settings.model_dump(
            mode="json", exclude_none=True, include=set(LearnerSettings.model_fields)
        )
        states = {
            name: np.broadcast_to(value, self._shape).tolist()
            for name, value in vars(self._state).items()
        }
        recent = [
            {"tolls": tolls.tolist(), "revenue": revenue.tolist(), "traffic": float(traffic)}
            for tolls, revenue, traffic in zip(
                self._posted, self._earned, self._traffic, strict=True
            )
        ]
        dates = list(map(str, self._dates))
        progress = {"days": self._days, "dates": dates, "states": states, "recent": recent}
        progress["lately_slow"] = self._lately_slow.tolist()
        return json.dumps({"format": "toll-tuner learner", "version": 1, **settings, **progress})

    @classmethod
    def from_json(cls, text: str | bytes) -> "ScheduleLearner":
        """The learner that `to_json` saved as `text`."""
        data = parse_json(text.encode() if isinstance(text, str) else text)
        if not isinstance(data, dict) or data.get("format") != "toll-tuner learner":
            raise InputError("This is not a saved ScheduleLearner.")
        saved, learner = validated(LearnerState, data), cls.__new__(cls)
        learner._set_up(saved)
        slots, zones = learner._shape
        tables = [saved.lately_slow, *saved.states.values()]
        tables += [table for day in saved.recent for table in (day.tolls, day.revenue)]
        if saved.states.keys() != learner._controller.states.keys() or any(
            list(map(len, table)) != [zones] * slots for table in tables
        ):
            raise InputError("The saved learner is damaged: its state does not fit its schedule.")
        learner._state = SimpleNamespace(**{k: np.array(v) for k, v in saved.states.items()})
        learner._days, learner._dates = saved.days, saved.dates
        learner._posted = np.reshape([day.tolls for day in saved.recent], (-1, slots, zones))
        learner._earned = np.reshape([day.revenue for day in saved.recent], (-1, slots, zones))
        learner._traffic = np.array([day.traffic for day in saved.recent])
        learner._lately_slow = np.array(saved.lately_slow)
        learner._post()
        return learner


def _measured(name: str, given: ArrayLike, shape: tuple[int, ...], most: float) -> Array:
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "iuf" or values.shape != shape:
        wanted = "{}, one a slot, each with {}, one a zone" if shape else "a number"
        sizes = map(counted, shape, ("row", "number"))
        raise InputError(f"{name} must be {wanted.format(*sizes)}. Nothing was changed.")
    if not (usable := (values >= 0) & (values <= most)).all():
        place = "".join(f"[{index}]" for index in np.argwhere(~usable)[0])
        allowed = "from 0 to 1" if most == 1 else "finite, and 0 or more"
        raise InputError(
            f"{name}{place} ({values[~usable][0]:g}) must be {allowed}. Nothing was changed."
        )
    return values.astype(float)
