"""The page recovers from a reply that is not the server's. tests/js has the cases one by one."""

from playwright.sync_api import expect

from tests.browser.driver import Dashboard

CALLBACK = "**/_dash-update-component*"
SIGN_IN = "<!DOCTYPE html><title>Sign in</title>"


def test_an_edit_outlasts_a_sign_in_page_and_a_reply_that_never_comes(tab, url):
    tab.clock.install()
    dashboard = Dashboard(tab, url).open("preset=freeway-one-zone&view=road")
    sections = len(dashboard.scenario.highway.sections)

    tab.route(CALLBACK, lambda route: route.fulfill(body=SIGN_IN, content_type="text/html"))
    dashboard.box("highway.demand").fill("6543")
    dashboard.box("highway.demand").press("Enter")
    expect(dashboard.alert).to_contain_text("sign in")
    tab.unroute(CALLBACK)
    assert dashboard.settle().scenario.highway.demand == 6543

    held = []
    tab.route(CALLBACK, lambda route: held.append(route), times=1)
    with tab.expect_request(CALLBACK):
        tab.get_by_role("button", name="Add a row after Section 1", exact=True).click()
    expect(tab.get_by_text("Computing…")).to_be_visible()
    with tab.expect_event("requestfailed"):
        tab.clock.fast_forward(31_000)
    assert len(dashboard.settle().scenario.highway.sections) == sections + 1
    expect(dashboard.alert).to_be_empty()
    assert dashboard.faults == []
