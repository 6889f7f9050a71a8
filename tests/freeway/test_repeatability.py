import numpy as np
import pytest

from isc_core import load_scenario, simulate
from isc_core.engine import cores
from isc_core.freeway.days import Day, Outage, even_days
from isc_core.freeway.kernel.outputs import OUTPUTS
from isc_core.freeway.runs import run_days, sharing_blocks
from isc_core.model.days import Incident
from tests.freeway.roads import PI, SEEKERS, figures, freeway, zones

NOISY = {"operations.sensor_noise": 0.1, "run.minutes": 150}


def test_results_do_not_depend_on_the_number_of_threads(monkeypatch):
    scenario = load_scenario("freeway-three-zones").replace(NOISY | {"run.starts": 37})

    def with_helpers(count):
        monkeypatch.setattr(cores, "CORES", count + 1)
        monkeypatch.setattr(cores, "_machine_is_busy", lambda: False)
        result = simulate(scenario)
        return result.summary(), result.to_csv(), [r.traces.speeds.tobytes() for r in result.runs]

    assert with_helpers(0) == with_helpers(1) == with_helpers(7)


@pytest.mark.parametrize(
    "variants",
    [
        [PI | {"ki": ki} for ki in (0.2, 1, 3)],
        [SEEKERS["hmisc"] | {"t_reset": end} for end in (0.2, 0.43, 2)],
        [
            {
                "kind": "schedule",
                "slots": [{"hour": 1, "tolls": [1, 2]}, {"hour": h, "tolls": [h, 4]}],
            }
            for h in (5.5, 6, 7)
        ],
    ],
    ids=lambda variants: variants[0]["kind"],
)
def test_a_run_does_not_depend_on_which_others_share_its_block(variants):
    own = [{"highway.demand": 7700}, {"highway.value_of_time": 9}, {"operations.trip_max": 3}]
    policies = [
        freeway(zones(2), [controller], NOISY | changes)
        for controller, changes in zip(variants, own, strict=True)
    ]
    crash = Incident(start_minutes=50, minutes=20, capacity_cut=0.5, segment=2)
    days = [*even_days(5), Day(incidents=(crash,)), Day(outage=Outage(1, (1, 2)))]
    assert sharing_blocks(policies) == [[0, 1, 2]]
    together = run_days(policies, days)
    for p, policy in enumerate(policies):
        for d, day in enumerate(days):
            alone = run_days([policy], [day])
            for name in OUTPUTS:
                np.testing.assert_array_equal(together.final(name)[p, d], alone.final(name)[0, 0])
            assert together.given_up[p, d] == alone.given_up[0, 0]


def test_a_seed_repeats_exactly_and_another_differs():
    scenario = freeway(controllers=[PI], changes=NOISY)
    assert figures(scenario) == figures(scenario.replace({"operations.seed": 0}))
    assert figures(scenario) != figures(scenario.replace({"operations.seed": 1}))
