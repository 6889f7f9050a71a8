import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

from components.storage.results import adapter_for
from isc_core import Scenario, load_scenario, recommend, simulate
from isc_core.cli import main
from isc_core.findings import codes
from isc_core.freeway.days import Day, Outage
from isc_core.freeway.runs import Save, run_days
from isc_core.freeway.verdicts import finding
from isc_core.tasks.job import EnoughError
from isc_core.tasks.recommend import advice, evidence, handover, job, short_answer
from isc_core.tasks.recommend.evidence import WRONG_VALUES
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.tasks.recommend.trials import Judge, random_days
from tests.expecting import refused, refused_field
from tests.freeway.roads import posted_tolls, reference

ONE_ZONE = reference("freeway-one-zone")
SHORT = ONE_ZONE.replace({"days.start_hour": 6.5, "run.minutes": 90})
SOLO = {"share": 0.6}


@pytest.fixture
def hasty(monkeypatch):
    """The least effort, as for a very large road."""
    monkeypatch.setattr(job, "_WORK_AIMED_AT", 1)


@pytest.fixture(scope="module")
def for_delay():
    return recommend(ONE_ZONE, "delay")


@pytest.fixture(scope="module")
def for_revenue():
    return recommend(reference("freeway-three-zones"), "revenue")


def on_other_days(found):
    return simulate(found.best_on_paper.policy.replace({"run.starts": 64})).runs[0].figures


def test_the_least_delay_is_near_the_best_known_and_keeps_the_standard(for_delay):
    figures = on_other_days(for_delay)
    assert figures.delay_hours <= 1.05 * 2032
    assert figures.share_at_45_mph >= 0.9
    kinds = {each.kind for each in for_delay.scenario.controllers}
    assert kinds == {"fixed", "schedule", "density_formula", "pi", "gisc", "hmisc", "fxisc"}


def test_the_most_revenue_is_near_the_best_known_and_is_said_to_jam_the_road(for_revenue):
    figures = on_other_days(for_revenue)
    assert figures.revenue >= 0.95 * 53_107
    assert figures.share_at_45_mph >= 0.9
    assert "advice.earns_by_jamming" in codes(advice.risks(for_revenue))


def test_the_fixed_toll_is_as_good_as_the_best_single_price(for_revenue):
    def earned(toll):
        fixed = {"controllers": [{"kind": "fixed", "toll": toll}], "run.starts": 32}
        figures = simulate(for_revenue.scenario.replace(fixed)).runs[0].figures
        return figures.revenue * (figures.share_at_45_mph >= 0.9)

    tuned = next(each for each in for_revenue.scenario.controllers if each.kind == "fixed")
    assert earned(tuned.toll) >= 0.9 * max(map(earned, np.arange(5, 10, 0.25).tolist())) > 0


def test_the_manuals_order_holds(for_delay, for_revenue):
    kinds = list(dict.fromkeys(each.kind for each in for_delay.scenario.controllers))
    assert for_delay.best_on_paper.policy.controllers[0].kind == "pi"
    assert set(kinds[-3:]) == {"gisc", "hmisc", "fxisc"}
    assert for_revenue.best_on_paper.label == "Schedule"


def test_the_policy_that_holds_up_is_recommended_and_the_best_on_paper_is_offered(for_revenue):
    assert for_revenue.best_on_paper.failed(0.9, WRONG_VALUES)
    safest, road = for_revenue.best, for_revenue.scenario.highway
    offered = short_answer.on_paper(for_revenue)
    assert offered.figures["label"] == for_revenue.best_on_paper.label
    assert offered.figures["more"] > 0
    for factor in (0.5, 2):
        wrong = {"highway.value_of_time": factor * road.value_of_time, "run.starts": 64}
        assert simulate(safest.policy.replace(wrong)).runs[0].figures.share_at_45_mph >= 0.89


def test_the_users_own_policy_is_named_when_it_alone_holds_across_drivers(for_revenue):
    sturdy = {name: replace(s, share_at_45_mph=1) for name, s in for_revenue.best.stresses.items()}
    own = replace(for_revenue.best, label="Fixed", stresses=sturdy)
    alone = replace(for_revenue, policies=(for_revenue.best_on_paper,), present=None)
    assert advice.risks(alone)[0].parts[1].code == "advice.none_holds_across_drivers"
    _, way_out = advice.risks(replace(alone, present=own))[0].parts
    assert way_out.code == "advice.yours_holds_across_drivers"
    assert way_out.figures == {"label": "Fixed"}


def test_the_cautious_pi_has_a_name_that_no_policy_on_the_page_has(for_delay):
    assert {"Tuned PI", "Cautious PI"} <= {each.label for each in for_delay.policies}
    labels = [each["label"] for each in for_delay.summary()["controllers"]]
    assert labels == for_delay.scenario.labels


def test_a_target_at_the_edge_of_capacity_is_a_risk(for_delay):
    def is_cautioned(target):
        best = replace(for_delay.best, policy=for_delay.best.policy.replace({"pi.target": target}))
        risks = advice.risks(replace(for_delay, policies=(best,)))
        return "advice.edge_of_capacity" in codes(risks)

    assert (is_cautioned(25), is_cautioned(32)) == (False, True)


def test_a_schedule_for_delay_has_no_lone_spike(for_delay):
    schedule = for_delay.scenario.controllers[for_delay.scenario.controller_index("schedule")]
    turns = np.sign(np.diff([slot.tolls[0] for slot in schedule.slots]))
    assert np.count_nonzero(np.diff(turns)) == 1


def test_a_tie_is_called_a_tie_and_a_gap_is_not(for_delay):
    best = for_delay.best
    twin = replace(best, label="Twin", by_set=best.by_set | {"delay": best.by_set["delay"] + 2})
    tied = replace(for_delay, policies=(best, twin, *for_delay.policies[1:]))
    assert [each.label for each in tied.ties] == ["Twin", *(e.label for e in for_delay.ties)]
    assert tied.policies[-1] not in tied.ties
    tie = advice.comparisons(tied)[-1]
    assert (tie.code, tie.figures["goal"], tie.figures["labels"][0]) == (
        "advice.ties",
        "delay",
        "Twin",
    )


def test_the_answer_survives_the_cache(for_delay):
    adapter = adapter_for(Recommendation)
    assert adapter.validate_json(adapter.dump_json(for_delay)).summary() == for_delay.summary()


def test_the_same_seed_gives_the_same_answer_on_days_that_no_search_drew(
    hasty, monkeypatch, tmp_path, capsys
):
    drawn, real = {}, Judge.days

    def days(judge, count):
        found = real(judge, count)
        drawn.setdefault(id(judge.random), set()).update(day.z for day in found)
        return found

    monkeypatch.setattr(Judge, "days", days)
    first = recommend(SHORT.replace({"operations.max_change": 0.5}), "revenue", seed=3)
    searched, examined = drawn.values()
    assert not searched & examined
    assert max(each.figures.largest_jump for each in first.policies) <= 0.5
    (tmp_path / "road.json").write_text(SHORT.to_json())
    flags = [
        "--goal",
        "revenue",
        "--seed",
        "3",
        "--max-change",
        "0.5",
        "--csv",
        str(tmp_path / "p.csv"),
    ]
    assert main(["recommend", str(tmp_path / "road.json"), *flags, "--json"]) == 0
    assert Scenario.from_dict(json.loads(capsys.readouterr().out)["scenario"]) == first.scenario
    assert (tmp_path / "p.csv").read_text() == first.to_csv()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"operations.toll_max": 0.5}, "obstacle.highest_toll"),
        ({"highway.exempt_share": 0.6}, "obstacle.exempt_drivers"),
        ({"operations.hours": [[12, 13]]}, "obstacle.unpriced_hours"),
        (
            {"highway.travellers": [SOLO, {"share": 0.4, "occupancy": 2, "pays": 0}]},
            "obstacle.carpools_of_two",
        ),
        (
            {"highway.travellers": [SOLO, {"name": "Cheats", "share": 0.4, "pays": 0}]},
            "obstacle.violators",
        ),
        (
            {"highway.sections.3.general_lanes": 2, "highway.demand": 5000},
            "obstacle.queue_blocks_lane",
        ),
    ],
)
def test_when_nothing_meets_the_standard_the_cause_and_its_remedy_are_named(hasty, changes, cause):
    found = recommend(SHORT.replace({"highway.demand": 7300} | changes), incidents=0)
    headline = short_answer.headline(found)
    assert (headline.code, headline.figures["standard"]) == ("advice.none_meets_standard", 0.9)
    risks = advice.risks(found)
    assert headline.figures["helps_most"] == found.remedies[0].path
    assert set(codes(risks)) == {"advice.remedy"}
    assert cause in [each.figures["cause"] for each in risks]
    if cause == "obstacle.queue_blocks_lane":
        assert "exit" in [each.cause.figures.get("blocked") for each in found.remedies]
    assert found.remedies[0].share_at_45_mph >= 0.9


def test_a_quiet_road_needs_no_toll(hasty):
    assert recommend(SHORT.replace({"highway.demand": 3000}), incidents=0).best.label == "No toll"


@pytest.mark.parametrize(
    ("scenario", "settings", "field"),
    [
        (load_scenario("tour"), {}, "highway.kind"),
        (
            SHORT.replace({f"highway.sections.{n}.express_lanes": 0 for n in (1, 2)}),
            {},
            "highway.sections",
        ),
        (SHORT, {"goal": "speed"}, "goal"),
        (SHORT, {"incidents": -1}, "incidents"),
    ],
)
def test_what_cannot_be_answered_is_refused_at_once(scenario, settings, field):
    with refused_field(field):
        recommend(scenario, **settings, progress=pytest.fail)


def test_too_long_a_search_is_refused_at_once():
    with refused(None, "steps", "limit"):
        recommend(SHORT.replace({"run.minutes": 400_000}), progress=pytest.fail)


def test_incidents_come_at_the_rate_that_was_set():
    days = random_days(SHORT, 400, 0.25, np.random.default_rng(0))
    assert sum(len(day.incidents) for day in days) == 100
    assert np.std([day.z for day in days]) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("kind", "holds"), [("pi", True), ("gisc", True), ("schedule", False)])
def test_a_lost_detector_holds_the_toll_of_a_policy_that_reads_it(kind, holds):
    slots = [{"hour": 0, "tolls": [1]}, {"hour": 7.25, "tolls": [3]}]
    settings = {"pi": {"ki": 3, "target": 15}, "gisc": {"k": 0.002}, "schedule": {"slots": slots}}
    policy = SHORT.replace({"controllers": [{"kind": kind} | settings[kind]]})
    days = [Day(), Day(outage=Outage(0, (0.5, 1)))]
    working, lost = run_days([policy], days, Save(["toll"], 6)).saved["toll"][0]
    assert np.ptp(working[30:60]) > 0
    assert (np.ptp(lost[29:60]) == 0) == holds


def test_the_table_of_densities_gives_the_tolls_that_the_formula_posts():
    formula = {"kind": "density_formula", "scale": 0.002, "exponent": 2.2}
    rows = handover.entries(SHORT.replace({"controllers": [formula]}))[1]
    for density, toll in rows[1:]:
        posted = [
            np.floor(0.002 * (float(density) + by) ** 2.2 / 0.25 + 0.5) / 4 for by in (-0.06, 0.06)
        ]
        assert posted == [toll - 0.25, toll]
    assert (rows[0], rows[-1][1]) == (["0.0", 0.25], 15)


def test_revenue_is_given_as_its_range_over_the_drivers(for_delay):
    best = for_delay.best
    low, high = best.revenue_range
    assert low == best.stresses["Value of time halved"].revenue < best.figures.revenue < high
    payment = short_answer.statements(for_delay)["What drivers pay"]
    assert payment.figures["revenue_range"] == [low, high]
    assert all(f"${round(end, -2):,.0f}" in payment for end in (low, high))
    assert best.stresses["More friction"].share_at_45_mph < best.figures.share_at_45_mph


def test_a_stress_that_cannot_touch_a_policy_changes_nothing(for_delay):
    untolled = for_delay.no_toll
    for name in ("A detector lost", "Value of time doubled"):
        stress = vars(untolled.stresses[name])
        assert stress == pytest.approx({key: getattr(untolled.figures, key) for key in stress})


def test_of_two_that_tie_the_one_that_holds_across_drivers_comes_first(hasty, monkeypatch):
    monkeypatch.setattr(evidence, "_TOO_SMALL_TO_MATTER", 10)
    found = recommend(SHORT, incidents=0)
    failures = [len(each.failed(0.9)) for each in found.policies if each.meets(0.9)]
    assert failures[0] == min(failures) < max(failures)


def test_it_compares_first_with_today_by_the_scenarios_standard_and_for_people(hasty):
    mine = [
        {"kind": "schedule", "slots": [{"hour": 0, "tolls": [9]}]},
        {"kind": "pi", "target": 29},
    ]
    road = load_scenario("freeway-one-zone").replace(
        {
            "days.start_hour": 6.5,
            "run.minutes": 90,
            "controllers": mine,
            "highway.standard_percent": 95,
        }
    )
    found = recommend(road, "people")
    first = advice.comparisons(found)[0].figures
    assert (first["label"], first["is_today"]) == ("Schedule", True)
    assert first["more"]["people"] < 0
    assert found.standard == found.scenario.highway.standard_share == 0.95
    assert finding(simulate(found.scenario)).figures["goal"] == "people"


def test_the_policys_table_has_the_signs_rules(for_delay):
    first = next(csv.DictReader(io.StringIO(for_delay.to_csv())))
    names = "Lowest toll", "Highest toll", "Price step", "Update interval (min)"
    assert [first[name] for name in names] == ["0.25", "15", "0.25", "3"]


def test_minnesotas_cap_is_on_the_trip_and_a_tuned_formula_has_another_name():
    jammed = {"highway.demand": 9000, "highway.exempt_share": 0.5, "run.starts": 1}
    road = load_scenario("freeway-three-zones").replace(jammed)
    minnesota = road.alone(road.controller_index("Minnesota"))
    assert posted_tolls(minnesota).sum(axis=-1).max() == 8
    tuned = minnesota.replace({"density_formula.exponent": 2})
    assert (tuned.labels, tuned.controller_index("Minnesota")) == (["Formula"], 0)


def test_a_search_that_is_stopped_gives_its_best_so_far_examined(hasty):
    told = []

    def progress(_):
        if told:
            raise EnoughError("enough")

    found = job.RecommendationJob.of(scenario=SHORT).run(progress, told.append)
    assert found.scenario.to_dict()["controllers"] == [told[0].controller]
    assert advice.risks(found)[0].code == "advice.stopped_early"
    assert len(found.best.stresses) == 8
