"""The Decision page: what it opens on, and that the other tabs and the report agree with it."""

import base64
import html
import json
import re
from urllib.parse import parse_qs

import numpy as np
import pytest

from isc_core import compare, load_scenario, simulate
from isc_core.scenario import today
from isc_core.scenario.links import to_token
from isc_core.scenario.presets import OPENING_FREEWAY, PRESETS
from isc_core.tasks.compare import account
from isc_core.tasks.decide import proposals
from isc_core.tasks.decide.decision import decide
from tests.processes import callback_body

FREEWAYS = [name for name in PRESETS if load_scenario(name).highway.family == "freeway"]


def nodes(tree):
    """Every component in a reply's regions, as its type and its properties."""
    if isinstance(tree, dict):
        if "props" in tree:
            yield tree["type"], tree["props"]
        tree = list(tree.values())
    for branch in tree if isinstance(tree, list) else ():
        yield from nodes(branch)


def view_of(reply):
    return list(nodes(json.loads(reply["text"])["view"]))


def charts_in(view):
    return {props["name"]: props["figure"] for kind, props in view if kind == "Chart"}


def table_in(view, label):
    table = next(props for kind, props in view if kind == "Table" and props["label"] == label)
    return dict(zip(table["header"], zip(*table["rows"], strict=True), strict=True))


def words_in(view, *kinds):
    texts = (props.get("children") for kind, props in view if kind in kinds)
    return [text for text in texts if isinstance(text, str)]


def line(figure, name):
    trace = next(each for each in figure["data"] if each["name"] == name)
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4")


def first_proposal(scenario):
    return proposals.chosen(simulate(scenario), proposals.offered(scenario))


def as_policies_shows_it(scenario, proposal):
    """A scenario that has the proposal in its race, and the proposal's label there."""
    if proposal.controller in scenario.controllers:
        return scenario, proposal.label
    policy = proposals.policy_of(scenario, proposal)
    return policy, policy.labels[0]


@pytest.mark.parametrize("name", FREEWAYS)
def test_every_figure_is_that_of_policies_and_of_the_report(ask, name):
    scenario = load_scenario(name)
    proposal = first_proposal(scenario)
    page = view_of(ask(scenario, view="decision"))
    drawn = charts_in(page)
    evidence = table_in(
        view_of(ask(scenario, view="decision", evidence=True)), "Today beside the proposal"
    )
    shown = " ".join(words_in(page, "Span", "B", "Dd"))
    first, last = re.search(r"(\d\d):00 to (\d\d):00", shown).groups()
    hours = scenario.conditions.start_hour + np.asarray(simulate(scenario).no_toll.traces.hours)
    in_peak = (hours > int(first) + 1e-9) & (hours <= int(last) + 1e-9)
    sides = {
        "Today": ("Today", "today", scenario, today.label(scenario)),
        "Proposed": (proposal.name, "proposed", *as_policies_shows_it(scenario, proposal)),
    }
    minutes = {"general_time": [], "express_time": []}
    for side, (column, queue, raced, label) in sides.items():
        policies = view_of(ask(raced, policy=label))
        charts = charts_in(policies)
        assert evidence[column] == table_in(policies, "Policies")[label]
        assert drawn[queue]["data"][0]["z"] == charts["general"]["data"][0]["z"]
        assert drawn[queue]["layout"]["annotations"] == charts["general"]["layout"]["annotations"]
        assert np.array_equal(line(drawn["minutes"], side), line(charts["general_time"], label))
        for chart, both in minutes.items():
            both.append(f"{line(charts[chart], label)[in_peak].mean():.0f} min")
    for before, after in minutes.values():
        assert f"{before} →  {after}" in shown
    zones = range(raced.highway.tolls)
    by_zone = (charts_in(view_of(ask(raced, policy=label, segment=zone))) for zone in zones)
    trip = sum(line(charts["toll"], label) for charts in by_zone)
    assert line(drawn["pays"], "Proposed") == pytest.approx(trip)
    assert f"${trip[in_peak].mean():.2f}" in shown

    report = ask(scenario, {"name": "save_report"})["download"]
    sheet = html.unescape(report["text"].split("</section>")[0])
    assert sheet.count("<h2") == 1
    for text in words_in(page, "P", "Dt", "Dd", "Span", "B") + words_in(page, "H2")[:1]:
        assert text in sheet
    for chart, figure in drawn.items():
        assert report["figures"][f"picture-{chart}"]["data"] == figure["data"]


@pytest.mark.parametrize("name", FREEWAYS)
def test_the_hours_and_the_revenue_are_those_of_alternatives_at_fixed_demand(name):
    scenario = load_scenario(name).replace({"run.starts": 2, "appraisal": {"elasticity": 0}})
    listed = proposals.with_alternatives(scenario)
    scenario = listed.copy_with(alternatives=listed.alternatives[:1])
    found = decide(scenario, proposals.offered(scenario)[-1])
    years = [each.opening for each in compare(scenario).alternatives]
    assert found.hours_saved() == pytest.approx(years[1].person_hours_saved)
    for side, year in zip((found.today, found.proposed), years, strict=True):
        assert found.net_revenue_range(side) == pytest.approx(year.net_revenue)


@pytest.mark.parametrize("name", FREEWAYS)
def test_no_preset_shows_an_acronym(ask, name):
    page = view_of(ask(load_scenario(name), view="decision"))
    texts = words_in(page, "H2", "P", "Dt", "Dd", "Span", "B")
    for _, props in page:
        texts += [props.get(key) or "" for key in ("label", "title", "caption", "text")]
        texts += [text for _, text in props.get("choices", ())]
    assert re.findall(r"\b[A-Z][a-z]?[A-Z]+\b", " ".join(texts)) == []


def test_alternatives_leads_with_the_opening_proposal_and_no_warning():
    scenario = load_scenario(OPENING_FREEWAY)
    found = compare(scenario)
    headline = account.headline(found)
    assert headline.code == "compare.pricing_meets_standard"
    assert headline.figures["name"] == first_proposal(scenario).name
    assert list(account.cautions(found)) == []


def test_the_freeway_opens_on_the_decision(client):
    response = client.post("/_dash-update-component", json=callback_body(workspace="freeway"))
    reply = response.json["response"]["reply"]["data"]
    assert reply["scenario"] == load_scenario(OPENING_FREEWAY).to_dict()
    assert parse_qs(reply["shown"])["view"] == ["decision"]


def test_a_link_with_no_view_opens_policies_as_it_did(ask):
    for fragment in ("preset=i-880", f"s={to_token(load_scenario('freeway-one-zone'))}"):
        reply = ask(action={"name": "open_address", "fragment": fragment}, view="decision")
        assert reply["options"]["view"] == "race"


def test_an_alternative_that_no_longer_applies_leaves_the_picker(ask):
    broken = [{"changes": {"highway.sections.9.length": 1}}]
    scenario = load_scenario(OPENING_FREEWAY).replace({"alternatives": broken})
    reply = ask(scenario, view="decision")
    assert "refusal" not in reply
    assert [props["label"] for kind, props in view_of(reply) if kind == "Choice"] == ["Proposal"]
    assert "download" in ask(scenario, {"name": "save_report"})


def test_policies_opens_on_two_queues_and_the_toll(ask):
    one_zone = charts_in(view_of(ask(load_scenario("freeway-one-zone"))))
    assert list(one_zone)[:3] == ["todays_queue", "general", "toll"]
    carpools = charts_in(view_of(ask(load_scenario(OPENING_FREEWAY))))
    assert list(carpools)[:3] == ["general", "proposed", "toll"]


@pytest.mark.parametrize(
    "changes",
    [
        {"highway.sections.1.express_lanes": 0, "highway.sections.2.express_lanes": 0},
        {"highway.value_of_time": 0, "highway.demand": 1},
        {"run.minutes": 1, "run.starts": 1},
        {"run.minutes": 2880, "run.starts": 1},
        {"operations.toll_max": [8], "objective.kind": "revenue"},
        {"controllers": [{"kind": "gisc", "k": 0.001, "name": "<b>$1 or $2</b>"}]},
    ],
)
def test_every_proposal_on_an_odd_road_is_drawn_and_printed(ask, changes):
    scenario = load_scenario("freeway-one-zone").replace({"run.starts": 2} | changes)
    for proposal in proposals.offered(scenario):
        reply = ask(scenario, {"name": "save_first_page"}, view="decision", proposal=proposal.key)
        assert "refusal" not in reply
        assert len(charts_in(view_of(reply))) == len(reply["download"]["figures"]) == 4
        assert not re.search(r"\bnan\b|None min|<b>\$1 or", reply["download"]["text"])
