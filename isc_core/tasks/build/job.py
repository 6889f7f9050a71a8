"""Builds the freeway: a fit to most days, a test on the others, then a last fit to all."""

from collections.abc import Callable

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.freeway.race import run_policy
from isc_core.model.freeway.sections import MAX_MILES
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import fit, rule, today, users
from isc_core.tasks.build.agreement import Agreement, Picture
from isc_core.tasks.build.built import Built
from isc_core.tasks.build.observed import Means, Observed
from isc_core.tasks.build.sections import SectionPlan
from isc_core.tasks.build.unknowns import DRIVERS, Unknowns, free_speed
from isc_core.tasks.job import Job, spending
from isc_core.tasks.recommend.evidence import WRONG_VALUES

_LAST_ROUNDS, _DRIVER_ROUNDS = 20, 4
_MOST_ROOM_MILES = 5


class BuildJob(Job[Built]):
    """Its `scenario` is any freeway: the value of time and the sign's rules are taken from it."""

    observed: Observed
    known: users.Known = users.Known()

    def check(self) -> None:
        observed, known = self.observed, self.known
        observed.check()
        _ = self.scenario.freeway
        if not np.isfinite(observed.fitted.speed[:, observed.places("general")]).any():
            raise InputError("The files have no speeds, and flows alone cannot show a queue.")
        if known != users.Known() and not observed.places("express"):
            raise InputError(
                "The lane's users cannot be fitted, because no express station was read."
            )
        if (observed.every_day.toll > 0).any() and not observed.places("express"):
            raise InputError(
                "There are tolls, but no express lane was counted. Mark its stations as Express in "
                "a column Type, or leave the toll log out to build the general lanes alone.",
                code="build.no_express_lane_counted",
            )
        pay = known.revenue or known.transactions or (known.mix or {}).get("solo")
        if pay and not (observed.fitted.toll > 0).any():
            raise InputError(
                "Revenue, transactions or paying solo drivers need a toll log among the files. "
                "In a carpool lane, count solo drivers as free.",
                code="build.needs_toll_log",
            )

    def compute(self, progress: Progress) -> Built:
        rounds = 5 + fit.STARTS * fit.FIRST_ROUNDS + fit.ROUNDS + _LAST_ROUNDS
        return _Builder(self, spending(progress, rounds)).built()


def _with_room_for_its_queue(scenario: Scenario) -> Scenario:
    """The real road goes on upstream. A zone is left alone, as its length sets what it is worth."""
    first = scenario.freeway.sections[0]
    for miles in range(1, 1 + min(_MOST_ROOM_MILES, int(MAX_MILES - scenario.freeway.miles))):
        if first.express_lanes or not run_policy(scenario).figures.days_queued_to_entrance:
            break
        scenario = scenario.replace({"highway.sections.0.length": first.length + miles})
    return scenario


class _Builder:
    def __init__(self, job: BuildJob, spend: Callable[[float], None]) -> None:
        self._job, self._spend, seen = job, spend, job.observed
        self._v_free = free_speed(seen.every_day, seen.places("general"))
        self._plan = SectionPlan.of(seen, self._v_free)

    def _fit(self, means: Means, base: Scenario) -> fit.Fit:
        unknowns = Unknowns(self._plan, means, base, self._job.known, self._v_free)
        return fit.Fit(self._plan, means, unknowns, self._job.known, self._spend)

    def _revenue_at(self, factor: float, point: Array) -> float:
        """With the drivers fitted again, to another value of time."""
        base = self._job.scenario
        other = base.replace({"highway.value_of_time": factor * base.freeway.value_of_time})
        refit = self._fit(self._job.observed.every_day, other)
        scenario = refit.scenario(refit.refined(point, _DRIVER_ROUNDS, DRIVERS)[1])
        return run_policy(scenario).figures.revenue

    def built(self) -> Built:
        seen, plan, base = self._job.observed, self._plan, self._job.scenario
        last = first = self._fit(seen.fitted, base)
        point, held_out, baseline = first.from_scratch(), None, None
        rule_test = None
        if seen.held_out:
            tested = today.under_logged_tolls(first.scenario(point), plan, seen.held_out)
            unseen = Picture.measured(seen.held_out, plan, tested)
            held_out = Agreement.of(Picture.modelled(plan, tested), unseen)
            baseline = Agreement.of(Picture.measured(seen.fitted, plan, tested), unseen)
            if first.unknowns.is_priced:
                rule_test = rule.tested(first.scenario(point), plan)
            last = self._fit(seen.every_day, base)
            point = last.refined(last.like(first, point), _LAST_ROUNDS)[1]
        scenario = _with_room_for_its_queue(last.scenario(point).replace({"name": None}))
        figures, revenues = run_policy(scenario).figures, None
        if last.unknowns.is_priced and not self._job.known.revenue:
            others = (self._revenue_at(factor, point) for factor in WRONG_VALUES.values())
            low, _, high = sorted([figures.revenue, *others])
            revenues = low, high
        measured = Picture.measured(seen.every_day, plan, scenario)
        modelled = Picture.modelled(plan, scenario)
        agreement = Agreement.of(modelled, measured)
        assert agreement
        if last.unknowns.is_priced:
            scenario = rule.with_todays_rules(scenario, plan, rule_test)
        evidence = scenario.to_dict().get("evidence", {})
        undetermined = last.unknowns.undetermined(point)
        scenario = scenario.replace({"evidence": evidence | {"undetermined": undetermined}})
        return Built(
            scenario=scenario,
            days=seen.every_day.days,
            held_out_days=seen.held_out.days if seen.held_out else (),
            fit=agreement,
            held_out=held_out,
            baseline=baseline,
            spreads=last.spreads(point),
            rule_test=rule_test,
            figures=figures,
            revenue_range=revenues,
            known=self._job.known,
            fitted=tuple(dict.fromkeys(last.unknowns.names.tolist())),
            start_hour=seen.start_hour,
            measured=measured,
            modelled=modelled,
            counted_ramps=len(seen.places("on_ramp") + seen.places("off_ramp")),
            left_out=seen.left_out,
            notes=seen.notes,
        )
