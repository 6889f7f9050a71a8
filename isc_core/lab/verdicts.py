"""Results in plain words: how each controller ended, and who won."""

import math
from collections import defaultdict
from types import SimpleNamespace

from isc_core.findings import Finding, paragraph
from isc_core.lab import scoreboard
from isc_core.lab.changes import Change, comes_to_rest
from isc_core.lab.kernel.setup import settling_band
from isc_core.lab.metrics import STATUSES, ControllerRun
from isc_core.lab.moments import when
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.race import LabResult, road_inputs
from isc_core.model.highways.corridor import delay_factor
from isc_core.scenario.cautions import cautions
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import in_force_at
from isc_core.wording import (
    Table,
    counted,
    dollars,
    duration,
    in_units,
    listed,
    number,
    quantity,
    squared_error,
    table_of,
    titled,
    unit_name,
)

_OVERLOAD_SLACK = 1e-3  # of the travel time at capacity: the traces are no more exact
_AFTER = {"event": "after the last change", "incident": "after the crash cleared"}


def standing(scenario: Scenario, run: ControllerRun) -> str:
    """The status as shown. On a changing road, settling is neither praise nor blame."""
    return run.status if run.failed_starts or comes_to_rest(scenario) else "changing"


def rank(scenario: Scenario, run: ControllerRun) -> tuple[int, float]:
    """Lower is better: how it ended (0 if it works), and then its cost."""
    goes_by_score = not (run.failed_starts or scenario.conditions.is_steady)
    works = run.status == "settled" or goes_by_score
    cost = math.inf if run.mean_cost is None else run.mean_cost
    return 0 if works else STATUSES.index(run.status), cost


def headline(scenario: Scenario, run: ControllerRun) -> Finding:
    if standing(scenario, run) == "changing":
        return Finding("lab.road_varies", "road varies")
    if run.status == "settled" and run.last_change:
        return _settled_after(run.last_change, run.settling_hours or 0.0)
    if run.status == "settled":
        text = f"settled in {duration(run.settling_hours)}" if run.settling_hours else "settled"
        return Finding("lab.settled", text, hours=run.settling_hours)
    if run.status == "unsettled":
        return Finding("lab.not_settled", "not settled")
    after = run.failed_after_hours
    if after is None:
        text = str(run.status)
    elif after:
        text = f"{run.status} {when(scenario, after)}"
    else:
        text = f"{run.status} from the start"
    return Finding("lab.failed", text, status=run.status, after_hours=after)


def _settled_after(change: Change, settling_hours: float) -> Finding:
    after, since = _AFTER[change.cause], settling_hours - change.hours
    figures = {"cause": change.cause, "change_hours": change.hours}
    if since <= 0:
        return Finding("lab.stayed_settled", f"stayed settled {after}", **figures)
    text = f"settled {duration(since)} {after}"
    return Finding("lab.settled_after_change", text, hours=since, **figures)


def explanation(scenario: Scenario, optimum: Optimum, run: ControllerRun) -> Finding | None:
    """Why a run did not settle, and what to try; None if it settled.

    `optimum` is that of the road at the start. The explanation is of the road at the end.
    """
    if standing(scenario, run) == "settled":
        return None
    at_start, scenario = scenario, in_force_at(scenario, scenario.run.minutes)
    if road_inputs(scenario) != road_inputs(at_start):
        optimum = find_optimum(scenario)
    starts = f"{run.failed_starts} of {counted(scenario.run.starts, 'initial condition')}"
    if run.status == "diverged":
        return Finding(
            "lab.toll_ran_away",
            f"The toll diverged from {starts}. Lower the gain or use Auto-tune, because each "
            "road and objective needs its own gain.",
            failed_starts=run.failed_starts,
        )
    if run.status == "gridlock":
        folds = [fold for fold in optimum.folds if fold is not None]
        fold = f" (free flow needs a toll above {dollars(max(folds))})" if folds else ""
        return Finding(
            "lab.lane_jammed",
            f"The lane jammed from {starts}{fold}. A jam barely responds to the dither, so it "
            "persists. Try Auto-tune, a higher starting toll or lower initial densities.",
            failed_starts=run.failed_starts,
            fold=max(folds, default=None),
        )
    limits = scenario.rules_for(scenario.controllers[0]).toll_range
    if (outside := optimum.beyond(limits)) is not None:
        return Finding(
            "lab.optimum_outside_limits",
            f"The best toll, {dollars(outside)}, is outside the toll limits.",
            best_toll=outside,
        )
    if not comes_to_rest(scenario):
        return Finding(
            "lab.nothing_to_settle_on",
            "The road keeps changing, so the toll has no fixed value to settle on. Compare the "
            "scores instead.",
        )
    if optimum.tolls is None:
        return Finding(
            "lab.no_optimum",
            "The cost has no minimum in free flow on this road, so there is no best toll to "
            "settle on.",
        )
    span = ""
    hours_left = None
    if run.last_change:
        hours_left = scenario.run.hours - run.last_change.hours
        span = f" in the {duration(hours_left)} {_AFTER[run.last_change.cause]}"
    if not scenario.objective.tracks_density:
        text = f"The toll did not come to rest near the best toll u*{span}."
        return Finding("lab.toll_not_at_rest", text, hours_left=hours_left)
    band = settling_band(scenario.objective.rho_ref)
    return Finding(
        "lab.density_off_target",
        f"The mean density did not stay within {quantity(band, 'veh/mi')} of the target{span}.",
        band=band,
        hours_left=hours_left,
    )


def remarks(result: LabResult) -> list[Finding]:
    """Each warning and explanation once, after the controllers that it is about."""
    scenario, about = result.scenario, defaultdict(list)
    for index, (label, run) in enumerate(result.by_label.items()):
        why = explanation(scenario.alone(index), result.optimum, run)
        for text in filter(None, (run.warning, why, overload(scenario, run))):
            about[text].append(label)
    return [text.about(*labels) for text, labels in about.items()] + cautions(scenario)


def overload(scenario: Scenario, run: ControllerRun) -> Finding | None:
    """The corridor has no queue, so nothing stops it from passing more than a road can."""
    road = scenario.lab_road
    for index, segment in enumerate(road.segment_values() if road.has_general_capacity else ()):
        at_capacity = (
            delay_factor(SimpleNamespace(**segment), 1.0) * segment["length"] / road.v_free
        )
        if (run.traces.general_hours[:, index] > at_capacity * (1 + _OVERLOAD_SLACK)).any():
            return Finding(
                "lab.general_lanes_overloaded",
                "The general lanes carry more than their capacity. On a real road a queue would "
                "form, but this simple teaching model has no queues. For a real road, use the "
                "freeway model.",
                segment=index + 1,
            )
    return None


def swing_text(run: ControllerRun) -> str:
    return dollars(None if run.mean_cost is None else run.swing)  # a stopped run's means nothing


def overshoot_text(run: ControllerRun, digits: int = 3) -> str:
    return number(run.overshoot and round(in_units(run.overshoot, "veh/mi"), 2), digits)


def _score_name(scenario: Scenario) -> str:
    objective = scenario.objective
    return objective.score_label + (" with penalty" if objective.speed_penalty else "")


def _if_squared(scenario: Scenario, text: str) -> str:
    return squared_error(text) if scenario.objective.tracks_density else text


def score_label(scenario: Scenario) -> str:
    return _if_squared(scenario, _score_name(scenario))


def score(scenario: Scenario, mean_cost: float | None) -> float | None:
    """The run's mean cost as people quote it: tMSE, revenue or vehicle-hours."""
    if mean_cost is None:
        return None
    return mean_cost * scenario.objective.score_per_cost(scenario.highway.tolls)


def finding(result: LabResult) -> Finding:
    """Who won, by how much, and who failed. A score can be bought with swing, so both are given."""
    scenario, runs = result.scenario, result.by_label
    failed = {
        label: run for label, run in runs.items() if run.failed_starts or run.mean_cost is None
    }
    ranked = sorted(runs.keys() - failed.keys(), key=lambda label: (runs[label].mean_cost, label))
    scores = [number(score(scenario, runs[label].mean_cost)) for label in ranked]
    by_label = {label: score(scenario, runs[label].mean_cost) for label in ranked}
    swings = {label: runs[label].swing for label in ranked}
    name = _score_name(scenario)
    sentences = []
    if len(ranked) > 1 and scores[0] == scores[1]:
        tied = [label for label, value in zip(ranked, scores, strict=True) if value == scores[0]]
        named = [f"{label} (swing {dollars(swings[label])})" for label in tied]
        sentences.append(
            Finding(
                "lab.tie",
                f"{listed(named)} tie: {name} {_if_squared(scenario, scores[0])}.",
                labels=tied,
                scores=by_label,
                swings=swings,
            )
        )
    elif ranked:
        verb = "does best:" if len(ranked) > 1 else "scores"
        others = [
            f"{value} for {label} ({dollars(swings[label])})"
            for label, value in zip(ranked[1:], scores[1:], strict=True)
        ]
        against = f", against {listed(others)}" if others else ""
        figure = f"{scores[0]} {unit_name(scenario.objective.score_unit)}".strip()
        sentences.append(
            Finding(
                "lab.winner",
                f"{ranked[0]} {verb} {name} {_if_squared(scenario, figure)} with a swing of "
                f"{dollars(swings[ranked[0]])}{against}.",
                label=ranked[0],
                scores=by_label,
                swings=swings,
            )
        )
    for label, run in failed.items():
        ending = headline(scenario, run) if run.failed_starts else "it was stopped"
        sentences.append(
            Finding(
                "lab.controller_fails", f"{label} fails: {ending}.", label=label, status=run.status
            )
        )
    return paragraph(*sentences)


def account(result: LabResult) -> tuple[list[Table], list[str]]:
    scenario, optimum = result.scenario, result.optimum
    rows = [
        {
            "Controller": label,
            "Status": headline(scenario, run),
            squared_error("tMSE"): number(run.tmse, 4),
            titled("Overshoot", "veh/mi"): overshoot_text(run),
            "Swing": swing_text(run),
            "Final toll": ", ".join(map(dollars, run.final_nominal_toll.mean(axis=0))),
            "Revenue/h": dollars(run.revenue_per_hour),
        }
        for label, run in result.by_label.items()
    ]
    best = ", ".join(map(dollars, optimum.tolls)) if optimum.tolls else "none in free flow"
    road = (
        f"Best toll u*: {best}. Curvature: {number(optimum.kappa)}. "
        f"Fold: {', '.join(map(dollars, optimum.folds))}. Capacity: "
        f"{number(optimum.capacity)} veh/h."
    )
    tables = [table_of(rows), scoreboard.table(result.scoreboards)]
    return tables, [finding(result), *remarks(result), road]
