"""The model and SUMO side by side, and whether they agree."""

from dataclasses import asdict, dataclass
from itertools import combinations
from typing import Any

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import Stored
from isc_core.findings import Finding, paragraph
from isc_core.freeway import verdicts
from isc_core.freeway.figures import Figures
from isc_core.freeway.race import goal_of
from isc_core.model.controllers.free import Free
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.network import operating_speed
from isc_core.wording import Table, listed, quantity, whole_dollars

FAR_APART = 0.2  # of the model's figure
_FAR_APART_IN_SHARE = 0.1  # of the peak
_ALIKE = 0.03  # policies nearer than this have no order to keep
_LEAST_HOURS, _LEAST_DOLLARS = 50, 200  # gaps under these are not worth a word
_SHOWN = (
    verdicts.AT_SPEED,
    "Delay (hours)",
    "Revenue",
    "Longest queue ({mi})",
    "Highest toll",
)
_UNITS = {
    **dict.fromkeys(("revenue", "highest_toll", "largest_jump", "mean_jump"), "$"),
    **dict.fromkeys(("general_speed", "express_speed", "standard_speed"), "mph"),
    "longest_queue": "mi",
}


@dataclass(frozen=True)
class Side:
    """One simulator's account of a policy. The arrays are of its middle day."""

    figures: Figures
    speeds: Stored  # (groups, times, cells), in whole mph; 0 where there is no lane
    tolls: Stored  # (times, zones)


@dataclass(frozen=True)
class Pair:
    kind: str
    model: Side
    sumo: Side

    def summary(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "model": asdict(self.model.figures),
            "sumo": asdict(self.sumo.figures),
        }


@dataclass(frozen=True)
class Opinion(TabularAnswer):
    scenario: Scenario
    days: int
    hours_apart: float  # the arrays' times
    pairs: tuple[Pair, ...]  # in the scenario's order
    no_toll: Pair
    sumo_files: Stored  # a zip: the first policy's middle day, with the routes that were driven
    proposed: str | None = None  # the label of the policy in question; or else the model's best

    @property
    def policies(self) -> dict[str, Pair]:
        """By label. No toll is among them, whether or not the scenario lists it."""
        listed = dict(zip(self.scenario.labels, self.pairs, strict=True))
        return listed | {Free.label: self.no_toll}

    def _figures(self, side: str) -> dict[str, Figures]:
        return {label: getattr(pair, side).figures for label, pair in self.policies.items()}

    def _swapped(self) -> list[tuple[str, str]]:
        """Pairs of policies, the model's better one first, whose order SUMO clearly turns."""
        goal = goal_of(self.scenario)
        model, sumo = (
            {n: verdicts.cost(f, goal) for n, f in self._figures(side).items()}
            for side in ("model", "sumo")
        )
        return [
            (better, worse)
            for better, worse in combinations(sorted(model, key=model.__getitem__), 2)
            if model[worse] - model[better] > _ALIKE * abs(model[better])
            and sumo[better] - sumo[worse] > _ALIKE * abs(sumo[worse])
        ]

    def _best_holds(self) -> list[Finding]:
        asked = verdicts.standard(self.scenario)
        goal, model, sumo = goal_of(self.scenario), self._figures("model"), self._figures("sumo")
        ours, theirs = verdicts.leaders(model, goal), verdicts.leaders(sumo, goal)
        if not ours:
            other = f", but in SUMO {listed(theirs)} would." if theirs else ", nor in SUMO."
            text = f"No policy meets {asked} in the model{other}"
            return [Finding("sumo.none_meets_standard", text, best_in_sumo=theirs)]
        choice, name = ours[0], f"The model's choice, {ours[0]},"
        if self.proposed and model[self.proposed].meets_federal_standard:
            choice = self.proposed
            name = f"The recommended policy, {choice},"
        if not sumo[choice].meets_federal_standard:
            held = verdicts.peak_share(sumo[choice].share_at_45_mph)
            other = (
                f" In SUMO, {theirs[0]} is the best policy that meets it."
                if theirs
                else " No policy meets it in SUMO."
            )
            kept = f"{self.scenario.freeway.standard_text} for {held} of the peak"
            text = f"{name} misses the standard in SUMO: it holds {kept}.{other}"
            share = sumo[choice].share_at_45_mph
            return [Finding("sumo.choice_misses", text, label=choice, share=share)]
        mine, best = (verdicts.cost(sumo[each], goal) for each in (choice, theirs[0]))
        if mine - best <= _ALIKE * abs(best):
            holds = Finding(
                "sumo.choice_holds",
                f"{name} is confirmed by SUMO: it is still the best policy that meets {asked}.",
                label=choice,
            )
            return [holds, *verdicts.against_today(self.scenario, choice, sumo)]
        text = f"{name} meets {asked} in SUMO too, but there {theirs[0]} does better."
        return [Finding("sumo.choice_beaten", text, label=choice, best_in_sumo=theirs)]

    def finding(self) -> Finding:
        if not self.scenario.highway.tolls:
            return Finding(
                "sumo.no_express_lane",
                "This road has no express lane, so only its traffic is compared.",
            )
        if len(self.policies) == 1:
            return paragraph(*self._best_holds())
        return paragraph(*self._best_holds(), self._order())

    def _order(self) -> Finding:
        order = f"The ranking by {verdicts.GOAL_NAMES[goal_of(self.scenario)]}"
        swapped = self._swapped()
        if not swapped:
            return Finding("sumo.order_holds", f"{order} is the same.")
        turns = [f"{worse} ahead of {better}" for better, worse in swapped[:3]]
        text = f"{order} changes: SUMO puts {listed(turns)}."
        return Finding("sumo.order_changes", text, swapped=swapped)

    def disagreements(self) -> list[Finding]:
        sentences = []
        for label, pair in self.policies.items():
            ours, theirs, gaps = pair.model.figures, pair.sumo.figures, []
            share_gap = abs((ours.share_at_45_mph or 0.0) - (theirs.share_at_45_mph or 0.0))
            is_judged_alike = ours.meets_federal_standard == theirs.meets_federal_standard
            if share_gap > _FAR_APART_IN_SHARE or not is_judged_alike:
                held, there = (verdicts.peak_share(each.share_at_45_mph) for each in (ours, theirs))
                speed = self.scenario.freeway.standard_text
                gaps.append(f"{speed} for {held} of the peak against {there}")
            if _are_far_apart(ours.delay_hours, theirs.delay_hours, _LEAST_HOURS):
                there = verdicts.hours(theirs.delay_hours)
                gaps.append(f"{verdicts.achievement(ours, 'delay')} against {there}")
            if _are_far_apart(ours.revenue, theirs.revenue, _LEAST_DOLLARS):
                there = whole_dollars(theirs.revenue)
                gaps.append(f"{verdicts.achievement(ours, 'revenue')} against {there}")
            if gaps:
                sentences.append(
                    Finding(
                        "sumo.disagreement",
                        f"For {label}, the model and SUMO differ (the model's figure is first): "
                        f"{'; '.join(gaps)}.",
                        label=label,
                        model=asdict(ours),
                        sumo=asdict(theirs),
                    )
                )
        return sentences

    def doubts(self, label: str) -> list[Finding]:
        """Where SUMO disagrees about this policy."""
        return [each for each in self.disagreements() if each.figures["label"] == label]

    def table(self) -> Table:
        rows = [
            [
                label if side == "model" else "",
                name,
                *(verdicts.MEASURES[each](getattr(pair, side).figures) for each in _SHOWN),
            ]
            for label, pair in self.policies.items()
            for side, name in (("model", "Model"), ("sumo", "SUMO"))
        ]
        figures = next(iter(self.policies.values())).model.figures
        return ["Policy", "In", *(verdicts.measure_name(each, figures) for each in _SHOWN)], rows

    def basis(self) -> str:
        days = "day" if self.days == 1 else f"{self.days} days"
        speed = quantity(operating_speed(self.scenario.freeway), "mph", decimals=0)
        bunches = (
            "Its drivers also arrive in bunches, which cause short queues that can raise a toll "
            "set by density."
        )
        if self.scenario.conditions.chance:
            bunches = "The same bunches arrive in both, but each draws its own lane choices."
        return (
            f"Both simulators ran the same {days} of demand. In SUMO, traffic stays at {speed} "
            "until it queues, while in the model it slows as the road fills. SUMO therefore "
            f"shows less delay when there is no queue. {bunches}"
        )

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "days": self.days,
            "finding": self.finding(),
            "disagreements": self.disagreements(),
            "controllers": [pair.summary() for pair in self.pairs],
            "no_toll": self.no_toll.summary(),
        }

    def _overview(self) -> Overview:
        notes = [*self.disagreements(), self.basis()]
        return Overview("The model beside SUMO", self.table(), self.finding(), notes)

    def _sheet(self) -> Sheet:
        rows = [
            [label, side, *_columns(figures).values()]
            for side in ("model", "sumo")
            for label, figures in self._figures(side).items()
        ]
        header = ["controller", "simulator", *_columns(self.pairs[0].model.figures)]
        header[header.index("share_at_45_mph")] = verdicts.share_column(self.scenario)
        paid = {name: "$" for name in header if name.startswith("paid_")}
        return Sheet(header, rows, _UNITS | paid)


def _are_far_apart(ours: float, theirs: float, least: float) -> bool:
    return abs(theirs - ours) > max(FAR_APART * abs(ours), least)


def _columns(figures: Figures) -> dict[str, Any]:
    """A figure by class has a column for each, numbered from 1."""
    columns = asdict(figures)
    for name in [name for name, value in columns.items() if isinstance(value, list)]:
        columns |= {f"{name}_{n}": value for n, value in enumerate(columns.pop(name), 1)}
    return columns
