"""What an alternative is: its changes, its added lanes and its own policy."""

from isc_core import load_scenario
from isc_core.model.controllers.fixed import FixedToll
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.compare import alternatives, description, proposals
from tests.freeway.test_references import REFERENCE

CARPOOL = load_scenario(REFERENCE / "alternatives.json")


def policy_of(today, index):
    scenario = alternatives.applied(today, index)
    return scenario.controllers[scenario.today_index]


def test_an_alternative_runs_its_own_policy_and_leaves_today_alone():
    priced = alternatives.with_policy(CARPOOL, 1, FixedToll(toll=2.5))
    assert policy_of(priced, 1) == FixedToll(toll=2.5)
    assert priced.alternatives[1].changes == {"highway.travellers.0.pays": 1}
    assert priced.controllers == CARPOOL.controllers
    assert from_token(to_token(priced)) == priced


def lanes_added(today, index):
    sections = zip(
        alternatives.applied(today, index).highway.sections, today.highway.sections, strict=True
    )
    return [after.general_lanes - before.general_lanes for after, before in sections]


def test_a_proposed_general_lane_covers_a_section_that_is_added_later():
    proposed = proposals.with_proposals(CARPOOL.replace({"alternatives": None}))
    sections = proposed.to_dict()["highway"]["sections"]
    longer = proposed.replace({"highway.sections": [sections[0], *sections]})
    assert lanes_added(longer, len(longer.alternatives) - 1) == [1] * 5


def test_each_change_and_the_toll_are_put_in_words_with_their_amounts():
    own = {
        "changes": {"highway.v_free": 60, "highway.travellers.0.pays": 1},
        "added_general_lanes": 2,
        "policy": {"kind": "fixed", "toll": 2.75},
    }
    sections = CARPOOL.to_dict()["highway"]["sections"][:3]
    today = CARPOOL.replace({"alternatives": [own, {"changes": {"highway.sections": sections}}]})
    _, (_, first, second) = description.table(today)
    for amount in ("60 mph", "68 mph", "2 general lanes", "Solo"):
        assert amount in first[1]
    assert "$2.75" in first[2]
    assert "3 sections" in second[1]
    assert "highway" not in first[1] + second[1]
