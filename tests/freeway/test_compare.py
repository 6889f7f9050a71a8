import json
from dataclasses import replace

import pytest

from isc_core import compare, load_scenario
from isc_core.cli import main
from isc_core.findings import codes
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.compare import account, alternatives, demand
from isc_core.tasks.compare.comparison import FIXED_DEMAND
from tests.expecting import refused, refused_field
from tests.freeway.roads import figures, freeway, plain
from tests.freeway.test_references import REFERENCE

CARPOOL = load_scenario(REFERENCE / "alternatives.json")
QUICK = CARPOOL.replace({"run.starts": 2, "run.minutes": 300})


@pytest.fixture(scope="module")
def reference():
    return compare(CARPOOL)


def test_the_reference_is_met(reference):
    expected = json.loads((REFERENCE / "alternatives.expected.json").read_text())["alternatives"]
    for ours, theirs in zip(reference.summary()["alternatives"], expected, strict=True):
        assert ours["name"] == theirs["name"]
        for year in ("opening", "horizon"):
            assert {name: ours[year][name] for name in theirs[year]} == pytest.approx(
                theirs[year], 0.02
            )


def test_it_says_when_pricing_is_not_best_and_what_would_change_that(reference):
    headline = account.headline(reference)
    assert headline.code == "compare.pricing_loses"
    assert headline.figures["name"] == "Add a general lane"
    assert headline.figures["lacks_capital_cost"]
    assert next(account.cautions(reference)).code == "compare.no_capital_cost"
    *others, widening = reference.alternatives
    dear = replace(reference, alternatives=(*others, replace(widening, capital_cost=1.1e8)))
    assert account.headline(dear).code == "compare.pricing_wins"
    assert account.headline(dear).figures["net_revenue"] is not None
    order = account.runners_up(dear)[-1]
    assert (order.code, order.figures["name"]) == ("compare.leader_changes", "Add a general lane")
    assert order.figures["cases"][0] == FIXED_DEMAND


def test_a_lane_that_fails_at_the_horizon_is_not_called_reliable(reference):
    today = reference.alternatives[0]
    missing = replace(today.opening.figures, meets_federal_standard=False)
    failed = replace(today.opening, figures=missing)
    lanes = (
        replace(today, horizon=today.opening),
        replace(today, horizon=failed),
        replace(today, opening=failed),
    )
    assert codes(map(account.lane, lanes)) == [
        "compare.reliable_lane",
        "compare.reliable_at_first",
        "compare.unreliable_lane",
    ]


def test_carpools_of_two_lose_when_they_are_barred_and_so_do_the_general_lanes(reference):
    header, (stricter, priced, *_) = account.winners_table(reference)
    for column in (header.index("Two people"), -1):
        assert "slower" in stricter[column]
    assert "faster, $" in priced[header.index("Solo")]


def test_no_changes_save_exactly_nothing():
    found = compare(QUICK.replace({"alternatives": [{"name": "Today", "changes": {}}]}))
    same = found.alternatives[1]
    assert (same.opening.person_hours_saved, same.horizon.person_hours_saved) == (0, 0)
    assert (same.name, found.net_value(same)) == ("Today (1)", 0)


def test_at_fixed_demand_each_is_a_plain_run():
    found = compare(QUICK.replace({"appraisal.elasticity": 0})).summary()["alternatives"]
    for ours, each in zip(found[1:], QUICK.alternatives, strict=True):
        own = QUICK.replace(each.changes)
        assert figures(own)[0].items() <= ours["opening"].items()
        grown = figures(own.replace({"highway.demand": 6200 * 1.01**20}))[0]
        assert ours["horizon"]["delay_hours"] == pytest.approx(grown["delay_hours"], 1e-6)


def test_the_money_by_hand(reference):
    """Year 1 saves 150 h a day and year 2 saves 200, at $10, on 100 days; 400 trips cost $0.50."""
    rules = Appraisal(
        years=2, days_a_year=100, value_of_hour=10, transaction_cost=0.5, discount_rate=0.25
    )
    today, other = reference.alternatives[:2]

    def year(saved):
        billed = replace(other.opening.figures, transactions=400, revenue=1e6)
        return replace(other.opening, person_hours_saved=saved, figures=billed)

    small = replace(other, opening=year(100), horizon=year(200), capital_cost=100_000)
    scenario = reference.scenario.model_copy(update={"appraisal": rules})
    found = replace(reference, scenario=scenario, alternatives=(today, small))
    assert found.benefits(small) == pytest.approx(130_000 / 1.25 + 180_000 / 1.5625)
    assert found.net_value(small) == pytest.approx(119_200)
    assert found.benefit_cost_ratio(small) == pytest.approx(2.192)


def test_a_years_revenue_spans_the_days_and_is_less_net_of_collection(reference):
    year = reference.alternatives[2].opening
    assert year.gross_revenue[0] < 250 * year.figures.revenue < year.gross_revenue[1]
    net = 250 * (year.figures.revenue - 0.54 * year.figures.transactions)
    assert year.net_revenue[0] <= net <= year.net_revenue[1] < year.gross_revenue[1]


def test_an_unsettled_solve_and_a_queue_that_outlasts_the_run_are_said(monkeypatch):
    monkeypatch.setattr(demand, "MOST_RUNS", 1)
    said = codes(account.cautions(compare(QUICK.replace({"run.minutes": 180}))))
    assert "compare.demand_unsettled" in said
    assert "compare.queue_outlasts_run" in said


def test_a_change_that_no_longer_applies_is_kept_and_named():
    shorter = CARPOOL.replace({"highway.sections": CARPOOL.to_dict()["highway"]["sections"][:3]})
    assert from_token(to_token(shorter)).alternatives == CARPOOL.alternatives
    with refused("compare.no_longer_applies", "Add a general lane", "sections.3.general_lanes"):
        compare(shorter)


def test_too_many_or_too_much_is_refused_at_once():
    with refused_field("alternatives", "8"):
        CARPOOL.replace({"alternatives": [{}] * 9})
    with refused(None, "steps", "limit"):
        compare(
            CARPOOL.replace(
                {"run.starts": 1000, "run.minutes": 1440, "highway.sections.1.length": 50}
            )
        )


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        (CARPOOL.replace({"alternatives": None}), {"Priced, two ride free", "Open to all"}),
        (freeway(), {"Priced, two ride free", "Carpools of two"}),
        (freeway([plain(1, 4), plain(3, 4)]), {"Add a priced lane", "Price a general lane"}),
    ],
)
def test_the_proposals_suit_the_road_and_keep_its_people(today, expected):
    proposed = alternatives.with_proposals(today)
    assert expected | {"Add a general lane"} <= set(alternatives.names(proposed))
    assert alternatives.with_proposals(proposed) == proposed
    for index in range(len(proposed.alternatives)):
        classes = alternatives.applied(proposed, index).highway.classes
        assert [c.occupancy for c in classes] == [c.occupancy for c in today.highway.classes]


def test_tuning_keeps_its_policy_in_the_changes_and_a_name_stays_text(tmp_path, capsys):
    dear = {"highway.travellers.0.pays": 1, "controllers": [{"kind": "fixed", "toll": 15}]}
    path, saved, table = (tmp_path / name for name in ("in.json", "out.json", "out.csv"))
    scenario = QUICK.replace({"alternatives": [{"name": "=1+1", "changes": dear}]})
    path.write_text(scenario.to_json())
    main(["compare", str(path), "--tune", "--json", "--save", str(saved), "--csv", str(table)])
    tuned = json.loads(capsys.readouterr().out)["alternatives"][1]["opening"]
    assert load_scenario(saved).alternatives[0].changes["controllers"] != dear["controllers"]
    assert (
        tuned["person_hours_saved"] > compare(scenario).alternatives[1].opening.person_hours_saved
    )
    assert "\n'=1+1,opening," in table.read_text()
