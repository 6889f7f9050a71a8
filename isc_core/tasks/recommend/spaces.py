"""The search space of a kind of policy, as whole scenarios that can be run."""

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.model.controllers.searching import SearchPlan, Space, between
from isc_core.scenario.schema import Scenario

_STARTING_TOLLS = np.linspace(0.1, 1, 19)  # as shares of the unit interval
_FEWEST_UPDATES_A_PERIOD = 5  # of the dither


def search_plans(scenario: Scenario | None = None) -> dict[str, SearchPlan]:
    """The plan of each kind that is searched in this scenario, or in any, in their order."""
    given = {each.kind for each in scenario.controllers} if scenario else set(CONTROLLERS)
    plans = {}
    for kind, model in CONTROLLERS.items():
        if model.search_plan and (kind in given or not model.search_plan.only_if_given):
            plans[kind] = model.search_plan
    return dict(sorted(plans.items(), key=lambda entry: entry[1].turn))


def on_road(scenario: Scenario, space: Space[Controller]) -> Space[Scenario]:
    return Space(space.size, lambda point: scenario.under(space.policy_at(point)), space.hints)


def of_kind(model: type[Controller], scenario: Scenario) -> Space[Scenario]:
    """It keeps the form of today's policy, or else of the user's first, if that is of this kind."""
    todays_first = sorted(scenario.controllers, key=lambda each: not each.today)
    own = [each for each in todays_first if type(each) is model]
    if not own:
        return on_road(scenario, model.search_space(scenario.site))
    return on_road(scenario, own[0].own_search_space(scenario.site))


def fixed(scenario: Scenario) -> Space[Scenario]:
    return of_kind(FixedToll, scenario)


def one_toll(scenario: Scenario) -> Space[Scenario]:
    return on_road(scenario, FixedToll.one_toll_space(scenario.site))


def pi(scenario: Scenario) -> Space[Scenario]:
    return of_kind(ProportionalIntegral, scenario)


def with_shared_settings(model: type[Controller], scenario: Scenario) -> Space[Scenario]:
    """A seeking controller's space, followed by four settings that all such controllers share.

    They are the dither's amplitude and period, the penalty on low speed and the starting toll.
    """
    site = scenario.site
    prices = site.prices
    own = model.search_space(site)
    dither = scenario.dither.for_tolls(site.tolls)
    smallest = min(prices.step, 10)
    largest = min(max(prices.high / 5, 2 * prices.step), 100)
    quickest = _FEWEST_UPDATES_A_PERIOD * site.update_minutes / 60 * max(dither.omegas)

    def policy_at(point: Array) -> Scenario:
        amplitude, period, penalty, start = point[own.size :]
        shared = scenario.copy_with(
            dither=dither.copy_with(
                eps_a=between(smallest, largest, amplitude),
                eps_p=between(quickest, 6 * quickest, period),
            ),
            objective=scenario.objective.copy_with(speed_penalty=between(0.05, 100, penalty)),
            run=scenario.run.copy_with(u0=float(prices.at(start))),
        )
        return shared.under(own.policy_at(point[: own.size]))

    # With the least dither too, a gentle controller is a fixed toll. Each such toll is tried.
    hints = []
    for gentle in own.hints:
        hints += [np.append(gentle, [0.0, 0.5, 0.5, start]) for start in _STARTING_TOLLS]
    return Space(own.size + 4, policy_at, tuple(hints))
