import json
from dataclasses import replace

import pytest

from isc_core import compare, load_scenario
from isc_core.cli import main
from isc_core.findings import codes
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.compare import account, alternatives, demand, proposals
from isc_core.tasks.compare.comparison import FIXED_DEMAND
from isc_core.units import Units, writing_in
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


def test_a_lane_with_no_cost_is_not_ranked_and_has_a_cost_at_which_it_would_win(reference):
    *others, widening = reference.alternatives
    assert reference.unranked() == [widening]
    assert widening not in reference.ranked()
    assert account.headline(reference).figures["name"] == "Priced, two ride free"
    said = account.runners_up(reference)[0]
    assert said.code == "compare.no_capital_cost"
    for factor, wins in ((0.999, True), (1.001, False)):
        costed = replace(widening, capital_cost=factor * said.figures["break_even_cost"])
        assert (replace(reference, alternatives=(*others, costed)).ranked()[0] is costed) == wins


@pytest.mark.parametrize(
    ("net_revenue", "code"),
    [
        ((-9e4, -1e4), "compare.toll_loses_money"),
        ((-9e4, 1e4), "compare.toll_may_lose"),
        ((1e4, 9e4), "compare.keep_a_toll"),
    ],
)
def test_a_headline_says_when_its_toll_loses_money(reference, net_revenue, code):
    today, _, priced, *_ = reference.alternatives
    best = replace(priced, opening=replace(priced.opening, net_revenue=net_revenue))
    found = replace(reference, alternatives=(replace(today, is_priced=True), best))
    assert account.headline(found).code == code
    first_toll = account.headline(replace(reference, alternatives=(today, best)))
    assert first_toll.code == code.replace("keep_a_toll", "pricing_wins")
    kept = account.headline(replace(reference, alternatives=(best,)))
    assert kept.figures["loses_money"] == (net_revenue[0] < 0)


def test_a_leader_that_gives_up_revenue_or_misses_the_standard_says_so(reference):
    today, _, priced, *_ = reference.alternatives
    earning = replace(today, is_priced=True, opening=replace(today.opening, net_revenue=(1e6, 2e6)))
    slow = replace(priced.opening.figures, meets_federal_standard=False)
    untolled = replace(priced, is_priced=False, opening=replace(priced.opening, figures=slow))
    found = replace(reference, alternatives=(earning, untolled))
    assert account.headline(found).figures["forgone_revenue"] == [1e6, 2e6]
    said = account.runners_up(found)[0]
    assert (said.code, said.figures["meeting"]) == ("compare.leader_misses_standard", ["Today"])


def compared(*changes, **more):
    listed = [{"changes": each} for each in changes]
    return compare(QUICK.replace({"alternatives": listed, **more}))


def test_a_slower_or_longer_road_is_never_a_saving():
    found = compared({"highway.v_free": 52}, {"highway.sections.3.length": 3})
    for each in found.alternatives[1:]:
        assert each.opening.person_hours_saved < 0
        assert each.opening.saved_if[FIXED_DEMAND] < 0
        assert found.net_value(each) < 0
    assert all("slower" in cell for cell in account.winners_table(found)[1][0][1:])


def test_the_time_lost_on_a_slower_road_is_what_its_vehicles_spend():
    """With one person in each vehicle, it is the difference in vehicle-hours."""
    alone = {f"highway.travellers.{row}.occupancy": 1 for row in range(5)}
    today, slower = compared({"highway.v_free": 52}, **alone).alternatives
    spent = [each.opening.at_fixed_demand.vehicle_hours for each in (today, slower)]
    # The slower road has more vehicles still on it at the end, whose last miles are not driven.
    assert slower.opening.saved_if[FIXED_DEMAND] == pytest.approx(spent[0] - spent[1], rel=0.05)


def test_another_number_of_days_is_worth_nothing():
    found = compared({"run.starts": 5})
    assert found.net_value(found.alternatives[1]) == 0


def test_a_priced_lane_that_charges_nothing_is_said():
    found = compared({"highway.travellers.0.pays": 1})
    assert next(account.cautions(found)).code == "compare.no_toll_charged"


def test_the_reconciliation_gives_the_figure_of_a_plain_run(reference):
    said = account.reconciliation(reference).figures
    plain_run = figures(alternatives.applied(CARPOOL, 1))[0]
    assert said["name"] == CARPOOL.alternatives[1].name
    assert said["at_fixed_demand"] == plain_run["delay_hours"] != said["as_demand_responds"]


def test_a_csv_in_euros_names_its_currency(reference):
    with writing_in(Units(currency="€")):
        header = reference.to_csv().splitlines()[0].split(",")
    assert {"capital_cost (€)", "revenue (€)", "net_revenue_a_year_low (€)"} <= set(header)


def test_tuning_keeps_the_kind_of_policy_and_harms_neither_year():
    priced = QUICK.copy_with(alternatives=QUICK.alternatives[1:2])
    given = compare(priced).alternatives[1]
    found = compare(priced, tune=True)
    tuned = found.alternatives[1]
    assert alternatives.policy_of(alternatives.applied(found.scenario, 0)).kind == "pi"
    assert tuned.tuning != "not tried"
    for before, after in ((given.opening, tuned.opening), (given.horizon, tuned.horizon)):
        gains_standard = (
            after.figures.meets_federal_standard > before.figures.meets_federal_standard
        )
        assert gains_standard or after.person_hours_saved >= before.person_hours_saved


def test_a_schedule_that_tuning_replaces_is_named_as_what_runs():
    dear = {"kind": "schedule", "slots": [{"hour": 0, "tolls": [15]}]}
    listed = [{"changes": {"highway.travellers.0.pays": 1}, "policy": dear}]
    found = compare(QUICK.replace({"alternatives": listed, "appraisal.growth": 0}), tune=True)
    assert found.alternatives[1].policy == "PI"
    assert "compare.tuned" in codes(account.runners_up(found))


def test_it_says_when_pricing_is_not_best_and_what_would_change_that(reference):
    *others, widening = reference.alternatives
    cheap = replace(reference, alternatives=(*others, replace(widening, capital_cost=0)))
    assert account.headline(cheap).code == "compare.pricing_loses"
    assert account.headline(cheap).figures["name"] == "Add a general lane"
    dear = replace(reference, alternatives=(*others, replace(widening, capital_cost=1.1e8)))
    assert account.headline(dear).code == "compare.toll_loses_money"
    assert account.headline(dear).figures["net_revenue"][1] < 0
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
    proposed = proposals.with_proposals(today)
    assert expected | {"Add a general lane"} <= set(alternatives.names(proposed))
    assert proposals.with_proposals(proposed) == proposed
    for index in range(len(proposed.alternatives)):
        classes = alternatives.applied(proposed, index).highway.classes
        assert [c.occupancy for c in classes] == [c.occupancy for c in today.highway.classes]


def test_tuning_keeps_its_policy_in_the_alternative_and_a_name_stays_text(tmp_path, capsys):
    dear = {"highway.travellers.0.pays": 1, "controllers": [{"kind": "fixed", "toll": 15}]}
    path, saved, table = (tmp_path / name for name in ("in.json", "out.json", "out.csv"))
    scenario = QUICK.replace(
        {"alternatives": [{"name": "=1+1", "changes": dear}], "appraisal.growth": 0}
    )
    path.write_text(scenario.to_json())
    main(["compare", str(path), "--tune", "--json", "--save", str(saved), "--csv", str(table)])
    tuned = json.loads(capsys.readouterr().out)["alternatives"][1]["opening"]
    assert load_scenario(saved).alternatives[0].policy.toll < 15
    assert (
        tuned["person_hours_saved"] > compare(scenario).alternatives[1].opening.person_hours_saved
    )
    assert "\n'=1+1,opening," in table.read_text()
