"""The public ℓ(u), φ̃(u) and vector field, against the paper's equations written out again."""

from itertools import count

import numpy as np
import pytest

from isc_core import load_scenario, steady_state, vector_field
from tests.expecting import refused_field

FAST = load_scenario("paper-fast")
DYNAMIC = load_scenario("paper-dynamic")


def speed(rho):
    return 5 + 60 / (1 + np.exp((4 * rho - 2 * (80 + 25)) / (80 - 25)))


def fast_inflow(rho, toll):
    return 2170 / (1 + np.exp(0.334 * (1 - 3) * 0.7 / speed(rho) + 0.335 * toll + 1.71781))


def test_the_response_balances_the_flows_in_the_order_asked():
    table = steady_state(FAST, [3, -10, 0]).to_pandas()
    assert table["toll"].tolist() == [3, -10, 0]
    np.testing.assert_allclose(table["flow"], fast_inflow(table["density"], table["toll"]))
    np.testing.assert_allclose(table["cost"], (table["density"] - 20) ** 2)


def test_there_is_no_response_past_the_fold():
    fold = steady_state(FAST).summary()["u_fold"]
    summary = steady_state(FAST, [fold - 0.01, fold + 0.01]).summary()
    assert summary["density"][0] is None
    assert summary["cost"][0] is None
    assert summary["density"][1] > 20


@pytest.mark.parametrize("segment", [1, 2, 3])
def test_each_segments_cost_is_least_at_its_best_toll(segment):
    found = steady_state(load_scenario("corridor"), segment=segment)
    best = found.summary()["u_star"][segment - 1]
    spacing = found.tolls[1] - found.tolls[0]
    assert found.tolls[np.nanargmin(found.cost)] == pytest.approx(best, abs=spacing)


def test_the_field_of_fast_drivers_is_the_balance_of_flows():
    field = vector_field(FAST, -5.72)
    rho, rate = field.to_pandas()[["rho", "rho_rate"]].to_numpy().T
    np.testing.assert_allclose(rate, (fast_inflow(rho, -5.72) - rho * speed(rho)) / 0.7)
    assert [each["stable"] for each in field.summary()["equilibria"]] == [True, False, True]


def test_the_field_with_driver_dynamics_has_both_rates():
    inside = vector_field(DYNAMIC, 2).to_pandas().query("0 < q < 2170")
    rho, q = inside[["rho", "q"]].to_numpy().T
    assert len(inside) > 1000
    np.testing.assert_allclose(inside["rho_rate"], (q - rho * speed(rho)) / (0.7 * 0.1))
    np.testing.assert_allclose(inside["q_rate"], -(q - 2170 / 2 + 100 * 2) / 0.1)


@pytest.mark.parametrize("tolls", [[], "5", [1, None], [np.nan], [[1, 2]], True, 1e9, count(0, 0)])
def test_bad_tolls_are_refused(tolls):
    with refused_field("tolls"):
        steady_state(FAST, tolls)


def test_other_bad_arguments_are_refused_by_name():
    with refused_field("toll"):
        vector_field(FAST, [1, 2])
    with refused_field("segment"):
        vector_field(FAST, 1, segment=0)
    with refused_field("scenario"):
        steady_state("tour")
    with refused_field("highway.kind"):
        steady_state(load_scenario("freeway-one-zone"))
