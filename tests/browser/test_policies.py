from playwright.sync_api import expect


def test_a_double_click_switches_off_one_policy_and_the_others_keep_their_sliders(dashboard):
    page = dashboard.open().page
    others = dashboard.scenario.ids[1:]
    # Both clicks and the slider's move come before any reply can.
    page.evaluate(
        """() => {
            const box = document.querySelector(".controller legend input");
            box.click();
            box.click();
            tollTuner.set({ "scenario.controllers.hmisc.k": 0.7 });
        }"""
    )
    scenario = dashboard.settle().scenario
    assert scenario.ids == others
    assert scenario.controllers[0].k == 0.7
    expect(dashboard.box("controllers.0.k")).to_have_value("0.7")
    expect(page.locator(".verdict").first).to_have_css("border-left-color", "rgb(213, 94, 0)")
