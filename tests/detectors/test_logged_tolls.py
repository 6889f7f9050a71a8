"""What `build` makes of a log's states and gaps."""

import numpy as np
import pandas as pd
import pytest

from isc_core import load_scenario
from isc_core.tasks.build import today
from isc_core.tasks.build.job import BuildJob
from isc_core.tasks.build.observed import observed
from isc_core.tasks.build.sections import SectionPlan
from tests.detectors.test_toll_layouts import IS_PEAK, LOG, figures, tolls_of
from tests.detectors.test_toll_logs import ZONED
from tests.expecting import refused

EXPRESS = ZONED.assign(Type="HOT", Lanes=1, Volume=ZONED.Volume // 4)
BOTH = pd.concat([ZONED.assign(Type="GP"), EXPRESS])


def todays(tolls):
    seen = observed(tolls_of(LOG.assign(Toll=tolls), BOTH))
    plan = SectionPlan.of(seen, 65)
    sections = plan.sections(seen.every_day, 65)
    road = load_scenario("freeway-one-zone").replace(
        {"highway.sections": sections, "controllers": [{"kind": "free"}]}
    )
    return seen, today.under_logged_tolls(road, plan, seen.every_day)


def test_a_lane_that_is_shut_every_day_is_not_open_to_all():
    seen, scenario = todays(LOG.Toll.astype(str).mask(IS_PEAK, "HOV ONLY"))
    assert scenario.operations.hours == ((6, 8),)
    assert scenario.controllers[0].scheduled(7.1).tolist() == [2, 4]
    assert figures(seen, "build.lane_shut") == {"hours_never_open": 0.5}


def test_a_day_on_which_it_was_shut_does_not_lower_the_toll():
    is_shut = IS_PEAK & (LOG.Time.dt.day == 13)
    seen, scenario = todays(LOG.Toll.astype(str).mask(is_shut, "HOV ONLY"))
    assert scenario.controllers[0].scheduled(7.1).tolist() == [2.5, 5]
    assert figures(seen, "build.lane_shut") == {"hours_never_open": 0}


def test_a_lane_that_is_free_is_open_to_all():
    _, scenario = todays(LOG.Toll.astype(str).mask(IS_PEAK, "FREE"))
    assert scenario.operations.hours == ((6, 7), (7.5, 8))


def test_a_long_run_of_error_codes_is_bridged():
    is_broken = LOG.Time.dt.strftime("%H:%M").between("06:15", "07:25")
    _, scenario = todays(LOG.Toll.mask(is_broken, 999))
    tolls = scenario.controllers[0].scheduled(np.arange(6, 8, 0.25))[:, 0]
    assert tolls == pytest.approx([*np.linspace(1, 1.5, 7), 1.5], abs=0.005)


def test_tolls_with_no_express_lane_counted_are_refused():
    with refused("build.no_express_lane_counted"):
        BuildJob.of(
            scenario=load_scenario("freeway-one-zone"), observed=observed(tolls_of(LOG))
        ).run()
