"""Which of the tuned policies to recommend, and which is the best on paper."""

from collections.abc import Sequence
from dataclasses import dataclass

from isc_core.freeway.race import Goal
from isc_core.tasks.recommend.evidence import Evidence


@dataclass(frozen=True)
class Chooser:
    goal: Goal
    standard: float

    def cost(self, each: Evidence) -> float:
        return float(each.cost(self.goal).mean())

    def rank(self, each: Evidence) -> tuple[float, float]:
        """Lower is better: the standard comes first, and then the goal."""
        return -min(each.share, self.standard), self.cost(each)

    def can_be_posted(self, each: Evidence) -> bool:
        """Only a policy for revenue may charge much while the road flows freely."""
        return self.goal == "revenue" or not each.posting.is_dear_on_a_free_road

    def _candidates(self, policies: Sequence[Evidence]) -> list[Evidence]:
        """Those that meet the standard, and of them those that can be posted, if there are any."""
        meeting = [each for each in policies if each.meets(self.standard)] or list(policies)
        return [each for each in meeting if self.can_be_posted(each)] or meeting

    def best_on_paper(self, policies: Sequence[Evidence]) -> Evidence:
        """The best for the goal, if drivers behave as the model assumes."""
        candidates = self._candidates(policies)
        if not candidates[0].meets(self.standard):
            nearest = max(candidates, key=lambda each: each.share)
            candidates = [each for each in candidates if each.keeps_speed_as_well_as(nearest)]
        return min(candidates, key=self.cost)

    def recommended(self, policies: Sequence[Evidence]) -> Evidence:
        """The best of those that keep the standard in the most sensitivity tests on drivers."""
        candidates = self._candidates(policies)
        if not candidates[0].meets(self.standard):
            return self.best_on_paper(policies)
        fewest = min(len(each.failed(self.standard)) for each in candidates)
        sturdy = [each for each in candidates if len(each.failed(self.standard)) == fewest]
        sturdy.sort(key=self.cost)
        tied = [each for each in sturdy if each.ties_with(sturdy[0], self.goal)]
        return max(tied, key=lambda each: each.share_under_stress)

    def in_order(self, policies: Sequence[Evidence]) -> list[Evidence]:
        """The recommended policy, and then the others from the best on paper down."""
        chosen = self.recommended(policies)
        return sorted(policies, key=lambda each: (each is not chosen, self.rank(each)))

    def is_no_gain(self, proposed: Evidence, present: Evidence) -> bool:
        """Says whether the present policy is as good in every way that the choice goes by.

        More time at speed that still misses the standard is not worth both delay and revenue.
        """
        if not proposed.meets(self.standard) and _is_worse_for_both_goals(proposed, present):
            return True
        if proposed.meets(self.standard):
            more_failures = len(present.failed(self.standard)) - len(proposed.failed(self.standard))
            keeps_speed = present.meets(self.standard) and more_failures <= 0
        else:
            keeps_speed = present.keeps_speed_as_well_as(proposed)
        is_cheaper = self.cost(present) <= self.cost(proposed)
        return keeps_speed and (is_cheaper or present.ties_with(proposed, self.goal))


def _is_worse_for_both_goals(one: Evidence, other: Evidence) -> bool:
    goals: tuple[Goal, ...] = ("delay", "revenue")
    return all(one.cost(goal).mean() > other.cost(goal).mean() for goal in goals)
