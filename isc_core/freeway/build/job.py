"""Builds the freeway: a fit to most days, a test on the others, then a last fit to all."""

import numpy as np

from isc_core.engine.ensemble import Progress
from isc_core.errors import InputError
from isc_core.freeway.build import fit
from isc_core.freeway.build.built import Agreement, Built
from isc_core.freeway.build.observed import Observed
from isc_core.freeway.build.sections import SectionPlan
from isc_core.freeway.race import run_policy
from isc_core.studies.job import Job, spending

_LAST_ROUNDS = 8
_NOTICEABLE_QUEUE = 0.1  # miles


class BuildJob(Job[Built]):
    """Its `scenario` is any freeway: the drivers and the sign's rules are taken from it."""

    observed: Observed

    def check(self) -> None:
        self.observed.check()
        _ = self.scenario.freeway
        if not np.isfinite(self.observed.fitted.speed[:, self.observed.places("general")]).any():
            raise InputError("The files have no speeds, and flows alone cannot show a queue.")

    def compute(self, progress: Progress) -> Built:
        observed = self.observed
        layout = SectionPlan.of(
            observed, fit.free_speed(observed.every_day, observed.places("general"))
        )
        rounds = 3 + fit.STARTS * fit.FIRST_ROUNDS + fit.ROUNDS + _LAST_ROUNDS
        spend = spending(progress, rounds)
        first = fit.Fit(layout, observed.fitted, self.scenario, spend)
        point, last, held_out = first.from_scratch(), first, None
        if observed.held_out:
            speeds = fit.modelled(first.scenario(point), layout)[1][0]
            held_out = Agreement.of(speeds, layout.of_groups(observed.held_out.speed)[0])
            last = fit.Fit(layout, observed.every_day, self.scenario, spend)
            point = last.refined(last.like(first, point), _LAST_ROUNDS)[1]
        scenario = last.scenario(point).replace({"name": None})
        speeds, measured = (
            fit.modelled(scenario, layout)[1][0],
            layout.of_groups(observed.every_day.speed)[0],
        )
        figures, agreement = run_policy(scenario).figures, Agreement.of(speeds, measured)
        assert agreement
        return Built(
            scenario,
            observed.every_day.days,
            observed.held_out.days if observed.held_out else (),
            agreement,
            held_out,
            figures.bottleneck if figures.longest_queue > _NOTICEABLE_QUEUE else None,
            observed.start_hour,
            measured.astype(np.float32),
            speeds.astype(np.float32),
            len(observed.places("on_ramp") + observed.places("off_ramp")),
            observed.left_out,
            observed.notes,
        )
