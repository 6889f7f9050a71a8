"""Each kind of policy as a point in the unit cube, for the search."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.density_formula import DensityFormula
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.scenario.schema import Scenario

_DIGITS = 3
_CENT = 0.01
_STARTING_TOLLS = np.linspace(0.1, 1, 19)  # as shares of the unit interval
_FEWEST_UPDATES_A_WIGGLE = 5
# Beside the gain and the washout, as (lowest, highest). HMISC's t_reset stands for T − T₀.
_SEEKERS: dict[str, dict[str, tuple[float, float]]] = {
    "gisc": {},
    "hmisc": {"t0": (0.02, 1), "t_reset": (0.05, 2)},
    "fxisc": {"alpha": (0.05, 0.8), "eps_f": (0.03, 1)},
}


@dataclass(frozen=True)
class Space:
    size: int
    policy_at: Callable[[Array], Scenario]
    hints: tuple[Array, ...] = ()  # points that a survey should not miss


def _between(low: float, high: float, share: float) -> float:
    return float(f"{low * (high / low) ** share:.{_DIGITS}g}")


@dataclass(frozen=True)
class Prices:
    """The tolls that a sign can show. Low ones get more of the unit interval: they matter more."""

    low: float
    high: float
    step: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Prices":
        rules = scenario.rules_for(FixedToll())
        low, high = rules.toll_range
        return cls(min(max(low, 0.0), high), high, rules.toll_step or _CENT)

    def on_grid(self, tolls: Array) -> Array:
        return np.clip((np.round(tolls / self.step) * self.step).round(6), self.low, self.high)

    def at(self, shares: Array) -> Array:
        return self.on_grid(self.low + (self.high - self.low) * shares**2)

    def shares(self, tolls: Array) -> Array:
        return np.sqrt(np.clip((tolls - self.low) / max(self.high - self.low, _CENT), 0, 1))


def fixed(scenario: Scenario) -> Space:
    prices = Prices.of(scenario)

    def policy_at(point: Array) -> Scenario:
        tolls = prices.at(point).tolist()
        return scenario.under(FixedToll(toll=tuple(tolls) if len(tolls) > 1 else tolls[0]))

    return Space(scenario.highway.tolls, policy_at)


def one_toll(scenario: Scenario) -> Space:
    """The same at every sign. Revenue peaks along this narrow ridge, which `fixed` can miss."""
    each_its_own = fixed(scenario)
    return Space(1, lambda point: each_its_own.policy_at(np.repeat(point, each_its_own.size)))


def critical_density(scenario: Scenario) -> float:
    road = scenario.freeway
    least = min(road.capacity(each, "express") for each in road.sections if each.express_lanes)
    return least / road.v_capacity


def formula(scenario: Scenario) -> Space:
    """By its toll at the critical density: unlike the scale, that hardly needs the exponent."""
    prices, critical = Prices.of(scenario), critical_density(scenario)
    highest = max(prices.high, _CENT)

    def policy_at(point: Array) -> Scenario:
        exponent = round(_between(0.2, 10, point[1]), 2)
        scale = _between(highest / 50, 4 * highest, point[0]) / critical**exponent
        return scenario.under(
            DensityFormula(scale=min(_between(scale, 1, 0), 100), exponent=exponent)
        )

    return Space(2, policy_at)


def pi(scenario: Scenario, u0: float | None = None) -> Space:
    size, critical = max(Prices.of(scenario).high, _CENT) / 15, critical_density(scenario)

    def policy_at(point: Array) -> Scenario:
        controller = ProportionalIntegral(
            ki=_between(0.02 * size, 12 * size, point[0]),
            kp=_between(0.003 * size, 1 * size, point[1]),
            target=round(float(critical * (0.15 + 1.05 * point[2])), 1),
            u0=u0,
        )
        return scenario.under(controller)

    return Space(3, policy_at)


def seeker(scenario: Scenario, kind: str, with_dither: bool = False) -> Space:
    """`with_dither` also moves what all the seekers of a scenario share: dither, penalty, start."""
    prices, model = Prices.of(scenario), CONTROLLERS[kind]
    update_minutes = scenario.rules_for(FixedToll()).update_minutes or 1.0
    ranges = {
        "k": (1e-6, 0.3),
        "washout_minutes": (update_minutes, 80 * update_minutes),
        **_SEEKERS[kind],
    }
    dither = scenario.dither.for_tolls(scenario.highway.tolls)
    quickest = _FEWEST_UPDATES_A_WIGGLE * update_minutes / 60 * max(dither.omegas)
    shared = {
        "eps_a": (min(prices.step, 10), min(max(prices.high / 5, 2 * prices.step), 100)),
        "eps_p": (quickest, 6 * quickest),
        "speed_penalty": (0.05, 100),
    }
    ranges |= shared if with_dither else {}

    def policy_at(point: Array) -> Scenario:
        values = {
            name: _between(*ends, share)
            for (name, ends), share in zip(ranges.items(), point, strict=False)
        }
        policy = scenario
        if with_dither:
            own = {name: values.pop(name) for name in shared}
            objective = scenario.objective.copy_with(speed_penalty=own.pop("speed_penalty"))
            run = scenario.run.copy_with(u0=float(prices.at(point[-1])))
            policy = scenario.copy_with(
                objective=objective, dither=dither.copy_with(**own), run=run
            )
        return policy.under(model.model_validate(model.from_search(values)))

    # With the least gain and dither a seeker is a fixed toll, which it should never do worse than.
    gentle = np.where(np.isin(list(ranges), ["k", "eps_a"]), 0.0, 0.5)
    hints = [np.append(gentle, start) for start in _STARTING_TOLLS] if with_dither else [gentle]
    return Space(len(ranges) + with_dither, policy_at, tuple(hints))
