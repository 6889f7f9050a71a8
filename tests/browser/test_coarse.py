from playwright.sync_api import expect

HEIGHTS = "node => [...node.querySelectorAll('.js-line')].map(line => line.getBBox().height)"


def test_a_dragged_chart_says_that_it_is_coarse_until_it_is_filled_in(dashboard):
    page = dashboard.open("view=road").page
    chart, box = page.locator("[data-chart=density]"), dashboard.slider("highway.demand")
    chart.evaluate(
        """node => new MutationObserver(() => {
            const said = node.querySelector(".coarse")?.textContent;
            if (said) window.seen = [said, node.querySelector(".heading button.quiet").disabled];
        }).observe(node, {childList: true, subtree: true})"""
    )
    box.hover(position={"x": 15, "y": 8})
    page.mouse.down()
    page.wait_for_function("() => window.seen")
    page.mouse.up()
    assert page.evaluate("seen") == ["Quick look: 4 of 60 initial conditions", True]
    filled_in = dashboard.settle().verdicts
    expect(page.locator(".coarse")).to_have_count(0)
    assert dashboard.scenario.run.starts == 60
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
