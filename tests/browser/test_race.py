import pytest
from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.presets import PRESETS
from isc_core.wording import authored


def test_the_first_screen_holds_sliders_and_charts(dashboard):
    dashboard.open()
    assert ["settled" in verdict for verdict in dashboard.verdicts] == [True] * 4
    for shown in (
        *map(dashboard.plot, ("density", "toll", "mse")),
        dashboard.slider("objective.rho_ref"),
    ):
        expect(shown).to_be_in_viewport(ratio=1)
    assert "HMISC reset" in dashboard.traces("toll")


def test_a_slider_moves_by_keyboard_and_a_reload_restores_it(dashboard):
    before = dashboard.open().verdicts
    dashboard.slider("controllers.1.k").press("PageUp")
    after, k = dashboard.settle().verdicts, dashboard.scenario.controllers[1].k
    changed = [old != new for old, new in zip(before, after, strict=True)]
    assert changed == [False, True, False, False]
    dashboard.page.reload()
    assert dashboard.settle().verdicts == after
    assert float(dashboard.box("controllers.1.k").input_value()) == k > 0.4


def test_charts_move_during_a_drag_and_end_on_its_last_value(dashboard):
    box, mouse = dashboard.open().slider("controllers.0.k").bounding_box(), dashboard.page.mouse
    y, seen = box["y"] + box["height"] / 2, set()
    mouse.move(box["x"] + box["width"] / 2, y)
    mouse.down()
    for share in (0.4, 0.3, 0.2):
        mouse.move(box["x"] + box["width"] * share, y, steps=5)
        seen.add(dashboard.settle().plot("toll").evaluate("node => node.data[0].y.bdata"))
    mouse.move(box["x"] - 20, y, steps=20)
    mouse.up()
    assert len(seen) == 3
    assert dashboard.settle().scenario.controllers[0].k == 1e-4


def test_every_preset_runs(dashboard):
    dashboard.open().click("See the evidence")
    for name in PRESETS:
        dashboard.click(load_scenario(name).highway.family.capitalize())
        if load_scenario(name).highway.family == "freeway":
            dashboard.click("Policies")
        assert dashboard.choose("Preset", name).scenario == load_scenario(name)
        assert len(dashboard.verdicts) == len(load_scenario(name).controllers) + (name == "i-880")
        expect(dashboard.page.get_by_text(authored(PRESETS[name]))).to_be_attached()


@pytest.mark.parametrize(
    ("path", "text", "message"),
    [
        ("controllers.2.alpha", "1", "FxISC exponent α (1) must be"),
        ("controllers.1.t_reset", "0.05", "must be below HMISC timer end T"),
        ("dither.eps_p", "0.000002", "Raise Dither period ε_p"),
        ("highway.demand", "21 7o", "Demand Q must be a number"),
    ],
)
def test_a_bad_value_keeps_the_charts_and_what_was_typed(dashboard, path, text, message):
    before = dashboard.open().verdicts
    dashboard.type(path, text)
    expect(dashboard.alert).to_contain_text(message)
    expect(dashboard.box(path)).to_have_value(text)
    expect(dashboard.box(path)).to_have_attribute("aria-invalid", "true")
    assert dashboard.verdicts == before
    expect(dashboard.click("Go back to it").alert).to_be_empty()


def test_a_pasted_link_opens_and_a_damaged_one_says_so(dashboard):
    link = dashboard.open("preset=paper-dynamic&view=viability").page.evaluate("location.hash")
    dashboard.open().page.evaluate("hash => { location.hash = hash; }", link)
    expect(dashboard.plot("field")).to_be_visible()
    assert dashboard.settle().scenario == load_scenario("paper-dynamic")
    expect(dashboard.open(link[1:60]).alert).to_contain_text("damaged")


def span(dashboard, chart):
    return [float(end) for end in dashboard.plot(chart).get_attribute("data-span").split()]


def test_zoom_is_shared_and_survives_an_update_as_do_hidden_lines(dashboard):
    page = dashboard.open().page
    box = dashboard.plot("density").bounding_box()
    page.keyboard.down("Shift")
    page.mouse.move(box["x"] + 200, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 240, box["y"] + 50, steps=4)
    page.mouse.up()
    page.keyboard.up("Shift")
    expect(page.get_by_role("button", name="Show the whole run")).to_be_visible()
    page.locator(".standings").get_by_role("button", name="Gradient").click()
    zoomed = span(dashboard.settle(), "density")
    dashboard.type("controllers.0.k", "0.06")
    assert zoomed[1] - zoomed[0] < 50
    for name in ("density", "toll", "mse"):
        assert span(dashboard, name) == pytest.approx(zoomed)
    dashboard.plot("mse").hover()
    expect(page.locator(".readings")).to_contain_text("Momentum")
    expect(page.locator(".readings")).not_to_contain_text("Gradient")
    assert "GISC posted" in dashboard.traces("toll")
    assert span(dashboard.click("Show the whole run"), "density") == [0, 225]


def test_files_go_out_and_come_back(dashboard):
    saved = dashboard.open().type("controllers.0.k", "0,07").download("Save").read_bytes()
    assert dashboard.download("Traces CSV").read_text().startswith("controller,segment,minutes")
    dashboard.click("See the evidence")
    assert dashboard.download("Download Toll as PNG").read_bytes().startswith(b"\x89PNG")
    assert dashboard.download("Download Toll as SVG").read_bytes().startswith(b"<svg")
    dashboard.choose("Preset", "paper-dynamic").upload("open_file", "mine.json", saved)
    expect(dashboard.box("controllers.0.k")).to_have_value("0.07")


def test_a_controller_can_be_turned_off_and_the_highway_changed(dashboard):
    dashboard.open().page.get_by_role("switch", name="HMISC").click()
    assert len(dashboard.settle().verdicts) == 3
    assert dashboard.choose("Model", "dynamic").scenario.highway.kind == "dynamic"
    dashboard.click("Model")
    expect(dashboard.page.locator(".formula svg").first).to_be_visible()


def test_lines_move_with_the_slider_before_their_axes_are_drawn_again(dashboard):
    page = dashboard.open("view=road").page
    page.evaluate("() => { Plotly.react = () => {}; }")
    line = dashboard.plot("density").locator(".scatterlayer path.js-line").last
    before = line.get_attribute("d")
    dashboard.type("highway.demand", "2400")
    expect(line).not_to_have_attribute("d", before)
    assert line.get_attribute("d").count("L") > 10
