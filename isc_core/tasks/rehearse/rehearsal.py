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
    "Drivers in the model do not shift their trips in answer to a toll, and many agencies may not "
    "vary a published schedule daily. Seeking revenue fills the general lanes: mind the delay. "
    "Trying changes costs some revenue, and may miss the standard for weeks."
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
            reason = "" if self.best.meets_standard else " Nor does the best found in hindsight."
            return Finding(
                "rehearsal.none_meets_standard",
                f"{after}, no rival's schedule meets {standard(self.scenario)}.{reason}",
                hindsight_meets_standard=self.best.meets_standard,
            )
        top = max(map(self.share_of_best, meeting))
        leaders = [each for each in meeting if self.share_of_best(each) >= top - _TIE]
        kept = percent(self.share_of_best(alone), 2)
        if any(each is alone for each in leaders):
            return Finding(
                "rehearsal.learning_loses",
                f"{after}, nothing beats keeping {self.started_from}, which earns {kept} of the "
                "best revenue.",
                share_left_alone=self.share_of_best(alone),
            )
        verb = "leads" if len(leaders) == 1 else "lead"
        missing = "" if alone.meets_standard else ", and misses the standard"
        return Finding(
            "rehearsal.learning_wins",
            f"{after}, {listed([each.label for each in leaders])} {verb}, with {percent(top, 2)} "
            f"of the best revenue, within {standard(self.scenario)}. Left alone, "
            f"{self.started_from} earns {kept}{missing}.",
            labels=[each.label for each in leaders],
            share_of_best=top,
            share_left_alone=self.share_of_best(alone),
            alone_meets_standard=alone.meets_standard,
        )

    def table(self) -> Table:
        at_speed = f"Peak at {self.scenario.freeway.standard_text}"
        header = ["Rival", "Revenue a day", "Of the best", at_speed, "Delay (h)"]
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
        return [*header, "Mean on the way", "Dither's cost a day"], rows

    def basis(self) -> str:
        road = self.true_road.freeway
        return (
            f"Means of {counted(self.seeds, 'seed')}, with a true value of time of "
            f"{unit_name('$')}{road.value_of_time:g} an hour, a likeness of drivers of "
            f"{road.value_shape:g}, friction of {road.friction:g}, a demand of {road.demand:,.0f} "
            f"veh/h, {counted(self.incidents, 'incident')} a day and a count error of "
            f"{self.count_noise:g}%. The first four figures are for the last schedule, undithered, "
            f"on {SCORING_DAYS} days from light to heavy, with no random incident."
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
