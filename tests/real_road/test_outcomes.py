import re

import numpy as np
import pytest

from isc_core import InputError, load_scenario, parameter_map, simulate, tune
from isc_core.lab.optimum import find_optimum
from tests import oracle
from tests.real_road.settings import CONTROLLERS, RULES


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
