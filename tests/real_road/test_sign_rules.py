import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isc_core import diagnose, load_scenario, simulate
from tests.real_road.settings import CONTROLLERS, RULES


@pytest.mark.parametrize(
    ("density", "price"), [(10, 0.5), (20, 1.25), (30, 2), (45, 3), (60, 4), (111, 8)]
)
def test_minnesota_prices(short, density, price):
    frozen = {
        "highway.k_rho": 1e-4,
        "highway.eps_0": 1000,
        "run.rho0_min": density,
        "run.rho0_max": density,
    }
    scenario = short.replace(frozen | {"controllers": [{"kind": "density_formula"}]})
    assert simulate(scenario).summary()["controllers"][0]["final_toll"] == [price] * 3


@given(
    controller=st.sampled_from(list(CONTROLLERS.values())),
    step=st.sampled_from([0.05, 0.1, 0.25, 0.3, 1]),
    low=st.floats(-2, 4),
    width=st.floats(1, 4),
    u0=st.floats(-9, 12),
    noise=st.floats(0, 0.5),
    seed=st.integers(0, 99),
    amplitude=st.floats(0.01, 3),
)
def test_posted_tolls_stay_inside_their_limits_and_on_their_grid(
    controller, step, low, width, u0, noise, seed, amplitude
):
    rules = RULES | {
        "toll_step": step,
        "toll_min": low,
        "toll_max": low + width,
        "sensor_noise": noise,
        "seed": seed,
    }
    scenario = load_scenario("incident").replace(
        {"controllers": [controller], "operations": rules, "run.u0": u0, "dither.eps_a": amplitude}
    )
    run = simulate(scenario).runs[0]
    posted = np.concatenate([run.traces.toll_low, run.traces.toll_high, run.final_toll])
    assert low <= posted.min() <= posted.max() <= low + width
    np.testing.assert_allclose(posted / step, np.round(posted / step), atol=1e-6)


def test_a_seed_repeats_exactly_and_another_differs():
    scenario = load_scenario("rush-hour")
    first = simulate(scenario)
    assert first.to_csv() == simulate(scenario).to_csv()
    assert first.runs[0].tmse != simulate(scenario.replace({"operations.seed": 2})).runs[0].tmse


@pytest.mark.parametrize("update", [None, 3])
def test_there_is_no_wind_up_at_a_limit(update):
    """An hour at the highest toll must not delay the way back."""
    scenario = load_scenario("incident").replace(
        {
            "controllers": [{"kind": "pi", "kp": 0.01, "ki": 2}],
            "operations": {"toll_max": 4, "update_minutes": update},
        }
    )
    traces = simulate(scenario).runs[0].traces
    after = traces.hours > 3
    below_target, off_the_limit = (
        traces.hours[after & shown[:, 0]][0] for shown in (traces.density < 20, traces.toll < 3.99)
    )
    assert traces.toll[~after].max() == 4
    assert off_the_limit - below_target < 0.2


@pytest.mark.parametrize(
    ("changes", "check"),
    [({"dither.eps_a": 0.1}, "step"), ({"operations.update_minutes": 15}, "interval")],
)
def test_a_swallowed_dither_is_warned_of(changes, check):
    def swallowed(scenario):
        failing = [each.check for each in diagnose(scenario).findings if each.level == "fails"]
        return [each for each in failing if each in ("step", "interval")]

    assert swallowed(load_scenario("revenue")) == []
    assert swallowed(load_scenario("revenue").replace(changes)) == [check]
