"""`signals` gives the inside of one controller's loop, instant by instant."""

import json
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from isc_core import InputError, load_scenario, signals, simulate
from isc_core.lab.signals import MAX_POINTS

REFERENCE = Path(__file__).parent.parent / "reference" / "live"


@pytest.mark.parametrize("name", [path.name.split(".")[0] for path in REFERENCE.glob("*.exp*")])
def test_signals_match_the_reference(name):
    scenario = load_scenario(REFERENCE / f"{name}.json")
    expected = json.loads((REFERENCE / f"{name}.expected.json").read_text())["controllers"]
    for controller in expected:
        rows = controller["signals"]
        found = signals(scenario, controller["kind"], [row["minutes"] for row in rows])
        for column in rows[0]:
            wanted = [row[column] for row in rows]
            assert found[column].tolist() == pytest.approx(wanted, abs=0.02, rel=0.01)


def test_the_columns_end_with_the_controllers_own_states(tour):
    shared = ["minutes", "density", "nominal_toll", "toll", "cost", "gradient"]
    assert list(signals(tour, "hmisc", 1)) == [*shared, "u_hat", "p", "tau"]


def test_times_come_back_as_asked_from_the_start_to_the_end(short):
    found = signals(short, 0, [30, 0, 5, 5], start=2)
    assert found.minutes.tolist() == [30, 0, 5, 5]
    assert found.density[1] == short.run.rho0_max
    assert found.density[2] == found.density[3]
    assert found.density[0] == pytest.approx(simulate(short).runs[0].final_density[2, 0], abs=0.02)


def test_several_segments_get_a_row_each():
    found = signals(load_scenario("corridor"), "gisc", [1, 2])
    assert found.segment.tolist() == [1, 2, 3, 1, 2, 3]
    assert found.minutes.tolist() == [1, 1, 1, 2, 2, 2]


def test_a_run_that_diverges_has_no_signals_from_then_on(tour):
    found = signals(tour.replace({"fxisc.k": 5000, "fxisc.alpha": 0.95}), "fxisc", [0, 200])
    assert np.isfinite(found.toll).tolist() == [True, False]


@pytest.mark.parametrize(
    ("minutes", "start", "field"),
    [
        ([1, 225.1], 0, "minutes"),
        ([-1], 0, "minutes"),
        ([float("nan")], 0, "minutes"),
        ("5", 0, "minutes"),
        ([], 0, "minutes"),
        (np.zeros(MAX_POINTS + 1), 0, "minutes"),
        (count(0, 0), 0, "minutes"),
        ([1], 60, "start"),
        ([1], 0.5, "start"),
    ],
)
def test_bad_arguments_are_refused_by_name(tour, minutes, start, field):
    with pytest.raises(InputError) as refusal:
        signals(tour, "gisc", minutes, start)
    assert refusal.value.fields == (field,)


def test_an_unknown_controller_and_a_freeway_are_refused(tour):
    with pytest.raises(InputError, match="'newton'"):
        signals(tour, "newton", [1])
    with pytest.raises(InputError) as refusal:
        signals(load_scenario("freeway-one-zone"), 0, [1])
    assert refusal.value.fields == ("highway.kind",)
