import json

import numpy as np
import pytest

from isc_core import load_scenario, parameter_map, robustness, simulate
from isc_core.cli import main
from tests.expecting import refused


@pytest.mark.parametrize(
    ("metric", "field"), [("score", "tmse"), ("settling", "settling_minutes"), ("swing", "swing")]
)
def test_a_cell_is_the_run_that_it_stands_for(tour, metric, field):
    found = parameter_map(
        tour,
        "fxisc.k",
        "dither.eps_p",
        metric=metric,
        size=3,
        x_range=(0.03, 0.1),
        y_range=(0.008, 0.02),
    )
    cell = tour.replace({"fxisc.k": found.x[2], "dither.eps_p": found.y[0], "run.starts": 3})
    assert found.values[0, 2] == pytest.approx(
        simulate(cell).summary()["controllers"][2][field], rel=2e-3
    )


def test_contradictions_and_gridlock_are_marked(short):
    timers = parameter_map(
        short, "hmisc.t0", "hmisc.t_reset", size=2, x_range=(0.1, 1), y_range=(0.5, 2)
    ).summary()
    assert (timers["status"][0][1], timers["values"][0][1]) == ("invalid", None)
    tolls = parameter_map(
        short, "run.u0", "gisc.k", size=2, x_range=(-14, 0), y_range=(1e-4, 1e-3)
    ).summary()
    assert tolls["status"][0] == ["gridlock", "unsettled"]


def test_a_map_may_move_the_horizon(short):
    found = parameter_map(
        short, "run.minutes", "gisc.k", size=2, x_range=(10, 40), y_range=(0.05, 0.1)
    )
    assert found.values[0, 1] == pytest.approx(
        simulate(short.replace({"run.minutes": 40})).runs[0].tmse, rel=1e-3
    )


@pytest.mark.parametrize(
    ("x", "y", "options", "cause"),
    [
        ("gisc.k", "gisc.k", {}, ["map.same_axes"]),
        ("gisc.k", "hmisc.k", {}, ["map.not_an_axis", "GISC"]),
        ("gisc.k", "highway.demnd", {}, [None, "highway.demand"]),
        ("gisc.k", "dither.eps_a", {"x_range": (3, 1)}, ["map.bad_range"]),
        ("gisc.k", "dither.eps_a", {"size": 500}, [None, "size"]),
        (
            "gisc.k",
            "highway.eps_0",
            {"size": 100, "y_range": (3e-4, 5e-4)},
            [None, "200,000,000", "size"],
        ),
    ],
)
def test_a_bad_map_is_refused(tour, x, y, options, cause):
    with refused(*cause):
        parameter_map(tour, x, y, **options)


def test_the_default_study_is_the_papers(tour):
    study = robustness(tour)
    assert study.path == "highway.gamma_el"
    np.testing.assert_allclose(study.values, 1.71781 * np.linspace(0.85, 1.15, 20))
    last = simulate(tour.replace({"highway.gamma_el": study.values[-1], "run.starts": 5}))
    assert study.scores[:, -1].tolist() == [run.tmse for run in last.runs]
    assert len(study.to_csv().splitlines()) == 61


def test_a_study_takes_any_highway_parameter_that_can_move(short):
    assert robustness(
        load_scenario("paper-dynamic"), "a_tilde", values=2
    ).values.tolist() == pytest.approx([85, 115])
    for parameter, spread, cause in (
        ("gisc.k", 15, ["robustness.not_of_the_highway"]),
        ("gamma_gp", 15, ["robustness.value_is_zero"]),
        ("rho_jam", 90, ["robustness.spread_too_wide"]),
    ):
        with refused(*cause):
            robustness(short, parameter, spread=spread)


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        (["map", "tour", "--x", "gisc.k", "--y", "dither.eps_a", "--size", "3"], "values"),
        (["robustness", "tour", "--values", "2"], "controllers"),
        (["diagnose", "tour"], "findings"),
    ],
)
def test_the_commands_print_tables_and_json(arguments, key, capsys):
    assert main(arguments) == 0
    assert "GISC" in capsys.readouterr().out
    assert main([*arguments, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)[key]) >= 3
