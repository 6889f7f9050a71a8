"""The answer of `build`: a freeway, how well it does on other days, and what was assumed."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from isc_core.answers import Answer, Sheet
from isc_core.arrays import Stored
from isc_core.detectors.corridor.doubts import doubts_about
from isc_core.detectors.corridor.survey import PERIOD_HOURS, LeftOut
from isc_core.findings import Finding, paragraph
from isc_core.freeway.figures import Figures
from isc_core.freeway.verdicts import peak_share
from isc_core.model.objectives import FEDERAL_SPEED, speed_text
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import sources
from isc_core.tasks.build.agreement import Agreement, Picture
from isc_core.tasks.build.rule import RuleTest
from isc_core.tasks.build.spread import Spreads
from isc_core.tasks.build.users import Known, mix_of
from isc_core.units import reader
from isc_core.wording import (
    MISSING,
    Table,
    clock,
    counted,
    dollars,
    in_units,
    percent,
    quantity,
    whole_dollars,
)

_NOTICEABLE_QUEUE = 0.1  # miles
_FAR_OFF = 0.1  # of the peak
_SPREAD_OFF = 0.2  # of a light or a heavy day's delay
_HONOURED = 0.05  # a figure of the agency's is met within this share, or these points


@dataclass(frozen=True)
class Built(Answer):
    """`scenario` is the freeway, fitted to every day. With a toll log, it runs today's tolls."""

    scenario: Scenario
    days: tuple[str, ...]
    held_out_days: tuple[str, ...]
    fit: Agreement
    held_out: Agreement | None  # of a first fit that never saw those days
    baseline: Agreement | None  # on those days too: of repeating the other days' mean
    spreads: Spreads | None  # None with too few days
    rule_test: RuleTest | None  # None unless a table was learned, and days were held out
    figures: Figures  # under the first policy
    revenue_range: tuple[float, float] | None  # over values of time; None if the user's pins it
    known: Known
    fitted: tuple[str, ...]  # the unknowns' names
    start_hour: float
    measured: Picture
    modelled: Picture
    counted_ramps: int
    left_out: tuple[LeftOut, ...]
    notes: tuple[Finding, ...]

    @property
    def bottleneck(self) -> int | None:
        """A section, from 1."""
        return self.figures.bottleneck if self.figures.longest_queue > _NOTICEABLE_QUEUE else None

    @property
    def measured_speed(self) -> Stored:
        """In the general lanes, as (periods, sections)."""
        return self.measured.speed[0]

    @property
    def modelled_speed(self) -> Stored:
        return self.modelled.speed[0]

    @property
    def is_poor(self) -> bool:
        return (self.held_out or self.fit).is_poor

    def finding(self) -> Finding:
        warnings = []
        if self.is_poor:
            warnings.append(Finding("build.poor_fit", "This is a poor fit: do not rely on it."))
        return paragraph(*warnings, *self._agreement(), self._bottleneck())

    def _agreement(self) -> list[Finding]:
        if not self.held_out:
            text = (
                f"Speeds are {self.fit}, but only on the day that was fitted. Add more days to "
                "test the fit on held-out days."
            )
            return [Finding("build.untested", text, rmse=self.fit.rmse)]
        days = len(self.held_out_days)
        text = f"On {counted(days, 'day')} held out of the fit, speeds are {self.held_out}."
        sentences = [Finding("build.held_out", text, days=days, rmse=self.held_out.rmse)]
        if self.baseline:
            error = quantity(self.baseline.rmse, "mph", decimals=1)
            text = f"For comparison, simply repeating the mean of the other days is within {error}."
            sentences.append(Finding("build.baseline", text, rmse=self.baseline.rmse))
        return sentences

    def _bottleneck(self) -> Finding:
        if self.bottleneck is None:
            text = "No queue forms, so the capacities are only lower bounds."
            return Finding("build.no_queue", text)
        road = self.scenario.freeway
        section = road.sections[self.bottleneck - 1]
        post = f"{'km' if reader().is_metric else 'milepost'} {in_units(section.milepost, 'mi'):g}"
        return Finding(
            "build.bottleneck",
            f"The bottleneck is {road.section_name(self.bottleneck - 1)} at {post}: "
            f"{counted(section.general_lanes, 'lane')} of "
            f"{road.capacity(section, 'general'):,.0f} veh/h, from "
            f"{quantity(road.edges[self.bottleneck - 1], 'miles')} along the road.",
            section=self.bottleneck,
            milepost=section.milepost,
        )

    def cautions(self) -> list[Finding]:
        slow, cautions = (self.measured_speed < FEDERAL_SPEED).mean(axis=0), []
        if slow[-1] > slow.max() / 2 > 0:
            cautions.append(
                Finding(
                    "build.queue_at_last_station",
                    "The last station is often in the queue, so the true bottleneck may lie "
                    "beyond it. Add stations downstream.",
                )
            )
        if slow[0] > slow.max() / 2 > 0:
            cautions.append(
                Finding(
                    "build.queue_at_first_station",
                    "The queue reaches the first station, where counts fall short of the demand. "
                    "Add stations upstream.",
                )
            )
        cautions += doubts_about(self.scenario.freeway) + self._unmet() + self._zones_far_off()
        cautions += self._spread_far_off() + self._undetermined()
        if self.is_poor:
            cautions.append(
                Finding(
                    "build.look_for_outliers",
                    "Look for a station that stands out on the measured speed contour, or a day "
                    "with a crash or rain, and leave it out.",
                )
            )
        return cautions

    def _spread_far_off(self) -> list[Finding]:
        if not self.spreads:
            return []
        seen = self.spreads.measured
        found = self.spreads.modelled
        pairs = (seen.light, found.light), (seen.heavy, found.heavy)
        least = self.spreads.scale / 2  # a light day may have next to no delay
        if all(abs(model - real) <= _SPREAD_OFF * max(real, least) for real, model in pairs):
            return []
        return [
            Finding(
                "build.spread_far_off",
                f"From a light day to a heavy one, the measured delay runs from {seen.light:,.0f} "
                f"to {seen.heavy:,.0f} hours, and the model's from {found.light:,.0f} to "
                f"{found.heavy:,.0f}. Do not rely on its best and worst days.",
                measured=[seen.light, seen.heavy],
                modelled=[found.light, found.heavy],
            )
        ]

    def _undetermined(self) -> list[Finding]:
        """The table of sources names every such value, but advice leans on these the most."""
        evidence = self.scenario.evidence
        if not evidence or not evidence.leaves_open("highway.travellers"):
            return []
        return [
            Finding(
                "build.shares_undetermined",
                "The share of drivers who ride free or at a discount ended at a limit of the "
                "fit, so the data did not determine it. Count the lane's users, and give their "
                "mix.",
            )
        ]

    def _zones_far_off(self) -> list[Finding]:
        pairs = zip(self.measured.at_speed.tolist(), self.modelled.at_speed.tolist(), strict=True)
        return [
            Finding(
                "build.zone_far_off",
                f"Zone {zone} held {speed_text()} for {peak_share(seen)} of its peak, and the "
                f"model says {peak_share(found)}. Expect the model's figure for this zone to be "
                f"too {'high' if found > seen else 'low'}.",
                zone=zone,
                measured=seen,
                modelled=found,
            )
            for zone, (seen, found) in enumerate(pairs, 1)
            if abs(found - seen) > _FAR_OFF
        ]

    def _unmet(self) -> list[Finding]:
        known, figures, unmet = self.known, self.figures, []
        for name in ("revenue", "transactions"):
            given, found = getattr(known, name), getattr(figures, name)
            if given and abs(found / given - 1) > _HONOURED:
                unmet.append(
                    Finding(
                        "build.figure_unmet",
                        f"The fit could not match your {name}: it gives {found:,.0f}.",
                        name=name,
                        given=given,
                        fitted=found,
                    )
                )
        mix = mix_of(np.array(figures.passages))
        if known.shares is not None and np.nanmax(abs(mix - known.shares)) > _HONOURED:
            shares = ", ".join(percent(each, 2) for each in mix)
            unmet.append(
                Finding(
                    "build.mix_unmet",
                    f"The fit could not match your mix of users: it gives {shares}.",
                    fitted=mix,
                )
            )
        return unmet

    def revenue_sentence(self) -> str:
        if self.revenue_range:
            low, high = map(whole_dollars, self.revenue_range)
            return (
                f"Today's tolls earn {low} to {high} a day, depending on whether the fit halves "
                "or doubles the value of time. Give a day's revenue to narrow this range."
            )
        revenue = whole_dollars(self.figures.revenue)
        return (
            f"Today's tolls earn {revenue} a day, as fitted to the revenue that you gave."
            if self.known.revenue
            else ""
        )

    def errors_table(self) -> Table:
        columns = {
            "On the days fitted": self.fit,
            "On the days held out": self.held_out,
            "Baseline: the other days' mean": self.baseline,
        }
        errors = {name: each.errors() for name, each in columns.items() if each}
        rows = [[row, *(e.get(row, MISSING) for e in errors.values())] for row in self.fit.errors()]
        return ["Error (RMSE)", *errors], rows

    def peak_table(self) -> Table:
        pairs = zip(self.measured.at_speed.tolist(), self.modelled.at_speed.tolist(), strict=True)
        rows = [
            [str(zone), *map(peak_share, pair)]
            for zone, pair in enumerate(pairs, 1)
            if np.isfinite(pair).all()
        ]
        return [f"Worst peak at {speed_text()}, by zone", "Measured", "Modelled"], rows

    def spread_table(self) -> Table:
        header = ["Delay in a day (hours)", "Measured", "Modelled"]
        if not self.spreads:
            return header, []
        tail = percent(self.spreads.tail, 2)
        labels = {
            "light": f"A light day ({tail} have less)",
            "mean": "The mean day",
            "heavy": f"A heavy day ({tail} have more)",
        }
        both = self.spreads.measured, self.spreads.modelled
        return header, [
            [label, *(f"{getattr(each, name):,.0f}" for each in both)]
            for name, label in labels.items()
        ]

    def closeness_tables(self) -> dict[str, Table]:
        """Gives, by title, each table of the model beside the measurements that has any rows."""
        tables = {
            "Errors": self.errors_table(),
            "Share of the peak at the standard's speed": self.peak_table(),
            "Variation between days": self.spread_table(),
        }
        if self.rule_test:
            tables["Today's rule"] = self.rule_test.errors_table()
        return {title: table for title, table in tables.items() if table[1]}

    def about_today(self) -> list[str]:
        """Says which rule stands for today's, what it earns, and how the sign is limited."""
        sentences = [self.rule_test.finding()] if self.rule_test else []
        said = [*sentences, *self._limits(), self.revenue_sentence()]
        return [each for each in said if each]

    def _limits(self) -> list[Finding]:
        rules = self.scenario.operations
        if not (rules and rules.max_change and self.scenario.controllers[0].slot_hours):
            return []
        low, high = rules.toll_range
        text = (
            f"The sign is limited to the range of the logged tolls, {dollars(low)} to "
            f"{dollars(high)}, and to jumps of {dollars(rules.max_change)}."
        )
        if low == high:
            text = (
                f"The log has only one toll, {dollars(low)}, and the sign is limited to it. Widen "
                "the sign's limits to try another."
            )
        return [Finding("build.sign_limits", text, lowest=low, highest=high)]

    def sources(self) -> Table:
        """Which of the freeway's numbers were measured, fitted, left undetermined or assumed."""
        return sources.table(self.scenario, self.fitted, self.counted_ramps > 0)

    def assumptions(self) -> list[Finding]:
        road = self.scenario.freeway
        ramps = "that was not counted " if self.counted_ramps else ""
        assumed = [
            Finding(
                "build.value_of_time_assumed",
                f"The value of time ({whole_dollars(road.value_of_time)} an hour) is assumed: "
                "neither detectors nor toll logs can reveal it.",
                value_of_time=road.value_of_time,
            ),
            Finding(
                "build.ramps_from_differences",
                f"Ramp traffic {ramps}is the difference between two stations, so it includes "
                "their counting errors.",
            ),
            Finding(
                "build.capacities_from_speeds",
                "Away from a bottleneck, a capacity is not measured: it is only the value that "
                "reproduces the measured speeds. Where no queue was seen, it is at least 10% "
                "above the highest flow that was counted.",
            ),
        ]
        if "appeal" not in self.fitted:
            return [
                *assumed,
                Finding(
                    "build.choice_assumed",
                    "No express lane was counted, so everything about how drivers choose a lane "
                    "is assumed.",
                ),
            ]
        if self.scenario.controllers[0].slot_hours:
            assumed.append(
                Finding(
                    "build.open_when_unlogged",
                    "Where no toll was logged, the lane is taken to be open to all.",
                )
            )
        else:
            assumed.append(
                Finding(
                    "build.taken_as_carpool_lane",
                    "With no toll log, the lane is assumed to be for carpools of two or more, "
                    "all day and with no access points. Tick Access in the table of sections "
                    "where it has them.",
                )
            )
        unless = "" if self.known.mix else " Give the mix of its users to settle that."
        return [
            *assumed,
            Finding(
                "build.payers_unknown",
                f"Detectors show how many vehicles use the lane, but not who pays.{unless}",
            ),
        ]

    def left_out_table(self) -> Table:
        return ["Left out", "Why"], [[each.what, each.why] for each in self.left_out]

    def _overview(self) -> Overview:
        title = f"A freeway fitted to {counted(len(self.days), 'day')} of detector data"
        return Overview(title, self.errors_table(), self.finding(), self.cautions())

    def _sheet(self) -> Sheet:
        """The general lanes' speeds, with a row for each period and section."""
        rows = []
        for (period, section), measured in np.ndenumerate(self.measured_speed):
            time = clock(self.start_hour + period * PERIOD_HOURS)
            modelled = self.modelled_speed[period, section]
            rows.append([time, section + 1, float(measured), float(modelled)])
        return Sheet(["clock", "section", "measured_speed", "modelled_speed"], rows)

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "days": list(self.days),
            "held_out_days": list(self.held_out_days),
            "fit": asdict(self.fit),
            "held_out": asdict(self.held_out) if self.held_out else None,
            "baseline": asdict(self.baseline) if self.baseline else None,
            "delay_spread": asdict(self.spreads) if self.spreads else None,
            "todays_rule": asdict(self.rule_test) if self.rule_test else None,
            "freeway": asdict(self.figures),
            "revenue_range": self.revenue_range,
            "numbers": [
                dict(zip(("what", "value", "source"), row, strict=True))
                for row in self.sources()[1]
            ],
            "poor_fit": self.is_poor,
            "bottleneck": self.bottleneck,
            "left_out": [asdict(each) for each in self.left_out],
            "notes": [*self.notes, *self.cautions()],
            "assumptions": self.assumptions(),
        }
