"""Searches one kind of policy: a survey, CMA-ES on fresh days each generation, then a final."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from cmaes import CMA
from scipy.stats import qmc

from isc_core.engine.driver import Array
from isc_core.freeway.days import Day
from isc_core.freeway.recommend.spaces import Space
from isc_core.freeway.recommend.trials import Judge
from isc_core.scenario.schema import Scenario

MARGIN = 0.006  # of the peak, kept in hand for days that differ from the search's
DAYS, CLOSE_DAYS, FINAL_DAYS = 16, 48, 96
_SURVEY_DAYS = 8
_FINALISTS, _CONFIRMATIONS = 4, 3
_STEP_BACK = 0.04
_COMFORT = 0.05  # of the peak: so far above the standard, a policy needs no confirming


@dataclass(frozen=True)
class Effort:
    surveyed: int
    population: int
    generations: int
    close_generations: int

    def scaled(self, share: float) -> "Effort":
        counts = self.surveyed, self.generations, self.close_generations
        surveyed, generations, close = (round(each * share) for each in counts)
        return Effort(max(surveyed, 4), self.population, generations, close)

    @property
    def runs(self) -> int:
        evolving = self.generations * DAYS + self.close_generations * CLOSE_DAYS
        return (
            self.surveyed * _SURVEY_DAYS
            + self.population * evolving
            + (2 * _FINALISTS + 1) * FINAL_DAYS
        )


Tried = list[tuple[float, Array]]  # energies and points


def evolve(
    energies: Callable[[Array, Sequence[Day]], Array],
    start: Array,
    spread: float,
    population: int,
    days: Sequence[Sequence[Day]],
    random: np.random.Generator,
) -> tuple[Array, Tried]:
    """A generation for each set of `days`. Gives where it ends, and each generation's best."""
    size, bests = len(start), []
    mean = np.resize(start, max(size, 2))  # the library needs two dimensions
    strategy = CMA(mean, spread, seed=int(random.integers(2**31)), population_size=population)
    for each in days:
        asked = np.array([strategy.ask() for _ in range(population)])
        points = np.clip(asked, 0, 1)
        found = energies(points[:, :size], each)
        bests.append((float(found.min()), points[found.argmin(), :size]))
        # Outside the cube nothing changes, so lead the search back, gently.
        told = found + 0.1 * ((asked - points) ** 2).sum(axis=1)
        strategy.tell(list(zip(asked, told.tolist(), strict=True)))
    return np.clip(strategy.mean[:size], 0, 1), bests


def final(judge: Judge, policies: Sequence[Scenario]) -> Scenario:
    """Near a breakdown the share at 45 mph is chancy, so a winner must hold on other days too."""
    left = list(
        {
            (each.controllers, each.dither, each.objective, each.run): each for each in policies
        }.values()
    )
    scores = judge.scores(left, judge.days(FINAL_DAYS))
    for _ in range(_CONFIRMATIONS):
        winner = judge.best(scores, MARGIN)
        if not judge.standard <= scores.share[winner] < judge.standard + _COMFORT:
            break
        again = judge.scores([left[winner]], judge.days(FINAL_DAYS))
        scores.shares[winner] = np.minimum(scores.shares[winner], again.shares[0])
        if judge.best(scores, MARGIN) == winner:
            break
    return left[judge.best(scores, MARGIN)]


def search(judge: Judge, space: Space, effort: Effort, given: Sequence[Scenario] = ()) -> Scenario:
    """The `given` policies join the final, so that nothing worse than they comes back."""

    def energies(points: Array, days: Sequence[Day]) -> Array:
        scores = judge.scores([space.policy_at(point) for point in points], days)
        return judge.energies(scores, 2 * MARGIN)

    points = qmc.LatinHypercube(space.size, rng=judge.random).random(effort.surveyed)
    surveyed = judge.scores([space.policy_at(point) for point in points], judge.days(_SURVEY_DAYS))
    start, cautious = (
        points[judge.energies(surveyed, each).argmin()] for each in (2 * MARGIN, _COMFORT)
    )
    fresh = [judge.days(DAYS) for _ in range(effort.generations)]
    middle, bests = evolve(energies, start, 0.15, effort.population, fresh, judge.random)
    close = [judge.days(CLOSE_DAYS)] * effort.close_generations
    end, closer = evolve(energies, middle, 0.05, effort.population, close, judge.random)
    leading = sorted(closer, key=lambda each: each[0]) or bests[::-1]
    finalists = [end, cautious, *(point for _, point in leading[: _FINALISTS - 1])]
    # The best often lies at the edge of a breakdown, and a step back from it may be all that holds.
    finalists += list(np.clip(end + _STEP_BACK * np.eye(space.size)[:_FINALISTS], 0, 1))
    return final(judge, [*map(space.policy_at, finalists), *given])
