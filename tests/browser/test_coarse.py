import pytest
from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token

HEIGHTS = "node => [...node.querySelectorAll('.js-line')].map(line => line.getBBox().height)"


@pytest.mark.parametrize(
    ("fragment", "path", "starts"),
    [("", "highway.demand", 60), ("lesson=momentum", "controllers.1.k", 5)],
    ids=["simulate", "lesson"],
)
def test_a_dragged_chart_says_that_it_is_coarse_until_it_is_filled_in(
    dashboard, fragment, path, starts
):
    page = dashboard.open(fragment).page
    if not fragment:
        dashboard.click("See the evidence")  # Simulate keeps its downloads there
    page.locator("#view").evaluate(
        """node => new MutationObserver(() => {
            const said = node.querySelector(".coarse")?.textContent;
            const download = node.querySelector("button[aria-label^=Download]");
            if (said) window.seen = [said, download.disabled];
        }).observe(node, {childList: true, subtree: true})"""
    )
    dashboard.slider(path).hover(position={"x": 15, "y": 8})
    page.mouse.down()
    page.wait_for_function("() => window.seen")
    page.mouse.up()
    assert page.evaluate("seen") == [f"Quick look: 4 of {starts} initial conditions", True]
    filled_in = dashboard.settle().verdicts
    expect(page.locator(".coarse")).to_have_count(0)
    assert dashboard.scenario.run.starts == starts
    assert dashboard.reload().verdicts == filled_in


def test_lines_move_before_the_axes_do_and_end_where_plotly_puts_them(dashboard):
    first = dashboard.open("view=road").plot("toll").evaluate(HEIGHTS)
    dashboard.plot("toll").evaluate(
        f"""node => new MutationObserver(() => {{ window.sketched ??= ({HEIGHTS})(node); }})
            .observe(node, {{attributeFilter: ["data-drawn"]}})"""
    )
    moved = dashboard.type("highway.demand", "1900").plot("toll").evaluate(HEIGHTS)
    assert first != dashboard.page.evaluate("sketched") != moved
    assert dashboard.click("Undo").plot("toll").evaluate(HEIGHTS) == first


def test_the_curves_stay_put_while_a_drag_waits_for_its_diagnosis(dashboard):
    scenario = load_scenario("tour").replace({"highway.demand": 1400})
    page = dashboard.open(f"s={to_token(scenario)}").page
    warning = page.locator(".simulate-warning")
    expect(warning).to_be_visible()
    height = warning.bounding_box()["height"]
    warning.evaluate(
        """box => new MutationObserver(() => {
            if (box.textContent.includes("full run")) window.heldAt = box.offsetHeight;
        }).observe(box, {childList: true, characterData: true, subtree: true})"""
    )
    slider = dashboard.slider("highway.demand")
    slider.fill(str(int(slider.input_value()) - 1))
    page.wait_for_function("() => window.heldAt")
    assert page.evaluate("heldAt") == pytest.approx(height, abs=1)
    expect(warning).not_to_contain_text("full run")
