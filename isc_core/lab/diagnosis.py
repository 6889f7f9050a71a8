"""Why a setting fails: its time scales, and which of the separations that theory needs is lost.

The theory wants road ≪ dither ≪ filter ≪ learning. The road is linearised at the optimum.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from isc_core.answers import Answer, Sheet
from isc_core.engine.result import Keep, unkept
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.lab.metrics import ControllerRun
from isc_core.lab.optimum import Optimum
from isc_core.lab.plant import Plant, linearise
from isc_core.lab.race import LabResult, optimum_of, road_inputs
from isc_core.lab.verdicts import headline, rank, standing
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.overview import Overview
from isc_core.scenario.paths import describe
from isc_core.scenario.schema import Scenario, with_current_plugins
from isc_core.scenario.stages import stages_of
from isc_core.wording import authored, dollars, duration, listed, number, percent, quantity

Level = Literal["fails", "strained", "holds"]
LEVELS: tuple[Level, ...] = ("fails", "strained", "holds")

# Rules of thumb, as (strained, fails). docs/guides/tuning.md gives the reason for each.
_SLOPE_FELT = (0.7, 0.35)
_RIPPLE_OVER_DITHER = (5.0, 20.0)
_LEARNING_OVER_SLOWER_STAGE = (3.0, 0.5)
_LEARNING_OVER_HORIZON = (1 / 3, 1.0)
_READINGS_PER_PERIOD = (6.0, 3.0)
_FIX_MARGIN = 1.25  # a suggested value clears the strained bound by this factor


@dataclass(frozen=True)
class Assessment:
    """One check's outcome, with the value that would mend it."""

    check: str
    level: Level
    controller: str | None  # None where it concerns every seeking controller
    text: Finding
    fix_path: str | None = None
    fix_value: float | None = None
    advice: str = ""  # the end of `text` that suggests `fix_value`, which nothing has run


@dataclass(frozen=True)
class Diagnosis(Answer):
    """Read it with `summary`. Findings come worst first."""

    scenario: Scenario  # the settings that were examined
    plant_hours: float
    dither_hours: float
    gain: float  # the road's, at the dither frequency, over its steady gain
    lag_degrees: float
    controllers: dict[str, dict[str, float | None]]
    findings: tuple[Assessment, ...]
    scope: Finding | None = None  # with events, says which settings were examined

    def _overview(self) -> Overview:
        rows = [[each.level, each.check, each.controller or "all"] for each in self.findings]
        faults = [each.text for each in self.findings if each.level != "holds"]
        table = (["Level", "Check", "Controller"], rows)
        return Overview("A diagnosis of the time scales", table, self.scope, faults)

    def _sheet(self) -> Sheet:
        header = ["check", "level", "controller", "text", "fix_path", "fix_value"]
        return Sheet(header, [[getattr(each, name) for name in header] for each in self.findings])

    def summary(self) -> dict[str, Any]:
        summary = asdict(self) | {"findings": [asdict(finding) for finding in self.findings]}
        del summary["scenario"]
        if self.scope is None:
            del summary["scope"]
        return summary


def diagnose(scenario: Scenario, result: LabResult | None = None) -> Diagnosis:
    """Check that a `scenario`'s time scales are separated, and suggest what to change if not.

    It runs no simulation. If the scenario has events, it describes the settings in force at the end
    of the run. If you pass the simulation's `result`, it also reports a controller that fails
    although every check holds, or that settles although a rule of thumb is broken.
    """
    return diagnosis_of(with_current_plugins(scenario), result, unkept)


def diagnosis_of(scenario: Scenario, result: LabResult | None, keep: Keep) -> Diagnosis:
    stages = stages_of(scenario)
    first, last = stages[0].scenario, stages[-1].scenario
    jams_at_once = _plant_of(first, keep).start_cost is None
    examination = Examination(last, optimum_of(last, keep), _plant_of(last, keep))
    found = examination.diagnosis(None if jams_at_once else result)  # the jam explains a failure
    findings = list(found.findings)
    scope = None
    if len(stages) > 1:
        findings = [_after_events(each, scenario, last) for each in findings]
        scope = Finding(
            "diagnosis.settings_at_end",
            "This diagnosis uses the settings that are in force at the end of the run, from "
            f"{duration(stages[-1].hours)} on. It treats them as if the run had begun with them.",
            from_hours=stages[-1].hours,
        )
    if jams_at_once:
        findings.insert(0, _starts_in_gridlock(first))
    if result:
        findings = [_beside_verdicts(each, result) for each in findings]
    findings.sort(key=lambda finding: LEVELS.index(finding.level))
    return replace(found, findings=tuple(findings), scope=scope)


def _plant_of(scenario: Scenario, keep: Keep) -> Plant:
    inputs = [*road_inputs(scenario), scenario.run.u0]
    return keep(Plant, inputs, lambda: linearise(scenario, optimum_of(scenario, keep)))


def _starts_in_gridlock(scenario: Scenario) -> Assessment:
    text = Finding(
        "diagnosis.starts_in_gridlock",
        f"The starting toll of {dollars(scenario.run.u0)} is too low for traffic to flow freely, "
        "so the lane jams from the first minute. Raise the starting toll u₀.",
        starting_toll=scenario.run.u0,
    )
    return Assessment("fold", "fails", None, text)


def _after_events(finding: Assessment, scenario: Scenario, last: Scenario) -> Assessment:
    """A fault may be shown alone, so it says when it applies."""
    if finding.level == "holds":
        return finding
    finding = replace(finding, text=finding.text.reworded(f"After the last change: {finding.text}"))
    path = finding.fix_path
    if path and describe(scenario, path)[2] != describe(last, path)[2]:
        return replace(finding, fix_path=None, fix_value=None)  # the event would overrule it
    return finding


def _beside_verdicts(finding: Assessment, result: LabResult) -> Assessment:
    """A rule of thumb gives way to the run: what settled did not fail."""
    if finding.level != "fails":
        return finding
    scenario = result.scenario
    concerned = [finding.controller] if finding.controller else _sharing(scenario)
    runs = result.by_label
    settled = [label for label in concerned if standing(scenario, runs[label]) == "settled"]
    if not settled:
        return finding
    statement = finding.text.removesuffix(finding.advice)
    text = f"{statement} In this run, {listed(settled)} settled anyway.{finding.advice}"
    level: Level = "strained" if settled == concerned else "fails"
    return replace(finding, level=level, text=finding.text.reworded(text, settled=settled))


def _sharing(scenario: Scenario) -> list[str]:
    """Whom a check of the road or the dither concerns: the seeking controllers, if any."""
    labelled = zip(scenario.labels, scenario.controllers, strict=True)
    seekers = [label for label, each in labelled if isinstance(each, SeekingController)]
    return seekers or list(scenario.labels)


def _level(value: float, bounds: tuple[float, float]) -> Level:
    strained, fails = bounds
    worse = 1 if fails > strained else -1
    return LEVELS[2 - (worse * value > worse * strained) - (worse * value > worse * fails)]


class Examination:
    def __init__(self, scenario: Scenario, optimum: Optimum, plant: Plant) -> None:
        self.scenario, self.optimum, self.plant = scenario, optimum, plant
        self.frequencies = 2 * np.pi * np.array(scenario.dither.omegas) / scenario.dither.eps_p
        self.response = plant.response(self.frequencies)
        self.lag = -math.degrees(np.angle(self.response))
        self.seekers = {
            index: controller
            for index, controller in enumerate(scenario.controllers)
            if isinstance(controller, SeekingController)
        }

    def diagnosis(self, result: LabResult | None) -> Diagnosis:
        findings = list(self._road())
        if self.seekers:
            findings += [self._road_against_dither(), *self._sign()]
        figures = {}
        for index, controller in self.seekers.items():
            findings += self._controller(index, controller)
            concerning = (None, self.scenario.labels[index])
            if result and all(f.level == "holds" for f in findings if f.controller in concerning):
                findings += self._outcome(index, result.runs[index])
            figures[self.scenario.labels[index]] = {
                "ripple": self._ripple(controller),
                "learning_hours": self._learning(controller),
                "filter_hours": max(controller.filter_hours().values(), default=None),
            }
        period = self.scenario.dither.period
        return Diagnosis(
            self.scenario,
            self.plant.hours,
            period,
            abs(self.response),
            self.lag,
            figures,
            tuple(findings),
        )

    def _assessment(
        self,
        check: str,
        level: Level,
        index: int | None,
        text: Finding,
        path: str = "",
        factor: float | None = None,
    ) -> Assessment:
        """Unless it holds, the text ends on the remedy: the number at `path`, times `factor`."""
        label = None if index is None else self.scenario.labels[index]
        # The rules of thumb are for settling on a set point. Elsewhere a strain may pay.
        settles = self.scenario.conditions.is_steady and self.scenario.objective.tracks_density
        if level == "holds" or factor is None or (level == "strained" and not settles):
            return Assessment(check, level, label, text)
        try:
            path, parameter, value = describe(self.scenario, path)
        except InputError:  # a plug-in need not have a gain called k
            return Assessment(check, level, label, text)
        new = float(f"{np.clip(value * factor, *parameter.limits):.2g}")
        name = f"{authored(parameter.label).lower()} {parameter.symbol}".strip()
        amount = dollars(new) if parameter.unit == "$" else quantity(new, parameter.unit)
        remedy = f" {'Raise' if factor > 1 else 'Lower'} the {name} to about {amount}."
        return Assessment(check, level, label, text.reworded(text + remedy), path, new, remedy)

    def _road(self) -> Iterator[Assessment]:
        if self.optimum.tolls is None:
            text = Finding(
                "diagnosis.no_optimum",
                "The cost has no minimum in free flow, so there is no best toll to find. Change "
                "the target or the demand.",
            )
            yield Assessment("optimum", "fails", None, text)
        rules = self.scenario.operations
        if rules and (best := self.optimum.beyond(rules.toll_range)) is not None:
            low = best < rules.toll_range[0]
            limit = round(best + (-1 if low else 1) * (1 + self.scenario.dither.eps_a))
            move, end = ("Lower the lowest", "min") if low else ("Raise the highest", "max")
            advice = f" {move} toll to about {dollars(limit)}."
            text = Finding(
                "diagnosis.optimum_outside_limits",
                f"The best toll, {dollars(best)}, is outside the toll limits, so no "
                f"controller can reach it.{advice}",
                best_toll=best,
            )
            yield Assessment("limits", "fails", None, text, f"operations.toll_{end}", limit, advice)

    def _road_against_dither(self) -> Assessment:
        felt = self.response.real
        level = _level(felt, _SLOPE_FELT)
        if level == "fails" and not any(c.averages_over_dither for c in self.seekers.values()):
            level = "strained"  # the toll's own movement shows the slope too
        opening = (
            "The road keeps up with the dither"
            if level == "holds"
            else "The dither is too fast for the road"
        )
        slope = (
            f"measure {percent(felt, 2)} of the cost's true slope"
            if felt > 0
            else "measure the cost's slope with the wrong sign"
        )
        text = Finding(
            "diagnosis.road_response",
            f"{opening}. The density responds with {percent(abs(self.response), 2)} of its "
            f"steady-state gain and a phase lag of {self.lag:.0f}°, so the controllers {slope}.",
            gain=abs(self.response),
            lag_degrees=self.lag,
            slope_felt=felt,
        )
        slower = (
            f for f in 1.3 ** np.arange(60) if self.plant.response(self.frequencies / f).real > 0.8
        )
        return self._assessment("road", level, None, text, "dither.eps_p", next(slower, None))

    def _sign(self) -> Iterator[Assessment]:
        """Does the dither get through the sign's rules?"""
        controller, dither = next(iter(self.seekers.values())), self.scenario.dither
        step = self.scenario.rules_for(controller).toll_step
        sampling = self.scenario.sampling_for(controller)
        if step and dither.eps_a < step:
            swallowed = 2 * dither.eps_a < step
            text = Finding(
                "diagnosis.price_step",
                f"The {dollars(step)} price step {'rounds away' if swallowed else 'distorts'} "
                f"the {dollars(dither.eps_a)} "
                f"dither{': the posted toll may not move at all' if swallowed else ''}.",
                step=step,
                amplitude=dither.eps_a,
            )
            level: Level = "fails" if swallowed else "strained"
            yield self._assessment("step", level, None, text, "dither.eps_a", step / dither.eps_a)
        if sampling:
            name, span = max(
                ("averaging", sampling.average / 2),
                ("update interval", sampling.update),
                key=lambda pair: pair[1],
            )
            readings = dither.shortest_period / span
            if (level := _level(readings, _READINGS_PER_PERIOD)) != "holds":
                length = duration(sampling.average if name == "averaging" else span)
                text = Finding(
                    "diagnosis.sampling",
                    f"The {length} {name} {'hides' if level == 'fails' else 'blurs'} a dither "
                    f"whose period is {duration(dither.shortest_period)}.",
                    readings_a_period=readings,
                )
                factor = _FIX_MARGIN * _READINGS_PER_PERIOD[0] / readings
                yield self._assessment("interval", level, None, text, "dither.eps_p", factor)

    def _ripple(self, controller: SeekingController) -> float | None:
        """û's ripple at the starting toll. The washout leaves only the cost's own ripple."""
        if self.plant.start_cost is None or self.plant.start_slope is None:
            return None
        amplitude = self.scenario.dither.eps_a
        swinging = self.plant.start_slope * amplitude * abs(self.response) / 2
        cost = swinging if controller.has_washout else self.plant.start_cost
        return controller.ripple(2 * cost / amplitude, float(self.frequencies.min()))

    def _learning(self, controller: SeekingController) -> float | None:
        """On the share of the slope that it feels. None if that leads nowhere."""
        share = self.response.real if controller.averages_over_dither else 1.0
        felt = (self.optimum.kappa or 0) * share
        return controller.learning_hours(felt) if felt > 0 and _gain(controller) else None

    def _learning_with(self, controller: SeekingController, name: str, factor: float) -> float:
        changed = controller.copy_with(**{name: getattr(controller, name) * factor})
        return self._learning(changed) or math.inf

    def _factor(self, controller: SeekingController, name: str, hours: float) -> float:
        """The factor on that parameter that brings its learning time nearest to `hours`."""
        factors = np.geomspace(1e-4, 1e4, 81) if name == "k" else np.geomspace(1, 1e3, 61)
        times = np.array([self._learning_with(controller, name, each) for each in factors])
        return float(factors[np.argmin(np.abs(np.log(times / hours)))])

    def _controller(self, index: int, controller: SeekingController) -> Iterator[Assessment]:
        label = self.scenario.labels[index]
        own = f"controllers.{index}."
        amplitude = self.scenario.dither.eps_a
        ripple, learning = self._ripple(controller), self._learning(controller)
        if ripple is not None:
            level = _level(ripple / amplitude, _RIPPLE_OVER_DITHER)
            text = (
                f"{label}'s nominal toll û ripples by {dollars(ripple)} at the start, which is "
                f"{number(ripple / amplitude, 2)} times the dither amplitude"
            )
            exploring = ", so the ripple explores the cost instead of the dither."
            text += "." if level == "holds" else exploring
            factor = _RIPPLE_OVER_DITHER[0] / _FIX_MARGIN * amplitude / ripple if ripple else None
            said = Finding("diagnosis.ripple", text, ripple=ripple, amplitude=amplitude)
            yield self._assessment("ripple", level, index, said, own + "k", factor)
        if self.plant.start_cost is not None:
            yield from self._fold(index, ripple or 0.0)
        if not _gain(controller):
            said = Finding("diagnosis.zero_gain", f"{label}'s gain k is zero, so it never learns.")
            yield Assessment("learning", "fails", label, said)
        # Past that much ripple, the averaged theory's learning time means nothing.
        is_swamped = _level((ripple or 0) / amplitude, _RIPPLE_OVER_DITHER) == "fails"
        if learning is not None and not is_swamped:
            yield self._pace(index, controller, learning)
            for name, hours in controller.filter_hours().items():
                level = _level(learning / hours, controller.learning_over_filter)
                relation = "fast enough for" if level == "holds" else "too slow for"
                text = f"{label}'s filter ({duration(hours)}) is {relation} its learning time"
                text += (
                    "." if level == "holds" else ", so it acts on an outdated slope and oscillates."
                )
                factor = learning / hours / controller.learning_over_filter[0] / _FIX_MARGIN
                said = Finding(
                    "diagnosis.filter", text, filter_hours=hours, learning_hours=learning
                )
                yield self._assessment("filter", level, index, said, own + name, factor)

    def _pace(self, index: int, controller: SeekingController, learning: float) -> Assessment:
        text = f"{self.scenario.labels[index]} has a learning time of about {duration(learning)}"
        horizon = self.scenario.run.hours
        name, slowest = "the road", self.plant.hours
        if controller.averages_over_dither and self.scenario.dither.period >= slowest:
            name, slowest = "the dither", self.scenario.dither.period
        wanted, setting = None, "k"
        if (level := _level(learning / slowest, _LEARNING_OVER_SLOWER_STAGE)) != "holds":
            text += (
                f", which is too close to the time scale of {name} ({duration(slowest)}) for "
                "averaging to work."
            )
            wanted = slowest * _LEARNING_OVER_SLOWER_STAGE[0] * _FIX_MARGIN
        elif (level := _level(learning / horizon, _LEARNING_OVER_HORIZON)) != "holds":
            text += f", which is too slow for a run of {duration(horizon)}."
            if _level(self.response.real, _SLOPE_FELT) != "fails":  # else the dither is at fault
                wanted = horizon * _LEARNING_OVER_HORIZON[0] / _FIX_MARGIN
                if isinstance(controller, Hmisc) and (
                    self._learning_with(controller, "t_reset", 1e3) < wanted  # the gain is enough
                ):
                    every, setting = duration(controller.jump_hours), "t_reset"
                    text += f" Its reset every {every} stops it from building up momentum."
        else:
            text += f", which is much slower than {name} and fits well within the run."
        factor = wanted and self._factor(controller, setting, wanted)
        said = Finding(
            "diagnosis.learning_time",
            text,
            learning_hours=learning,
            slower_stage_hours=slowest,
            run_hours=horizon,
        )
        return self._assessment(
            "learning", level, index, said, f"controllers.{index}.{setting}", factor
        )

    def _outcome(self, index: int, run: ControllerRun) -> Iterator[Assessment]:
        """The checks look at the optimum, and a run may never get near it."""
        if not rank(self.scenario, run)[0]:
            return
        label, ending = self.scenario.labels[index], headline(self.scenario, run)
        text = (
            f"{label}'s time scales are well separated near the best toll u*, but its run ends "
            f"as “{ending}”."
        )
        way = float(np.linalg.norm(np.subtract(self.optimum.tolls or 0.0, self.scenario.run.u0)))
        slope, expected, factor = self.plant.start_slope, (self.optimum.kappa or 0) * way, None
        if not run.failed_starts and slope and slope < expected / 2:
            text += (
                " It begins slowly, because at the starting toll the cost has only "
                f"{percent(slope / expected, 2)} of the slope that its curvature at u* implies."
            )
            factor = expected / slope
        said = Finding("diagnosis.fails_anyway", text, status=run.status, starting_slope=slope)
        yield self._assessment("outcome", "fails", index, said, f"controllers.{index}.k", factor)

    def _fold(self, index: int, ripple: float) -> Iterator[Assessment]:
        optimum, amplitude = self.optimum, self.scenario.dither.eps_a
        pairs = [
            (best, fold)
            for best, fold in zip(optimum.tolls or (), optimum.folds, strict=False)
            if fold is not None
        ]
        if not pairs:
            return
        distance = min(best - fold for best, fold in pairs)
        start_room = self.scenario.run.u0 - max(fold for _, fold in pairs)
        text = (
            f"The best toll is {dollars(distance)} above the fold, the toll below which the lane "
            "jams"
        )
        if start_room < ripple + amplitude and amplitude < distance:
            text += f", but {self.scenario.labels[index]}'s first swings reach past the fold."
            factor = max(start_room, amplitude) / 2 / (ripple + amplitude)
            said = Finding("diagnosis.swings_past_fold", text, room=start_room, ripple=ripple)
            yield self._assessment(
                "fold", "strained", index, said, f"controllers.{index}.k", factor
            )
        elif index == min(self.seekers):
            level = _level(amplitude / distance, (0.5, 1.0))
            text += f". The dither uses {percent(amplitude / distance, 2)} of that margin."
            said = Finding("diagnosis.room_above_fold", text, room=distance, amplitude=amplitude)
            yield self._assessment(
                "fold", level, None, said, "dither.eps_a", 0.4 * distance / amplitude
            )


def _gain(controller: SeekingController) -> float:
    return float(getattr(controller, "k", 1.0))
