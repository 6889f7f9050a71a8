from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token

CALLBACK = "**/_dash-update-component*"
SLOW = load_scenario("tour").replace(
    {"controllers": [{"kind": "fxisc", "k": 0.05 + n / 100} for n in range(8)]}
    | {"run.minutes": 300_000, "run.starts": 12}
)


def test_a_slow_link_shows_progress_and_can_be_cancelled_and_changed(dashboard):
    page = dashboard.page
    page.goto(f"{dashboard.url}#s={to_token(SLOW)}")
    page.wait_for_function("() => document.querySelector('.messages progress')?.value > 0")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    assert dashboard.scenario == SLOW
    dashboard.unfold("Initial conditions and horizon")
    assert len(dashboard.type("run.minutes", "30").verdicts) == 8


def test_a_busy_server_is_tried_again_and_the_settings_are_kept(dashboard):
    page, busy = dashboard.open().page, {"X-Toll-Tuner-Busy": "1"}
    page.route(CALLBACK, lambda route: route.fulfill(status=503, headers=busy), times=2)
    dashboard.box("highway.demand").fill("2222")
    dashboard.box("highway.demand").press("Enter")
    expect(page.get_by_text("The server is busy")).to_be_visible()
    expect(page.get_by_text("The server is busy")).to_be_hidden()
    assert dashboard.settle().scenario.highway.demand == 2222
    dashboard.faults.clear()  # the browser logs each refusal


def test_a_file_that_takes_a_while_is_asked_after_and_can_be_cancelled(dashboard):
    page, token, asked = dashboard.open("view=data").page, "0" * 32, []

    def still_reading(route):
        request = route.request.post_data_json["inputs"][0]["value"]
        if not (request["upload"] or request["reading"]):
            return route.continue_()
        asked.append(request["reading"] or "the file")
        reply = {"serial": request["serial"], "link": request["last_good"], "poll": True}
        data = {"data": reply | {"reading": token}}
        return route.fulfill(json={"multi": True, "response": {"reply": data}})

    page.route(CALLBACK, still_reading)
    with page.expect_request(lambda request: token in (request.post_data or "")):
        dashboard.upload("detectors", "large.csv", b"flow\n1\n")
    expect(page.get_by_text("Reading your file.")).to_be_visible()
    dashboard.click("Cancel")
    expect(page.get_by_text("large.csv")).to_be_hidden()
    assert (asked[0], set(asked[1:])) == ("the file", {token})


def test_a_file_that_may_have_stopped_the_server_is_not_sent_again(dashboard):
    page, files = dashboard.open("view=data").page, []

    def die_on_a_file(route):
        if route.request.post_data_json["inputs"][0]["value"]["upload"]:
            files.append(route)
            return route.abort()
        return route.continue_()

    page.route(CALLBACK, die_on_a_file)
    dashboard.upload("detectors", "large.csv", b"flow\n1\n")
    expect(dashboard.alert).to_contain_text("is not answering")
    expect(dashboard.alert).not_to_contain_text("is not answering")
    expect(dashboard.alert).to_contain_text("was not sent again")
    assert len(files) == 1
    dashboard.faults.clear()
