import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isc_core import InputError, Seeker, diagnose, load_scenario, parameter_map, simulate, tune
from isc_core.analysis.optimum import find_optimum
from isc_core.engine.accuracy import run_accurately
from isc_core.scenario import edits
from tests import oracle

RULES = {
    "update_minutes": 3,
    "average_minutes": 6,
    "toll_step": 0.25,
    "toll_min": 0.25,
    "toll_max": 8,
    "sensor_noise": 0.05,
    "seed": 4,
}
CONTROLLERS = {
    "gisc": {"kind": "gisc", "k": 0.01},
    "gisc with washout": {"kind": "gisc", "k": 0.05, "washout_minutes": 10},
    "hmisc": {"kind": "hmisc", "k": 0.01, "t0": 0.1, "t_reset": 0.43, "sigma": 0},
    "fxisc": {"kind": "fxisc", "k": 0.005, "alpha": 0.5, "eps_f": 0.5, "washout_minutes": 20},
    "fixed": {"kind": "fixed", "toll": 3.1},
    "density_formula": {"kind": "density_formula"},
    "pi": {"kind": "pi", "kp": 0.05, "ki": 0.8},
}
DAYS = {
    "start_hour": 22.5,
    "drift_per_day": 2,
    "demand": [
        {"hour": 0.5, "factor": 1.1},
        {"hour": 1.2, "factor": 0.7},
        {"hour": 22, "factor": 0.9},
    ],
    "incidents": [
        {"start_minutes": 40, "minutes": 31, "capacity_cut": 0.2, "segment": 2},
        {"start_minutes": 100, "minutes": 20, "capacity_cut": 0.3, "lanes": "express"},
    ],
}


@pytest.fixture
def corridor():
    return edits.with_segments(load_scenario("corridor"), 2).replace(
        {"run.minutes": 180, "run.starts": 2}
    )


def assert_agrees_with_the_oracle(scenario):
    found, expected = simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
    oracle.assert_as_promised(found, expected)
    assert found["revenue_per_hour"] == pytest.approx(expected["revenue_per_hour"], rel=1e-3)


@pytest.mark.parametrize("name", CONTROLLERS)
def test_a_sampled_day_agrees_with_a_plain_python_loop(corridor, name):
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS[name]], "operations": RULES, "days": DAYS})
    )


@pytest.mark.parametrize("average", [1, 3, 7.5])
def test_any_averaging_window_agrees_too(corridor, average):
    rules = {"update_minutes": 3, "average_minutes": average}
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS["gisc"]], "operations": rules})
    )


@pytest.mark.parametrize("name", ["gisc with washout", "hmisc", "pi"])
def test_a_continuous_loop_with_toll_limits_agrees_with_dop853(corridor, name):
    rules = {"toll_min": 3.6, "toll_max": 4.4}
    assert_agrees_with_the_oracle(
        corridor.replace({"controllers": [CONTROLLERS[name]], "operations": rules, "days": DAYS})
    )


@pytest.mark.parametrize("rules", [None, RULES])
@pytest.mark.parametrize(("kind", "k"), [("revenue", 3e-4), ("travel_time", 0.01)])
def test_each_objective_agrees_with_its_penalty_biting(corridor, kind, k, rules):
    assert_agrees_with_the_oracle(
        corridor.replace(
            {
                "objective": {"kind": kind, "speed_penalty": 0.5},
                "operations": rules,
                "days": DAYS,
                "controllers": [{"kind": "gisc", "k": k, "washout_minutes": 15}],
            }
        )
    )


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


def test_vehicles_are_conserved(corridor):
    scenario = corridor.replace(
        {"controllers": [CONTROLLERS["pi"]], "operations": RULES, "days": DAYS}
    )
    runs = run_accurately(scenario).runs
    entered, left, general = (
        runs.read("integrals", name) for name in ("inflow", "outflow", "gp_flow")
    )
    gained = (runs.read("highway_state", "rho") - [12, 24]) * [[3], [2]]
    np.testing.assert_allclose(entered - left, gained, atol=1e-6)
    times = np.linspace(0, 3, 30_001)
    arrived = np.trapezoid([oracle.Road(scenario.to_dict()).demand(t) for t in times], times)
    np.testing.assert_allclose(
        entered + general, arrived * np.array([[1, 1], [0.95, 0.95]]), rtol=1e-6
    )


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


@pytest.mark.parametrize("seed", [1, 11, 12, 13, 14])  # the preset was tuned on seed 1
def test_seeking_earns_nearly_the_best_fixed_revenue(seed):
    scenario = load_scenario("revenue").replace({"operations.seed": seed})

    def earned(toll):
        return (
            simulate(scenario.replace({"controllers": [{"kind": "fixed", "toll": toll}]}))
            .runs[0]
            .revenue_per_hour
        )

    best = max(map(earned, np.arange(5, 8, 0.25).tolist()))
    *seeking, fixed = (run.revenue_per_hour for run in simulate(scenario).runs)
    assert len(scenario.to_dict()["operations"]) == len(RULES)
    assert earned(scenario.run.u0) < 0.8 * best
    assert fixed == best
    assert min(seeking) >= 0.97 * best


def test_feedback_on_density_beats_seeking_when_the_road_changes():
    rush, incident = (
        {run.kind: run.tmse for run in simulate(load_scenario(name)).runs}
        for name in ("rush-hour", "incident")
    )
    assert rush["pi"] < rush["gisc"] < min(rush["density_formula"], rush["fixed"])
    assert max(incident["pi"], incident["density_formula"]) < incident["gisc"]


def test_the_washout_removes_most_of_the_ripple(tour):
    plain, washed = (
        simulate(tour.alone(0).replace({"gisc.washout_minutes": m, "run.starts": 1})).runs[0].swing
        - 0.2
        for m in (None, 0.6)
    )
    assert washed < 0.1 * plain


def test_the_scoreboard_of_a_road_at_rest_follows_from_the_model():
    scenario = load_scenario("incident").replace(
        {"days": None, "operations": None, "run.minutes": 6000, "run.starts": 1}
    )
    toll = find_optimum(scenario).tolls[0]
    board = simulate(
        scenario.replace({"controllers": [{"kind": "fixed", "toll": toll}]})
    ).summary()["controllers"][0]["scoreboard"]
    express = 5 + 60 / (1 + np.exp(4 * (20 - 52.5) / 55))
    general = 65 / (1 + 0.83 * ((7600 - 20 * express) / 6000) ** 5.5)
    assert board == pytest.approx(
        {
            "share_at_45_mph": 1,
            "meets_federal_standard": True,
            "express_speed": express,
            "general_speed": general,
            "express_flow": 20 * express,
            "general_flow": 7600 - 20 * express,
            "minutes_saved": 180 / general - 180 / express,
            "mean_toll": toll,
            "peak_toll": toll,
            "revenue_per_hour": 20 * express * toll,
        },
        rel=2e-3,
    )


def test_time_below_45_mph_is_counted():
    blocked = {
        "days.incidents.0.lanes": "express",
        "days.incidents.0.capacity_cut": 0.35,
        "fixed.toll": 8,
    }
    board = simulate(load_scenario("incident").replace(blocked).alone(1)).runs[0].scoreboard
    assert (board.share_at_45_mph, board.meets_federal_standard) == (
        pytest.approx(5 / 6, abs=1e-6),
        False,
    )


@pytest.mark.parametrize("omega", [1, [1, 1, 1.5], [1, 2, 1.5], [1, 1.25]])
def test_frequencies_that_break_assumption_4_get_a_set_that_works(omega):
    with pytest.raises(InputError, match=re.escape("[1, 1.25, 1.5] works")):
        load_scenario("corridor").replace({"dither.omega": omega})


@pytest.mark.parametrize(
    ("changes", "check"),
    [({"dither.eps_a": 0.1}, "step"), ({"operations.update_minutes": 15}, "interval")],
)
def test_a_swallowed_dither_is_warned_of(changes, check):
    def swallowed(scenario):
        return [each.check for each in diagnose(scenario).findings if "swallows" in each.text]

    assert swallowed(load_scenario("revenue")) == []
    assert swallowed(load_scenario("revenue").replace(changes)) == [check]


@pytest.mark.parametrize("kind", ["revenue", "travel_time"])
def test_no_nearby_tolls_beat_the_corridors_optimum(corridor, kind):
    scenario = corridor.replace(
        {"objective.kind": kind, "highway.stay": 0 if kind == "revenue" else 0.5}
    )
    optimum, road = find_optimum(scenario), oracle.Road(scenario.to_dict())

    def resting_cost(tolls):
        rest = oracle.solve_ivp(
            lambda t, y: road.rates(t, y, tolls, 0)[0], (0, 5), road.start(15), rtol=1e-10
        ).y[:, -1]
        return road.cost(road.rates(0, rest, tolls, 0)[1])

    assert resting_cost(optimum.tolls) == pytest.approx(optimum.cost, rel=1e-6)
    assert all(
        resting_cost(optimum.tolls + 0.05 * step) > optimum.cost
        for step in (*np.eye(2), *-np.eye(2))
    )


def test_revenue_has_no_best_toll_where_drivers_stay_whatever_it_is(corridor):
    assert find_optimum(corridor.replace({"objective.kind": "revenue"})).tolls is None


def test_the_tuner_follows_the_objective_and_tunes_baselines(corridor):
    revenue = load_scenario("revenue").replace(
        {"controllers": [{"kind": "fixed", "toll": 1}], "run.minutes": 600}
    )
    assert tune(revenue).scenario.controllers[0].toll == pytest.approx(
        find_optimum(revenue).tolls[0], abs=0.25
    )
    for outcome in tune(
        corridor.replace(
            {"controllers": [CONTROLLERS["pi"], CONTROLLERS["gisc"]], "run.minutes": 600}
        ),
        max_swing=3,
    ).outcomes:
        assert outcome.score_after < outcome.score_before
    assert np.isfinite(
        parameter_map(
            corridor, "gisc.k", "highway.segments.1.length", size=2, x_range=(0.001, 0.01)
        ).values
    ).all()


@pytest.mark.parametrize("name", ["gisc with washout", "hmisc", "fxisc"])
def test_a_seeker_posts_the_tolls_that_the_kernel_does(corridor, name):
    rules = {
        key: RULES[key] for key in ("update_minutes", "average_minutes", "toll_min", "toll_max")
    }
    scenario = corridor.replace(
        {"controllers": [CONTROLLERS[name]], "operations": rules, "run.starts": 1}
    )
    seeker = Seeker(CONTROLLERS[name], scenario.to_dict()["dither"], rules, scenario.run.u0)

    class Driven(oracle.Loop):
        def post(self, t, rho, cost, waves):
            self.held = {
                "tolls": seeker.step(cost) if t else seeker.tolls,
                "rho": rho,
                "cost": 0,
                "waves": waves,
            }

    Driven(scenario.to_dict(), CONTROLLERS[name], 12).run_sampled()
    assert seeker.tolls == pytest.approx(simulate(scenario).runs[0].final_toll[0], abs=2e-3)


def test_a_seeker_refuses_a_bad_cost_and_stays_as_it_was():
    seeker, twin = (
        Seeker({"kind": "gisc"}, {"eps_p": 1}, {"update_minutes": 5}, 2) for _ in range(2)
    )
    with pytest.raises(InputError, match="finite number"):
        seeker.step(float("nan"))
    assert [seeker.step(3) for _ in range(3)] == [twin.step(3) for _ in range(3)]
    with pytest.raises(InputError, match=r"operations\.update_minutes"):
        Seeker({"kind": "gisc"}, {}, {}, 2)


def test_the_documented_example_finds_the_best_toll():
    page = (Path(__file__).parent.parent / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["seeker"].nominal_tolls == pytest.approx([4], abs=0.1)


LOOPS = {"plain": None, "limited": {"toll_min": -3, "toll_max": 4}, "sampled": RULES}


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("road", ["tour", "paper-dynamic", "corridor"])
def test_every_controller_runs_on_every_highway_in_every_loop(road, loop):
    base = load_scenario(road).replace(
        {"run.minutes": 12, "run.starts": 1, "operations": LOOPS[loop]}
    )
    for controller in CONTROLLERS.values():
        scenario = base.replace({"controllers": [controller], "dither.eps_a": 0.25})
        if controller["kind"] == "density_formula":  # it brings its own sign rules
            scenario = scenario.replace({"operations": RULES})
        oracle.assert_as_promised(
            simulate(scenario).summary()["controllers"][0], oracle.solve(scenario)
        )
