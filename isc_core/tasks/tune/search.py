"""Searches one controller's parameters: a survey, differential evolution, then a full check."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import interpn
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from isc_core.arrays import Array
from isc_core.engine.progress import Progress
from isc_core.lab.kernel.setup import LOOSEST_TOLERANCE
from isc_core.lab.metrics import STATUSES, has_failed
from isc_core.lab.optimum import find_optimum
from isc_core.lab.plant import linearise
from isc_core.model.controllers.fixed import FixedToll
from isc_core.parameters import Parameter, declared, values_of
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import in_force_at
from isc_core.tasks.screening import Screened, few_starts, screen
from isc_core.tasks.tune.seeds import screen_on_seeds, seeds_for

FINAL_ERROR = 0.5  # veh/mi: how near the target the last period's mean density must be

_SEARCH_SAMPLES, _CHECK_SAMPLES = 24, 128  # a dither cycle
_CHECK_TOLERANCE = 1e-6
# The check keeps this share of a limit in hand, for what sampling can miss of a peak.
_CHECK_MARGIN, _SEARCH_MARGIN = 0.997, 0.992
_NOISY_TIGHTENING = 6  # a retry under noise gives up this many times as much of the limit
_HOPELESS_SWING = 1.5  # times the limit: such a run is stopped at once
_GRID_TICKS = 5  # along each variable but the gain
_BISECTIONS = 7
_SPRINKLE = 24  # points for each variable but the gain, multiplied together…
_MOST_SPRINKLED = 576  # …up to this many
_BASINS_APART = 0.25  # in the unit cube
_SCAN = np.linspace(-0.1, 0.1, 48)
_POPULATION = 10  # with three starts each, two blocks
_SCATTER = 0.015
_GENERATIONS_PER_VARIABLE = 6
_OVERHANG = 0.1  # a point this far outside a range is on its end, where the best often lies
_RETRIES = 3
_FINALISTS = 3
_INFEASIBLE = 1e15  # above any cost
_DIGITS = 4
_REACH = 10  # the range also covers the present value divided and multiplied by this
_DITHER_REACH = 4  # a quicker dither costs steps, so its period falls at most by this factor


@dataclass(frozen=True)
class Variable:
    name: str
    low: float
    high: float
    log: bool

    @classmethod
    def around(cls, name: str, parameter: Parameter, present: float) -> "Variable":
        assert parameter.search
        low, high = parameter.search
        if name == "k" and present:  # a good gain depends on the size of the cost
            low, high = min(low, present / _REACH), max(high, present * _REACH)
        if name == "eps_p":
            low, high = present / _DITHER_REACH, max(high, present)
        return cls(
            name, max(low, parameter.limits[0]), min(high, parameter.limits[1]), parameter.log
        )

    def value(self, share: float) -> float:
        low, high, share = self.low, self.high, min(max(share, 0.0), 1.0)
        exact = low * (high / low) ** share if self.log else low + (high - low) * share
        return float(f"{exact:.{_DIGITS}g}")

    def share(self, value: float) -> float:
        scale: Callable[[float], float] = math.log if self.log else float
        inside = min(max(value, self.low), self.high)
        return (scale(inside) - scale(self.low)) / (scale(self.high) - scale(self.low))


@dataclass(frozen=True)
class Found:
    scenario: Scenario | None  # None if nothing met the limits
    cost: float
    # Then: "starting toll", "gridlock", "no best toll", "toll limits", "swing" or "final density".
    obstacle: str | None = None


@dataclass(frozen=True)
class _Fidelity:
    starts: Array
    tolerance: float
    margin: float  # the share of each limit that may be used


def _failed(found: Screened) -> Any:
    return np.isnan(found.cost) | has_failed(found.status)


class Search:
    """`scenario` has one controller. Switches, such as σ, are searched one setting at a time.

    The controller's first searched parameter is taken to be its gain.
    """

    def __init__(self, scenario: Scenario, max_swing: float, move_dither: bool = False) -> None:
        self._scenario, self._max_swing = scenario, max_swing
        controller, dither = scenario.controllers[0], scenario.dither
        self._present = controller.to_search()
        parameters = {
            name: each for name, each in declared(type(controller)).items() if name in self._present
        }
        self._dither_names = ("eps_a", "eps_p") if move_dither else ()
        parameters |= {name: declared(type(dither))[name] for name in self._dither_names}
        self._present |= {name: values_of(dither)[name] for name in self._dither_names}
        searched = {name: each for name, each in parameters.items() if each.search}
        switches = [name for name, each in searched.items() if each.whole]
        self._settings = [
            dict(zip(switches, on, strict=True)) for on in product((0, 1), repeat=len(switches))
        ]
        self._variables = [
            Variable.around(name, each, self._present[name])
            for name, each in searched.items()
            if not each.whole
        ]
        self._generations = _GENERATIONS_PER_VARIABLE * len(self._variables)
        self._must_reach = scenario.objective.tracks_density and scenario.conditions.is_steady
        self._sprinkled = min(_SPRINKLE ** max(len(self._variables) - 1, 1), _MOST_SPRINKLED)
        self.runs = 0

    @property
    def planned_runs(self) -> int:
        if not (size := len(self._variables)):
            return 1
        surveying = _GRID_TICKS ** (size - 1) * _BISECTIONS + self._sprinkled * 5 // 4
        finishing = size * len(_SCAN) + _POPULATION * (self._generations + 1)
        return len(self._settings) * surveying + min(_FINALISTS, size) * finishing

    def _candidate(self, shares: Array, setting: dict[str, int]) -> Scenario:
        moved = {v.name: v.value(share) for v, share in zip(self._variables, shares, strict=True)}
        values, scenario = self._present | moved | setting, self._scenario
        dither = scenario.dither.copy_with(
            **{name: values.pop(name) for name in self._dither_names}
        )
        model = type(scenario.controllers[0])
        controller = model.model_validate(model.from_search(values))
        return scenario.copy_with(controllers=(controller,), dither=dither)

    def _excess(self, found: Screened, swing: float, error: float) -> Array:
        """Zero where every limit is met; otherwise it grows with the miss."""
        excess = np.log(np.maximum(np.nan_to_num(found.swing, nan=np.inf) / swing, 1.0))
        if self._must_reach:
            excess += np.log(np.maximum(np.nan_to_num(found.final_error) / error, 1.0))
        return np.minimum(excess, 100) + 10 * _failed(found)

    def run(self, progress: Progress) -> Found:
        self._progress = progress
        if not self._variables:  # a schedule, or no toll: nothing here to tune
            return Found(self._scenario, float(screen([self._scenario], 0).cost[0]))
        rough = _Fidelity(few_starts(self._scenario), LOOSEST_TOLERANCE, _SEARCH_MARGIN)
        surveyed = [
            (*each, setting) for setting in self._settings for each in self._survey(setting, rough)
        ]
        last_energy = math.nan
        basins: list[tuple[Array, dict[str, int]]] = []
        for point, energy, setting in sorted(surveyed, key=lambda each: each[1]):
            tied = energy == last_energy  # on a plateau, where some parameter does nothing
            rivals = (other for other, theirs in basins if theirs == setting)
            if all(np.linalg.norm(point - other) > _BASINS_APART for other in rivals) and not tied:
                basins.append((point, setting))
                last_energy = energy
            if len(basins) == min(_FINALISTS, len(point)):
                break
        winners = [
            (*self._evolve(self._scan(point, setting, rough), setting, rough), setting)
            for point, setting in basins
        ]
        best = self._checked(self._scenario)  # never hand back something worse
        for point, energy, setting in sorted(winners, key=lambda winner: winner[1]):
            if energy < min(best.cost, _INFEASIBLE):
                best = min(best, self._confirm(point, setting, rough), key=lambda found: found.cost)
        return best if best.scenario else Found(None, math.inf, self._obstacle())

    def _judge(
        self, points: Array, setting: dict[str, int], fidelity: _Fidelity
    ) -> tuple[Array, Screened]:
        """Each point's energy, and its runs."""
        candidates = [self._candidate(shares, setting) for shares in points]
        hopeless, swing = _HOPELESS_SWING * self._max_swing, self._swing_within(fidelity.margin)
        found = screen_on_seeds(
            candidates, _SEARCH_SAMPLES, fidelity.starts, fidelity.tolerance, hopeless
        )
        self.runs += len(candidates)
        self._report()
        excess = self._excess(found, swing, fidelity.margin * FINAL_ERROR)
        energies = np.where(excess > 0, _INFEASIBLE * (1 + excess), found.cost)
        return energies, found

    def _survey(self, setting: dict[str, int], fidelity: _Fidelity) -> list[tuple[Array, float]]:
        """Points with their energies. The best settings lie on the swing limit, in basins too
        narrow for evolution alone: so find the gain at that limit on a grid, and sprinkle it."""
        others, ticks = len(self._variables) - 1, np.linspace(0, 1, _GRID_TICKS)
        grid = np.array(list(product(ticks, repeat=others)))
        low, high = np.zeros(len(grid)), np.ones(len(grid))
        seen: list[tuple[Array, float]] = []
        for _ in range(_BISECTIONS):
            gains = (low + high) / 2
            points = np.column_stack([gains, grid])
            energies, found = self._judge(points, setting, fidelity)
            too_strong = ~(found.swing <= self._swing_within(fidelity.margin)) | _failed(found)
            low, high = np.where(too_strong, low, gains), np.where(too_strong, gains, high)
            seen += zip(points, energies, strict=True)
        points = qmc.LatinHypercube(1 + others, rng=0).random(self._sprinkled)
        if others:
            limit = interpn([ticks] * others, low.reshape([_GRID_TICKS] * others), points[:, 1:])
            points[:, 0] = limit * (1 - points[:, 0] ** 12)  # most at the limit, a few far below
        points[0] = [variable.share(self._present[variable.name]) for variable in self._variables]
        energies, found = self._judge(points, setting, fidelity)
        # The grid gives the limit only roughly. Swing grows about as the gain does, so correct it.
        cheapest = np.argsort(found.cost, kind="stable")[: len(points) // 4]
        gain = self._variables[0]
        corrected = points[cheapest]
        aim = self._swing_within(fidelity.margin) * fidelity.margin
        room = aim / np.maximum(found.swing[cheapest], 1e-9)
        corrected[:, 0] = [
            gain.share(gain.value(share) * more)
            for share, more in zip(corrected[:, 0], room, strict=True)
        ]
        energies = np.append(energies, self._judge(corrected, setting, fidelity)[0])
        return [*seen, *zip([*points, *corrected], energies, strict=True)]

    def _scan(self, point: Array, setting: dict[str, int], fidelity: _Fidelity) -> Array:
        """Dense lines through the point. Resets that beat with the dither make the cost a comb."""
        for axis in reversed(range(len(point))):
            line = np.tile(np.clip(point, 0, 1), (len(_SCAN), 1))
            line[1:, axis] = np.clip(line[1:, axis] + _SCAN[1:], 0, 1)
            point = line[np.argmin(self._judge(line, setting, fidelity)[0])]
        return point

    def _evolve(
        self, point: Array, setting: dict[str, int], fidelity: _Fidelity
    ) -> tuple[Array, float]:
        scatter = np.random.default_rng(0).normal(0, _SCATTER, (_POPULATION - 1, len(point)))
        result = differential_evolution(
            lambda columns: self._judge(columns.T, setting, fidelity)[0],
            [(-_OVERHANG, 1 + _OVERHANG)] * len(point),
            init=np.vstack([point, point + scatter]),
            maxiter=self._generations,
            mutation=(0.5, 1.0),
            recombination=0.9,
            tol=1e-4,
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return result.x, result.fun

    def _confirm(self, point: Array, setting: dict[str, int], fidelity: _Fidelity) -> Found:
        """If the full check fails, search on with more starts, tighter steps and tighter limits."""
        run, found = self._scenario.run, self._checked(self._candidate(point, setting))
        for _ in range(_RETRIES):
            if found.scenario:
                break
            starts = np.linspace(
                run.rho0_min, run.rho0_max, min(run.starts, 2 * len(fidelity.starts) - 1)
            )
            fidelity = _Fidelity(starts, fidelity.tolerance / 10, fidelity.margin - 0.015)
            point, _ = self._evolve(point, setting, fidelity)
            found = self._checked(self._candidate(point, setting))
        return found

    def _report(self, _: float = 0.0) -> None:
        self._progress(min(self.runs / self.planned_runs, 1.0))

    def _swing_within(self, margin: float) -> float:
        """A held toll is seen exactly, and may use the whole limit, unless noise made it miss."""
        if seeds_for(self._scenario) and margin < _SEARCH_MARGIN:
            return self._max_swing * (1 - _NOISY_TIGHTENING * (_SEARCH_MARGIN - margin))
        is_held = self._scenario.sampling_for(self._scenario.controllers[0]) is not None
        return self._max_swing * (1 + 1e-9 if is_held else margin)

    def _checked(self, candidate: Scenario) -> Found:
        """Every start, tight steps and dense samples."""
        starts, hopeless = candidate.run.starting_densities, _HOPELESS_SWING * self._max_swing
        found = screen_on_seeds(
            [candidate],
            _CHECK_SAMPLES,
            starts,
            _CHECK_TOLERANCE,
            hopeless,
            self._report,
            every_start=True,
        )
        excess = self._excess(found, self._swing_within(_CHECK_MARGIN), _CHECK_MARGIN * FINAL_ERROR)
        return Found(None, math.inf) if excess[0] else Found(candidate, float(found.cost[0]))

    def _obstacle(self) -> str:
        """What stands in the way. A fault of the road comes first: a wild toll may overcome it."""
        fault = _fault_of_the_start(self._scenario)
        if self._must_reach:
            fault = fault or _fault_of_the_target(self._scenario)
        if fault:
            return fault
        shares = qmc.LatinHypercube(len(self._variables), rng=1).random(64)
        found = screen(
            [self._candidate(row, each) for row in shares for each in self._settings],
            _SEARCH_SAMPLES,
        )
        passes_without = (self._excess(found, math.inf, FINAL_ERROR) == 0).any()
        if passes_without or not (found.swing <= self._max_swing).any():
            return "swing"
        return "gridlock" if has_failed(found.status).all() else "final density"


def _fault_of_the_start(scenario: Scenario) -> str | None:
    """Why the lane jams if the starting toll is simply held, on the road as it is at the start."""
    first = in_force_at(scenario, 0).copy_with(days=None)
    if not first.controllers[0].needs_runs_toll:
        return None
    held = first.under(FixedToll(toll=first.run.u0))
    if screen([held], 0).status[0] != STATUSES.index("gridlock"):
        return None
    has_free_flow = linearise(first, find_optimum(first)).start_cost is not None
    return "gridlock" if has_free_flow else "starting toll"


def _fault_of_the_target(scenario: Scenario) -> str | None:
    last = in_force_at(scenario, scenario.run.minutes)
    optimum = find_optimum(last)
    if optimum.tolls is None:
        return "no best toll"
    if optimum.beyond(last.rules_for(last.controllers[0]).toll_range) is not None:
        return "toll limits"
    return None
