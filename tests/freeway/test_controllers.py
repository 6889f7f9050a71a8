import numpy as np
import pytest

from isc_core import Seeker, load_scenario, simulate
from isc_core.findings import codes
from isc_core.freeway.verdicts import remarks
from tests.freeway import oracle
from tests.freeway.roads import DISC, SEEKERS, figures, freeway, posted_tolls, zones


@pytest.mark.parametrize(
    ("kind", "objective", "gain"),
    [
        ("gisc", "travel_time", 1),
        ("hmisc", "travel_time", 4),
        ("fxisc", "travel_time", 1),
        ("disc", "travel_time", 1),
        ("gisc", "revenue", 0.2),
        ("gisc", "density", 2),
    ],
)
def test_a_seeking_controller_follows_its_equations(kind, objective, gain):
    """A Seeker integrates them with SciPy, here fed by the oracle's road."""
    usual = (SEEKERS | {"disc": DISC})[kind]
    controller = usual | {"k": gain * usual["k"]}
    changes = {"objective.kind": objective, "dither.omega": [1, 1.25], "run.u0": 2}
    scenario = freeway(zones(2), [controller], changes | {"run.minutes": 150})
    data = scenario.replace({"operations.toll_step": 0.01}).to_dict()
    seeker = Seeker(controller, data["dither"], data["operations"], 2)

    def sign(clock, density, whole_road):
        if clock > 5 and objective == "density":
            seeker.step(((density - 20) ** 2).sum())
        elif clock > 5:
            revenue = objective == "revenue"
            seeker.step((-whole_road("revenue") if revenue else whole_road("vehicle_hours"))[0])
        return np.array(seeker.tolls)[:, None]

    expected, traces = oracle.run(data, controller, sign)
    (run,) = simulate(scenario.from_dict(data)).runs
    assert abs(np.subtract(seeker.nominal_tolls, 2)).max() > 0.05
    np.testing.assert_allclose(run.traces.toll, traces["toll"], atol=0.0101)
    assert run.figures.revenue == pytest.approx(expected["revenue"], rel=1e-3)
    assert run.warning is None


@pytest.mark.parametrize("count", range(1, 9))
def test_without_omega_each_zone_gets_a_frequency_that_no_other_disturbs(count):
    changes = {"run.u0": 5, "run.minutes": 960, "operations.toll_step": 0.01}
    tolls = posted_tolls(freeway(zones(count), [SEEKERS["gisc"] | {"k": 0}], changes))[0]
    peaks = abs(np.fft.rfft(tolls - 5, axis=0)).argmax(axis=0)
    assert len(set(peaks)) == count
    assert 0 < peaks.max() < 2 * peaks.min()


def test_omega_matters_only_when_a_controller_seeks():
    scenario = freeway(zones(3), [{"kind": "density_formula"}])
    assert figures(scenario.replace({"dither.omega": [1, 1.5]})) == figures(scenario)


def test_every_controller_runs_on_a_road_with_no_express_lane():
    others = [{"kind": kind} for kind in ("free", "fixed", "density_formula", "pi")]
    schedule = {"kind": "schedule", "slots": [{"hour": 6, "tolls": []}]}
    sections = [{"length": 2, "express_lanes": 0}]
    first, *rest = figures(freeway(sections, [*SEEKERS.values(), *others, schedule]))
    assert first["delay_hours"] > 100
    assert rest == [first] * 7


def test_no_toll_is_free_whatever_the_signs_limits():
    rules = {"toll_min": 2, "trip_max": 9, "max_change": 0.25}
    assert not posted_tolls(freeway(zones(3), changes={"operations": rules})).any()


def test_a_schedule_is_read_at_each_update_and_wraps_at_midnight():
    slots = [{"hour": 0.1, "tolls": [1.1, 20]}, {"hour": 23.75, "tolls": [3, 0]}]
    changes = {"days.start_hour": 23.5, "operations.update_minutes": 10, "run.minutes": 50}
    tolls = posted_tolls(freeway(zones(2), [{"kind": "schedule", "slots": slots}], changes))[0]
    assert tolls.tolist() == [[1, 15]] * 20 + [[3, 0.25]] * 20 + [[1, 15]] * 10


def test_a_controller_that_runs_away_is_said_to_and_keeps_the_limits():
    scenario = freeway(controllers=[{"kind": "fxisc", "k": 1e4, "alpha": 0.99}])
    result = simulate(scenario)
    (run,) = result.runs
    assert "freeway.toll_ran_away" in codes(remarks(result))
    assert 0.25 <= run.traces.toll.min() <= run.traces.toll.max() <= 15


def test_pi_with_a_starting_toll_of_its_own_ignores_the_runs():
    def revenue(run, own):
        changes = {"controllers": [{"kind": "pi", "u0": own}], "run.u0": run, "run.minutes": 30}
        return simulate(load_scenario("freeway-one-zone").replace(changes)).runs[0].figures.revenue

    assert revenue(9, 0.5) == revenue(0.5, None) != revenue(9, None)
