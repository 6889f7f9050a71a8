"""The scenario is a document: nothing is lost to Undo, a reload or the other workspace."""

import random

from playwright.sync_api import expect

from components.lessons import catalogue
from isc_core import load_scenario
from isc_core.scenario.links import to_token
from isc_core.scenario.presets import DEFAULT_PRESET
from isc_core.wording import authored
from tests.processes import ROOT

QUICK = load_scenario("freeway-one-zone").replace(
    {"run.starts": 1, "run.minutes": 45, "days.start_hour": 7}
)
STEPS = "tollTuner.get('history.done.length')"


def press(dashboard, keys, times):
    for _ in range(times):
        dashboard.page.keyboard.press(keys)
    return dashboard.settle()


def test_random_edits_are_all_undone_and_redone_whatever_the_reloads(dashboard):
    page = dashboard.open(f"s={to_token(QUICK)}").click("Recommend a policy").reload().page
    expect(dashboard.adopt_button).to_be_visible()  # it went on
    expect(dashboard.reload().adopt_button).to_be_visible()
    dashboard.click("Road")
    chance = random.Random(7)
    edits = [
        lambda: dashboard.type("highway.demand", str(chance.randrange(5000, 7000))),
        lambda: dashboard.type("highway.sections.1.length", chance.choice(["0.1", "2", "x", "3"])),
        lambda: dashboard.paste("highway.sections.0.length", f"1\t4\n{chance.randrange(1, 5)}\t3"),
        lambda: dashboard.paste("days.demand.0.hour", f"6\t{chance.randrange(3000, 7000)}\n9\t900"),
        lambda: dashboard.choose("Preset", chance.choice(["freeway-one-zone", "freeway-crash"])),
        lambda: page.evaluate("tollTuner.act({name: 'adopt_policy'})"),
        lambda: page.evaluate("tollTuner.act({name: 'switch_policy', policy: 'gisc', on: false})"),
    ]
    for edit in edits + chance.choices(edits, k=9):
        edit()
        dashboard.settle()
    for _ in range(45):
        dashboard.slider("highway.value_of_time").press("ArrowRight")
    last, draft = dashboard.settle().scenario, page.evaluate("tollTuner.get('scenario')")
    steps = page.evaluate(STEPS)
    assert steps > 50

    press(dashboard, "Control+z", steps - 7).reload()
    assert press(dashboard, "Control+z", 7).scenario == QUICK
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert press(dashboard.reload(), "Control+Shift+z", steps).scenario == last
    assert page.evaluate("tollTuner.get('scenario')") == draft


def test_a_drag_is_one_step(dashboard):
    box, mouse = dashboard.open().slider("controllers.0.k").bounding_box(), dashboard.page.mouse
    mouse.move(box["x"] + box["width"] / 2, box["y"] + 8)
    mouse.down()
    mouse.move(box["x"] + 10, box["y"] + 8, steps=8)
    mouse.up()
    dragged = dashboard.settle().scenario
    assert dashboard.click("Undo").scenario == load_scenario(DEFAULT_PRESET) != dragged
    assert dashboard.click("Redo").scenario == dragged


def test_each_workspace_keeps_its_scenario_settings_and_file_through_a_reload(dashboard):
    page = dashboard.open("view=data").click("Try the synthetic sample").page
    expect(dashboard.plot("curve")).to_be_visible()
    dashboard.click("Freeway").type("highway.demand", "6543")
    dashboard.click("Policies").click("Recommendation")
    dashboard.type("incidents", "0.5", "options").click("Road").click("Your data")
    expect(page.locator("#view b")).to_have_text("")
    expect(dashboard.click("Lab").reload().plot("curve")).to_be_visible()
    assert dashboard.click("Freeway").scenario.highway.demand == 6543
    dashboard.click("Policies").click("Recommendation")
    expect(dashboard.box("incidents", "options")).to_have_value("0.5")
    assert dashboard.click("Undo").scenario == load_scenario("freeway-decision")


def test_a_lesson_keeps_its_step_in_a_link_and_leaves_with_its_scenario(dashboard):
    lesson, page = catalogue()[0]["momentum"], dashboard.open().page
    own = dashboard.type("highway.demand", "2300").scenario
    for name in ("slope", "momentum"):
        page.evaluate("name => { location.hash = `lesson=${name}`; }", name)
        expect(page.get_by_role("heading", name=catalogue()[0][name].title)).to_be_visible()
    text = page.get_by_text(authored(lesson.steps[1].notice))
    link = dashboard.click("Next").click("It is shorter").page.evaluate("location.hash")[1:]
    dashboard.reload()
    expect(text).to_be_visible()
    assert press(dashboard, "Control+z", 4).scenario == own
    for fragment in (link, link.replace("&lesson_step=1", "")):
        dashboard.open(fragment)
        expect(text).to_be_visible()
    dashboard.choose("Preset", "paper-fast")
    expect(text).to_be_hidden()


def test_escape_closes_the_large_code(dashboard):
    page = dashboard.open().click("Present").click("Show").page
    page.get_by_alt_text("QR code").click()
    expect(page.locator(".qr.large")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator(".qr.large")).to_have_count(0)


def test_the_work_that_a_tab_stored_under_the_last_release_is_restored(dashboard):
    stored = (ROOT / "tests/js/released_work.json").read_text(encoding="utf-8")
    dashboard.page.goto(dashboard.url + "healthz")
    dashboard.page.evaluate("text => sessionStorage.setItem('work-1', text)", stored)
    dashboard.page.goto(dashboard.url)
    assert dashboard.settle().scenario.highway.demand == 2300
    assert dashboard.click("Redo").scenario.controllers[0].k == 0.1
    assert dashboard.click("Freeway").scenario.highway.demand == 6543
