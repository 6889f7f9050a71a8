"""Auto-tuning: each controller's best parameters within a limit on the toll's swing."""

import math
from dataclasses import asdict, dataclass, replace
from statistics import fmean
from typing import Any

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import plain
from isc_core.engine.limits import require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.findings import Finding
from isc_core.lab.kernel.work import require_within_limits
from isc_core.lab.race import race
from isc_core.lab.verdicts import score, score_label
from isc_core.model.controllers.base import SeekingController
from isc_core.model.loop import Dither
from isc_core.overview import Overview
from isc_core.parameters import Parameter, declared, values_of
from isc_core.scenario.edits import retuned
from isc_core.scenario.run import Run
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import with_events_of
from isc_core.spreadsheet import with_unit
from isc_core.tasks.job import Job, part_of
from isc_core.tasks.screening import SCREENING_STARTS, screening_work
from isc_core.tasks.tune.search import FINAL_ERROR, Found, Search
from isc_core.tasks.tune.seeds import SEEDS, seeds_for, with_seed
from isc_core.units import METRIC, is_convertible
from isc_core.wording import counted, dollars, in_units, number, quantity, unit_name

USUAL_SWING = 1.0


def usual_swing(scenario: Scenario) -> float:
    """On the page, unless the scenario sets it: $1, or three times what the dither alone swings."""
    return scenario.run.max_swing or max(USUAL_SWING, round(6 * scenario.dither.eps_a, 2))


@dataclass(frozen=True)
class Outcome:
    """One controller, before and after. Scores are for the full ensemble at full accuracy.

    With sensor noise they are means, and swings the largest, over seeds that the search never saw.
    """

    label: str
    obstacle: str | None  # the limit that binds, if no setting met them all
    before: dict[str, float]
    after: dict[str, float]
    score_before: float | None
    score_after: float | None
    swing_before: float
    swing_after: float


@dataclass(frozen=True)
class Tuning(TabularAnswer):
    """`scenario` has the tuned controllers. One that could not be tuned is left as it was."""

    scenario: Scenario
    max_swing: float
    outcomes: tuple[Outcome, ...]
    dither_before: Dither
    move_dither: bool
    removed_changes: int = 0  # that events made to a controller or the dither

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "max_swing": self.max_swing,
            "controllers": [asdict(outcome) for outcome in self.outcomes],
        }

    def _overview(self) -> Overview:
        header, rows, notes = report(self)
        title = f"Controllers tuned to a toll swing of at most {dollars(self.max_swing)}"
        return Overview(title, (header, rows), notes=notes)

    def _sheet(self) -> Sheet:
        def row(label: str, name: str, unit: str, *pair: Any) -> list[object]:
            unit = unit if is_convertible(unit) else ""
            cells = (_shown(v, unit) if isinstance(v, tuple) else in_units(v, unit) for v in pair)
            return [label, with_unit(name, unit), *cells]

        rows = []
        for each, controller in zip(self.outcomes, self.scenario.controllers, strict=True):
            names = declared(type(controller))
            figures = [
                *(
                    (name, names[name].unit, old, each.after[name])
                    for name, old in each.before.items()
                ),
                (score_label(self.scenario), "", each.score_before, each.score_after),
                ("swing", "$", each.swing_before, each.swing_after),
            ]
            rows += [[*row(each.label, *figure), each.obstacle] for figure in figures]
        for name in ("eps_a", "eps_p"):
            pair = (getattr(each, name) for each in (self.dither_before, self.scenario.dither))
            rows.append([*row("dither", name, declared(Dither)[name].unit, *pair), None])
        return Sheet(["controller", "quantity", "before", "after", "binding_limit"], rows)


def report(tuning: Tuning) -> tuple[list[str], list[list[str]], list[Finding]]:
    """A header, its rows and the notes under them, for the page and the terminal."""
    rows, notes, dither = [], [], tuning.scenario.dither
    for each, controller in zip(tuning.outcomes, tuning.scenario.controllers, strict=True):
        names = declared(type(controller))
        moved = [
            _move(name, names[name], each.before[name], new)
            for name, new in each.after.items()
            if new != each.before[name]
        ]
        unmoved = "already the best found" if names else "nothing to tune"
        rows.append(
            [
                each.label,
                f"{number(each.score_before, 4)} → {number(each.score_after, 4)}",
                f"{dollars(each.swing_before)} → {dollars(each.swing_after)}",
                "not tuned" if each.obstacle else ", ".join(moved) or unmoved,
            ]
        )
        if each.obstacle:
            text = _obstacle_text(tuning, each.obstacle, controller.reads == "cost")
            obstacle = Finding("tuning.not_tuned", text, obstacle=each.obstacle)
            notes.append(obstacle.about(each.label))
        elif remark := _remark(tuning, each):
            notes.append(remark)
    if tuning.removed_changes:
        notes.append(
            Finding(
                "tuning.events_removed",
                f"The tuned scenario leaves out {counted(tuning.removed_changes, 'change')} that "
                "events made to a controller or the dither, since such a change would overrule "
                "the tuning. The figures before and after are both measured that way.",
                changes=tuning.removed_changes,
            )
        )
    if dither != tuning.dither_before:
        notes.append(
            Finding(
                "tuning.dither_moved",
                f"The dither moves to ε_a = {dollars(dither.eps_a)} and ε_p = {dither.eps_p:g} h.",
                eps_a=dither.eps_a,
                eps_p=dither.eps_p,
            )
        )
    notes.append(
        Finding(
            "tuning.starts_used",
            f"To save time, the search tried each candidate from up to {SCREENING_STARTS} "
            "initial conditions (the lowest, middle and highest). The figures above use all "
            f"{tuning.scenario.run.starts}, at full accuracy.",
            starts=tuning.scenario.run.starts,
        )
    )
    if seeds_for(tuning.scenario):
        notes.append(
            Finding(
                "tuning.seeds_used",
                f"The search used {SEEDS} random seeds of sensor noise. The results come from "
                f"{SEEDS} other seeds: each score is their mean, and each swing is their largest.",
                seeds=SEEDS,
            )
        )
    return ["Controller", score_label(tuning.scenario), "Swing", "Parameters"], rows, notes


def _move(name: str, parameter: Parameter, old: float, new: float) -> str:
    unit = parameter.unit
    text = f"{parameter.symbol or name} {_shown(old, unit)} → {_shown(new, unit)}"
    return f"{text} {unit_name(unit)}" if unit in METRIC else text


def _shown(value: float | tuple[float, ...], unit: str) -> str:
    """A fixed toll may be a list, with one for each segment."""
    values = value if isinstance(value, tuple) else [value]
    return ", ".join(f"{in_units(each, unit):.4g}" for each in values)


def _remark(tuning: Tuning, each: Outcome) -> Finding | None:
    limit, sign = dollars(tuning.max_swing), tuning.scenario.objective.score_per_cost(1)
    before, after = each.score_before, each.score_after
    if before is not None and (after is None or sign * after > sign * before):
        why = (
            f"its swing of {dollars(each.swing_before)} broke the {limit} limit. Raise the "
            "limit to keep its score"
            if each.swing_before > tuning.max_swing
            else "the shared dither was changed to suit the other controllers"
        )
        return Finding(
            "tuning.scores_worse",
            f"{each.label} now scores WORSE than it did: {why}.",
            label=each.label,
            before=before,
            after=after,
        )
    if each.swing_after > tuning.max_swing * (1 + 1e-9):
        most = dollars(each.swing_after)
        return Finding(
            "tuning.swings_past_limit",
            f"{each.label} swings up to {most} on other seeds, past the {limit} limit.",
            label=each.label,
            swing=each.swing_after,
        )
    if each.swing_before > tuning.max_swing:
        return Finding(
            "tuning.now_within_limit",
            f"{each.label} broke the swing limit before, and now stays within it.",
            label=each.label,
        )
    return None


def _obstacle_text(tuning: Tuning, obstacle: str, dithers: bool) -> str:
    otherwise = "" if tuning.move_dither or not dithers else ", or tune the dither too"
    if obstacle == "starting toll":
        start = dollars(tuning.scenario.run.u0)
        return (
            f"the starting toll of {start} is too low for traffic to flow freely, so the lane "
            "jams. Raise it."
        )
    if obstacle == "gridlock":
        return "the lane ends in gridlock. Raise the starting toll or lower the initial densities."
    if obstacle == "no best toll":
        return "no toll holds the target in free flow. Change the target or the demand."
    if obstacle == "toll limits":
        return "the best toll is outside the toll limits. Widen them, or change the target."
    if obstacle == "final density":
        return (
            "the limit on the final density cannot be met: no setting ends within "
            f"{quantity(FINAL_ERROR, 'veh/mi')} of the target, whatever its swing. See the "
            f"diagnosis, or lengthen the run{otherwise}."
        )
    alone = 2 * tuning.scenario.dither.eps_a * dithers
    cause = f" (the dither alone swings {dollars(alone)})" if alone >= tuning.max_swing else ""
    return f"the {dollars(tuning.max_swing)} swing limit cannot be met{cause}. Raise it{otherwise}."


@dataclass(frozen=True)
class _Measured:
    cost: float  # infinite if a run was stopped
    swing: float


def _measured(scenario: Scenario) -> list[_Measured]:
    draws = [with_seed(scenario, seed) for seed in seeds_for(scenario, held_out=True)] or [scenario]
    return [
        _Measured(
            fmean(math.inf if run.mean_cost is None else run.mean_cost for run in runs),
            max(run.swing for run in runs),
        )
        for runs in zip(*(race(each).runs for each in draws), strict=True)
    ]


class TuningJob(Job[Tuning]):
    max_swing: float | None = declared(Run)["max_swing"].default(None)
    move_dither: bool = False

    @property
    def _limit(self) -> float:
        return self.max_swing or self.scenario.run.max_swing or USUAL_SWING

    def _seekers(self) -> list[int]:
        controllers = enumerate(self.scenario.controllers)
        return [
            i for i, each in controllers if self.move_dither and isinstance(each, SeekingController)
        ]

    def _searches(self, dither: Dither) -> list[Search]:
        scenario = self.scenario.copy_with(dither=dither)
        return [Search(scenario.alone(i), self._limit) for i in range(len(scenario.controllers))]

    def check(self) -> None:
        _ = self.scenario.lab_road
        require_within_limits(self.scenario)
        searches = enumerate(self._searches(self.scenario.dither))
        steps = sum(
            each.planned_runs * screening_work(self.scenario.alone(i)) for i, each in searches
        )
        rounds = (2 * len(self._seekers()) + 1) * max(
            len(seeds_for(self.scenario)) / SCREENING_STARTS, 1
        )
        require_job_within_limit("tuning", steps * rounds, "the number of controllers")

    def compute(self, progress: Progress) -> Tuning:
        """The dither is shared: each controller proposes one, and all are tuned on each."""
        if on_gains := with_events_of(self.scenario, "controllers", "dither").events:
            # They would overrule the gains that are being tuned. The road's events stay.
            disturbed = with_events_of(self.scenario, "highway", "objective")
            tuning = self.copy_with(scenario=disturbed).compute(progress)
            return replace(tuning, removed_changes=sum(len(event.changes) for event in on_gains))
        seekers, dithers = self._seekers(), [self.scenario.dither]
        count = len(self.scenario.controllers)
        total = len(seekers) + (len(seekers) + 1) * count
        stages = (part_of(progress, stage, total) for stage in range(total))
        for index in seekers:
            proposal = Search(self.scenario.alone(index), self._limit, move_dither=True).run(
                next(stages)
            )
            dithers += [proposal.scenario.dither] if proposal.scenario else []
        trials = {
            dither: [each.run(next(stages)) for each in self._searches(dither)]
            for dither in dict.fromkeys(dithers)
        }
        dither = min(trials, key=lambda each: _rank(trials[each]))
        own = self.scenario.controllers
        controllers = [
            found.scenario.controllers[0] if found.scenario else old
            for found, old in zip(trials[dither], own, strict=True)
        ]
        tuned = retuned(self.scenario, controllers).copy_with(dither=dither)
        before, after = _measured(self.scenario), _measured(tuned)
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            # What won on the search's seeds may lose on others.
            loses = new.cost > old.cost and not new.swing <= self._limit < old.swing
            if loses and dither == self.scenario.dither:
                controllers[index], after[index] = own[index], old
        tuned = retuned(tuned, controllers)
        is_new_limit = self._limit != (tuned.run.max_swing or USUAL_SWING)
        if is_new_limit and any(found.scenario for found in trials[dither]):
            tuned = tuned.copy_with(run=tuned.run.copy_with(max_swing=self._limit))
        outcomes = tuple(
            Outcome(
                label,
                trials[dither][i].obstacle,
                values_of(own[i]),
                values_of(controllers[i]),
                score(tuned, plain(before[i].cost)),
                score(tuned, plain(after[i].cost)),
                before[i].swing,
                after[i].swing,
            )
            for i, label in enumerate(tuned.labels)
        )
        return Tuning(tuned, self._limit, outcomes, self.scenario.dither, self.move_dither)


def _rank(found: list[Found]) -> tuple[int, float]:
    """Fewest failures first; then costs by their logarithms, so no controller outweighs another."""
    costs = [each.cost for each in found if each.scenario]
    return -len(costs), sum(math.asinh(1000 * cost) for cost in costs)


def tune(
    scenario: Scenario,
    *,
    max_swing: float | None = None,
    move_dither: bool = False,
    progress: Progress | None = None,
) -> Tuning:
    """Find the best parameters for a `scenario`'s controllers. The result is repeatable.

    With `move_dither`, the dither is tuned too. `max_swing` is the most that the toll may move
    within one dither period. It defaults to the scenario's `run.max_swing`, or to $1 if that is not
    set. `progress` is called with the fraction that is done, and may raise an exception to stop the
    work.
    """
    return TuningJob.call(locals())
