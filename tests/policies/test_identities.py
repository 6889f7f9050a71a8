"""A path or an action names a policy by its identity, which outlasts changes to the list."""

import pytest

from components.controls import tables
from components.state.address import options_in
from isc_core import InputError, load_scenario
from isc_core.scenario import edits
from isc_core.scenario.links import from_token
from isc_core.scenario.stages import stages_of
from tests.freeway.roads import reference

TOUR = load_scenario("tour").replace({"run.minutes": 20, "run.starts": 2})
TWINS = TOUR.replace({"controllers": [{"kind": "gisc", "k": k} for k in (0.01, 0.02, 0.03)]})


def switched(ask, scenario, *switches, **options):
    """Each switch is sent with what the one before it left, as the page's queue sends them."""
    draft = scenario.to_dict()
    for policy, on in switches:
        reply = ask(draft, {"name": "switch_policy", "policy": policy, "on": on}, **options)
        draft = reply.get("scenario") or draft
        options |= reply.get("options") or {}
    return from_token(reply["link"]), options


def test_identities_follow_from_the_kinds_and_are_stored_only_when_they_do_not():
    assert TWINS.ids == ["gisc", "gisc-2", "gisc-3"]
    assert '"id"' not in TWINS.to_json()
    assert '"id"' not in edits.without_controller(TWINS, "gisc-3").to_json()
    rest = edits.without_controller(TWINS, "gisc")
    assert rest.ids == ["gisc-2", "gisc-3"]
    assert rest.labels == ["GISC 2", "GISC 3"]
    assert edits.with_controller(rest, {"kind": "gisc", "k": 0.01}, 0) == TWINS
    assert rest.alone(0) == TWINS.alone(1)
    assert edits.retuned(rest, TWINS.controllers[:2]).ids == rest.ids


@pytest.mark.parametrize(
    "path", ["gisc-2.k", "controllers.gisc-2.k", "controllers.0.k", "controllers[0].k", "gisc.k"]
)
def test_a_path_names_a_policy_by_identity_place_or_kind(path):
    rest = edits.without_controller(TWINS, "gisc")
    assert [each.k for each in rest.replace({path: 5}).controllers] == [5, 0.03]


def test_an_identity_is_never_taken_for_another_policy_of_its_kind():
    rest = edits.without_controller(TWINS, "gisc")
    with pytest.raises(InputError, match="no policy 'gisc'"):
        rest.replace({"controllers.gisc.k": 5})
    swapped = TWINS.replace({"controllers": [{"kind": "gisc", "id": "slow"}, {"kind": "gisc"}]})
    assert [swapped.controller_index(name) for name in ("slow", "gisc", "GISC", 0)] == [0, 1, 1, 0]


@pytest.mark.parametrize("ids", [("a", "a"), ("a", "1"), ("a", "a.b"), ("a", "run"), ("a", "pi")])
def test_an_identity_that_could_be_mistaken_is_refused(ids):
    with pytest.raises(InputError) as refusal:
        TOUR.replace({"controllers": [{"kind": "gisc", "id": each} for each in ids]})
    assert "controllers.1.id" in refusal.value.fields


def test_a_double_click_switches_off_one_policy(ask):
    scenario, options = switched(ask, TOUR, ("gisc", False), ("gisc", False))
    assert scenario.ids == ["hmisc", "fxisc"]
    assert len(options["parked"]) == 1
    assert switched(ask, scenario, ("gisc", True), ("gisc", True), **options)[0] == TOUR


def test_switches_that_wait_in_the_queue_reach_the_policies_that_were_clicked(ask):
    assert switched(ask, TOUR, ("gisc", False), ("hmisc", False))[0].ids == ["fxisc"]
    twins, options = switched(ask, TWINS, ("gisc", False), ("gisc", False), ("gisc-2", False))
    assert [each.k for each in twins.controllers] == [0.03]
    assert switched(ask, twins, ("gisc-2", True), ("gisc", True), **options)[0] == TWINS


def test_a_double_click_adds_one_policy(ask):
    adding = {"name": "add_controller", "kind": "pi"}
    again = ask(ask(TOUR, adding)["scenario"], adding)
    assert from_token(again["link"]).ids == [*TOUR.ids, "pi"]


def test_events_stay_with_their_policies_and_come_back_with_them(ask):
    changes = {"gisc.k": 1, "controllers.1.k": 2, "highway.demand": 2000}
    events = [{"minutes": 5, "changes": changes}, {"minutes": 9, "changes": {"gisc.k": 3}}]
    rest, options = switched(ask, TWINS.replace({"events": events}), ("gisc", False))
    at_the_end = stages_of(rest)[-1].scenario
    assert [each.k for each in at_the_end.controllers] == [2, 0.03]
    assert at_the_end.highway.demand == 2000
    back = switched(ask, rest, ("gisc", True), **options)[0]
    assert len(back.events) == 2
    assert [stage.scenario.controllers[0].k for stage in stages_of(back)] == [0.01, 1, 3]


def test_a_paste_reaches_its_schedule_after_the_list_changes_or_else_changes_nothing(ask):
    road = reference("freeway-one-zone").replace({"run.minutes": 30, "run.starts": 1})
    road = road.replace({"controllers": [edits.usual_controller(road, "schedule")] * 2})

    def pasted(index):
        sheet = vars(tables.of_policy(road, index))["sheet"]
        paste = {"name": "paste", "sheet": sheet, "row": 0, "place": 1, "text": "7\n"}
        return ask(edits.without_controller(road, "schedule"), paste)

    assert from_token(pasted(1)["link"]).controllers[0].slots[0].tolls == (7,)
    assert from_token(pasted(0)["link"]).controllers[0].slots[0].tolls == (1,)
    assert "switched off" in pasted(0)["refusal"]


def test_the_map_keeps_its_policy_even_from_a_link_that_names_a_place(ask):
    linked = options_in({"map_controller": "1", "map_x": "controllers.1.t0"})
    scenario, options = switched(ask, TOUR, ("gisc", False), **linked | {"view": "map"})
    assert (options["map_controller"], options["map_x"]) == ("hmisc", "controllers.hmisc.t0")
    assert options_in({"map_controller": "hmisc"})["map_controller"] == "hmisc"
    assert '"value": "controllers.hmisc.t0"' in ask(scenario, **options)["text"]
