"""The table of tolls and the table of changes."""

import numpy as np
import pytest

from isc_core import InputError, Sign
from isc_core.model.controllers import CONTROLLERS
from isc_core.tasks.recommend import spaces
from tests.freeway import oracle
from tests.freeway.roads import figures, freeway, reference

TABLE = {
    "kind": "table",
    "rows": [
        {"density": 5, "tolls": [0.5]},
        {"density": 20, "tolls": [2, 1.5, 1]},
        {"density": 26, "tolls": [4, 3, 2.5]},
        {"density": 33, "tolls": [8]},
    ],
}
CHANGES = {
    "kind": "delta_table",
    "rows": [
        {"density": 0, "steps": [0.25, 0.25, 0.25], "toll_min": 0.5, "toll_max": 0.5},
        {"density": 12, "steps": [0.25, 0.25, 0.5], "toll_min": 0.5, "toll_max": 1.5},
        {"density": 19, "steps": [0.25, 0.5, 0.75], "toll_min": 1.5, "toll_max": 4},
        {"density": 27, "steps": [0.5, 0.75, 1], "toll_min": 4, "toll_max": 9},
    ],
}
THREE_ZONES = reference("freeway-three-zones").replace({"run.starts": 3})
UNAVERAGED = {"operations.update_minutes": 15, "operations.average_minutes": 15, "run.u0": 0.5}
both_tables = pytest.mark.parametrize("policy", [TABLE, CHANGES], ids=lambda each: each["kind"])


def sign_of_changes(changes=None):
    return Sign(freeway(controllers=[CHANGES], changes=UNAVERAGED | (changes or {})))


def posted(sign, readings):
    return [sign.step(reading)[0] for reading in readings]


def test_the_worked_example_posts_its_tolls():
    tolls = posted(sign_of_changes(), [10, 14, 20, 22, 21, 28, 31, 30, 18])
    assert tolls == [0.5, 1, 1.75, 2.25, 2, 4, 5, 4.5, 1.5]


def test_the_first_toll_is_held_inside_the_first_row():
    assert sign_of_changes({"run.u0": 7}).tolls == [0.5]


def test_a_reading_is_rounded_half_up_before_its_row_and_change_are_found():
    assert posted(sign_of_changes(), [18.5, 19.49, 19.5]) == [1.5, 1.5, 1.75]


def test_a_step_starts_from_the_toll_that_the_sign_allowed():
    sign = sign_of_changes({"operations.toll_max": 4.25})
    assert posted(sign, [28, 31, 34, 33]) == [4, 4.25, 4.25, 4]


def test_a_gap_in_the_readings_and_a_restart_lose_no_change():
    sign = sign_of_changes()
    with pytest.warns(UserWarning, match="no reading"):
        assert posted(sign, [20, 22, None]) == [1.5, 2, 2]
    assert posted(Sign.from_json(sign.to_json()), [23]) == [2.25]


def test_a_row_holds_from_its_density_and_the_first_also_below_it():
    sign = Sign(THREE_ZONES.replace({"controllers": [TABLE], **UNAVERAGED}))
    assert sign.step([0, 19.99, 20]) == [0.5, 0.5, 1]
    assert sign.step([26, 26, 90]) == [4, 3, 8]


@both_tables
@pytest.mark.parametrize("changes", [{}, {"operations.hours": [[6.1, 7], [7.5, 10]]}])
def test_three_zones_agree_with_the_oracle(policy, changes):
    scenario = THREE_ZONES.replace({"controllers": [policy], **changes})
    expected, traces = oracle.run(scenario.to_dict(), policy)
    [found] = figures(scenario)
    assert len(np.unique(traces["toll"])) > 4
    for name in ("delay_hours", "revenue", "express_speed", "share_at_45_mph"):
        assert found[name] == pytest.approx(expected[name], rel=0.005)


@both_tables
def test_a_tuned_table_keeps_its_rows_and_never_falls(policy):
    scenario = THREE_ZONES.replace({"controllers": [{"kind": "pi"}, policy]})
    space = spaces.of_kind(CONTROLLERS[policy["kind"]], scenario)
    tuned = set()
    for point in np.random.default_rng(0).random((50, space.size)):
        rows = space.policy_at(point).to_dict()["controllers"][0]["rows"]
        assert [row["density"] for row in rows] == [row["density"] for row in policy["rows"]]
        tolls = [row.get("tolls") or [row["toll_min"], row["toll_max"]] for row in rows]
        assert np.diff(tolls, axis=0).min() >= 0
        tuned.add(str(rows))
    assert len(tuned) == 50


@both_tables
def test_a_table_is_searched_only_for_a_user_who_has_one(policy):
    assert policy["kind"] not in spaces.search_plans(THREE_ZONES)
    assert policy["kind"] in spaces.search_plans(THREE_ZONES.replace({"controllers": [policy]}))


@pytest.mark.parametrize(
    ("policy", "path", "value", "named"),
    [
        (TABLE, "rows.1.density", 26, ["rows.1.density", "rows.2.density"]),
        (TABLE, "rows.1.tolls", [1, 2], ["rows.1.tolls"]),
        (TABLE, "rows", [{"density": n, "tolls": [1]} for n in range(33)], ["rows"]),
        (TABLE, "rows", [], ["rows"]),
        (CHANGES, "rows.3.density", 2, ["rows.2.density", "rows.3.density"]),
        (CHANGES, "rows.1.toll_min", 2, ["rows.1.toll_min", "rows.1.toll_max"]),
        (CHANGES, "rows.1.steps", [], ["rows.1.steps"]),
        (CHANGES, "rows.1.steps", [1] * 7, ["rows.1.steps"]),
        (CHANGES, "rows.1.steps", [-1], ["rows.1.steps.0"]),
        (CHANGES, "rows", [CHANGES["rows"][0] | {"density": n} for n in range(13)], ["rows"]),
    ],
)
def test_a_bad_table_is_refused_by_name(policy, path, value, named):
    scenario = THREE_ZONES.replace({"controllers": [policy]})
    with pytest.raises(InputError) as refusal:
        scenario.replace({f"controllers.0.{path}": value})
    assert list(refusal.value.fields) == [f"controllers.0.{each}" for each in named]
