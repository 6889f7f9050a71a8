"""A policy with a table of its own needs one file and its registration, and nothing else."""

import csv
import io
from dataclasses import replace
from types import SimpleNamespace
from typing import Annotated

import numpy as np
import pytest

from components.controls import tables
from components.storage.results import adapter_for
from isc_core import InputError, load_scenario, recommend, simulate
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.model.controllers.rows import Rows
from isc_core.parameters import Parameter, Settings
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.recommend import handover, job, short_answer
from isc_core.tasks.recommend.recommendation import Recommendation
from tests.freeway.roads import reference

pytestmark = pytest.mark.usefixtures("with_bands")
MORNING = {"days.start_hour": 6.5, "run.minutes": 90, "run.starts": 1}
THREE = reference("freeway-three-zones").replace(MORNING)


def banded(road, *rows, **settings):
    table = [{"density": density, "tolls": tolls} for density, tolls in rows]
    return road.replace({"controllers": [{"kind": "bands", "rows": table, **settings}]})


def in_the_sheet(scenario, name, **arguments):
    return {"name": name, "sheet": vars(tables.of_policy(scenario, 0))["sheet"], **arguments}


def test_a_row_holds_from_its_key_and_short_lists_repeat_their_last_value():
    number = Parameter("Number", "", limits=(-99, 99), slider=(0, 9))

    class Row(Settings):
        key: Annotated[float, number]
        tolls: Annotated[tuple[float, ...], number.as_note()]
        steps: Annotated[tuple[float, ...], number.as_note()]

    table = Rows(Row, most=4, per_zone=("tolls",), lists={"steps": 3})
    rows = [Row(key=5, tolls=[1], steps=[1, 2]), Row(key=10, tolls=[2, 3], steps=[4, 5, 6])]
    values = table.values(rows, zone=1)
    assert list(values) == table.value_names()
    found = table.look_up(SimpleNamespace(**values), np.array([0, 5, 9.99, 10, 80]))
    assert found.tolls.tolist() == [1, 1, 1, 3, 3]
    assert found.steps[2].tolist() == [2, 2, 2, 6, 6]


def test_each_zone_of_a_freeway_posts_its_own_column_of_the_row_that_it_reads():
    policy = banded(THREE, (0, [0.5]), (12, [1, 2, 3]), (400, [9]), surcharge=0.25)
    tolls = run_days([policy], even_days(1), Save(["toll"], 6)).saved["toll"][0][0]
    assert [set(zone) for zone in tolls.T.tolist()] == [{0.75, 1.25}, {0.75, 2.25}, {0.75, 3.25}]


def test_in_the_lab_it_runs_as_the_fixed_toll_of_the_only_band_that_is_reached():
    road = load_scenario("tour").replace({"run.minutes": 20, "run.starts": 2})
    fixed = simulate(road.replace({"controllers": [{"kind": "fixed", "toll": 2}]}))
    bands = simulate(banded(road, (0, [7]), (0.5, [2]), (400, [9])))
    assert bands.runs[0].mean_cost == pytest.approx(fixed.runs[0].mean_cost, rel=1e-6)


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ([(9, [1]), (9, [2])], "rows.1.density"),
        ([(0, [1, 2])], "rows.0.tolls"),
        ([(0, [-1])], "rows.0.tolls.0"),
        ([(density, [1]) for density in range(7)], "rows"),
        ([], "rows"),
    ],
)
def test_a_wrong_table_is_refused_by_name(rows, field):
    with pytest.raises(InputError) as refusal:
        banded(THREE, *rows)
    assert f"controllers.0.{field}" in refusal.value.fields


def test_the_page_adds_it_and_its_sheet_takes_a_paste(ask):
    road = THREE.replace({"controllers": [{"kind": "pi"}]})
    assert "a toll for each band of density" in ask(road)["text"]
    added = from_token(ask(road, {"name": "add_controller", "kind": "bands"})["link"]).alone(1)
    text = "0\t1\t1\t1\n15\t2\t3\t4\n25\t5\t6\t7"
    reply = ask(added, in_the_sheet(added, "paste", row=0, place=0, text=text))
    assert from_token(reply["link"]) == banded(
        THREE, (0, [1] * 3), (15, [2, 3, 4]), (25, [5, 6, 7])
    )


def test_one_zone_of_a_toll_for_all_can_be_typed_and_a_row_added(ask):
    policy = banded(THREE, (0, [1]), (20, [2]))
    typed = ask(policy, in_the_sheet(policy, "enter_cell", row=1, place=3, text="5"))
    assert from_token(typed["link"]).controllers[0].rows[1].tolls == (2, 2, 5)
    added = ask(policy, in_the_sheet(policy, "add_row", row=0))
    assert [row.density for row in from_token(added["link"]).controllers[0].rows] == [0, 10, 20]
    wrong = in_the_sheet(policy, "enter_cell", row=1, place=0, text="0")
    assert "Bands 2: From density" in ask(policy, wrong, to_token(policy))["problem"]["message"]


def test_an_operator_gets_its_rows_zone_by_zone():
    header, rows = handover.entries(banded(THREE, (0, [0.5]), (12, [1, 2, 3]), surcharge=0.25))
    zones = ["Zone 1 toll", "Zone 2 toll", "Zone 3 toll"]
    assert header == ["From density (veh/mi)", *zones, "Surcharge ($)"]
    assert rows == [["0", 0.5, 0.5, 0.5, "0.25"], ["12", 1, 2, 3, "0.25"]]


def test_recommend_searches_describes_and_exports_it(monkeypatch):
    monkeypatch.setattr(job, "_WORK_AIMED_AT", 1)  # the least effort
    found = recommend(reference("freeway-one-zone").replace(MORNING), "revenue")
    [searched] = [each for each in found.policies if each.label == "Bands"]
    assert searched.meets(found.standard)
    assert searched.figures.revenue > 0.7 * found.best.figures.revenue

    # With it, there are more policies than one scenario may hold. None is lost.
    assert len(found.policies) > len(found.scenario.controllers) == 8
    stored = adapter_for(Recommendation).validate_json(adapter_for(Recommendation).dump_json(found))
    assert len(stored.summary()["controllers"]) == len(found.policies)

    as_the_winner = replace(found, policies=(searched,))
    assert "one of 3 bands of density" in short_answer.headline(as_the_winner)
    exported = list(csv.reader(io.StringIO(as_the_winner.to_csv())))[1:]
    rows = searched.policy.controllers[0].rows
    assert [(float(line[0]), float(line[1])) for line in exported] == [
        (row.density, row.tolls[0]) for row in rows
    ]
