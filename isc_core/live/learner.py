"""Learns a time-of-day schedule on the road, a step a day, with one of the paper's controllers."""

import datetime
import math
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isc_core.arrays import Array
from isc_core.errors import InputError, quoted
from isc_core.live import slopes
from isc_core.live.learner_state import Dates, Kind, LearnerSettings, LearnerState
from isc_core.live.price_list import PriceList
from isc_core.live.record import WEEK, Record, clearly_misses
from isc_core.live.saving import restored, stored
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.model.controllers.schedule import Schedule
from isc_core.model.days import USUAL_PEAKS
from isc_core.model.operations import Operations
from isc_core.parameters import values_of
from isc_core.scenario.messages import validated
from isc_core.wording import counted

# Their unit of time is a day, and their toll is a level: the logarithm of the toll plus an offset.
# So the slope that they follow is an elasticity, which has no size and no currency.
LEARNING_CONTROLLERS: dict[Kind, SeekingController] = {
    "gisc": Gisc(k=0.07),
    "hmisc": Hmisc(k=0.02, t0=1, t_reset=4),
    "fxisc": Fxisc(k=0.03, alpha=0.3, eps_f=1),
}
_DITHER, _DAILY_CHANGE, _RAISE = 0.08, 0.1, 0.04  # of the toll plus the offset
_SLOW_MEMORY_DAYS = 8
_AT_RISK = 0.5  # of the slow time that the standard allows
# With several zones each toll's dither is noise to the others, so the gain and dither are cut.
_AMONG_ZONES = 0.6
_STEEPEST = 2.0  # an elasticity past this is noise
_EULER_STEPS = 4  # a day
_REMEMBERED_DATES = 400
_LARGEST = 1e15
_HIGHEST_TOLL = 1000.0  # that a schedule may hold


class ScheduleLearner:
    """Learns a time-of-day toll schedule by extremum seeking, with one step each day.

    It tells you which tolls to post, takes the day's measurements, and adjusts the schedule. It
    maximises revenue while each zone maintains its speed for `standard_percent` of each of the
    `peak_hours`, and it undoes a change that does worse.

    `schedule` and `operations` are those sections of a scenario file. `controller` is gisc, hmisc
    or fxisc. `dither` and `max_daily_change` are amounts of money. By default they are about a
    tenth of the toll, and at least one price step.
    """

    def __init__(
        self,
        schedule: Mapping[str, Any] | Schedule,
        operations: Mapping[str, Any] | Operations,
        controller: str = "gisc",
        *,
        dither: float | None = None,
        max_daily_change: float | None = None,
        standard_percent: float = 90.0,
        peak_hours: Sequence[Sequence[float]] = USUAL_PEAKS,
    ) -> None:
        given = {name: value for name, value in locals().items() if name != "self"}
        self._set_up(validated(LearnerSettings, given))

    def _set_up(self, settings: LearnerSettings) -> None:
        self._settings, self._prices = settings, PriceList(settings.operations)
        self._prices.high = min(self._prices.high, settings.operations.on_grid_below(_HIGHEST_TOLL))
        self._controller = LEARNING_CONTROLLERS[settings.controller]
        self._p = SimpleNamespace(**values_of(self._controller))
        start = self._prices.shown(np.array([slot.tolls for slot in settings.schedule.slots]))
        self._shape, self._is_priced = start.shape, settings.priced_minutes(((0, 24),)).T > 0
        minutes = settings.priced_minutes(settings.peak_hours)
        self._peaks = minutes / np.maximum(minutes.sum(axis=1, keepdims=True), 1)  # by slot
        unpriced = settings.unpriced_minutes(settings.peak_hours)
        self._unpriced_peaks = unpriced / np.maximum((minutes + unpriced).sum(axis=1)[:, None], 1)
        self._allowed = 1 - settings.standard_percent / 100
        self._record = Record(start.tolist())
        # It lets a toll leave 0, where a share of the toll would be nothing.
        self._offset = (
            max(2 * self._prices.step, start.mean() / 4) or min(self._prices.high, 20) / 40
        )
        initial = self._controller.initial_state(self._level(start))  # type: ignore[arg-type]
        self._state = SimpleNamespace(
            **{name: np.full(self._shape, value) for name, value in initial.items()}
        )
        self._days = 0
        self._dates: Dates = ()
        self._recent: list[dict[str, Any]] = []  # as `MeasuredDay`s
        self._lately_slow = np.zeros(self._shape)
        self._lately_unpriced_slow: Array | None = None
        self._post()

    def _level(self, tolls: Array) -> Array:
        return np.log(tolls + self._offset)

    @property
    def _nominal(self) -> Array:
        return np.exp(self._state.u_hat) - self._offset

    @property
    def _boldness(self) -> float:
        return self._record.boldness * (_AMONG_ZONES if self._shape[1] > 1 else 1.0)

    def _amount(self, setting: float | None, share: float) -> Array:
        if setting is not None:
            return np.full(self._shape, self._settings.operations.on_grid_below(setting))
        return np.maximum(share * np.exp(self._state.u_hat), self._prices.step)

    @property
    def days(self) -> int:
        """How many it has learned from."""
        return self._days

    @property
    def dates(self) -> Dates:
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
        """What it is trying, without the dither, as a controller in a scenario file."""
        return self._as_controller(self._undithered)

    @property
    def proved(self) -> dict[str, Any]:
        """The schedule that it would go back to, in the same form."""
        return self._as_controller(self._prices.shown(np.array(self._record.tolls)))

    def _as_controller(self, tolls: Array) -> dict[str, Any]:
        slots = zip(self._settings.schedule.slot_hours, tolls.tolist(), strict=True)
        return {"kind": "schedule", "slots": [{"hour": hour, "tolls": row} for hour, row in slots]}

    def skip(self) -> list[list[float]]:
        """Skip a holiday, a crash or a day with no data. The same tolls are then tried again."""
        return self.tolls

    def step(
        self,
        revenue: ArrayLike,
        share_slow: ArrayLike,
        traffic: float,
        date: datetime.date | None = None,
        *,
        unpriced_slow: ArrayLike | None = None,
    ) -> list[list[float]]:
        """Take a day's measurements under `tolls`, and return the next day's tolls.

        `revenue` and `share_slow` are given by slot and zone. `share_slow` is the share of the
        priced time in which the speed was below the standard. `traffic` is the day's count of
        vehicles in all lanes. A `date` that was already given is not counted again.

        Each peak is judged as a whole. If part of a peak lies outside `operations.hours`, also give
        `unpriced_slow`, which is the same share for each slot's unpriced time. Without it, that
        part is assumed to be as slow as the rest of its peak.
        """
        earned = _measured("revenue", revenue, self._shape, _LARGEST)
        slow = _measured("share_slow", share_slow, self._shape, 1.0)
        unpriced = None
        if unpriced_slow is not None:
            unpriced = _measured("unpriced_slow", unpriced_slow, self._shape, 1.0)
        count = _measured("traffic", traffic, (), _LARGEST)
        if not count:
            raise InputError(
                "traffic is 0. If a day has no traffic count, skip that day. Nothing was changed.",
                code="learner.no_traffic",
            )
        if date is not None:
            if type(date) is not datetime.date:
                raise InputError(f"date must be a datetime.date, not {quoted(date)}.")
            if date in self._dates:
                return self.tolls
            self._dates = _followed_by(self._dates, date)
        today = {"tolls": self._tomorrow, "revenue": earned, "traffic": float(count)}
        self._recent = [*self._recent, today][-slopes.REMEMBERED_DAYS :]
        posted, revenues, counts = (np.array([day[k] for day in self._recent]) for k in today)
        before, most = self._nominal, self._amount(self._settings.max_daily_change, _DAILY_CHANGE)
        by_peak = self._slow_by_peak(slow, unpriced)
        self._judge(np.append([count, earned.sum()], by_peak).tolist(), posted)
        self._remember(slow, unpriced)
        least = self._least_change(slow, most)
        rising = slopes.revenue_slopes(self._level(posted), revenues, counts)
        self._flow(-self._boldness * np.clip(rising, -_STEEPEST, _STEEPEST))
        change = np.maximum(self._nominal - before, least)
        if self._record.days_owed:
            change = np.array(self._record.tolls) - before
        self._settle(before + np.clip(change, -most, most))
        self._post()
        return self.tolls

    def _slow_by_peak(self, slow: Array, unpriced: Array | None) -> Array:
        """Gives each zone's slow share of each peak, with its unpriced time, as a run judges it.

        No toll can cure the unpriced time, so it uses up the standard's allowance and no more.
        Otherwise no schedule would ever be worth going back to.
        """
        if unpriced is None:
            return self._peaks @ slow
        priced_part = 1 - self._unpriced_peaks.sum(axis=1, keepdims=True)
        used_up = np.minimum(self._unpriced_peaks @ unpriced, self._allowed)
        return priced_part * (self._peaks @ slow) + used_up

    def _remember(self, slow: Array, unpriced: Array | None) -> None:
        self._lately_slow += (slow - self._lately_slow) / _SLOW_MEMORY_DAYS
        if unpriced is None or not self._unpriced_peaks.any():
            return
        if self._lately_unpriced_slow is None:
            self._lately_unpriced_slow = np.zeros(self._shape)
        self._lately_unpriced_slow += (unpriced - self._lately_unpriced_slow) / _SLOW_MEMORY_DAYS

    def _judge(self, day: list[float], posted: Array) -> None:
        """A day on the way back to the proved schedule counts for neither."""
        if not self._record.days_owed:
            tried = np.where(self._is_priced, posted[-WEEK:].mean(axis=0), self._nominal)
            self._record.try_out(day, self._allowed, self._prices.limited(tried).tolist())
        elif np.allclose(self._nominal, self._record.tolls):
            self._record.prove(day, self._allowed)

    def _least_change(self, slow: Array, most: Array) -> Array:
        """A slow slot is raised if its peak is at risk, and one lately slow is not lowered."""
        lately = self._slow_by_peak(self._lately_slow, self._lately_unpriced_slow)
        allowed, in_peak = self._allowed, self._peaks.T > 0
        held = (self._lately_slow > _AT_RISK * allowed) & in_peak.any(axis=1, keepdims=True)
        held[:-1] |= held[1:].copy()  # its queue may have formed in the slot before
        is_urgent = self._record.misses(allowed) or clearly_misses(lately, WEEK, allowed)
        rise = np.minimum(self._amount(None, _RAISE), most) * max(self._record.boldness, is_urgent)
        raised = (slow > allowed) & (in_peak @ (lately > _AT_RISK * allowed))
        return np.where(raised, rise, np.where(held, 0.0, -most))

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
        """Return the whole state, from which `ScheduleLearner.from_json` resumes exactly."""
        progress = {
            "days": self._days,
            "dates": list(map(str, self._dates)),
            "states": {k: np.broadcast_to(v, self._shape) for k, v in vars(self._state).items()},
            "recent": self._recent,
            "lately_slow": self._lately_slow,
            "record": vars(self._record),
        }
        if self._lately_unpriced_slow is not None:
            progress["lately_unpriced_slow"] = self._lately_unpriced_slow
        return stored(LearnerState, self._settings, progress)

    @classmethod
    def from_json(cls, text: str | bytes) -> "ScheduleLearner":
        """The learner that `to_json` saved as `text`."""
        saved, learner = restored(LearnerState, text, "ScheduleLearner"), cls.__new__(cls)
        learner._set_up(saved)
        if saved.states.keys() != learner._controller.states.keys() or not saved.is_in_shape:
            raise InputError(
                "The saved learner is damaged: its state does not fit its schedule.",
                code="learner.damaged_state",
            )
        learner._state = SimpleNamespace(**{k: np.array(v) for k, v in saved.states.items()})
        learner._days, learner._dates = saved.days, saved.dates
        learner._recent = [day.model_dump() for day in saved.recent]
        learner._lately_slow = np.array(saved.lately_slow)
        if saved.lately_unpriced_slow is not None:
            learner._lately_unpriced_slow = np.array(saved.lately_unpriced_slow)
        learner._record = saved.record or Record(learner._nominal.tolist())
        learner._post()
        return learner


def _followed_by(dates: Dates, date: datetime.date) -> Dates:
    """A dry run may be dated ahead. A day that has come makes it forget those that have not."""
    today = datetime.date.today()
    latest = today + datetime.timedelta(366 if date > today else 0)
    if date > latest:
        raise InputError(f"{date} is over a year from today, {today}. Nothing was changed.")
    if (kept := [each for each in dates if each <= latest]) and date < kept[-1]:
        raise InputError(
            f"{date} is before {kept[-1]}, the last day learned from, so it ran under other tolls. "
            "Nothing was changed."
        )
    return (*kept, date)[-_REMEMBERED_DATES:]


def _measured(name: str, given: ArrayLike, shape: tuple[int, ...], most: float) -> Array:
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "iuf" or values.shape != shape:
        wanted = (
            "{}, one for each time slot, each with {}, one for each zone" if shape else "a number"
        )
        sizes = map(counted, shape, ("row", "number"))
        raise InputError(
            f"{name} must be {wanted.format(*sizes)}. Nothing was changed.",
            code="learner.wrong_shape",
        )
    if not (usable := (values >= 0) & (values <= most)).all():
        place = "".join(f"[{index}]" for index in np.argwhere(~usable)[0])
        allowed = "from 0 to 1" if most == 1 else "finite, and 0 or more"
        raise InputError(
            f"{name}{place} ({values[~usable][0]:g}) must be {allowed}. Nothing was changed.",
            code="learner.bad_figure",
        )
    return values.astype(float)
