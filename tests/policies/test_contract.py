"""What every kind of policy must do, so that one that omits something fails here."""

import json
from typing import ClassVar, Literal

import numpy as np
import pytest

from components.frame import workspaces
from components.frame.glossary import glossary
from isc_core import InputError, Scenario, load_scenario, simulate
from isc_core.charts.theme import Theme, policy_style
from isc_core.model.controllers import CONTROLLERS, Controller, register, unregister
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.registry import ContractError
from isc_core.parameters import Parameter, declared
from isc_core.scenario import edits
from isc_core.scenario.files import parse_scenario
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.recommend import handover, spaces
from tests.freeway.roads import reference
from tests.policies.bands import Bands

pytestmark = pytest.mark.usefixtures("with_bands")
every_kind = pytest.mark.parametrize("kind", [*CONTROLLERS, Bands.kind_name()])
ROADS = {
    "lab": load_scenario("tour").replace({"run.minutes": 20, "run.starts": 2}),
    "freeway": reference("freeway-three-zones").replace({"run.minutes": 60, "run.starts": 1}),
}
every_family = pytest.mark.parametrize("family", ROADS)


def alone_on(family, kind):
    return ROADS[family].replace({"controllers": [edits.usual_controller(ROADS[family], kind)]})


def widgets_in(node):
    for each in node if isinstance(node, list | tuple) else [node]:
        if isinstance(each, list | tuple):
            yield from widgets_in(each)
        elif hasattr(each, "to_plotly_json"):
            yield vars(each)
            yield from widgets_in(getattr(each, "children", None))


@every_kind
def test_it_runs_in_the_lab(kind):
    run = simulate(alone_on("lab", kind)).runs[0]
    assert run.kind == kind
    assert np.isfinite(run.mean_cost)


@every_kind
def test_it_runs_on_a_freeway_and_earns_only_if_it_charges(kind):
    run = simulate(alone_on("freeway", kind)).runs[0]
    assert run.warning is None
    assert (run.figures.revenue > 0) == CONTROLLERS[kind].charges


@every_family
@every_kind
def test_it_has_a_switch_sliders_and_a_sheet(kind, family):
    scenario, model = alone_on(family, kind), CONTROLLERS[kind]
    found = list(widgets_in(workspaces.of(scenario).panel(scenario, ())))
    switch = {"name": "switch_policy", "policy": kind, "on": False}
    has_switch = any(each.get("action") == switch for each in found)
    assert has_switch == (kind not in scenario.highway.always_raced)
    paths = {each.get("path") for each in found}
    for name, parameter in declared(model).items():
        path = f"scenario.controllers.{kind}.{name}"
        assert parameter.rare or paths & {path, f"{path}.0"}
    sheets = {each["sheet"]["path"] for each in found if "sheet" in each}
    assert {f"controllers.{kind}.{name}" for name in model.tables()} <= sheets


@every_kind
def test_an_abbreviated_label_is_in_the_glossary(kind):
    label = CONTROLLERS[kind].label
    assert label in glossary() or label == label.capitalize()


@every_kind
def test_its_colours_are_its_own_in_the_charts_and_on_the_page(kind):
    for theme, variable in ((Theme(dark=False), "--own-light"), (Theme(dark=True), "--own-dark")):
        colours = [theme.colour(each) for each in CONTROLLERS]
        assert colours.count(theme.colour(kind)) == 1
        assert policy_style(kind)[variable] == theme.colour(kind)


@every_kind
def test_every_corner_of_its_search_space_is_a_valid_policy(kind):
    if kind in ("schedule", "free"):  # the first has its own search; the second, no settings
        assert kind not in spaces.search_plans()
        return
    assert (kind in spaces.search_plans()) == (kind != "disc")  # which only a benchmark searches
    space = spaces.of_kind(CONTROLLERS[kind], ROADS["freeway"])
    points = [np.zeros(space.size), np.ones(space.size), *space.hints]
    policies = [Scenario.from_dict(space.policy_at(point).to_dict()) for point in points]
    assert {each.controllers[0].kind for each in policies} == {kind}
    assert policies[0] != policies[1]


@every_kind
def test_it_is_described_and_exported_as_no_other_kind_is(kind):
    policies = {each: alone_on("freeway", each) for each in CONTROLLERS}
    for written in (handover.entries, lambda policy: policy.controllers[0].in_words()):
        texts = [written(policy) for policy in policies.values()]
        assert texts.count(written(policies[kind])) == 1
    header, rows = handover.entries(policies[kind])
    assert {len(row) for row in rows} == {len(header)}


@every_family
@every_kind
def test_it_survives_a_link_and_a_file_and_stores_no_identity(kind, family):
    scenario = alone_on(family, kind)
    assert from_token(to_token(scenario)) == scenario
    assert parse_scenario(scenario.to_json().encode()) == scenario
    assert "id" not in json.loads(scenario.to_json())["controllers"][0]


@every_kind
def test_it_follows_a_change_of_zones(kind):
    before = alone_on("freeway", kind).to_dict()
    draft = alone_on("freeway", kind).to_dict()
    draft["highway"]["sections"][3]["access"] = False
    edits.follow_sections(draft, before, list(range(len(draft["highway"]["sections"]))))
    assert len(Scenario.from_dict(draft).controllers[0].values_by_toll(2)) == 2


class Least(Controller):
    """All that a kind must have."""

    label: ClassVar[str] = "Least"
    plain_name: ClassVar[str] = "Least"
    description: ClassVar[str] = "in proportion to density"
    latex: ClassVar[str] = r"u = k\rho"
    colours: ClassVar[tuple[str, str]] = ("#123456", "#abcdef")
    dash: ClassVar[str] = "1px,9px"

    kind: Literal["least"] = "least"
    k: float = Parameter("Gain", "", limits=(0, 9), slider=(0, 1), search=(0, 0.5)).default(0.1)

    @staticmethod
    def price(p, x, seen):
        return p.k * seen.rho


def test_a_kind_is_known_from_its_registration_until_that_is_undone():
    named = {"controllers": [{"kind": "least"}]}
    register(Least)
    try:
        policy = ROADS["freeway"].replace(named)
        assert spaces.of_kind(Least, policy).policy_at(np.array([0.5])).controllers[0].k == 0.25
        assert handover.entries(policy)[1] == [["Gain", "0.1", ""]]
        assert "Least" in policy.controllers[0].in_words()
    finally:
        unregister(Least)
    with pytest.raises(InputError) as refusal:
        ROADS["freeway"].replace(named)
    assert list(refusal.value.fields) == ["controllers.0.kind"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("label", "GISC"),
        ("plain_name", ""),
        ("dash", "solid"),
        ("dash", "wavy"),
        ("colours", ("#0072b2", "#abcdef")),
        ("colours", ("red", "blue")),
        ("states", {"z": 1.0}),
        ("toll_states", ("z",)),
    ],
)
def test_a_class_that_breaks_the_contract_is_refused_by_name(monkeypatch, name, value):
    monkeypatch.setattr(Least, name, value)
    with pytest.raises(ContractError, match=f"`{name}`"):
        register(Least)
    assert "least" not in CONTROLLERS


def test_a_class_is_told_all_that_it_omits():
    class Empty(Controller):
        rows: tuple[int, ...]

    class Gisc(Least, SeekingController):
        kind: Literal["gisc"] = "gisc"

    for model, names in (
        (Empty, ("kind", "label", "description", "colours", "search_space", "usual")),
        (Gisc, ("kind", "__name__", "ripple", "learning_hours")),
    ):
        with pytest.raises(ContractError) as refusal:
            register(model)
        assert [name for name in names if f"`{name}`" not in str(refusal.value)] == []
