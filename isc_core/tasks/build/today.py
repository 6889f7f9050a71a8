"""What a toll log and the data's hours say of how the road is run today."""

from typing import Any

import numpy as np

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.model.days import MAX_PEAKS, USUAL_PEAKS, is_within
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build.observed import Means
from isc_core.tasks.build.sections import SectionPlan

_CENT = 0.01
_LARGEST_JUMP = 1.0  # dollars, in one update


def _spans(plan: SectionPlan, chosen: Any) -> list[list[float]]:
    """The runs of chosen periods, by the clock. The shortest gaps close if there are too many."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen, [0]]))).tolist()
    while len(edges) > 2 * MAX_PEAKS:
        gap = min(range(1, len(edges) - 1, 2), key=lambda at: edges[at + 1] - edges[at])
        del edges[gap : gap + 2]
    hours = (plan.observed.start_hour + PERIOD_HOURS * np.reshape(edges, (-1, 2))).tolist()
    spans: list[list[float]] = [
        [0, 24] if end - start >= 24 else [start % 24, end % 24 or 24] for start, end in hours
    ]
    return sorted(spans)


def peak_hours(plan: SectionPlan) -> list[list[float]]:
    """The standard is judged only where there are data."""
    usual = np.any([is_within(peak, plan.clock) for peak in USUAL_PEAKS], axis=0)
    return _spans(plan, usual if usual.any() else ~usual)


def _highest_by_zone(scenario: Scenario, plan: SectionPlan) -> list[float]:
    """It is 0 in a zone for which no toll was logged."""
    daily = plan.observed.daily
    by_name: dict[str | None, float] = dict(zip(daily.zones, daily.highest_tolls, strict=True))
    return [by_name.get(plan.toll_zones[zone.start], 0.0) for zone in scenario.freeway.zones]


def under_logged_tolls(scenario: Scenario, plan: SectionPlan, means: Means) -> Scenario:
    """Its one policy is the mean toll of each zone and period. With none, the lane is open."""
    tolls = plan.tolls(means)[:, [zone.start for zone in scenario.freeway.zones]].round(2)
    if not (priced := tolls.any(axis=1)).any():
        return scenario
    low, high = plan.observed.logged_tolls or (0.0, tolls.max())
    if not tolls[priced].all():  # a zone is free while another is priced
        low = 0.0
    tolls = tolls.clip(low, high)
    starts = (plan.clock[priced] - PERIOD_HOURS / 2) % 24
    rows = sorted(zip(starts.tolist(), tolls[priced].tolist(), strict=True))
    slots = [
        {"hour": hour, "tolls": row}
        for index, (hour, row) in enumerate(rows)
        if not index or row != rows[index - 1][1]
    ]
    return scenario.replace(
        {
            "controllers": [{"kind": "schedule", "slots": slots}],
            "operations.hours": _spans(plan, priced),
            "operations.toll_step": _CENT,
            "operations.toll_min": low,
            "operations.toll_max": high,
            "operations.max_change": _LARGEST_JUMP,
            "run.u0": low,
            "evidence": {
                "lowest_toll": low,
                "highest_toll": high,
                "highest_by_zone": _highest_by_zone(scenario, plan),
            },
        }
    )
