"""Screens a corridor for a report of what happened, which keeps every day, however unusual."""

from dataclasses import replace

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.neighbours import faults, own_faults
from isc_core.detectors.corridor.quarters import Mask, Quarters
from isc_core.detectors.corridor.screening import blanked_note
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import LeftOut, Survey
from isc_core.detectors.read.answers import Account, Answers
from isc_core.detectors.read.choosing import named, require_known
from isc_core.errors import InputError


def screen_every_day(
    quarters: Quarters, layout: StationOrder, answers: Answers, account: Account
) -> tuple[Survey, Array]:
    """Blanks the faulty readings. Also returns the minute at which each period begins."""
    require_known(answers, layout.ids, quarters.days)
    faulty = _faulty(quarters, layout, account)
    is_wanted = ~named(answers.leave_out, quarters.days)
    flow = np.where(faulty, np.nan, quarters.flow)[is_wanted]
    speed = np.where(faulty, np.nan, quarters.speed)[is_wanted]
    is_express = np.array([station.kind == "express" for station in layout.stations])
    has_speeds = np.isfinite(speed).any((0, 1))
    if not (is_express & has_speeds).any():
        raise InputError(
            "The express lane has no usable speed on these days, so it cannot be checked against "
            "a speed standard. Its speeds are missing, look broken, or were left out.",
            code="reader.no_express_speeds",
        )
    left_out = list(layout.left_out)
    for index in np.flatnonzero(is_express & ~has_speeds):
        left_out.append(LeftOut(layout.called[index], "It has no usable speed."))
    for index in np.flatnonzero(~is_wanted):
        left_out.append(LeftOut(quarters.days[index], "You left it out."))
    starts = quarters.starts[is_wanted]
    pairs = zip(layout.stations, layout.sites, strict=True)
    survey = Survey(
        stations=tuple(replace(station, toll_zone=site.zone) for station, site in pairs),
        days=tuple(np.array(quarters.days)[is_wanted].tolist()),
        start_hour=float(starts[0, 0] / 60 % 24),
        flow=flow,
        speed=speed,
        left_out=tuple(left_out),
        notes=(),
        row_minutes=quarters.row_minutes,
    )
    return survey, starts


def _faulty(quarters: Quarters, layout: StationOrder, account: Account) -> Mask:
    """Only general stations are judged against their neighbours, and there may be none."""
    has_general = any(station.kind == "general" for station in layout.stations)
    found = faults(quarters, layout) if has_general else own_faults(quarters)
    faulty = np.zeros(quarters.speed.shape, bool)
    for fault, mask in found.items():
        blanked = mask & ~quarters.kept
        faulty |= blanked
        if blanked.any():
            account.note(blanked_note(int(blanked.sum()), fault))
    return faulty
