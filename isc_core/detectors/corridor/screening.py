"""Decides which stations and days to leave out, and says why."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.holiday import USFederalHolidayCalendar

from isc_core.arrays import Array
from isc_core.detectors.corridor.neighbours import against_usual, faults, median
from isc_core.detectors.corridor.quarters import Mask, Quarters
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import LeftOut, Survey
from isc_core.detectors.read.answers import Account, Answers, some_of
from isc_core.detectors.read.choosing import named, require_known
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.wording import counted

_LEAST_SOUND = 1 / 3  # of a station's or a day's quarter hours
_QUIET_DAY, _QUIET_HOLIDAY = 0.75, 0.9  # of the usual traffic


def screen(
    quarters: Quarters, layout: StationOrder, answers: Answers, account: Account
) -> tuple[Survey, Array]:
    """Also the minute at which each of the survey's days and periods begins."""
    stations, days, kept, notes = layout.stations, quarters.days, quarters.kept, account.notes
    require_known(answers, layout.ids, days)
    kept_stations = named(answers.kept, [station.id for station in stations])
    kept_days = named(answers.keep, days)
    every_fault = faults(quarters, layout)
    found = {fault: mask & ~kept for fault, mask in every_fault.items()}
    faulty = np.any(list(found.values()), axis=0)
    if doubted := sum(int((mask & kept).sum()) for mask in every_fault.values()):
        notes.append(
            Finding(
                "reader.faulty_quarters_kept",
                f"Kept {counted(doubted, 'quarter hour')} that looked broken, as you asked.",
                quarter_hours=doubted,
            )
        )
    flow, speed = (np.where(faulty, np.nan, values) for values in (quarters.flow, quarters.speed))
    general = np.array([station.kind == "general" for station in stations])
    found["missing"] = np.isnan(flow) & ~faulty
    found["without a speed"] = np.isnan(speed) & (flow > 0) & general
    sound = ~np.any(list(found.values()), axis=0)

    # Neither a station nor a day answers for the times at which nothing at all was recorded.
    recorded = np.isfinite(quarters.flow) | np.isfinite(quarters.speed)
    wanted_days = ~named(answers.leave_out, days)
    live = sound[..., general].any(2) & wanted_days[:, None]
    live = live if live.any() else recorded.any(2)
    working = (sound[live].mean(0) >= _LEAST_SOUND) | (kept_stations & recorded.any((0, 1)))
    left_out = layout.left_out + [
        LeftOut(layout.called[index], _why(found, (*np.nonzero(live), index)))
        for index in np.flatnonzero(~working)
    ]
    if (working & general).sum() < 2:
        raise InputError(
            f"Fewer than two stations on the general lanes have usable data. {_summary(left_out)}",
            code="reader.too_few_stations_work",
        )

    hours = recorded.any(2).sum(0)
    judged = np.ix_(hours >= hours.max() / 2, working & general)
    reasons = {int(day): "You left it out." for day in np.flatnonzero(~wanted_days)}
    for day in np.flatnonzero(wanted_days & ~kept_days).tolist():
        if sound[day][judged].mean() < _LEAST_SOUND:
            reasons[day] = _why(found, (day, *judged))
    usable = [day for day in range(len(days)) if day not in reasons]
    unusual = _unusual_days(days, usable, flow[..., working & general])
    reasons |= {day: why for day, why in unusual.items() if not kept_days[day]}
    left_out += [LeftOut(days[day], reasons[day]) for day in sorted(reasons)]
    chosen = np.array([day not in reasons for day in range(len(days))])
    if not chosen.any():
        raise InputError(
            f"No usable day is left. {_summary(left_out[-len(days) :])}", code="reader.no_day_left"
        )

    mostly_faulty = chosen[:, None] & (faulty.sum(1) > recorded.sum(1) / 2)
    for index in np.flatnonzero(working):
        if len(spoiled := np.flatnonzero(mostly_faulty[:, index])):
            what = f"{layout.called[index]}, on {some_of([days[day] for day in spoiled])}"
            left_out.append(LeftOut(what, _why(found, (spoiled, slice(None), index))))
    covered = np.flatnonzero(recorded[chosen][..., working].any((0, 2)))
    cells = np.ix_(chosen, np.arange(covered[0], covered[-1] + 1), working)
    for fault in every_fault:
        if count := int(found[fault][cells].sum()):
            notes.append(blanked_note(count, fault))
    starts = quarters.starts[cells[0][..., 0], cells[1][..., 0]]
    survey = Survey(
        tuple(station for station, works in zip(stations, working, strict=True) if works),
        tuple(days[day] for day in np.flatnonzero(chosen)),
        float(starts[0, 0] / 60 % 24),
        flow[cells],
        speed[cells],
        tuple(left_out),
        (),
        quarters.row_minutes,
    )
    return survey, starts


def blanked_note(count: int, fault: str) -> Finding:
    return Finding(
        "reader.quarters_blanked",
        f"Discarded {counted(count, 'quarter hour')} at the stations in use, because the readings "
        f"were {fault}.",
        quarter_hours=count,
        fault=fault,
    )


def _why(found: dict[str, Mask], cells: tuple[Any, ...]) -> str:
    shares = {fault: float(mask[cells].mean()) for fault, mask in found.items()}
    worst, *rest = sorted(shares, key=shares.__getitem__, reverse=True)
    others = "".join(f"; {shares[each]:.0%} were {each}" for each in rest if shares[each] >= 0.1)
    return f"{shares[worst]:.0%} of its quarter hours were {worst}{others}."


def _summary(left_out: list[LeftOut]) -> str:
    causes = " ".join(f"{item.what}: {item.why}" for item in left_out[:3])
    return f"{causes} To use them anyway, set Keep to all (--keep all)."


def _unusual_days(days: list[str], usable: list[int], flow: Array) -> dict[int, str]:
    """Weekends and holidays, where most of the days are neither."""
    dates = pd.to_datetime(days, format="%Y-%m-%d", errors="coerce")  # "day 1" has none
    weekend = {
        day: f"It is a {dates[day].day_name()}, and most days are weekdays."
        for day in usable
        if dates[day].day_of_week >= 5
    }
    if len(weekend) >= len(usable) / 2:
        return {}
    weekdays = [day for day in usable if day not in weekend]
    if len(weekdays) < 3:
        return weekend
    traffic = dict(zip(weekdays, median(against_usual(flow[weekdays]), 1), strict=True))
    holidays = USFederalHolidayCalendar().holidays
    return weekend | {
        day: f"It had {share:.0%} of the usual traffic, like a holiday."
        for day, share in traffic.items()
        if share < _QUIET_DAY
        or (
            share < _QUIET_HOLIDAY
            and pd.notna(dates[day])
            and len(holidays(dates[day], dates[day]))
        )
    }
