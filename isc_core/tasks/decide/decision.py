"""The runs and the figures behind a decision, on the scenario's own days at fixed demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.cores import spread
from isc_core.engine.result import Keep, unkept
from isc_core.freeway.days import even_days
from isc_core.freeway.figures import Figures, figures_of
from isc_core.freeway.race import PolicyRun, run_policy
from isc_core.freeway.runs import run_days
from isc_core.freeway.work import require_within_limits
from isc_core.model.controllers.registry import controller_from
from isc_core.model.freeway.travellers import BARRED, share_that
from isc_core.scenario import edits, today
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare.comparison import Span, hours_saved
from isc_core.tasks.decide.proposals import Proposal, policy_of
from isc_core.tasks.recommend.evidence import WRONG_VALUES
from isc_core.tasks.recommend.trials import with_road

AS_ASSUMED = "As assumed"
_PROBED_PARTS = (1.0, 0.5, 0.25)  # of the highest toll


def is_priced(policy: Scenario) -> bool:
    road = policy.freeway
    return bool(road.tolls) and road.has_payers and policy.controllers[0].charges


@dataclass(frozen=True)
class Side:
    """Today or the proposal. `policy` has one controller."""

    policy: Scenario
    run: PolicyRun
    cases: dict[str, Figures]  # as assumed, and then with other values of time

    @property
    def figures(self) -> Figures:
        return self.run.figures

    @property
    def is_priced(self) -> bool:
        return is_priced(self.policy)

    @property
    def is_for_carpools(self) -> bool:
        road = self.policy.freeway
        bars_cars = any(each.pays == BARRED and each.kind == "car" for each in road.classes)
        return bars_cars and not road.has_payers

    @property
    def free_share(self) -> float:
        """The share of all vehicles that may use the express lane without paying."""
        return share_that(0, self.policy.freeway.classes)

    @property
    def trip_toll(self) -> Array:
        """For a trip through every zone: the lowest, mean and highest over the days, by time."""
        return np.asarray(self.run.traces.toll).sum(axis=-1)

    def mean_within(self, values: Any, span: Span) -> float:
        """The mean of a trace between two hours of the run."""
        hours = np.asarray(self.run.traces.hours)
        is_within = (hours > span[0] + 1e-9) & (hours <= span[1] + 1e-9)
        if not is_within.any():  # the span is shorter than the traces' spacing
            return float(np.interp(span[1], hours, values))
        return float(np.mean(values[is_within]))


@dataclass(frozen=True)
class Decision:
    scenario: Scenario
    proposal: Proposal
    today: Side
    proposed: Side
    # The most of the peak that any toll held at speed. Tried only if both sides miss the standard.
    best_share: float | None

    @property
    def rules(self) -> Appraisal:
        return self.scenario.appraisal or Appraisal()

    @property
    def peak(self) -> Span:
        """In hours of the run: the peak in which today's general lanes are slowest."""
        hours = self.scenario.run.hours
        judged = self.scenario.conditions.judged(hours)
        spans = [(start, min(start + length, hours)) for start, length in judged if start < hours]
        minutes = self.today.run.traces.general_minutes[1]
        return max(spans, key=lambda span: self.today.mean_within(minutes, span))

    def general_minutes(self, side: Side) -> float:
        return side.mean_within(side.run.traces.general_minutes[1], self.peak)

    def express_minutes(self, side: Side) -> float | None:
        if not side.policy.freeway.tolls:
            return None
        return side.mean_within(side.run.traces.express_minutes[1], self.peak)

    def peak_toll(self, side: Side) -> float | None:
        return side.mean_within(side.trip_toll[1], self.peak) if side.is_priced else None

    def hours_saved(self, case: str = AS_ASSUMED) -> float:
        """The hours a day that the proposal saves all who travel."""
        before = self.today.policy.freeway
        after = self.proposed.policy.freeway
        slowness = (after.miles / after.v_free) / (before.miles / before.v_free)
        return hours_saved(self.today.cases[case], self.proposed.cases[case], slowness)

    def net_revenue(self, side: Side, case: str = AS_ASSUMED) -> float:
        """A year's tolls, less the cost of collecting them."""
        figures = side.cases[case]
        collecting = self.rules.transaction_cost * figures.transactions
        return self.rules.days_a_year * (figures.revenue - collecting)

    def net_revenue_range(self, side: Side) -> Span:
        every = [self.net_revenue(side, case) for case in side.cases]
        return min(every), max(every)

    @property
    def adds_lanes(self) -> bool:
        return _lane_miles(self.proposed.policy) > _lane_miles(self.today.policy) + 1e-6


def _lane_miles(policy: Scenario) -> float:
    sections = policy.freeway.sections
    return sum(each.length * (each.general_lanes + each.express_lanes) for each in sections)


@dataclass(frozen=True)
class FiguresOfEach:
    figures: list[Figures]


def _run_together(policies: list[Scenario], keep: Keep) -> list[Figures]:
    """They share the kernel's blocks, and record no traces."""

    def compute() -> FiguresOfEach:
        totals = run_days(policies, even_days(policies[0].run.starts)).totals
        return FiguresOfEach([figures_of(totals.of_policy(n)) for n in range(len(policies))])

    return keep(FiguresOfEach, [each.to_dict() for each in policies], compute).figures


def _run(policy: Scenario, keep: Keep) -> PolicyRun:
    """It is kept as a race keeps it, so that both show the very same numbers."""
    return keep(PolicyRun, policy.to_dict(), lambda: run_policy(policy))


def _side(policy: Scenario, keep: Keep) -> Side:
    run = _run(policy, keep)
    cases = dict.fromkeys([AS_ASSUMED, *WRONG_VALUES], run.figures)
    if is_priced(policy):
        others = [with_road(policy, value_of_time=factor) for factor in WRONG_VALUES.values()]
        cases.update(zip(WRONG_VALUES, _run_together(others, keep), strict=True))
    return Side(policy, run, cases)


def highest_toll(policy: Scenario) -> float:
    """The most that any zone's sign may show."""
    return float(np.max(policy.rules_for(policy.controllers[0]).toll_max or 0.0))


def _best_share(scenario: Scenario, proposed: Side, keep: Keep) -> float:
    """Tries fixed tolls up to the highest, the usual feedback, and the scenario's own policies."""
    road = proposed.policy
    tolls = [part * highest_toll(road) for part in _PROBED_PARTS]
    fixed = [road.under(controller_from({"kind": "fixed", "toll": toll})) for toll in tolls]
    tried = [proposed.figures, *_run_together(fixed, keep)]
    others = [road.under(controller_from(edits.usual_controller(road, "pi")))]
    if road.highway == scenario.highway:
        others += [road.under(each) for each in scenario.controllers]
    for policy in others:
        tried.append(_run(policy, keep).figures)
    return max(each.share_at_45_mph or 0.0 for each in tried)


def decide(scenario: Scenario, proposal: Proposal, keep: Keep = unkept) -> Decision:
    policy = policy_of(scenario, proposal)
    require_within_limits(policy)
    present, proposed = spread(lambda each: _side(each, keep), [today.policy(scenario), policy])
    best_share = None
    is_lane_slow = proposed.figures.meets_federal_standard is False
    if proposed.is_priced and is_lane_slow and not present.figures.meets_federal_standard:
        best_share = _best_share(scenario, proposed, keep)
    return Decision(scenario, proposal, present, proposed, best_share)
