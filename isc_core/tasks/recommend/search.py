"""Searches one kind of policy: a survey, CMA-ES on fresh days each generation, then a final."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from cmaes import CMA
from scipy.stats import qmc

from isc_core.arrays import Array
from isc_core.freeway.days import Day
from isc_core.model.controllers.searching import FINAL_DAYS, Effort, Space
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend.trials import Judge

MARGIN = 0.006  # of the peak, kept in hand for days that differ from the search's
DAYS = 16
CLOSE_DAYS = 48
_SURVEY_DAYS = 8
_FINALISTS, _CONFIRMATIONS = 4, 3
_STEP_BACK = 0.04
_COMFORT = 0.05  # of the peak: so far above the standard, a policy needs no confirming


def runs_in(effort: Effort) -> int:
    """About how many days a search with this effort simulates."""
    surveying = effort.surveyed * _SURVEY_DAYS
    evolving = effort.generations * DAYS + effort.close_generations * CLOSE_DAYS
    deciding = (2 * _FINALISTS + 1) * effort.final_days
    return surveying + effort.population * evolving + deciding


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


def final(judge: Judge, policies: Sequence[Scenario], days: int = FINAL_DAYS) -> Scenario:
    """Near a breakdown the share at 45 mph is chancy, so a winner must hold on other days too."""
    left = list(
        {
            (each.controllers, each.dither, each.objective, each.run): each for each in policies
        }.values()
    )
    scores = judge.scores(left, judge.days(days))
    for _ in range(_CONFIRMATIONS):
        winner = judge.best(scores, MARGIN)
        if not judge.standard <= scores.share[winner] < judge.standard + _COMFORT:
            break
        again = judge.scores([left[winner]], judge.days(days))
        scores.shares[winner] = np.minimum(scores.shares[winner], again.shares[0])
        if judge.best(scores, MARGIN) == winner:
            break
    return left[judge.best(scores, MARGIN)]


@dataclass(frozen=True)
class Lead:
    """Where a search has got to, in its space."""

    middle: Array
    cautious: Array  # the survey's best with room to spare
    bests: list[Array]  # the likeliest first
    energy: float = 0.0  # the survey's least


def _evolved(
    judge: Judge,
    space: Space[Scenario],
    lead: Lead,
    spread: float,
    size: int,
    days: list[list[Day]],
) -> Lead:
    def energies(points: Array, days: Sequence[Day]) -> Array:
        scores = judge.scores([space.policy_at(point) for point in points], days)
        return judge.energies(scores, 2 * MARGIN)

    middle, tried = evolve(energies, lead.middle, spread, size, days, judge.random)
    # Energies from different days cannot be compared, and then the latest is likeliest.
    is_fair = all(each is days[0] for each in days)
    leading = sorted(tried, key=lambda each: each[0]) if is_fair else tried[::-1]
    bests = [point for _, point in leading][: _FINALISTS - 1]
    return Lead(middle, lead.cautious, [*bests, *lead.bests])


def survey(judge: Judge, space: Space[Scenario], effort: Effort) -> Lead:
    drawn = qmc.LatinHypercube(space.size, rng=judge.random).random(effort.surveyed)
    points = np.vstack([drawn, *space.hints])
    surveyed = judge.scores([space.policy_at(point) for point in points], judge.days(_SURVEY_DAYS))
    start, cautious = (
        points[judge.energies(surveyed, each).argmin()] for each in (2 * MARGIN, _COMFORT)
    )
    return Lead(start, cautious, [start], float(judge.energies(surveyed).min()))


def follow(
    judge: Judge, space: Space[Scenario], lead: Lead, effort: Effort, spread: float = 0.15
) -> Lead:
    fresh = [judge.days(DAYS) for _ in range(effort.generations)]
    lead = _evolved(judge, space, lead, spread, effort.population, fresh)
    close = [judge.days(CLOSE_DAYS)] * effort.close_generations
    return _evolved(judge, space, lead, 0.05, effort.population, close)


def finish(
    judge: Judge, space: Space[Scenario], lead: Lead, effort: Effort, given: Sequence[Scenario] = ()
) -> Scenario:
    """The `given` policies join the final, so that nothing worse than they comes back."""
    finalists = [lead.middle, lead.cautious, *lead.bests[: _FINALISTS - 1]]
    # The best often lies at the edge of a breakdown, and a step back from it may be all that holds.
    finalists += list(np.clip(lead.middle + _STEP_BACK * np.eye(space.size)[:_FINALISTS], 0, 1))
    return final(judge, [*map(space.policy_at, finalists), *given], effort.final_days)


def search(
    judge: Judge, space: Space[Scenario], effort: Effort, given: Sequence[Scenario] = ()
) -> Scenario:
    lead = follow(judge, space, survey(judge, space, effort), effort)
    return finish(judge, space, lead, effort, given)
