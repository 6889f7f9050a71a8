"""What a rehearsal found, and how to say it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import Stored
from isc_core.findings import Finding
from isc_core.freeway.verdicts import share_column, standard
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.tasks.rehearse.hindsight import SCORING_DAYS
from isc_core.wording import MISSING, Table, counted, listed, percent, unit_name, whole_dollars

LIMITS = (
    "Drivers in the model do not change their trips in response to a toll, and many agencies are "
    "not allowed to vary a published schedule from day to day. Maximising revenue pushes traffic "
    "into the general lanes, so watch the delay. The trial changes (the dither) cost some "
    "revenue, and the lane may miss the speed standard for weeks while the controller learns."
)
_TIE = 0.005  # of the best revenue


@dataclass(frozen=True)
class Outcome:
    """One rival's means over the seeds."""

    kind: str
    label: str
    # Its last schedule, with no dither, on days from the lightest to the heaviest.
    revenue: float
    share_at_45_mph: float
    delay_hours: float
    dither_cost: float | None  # dollars a day
    # By day, as it was posted.
    daily_revenue: Stored
    daily_share_at_45_mph: Stored
    daily_delay_hours: Stored
    schedules: Stored  # (days + 1, slots, zones)
    standard_share: float

    @property
    def meets_standard(self) -> bool:
        return self.share_at_45_mph >= self.standard_share


@dataclass(frozen=True)
class Rehearsal(TabularAnswer):
    scenario: Scenario  # the model
    true_road: Scenario
    seeds: int
    incidents: float  # a day
    count_noise: float  # percent
    slot_hours: tuple[float, ...]
    rivals: tuple[Outcome, ...]
    best: Outcome  # in hindsight
    started_from: str = "the schedule"  # in words

    @property
    def days(self) -> int:
        return len(self.best.daily_revenue)

    def share_of_best(self, rival: Outcome) -> float:
        return rival.revenue / self.best.revenue

    def finding(self) -> Finding:
        alone = next(each for each in self.rivals if each.kind == "alone")
        after = f"After {counted(self.days, 'day')}"
        if not (meeting := [each for each in self.rivals if each.meets_standard]):
            reason = (
                ""
                if self.best.meets_standard
                else " The best schedule found in hindsight does not meet it either."
            )
            return Finding(
                "rehearsal.none_meets_standard",
                f"{after}, no method's schedule meets {standard(self.scenario)}.{reason}",
                hindsight_meets_standard=self.best.meets_standard,
            )
        top = max(map(self.share_of_best, meeting))
        leaders = [each for each in meeting if self.share_of_best(each) >= top - _TIE]
        kept = percent(self.share_of_best(alone), 2)
        if any(each is alone for each in leaders):
            return Finding(
                "rehearsal.learning_loses",
                f"{after}, no method does better than keeping {self.started_from}, which earns "
                f"{kept} of the best revenue found in hindsight.",
                share_left_alone=self.share_of_best(alone),
            )
        verb = "leads" if len(leaders) == 1 else "lead"
        missing = "" if alone.meets_standard else ", and misses the standard"
        return Finding(
            "rehearsal.learning_wins",
            f"{after}, {listed([each.label for each in leaders])} {verb}, with {percent(top, 2)} "
            f"of the best revenue found in hindsight, while meeting {standard(self.scenario)}. "
            f"Left alone, {self.started_from} earns {kept}{missing}.",
            labels=[each.label for each in leaders],
            share_of_best=top,
            share_left_alone=self.share_of_best(alone),
            alone_meets_standard=alone.meets_standard,
        )

    def table(self) -> Table:
        at_speed = f"Peak at {self.scenario.freeway.standard_text}"
        header = ["Rival", "Revenue a day", "Share of the best", at_speed, "Delay (h)"]
        rows = [
            [
                each.label,
                whole_dollars(each.revenue),
                percent(self.share_of_best(each)),
                percent(each.share_at_45_mph) + ("" if each.meets_standard else " (misses)"),
                f"{each.delay_hours:,.0f}",
                whole_dollars(float(each.daily_revenue.mean())),
                MISSING if each.dither_cost is None else whole_dollars(each.dither_cost),
            ]
            for each in (*self.rivals, self.best)
        ]
        return [*header, "Mean while learning", "Dither's cost a day"], rows

    def basis(self) -> str:
        road = self.true_road.freeway
        return (
            f"The figures are means over {counted(self.seeds, 'seed')}, with a true value of time "
            f"of {unit_name('$')}{road.value_of_time:g} an hour, a value-of-time shape parameter "
            f"of {road.value_shape:g}, friction of {road.friction:g}, a demand of "
            f"{road.demand:,.0f} veh/h, {counted(self.incidents, 'incident')} a day and a count "
            f"error of {self.count_noise:g}%. The first four figures are for the final schedule, "
            f"without dither, on {SCORING_DAYS} days that range from light to heavy demand, with "
            "no random incidents."
        )

    def summary(self) -> dict[str, Any]:
        def figures(each: Outcome) -> dict[str, Any]:
            return {
                "kind": each.kind,
                "revenue": each.revenue,
                "share_of_best": self.share_of_best(each),
                "share_at_45_mph": each.share_at_45_mph,
                "meets_federal_standard": each.meets_standard,
                "delay_hours": each.delay_hours,
                "dither_cost": each.dither_cost,
                "mean_tolls": each.schedules[-1].tolist(),
            }

        return {
            "finding": self.finding(),
            "days": self.days,
            "seeds": self.seeds,
            "started_from": self.started_from,
            "slot_hours": list(self.slot_hours),
            "rivals": list(map(figures, self.rivals)),
            "best": figures(self.best),
        }

    def _overview(self) -> Overview:
        return Overview("A rehearsal of learning", self.table(), self.finding(), [self.basis()])

    def _sheet(self) -> Sheet:
        rows = []
        for each in (*self.rivals, self.best):
            daily = each.daily_revenue, each.daily_share_at_45_mph, each.daily_delay_hours
            rows += [[each.label, n, *day] for n, day in enumerate(np.transpose(daily).tolist(), 1)]
        header = ["rival", "day", "revenue", share_column(self.scenario), "delay_hours"]
        return Sheet(header, rows, {"revenue": "$"})
