"""The answer: tuned policies in order, with their evidence."""

from dataclasses import asdict, dataclass
from typing import Any

from isc_core.answers import Sheet, TabularAnswer
from isc_core.freeway.figures import MEETS_STANDARD
from isc_core.freeway.race import Goal
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import handover
from isc_core.tasks.recommend.choosing import Chooser
from isc_core.tasks.recommend.evidence import WRONG_VALUES, Evidence, Option, margin
from isc_core.tasks.recommend.obstacles import Remedy
from isc_core.wording import table_of, yes_or_no


@dataclass(frozen=True)
class Recommendation(TabularAnswer):
    """`scenario` has the tuned policies as its controllers, the recommended one first.

    A policy that is marked as today's follows them, unchanged.
    """

    scenario: Scenario
    goal: Goal
    standard: float  # the share of the peak at 45 mph that was asked for
    incidents: float
    sensor_noise: float
    seed: int
    policies: tuple[Evidence, ...]  # in the scenario's order
    no_toll: Evidence
    present: Evidence | None  # the best of those that the user had, but for no toll
    options: tuple[Option, ...]  # all that meet the standard, and some tuned for the other goal
    remedies: tuple[Remedy, ...]  # tried only if nothing meets it
    today: Evidence
    is_complete: bool  # or the search was stopped early

    @property
    def best(self) -> Evidence:
        return self.policies[0]

    @property
    def best_on_paper(self) -> Evidence:
        """The best for the goal if drivers behave as assumed. It may fail a sensitivity test."""
        leader = Chooser(self.goal, self.standard).best_on_paper(self.policies)
        return self.best if self.best.ties_with(leader, self.goal) else leader

    @property
    def keeps_today(self) -> bool:
        """Says whether today's policy is as good as the best that was found."""
        return Chooser(self.goal, self.standard).is_no_gain(self.best, self.today)

    @property
    def meets_standard(self) -> bool:
        return self.best.meets(self.standard)

    @property
    def ties(self) -> list[Evidence]:
        rivals = (each for each in self.policies[1:] if each.meets(self.standard))
        return [each for each in rivals if each.ties_with(self.best, self.goal)]

    @property
    def safest(self) -> Evidence | None:
        """The best that keeps the standard under the most of the stresses on drivers.

        It must do so at least when the value of time is wrong.
        """
        meeting = (each for each in self.policies if each.meets(self.standard))
        sure = (each for each in meeting if not each.failed(self.standard, WRONG_VALUES))
        return min(sure, key=lambda each: len(each.failed(self.standard)), default=None)

    def summary(self) -> dict[str, Any]:
        def described(each: Evidence) -> dict[str, Any]:
            names = {"delay": "delay_hours", "revenue": "revenue", "share": "share_at_45_mph"}
            return {
                "kind": each.policy.controllers[0].kind,
                "label": each.label,
                "freeway": asdict(each.figures),
                "margins": {name: margin(each.by_set[own]) for own, name in names.items()},
                "meets_standard": each.meets(self.standard),
                "ties_with_first": each.meets(self.standard)
                and each.ties_with(self.best, self.goal),
                "needs_right_value_of_time": bool(each.failed(self.standard, WRONG_VALUES)),
                "holds_across_drivers": not each.failed(self.standard),
                "revenue_range": list(each.revenue_range),
                "typical_payment": each.typical_payment,
                "share_at_cap": each.posting.share_at_cap,
                "trip_on_a_free_road": each.posting.free_road_trip,
                "stresses": {name: asdict(stress) for name, stress in each.stresses.items()},
            }

        every = tuple(each.policy.controllers[0] for each in self.policies)
        labels = self.scenario.copy_with(controllers=every).labels  # it holds only the leaders
        return {
            "scenario": self.scenario.to_dict(),
            "goal": self.goal,
            "meets_standard": self.meets_standard,
            "controllers": [
                described(each) | {"label": label}
                for each, label in zip(self.policies, labels, strict=True)
            ],
            "no_toll": described(self.no_toll),
            "today": described(self.today),
            "keeps_today": self.keeps_today,
            "best_on_paper": [each is self.best_on_paper for each in self.policies].index(True),
            "complete": self.is_complete,
            "present": described(self.present) if self.present else None,
            "remedies": [each.summary() for each in self.remedies],
        }

    def _overview(self) -> Overview:
        named = [(each.label, each) for each in self.policies]
        named += [(f"Today: {self.today.label}", self.today), (self.no_toll.label, self.no_toll)]
        rows = []
        for label, each in named:
            verdicts = {
                MEETS_STANDARD: yes_or_no(each.meets(self.standard)),
                "Also in the sensitivity tests": yes_or_no(not each.failed(self.standard)),
            }
            rows.append({"Policy": label} | each.figures.in_brief() | verdicts)
        lead = "No policy meets the speed standard."
        if self.meets_standard:
            lead = f"{self.best.label} is recommended."
        notes = [f"{each.cause}. {each.change}." for each in self.remedies]
        notes.append("The sensitivity tests vary how drivers choose, which is assumed.")
        if not self.is_complete:
            notes.append("The search was stopped early, so a better policy may exist.")
        return Overview(
            f"Toll policies tuned for the goal '{self.goal}'", table_of(rows), lead, notes
        )

    def _sheet(self) -> Sheet:
        """The recommended policy, as an operator would enter it, with the sign's rules."""
        header, rows = handover.entries(self.best.policy)
        rules = handover.rule_cells(self.best.policy)
        header, rows = [*header, *rules], [[*row, *rules.values()] for row in rows]
        cells = zip(header, rows[0], strict=True)
        return Sheet(header, rows, {name: "$" for name, cell in cells if not isinstance(cell, str)})
